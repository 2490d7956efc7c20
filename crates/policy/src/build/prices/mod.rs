//! The general solver, for any mix of limits.
//!
//! A policy is a linear programme in which a few rows couple people: the options' places, a budget above the sites', a
//! cap on the gap, or max-min. Given a price for each row, it falls apart into Algorithm 1 at each site. A small programme
//! mixes the rules that are known so far, and its own prices give the next rule (Dantzig and Wolfe's method).
//!
//! `market.rs` applies one set of prices, `programme.rs` finds them, and `goals.rs` writes each policy's rows.

mod amounts;
mod goals;
mod market;
mod mixture;
mod programme;
mod released;
mod simplex;

pub(super) use amounts::View;
pub(super) use goals::Goals;
pub(crate) use mixture::Mixture;
pub(crate) use released::OptionPrices;
