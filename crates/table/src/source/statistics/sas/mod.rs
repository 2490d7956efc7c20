//! SAS's `.sas7bdat`, with the value labels of a `.sas7bcat` catalogue beside it.

mod code_page;

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sas7bdat::catalog::{normalize_format_name, parse_catalog};
use sas7bdat::{
    CellValue, Dataset, LabelSet, MojibakePolicy, RowIndex, RowSelection, StringDecodeOptions, ValueKey, ValueLabel,
};

use self::code_page::{CodePage, declared_in, western_copy};
use crate::cells::{Cell, Cells, Chunk, Chunks, Flaw, Times};
use crate::error::Result;
use crate::options::named_encoding;
use crate::source::file::SharedFile;
use crate::source::format::{Heading, Rows, Source};
use crate::source::guard::guarded;
use crate::source::packing::check_rows;
use crate::source::statistics::clock::{Clock, push_number};
use crate::values::{ValueLabels, number};
use crate::{Error, ErrorKind, Place, ReadOptions};

const FORMAT: &str = "SAS";

struct Sas {
    dataset: Arc<Dataset>,
    /// None unless the texts must be read again.
    code_page: Option<CodePage>,
}

fn error(error: sas7bdat::Error) -> Error {
    match error {
        sas7bdat::Error::Unsupported(_) => ErrorKind::unsupported(FORMAT, format!("a rare feature ({error})")),
        error => ErrorKind::damaged(FORMAT, error),
    }
}

pub(in crate::source) fn open(file: SharedFile, options: &ReadOptions) -> Result<Source> {
    options.allow_only(&["--decimal", "--encoding"], "a SAS file")?;
    let given = options.encoding.as_deref().map(named_encoding).transpose()?.map(CodePage::Known);
    let declared = given.is_none().then(|| dataset_in(&file)).transpose()?;
    let code_page = given.or_else(|| CodePage::of(&file, declared.as_ref()?.metadata().encoding.as_deref()));
    let dataset = match declared.filter(|_| code_page.is_none()) {
        Some(dataset) => dataset,
        None => dataset_in(&western_copy(&file).map_err(ErrorKind::Read)?)?,
    };
    check_rows(dataset.metadata().row_count, file.length())?;

    let (mut heading, mut sets) = (Heading::default(), HashMap::new());
    if let Some(path) = file.path().and_then(catalogue_beside) {
        match guarded(FORMAT, || catalogue(&path, &file, code_page.as_ref())) {
            Ok(found) => sets = found,
            Err(_) => heading.notes.push(format!(
                "the catalogue {path:?} cannot be read, so values have their codes and not their labels"
            )),
        }
    }
    for column in dataset.columns() {
        // A name that cannot be read gives way to the column's position, and a label to the name.
        let [name, label] = [Some(&column.name), column.label.as_ref()]
            .map(|text| text.and_then(|text| read(text, code_page.as_ref())).unwrap_or_default());
        let set = column.format.as_deref().and_then(|format| sets.get(&normalize_format_name(format)));
        heading.add_column(&name, &label, set.cloned());
    }
    Ok(Source { heading, rows: Box::new(Sas { dataset: Arc::new(dataset), code_page }) })
}

fn dataset_in(file: &SharedFile) -> Result<Dataset> {
    guarded(FORMAT, || file.path().map_or_else(|| Dataset::from_reader(file.rewound()), Dataset::open).map_err(error))
}

fn read<'a>(text: &'a str, code_page: Option<&CodePage>) -> Option<Cow<'a, str>> {
    code_page.map_or(Some(text.into()), |own| own.read(text))
}

fn catalogue_beside(path: &Path) -> Option<PathBuf> {
    [path.with_extension("sas7bcat"), path.with_file_name("formats.sas7bcat")].into_iter().find(|path| path.is_file())
}

/// Each format's labels. A catalogue that declares the same code page as its `table` is read as that is.
fn catalogue(
    path: &Path,
    table: &SharedFile,
    code_page: Option<&CodePage>,
) -> Result<HashMap<String, Arc<ValueLabels>>> {
    let file = SharedFile::open(path).map_err(ErrorKind::Read)?;
    let code_page = code_page.filter(|_| declared_in(&file) == declared_in(table));
    let mut file = if code_page.is_some() { western_copy(&file).map_err(ErrorKind::Read)? } else { file };
    let labelled = |ValueLabel { key, label }: &ValueLabel| {
        let code = match key {
            ValueKey::Numeric(code) => number::spell(*code),
            ValueKey::Integer(code) => code.to_string(),
            ValueKey::String(code) => read(code, code_page)?.into_owned(),
            ValueKey::Tagged(_) => return None,
        };
        Some((code, read(label, code_page)?.into_owned()))
    };
    let named =
        |set: &LabelSet| (normalize_format_name(&set.name), Arc::new(set.labels.iter().filter_map(labelled).collect()));
    let sets = parse_catalog(&mut file).map_err(error)?.label_sets;
    Ok(sets.iter().map(named).filter(|(name, _)| !name.is_empty()).collect())
}

impl Rows for Sas {
    fn chunks(&self, columns: &[usize], _: Times) -> Result<Chunks> {
        let (dataset, step, width) = (self.dataset.clone(), Chunk::capacity(columns.len()), columns.len());
        let code_page = self.code_page.clone();
        let mending = if code_page.is_some() { MojibakePolicy::Off } else { MojibakePolicy::Auto };
        let projection = columns.iter().fold(dataset.projection(), |projection, &column| projection.column_idx(column));
        let (projection, mut passed) = (projection.build().map_err(error)?, 0);
        let clocks = Vec::from_iter(
            columns.iter().map(|&column| dataset.columns()[column].format.as_deref().and_then(Clock::of_sas)),
        );
        let starts = (0..dataset.metadata().row_count).step_by(step);
        let mut read = move |start: u64| {
            let (mut chunk, end) = (Chunk::new(width), dataset.metadata().row_count.min(start + step as u64));
            let scan = dataset
                .scan()
                .with_projection(&projection)
                .with_string_options(StringDecodeOptions::builder().mojibake_fix(mending).build())
                .select(RowSelection::Range { start: RowIndex(start), end: RowIndex(end) });
            let mut has_unread_text = false;
            let visited = scan.visit_rows(|row| {
                for ((value, &clock), cells) in row.iter().zip(&clocks).zip(&mut chunk.columns) {
                    let CellValue::Str(text) = *value else {
                        push(value, clock, cells);
                        continue;
                    };
                    let text = self::read(text, code_page.as_ref());
                    has_unread_text |= text.is_none();
                    cells.push(text.as_deref().map_or(Cell::Flawed(Flaw::Encoding), Cell::Text));
                }
                chunk.end_row(Place::Row(passed));
                passed += 1;
                Ok(ControlFlow::Continue(()))
            });
            visited.map_err(error)?;
            code_page.as_ref().filter(|_| has_unread_text).and_then(CodePage::refusal).map_or(Ok(()), Err)?;
            let metadata = dataset.metadata();
            if end == metadata.row_count && (passed as u64) < end.saturating_sub(metadata.deleted_row_count) {
                return Err(ErrorKind::damaged(FORMAT, format!("it holds {passed} of its {end} rows")));
            }
            Ok(chunk)
        };
        Ok(Box::new(starts.map(move |start| guarded(FORMAT, || read(start)))))
    }
}

/// A date with a fraction comes as a plain number, so it needs its column's `clock`.
fn push(value: &CellValue, clock: Option<Clock>, cells: &mut Cells) {
    match *value {
        CellValue::Null => cells.push(Cell::Empty),
        CellValue::Int32(integer) => cells.push(Cell::Integer(integer.into())),
        CellValue::Int64(integer) => cells.push(Cell::Integer(integer)),
        CellValue::Float64(number) => push_number(number, clock, cells),
        CellValue::Str(text) => cells.push(Cell::Text(text)),
        CellValue::Bytes(_) => cells.push(Cell::Flawed(Flaw::Type)),
        CellValue::Date(date) => push_number(date.days_since_sas_epoch.into(), Some(Clock::DAYS_FROM_1960), cells),
        CellValue::DateTime(moment) => {
            push_number(moment.seconds_since_sas_epoch as f64, Some(Clock::SECONDS_FROM_1960), cells)
        }
        CellValue::Time(time) => cells.push(Cell::Integer(time.seconds_since_midnight.into())),
    }
}
