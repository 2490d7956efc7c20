//! From a text file's bytes to UTF-8.

use std::borrow::Cow;
use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::file::SharedFile;
use super::packing::Packing;
use crate::error::Result;
use crate::options::named_encoding;
use crate::{Error, ErrorKind};

pub(super) const GUESSED_ENCODING: &str =
    "some text is not UTF-8 and was read as Windows-1252; if its letters look wrong, set `encoding`";

const OTHER_FORMATS: [(&[u8], &str); 12] = [
    (b"\xfd7zXZ", "compressed with xz"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"Rar!\x1a", "a RAR archive"),
    (b"%PDF-", "a PDF file"),
    (b"\xff\xfe\0\0", "UTF-32 text"),
    (b"X\n\0\0", "an R .rds file"),
    (b"RDX2\n", "an R .RData file"),
    (b"RDX3\n", "an R .RData file"),
    (b"SQLite format", "an SQLite database"),
    (b"**COMPRESSED**", "a SAS CPORT file"),
    (b"Obj\x01", "an Avro file"),
    (b"FEA1\0", "a Feather file of version 1"),
];

/// What a file is, if it starts as something other than a table that can be read.
fn other_format(head: &[u8]) -> Option<&'static str> {
    let text = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head);
    let squeezed =
        Vec::from_iter(text.iter().filter(|byte| !byte.is_ascii_whitespace()).take(16).map(u8::to_ascii_lowercase));
    let opens = |starts: &[&str]| starts.iter().any(|start| squeezed.starts_with(start.as_bytes()));
    match head {
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => Some("compressed with bzip2"),
        _ if head.get(257..262) == Some(b"ustar") => Some("a tar archive"),
        _ if opens(&["[{", "[[", "{\""]) => Some("JSON"),
        _ if opens(&["<!doctype", "<html", "<table", "<meta", "<head>", "<style", "<div", "<body"]) => {
            Some("a web page")
        }
        _ if opens(&["<?xml"]) => Some("XML"),
        _ => OTHER_FORMATS.iter().find(|(magic, _)| head.starts_with(magic)).map(|(_, found)| *found),
    }
}

/// How a text file's bytes are stored.
#[derive(Debug, Clone, Copy)]
pub(super) struct Coding {
    packing: Packing,
    /// None if neither the file nor the user says.
    encoding: Option<&'static Encoding>,
}

impl Coding {
    pub(super) fn detect(file: &SharedFile, packing: Packing, label: Option<&str>) -> Result<Coding> {
        let plain = Coding { packing, encoding: None };
        let mut head = Vec::new();
        plain.bytes(file).take(4096).read_to_end(&mut head).map_err(|error| plain.error(error))?;
        if let Some(found) = other_format(&head) {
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
        Ok(Coding { packing, encoding })
    }

    fn transcodes(self) -> bool {
        self.encoding.is_some_and(|encoding| encoding != UTF_8)
    }

    /// The file's text from its start: UTF-8 if the encoding is known, and otherwise as it is.
    pub(super) fn bytes(self, file: &SharedFile) -> Box<dyn Read + Send> {
        let bytes = self.packing.bytes(file);
        match self.transcodes() {
            true => Box::new(DecodeReaderBytesBuilder::new().encoding(self.encoding).bom_override(true).build(bytes)),
            false => bytes,
        }
    }

    /// The text, if it needs no guess at its encoding and has no fault.
    pub(super) fn valid(self, bytes: &[u8]) -> Option<&str> {
        str::from_utf8(bytes).ok().filter(|text| !self.transcodes() || !text.contains(char::REPLACEMENT_CHARACTER))
    }

    /// One cell's text, unless it is not valid. It is owned only if its encoding was guessed.
    pub(super) fn text(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        match str::from_utf8(bytes) {
            Ok(_) => self.valid(bytes).map(Cow::Borrowed),
            Err(_) if self.encoding.is_none() && looks_western(bytes) => Some(western(bytes).into()),
            Err(_) => None,
        }
    }

    pub(super) fn error(self, error: io::Error) -> Error {
        self.packing.error(error)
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
