//! A whole study, from [`Settings`] and a table to results, decisions, a saved policy and a report.
//!
//! The crate `benefair` re-exports all of this, and is the one for a program to depend on.

mod deploy;
mod error;
#[doc(hidden)]
pub mod live;
mod own;
mod plan;
mod recipes;
mod report;
pub mod results;
mod run;
mod settings;
mod warnings;

pub use deploy::explain::Person;
pub use deploy::saved::SavedPolicy;
pub use error::Error;
pub use results::decisions::{Decided, Decisions, OptionBenefits};
pub use results::words::printable;
pub use run::{Step, Study, allocate::allocate, decompose::decompose, run};
pub use settings::{Job, MissingOutcomes, Settings, Share};

/// What the command and the bindings need in order to offer the settings in their own ways.
#[doc(hidden)]
pub mod front_end {
    pub use crate::deploy::apply::{Answer, Apart};
    pub use crate::deploy::fitted::FittedBenefit;
    pub use crate::settings::{Form, KEYS, Key, Section, respell, respell_flags};
}
