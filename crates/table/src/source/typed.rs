//! Decimals, dates and bytes of the binary formats, as the cells that a text file would hold.

use chrono::DateTime;

use crate::cells::{Cell, Cells, Flaw};

pub(super) const SECONDS_IN_A_DAY: i64 = 86_400;

/// An integer that counts units of 10^-scale, read as the same digits would be.
pub(super) fn push_decimal(units: i128, scale: u32, cells: &mut Cells) {
    match (i64::try_from(units), 10_u64.checked_pow(scale)) {
        (Ok(integer), Some(1)) => cells.push(Cell::Integer(integer)),
        (Err(_), Some(1)) => cells.push(Cell::Text(&units.to_string())),
        // Both are exact as f64, so the quotient is correctly rounded.
        (Ok(units), Some(unit)) if units.unsigned_abs() < 1 << 53 => {
            cells.push(Cell::Number(units as f64 / unit as f64))
        }
        _ => cells.push(format!("{units}e-{scale}").parse().map_or(Cell::Flawed(Flaw::Type), Cell::Number)),
    }
}

/// Seconds since 1970, in UTC.
pub(super) fn push_moment(seconds: i64, cells: &mut Cells) {
    let text = DateTime::from_timestamp(seconds, 0).map(|moment| moment.naive_utc().to_string());
    let text = text.as_deref().map(|text| text.strip_suffix(" 00:00:00").unwrap_or(text));
    cells.push(text.map_or(Cell::Flawed(Flaw::Type), Cell::Text));
}

pub(super) fn push_uuid(bytes: &[u8; 16], cells: &mut Cells) {
    let hex: String = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
    cells.push(Cell::Text(&[0..8, 8..12, 12..16, 16..20, 20..32].map(|part| &hex[part]).join("-")));
}

/// Some writers do not mark their text as text.
pub(super) fn as_text(bytes: &[u8]) -> Cell<'_> {
    str::from_utf8(bytes).map_or(Cell::Flawed(Flaw::Type), Cell::Text)
}
