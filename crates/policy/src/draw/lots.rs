//! Lots from a stream's raw bits.
//!
//! A saved policy must draw the same people in every release, and `rand` is free to change how it shuffles.
//! So these steps are ours, and must never change.

use rand::Rng;

/// A number from 0 up to, but not including, 1.
pub(crate) fn fraction(stream: &mut impl Rng) -> f64 {
    (stream.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
}

/// The one of these chances, laid end to end, in which a lot falls.
pub(crate) fn pick(mut chances: impl Iterator<Item = f64>, lot: f64) -> Option<usize> {
    let mut reached = 0.0;
    chances.position(|chance| {
        reached += chance;
        lot < reached
    })
}

/// Fisher and Yates's shuffle, from the front: each item swaps with one at or before it.
pub(crate) fn shuffle<T>(items: &mut [T], stream: &mut impl Rng) {
    let mut next = 1;
    while next < items.len() {
        // One lot serves as many items as fit in 32 bits. Its digits, in a base that rises by one, are their partners.
        let (mut outcomes, mut end) = (next as u64 + 1, next + 1);
        while outcomes.saturating_mul(end as u64 + 1) <= u64::from(u32::MAX) {
            end += 1;
            outcomes *= end as u64;
        }
        let mut lot = below(outcomes, stream) as usize;
        for item in next..end.min(items.len()) {
            items.swap(item, lot % (item + 1));
            lot /= item + 1;
        }
        next = end;
    }
}

/// A whole number below `bound`, by Canon's method: the whole part of `bound` times a random binary fraction,
/// whose second 32 bits are drawn only if they could change it.
fn below(bound: u64, stream: &mut impl Rng) -> u64 {
    const ONE: u64 = 1 << 32;
    let mut product = u64::from(stream.next_u32()) * bound;
    if product % ONE + bound > ONE {
        product += u64::from(stream.next_u32()) * bound / ONE;
    }
    product / ONE
}
