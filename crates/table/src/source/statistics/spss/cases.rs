//! The cases, stored plainly, as bytecodes, or as bytecodes in zlib blocks.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::ZlibDecoder;

use super::bytes::{Fields, Order, invalid};
use super::dictionary::Dictionary;
use crate::source::file::SharedFile;
use crate::source::packing::Bounded;

/// The bytecodes that are not a small integer.
const PADDING: u8 = 0;
const END: u8 = 252;
const STORED: u8 = 253;
const SPACES: u8 = 254;
const MISSING: u8 = 255;

pub(super) struct Cases {
    bytes: BufReader<Box<dyn Read + Send>>,
    /// The rest of a block of eight bytecodes, last first. None if the slots are stored plainly.
    codes: Option<Vec<u8>>,
    order: Order,
    bias: f64,
    left: Option<u64>,
    case: Vec<[u8; 8]>,
}

impl Cases {
    pub(super) fn new(file: &SharedFile, dictionary: &Dictionary) -> io::Result<Cases> {
        let Dictionary { order, compression, bias, cases, slots, start, .. } = *dictionary;
        let bytes: Box<dyn Read + Send> = match compression {
            0 | 1 => Box::new(file.at(start)),
            2 => {
                let mut header = Fields { reader: BufReader::new(file.at(start)), order };
                let (_own, trailer, _length) = (header.offset()?, header.offset()?, header.offset()?);
                let blocks = header.reader.take(trailer.saturating_sub(start + 24));
                Box::new(Bounded::new(Blocks(Some(ZlibDecoder::new(blocks))), file.counter()))
            }
            _ => return Err(invalid("its compression is of no known kind")),
        };
        let codes = (compression != 0).then(Vec::new);
        Ok(Cases {
            bytes: BufReader::with_capacity(1 << 16, bytes),
            codes,
            order,
            bias,
            left: cases,
            case: vec![[0; 8]; slots],
        })
    }

    /// The next case's bytes, if there is one.
    pub(super) fn advance(&mut self) -> io::Result<Option<&[u8]>> {
        if self.left == Some(0) {
            // Some writers pad the end, but never with a whole case of values.
            let mut slots = Vec::new();
            while slots.len() < self.case.len()
                && let Ok(Some(slot)) = self.slot()
            {
                slots.push(slot);
            }
            let has_more = slots.len() == self.case.len() && slots.iter().any(|slot| *slot != [0; 8]);
            return if has_more { Err(invalid("it holds more cases than it says")) } else { Ok(None) };
        }
        if self.case.is_empty() {
            return Ok(None);
        }
        for at in 0..self.case.len() {
            match self.slot()? {
                Some(slot) => self.case[at] = slot,
                None if at == 0 && self.left.is_none() => return Ok(None),
                None => return Err(invalid("it ends before its last case")),
            }
        }
        self.left = self.left.map(|left| left - 1);
        Ok(Some(self.case.as_flattened()))
    }

    fn slot(&mut self) -> io::Result<Option<[u8; 8]>> {
        let Some(codes) = &mut self.codes else { return eight(&mut self.bytes) };
        loop {
            return Ok(Some(match codes.pop() {
                None => {
                    let Some(block) = eight(&mut self.bytes)? else { return Ok(None) };
                    codes.extend(block.iter().rev());
                    continue;
                }
                Some(PADDING) => continue,
                Some(END) => return Ok(None),
                Some(STORED) => eight(&mut self.bytes)?.ok_or(io::ErrorKind::UnexpectedEof)?,
                Some(SPACES) => [b' '; 8],
                Some(MISSING) => self.order.bytes_of(f64::MIN),
                Some(code) => self.order.bytes_of(f64::from(code) - self.bias),
            }));
        }
    }
}

/// None at the end.
fn eight(bytes: &mut impl BufRead) -> io::Result<Option<[u8; 8]>> {
    if bytes.fill_buf()?.is_empty() {
        return Ok(None);
    }
    let mut slot = [0; 8];
    bytes.read_exact(&mut slot)?;
    Ok(Some(slot))
}

/// zlib streams, end to end.
struct Blocks<R>(Option<ZlibDecoder<R>>);

impl<R: BufRead> Read for Blocks<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(block) = &mut self.0 {
            let length = block.read(buffer)?;
            if length > 0 || buffer.is_empty() || block.get_mut().fill_buf()?.is_empty() {
                return Ok(length);
            }
            self.0 = self.0.take().map(|ended| ZlibDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}
