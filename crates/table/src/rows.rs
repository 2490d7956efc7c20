//! Streams cells as the file holds them, for tables that are not cohorts.

use crate::cells::{Chunk, Times};
use crate::source::SharedFile;
use crate::{Cell, Error, Table};

/// One row of the columns that were asked for.
#[derive(Debug, Clone, Copy)]
pub struct RawRow<'a> {
    chunk: &'a Chunk,
    row: usize,
}

impl<'a> RawRow<'a> {
    /// The cell of the column that was asked for in this place.
    #[inline]
    pub fn cell(self, column: usize) -> Cell<'a> {
        self.chunk.columns[column].get(self.row)
    }
}

impl Table {
    /// Visits each row of the columns at these positions, and now and then tells `report` how many bytes of the
    /// file that has taken. The next rows are decoded meanwhile.
    #[doc(hidden)]
    pub fn visit_rows<E: From<Error>>(
        &self,
        columns: &[usize],
        mut report: impl FnMut(u64),
        mut visit: impl FnMut(RawRow) -> Result<(), E>,
    ) -> Result<(), E> {
        let bytes_read = || self.file.as_ref().map_or(0, SharedFile::bytes_read);
        let before = bytes_read();
        let mut chunks = self.in_file(|| self.chunks_with(columns, Times::AsSeconds))?;
        let mut next = chunks.next();
        while let Some(chunk) = next.take() {
            let chunk = self.in_file(|| chunk)?;
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| next = chunks.next());
                (0..chunk.rows).try_for_each(|row| visit(RawRow { chunk: &chunk, row }))
            })?;
            benefair_cohort::checkpoint();
            report(bytes_read() - before);
        }
        Ok(())
    }
}
