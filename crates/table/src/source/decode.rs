//! From a text file's bytes to UTF-8.

use std::borrow::Cow;
use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::read::MultiGzDecoder;

use super::file::SharedFile;
use crate::error::Result;
use crate::options::named_encoding;
use crate::{Error, ErrorKind};

const OTHER_FORMATS: [(&[u8], &str); 14] = [
    (b"\xd0\xcf\x11\xe0", "an old .xls or a password-protected workbook"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
    (b"BZh91AY&SY", "compressed with bzip2"),
    (b"\xfd7zXZ", "compressed with xz"),
    (b"\x1f\x8b", "gzipped twice"),
    (b"PAR1\x15", "a gzipped Parquet file"),
    (b"PK\x03\x04", "a gzipped workbook or archive"),
    (b"<stata_dta>", "a Stata file"),
    (b"$FL2", "an SPSS file"),
    (b"%PDF-", "a PDF file"),
    (b"<?xml", "XML"),
    (b"<!DOCTYPE", "a web page"),
    (b"<html", "a web page"),
    (b"\xff\xfe\0\0", "UTF-32 text"),
];

/// How a text file's bytes are stored.
#[derive(Debug, Clone, Copy)]
pub(super) struct Coding {
    gzip: bool,
    /// None if neither the file nor the user says.
    encoding: Option<&'static Encoding>,
}

impl Coding {
    pub(super) fn detect(file: &SharedFile, gzip: bool, label: Option<&str>) -> Result<Coding> {
        let plain = Coding { gzip, encoding: None };
        let mut head = Vec::new();
        plain.bytes(file).take(4096).read_to_end(&mut head).map_err(|error| plain.error(error))?;
        if let Some((_, found)) = OTHER_FORMATS.iter().find(|(magic, _)| head.starts_with(magic)) {
            return Err(ErrorKind::Format { found }.into());
        }
        let marked = Encoding::for_bom(&head).map(|(encoding, _)| encoding).or_else(|| unmarked_utf16(&head));
        let given = label.map(named_encoding).transpose()?;
        let is_utf16 = |encoding| encoding == UTF_16LE || encoding == UTF_16BE;
        if let Some((marked, given)) = marked.zip(given)
            && marked != given
            && !(is_utf16(marked) && is_utf16(given))
        {
            let problem =
                format!("says {}, but the file marks itself as {}; leave it out", given.name(), marked.name());
            return Err(ErrorKind::setting("--encoding", problem));
        }
        let encoding = marked.or(given);
        let is_control = |byte: &&u8| matches!(byte, 1..=8 | 14..=26);
        let first_line = head.split(|&byte| byte == b'\n').next().unwrap_or_default();
        let binary = first_line.iter().filter(|&&byte| byte == 0).count() * 2 > first_line.len()
            || head.iter().filter(is_control).count() * 20 > head.len();
        if binary && !encoding.is_some_and(is_utf16) {
            return Err(ErrorKind::Format { found: "not a table in a known format" }.into());
        }
        Ok(Coding { gzip, encoding })
    }

    fn transcodes(self) -> bool {
        self.encoding.is_some_and(|encoding| encoding != UTF_8)
    }

    /// The file's text from its start: UTF-8 if the encoding is known, and otherwise as it is.
    pub(super) fn bytes(self, file: &SharedFile) -> Box<dyn Read + Send> {
        let file = file.rewound();
        let bytes: Box<dyn Read + Send> = if self.gzip { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
        match self.transcodes() {
            true => Box::new(DecodeReaderBytesBuilder::new().encoding(self.encoding).bom_override(true).build(bytes)),
            false => bytes,
        }
    }

    /// One cell's text, unless it is not valid. It is owned only if its encoding was guessed.
    pub(super) fn text(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        match str::from_utf8(bytes) {
            Ok(text) => (!self.transcodes() || !text.contains(char::REPLACEMENT_CHARACTER)).then_some(text.into()),
            Err(_) if self.encoding.is_none() && looks_western(bytes) => Some(western(bytes).into()),
            Err(_) => None,
        }
    }

    pub(super) fn error(self, error: io::Error) -> Error {
        if self.gzip && error.raw_os_error().is_none() {
            ErrorKind::damaged("gzip", error)
        } else {
            ErrorKind::Read(error).into()
        }
    }
}

/// In UTF-16, digits and separators have a zero in every other byte.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let zeros = |offset| head.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let mostly = |side: usize| zeros(side) * 4 > head.len() && zeros(1 - side) * 50 < zeros(side);
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|(side, _)| mostly(*side)).map(|(_, encoding)| encoding)
}

/// Reads the bytes that are not UTF-8 as Windows-1252. A file edited on two systems can hold both.
pub(super) fn western(bytes: &[u8]) -> String {
    let parts = bytes.utf8_chunks();
    parts.flat_map(|part| [part.valid().into(), WINDOWS_1252.decode_without_bom_handling(part.invalid()).0]).collect()
}

/// Western text has accents scattered among ASCII. Other scripts have runs of high bytes.
fn looks_western(bytes: &[u8]) -> bool {
    let high = bytes.iter().filter(|byte| !byte.is_ascii()).count();
    let plain = bytes.iter().filter(|byte| byte.is_ascii_alphanumeric()).count();
    high <= 2 * plain && !bytes.windows(4).any(|run| run.iter().all(|byte| !byte.is_ascii()))
}
