//! How much each person would benefit from a treatment, and how far to trust that.
//!
//! An [`Estimator`] cross-fits one set of outcome and decision models and builds a [`Learner`] on them.
//! [`Predictions`] turns such models' out-of-fold values, ours or yours, into doubly robust [`Scores`].
//!
//! ```
//! use benefair_benefit::Estimator;
//! use benefair_cohort::{Cohort, Covariate, Group, People, Sampling};
//!
//! // A trial in which the treatment raises the outcome by the patient's severity.
//! let severity: Vec<f64> = (0..400).map(|row| f64::from(row % 25) / 24.0).collect();
//! let treated: Vec<bool> = (0..400).map(|row| row % 2 == 0).collect();
//! let outcomes = severity.iter().zip(&treated).map(|(w, &d)| w * f64::from(d) - w).collect();
//! let groups = (0..400).map(|row| Group::from(row < 200)).collect();
//! let people = People::new(groups, vec![], vec![Covariate::numeric("severity", severity)?])?;
//! let cohort = Cohort::new(people, treated, outcomes, Sampling::uniform(400))?;
//!
//! let benefits = Estimator::default().propensity(0.5).estimate(&cohort)?;
//! assert!((benefits.fitted()[24] - 1.0).abs() < 0.01);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod adjustment;
mod balance;
mod benefits;
mod candidates;
mod canonical;
mod chance;
mod drivers;
mod error;
mod estimator;
mod heterogeneity;
mod hidden;
mod interop;
mod learner;
mod model;
mod noise;
mod nuisance;
mod options;
mod overlap;
mod pooling;
mod rounding;
mod scores;
mod sensitivity;
mod sharpened;
mod split;
mod split_fit;
mod splits;
mod spread;
mod stack;
mod summaries;
mod unknown;
mod yardstick;

/// The types that this crate takes and gives, so that it can be a program's only dependency.
pub use benefair_cohort as cohort;
/// The base learners.
pub use benefair_learn as learn;

pub use balance::Balance;
pub use benefits::Benefits;
#[doc(hidden)]
pub use benefits::OneOption;
#[doc(hidden)]
pub use candidates::ONE_ODDS_RATIO;
pub use canonical::{Bounds, Types};
pub use error::Error;
pub use estimator::Estimator;
pub use heterogeneity::Heterogeneity;
#[doc(hidden)]
pub use hidden::HiddenCauses;
pub use learner::Learner;
pub use model::BenefitModel;
#[doc(hidden)]
pub use model::Encoded;
#[doc(hidden)]
pub use options::{OptionBenefits, Options};
pub use overlap::{ArmOverlap, Overlap};
pub use scores::{Predictions, Scores};
pub use sensitivity::Sensitivity;
#[doc(hidden)]
pub use split::Split;
#[doc(hidden)]
pub use splits::Splits;
pub use stack::Candidate;
#[doc(hidden)]
pub use unknown::{SurvivalCurve, Unknown};
pub use yardstick::StrongestCovariate;
