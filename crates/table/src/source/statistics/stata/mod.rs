//! Stata's `.dta`, of every release.

mod claims;

use std::collections::HashMap;
use std::sync::Arc;

use dta::stata::dta::characteristic_reader::CharacteristicReader;
use dta::stata::dta::dta_error::{DtaError, FormatErrorKind};
use dta::stata::dta::dta_reader::DtaReader;
use dta::stata::dta::value::Value;
use dta::stata::dta::variable_type::VariableType;
use dta::stata::temporal::TemporalKind;
use encoding_rs::Encoding;

use self::claims::{Claims, FORMAT, Watched};
use crate::cells::{Cell, Chunks, Flaw, Times};
use crate::error::Result;
use crate::options::named_encoding;
use crate::source::file::SharedFile;
use crate::source::format::{Heading, Rows, Source, row_by_row};
use crate::source::guard::guarded;
use crate::source::packing::check_rows;
use crate::source::statistics::clock::{Clock, push_number};
use crate::values::ValueLabels;
use crate::{Error, ErrorKind, ReadOptions};

struct Stata {
    file: SharedFile,
    encoding: Option<&'static Encoding>,
}

fn is_of_encoding(error: &DtaError) -> bool {
    matches!(error, DtaError::Format(fault) if matches!(fault.kind(), FormatErrorKind::InvalidEncoding { .. }))
}

fn error(error: DtaError) -> Error {
    match is_of_encoding(&error) {
        true => ErrorKind::setting(
            "--encoding",
            "must name the encoding of this file's names and labels, such as windows-1252",
        ),
        false => ErrorKind::damaged(FORMAT, error),
    }
}

pub(in crate::source) fn open(file: SharedFile, options: &ReadOptions) -> Result<Source> {
    options.allow_only(&["--decimal", "--encoding"], "a Stata file")?;
    let stata = Stata { file, encoding: options.encoding.as_deref().map(named_encoding).transpose()? };
    let (heading, rows) = guarded(FORMAT, || stata.heading())?;
    check_rows(rows, stata.file.length())?;
    Ok(Source { heading, rows: Box::new(stata) })
}

impl Stata {
    fn reader(&self) -> Result<(CharacteristicReader<Watched>, Claims)> {
        let (bytes, position) = Watched::new(&self.file);
        let reader = self.encoding.into_iter().fold(DtaReader::new(), DtaReader::encoding);
        let reader = reader.from_reader(bytes).read_header().map_err(error)?;
        let claims = Claims { file: self.file.rewound(), position, header: reader.header().clone() };
        claims.check_variables()?;
        let reader = reader.read_schema().map_err(error)?;
        claims.check_expansion_fields()?;
        Ok((reader, claims))
    }

    /// With it comes the number of rows.
    fn heading(&self) -> Result<(Heading, u64)> {
        let (reader, claims) = self.reader()?;
        let (mut reader, mut sets) = (reader.seek_value_labels().map_err(error)?, HashMap::new());
        while let Some(set) = claims.check_next_labels().and_then(|()| reader.read_value_label_set().map_err(error))? {
            let labels = set.entries().iter().map(|entry| (entry.value().to_string(), entry.label().to_owned()));
            sets.insert(set.name().to_owned(), Arc::new(ValueLabels::from_iter(labels)));
        }
        let mut heading = Heading::default();
        for variable in reader.schema().variables() {
            heading.add_column(variable.name(), variable.label(), sets.get(variable.value_label_name()).cloned());
        }
        Ok((heading, reader.header().observation_count()))
    }

    /// Each text by its variable and observation; None if it is not valid.
    fn long_strings(&self) -> Result<HashMap<(u32, u64), Option<String>>> {
        let (reader, claims) = self.reader()?;
        let (mut reader, mut texts) = (reader.seek_long_strings().map_err(error)?, HashMap::new());
        let encoding = reader.encoding();
        loop {
            claims.check_next_long_string()?;
            let Some(long) = reader.read_long_string().map_err(error)? else { return Ok(texts) };
            texts.insert((long.variable(), long.observation()), long.data_str(encoding).map(String::from));
        }
    }
}

impl Rows for Stata {
    fn chunks(&self, columns: &[usize], _: Times) -> Result<Chunks> {
        let mut reader = guarded(FORMAT, || self.reader()?.0.seek_records().map_err(error))?;
        let variables = Vec::from_iter(columns.iter().map(|&column| &reader.schema().variables()[column]));
        let has_long = variables.iter().any(|variable| variable.variable_type() == VariableType::LongString);
        let long = guarded(FORMAT, || has_long.then(|| self.long_strings()).transpose())?.unwrap_or_default();
        // Weeks, months, quarters and years stay the counts that they are. A minus sign only aligns a format to the left.
        let clocks = variables.iter().map(|variable| {
            match TemporalKind::from_format(&variable.format().replacen("%-", "%", 1))? {
                TemporalKind::Date => Some(Clock::DAYS_FROM_1960),
                TemporalKind::DateTime | TemporalKind::DateTimeLeap => Some(Clock::MILLISECONDS_FROM_1960),
                _ => None,
            }
        });
        let wanted = Vec::from_iter(columns.iter().copied().zip(clocks));
        Ok(row_by_row(FORMAT, columns.len(), move |columns| {
            let Some(record) = reader.read_lazy_record().map_err(error)? else { return Ok(false) };
            for (cells, &(column, clock)) in columns.iter_mut().zip(&wanted) {
                match record.value(column) {
                    Ok(Value::String(text)) => cells.push(Cell::Text(&text)),
                    Ok(Value::LongStringRef(key)) => match long.get(&(key.variable(), key.observation())) {
                        Some(text) => cells.push(text.as_deref().map_or(Cell::Flawed(Flaw::Encoding), Cell::Text)),
                        None => cells.push(Cell::Empty),
                    },
                    Ok(value) => push_number(number(&value).unwrap_or(f64::NAN), clock, cells),
                    Err(fault) if is_of_encoding(&fault) => cells.push(Cell::Flawed(Flaw::Encoding)),
                    Err(fault) => return Err(error(fault)),
                }
            }
            Ok(true)
        }))
    }
}

fn number(value: &Value) -> Option<f64> {
    match value {
        Value::Byte(value) => value.present().map(f64::from),
        Value::Int(value) => value.present().map(f64::from),
        Value::Long(value) => value.present().map(f64::from),
        Value::Float(value) => value.present().map(f64::from),
        Value::Double(value) => value.present(),
        Value::String(_) | Value::LongStringRef(_) => None,
    }
}
