//! What every format gives: a heading, and its rows as chunks of cells.

use std::collections::HashMap;
use std::sync::Arc;

use super::columnar::Columnar;
use super::guard::guarded;
use crate::cells::{Cells, Chunk, Chunks, Times};
use crate::error::Result;
use crate::values::{Conventions, ValueLabels};
use crate::{MemoryColumn, Place};

/// An open file.
pub(crate) struct Source {
    pub(crate) heading: Heading,
    pub(crate) rows: Box<dyn Rows>,
}

/// What is known of a table before its rows are read.
#[derive(Default)]
pub(crate) struct Heading {
    pub(crate) names: Vec<String>,
    /// Longer names, by position.
    pub(crate) labels: HashMap<usize, String>,
    pub(crate) value_labels: HashMap<usize, Arc<ValueLabels>>,
    /// The position of the column that the file declares to weight its rows.
    pub(crate) weight: Option<usize>,
    /// What the file itself shows of how it writes numbers.
    pub(crate) conventions: Conventions,
    /// Whether numbers are stored as text, like everything else.
    pub(crate) is_all_text: bool,
    /// What to try if the column names are not those expected.
    pub(crate) advice: &'static str,
    /// Sentences on anything assumed that the user should know.
    pub(crate) notes: Vec<String>,
}

pub(crate) trait Rows: Send + Sync {
    /// The cells of the distinct columns at these positions, from the top.
    fn chunks(&self, columns: &[usize], times: Times) -> Result<Chunks>;

    /// The same table as Arrow arrays, if it is one Parquet or Arrow file.
    fn columnar(&self) -> Result<Option<Columnar>> {
        Ok(None)
    }
}

impl Heading {
    pub(super) fn add_column(&mut self, name: &str, label: &str, value_labels: Option<Arc<ValueLabels>>) {
        let position = self.names.len();
        self.names.push(name.to_owned());
        self.labels
            .extend(Some((position, label.trim().to_owned())).filter(|(_, label)| !label.is_empty() && label != name));
        self.value_labels.extend(value_labels.map(|labels| (position, labels)));
    }
}

impl From<Columnar> for Source {
    fn from(columnar: Columnar) -> Source {
        Source { heading: Heading { names: columnar.names(), ..Heading::default() }, rows: Box::new(columnar) }
    }
}

impl From<&[MemoryColumn]> for Source {
    fn from(columns: &[MemoryColumn]) -> Source {
        let mut heading = Heading::default();
        for MemoryColumn { name, label, value_labels, .. } in columns {
            let labels = (!value_labels.is_empty()).then(|| Arc::new(value_labels.iter().cloned().collect()));
            heading.add_column(name, label, labels);
        }
        let rows = columns.iter().map(MemoryColumn::rows).max().unwrap_or(0);
        let arrays = columns.iter().map(|column| column.arrays.clone()).collect();
        Source { heading, rows: Box::new(Columnar::from_arrays(rows, arrays)) }
    }
}

impl Rows for Columnar {
    fn chunks(&self, columns: &[usize], times: Times) -> Result<Chunks> {
        self.cells(columns, times)
    }

    fn columnar(&self) -> Result<Option<Columnar>> {
        Ok(Some(self.clone()))
    }
}

/// The chunks of a format that is read row by row. `next` adds one cell to each column, unless the rows have ended.
pub(super) fn row_by_row(
    format: &'static str,
    columns: usize,
    mut next: impl FnMut(&mut [Cells]) -> Result<bool> + Send + 'static,
) -> Chunks {
    let (mut row, mut has_ended) = (0, false);
    let mut read = move || {
        let mut chunk = Chunk::new(columns);
        while !has_ended && chunk.rows < Chunk::capacity(columns) {
            has_ended = !next(&mut chunk.columns)?;
            if !has_ended {
                chunk.end_row(Place::Row(row));
                row += 1;
            }
        }
        Ok((chunk.rows > 0).then_some(chunk))
    };
    Box::new(std::iter::from_fn(move || guarded(format, &mut read).transpose()))
}
