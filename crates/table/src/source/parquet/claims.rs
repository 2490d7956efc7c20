//! Checks the sizes that a file claims. The decoder allocates by them, and a failed allocation cannot be caught.

use std::io::BufReader;

use bytes::Bytes;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::reader::{ChunkReader, Length};

use crate::source::file::SharedFile;
use crate::source::packing;

/// A file that gives no page header which claims too much.
pub(super) struct CheckedFile(pub(super) SharedFile);

impl Length for CheckedFile {
    fn len(&self) -> u64 {
        self.0.length()
    }
}

impl ChunkReader for CheckedFile {
    type T = BufReader<SharedFile>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        let header = self.0.bytes_at(start, self.len().saturating_sub(start).min(18) as usize)?;
        if page_sizes(&header)
            .is_some_and(|(unpacked, stored)| unpacked > packing::most_unpacked(stored.min(self.len())))
        {
            return Err(ParquetError::External(Box::new(packing::swells())));
        }
        Ok(BufReader::new(self.0.at(start)))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        Ok(self.0.bytes_at(start, length)?.into())
    }
}

/// A page header opens with its kind and its two sizes, each as the byte 0x15 and a zigzag varint.
fn page_sizes(header: &[u8]) -> Option<(u64, u64)> {
    let mut bytes = header.iter();
    let mut field = || {
        bytes.next().filter(|&&mark| mark == 0x15)?;
        let mut value = 0;
        for (&byte, shift) in bytes.by_ref().zip([0, 7, 14, 21, 28]) {
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value / 2);
            }
        }
        None
    };
    field()?;
    field().zip(field())
}

/// Pages whose dictionary has no more values than its bytes could hold.
pub(super) struct CheckedPages<R>(pub(super) R);

impl<R: PageReader> PageReader for CheckedPages<R> {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        match self.0.get_next_page()? {
            Some(Page::DictionaryPage { buf, num_values, .. }) if num_values as usize > buf.len() + 2 => {
                Err(ParquetError::General("a dictionary claims more values than it holds".to_owned()))
            }
            page => Ok(page),
        }
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.0.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.0.skip_next_page()
    }
}

impl<R: PageReader> Iterator for CheckedPages<R> {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.get_next_page().transpose()
    }
}
