//! From a policy's chances and people's outcomes to gains, curves and the audit.

pub(crate) mod audit;
pub(crate) mod budget_rates;
pub(crate) mod compare;
pub(crate) mod curves;
pub(crate) mod intervals;
mod rebuilt;
mod resampled;
pub(crate) mod value;
