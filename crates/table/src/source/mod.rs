//! Recognises a file's format and turns it into chunks of cells.

mod archive;
mod arrow;
mod columnar;
mod decode;
mod file;
mod format;
mod guard;
mod ipc_claims;
mod layout;
mod packing;
mod parquet;
mod parquet_frames;
mod records;
mod sample;
mod statistics;
mod stretch;
mod text;
mod typed;
mod workbook;

use std::io::Read;

pub(crate) use self::columnar::Columnar;
pub use self::columnar::Frames;
pub(crate) use self::file::SharedFile;
pub(crate) use self::format::{Heading, Source};
pub use self::guard::silence_caught_panics;
use self::packing::Packing;
pub(crate) use self::parquet::open_folder;
use self::workbook::Kind;
use crate::error::Result;
use crate::{ErrorKind, ReadOptions};

/// A file is unpacked at most this many times, as a zip archive that holds a gzipped table is.
const MOST_LAYERS: usize = 2;

/// What a file's first bytes say that it is.
#[derive(Clone, Copy, PartialEq)]
enum Signature {
    Packed(Packing),
    Zip,
    Parquet,
    Arrow { is_stream: bool },
    OldExcel,
    Stata,
    Spss,
    SpssPortable,
    Sas,
    SasTransport,
    Text,
}

impl Signature {
    fn of(bytes: impl Read) -> std::io::Result<Signature> {
        let mut start = Vec::new();
        bytes.take(512).read_to_end(&mut start)?;
        let is_text =
            |bytes: &[u8]| bytes.iter().take(4).all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
        Ok(match start[..] {
            [0x1f, 0x8b, ..] => Signature::Packed(Packing::Gzip),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Signature::Packed(Packing::Zstd),
            [b'P', b'K', 3, 4, ..] => Signature::Zip,
            // A text file's first column might be named PAR1.
            [b'P', b'A', b'R', b'1' | b'E', ref rest @ ..] if rest.is_empty() || !is_text(rest) => Signature::Parquet,
            [b'A', b'R', b'R', b'O', b'W', b'1', 0, 0, ..] => Signature::Arrow { is_stream: false },
            [0xff, 0xff, 0xff, 0xff, ..] => Signature::Arrow { is_stream: true },
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Signature::OldExcel,
            // Before Stata 13 a file starts with its release and its byte order.
            [102..=115, 0..=2, 1, 0, ..] => Signature::Stata,
            _ if start.starts_with(b"<stata_dta>") => Signature::Stata,
            [b'$', b'F', b'L', b'2' | b'3', ..] => Signature::Spss,
            _ if start.get(12..20) == Some(b"\xc2\xea\x81\x60\xb3\x14\x11\xcf") => Signature::Sas,
            _ if start.starts_with(b"HEADER RECORD*******LIB") => Signature::SasTransport,
            _ if is_portable(&start) => Signature::SpssPortable,
            _ => Signature::Text,
        })
    }
}

/// The tag follows 456 characters, which are broken into lines.
fn is_portable(start: &[u8]) -> bool {
    start.iter().filter(|byte| !b"\r\n".contains(byte)).skip(456).take(8).eq(b"SPSSPORT")
}

pub(crate) fn open(mut file: SharedFile, options: &ReadOptions) -> Result<Source> {
    for _ in 0..=MOST_LAYERS {
        file = match Signature::of(file.rewound()).map_err(ErrorKind::Read)? {
            Signature::Packed(packing) => {
                match Signature::of(packing.bytes(&file)).map_err(|error| packing.error(error))? {
                    // Text is unpacked as it is read. The other formats are not read in order.
                    Signature::Text => return text::open(file, packing, options),
                    _ => SharedFile::copy_of(packing.bytes(&file)).map_err(|error| packing.error(error))?,
                }
            }
            Signature::Zip => match archive::open(file)? {
                archive::Contents::Xlsx(file) => return workbook::open(file, Kind::Xlsx, options),
                archive::Contents::Ods(file) => return workbook::open(file, Kind::Ods, options),
                archive::Contents::Other(file) => file,
            },
            Signature::Parquet => return parquet::open(file, options),
            Signature::Arrow { is_stream } => return Ok(Columnar::ipc(file, is_stream, options)?.into()),
            Signature::OldExcel => return workbook::open(file, Kind::Xls, options),
            Signature::Stata => return statistics::stata::open(file, options),
            Signature::Spss => return statistics::spss::open(file, options),
            Signature::SpssPortable => {
                let problem = "this is an SPSS portable file, which cannot be read here; save it as .sav or as CSV";
                return Err(ErrorKind::Layout(problem.to_owned()).into());
            }
            Signature::Sas => return statistics::sas::open(file, options),
            Signature::SasTransport => return statistics::transport::open(file, options),
            Signature::Text => return text::open(file, Packing::None, options),
        };
    }
    Err(ErrorKind::limit("the number of archives within archives", MOST_LAYERS, "unpack the table first"))
}
