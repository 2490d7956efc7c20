//! A small table of names, each with an amount.

use crate::error::Result;
use crate::values::Column;
use crate::{ErrorKind, Table};

impl Table {
    /// Each row's name and amount. The names are in the column `names`, or else the first; the amounts are in the column
    /// `amounts`, or else the only other.
    #[doc(hidden)]
    pub fn named_amounts(&self, names: Option<&str>, amounts: &str) -> Result<Vec<(String, f64)>> {
        self.in_file(|| {
            let first = names.and_then(|name| self.position(name)).unwrap_or(0);
            let second = if self.names().len() == 2 { 1 - first } else { self.find(amounts)? };
            if first == second {
                return Err(ErrorKind::column(
                    &self.names()[first],
                    "has no column of names beside it; put those first",
                ));
            }
            let mut pairs = Vec::new();
            for chunk in self.chunks(&[first, second])? {
                let (chunk, column) =
                    (chunk?, |at: usize| Column::new(&self.names()[at], &self.conventions_of(at), at == first));
                let ([mut names, mut amounts], rows) = ([column(first), column(second)], Vec::from_iter(0..chunk.rows));
                names.extend(&chunk.columns[0], &chunk.places)?;
                amounts.extend(&chunk.columns[1], &chunk.places)?;
                let (labels, numbers) = (
                    names.labels(0..chunk.rows, usize::MAX).unwrap_or_default(),
                    amounts.numbers(&rows, &chunk.places, "")?,
                );
                for (row, amount) in numbers.into_iter().enumerate() {
                    let lacking = |column: &Column| {
                        ErrorKind::cell(&column.name, chunk.places.of(row), "has no value", "fill it in")
                    };
                    let name = labels.names.get(labels.codes[row] as usize).ok_or_else(|| lacking(&names))?;
                    pairs.push((
                        name.clone(),
                        Some(amount).filter(|amount| !amount.is_nan()).ok_or_else(|| lacking(&amounts))?,
                    ));
                }
            }
            if pairs.is_empty() { Err(ErrorKind::Empty.into()) } else { Ok(pairs) }
        })
    }
}
