//! Finds a header that comes again among the rows, as when exports are joined end to end.

use crate::ErrorKind;
use crate::cells::{Cell, Cells, Chunk};
use crate::error::Result;
use crate::values::spelling;

/// `names` are those of the chunk's columns. A column such as `female` may have its own name for a value, so a header is
/// a row that has every name, where no other row has any.
pub(crate) fn check(chunk: &Chunk, names: &[String]) -> Result<()> {
    let matches = |row: usize| chunk.columns.iter().zip(names).map(move |(cells, name)| is_named(cells, row, name));
    let is_header = |row: &usize| matches(*row).all(|is_name| is_name);
    let Some(first) = (0..chunk.rows).find(is_header).filter(|_| names.len() > 1) else { return Ok(()) };
    let mut others = (0..chunk.rows).filter(|row| !is_header(row)).peekable();
    if others.peek().is_none() || others.any(|row| matches(row).any(|is_name| is_name)) {
        return Ok(());
    }
    let place = chunk.places.of(first);
    Err(ErrorKind::Layout(format!("{place} repeats the header, as when exports are joined; remove it")).into())
}

/// The mark that starts a file hides a quote after it from the parser.
fn is_named(cells: &Cells, row: usize, name: &str) -> bool {
    matches!(cells.get(row), Cell::Text(text) if text.len() >= name.len() && spelling::trim(text).trim_matches('"') == name)
}
