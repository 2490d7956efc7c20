//! Checks the lengths that a file claims. The decoder allocates by them, and a failed allocation cannot be caught.

use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use dta::stata::dta::byte_order::ByteOrder;
use dta::stata::dta::header::Header;
use dta::stata::dta::release::Release;

use crate::error::Result;
use crate::source::file::SharedFile;
use crate::{Error, ErrorKind};

pub(super) const FORMAT: &str = "Stata";

/// The bytes that the decoder reads, with its position in plain view.
pub(super) struct Watched {
    bytes: BufReader<SharedFile>,
    position: Arc<AtomicU64>,
}

impl Watched {
    pub(super) fn new(file: &SharedFile) -> (Watched, Arc<AtomicU64>) {
        let position = Arc::<AtomicU64>::default();
        (Watched { bytes: BufReader::with_capacity(1 << 16, file.rewound()), position: position.clone() }, position)
    }
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.bytes.read(buffer).inspect(|&length| _ = self.position.fetch_add(length as u64, Ordering::Relaxed))
    }
}

impl Seek for Watched {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to).inspect(|&position| self.position.store(position, Ordering::Relaxed))
    }
}

/// Looks at what lies ahead of the decoder. Anything but a length that is too great is left for it to refuse.
pub(super) struct Claims {
    pub(super) file: SharedFile,
    pub(super) position: Arc<AtomicU64>,
    pub(super) header: Header,
}

fn too_long() -> Error {
    ErrorKind::damaged(FORMAT, "a part of it claims more bytes than there are")
}

impl Claims {
    /// Each variable takes over ten bytes to describe.
    pub(super) fn check_variables(&self) -> Result<()> {
        if u64::from(self.header.variable_count()) > self.file.length() / 10 { Err(too_long()) } else { Ok(()) }
    }

    /// Before Stata 13, the rows follow fields that each have a kind and a length, up to one of kind 0.
    pub(super) fn check_expansion_fields(&self) -> Result<()> {
        if self.header.release().is_xml_like() || self.header.release() < Release::V110 {
            return Ok(());
        }
        let mut at = self.past(&[]);
        while self.file.bytes_at(at, 1).is_ok_and(|kind| kind != [0]) {
            at += 5 + self.length_at(at + 1)?;
        }
        Ok(())
    }

    pub(super) fn check_next_labels(&self) -> Result<()> {
        let at = self.past(&["<value_labels>"]);
        match self.header.release() {
            release if release.is_xml_like() && self.has("<lbl>", at) => self.length_at(at + 5).map(drop),
            release if !release.is_xml_like() && release >= Release::V108 => self.length_at(at).map(drop),
            _ => Ok(()),
        }
    }

    pub(super) fn check_next_long_string(&self) -> Result<()> {
        // Its tag, its variable, its observation and its kind come first.
        let (at, before) = (self.past(&["<strls>"]), if self.header.release() >= Release::V118 { 16 } else { 12 });
        if self.has("GSO", at) { self.length_at(at + before).map(drop) } else { Ok(()) }
    }

    fn has(&self, tag: &str, at: u64) -> bool {
        self.file.bytes_at(at, tag.len()).is_ok_and(|found| found == tag.as_bytes())
    }

    /// The decoder's position, after those of the tags that come next.
    fn past(&self, tags: &[&str]) -> u64 {
        let skip = |at: u64, tag: &&str| if self.has(tag, at) { at + tag.len() as u64 } else { at };
        tags.iter().fold(self.position.load(Ordering::Relaxed), skip)
    }

    /// 0 at the file's end.
    fn length_at(&self, at: u64) -> Result<u64> {
        let Ok(Ok(bytes)) = self.file.bytes_at(at, 4).map(<[u8; 4]>::try_from) else { return Ok(0) };
        let is_big = self.header.byte_order() == ByteOrder::BigEndian;
        let length = u64::from(if is_big { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) });
        if at + length > self.file.length() { Err(too_long()) } else { Ok(length) }
    }
}
