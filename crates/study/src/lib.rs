//! A whole study, from [`Settings`] and a table to results, decisions, a saved policy and a report.
//!
//! The crate `benefair` re-exports all of this, and is the one for a program to depend on.

mod allocate;
mod apply;
mod comparisons;
mod copies;
mod decisions;
mod decompose;
mod demo;
mod drift;
mod error;
mod explain;
mod fitted;
mod json;
mod plan;
mod report;
pub mod results;
mod run;
mod saved;
mod scorer;
mod settings;
mod shares;
mod warnings;
mod wording;
mod words;

pub use allocate::allocate;
pub use decisions::{Decided, Decisions, OptionBenefits};
pub use decompose::decompose;
pub use error::Error;
pub use explain::Person;
pub use run::{Step, Study, run};
pub use saved::SavedPolicy;
pub use settings::{Job, MissingOutcomes, Settings, Share};
pub use words::printable;

/// What the command and the bindings need in order to offer the settings in their own ways.
#[doc(hidden)]
pub mod front_end {
    pub use crate::apply::{Answer, Apart};
    pub use crate::fitted::FittedBenefit;
    pub use crate::settings::{Form, KEYS, Key, Section, respell, respell_flags};
}
