//! Who gets a scarce treatment: optimal and fair policies from a column of benefits.
//!
//! An [`Allocator`] turns a [`Pool`] of people into three policies:
//!
//! - `bf` treats those who benefit most, and gives equal benefits equal chances;
//! - `cf` does the same on the counterfactual benefit, from which an unfair pathway is removed;
//! - `ut` does the most good under a cap on the gap between the groups' treatment rates.
//!
//! An [`Evaluation`] says what a policy is worth, and an [`Audit`] whether it is benefit fair.
//!
//! ```
//! use benefair_cohort::{Group::{X0, X1}, Sampling, Seed};
//! use benefair_policy::{Allocator, Budget, Pool};
//!
//! let pool = Pool::new(&[X0, X1, X0, X1], &[0.9, 0.4, 0.4, -0.1], &Sampling::uniform(4))?;
//! let allocation = Allocator::new(Budget::places(2)).allocate(&pool)?;
//! assert_eq!(allocation.bf.probabilities, [1.0, 0.5, 0.5, 0.0]);
//!
//! let treated = allocation.bf.draw(&pool, Seed::new(1))?;
//! assert_eq!(treated.iter().filter(|&&treated| treated).count(), 2);
//! # Ok::<(), benefair_policy::Error>(())
//! ```

mod apart;
mod audit;
mod benefit_fair;
mod boundary;
mod budget;
mod budget_rates;
mod by_places;
mod cap;
mod cases;
mod causally_fair;
mod compare;
mod counterfactual;
mod crowd;
mod curves;
mod distribution;
mod draw;
mod error;
mod frontier;
mod intervals;
mod lots;
mod menu;
mod percentiles;
mod prices;
mod rebuilt;
mod resampled;
mod rounding;
mod rule;
mod terms;
mod threshold;
mod transport;
mod value;
mod yes_or_no;

/// The types that this crate takes and gives, so that it can be a program's only dependency.
pub use benefair_cohort as cohort;

pub use audit::{Audit, AuditBin};
pub use budget::Budget;
pub use budget_rates::BudgetRates;
pub use cases::Ranking;
pub use compare::{Movement, crossing_share, overlap};
pub use counterfactual::Counterfactual;
pub use curves::{BudgetPoint, CapPoint, Curves};
pub use draw::draw_alone;
pub use error::Error;
pub use intervals::ThresholdIntervals;
pub use threshold::Threshold;
pub use value::{Evaluation, Gains};
pub use yes_or_no::{Allocation, Allocator, Assignment, OutOfFold, Policy, Pool};

// The engine for any groups, options and costs. Programs reach it through `benefair::run` and `benefair::allocate`.
#[doc(hidden)]
pub use {
    apart::{Census, Cutoffs, Grid, Lottery, Settled, Total},
    curves::CurveSweep,
    draw::{draw_option_alone, lot_of},
    intervals::ThresholdSweep,
    menu::{Chances, Menu, any_option},
    rule::Rule,
    terms::{Allotment, Allotments, Each, Supply, Terms, whole_places},
    value::OptionScores,
};
