//! Recognises a file's format and turns it into chunks of cells.

mod arrow;
mod columnar;
mod decode;
mod file;
mod guard;
mod layout;
mod parquet;
mod records;
mod stretch;
mod text;
mod workbook;

use std::io::Read;

pub(crate) use columnar::Columnar;
pub use columnar::Frames;
pub(crate) use file::SharedFile;
pub use guard::silence_caught_panics;
use text::Text;
use workbook::Workbook;

use crate::cells::{Chunks, Times};
use crate::error::Result;
use crate::values::Conventions;
use crate::{ErrorKind, ReadOptions};

pub(crate) enum Source {
    Text(Text),
    Workbook(Box<Workbook>),
    Columnar(Columnar),
}

impl Source {
    pub(crate) fn open(file: SharedFile, options: &ReadOptions) -> Result<Source> {
        let mut start = Vec::new();
        file.rewound().take(8).read_to_end(&mut start).map_err(ErrorKind::Read)?;
        Ok(match start[..] {
            // A text file's first column might be named PAR1.
            [b'P', b'A', b'R', b'1', ref rest @ ..] if !is_text(rest) => {
                Source::Columnar(Columnar::parquet(file, options)?)
            }
            [b'A', b'R', b'R', b'O', b'W', b'1', 0, 0] => Source::Columnar(Columnar::ipc(file, false, options)?),
            [0xff, 0xff, 0xff, 0xff, ..] => Source::Columnar(Columnar::ipc(file, true, options)?),
            [b'P', b'K', 3, 4, ..] => Source::Workbook(Box::new(Workbook::open(file, options)?)),
            _ => Source::Text(Text::open(file, start.starts_with(&[0x1f, 0x8b]), options)?),
        })
    }

    pub(crate) fn names(&self) -> &[String] {
        match self {
            Source::Text(text) => &text.names,
            Source::Workbook(workbook) => &workbook.names,
            Source::Columnar(columnar) => &columnar.names,
        }
    }

    pub(crate) fn chunks(&self, columns: &[usize], times: Times) -> Result<Chunks> {
        match self {
            Source::Text(text) => text.chunks(columns),
            Source::Workbook(workbook) => workbook.chunks(columns),
            Source::Columnar(columnar) => columnar.chunks(columns, times),
        }
    }

    /// What the file itself shows of how it writes numbers.
    pub(crate) fn conventions(&self) -> Conventions {
        if let Source::Text(text) = self { text.conventions.clone() } else { Conventions::default() }
    }

    /// Whether the format tells text from numbers.
    pub(crate) fn is_typed(&self) -> bool {
        !matches!(self, Source::Text(_))
    }

    /// What to try if the column names are not those expected.
    pub(crate) fn header_advice(&self) -> &'static str {
        match self {
            Source::Text(_) => "; if those are not the names, set `header-row`, `delimiter` or `encoding`",
            Source::Workbook(_) => "; if those are not the names, set `header-row` or `sheet`",
            Source::Columnar(_) => "",
        }
    }
}

fn is_text(bytes: &[u8]) -> bool {
    !bytes.is_empty() && bytes.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace())
}
