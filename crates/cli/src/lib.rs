//! Shares out a scarce intervention so that it does the most good, and shows how fair that is.
//!
//! [`run`] performs a whole study on a table of past cases: it estimates each person's benefit, builds
//! the policies that the budget allows, and splits every gap between the two groups into direct,
//! indirect and spurious effects. The method is Plečko and Bareinboim's *Causal Fairness for Outcome Control*.
//!
//! ```
//! use benefair::table::polars::df;
//! use benefair::{Settings, Share};
//!
//! // A trial in which treatment helps the severely ill most, and men are more severely ill.
//! let rows = || 0..600_i32;
//! let severity: Vec<f64> = rows().map(|row| f64::from(row % 23 + 5 * (row % 2))).collect();
//! let treated: Vec<bool> = rows().map(|row| row % 4 < 2).collect();
//! let health: Vec<f64> = severity.iter().zip(&treated).map(|(w, &d)| (1.0 + w) * f64::from(d) - w).collect();
//! let sex: Vec<&str> = rows().map(|row| if row % 2 == 0 { "female" } else { "male" }).collect();
//! let cases = df!("sex" => sex, "severity" => severity, "treated" => treated, "health" => health)?;
//!
//! let mut settings = Settings::default();
//! settings.protected = Some("sex".into());
//! settings.mediators = vec!["severity".into()];
//! settings.decision = Some("treated".into());
//! settings.outcome = Some("health".into());
//! settings.budget = Some(Share::Of(0.25));
//!
//! let bf = benefair::run(&cases, &settings)?.results.policies.bf;
//! assert!((bf.rates.rate - 0.25).abs() < 1e-9 && bf.rates.rate_x1 > bf.rates.rate_x0);
//! # Ok::<(), Box<dyn std::error::Error>>(())

#[doc(hidden)]
pub mod command;
mod files;
mod flags;
#[doc(hidden)]
pub mod hosted;
mod saving;
mod simulating;

pub use benefair_benefit as benefit;
pub use benefair_cohort as cohort;
pub use benefair_cohort::{Monitor, Progress, Stopped};
pub use benefair_ledger as ledger;
pub use benefair_policy as policy;
pub use benefair_scm as scm;
pub use benefair_study::{
    Decided, Decisions, Error, Job, MissingOutcomes, OptionBenefits, Person, SavedPolicy, Settings, Share, Step, Study,
    allocate, decompose, printable, results, run,
};
pub use benefair_table as table;
