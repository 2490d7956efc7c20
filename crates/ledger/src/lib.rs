//! A saved policy in use: one SQLite file that holds the policy, its limits, every decision and every outcome.
//!
//! Any number of programs may use the file at once. A decision is on disk before it is given, and never changes.

mod error;
mod file;
mod ledger;
mod store;

#[doc(hidden)]
pub use benefair_study::live::Export;
pub use error::Error;
pub use ledger::Ledger;
