//! From a recipe and its terms to a rule. `causally_fair.rs` builds any recipe, with one solver for each kind of supply.

pub(crate) mod benefit_fair;
mod blind;
mod blur;
pub(crate) mod boundary;
pub(crate) mod by_budget;
mod by_places;
pub(crate) mod cap;
pub(crate) mod causally_fair;
pub(crate) mod distribution;
pub(crate) mod folds;
mod frontier;
pub(crate) mod percentiles;
mod prices;
pub(crate) mod recipe;
pub(crate) mod rule;
pub(crate) mod scores;
mod simplex;
pub(crate) mod terms;
pub(crate) mod threshold;
mod transport;
