//! One variable, and where its value lies in a case.

use std::borrow::Cow;

use super::bytes::Order;
use crate::source::statistics::clock::Clock;

/// A text of over 255 bytes is stored in segments, each with 255 of its bytes in 256.
const SEGMENT: usize = 255;

/// Its texts are in the file's encoding.
pub(super) struct Variable {
    pub(super) name: Vec<u8>,
    pub(super) label: Vec<u8>,
    /// The first of its slots.
    pub(super) slot: usize,
    /// The bytes of a text; 0 for a number.
    pub(super) width: usize,
    pub(super) clock: Option<Clock>,
    pub(super) label_set: Option<usize>,
    /// The values that it declares missing, as they are stored.
    pub(super) missing: Vec<Vec<u8>>,
    pub(super) missing_range: Option<(f64, f64)>,
}

impl Variable {
    pub(super) fn is_text(&self) -> bool {
        self.width > 0
    }

    pub(super) fn value_in<'a>(&self, case: &'a [u8]) -> Cow<'a, [u8]> {
        let rest = case.get(8 * self.slot..).unwrap_or_default();
        match self.width {
            0 => rest.get(..8).unwrap_or_default().into(),
            width @ ..=SEGMENT => rest.get(..width).unwrap_or_default().into(),
            width => {
                rest.chunks(SEGMENT + 1).flat_map(|segment| segment.iter().take(SEGMENT)).take(width).copied().collect()
            }
        }
    }

    pub(super) fn is_missing(&self, value: &[u8], order: Order) -> bool {
        if self.is_text() {
            return self.missing.iter().any(|missing| missing.trim_ascii_end() == value.trim_ascii_end());
        }
        let number = order.float(value);
        number == f64::MIN
            || self.missing.iter().any(|missing| order.float(missing) == number)
            || self.missing_range.is_some_and(|(low, high)| (low..=high).contains(&number))
    }
}
