//! Cohorts, folds, seeds and estimates: the types that Benefair's crates share
