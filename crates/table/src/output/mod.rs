//! Writing tables, and putting files in place.

mod staged;
mod writer;

pub use staged::Outputs;
pub use writer::{Format, TableWriter, Values};
