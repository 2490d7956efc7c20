//! The records that later releases added: the encoding, long names, and long texts with their labels.

use std::collections::HashMap;
use std::io;

use encoding_rs::Encoding;

use super::bytes::Fields;
use super::dictionary::{Dictionary, Extension};

const MACHINE: i32 = 3;
const LONG_NAMES: i32 = 13;
const LONG_TEXTS: i32 = 14;
const ENCODING: i32 = 20;
const LABELS_OF_TEXTS: i32 = 21;
const MISSING_TEXTS: i32 = 22;

/// Each step needs the names as the steps before it leave them.
pub(super) fn apply(extensions: &[Extension], dictionary: &mut Dictionary) -> io::Result<()> {
    let bytes_of =
        |subtype: i32| extensions.iter().find(|(own, _)| *own == subtype).map_or(&[][..], |(_, bytes)| bytes);
    let order = dictionary.order;
    let code_page = Fields { reader: bytes_of(MACHINE).get(28..).unwrap_or_default(), order }.integer().ok();
    let by_number = code_page.and_then(|number| codepage::to_encoding(number.try_into().ok()?));
    dictionary.encoding =
        Encoding::for_label_no_replacement(bytes_of(ENCODING)).or(by_number).unwrap_or(dictionary.encoding);

    join_segments(&pairs(bytes_of(LONG_TEXTS)), dictionary);
    let long_names = pairs(bytes_of(LONG_NAMES));
    for variable in &mut dictionary.variables {
        if let Some(name) = long_names.get(&variable.name.to_ascii_uppercase()) {
            variable.name = name.to_vec();
        }
    }
    let positions =
        HashMap::from_iter(dictionary.variables.iter().map(|variable| variable.name.to_ascii_uppercase()).zip(0..));
    read_labels(Fields { reader: bytes_of(LABELS_OF_TEXTS), order }, &positions, dictionary)?;
    read_missing(Fields { reader: bytes_of(MISSING_TEXTS), order }, &positions, dictionary)
}

/// From `NAME=value`, between tabs.
fn pairs(bytes: &[u8]) -> HashMap<Vec<u8>, &[u8]> {
    let pairs = bytes.split(|&byte| byte == b'\t' || byte == 0).filter_map(|pair| {
        let (name, value) = pair.split_at(pair.iter().position(|&byte| byte == b'=')?);
        Some((name.to_ascii_uppercase(), &value[1..]))
    });
    pairs.collect()
}

/// A long text is described as one variable for each 252 of its bytes.
fn join_segments(widths: &HashMap<Vec<u8>, &[u8]>, dictionary: &mut Dictionary) {
    let mut further = 0_usize;
    dictionary.variables.retain_mut(|variable| {
        if further > 0 {
            further -= 1;
            return false;
        }
        let width = widths
            .get(&variable.name.to_ascii_uppercase())
            .and_then(|text| str::from_utf8(text).ok()?.parse::<u16>().ok());
        if let Some(width) = width.filter(|&width| width > 255) {
            (variable.width, further) = (width.into(), usize::from(width).div_ceil(252) - 1);
        }
        true
    });
}

fn read_labels(
    mut fields: Fields<&[u8]>,
    positions: &HashMap<Vec<u8>, usize>,
    dictionary: &mut Dictionary,
) -> io::Result<()> {
    while !fields.reader.is_empty() {
        let (name, _width, count) = (fields.counted()?, fields.integer()?, fields.count()?);
        let set = (0..count).map(|_| Ok((fields.counted()?, fields.counted()?))).collect::<io::Result<_>>()?;
        if let Some(&at) = positions.get(&name.to_ascii_uppercase()) {
            dictionary.variables[at].label_set = Some(dictionary.label_sets.len());
            dictionary.label_sets.push(set);
        }
    }
    Ok(())
}

fn read_missing(
    mut fields: Fields<&[u8]>,
    positions: &HashMap<Vec<u8>, usize>,
    dictionary: &mut Dictionary,
) -> io::Result<()> {
    while !fields.reader.is_empty() {
        let (name, [count], length) = (fields.counted()?, fields.array()?, fields.count()?);
        let mut values = Vec::new();
        for at in 0..count {
            // Old releases of PSPP repeat the length before each value.
            if at > 0 && (Fields { ..fields }).count().is_ok_and(|repeated| repeated == length) {
                fields.integer()?;
            }
            values.push(fields.bytes(length)?);
        }
        if let Some(&at) = positions.get(&name.to_ascii_uppercase()) {
            dictionary.variables[at].missing = values;
        }
    }
    Ok(())
}
