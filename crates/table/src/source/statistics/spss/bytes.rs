//! Numbers in a file's byte order, and lengths that are not taken on trust.

use std::io::{self, Read};

#[derive(Debug, Clone, Copy)]
pub(super) struct Order {
    pub(super) is_big: bool,
}

impl Order {
    /// NaN unless there are 8 bytes.
    pub(super) fn float(self, bytes: &[u8]) -> f64 {
        bytes.try_into().map_or(f64::NAN, if self.is_big { f64::from_be_bytes } else { f64::from_le_bytes })
    }

    pub(super) fn bytes_of(self, float: f64) -> [u8; 8] {
        if self.is_big { float.to_be_bytes() } else { float.to_le_bytes() }
    }
}

pub(super) fn invalid(problem: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, problem)
}

pub(super) struct Fields<R> {
    pub(super) reader: R,
    pub(super) order: Order,
}

impl<R: Read> Fields<R> {
    pub(super) fn array<const N: usize>(&mut self) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        self.reader.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    pub(super) fn integer(&mut self) -> io::Result<i32> {
        self.array().map(if self.order.is_big { i32::from_be_bytes } else { i32::from_le_bytes })
    }

    pub(super) fn count(&mut self) -> io::Result<usize> {
        self.integer()?.try_into().map_err(|_| invalid("a count is negative"))
    }

    pub(super) fn offset(&mut self) -> io::Result<u64> {
        self.array().map(if self.order.is_big { u64::from_be_bytes } else { u64::from_le_bytes })
    }

    /// Memory grows only as the bytes come.
    pub(super) fn bytes(&mut self, length: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.reader.by_ref().take(length as u64).read_to_end(&mut bytes)?;
        if bytes.len() == length { Ok(bytes) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }

    /// Bytes that follow their length.
    pub(super) fn counted(&mut self) -> io::Result<Vec<u8>> {
        let length = self.count()?;
        self.bytes(length)
    }

    /// `length` bytes of a field that, with the `before` bytes ahead of them, is padded to a multiple of `unit`.
    pub(super) fn padded(&mut self, length: usize, before: usize, unit: usize) -> io::Result<Vec<u8>> {
        let mut bytes = self.bytes((before + length).next_multiple_of(unit) - before)?;
        bytes.truncate(length);
        Ok(bytes)
    }
}
