//! The header, and the records that describe the variables.

use std::io::{self, BufReader, Seek};

use encoding_rs::{Encoding, WINDOWS_1252};

use super::bytes::{Fields, Order, invalid};
use super::variable::Variable;
use crate::source::file::SharedFile;
use crate::source::statistics::clock::Clock;

/// The print formats that show a date.
const DATE_FORMATS: [i32; 10] = [20, 22, 23, 24, 28, 29, 30, 38, 39, 41];

type Records = Fields<BufReader<SharedFile>>;

/// Stored values, each with its label.
pub(super) type LabelSet = Vec<(Vec<u8>, Vec<u8>)>;

/// A record that later releases added: its subtype, and its bytes.
pub(super) type Extension = (i32, Vec<u8>);

pub(super) struct Dictionary {
    pub(super) order: Order,
    /// 0 for none, 1 for bytecodes, 2 for bytecodes in zlib blocks.
    pub(super) compression: i32,
    /// What is added to a small integer to make its bytecode.
    pub(super) bias: f64,
    pub(super) cases: Option<u64>,
    /// The slots in a case.
    pub(super) slots: usize,
    /// The slot of the variable that weights the cases, counted from 1, or else 0.
    pub(super) weight: usize,
    /// Where the cases start.
    pub(super) start: u64,
    pub(super) encoding: &'static Encoding,
    pub(super) variables: Vec<Variable>,
    pub(super) label_sets: Vec<LabelSet>,
}

impl Dictionary {
    pub(super) fn read(file: &SharedFile) -> io::Result<(Dictionary, Vec<Extension>)> {
        let mut records = Fields { reader: BufReader::new(file.rewound()), order: Order { is_big: false } };
        let (mut dictionary, mut extensions) = (Dictionary::from_header(&mut records)?, Vec::new());
        loop {
            match records.integer()? {
                2 => dictionary.read_variable(&mut records)?,
                3 => dictionary.read_labels(&mut records)?,
                6 => {
                    let lines = records.count()?;
                    records.bytes(lines.saturating_mul(80))?;
                }
                7 => {
                    let (subtype, size, count) = (records.integer()?, records.count()?, records.count()?);
                    extensions.push((subtype, records.bytes(size.saturating_mul(count))?));
                }
                999 => break,
                _ => return Err(invalid("its dictionary has a record of no known kind")),
            }
        }
        records.integer()?;
        dictionary.start = records.reader.stream_position()?;
        Ok((dictionary, extensions))
    }

    fn from_header(records: &mut Records) -> io::Result<Dictionary> {
        let _product = records.array::<64>()?;
        // The layout code is 2 or 3, which shows the byte order.
        records.order.is_big = records.array::<4>()?[0] == 0;
        let (_slots, compression, weight, cases) =
            (records.integer()?, records.integer()?, records.integer()?, records.integer()?);
        let bias = records.order.float(&records.array::<8>()?);
        let _date_and_label = records.array::<84>()?;
        Ok(Dictionary {
            order: records.order,
            compression,
            bias,
            cases: cases.try_into().ok(),
            slots: 0,
            weight: weight.try_into().unwrap_or(0),
            start: 0,
            encoding: WINDOWS_1252,
            variables: Vec::new(),
            label_sets: Vec::new(),
        })
    }

    /// Each slot has a record. One with a negative width continues the text before it.
    fn read_variable(&mut self, records: &mut Records) -> io::Result<()> {
        let (width, has_label, missing_count) = (records.integer()?, records.integer()? != 0, records.integer()?);
        let (print_format, _write_format, name) = (records.integer()?, records.integer()?, records.array::<8>()?);
        let length = if has_label { records.count()? } else { 0 };
        let label = records.padded(length, 0, 4)?;
        if width > 255 || ![-3, -2, 0, 1, 2, 3].contains(&missing_count) {
            return Err(invalid("a variable's record is not valid"));
        }
        // A negative count says that the first two values are the ends of a range.
        let mut missing = (0..missing_count.abs()).map(|_| records.bytes(8)).collect::<io::Result<Vec<_>>>()?;
        let missing_range =
            (missing_count < 0).then(|| (self.order.float(&missing.remove(0)), self.order.float(&missing.remove(0))));
        if let Ok(width) = usize::try_from(width) {
            let clock = DATE_FORMATS.contains(&(print_format >> 16 & 0xff)).then_some(Clock::SECONDS_FROM_1582);
            let name = name.trim_ascii_end().to_vec();
            self.variables.push(Variable {
                name,
                label,
                slot: self.slots,
                width,
                clock,
                label_set: None,
                missing,
                missing_range,
            });
        }
        self.slots += 1;
        Ok(())
    }

    /// A set of labels, and then a record of the slots that have it, counted from 1.
    fn read_labels(&mut self, records: &mut Records) -> io::Result<()> {
        let mut set = Vec::new();
        for _ in 0..records.count()? {
            let (value, [length]) = (records.bytes(8)?, records.array()?);
            set.push((value, records.padded(length.into(), 1, 8)?));
        }
        if records.integer()? != 4 {
            return Err(invalid("some labels belong to no variable"));
        }
        for _ in 0..records.count()? {
            let slot = records.count()?;
            if let Ok(at) = self.variables.binary_search_by_key(&slot, |variable| variable.slot + 1) {
                self.variables[at].label_set = Some(self.label_sets.len());
            }
        }
        self.label_sets.push(set);
        Ok(())
    }
}
