//! A table of points: a few columns, each in a few bands worth small whole numbers, which are added.
//!
//! Bands are added one at a time by least squares. The values are then rounded, and the points and the cuts are moved one
//! step at a time while that raises the gain.

use benefair_cohort::checkpoint;
use rayon::prelude::*;

use super::problem::{Problem, Scale, add};

const MOST_COLUMNS: usize = 6;
const MOST_BANDS: usize = 5;
const MOST_CUTS: usize = 14;
/// The most points that one column gives. Rounding starts from each of these ranges.
const MOST_POINTS: u8 = 9;
const RANGES: [f64; 3] = [5.0, 7.0, 9.0];
/// A band must explain this share of what the earlier ones did, or earn this share of the gain over a lottery.
const WORTH_A_BAND: f64 = 3e-3;
const MOST_ROUNDS: usize = 6;
/// How many totals there can be.
const TOTALS: usize = MOST_COLUMNS * MOST_POINTS as usize + 1;
/// The least share of the people in a tier: with one option, and with several, whose choice must not flicker.
const SMALLEST_TIERS: [f64; 2] = [0.002, 0.04];

/// One column of the table. Rank 0 of its scale is a band apart, for those who lack a value.
#[derive(Debug, Clone, PartialEq)]
pub struct Banded<T = u8> {
    /// The scale's position.
    pub scale: usize,
    /// The highest rank of each band but the last, rising from 0.
    pub cuts: Vec<usize>,
    /// What each band is worth.
    pub points: Vec<T>,
}

impl<T: Copy> Banded<T> {
    fn band(&self, rank: usize) -> usize {
        self.cuts.partition_point(|&cut| cut < rank)
    }

    fn by_rank(&self, scales: &[Scale]) -> Vec<T> {
        (0..scales[self.scale].count).map(|rank| self.points[self.band(rank)]).collect()
    }
}

struct Search<'a> {
    problem: &'a Problem,
    scales: &'a [Scale],
    /// For each scale, the weight at each rank.
    weights: Vec<Vec<f64>>,
}

impl Problem {
    /// The best table that is found, and the lowest total of each of its tiers. It is empty if no column tells anything.
    pub fn points(&self, scales: &[Scale]) -> (Vec<Banded>, Vec<usize>) {
        let mut search = Search { problem: self, scales, weights: Vec::new() };
        search.weights = (0..scales.len()).map(|scale| search.sums(scale, &vec![1.0; self.people()])).collect();
        let tables = search.targets().into_iter().flat_map(|target| {
            let fitted = search.fitted(target);
            RANGES.map(|range| search.rounded(&fitted, range))
        });
        let climbed: Vec<_> = Vec::from_iter(tables).into_par_iter().map(|table| search.climbed(table)).collect();
        let best = climbed.into_iter().reduce(|best, next| if next.1 > best.1 * (1.0 + 1e-9) { next } else { best });
        let mut table = best.map_or(Vec::new(), |(table, gain)| search.pruned(table, gain));
        for column in &mut table {
            let least = search.peopled(column).iter().copied().min().unwrap_or(0);
            column.points.iter_mut().for_each(|points| *points = points.saturating_sub(least));
        }
        let starts = table.first().map_or(vec![0], |first| search.tiers(&search.crossed(&table, 0), first).0);
        (table, starts)
    }
}

impl Search<'_> {
    fn weight(&self, row: usize) -> f64 {
        self.problem.of(row)[0]
    }

    /// The weighted sum of the values at each rank of a scale.
    fn sums(&self, scale: usize, values: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.scales[scale].count];
        for (row, (&rank, value)) in self.scales[scale].ranks.iter().zip(values).enumerate() {
            sums[usize::from(rank)] += self.weight(row) * value;
        }
        sums
    }

    /// What the total might stand for: each option's surplus, and the best's. The last is also tried with its extremes
    /// drawn in, since only the order near the boundary changes a decision.
    fn targets(&self) -> Vec<Vec<f64>> {
        let (problem, price) = (self.problem, self.problem.price(self.problem.budget));
        let surplus =
            |option, row| Problem::surplus(problem.of(row), option, price) / self.weight(row).max(f64::MIN_POSITIVE);
        let best = |row| (0..problem.options).map(|option| surplus(option, row)).fold(f64::MIN, f64::max);
        let rows = || 0..problem.people();
        let best = Vec::from_iter(rows().map(best));
        let typical = rows().map(|row| self.weight(row) * best[row].abs()).sum::<f64>()
            / rows().map(|row| self.weight(row)).sum::<f64>();
        let drawn_in = best.iter().map(|surplus| (surplus / typical.max(f64::MIN_POSITIVE)).tanh()).collect();
        let each = (0..problem.options).filter(|_| problem.options > 1);
        each.map(|option| rows().map(|row| surplus(option, row)).collect()).chain([best, drawn_in]).collect()
    }

    fn fitted(&self, mut errors: Vec<f64>) -> Vec<Banded<f64>> {
        let size: f64 = errors.iter().enumerate().map(|(row, error)| self.weight(row) * error * error).sum();
        let (mut table, mut explained) = (Vec::<Banded<f64>>::new(), 0.0);
        for _ in 0..MOST_CUTS {
            checkpoint();
            let is_open = |&scale: &usize| match table.iter().find(|column| column.scale == scale) {
                Some(column) => column.cuts.len() < MOST_BANDS,
                None => table.len() < MOST_COLUMNS,
            };
            let cuts = |scale| table.iter().find(|column| column.scale == scale).map_or(&[][..], |column| &column.cuts);
            let found =
                (0..self.scales.len()).filter(is_open).filter_map(|scale| self.best_cut(scale, cuts(scale), &errors));
            let Some((fall, scale, cut)) = found.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            if fall <= (WORTH_A_BAND * explained).max(1e-12 * size) {
                break;
            }
            explained += fall;
            let at = table.iter().position(|column| column.scale == scale).unwrap_or_else(|| {
                table.push(Banded { scale, cuts: vec![0], points: vec![0.0; 2] });
                table.len() - 1
            });
            let column = &mut table[at];
            if cut > 0 {
                let band = column.band(cut);
                column.cuts.insert(band, cut);
                column.points.insert(band, column.points[band]);
            }
            (0..3).for_each(|_| table.iter_mut().for_each(|column| self.refit(column, &mut errors)));
        }
        table
    }

    /// The fall in the squared error from the best split of one band, with the scale and the cut.
    fn best_cut(&self, scale: usize, cuts: &[usize], errors: &[f64]) -> Option<(f64, usize, usize)> {
        let (sums, weights) = (self.sums(scale, errors), &self.weights[scale]);
        let fall = |cut: usize| {
            let start = cuts.iter().rfind(|&&other| other < cut).map_or(usize::from(cut > 0), |other| other + 1);
            let end = cuts.iter().find(|&&other| other > cut).map_or(sums.len(), |other| other + 1);
            let [[low, few], [high, many]] = [start..cut + 1, cut + 1..end]
                .map(|ranks| [&sums, weights].map(|all| all[ranks.clone()].iter().sum::<f64>()));
            (few > 0.0 && many > 0.0)
                .then(|| ((low / few - high / many).powi(2) * few * many / (few + many), scale, cut))
        };
        (0..sums.len() - 1).filter(|cut| !cuts.contains(cut)).filter_map(fall).max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Moves each band's value by the mean of its errors.
    fn refit(&self, column: &mut Banded<f64>, errors: &mut [f64]) {
        let mut totals = vec![(0.0, 0.0); column.points.len()];
        for (rank, (sum, weight)) in self.sums(column.scale, errors).iter().zip(&self.weights[column.scale]).enumerate()
        {
            let total = &mut totals[column.band(rank)];
            *total = (total.0 + sum, total.1 + weight);
        }
        let points = totals.iter().map(|&(sum, weight)| if weight > 0.0 { sum / weight } else { 0.0 }).collect();
        let steps = Banded { points, ..column.clone() };
        column.points.iter_mut().zip(&steps.points).for_each(|(value, step)| *value += step);
        let by_rank = steps.by_rank(self.scales);
        errors
            .iter_mut()
            .zip(&self.scales[column.scale].ranks)
            .for_each(|(error, &rank)| *error -= by_rank[usize::from(rank)]);
    }

    /// The points of each band, but for that of the missing values if nobody is in it.
    fn peopled<'t, T>(&self, column: &'t Banded<T>) -> &'t [T] {
        &column.points[usize::from(self.weights[column.scale][0] == 0.0)..]
    }

    /// The widest column runs from 0 to `range`.
    fn rounded(&self, table: &[Banded<f64>], range: f64) -> Vec<Banded> {
        let ends = |column: &Banded<f64>| {
            let peopled = self.peopled(column);
            [f64::min, f64::max].map(|end| peopled.iter().copied().fold(peopled[0], end))
        };
        let widest = table.iter().map(ends).map(|[least, most]| most - least).fold(f64::MIN_POSITIVE, f64::max);
        let round = |column: &Banded<f64>| {
            let whole = |value: &f64| ((value - ends(column)[0]) / widest * range).round().clamp(0.0, range) as u8;
            Banded { scale: column.scale, cuts: column.cuts.clone(), points: column.points.iter().map(whole).collect() }
        };
        table.iter().map(round).collect()
    }

    /// The amounts at each rank of one column and each total of the others, from which any change to it can be judged.
    fn crossed(&self, table: &[Banded], at: usize) -> Vec<f64> {
        let mut cells =
            Vec::from_iter(self.scales[table[at].scale].ranks.iter().map(|&rank| usize::from(rank) * TOTALS));
        for column in table[..at].iter().chain(&table[at + 1..]) {
            let (points, ranks) = (column.by_rank(self.scales), &self.scales[column.scale].ranks);
            cells.iter_mut().zip(ranks).for_each(|(cell, &rank)| *cell += usize::from(points[usize::from(rank)]));
        }
        self.problem.tiers(self.scales[table[at].scale].count * TOTALS, cells.into_iter().enumerate())
    }

    fn gain(&self, crossed: &[f64], column: &Banded) -> f64 {
        self.problem.gain(&self.tiers(crossed, column).1)
    }

    /// Each tier's lowest total, and the tiers' amounts. A total joins the tier below if that is small, or has more benefit
    /// for its cost, since a higher total must not be served later.
    fn tiers(&self, crossed: &[f64], column: &Banded) -> (Vec<usize>, Vec<f64>) {
        let (width, is_one_option) = (self.problem.width(), self.problem.options == 1);
        let mut totals = vec![0.0; TOTALS * width];
        for (amounts, points) in crossed.chunks(TOTALS * width).zip(column.by_rank(self.scales)) {
            add(&mut totals[usize::from(points) * width..], amounts);
        }
        let mut above: f64 = totals.iter().step_by(width).sum();
        let smallest = SMALLEST_TIERS[usize::from(!is_one_option)] * above;
        let (mut starts, mut tiers) = (Vec::new(), Vec::<f64>::new());
        for (total, amounts) in totals.chunks(width).enumerate().filter(|(_, amounts)| amounts[0] > 0.0) {
            starts.push(total);
            tiers.extend(amounts);
            above -= amounts[0];
            while starts.len() > 1 {
                let last = tiers.len() - width;
                let (lower, higher) = tiers[last - width..].split_at_mut(width);
                let falls = is_one_option && higher[1] * lower[2] < lower[1] * higher[2];
                if !(falls || lower[0].min(higher[0] + above) < smallest) {
                    break;
                }
                add(lower, higher);
                tiers.truncate(last);
                starts.pop();
            }
        }
        starts.iter_mut().take(1).for_each(|lowest| *lowest = 0);
        (starts, tiers)
    }

    fn climbed(&self, mut table: Vec<Banded>) -> (Vec<Banded>, f64) {
        let mut gain = self.problem.gain_by_lot();
        for _ in 0..MOST_ROUNDS {
            checkpoint();
            let before = table.clone();
            for at in 0..table.len() {
                let crossed = self.crossed(&table, at);
                gain = self.gain(&crossed, &table[at]);
                loop {
                    let judged = self.neighbours(&table[at]).into_iter().map(|own| (self.gain(&crossed, &own), own));
                    match judged.max_by(|a, b| a.0.total_cmp(&b.0)) {
                        Some((own, column)) if own > gain * (1.0 + 1e-6) => (gain, table[at]) = (own, column),
                        _ => break,
                    }
                }
            }
            if table == before {
                break;
            }
        }
        (table, gain)
    }

    /// The column with one band's points or one cut moved by a step. The bands keep their order of worth.
    fn neighbours(&self, column: &Banded) -> Vec<Banded> {
        let mut all = Vec::new();
        for step in [-1, 1] {
            for band in 0..column.points.len() {
                let mut moved = column.clone();
                moved.points[band] = column.points[band].saturating_add_signed(step).min(MOST_POINTS);
                let crosses = |other: usize| moved.points[other] == column.points[band];
                if band == 0 || !(1..column.points.len()).any(|other| other.abs_diff(band) == 1 && crosses(other)) {
                    all.push(moved);
                }
            }
            for at in 1..column.cuts.len() {
                let mut moved = column.clone();
                moved.cuts[at] = column.cuts[at].saturating_add_signed(step.into());
                if moved.cuts.is_sorted_by(|a, b| a < b) && moved.cuts[at] + 1 < self.scales[column.scale].count {
                    all.push(moved);
                }
            }
        }
        all
    }

    /// Joins neighbouring bands where that loses little, and drops the columns that are left with one value.
    fn pruned(&self, mut table: Vec<Banded>, mut gain: f64) -> Vec<Banded> {
        let least = (WORTH_A_BAND * (gain - self.problem.gain_by_lot())).max(1e-9 * gain);
        for at in (0..table.len()).rev() {
            let crossed = self.crossed(&table, at);
            loop {
                let joined = |(cut, dropped): (usize, usize)| {
                    let mut column = table[at].clone();
                    column.cuts.remove(cut);
                    column.points.remove(dropped);
                    (self.gain(&crossed, &column), column)
                };
                let ways = (1..table[at].cuts.len()).flat_map(|cut| [(cut, cut), (cut, cut + 1)]);
                match ways.map(joined).max_by(|a, b| a.0.total_cmp(&b.0)) {
                    Some((own, column)) if own >= gain - least => (gain, table[at]) = (own, column),
                    _ => break,
                }
            }
            let flat = Banded { scale: table[at].scale, cuts: vec![0], points: vec![0; 2] };
            if self.gain(&crossed, &flat) >= gain - least {
                gain = self.gain(&crossed, &flat);
                table.remove(at);
            }
        }
        table
    }
}
