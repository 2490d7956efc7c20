//! Weights summed over ranges of values, exactly, so that the order of adding does not matter.

use std::collections::BTreeMap;
use std::ops::{AddAssign, Bound};

use serde::{Deserialize, Serialize};

/// Before any split, a cell's values agree in their exponent and in the first 8 bits after it.
const COARSE: u64 = !0 << 44;
/// One round splits the doubtful cells into about this many in all.
const CELLS_PER_ROUND: usize = 32_768;

/// A sum in fixed point, with 60 bits after the point.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Total(i128);

impl Total {
    const ONE: f64 = (1_u64 << 60) as f64;

    /// The sum.
    pub fn value(self) -> f64 {
        self.0 as f64 / Total::ONE
    }

    /// Whether it grew too large to hold.
    pub(super) fn is_lost(self) -> bool {
        self.0 == i128::MAX
    }
}

impl AddAssign<f64> for Total {
    fn add_assign(&mut self, value: f64) {
        *self += Total((value * Total::ONE) as i128);
    }
}

impl AddAssign for Total {
    fn add_assign(&mut self, other: Total) {
        self.0 = self.0.saturating_add(other.0);
    }
}

/// Where cells have been split. Positive numbers are ordered as their bits are, so the cuts are kept as bits.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Grid(Vec<u64>);

impl Grid {
    /// A cell goes by the bits of its lower end. All that is not positive shares the cell 0.
    fn cell_of(&self, value: f64) -> u64 {
        let bits = if value >= f64::MIN_POSITIVE { value.to_bits() } else { 0 };
        let below = &self.0[..self.0.partition_point(|&cut| cut <= bits)];
        (bits & COARSE).max(below.last().copied().unwrap_or(0))
    }

    /// A grid in which each of these cells is split. None if there are none.
    pub(super) fn splitting(&self, cells: impl IntoIterator<Item = (u64, Cell)>) -> Option<Grid> {
        let mut spans: BTreeMap<u64, Cell> = BTreeMap::new();
        for (key, cell) in cells {
            spans.entry(key).and_modify(|span| span.add(cell)).or_insert(cell);
        }
        let parts = CELLS_PER_ROUND.checked_div(spans.len())?.clamp(64, 4_096) as u64;
        let mut cuts = self.0.clone();
        for Cell { least, most, .. } in spans.into_values() {
            let (least, most) = (least.to_bits(), most.to_bits());
            cuts.extend((1..=parts).map(|part| least + (most - least) * part / parts));
        }
        cuts.sort_unstable();
        cuts.dedup();
        Some(Grid(cuts))
    }
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Cell {
    pub(super) weight: Total,
    /// The weighted sum of how far the values lie above the cell's lower end, as a share of that.
    excess: Total,
    least: f64,
    pub(super) most: f64,
}

impl Cell {
    pub(super) fn is_mixed(&self) -> bool {
        self.least < self.most
    }

    fn add(&mut self, other: Cell) {
        self.weight += other.weight;
        self.excess += other.excess;
        (self.least, self.most) = (self.least.min(other.least), self.most.max(other.most));
    }
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Histogram(BTreeMap<u64, Cell>);

impl Histogram {
    pub(super) fn count(&mut self, grid: &Grid, value: f64, weight: f64) {
        let key = grid.cell_of(value);
        let (value, excess) = if key == 0 { (0.0, 0.0) } else { (value, value / f64::from_bits(key) - 1.0) };
        let mut cell = Cell { weight: Total::default(), excess: Total::default(), least: value, most: value };
        cell.weight += weight;
        cell.excess += weight * excess;
        if cell.weight != Total::default() {
            self.put(key, cell);
        }
    }

    pub(super) fn add(&mut self, other: &Histogram) {
        other.0.iter().for_each(|(&key, &cell)| self.put(key, cell));
    }

    fn put(&mut self, key: u64, cell: Cell) {
        self.0.entry(key).and_modify(|own| own.add(cell)).or_insert(cell);
    }

    /// From the least up.
    pub(super) fn cells(&self) -> impl DoubleEndedIterator<Item = (u64, Cell)> {
        self.0.iter().map(|(&key, &cell)| (key, cell))
    }

    /// Each cell's mean value and its weight.
    pub(super) fn entries(&self) -> impl Iterator<Item = (f64, f64)> {
        self.cells().map(|(key, Cell { weight, excess, least, most })| {
            let mean = f64::from_bits(key) * (1.0 + excess.value() / weight.value());
            (mean.max(least).min(most), weight.value())
        })
    }

    /// The cells at and beside a value that hold more than one value.
    pub(super) fn mixed_around(&self, value: f64) -> impl Iterator<Item = (u64, Cell)> {
        let bits = value.to_bits();
        let (below, above) = (self.0.range(..=bits).rev(), self.0.range((Bound::Excluded(bits), Bound::Unbounded)));
        below.take(2).chain(above.take(1)).map(|(&key, &cell)| (key, cell)).filter(|(_, cell)| cell.is_mixed())
    }
}
