//! SPSS system files, `.sav` and `.zsav`.
//!
//! A file is a dictionary of variables and then the cases. A case is a row of 8-byte *slots*: one for a number, and
//! one for each 8 bytes of a text.

mod bytes;
mod cases;
mod dictionary;
mod extensions;
mod variable;

use std::io;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};

use self::cases::Cases;
use self::dictionary::Dictionary;
use self::variable::Variable;
use super::clock::push_number;
use crate::cells::{Cell, Cells, Chunks, Flaw, Times};
use crate::error::Result;
use crate::options::named_encoding;
use crate::source::file::SharedFile;
use crate::source::format::{Heading, Rows, Source, row_by_row};
use crate::source::packing::{check_rows, unpacking_error};
use crate::values::{ValueLabels, number};
use crate::{Error, ReadOptions};

const FORMAT: &str = "SPSS";

#[derive(Clone)]
struct Spss {
    file: Arc<SharedFile>,
    dictionary: Arc<Dictionary>,
    encoding: &'static Encoding,
}

fn error(error: io::Error) -> Error {
    unpacking_error(FORMAT, error)
}

pub(in crate::source) fn open(file: SharedFile, options: &ReadOptions) -> Result<Source> {
    options.allow_only(&["--decimal", "--encoding"], "an SPSS file")?;
    let (mut dictionary, extensions) = Dictionary::read(&file).map_err(error)?;
    extensions::apply(&extensions, &mut dictionary).map_err(error)?;
    check_rows(dictionary.cases.unwrap_or(0), file.length())?;
    let encoding = options.encoding.as_deref().map_or(Ok(dictionary.encoding), named_encoding)?;
    let spss = Spss { file: Arc::new(file), dictionary: Arc::new(dictionary), encoding };
    Ok(Source { heading: spss.heading(), rows: Box::new(spss) })
}

impl Spss {
    fn heading(&self) -> Heading {
        let text = |bytes: &[u8]| self.encoding.decode_without_bom_handling(bytes).0.trim_end().to_owned();
        let code = |variable: &Variable, value: &[u8]| match variable.is_text() {
            true => text(value),
            false => number::spell(self.dictionary.order.float(value)),
        };
        // Many variables can share one set of labels.
        let mut sets = vec![None; self.dictionary.label_sets.len()];
        let mut heading = Heading::default();
        for variable in &self.dictionary.variables {
            let labelled = |set: usize| {
                let labels =
                    self.dictionary.label_sets[set].iter().map(|(value, label)| (code(variable, value), text(label)));
                sets[set].get_or_insert_with(|| Arc::new(ValueLabels::from_iter(labels))).clone()
            };
            heading.add_column(&text(&variable.name), &text(&variable.label), variable.label_set.map(labelled));
        }
        heading.weight = self.dictionary.variables.iter().position(|own| own.slot + 1 == self.dictionary.weight);
        heading
    }

    fn push(&self, variable: &Variable, case: &[u8], cells: &mut Cells) {
        let value = variable.value_in(case);
        if variable.is_missing(&value, self.dictionary.order) {
            return cells.push(Cell::Empty);
        }
        if !variable.is_text() {
            return push_number(self.dictionary.order.float(&value), variable.clock, cells);
        }
        let (bytes, decode) =
            (value.trim_ascii_end(), |bytes| self.encoding.decode_without_bom_handling_and_without_replacement(bytes));
        // SPSS cuts a text that fills its width at a count of bytes, even within a character.
        let cut_short = || {
            let fault =
                str::from_utf8(bytes).err().filter(|fault| self.encoding == UTF_8 && fault.error_len().is_none())?;
            decode(&bytes[..fault.valid_up_to()])
        };
        let text = decode(bytes).or_else(cut_short);
        cells.push(text.as_deref().map_or(Cell::Flawed(Flaw::Encoding), Cell::Text));
    }
}

impl Rows for Spss {
    fn chunks(&self, columns: &[usize], _: Times) -> Result<Chunks> {
        let (spss, wanted) = (self.clone(), columns.to_vec());
        let mut cases = Cases::new(&self.file, &self.dictionary).map_err(error)?;
        Ok(row_by_row(FORMAT, columns.len(), move |columns| {
            let Some(case) = cases.advance().map_err(error)? else { return Ok(false) };
            for (cells, &column) in columns.iter_mut().zip(&wanted) {
                spss.push(&spss.dictionary.variables[column], case, cells);
            }
            Ok(true)
        }))
    }
}
