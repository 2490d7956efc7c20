//! Builds the ventilation cohort from MIMIC-IV tables
