use std::sync::Arc;

use benefair_cohort::{Covariate, Group, Kind, People, Sampling, Seed};
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::tally::Tally;

/// Bin 0 holds the missing values.
pub(super) const BINS: usize = 12;

/// What a mediator is predicted from: the group and the columns before it.
#[derive(Clone, Copy)]
pub(super) struct Causes<'a> {
    pub(super) groups: &'a [Group],
    pub(super) columns: &'a [Covariate],
}

/// Rows of positive weight to learn from.
#[derive(Clone)]
pub(super) struct Sample {
    pub(super) groups: Vec<Group>,
    pub(super) weights: Vec<f64>,
    pub(super) columns: Vec<Covariate>,
    /// Each column in a few coarse bins.
    pub(super) bins: Vec<Arc<Vec<u8>>>,
    pub(super) seed: Seed,
}

impl Sample {
    /// The confounders and mediators of at most `most` people of each group.
    pub(super) fn draw(people: &People, sampling: &Sampling, most: usize, seed: Seed) -> Sample {
        let weighted = |group| people.rows_in(group).into_iter().filter(|&row| sampling.weight(row) > 0.0).collect();
        let by_group = Group::BOTH.map(|group| thinned(weighted(group), most, seed, group));
        // Everything is learned given the group, so only the weights within a group matter.
        let rescaled = |rows: &Vec<usize>| {
            let mean = rows.iter().map(|&row| sampling.weight(row)).sum::<f64>() / rows.len() as f64;
            rows.iter().map(|&row| (sampling.weight(row) / mean).max(1e-12)).collect::<Vec<f64>>()
        };
        let chosen = people.select(&by_group.concat());
        let columns = chosen.covariates();
        Sample {
            groups: chosen.groups().to_vec(),
            weights: by_group.iter().flat_map(rescaled).collect(),
            bins: columns.par_iter().map(|column| Arc::new(bins(column))).collect(),
            columns,
            seed,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.groups.len()
    }

    pub(super) fn causes(&self) -> Causes<'_> {
        Causes { groups: &self.groups, columns: &self.columns }
    }

    /// The same rows with only these columns.
    pub(super) fn with_columns(&self, columns: impl Iterator<Item = usize>) -> Sample {
        let (columns, bins) = columns.map(|column| (self.columns[column].clone(), self.bins[column].clone())).unzip();
        Sample { columns, bins, ..self.clone() }
    }

    /// The given rows, which ascend, and their `values`.
    pub(super) fn select(&self, rows: &[usize], values: &[f64]) -> (Sample, Vec<f64>) {
        if rows.len() == self.len() {
            return (self.clone(), values.to_vec());
        }
        let sample = Sample {
            groups: pick(&self.groups, rows),
            weights: pick(&self.weights, rows),
            columns: self.columns.iter().map(|column| column.select(rows)).collect(),
            bins: self.bins.iter().map(|bins| Arc::new(pick(bins, rows))).collect(),
            seed: self.seed,
        };
        (sample, pick(values, rows))
    }

    /// The rows whose value is kept, and those values.
    pub(super) fn filter(&self, values: &[f64], keep: impl Fn(f64) -> bool) -> (Sample, Vec<f64>) {
        self.select(&Vec::from_iter((0..self.len()).filter(|&row| keep(values[row]))), values)
    }

    /// At most `most` rows of each group, and their values.
    pub(super) fn thin(&self, values: &[f64], most: usize) -> (Sample, Vec<f64>) {
        let rows = Group::BOTH.map(|group| thinned(self.rows_in(group).collect(), most, self.seed, group));
        self.select(&rows.concat(), values)
    }

    /// A group's rows. A group with none borrows the other's.
    pub(super) fn members(&self, group: Group) -> Vec<usize> {
        self.rows_in(if self.groups.contains(&group) { group } else { group.other() }).collect()
    }

    fn rows_in(&self, group: Group) -> impl Iterator<Item = usize> {
        (0..self.len()).filter(move |&row| self.groups[row] == group)
    }

    pub(super) fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.mean_of(0..self.len(), value)
    }

    /// The weighted mean in each group.
    pub(super) fn group_means(&self, value: impl Fn(usize) -> f64) -> [f64; 2] {
        Group::BOTH.map(|group| self.mean_of(self.members(group), &value))
    }

    /// The weighted mean over `rows`; 0 if there are none.
    pub(super) fn mean_of(&self, rows: impl IntoIterator<Item = usize>, value: impl Fn(usize) -> f64) -> f64 {
        let add = |(sum, total), row: usize| (sum + self.weights[row] * value(row), total + self.weights[row]);
        let (sum, total) = rows.into_iter().fold((0.0, 0.0), add);
        if total > 0.0 { sum / total } else { 0.0 }
    }

    pub(super) fn tally(&self, rows: impl IntoIterator<Item = usize>, values: &[f64]) -> Tally {
        Tally::new(rows.into_iter().map(|row| (values[row], self.weights[row])))
    }
}

fn thinned(mut rows: Vec<usize>, most: usize, seed: Seed, group: Group) -> Vec<usize> {
    if rows.len() > most {
        rows = rows.partial_shuffle(&mut seed.stream("mediator rows", group.index() as u64), most).0.to_vec();
        rows.sort_unstable();
    }
    rows
}

fn pick<T: Copy>(values: &[T], rows: &[usize]) -> Vec<T> {
    rows.iter().map(|&row| values[row]).collect()
}

/// Quantile bins of a number, or a bin for each of the commonest levels.
fn bins(column: &Covariate) -> Vec<u8> {
    let values = column.values();
    let tally = Tally::new(values.iter().map(|&value| (value, 1.0)));
    let mut bin_of: Vec<usize> = tally.middle_ranks().iter().map(|rank| (rank * (BINS - 1) as f64) as usize).collect();
    if column.kind() != &Kind::Numeric || bin_of.len() < BINS {
        let order = if bin_of.len() < BINS { Vec::from_iter(0..bin_of.len()) } else { tally.by_frequency() };
        order.into_iter().enumerate().for_each(|(bin, index)| bin_of[index] = bin);
    }
    // Only the values at which the bin changes need to be searched.
    let mut edges: Vec<(f64, usize)> = tally.values.into_iter().zip(bin_of).collect();
    edges.dedup_by_key(|edge| edge.1);
    let bin = |&value: &f64| match edges.partition_point(|edge| edge.0 <= value) {
        0 => 0,
        next => (edges[next - 1].1 + 1).min(BINS - 1) as u8,
    };
    values.iter().map(bin).collect()
}
