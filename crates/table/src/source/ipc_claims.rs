//! Checks the sizes that an Arrow IPC file claims. polars allocates by them, and a failed allocation cannot be caught.

use polars_arrow::io::ipc::format::ipc::planus::ReadAsRoot;
use polars_arrow::io::ipc::format::ipc::{FooterRef, MessageHeaderRef, MessageRef, RecordBatchRef};

use super::file::SharedFile;
use super::packing::{check_rows, most_unpacked, swells};
use crate::error::Result;
use crate::{Error, ErrorKind};

pub(super) const FORMAT: &str = "Arrow IPC";

fn damaged(cause: impl std::fmt::Display) -> Error {
    ErrorKind::damaged(FORMAT, cause)
}

/// A stream's messages follow each other, and a file's footer says where its are.
pub(super) fn check(file: &SharedFile, is_stream: bool) -> Result<()> {
    if is_stream {
        let mut next = Some(0);
        while let Some(at) = next.filter(|&at| at < file.length()) {
            next = check_message(file, at)?;
        }
        return Ok(());
    }
    let end = file.length().saturating_sub(10);
    let length = u32::from_le_bytes(array_at(file, end)?);
    let footer = file.bytes_at(end.saturating_sub(length.into()), length as usize).map_err(damaged)?;
    let footer = FooterRef::read_as_root(&footer).map_err(damaged)?;
    for blocks in [footer.dictionaries(), footer.record_batches()] {
        for block in blocks.map_err(damaged)?.into_iter().flatten() {
            let at = block.offset().cast_unsigned();
            let end = at.saturating_add(block.meta_data_length() as u64).saturating_add(block.body_length() as u64);
            if check_message(file, at)? != Some(end) {
                return Err(damaged("its footer and its batches disagree"));
            }
        }
    }
    Ok(())
}

fn array_at<const N: usize>(file: &SharedFile, at: u64) -> Result<[u8; N]> {
    Ok(file.bytes_at(at, N).map_err(damaged)?.try_into().unwrap_or([0; N]))
}

/// Where the message ends. None for the mark that ends a stream.
fn check_message(file: &SharedFile, at: u64) -> Result<Option<u64>> {
    // Since Arrow 0.15 a marker comes before the length.
    let at = if array_at(file, at)? == [0xff; 4] { at + 4 } else { at };
    let length = u32::from_le_bytes(array_at(file, at)?);
    if length == 0 {
        return Ok(None);
    }
    let message = file.bytes_at(at + 4, length as usize).map_err(damaged)?;
    let message = MessageRef::read_as_root(&message).map_err(damaged)?;
    let body = at + 4 + u64::from(length);
    let end = body.saturating_add(message.body_length().map_err(damaged)?.cast_unsigned());
    let batch = match message.header().map_err(damaged)? {
        _ if end > file.length() => return Err(damaged("a batch lies outside the file")),
        Some(MessageHeaderRef::RecordBatch(batch)) => Some(batch),
        Some(MessageHeaderRef::DictionaryBatch(dictionary)) => dictionary.data().map_err(damaged)?,
        _ => None,
    };
    batch.iter().try_for_each(|batch| check_batch(file, batch, (body, end)))?;
    Ok(Some(end))
}

fn check_batch(file: &SharedFile, batch: &RecordBatchRef, (body, end): (u64, u64)) -> Result<()> {
    check_rows(batch.length().map_err(damaged)?.cast_unsigned(), file.length())?;
    let (is_packed, mut unpacked) = (batch.compression().map_err(damaged)?.is_some(), 0_u64);
    for buffer in batch.buffers().map_err(damaged)?.into_iter().flatten() {
        let (start, length) = (body.saturating_add(buffer.offset().cast_unsigned()), buffer.length().cast_unsigned());
        if start.saturating_add(length) > end {
            return Err(damaged("a column lies outside its batch"));
        }
        if is_packed && length >= 8 {
            // A packed buffer starts with its full size, or with -1 if it was left as it is.
            unpacked = unpacked.saturating_add(i64::from_le_bytes(array_at(file, start)?).max(0).cast_unsigned());
        }
    }
    if unpacked > most_unpacked(file.length()) { Err(swells()) } else { Ok(()) }
}
