//! The tree engine that boosting and the forest share: greedy splits on histograms of gradients.

use rand::Rng;
use rand::seq::SliceRandom;

use crate::Features;
use crate::bins::Bins;
use crate::tree::{MOST_LEAVES, Split, Test};

/// A sum of gradients and a sum of curvatures. Their ratio is the best constant step.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sums {
    pub(crate) gradient: f64,
    pub(crate) curvature: f64,
}

impl std::ops::Add for Sums {
    type Output = Sums;
    fn add(self, other: Sums) -> Sums {
        Sums { gradient: self.gradient + other.gradient, curvature: self.curvature + other.curvature }
    }
}

impl std::ops::Sub for Sums {
    type Output = Sums;
    fn sub(self, other: Sums) -> Sums {
        Sums { gradient: self.gradient - other.gradient, curvature: self.curvature - other.curvature }
    }
}

/// Less curvature than this is rounding error left by subtracting histograms.
const EMPTY: f64 = 1e-7;

type Histogram = Vec<[Sums; 256]>;

/// The bins of the rows in one fit, by column for scoring and by row for histograms.
pub(crate) struct Binned {
    pub(crate) columns: Vec<Vec<u8>>,
    by_row: Vec<u8>,
    bin_counts: Vec<usize>,
    ordered: Vec<bool>,
}

impl Binned {
    /// A switch becomes a last column, with bin 1 for off and 2 for on.
    pub(crate) fn new(features: &Features, rows: &[usize], switch: Option<&[bool]>) -> Binned {
        let mut columns = features.bins(rows);
        let coding = features.encoder().bins.iter().map(|bins| (bins.count(), matches!(bins, Bins::Edges(_))));
        let (bin_counts, ordered) = coding.chain(switch.map(|_| (3, true))).unzip();
        columns.extend(switch.map(|switch| rows.iter().map(|&row| 1 + u8::from(switch[row])).collect()));
        let mut by_row = Vec::with_capacity(rows.len() * columns.len());
        (0..rows.len()).for_each(|row| by_row.extend(columns.iter().map(|column| column[row])));
        Binned { columns, by_row, bin_counts, ordered }
    }
}

/// What bounds a tree's growth.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) depth: usize,
    /// The least curvature in a leaf.
    pub(crate) leaf: f64,
    /// The least share of a node's curvature that goes to each side.
    pub(crate) balance: f64,
    /// Added to a leaf's curvature when a split is scored.
    pub(crate) penalty: f64,
    /// The share of the columns that are tried at a node.
    pub(crate) column_share: f64,
}

pub(crate) struct Grower<'a, R> {
    data: &'a Binned,
    limits: Limits,
    pub(crate) rng: R,
    columns: Vec<usize>,
    spare: Vec<Histogram>,
    moved: Vec<u32>,
    splits: Vec<Split>,
    leaves: Vec<Sums>,
}

/// A split's score, its test, and the sums of the rows that move.
type Candidate = (f64, Test, Sums);

impl<'a, R: Rng> Grower<'a, R> {
    pub(crate) fn new(data: &'a Binned, limits: Limits, rng: R) -> Self {
        let columns = Vec::from_iter(0..data.columns.len());
        Grower {
            data,
            limits,
            rng,
            columns,
            spare: Vec::new(),
            moved: Vec::new(),
            splits: Vec::new(),
            leaves: Vec::new(),
        }
    }

    /// Grows a tree on `rows`, which it reorders. Returns the splits and each leaf's sums.
    pub(crate) fn grow(&mut self, rows: &mut [u32], sums: &[Sums]) -> (Vec<Split>, Vec<Sums>) {
        benefair_cohort::checkpoint();
        let histogram = self.histogram(rows, sums);
        self.leaves.push(histogram[0][..self.data.bin_counts[0]].iter().fold(Sums::default(), |a, &b| a + b));
        self.split(0, rows, sums, histogram, 1);
        (std::mem::take(&mut self.splits), std::mem::take(&mut self.leaves))
    }

    fn split(&mut self, leaf: usize, rows: &mut [u32], sums: &[Sums], mut histogram: Histogram, depth: usize) {
        let total = self.leaves[leaf];
        let Some((column, (_, test, moving))) = self.best_split(&histogram, total) else {
            return self.spare.push(histogram);
        };
        let (table, new) = (test.table(), self.leaves.len());
        self.splits.push(Split(leaf as u8, column, test));
        self.leaves[leaf] = total - moving;
        self.leaves.push(moving);
        if depth == self.limits.depth {
            return self.spare.push(histogram);
        }

        let stay = self.partition(rows, column, &table);
        let (staying, moving) = rows.split_at_mut(stay);
        let mut children = [(leaf, staying), (new, moving)];
        children.sort_by_key(|(_, rows)| rows.len());
        let [(small_leaf, small), (large_leaf, large)] = children;
        // Only the smaller child is counted; the larger is its parent less that.
        let counted = self.histogram(small, sums);
        for ((parent, child), &bins) in histogram.iter_mut().zip(&counted).zip(&self.data.bin_counts) {
            parent[..bins].iter_mut().zip(child).for_each(|(parent, &child)| *parent = *parent - child);
        }
        self.split(small_leaf, small, sums, counted, depth + 1);
        self.split(large_leaf, large, sums, histogram, depth + 1);
    }

    /// Puts the rows that stay first, and counts them.
    fn partition(&mut self, rows: &mut [u32], column: usize, moves: &[bool; 256]) -> usize {
        let bins = self.data.columns[column].as_slice();
        if self.moved.len() < rows.len() {
            self.moved.resize(rows.len(), 0);
        }
        let moved = self.moved.as_mut_slice();
        let mut stay = 0;
        for at in 0..rows.len() {
            let row = rows[at];
            (rows[stay], moved[at - stay]) = (row, row);
            stay += usize::from(!moves[usize::from(bins[row as usize])]);
        }
        let count = rows.len() - stay;
        rows[stay..].copy_from_slice(&moved[..count]);
        stay
    }

    fn histogram(&mut self, rows: &[u32], sums: &[Sums]) -> Histogram {
        let width = self.data.columns.len();
        let mut histogram = self.spare.pop().unwrap_or_else(|| vec![[Sums::default(); 256]; width]);
        for (column, &bins) in histogram.iter_mut().zip(&self.data.bin_counts) {
            column[..bins].fill(Sums::default());
        }
        let by_row = self.data.by_row.as_slice();
        for &row in rows {
            let row = row as usize;
            let sums = sums[row];
            for (column, &bin) in histogram.iter_mut().zip(&by_row[row * width..][..width]) {
                column[usize::from(bin)] = column[usize::from(bin)] + sums;
            }
        }
        histogram
    }

    fn best_split(&mut self, histogram: &Histogram, total: Sums) -> Option<(usize, Candidate)> {
        if self.leaves.len() == MOST_LEAVES || total.curvature < 2.0 * self.limits.leaf {
            return None;
        }
        let mut to_beat = total.gradient.powi(2) / (total.curvature + self.limits.penalty) + 1e-9;
        let mut best = None;
        self.columns.shuffle(&mut self.rng);
        let wanted = (self.limits.column_share * histogram.len() as f64).round() as usize;
        for (tried, &column) in self.columns.iter().enumerate() {
            // Further columns are tried only while none has offered a split.
            if tried >= wanted && best.is_some() {
                break;
            }
            let bins = &histogram[column];
            let bins = &bins[..self.data.bin_counts[column]];
            let found = match self.data.ordered[column] {
                true => self.best_cut(bins, total, to_beat),
                false => self.best_levels(bins, total, to_beat),
            };
            if let Some(candidate) = found {
                // The margin lets the first of two equivalent columns win whatever the rounding.
                to_beat = candidate.0 * (1.0 + 1e-9);
                best = Some((column, candidate));
            }
        }
        best
    }

    fn best_cut(&self, bins: &[Sums], total: Sums, to_beat: f64) -> Option<Candidate> {
        let (missing, present) = (bins[0], &bins[1..]);
        let missing_stays = self.scan(present, missing, total, to_beat);
        if missing.curvature < EMPTY {
            // With no missing value to learn from, a later one follows the majority.
            return missing_stays.map(|(score, cut, moving)| match moving.curvature > total.curvature / 2.0 {
                true => (score, Test::AboveOrMissing(cut), moving),
                false => (score, Test::Above(cut), moving),
            });
        }
        let missing_moves = self.scan(present, Sums::default(), total, missing_stays.map_or(to_beat, |found| found.0));
        missing_moves
            .map(|(score, cut, moving)| (score, Test::AboveOrMissing(cut), moving))
            .or(missing_stays.map(|(score, cut, moving)| (score, Test::Above(cut), moving)))
    }

    /// Orders the levels by their shrunken step and cuts that order. Unseen levels follow the majority.
    fn best_levels(&self, bins: &[Sums], total: Sums, to_beat: f64) -> Option<Candidate> {
        let prior = 2.0 * self.limits.leaf;
        let step = |bin: usize| {
            (bins[bin].gradient + prior * total.gradient / total.curvature) / (bins[bin].curvature + prior)
        };
        let mut order: Vec<usize> = (0..bins.len()).filter(|&bin| bins[bin].curvature > EMPTY).collect();
        order.sort_by(|&a, &b| step(a).total_cmp(&step(b)));
        let sorted: Vec<Sums> = order.iter().map(|&bin| bins[bin]).collect();
        // A free choice of order finds gain in pure noise, and more of it with more levels.
        let unsplit = total.gradient.powi(2) / (total.curvature + self.limits.penalty);
        let discount = (order.len() as f64 / 8.0).max(1.0);
        let (score, cut, high) =
            self.scan(&sorted, Sums::default(), total, unsplit + (to_beat - unsplit) * discount)?;
        let (low_levels, high_levels) = order.split_at(usize::from(cut));
        let (levels, moving) = match high.curvature <= total.curvature / 2.0 {
            true => (high_levels, high),
            false => (low_levels, total - high),
        };
        Some((
            unsplit + (score - unsplit) / discount,
            Test::Among(levels.iter().map(|&bin| bin as u8).collect()),
            moving,
        ))
    }

    /// The best number of leading bins to keep, its score, and the sums of the rest.
    fn scan(&self, bins: &[Sums], mut kept: Sums, total: Sums, mut to_beat: f64) -> Option<(f64, u8, Sums)> {
        let (leaf, penalty) = (self.limits.leaf.max(self.limits.balance * total.curvature), self.limits.penalty);
        let mut best = None;
        for (index, &bin) in bins.iter().enumerate() {
            kept = kept + bin;
            let rest = total - kept;
            if rest.curvature < leaf {
                break;
            }
            // The score is G²/H summed over both sides, compared without dividing.
            let (left, right) = (kept.curvature + penalty, rest.curvature + penalty);
            let numerator = kept.gradient * kept.gradient * right + rest.gradient * rest.gradient * left;
            if numerator > to_beat * left * right && kept.curvature >= leaf && bin.curvature > EMPTY {
                to_beat = numerator / (left * right);
                best = Some((to_beat, index as u8 + 1, rest));
            }
        }
        best
    }
}
