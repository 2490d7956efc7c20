//! Writing tables, and putting files in place.

mod owned;
mod staged;
mod writer;

pub use owned::{OwnedColumn, OwnedValues};
pub use staged::Outputs;
pub use writer::{Format, TableWriter, Values};
