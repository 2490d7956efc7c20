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

mod build;
mod by_hand;
mod counted;
mod counterfactual;
mod distributed;
mod draw;
mod error;
mod judge;
mod menu;
mod own;
mod two_groups;

/// The types that this crate takes and gives, so that it can be a program's only dependency.
pub use benefair_cohort as cohort;

pub use build::threshold::Threshold;
pub use counterfactual::Counterfactual;
pub use draw::draw_alone;
pub use error::Error;
pub use judge::audit::{Audit, AuditBin};
pub use judge::budget_rates::BudgetRates;
pub use judge::compare::{Movement, crossing_share, overlap};
pub use judge::curves::{BudgetPoint, CapPoint, Curves};
pub use judge::intervals::ThresholdIntervals;
pub use judge::value::{Evaluation, Gains};
pub use two_groups::{Allocation, Allocator, Assignment, Budget, OutOfFold, Policy, Pool, Ranking};

// The engine for any groups, options and costs. Programs reach it through `benefair::run` and `benefair::allocate`.
#[doc(hidden)]
pub use {
    build::causally_fair::{Allotment, Allotments},
    build::recipe::{Recipe, Score, Sharing},
    build::rule::Rule,
    build::supply::{Supply, whole_places},
    build::terms::Terms,
    by_hand::{Banded, Leaf, Problem, Scale, Side},
    counted::{Counted, Shortfall},
    distributed::{Census, Cutoffs, Entries, Grid, Total},
    draw::{draw_option_alone, lot_of},
    judge::{curves::CurveSweep, intervals::ThresholdSweep, value::OptionScores},
    menu::{Chances, Menu, any_option},
    own::{OwnScore, append},
};
