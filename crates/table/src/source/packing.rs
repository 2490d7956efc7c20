//! gzip and zstd, and the refusal of anything that swells as no table does.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use super::file::SharedFile;
use crate::{Error, ErrorKind, limits};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Packing {
    None,
    Gzip,
    Zstd,
}

impl Packing {
    /// The file's contents from their start.
    pub(super) fn bytes(self, file: &SharedFile) -> Box<dyn Read + Send> {
        let (packed, stored) = (BufReader::with_capacity(1 << 16, file.rewound()), file.counter());
        match self {
            Packing::None => Box::new(file.rewound()),
            Packing::Gzip => Box::new(Bounded::new(Members(Some(GzDecoder::new(packed))), stored)),
            Packing::Zstd => match zstd::Decoder::with_buffer(packed) {
                Ok(decoder) => Box::new(Bounded::new(decoder, stored)),
                Err(error) => Box::new(Failed(error.kind())),
            },
        }
    }

    pub(super) fn error(self, error: io::Error) -> Error {
        match self {
            Packing::None => ErrorKind::Read(error).into(),
            Packing::Gzip => unpacking_error("gzip", error),
            Packing::Zstd => unpacking_error("zstd", error),
        }
    }
}

pub(super) fn unpacking_error(format: &'static str, error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::QuotaExceeded if error.raw_os_error().is_none() => swells(),
        _ if error.raw_os_error().is_some() => ErrorKind::Read(error).into(),
        _ => ErrorKind::damaged(format, error),
    }
}

/// The most bytes that so many stored bytes may unpack to.
pub(super) fn most_unpacked(stored: u64) -> u64 {
    stored.saturating_mul(limits::SWELLING).max(limits::FREE_SWELLING_BYTES)
}

pub(super) fn swells() -> Error {
    let limit = format!("{} times its size", limits::SWELLING);
    ErrorKind::limit(
        "what the file unpacks to",
        limit,
        "if it is a real table, unpack it or save it without compression",
    )
}

/// Refuses more rows than so many bytes would hold.
pub(super) fn check_rows(rows: u64, bytes: u64) -> Result<(), Error> {
    if rows <= bytes.saturating_mul(limits::ROWS_PER_BYTE).max(limits::FREE_ROWS) {
        return Ok(());
    }
    let (what, limit) = (
        format!("the number of rows that the file claims, {rows},"),
        format!("{} for each of its bytes", limits::ROWS_PER_BYTE),
    );
    Err(ErrorKind::limit(what, limit, "if it is a real table, save it without compression"))
}

/// Fails once more has come out than the stored bytes that were read so far may unpack to.
pub(super) struct Bounded<R, S> {
    bytes: R,
    stored: S,
    unpacked: u64,
}

impl<R, S> Bounded<R, S> {
    pub(super) fn new(bytes: R, stored: S) -> Bounded<R, S> {
        Bounded { bytes, stored, unpacked: 0 }
    }
}

impl<R: Read, S: Fn() -> u64> Read for Bounded<R, S> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        self.unpacked += length as u64;
        if self.unpacked > most_unpacked((self.stored)()) {
            Err(io::ErrorKind::QuotaExceeded.into())
        } else {
            Ok(length)
        }
    }
}

/// The members of a gzip file, end to end. Tapes and some transfers pad the last with zeros.
struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.0.as_mut().filter(|_| !buffer.is_empty()) {
            let length = member.read(buffer)?;
            if length > 0 {
                return Ok(length);
            }
            let rest = member.get_mut();
            while rest.fill_buf()?.first() == Some(&0) {
                rest.consume(1);
            }
            let has_more = !rest.fill_buf()?.is_empty();
            self.0 = self.0.take().filter(|_| has_more).map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}

struct Failed(io::ErrorKind);

impl Read for Failed {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(self.0.into())
    }
}
