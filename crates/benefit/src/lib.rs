//! Estimates of each person's benefit from a treatment, with doubly robust scores
