//! Weighted boosting, ridge regression and honest forests for Benefair
