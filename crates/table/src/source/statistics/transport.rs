//! SAS transport files, `.xpt`, of versions 5 and 8.

use std::io::BufReader;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use sas_xport::sas::xport::{XportDataset, XportReader, XportValue};

use super::clock::{Clock, push_number};
use crate::cells::{Cell, Chunks, Times};
use crate::error::{Result, listed};
use crate::options::named_encoding;
use crate::source::file::SharedFile;
use crate::source::format::{Heading, Rows, Source, row_by_row};
use crate::source::guard::guarded;
use crate::values::spelling;
use crate::{Error, ErrorKind, ReadOptions};

const FORMAT: &str = "SAS transport";
const RECORD_BYTES: u64 = 80;

type Dataset = XportDataset<BufReader<SharedFile>>;

struct Transport {
    file: SharedFile,
    encoding: &'static Encoding,
    /// Which of the file's data sets is the table.
    position: usize,
}

fn error(error: impl std::fmt::Display) -> Error {
    ErrorKind::damaged(FORMAT, error)
}

pub(in crate::source) fn open(file: SharedFile, options: &ReadOptions) -> Result<Source> {
    options.allow_only(&["--decimal", "--encoding", "--sheet"], "a SAS transport file")?;
    // The file does not say how many rows it has, so this is the only sign that some were lost.
    if !file.length().is_multiple_of(RECORD_BYTES) {
        return Err(error("its length is no multiple of 80 bytes"));
    }
    let encoding = options.encoding.as_deref().map_or(Ok(UTF_8), named_encoding)?;
    let mut transport = Transport { file, encoding, position: 0 };
    guarded(FORMAT, || {
        transport.position = choose(&transport.names()?, options.sheet.as_deref())?;
        let mut heading = Heading::default();
        for variable in transport.dataset()?.schema().variables() {
            heading.add_column(variable.full_name(), variable.full_label(), None);
        }
        Ok(Source { heading, rows: Box::new(transport) })
    })
}

fn choose(names: &[String], given: Option<&str>) -> Result<usize> {
    let found = match given {
        Some(given) => names.iter().position(|name| spelling::fold(name) == spelling::fold(given)),
        None => (names.len() <= 1).then_some(0),
    };
    found.ok_or_else(|| {
        ErrorKind::setting("--sheet", format!("must name one of the file's data sets, {}", listed(names)))
    })
}

impl Transport {
    fn first(&self) -> Result<Option<Dataset>> {
        let bytes = BufReader::with_capacity(1 << 16, self.file.rewound());
        let reader =
            XportReader::options().encoding(self.encoding).add_fallback_encoding(WINDOWS_1252).from_reader(bytes);
        reader.and_then(XportReader::next_dataset).map_err(error)
    }

    fn names(&self) -> Result<Vec<String>> {
        let (mut next, mut names) = (self.first()?, Vec::new());
        while let Some(mut dataset) = next {
            names.push(dataset.schema().dataset_name().to_owned());
            dataset.skip_to_end().map_err(error)?;
            next = dataset.next_dataset().map_err(error)?;
        }
        Ok(names)
    }

    fn dataset(&self) -> Result<Dataset> {
        let mut dataset = self.first()?.ok_or(ErrorKind::Empty)?;
        for _ in 0..self.position {
            dataset.skip_to_end().map_err(error)?;
            dataset = dataset.next_dataset().map_err(error)?.ok_or(ErrorKind::Empty)?;
        }
        Ok(dataset)
    }
}

impl Rows for Transport {
    fn chunks(&self, columns: &[usize], _: Times) -> Result<Chunks> {
        let mut dataset = guarded(FORMAT, || self.dataset())?;
        let clock = |column: usize| Clock::of_sas(dataset.schema().variables()[column].full_format());
        let wanted = Vec::from_iter(columns.iter().map(|&column| (column, clock(column))));
        Ok(row_by_row(FORMAT, columns.len(), move |columns| {
            let Some(record) = dataset.next_lazy_record().map_err(error)? else { return Ok(false) };
            for (cells, &(column, clock)) in columns.iter_mut().zip(&wanted) {
                match record.get(column).ok_or_else(|| error("a row is too short"))?.map_err(error)? {
                    XportValue::Character(text) => cells.push(Cell::Text(&text)),
                    XportValue::Number(number) => push_number(number, clock, cells),
                }
            }
            Ok(true)
        }))
    }
}
