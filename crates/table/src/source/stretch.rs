use polars::prelude::ArrayRef;

use crate::error::Result;

/// Consecutive rows of the wanted columns, each in one or more arrays. A skipped column has none.
pub(super) struct Stretch {
    pub(super) rows: usize,
    pub(super) columns: Vec<Vec<ArrayRef>>,
}

pub(super) type Stretches = Box<dyn Iterator<Item = Result<Stretch>> + Send>;
