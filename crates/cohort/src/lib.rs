//! The words that Benefair's crates share: people, cohorts, weights, folds, seeds and estimates.
//!
//! Every type checks its input once, so code that receives one need not check again.
//!
//! ```
//! use benefair_cohort::Sampling;
//!
//! let sampling = Sampling::uniform(4).with_weights(&[1.0, 1.0, 2.0, 4.0])?;
//! let mean = sampling.estimate_mean(&[0.0, 0.0, 2.0, 1.0]);
//! assert_eq!(mean.estimate, 1.0);
//! assert!(mean.low < 1.0 && 1.0 < mean.high);
//! # Ok::<(), benefair_cohort::Error>(())
//! ```

mod bootstrap;
mod cohort;
mod costs;
mod covariate;
mod error;
mod estimate;
mod events;
mod folds;
mod follow_up;
mod group;
mod levels;
mod limits;
mod margins;
mod membership;
mod monitor;
mod names;
mod parallel;
mod people;
mod received;
mod rows;
mod sampling;
mod seed;
mod share;
mod vectors;
mod within_levels;

pub use bootstrap::Bootstrap;
#[doc(hidden)]
pub use bootstrap::Statistics;
pub use cohort::Cohort;
#[doc(hidden)]
pub use costs::{Cost, Costs};
pub use covariate::{Covariate, Kind};
pub use error::Error;
#[doc(hidden)]
pub use error::LARGEST;
pub use estimate::{Estimate, Gap, normal_quantile, normal_tail};
#[doc(hidden)]
pub use events::Events;
pub use folds::Folds;
pub use follow_up::Measure;
#[doc(hidden)]
pub use follow_up::{Ending, FollowUp};
pub use group::{Group, Pathway};
#[doc(hidden)]
pub use levels::{Association, Levels};
#[doc(hidden)]
pub use limits::{Limits, Status};
#[doc(hidden)]
pub use margins::{End, Margin, Margins};
#[doc(hidden)]
pub use membership::Membership;
pub use monitor::{Monitor, Progress, Stopped};
#[doc(hidden)]
pub use monitor::{checkpoint, report_progress};
#[doc(hidden)]
pub use names::nearest_name;
#[doc(hidden)]
pub use parallel::in_order;
pub use people::People;
#[doc(hidden)]
pub use received::Received;
#[doc(hidden)]
pub use rows::pick;
pub use sampling::Sampling;
pub use seed::Seed;
#[doc(hidden)]
pub use share::parse_share;
#[doc(hidden)]
pub use vectors::vectorised;
#[doc(hidden)]
pub use within_levels::{OneSided, Resemble, WithinLevels};
