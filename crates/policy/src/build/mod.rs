//! From a recipe and its terms to a rule. `causally_fair.rs` builds any recipe, by `by_budget.rs` where there is one budget
//! and nothing else, and by `by_prices.rs` under any other limits.

pub(crate) mod benefit_fair;
mod blur;
pub(crate) mod boundary;
pub(crate) mod by_budget;
mod by_prices;
pub(crate) mod cap;
pub(crate) mod causally_fair;
pub(crate) mod distribution;
pub(crate) mod folds;
mod frontier;
mod ladder;
pub(crate) mod percentiles;
mod prices;
pub(crate) mod recipe;
pub(crate) mod rule;
pub(crate) mod scores;
mod spending;
pub(crate) mod supply;
pub(crate) mod terms;
pub(crate) mod threshold;
mod units;
