//! Adjusting for categories with many levels, such as hospitals, by comparing people within each level.
//!
//! A model cannot learn a level's effect from a few rows, nor at all if the level is a cluster that it never
//! sees. So it is told each level's share on side 1 and its covariate means, from all of the level's rows
//! (Arkhangelsky and Imbens, arXiv:1807.02099), and its chances are then shifted until each level balances.
//! The two *sides* are the arms in a study, and the groups in a decomposition. No outcome is used.

use crate::{Covariate, Folds, Kind, Levels, Sampling};

/// A category with more levels than this is compared within levels.
const FEW_LEVELS: usize = 20;
/// So is one with more than this share of its rows in levels that lie in a single fold.
const MOST_UNSEEN: f64 = 0.05;
/// Comparing within levels needs this many rows, and this share of all rows, in levels that have both sides.
const FEWEST_COMPARED: (usize, f64) = (30, 0.05);
/// Means are given for this many covariates: those that differ most between the levels.
const MOST_MEANS: usize = 8;
/// Balancing one category unsettles another a little, so several are balanced in turn, this many times.
const SWEEPS: usize = 20;

/// The categories that are compared within levels, and the rows that can be.
#[derive(Debug, Clone)]
pub struct WithinLevels {
    /// Each category's position among the columns, with its levels.
    categories: Vec<(usize, Levels)>,
    sides: Vec<bool>,
    sampling: Sampling,
    /// Whether each of the row's levels has both sides.
    compared: Vec<bool>,
    one_sided: Vec<OneSided>,
}

/// A category in some of whose levels everyone is on the same side.
#[derive(Debug, Clone, PartialEq)]
pub struct OneSided {
    /// Its name.
    pub column: String,
    /// Its levels that have people.
    pub levels: usize,
    /// Those with only one side.
    pub one_sided_levels: usize,
    /// The share of people who are in those.
    pub share: f64,
    /// Whether enough people are left to compare within levels.
    pub is_adjusted: bool,
}

/// Whom the people of each side are weighted to resemble.
#[derive(Debug, Clone, Copy)]
pub enum Resemble {
    /// Both sides stand for everyone, with the weights 1/p and 1/(1 − p).
    Everyone,
    /// Side 1 stands for side 0, with the weight (1 − p)/p.
    SideZero,
}

impl WithinLevels {
    /// Finds the categories that need it. None if there are none.
    pub fn find(columns: &[Covariate], sides: &[bool], sampling: &Sampling, folds: &Folds) -> Option<WithinLevels> {
        let categories = columns.iter().enumerate().filter(|(_, column)| *column.kind() != Kind::Numeric);
        let hard = categories
            .map(|(at, column)| (at, Levels::of(column)))
            .filter(|(_, levels)| is_hard_to_learn(levels, sampling, folds));
        let mut within = WithinLevels::none(sides, sampling);
        hard.for_each(|(at, levels)| within.add(at, columns[at].name(), levels));
        (!within.one_sided.is_empty()).then_some(within)
    }

    /// Compares within one category's levels, however few they are.
    #[doc(hidden)]
    pub fn of(category: &Covariate, sides: &[bool], sampling: &Sampling) -> WithinLevels {
        let mut within = WithinLevels::none(sides, sampling);
        within.add(0, category.name(), Levels::of(category));
        within
    }

    fn none(sides: &[bool], sampling: &Sampling) -> WithinLevels {
        WithinLevels {
            categories: Vec::new(),
            sides: sides.to_vec(),
            sampling: sampling.clone(),
            compared: vec![true; sides.len()],
            one_sided: Vec::new(),
        }
    }

    /// Adds a category, unless that would leave too few people to compare.
    fn add(&mut self, position: usize, name: &str, levels: Levels) {
        let [zeros, ones] = self.side_weights(&levels, &vec![true; self.sides.len()]);
        let is_one_sided = |level: usize| (zeros[level] > 0.0) != (ones[level] > 0.0);
        let share = self.sampling.mean(|row| f64::from(is_one_sided(levels.at(row))));
        self.categories.push((position, levels));

        let compared = self.rows_with_both_sides();
        let is_adjusted = compared.iter().filter(|&&compared| compared).count() >= FEWEST_COMPARED.0
            && self.sampling.mean(|row| f64::from(compared[row])) >= FEWEST_COMPARED.1;
        if is_adjusted {
            self.compared = compared;
        } else {
            self.categories.pop();
        }
        self.one_sided.push(OneSided {
            column: name.to_owned(),
            levels: (0..zeros.len()).filter(|&level| zeros[level] + ones[level] > 0.0).count(),
            one_sided_levels: (0..zeros.len()).filter(|&level| is_one_sided(level)).count(),
            share,
            is_adjusted,
        });
    }

    /// Setting one category's one-sided levels aside can leave another's with one side, so this repeats.
    fn rows_with_both_sides(&self) -> Vec<bool> {
        let mut compared = self.compared.clone();
        loop {
            let before = compared.clone();
            for (_, levels) in &self.categories {
                let [zeros, ones] = self.side_weights(levels, &compared);
                let has_both = |level: usize| zeros[level] > 0.0 && ones[level] > 0.0;
                compared.iter_mut().enumerate().for_each(|(row, compared)| *compared &= has_both(levels.at(row)));
            }
            if compared == before {
                return compared;
            }
        }
    }

    fn side_weights(&self, levels: &Levels, rows: &[bool]) -> [Vec<f64>; 2] {
        [false, true].map(|side| {
            levels.totals(|row| self.sampling.weight(row) * f64::from(rows[row] && self.sides[row] == side))
        })
    }

    /// Once chances are balanced among some people, makes [`carry_over`](Self::carry_over) speak for `everyone`.
    #[doc(hidden)]
    pub fn standing_for(self, everyone: &Sampling) -> WithinLevels {
        WithinLevels { sampling: everyone.clone(), ..self }
    }

    /// Whether a column is a category that needs comparing within its levels.
    #[doc(hidden)]
    pub fn is_needed(column: &Covariate, sampling: &Sampling, folds: &Folds) -> bool {
        *column.kind() != Kind::Numeric && is_hard_to_learn(&Levels::of(column), sampling, folds)
    }

    /// Each category with many levels, and how many of them have one side.
    pub fn one_sided(&self) -> &[OneSided] {
        &self.one_sided
    }

    /// Whether someone on the other side shares each of this row's levels.
    pub fn is_compared(&self, row: usize) -> bool {
        self.compared[row]
    }

    /// The columns, followed by the summaries of each category's levels.
    pub fn beside(&self, columns: &[Covariate]) -> Vec<Covariate> {
        let summaries = self.categories.iter().flat_map(|(_, levels)| self.summaries(levels, columns));
        columns.iter().cloned().chain(summaries).collect()
    }

    /// The same without the categories themselves, for a model of the side. Given a level's share, the sides of
    /// its training rows would point away from those of its other rows.
    pub fn in_place_of(&self, columns: &[Covariate]) -> Vec<Covariate> {
        let is_kept = |at: &usize| self.categories.iter().all(|(position, _)| position != at);
        self.beside(columns).into_iter().enumerate().filter(|(at, _)| is_kept(at)).map(|(_, column)| column).collect()
    }

    fn summaries(&self, levels: &Levels, columns: &[Covariate]) -> Vec<Covariate> {
        let rows = || (0..self.sides.len()).map(|row| levels.at(row));
        let [zeros, ones] = self.side_weights(levels, &vec![true; self.sides.len()]);
        let share = rows().map(|level| ones[level] / (zeros[level] + ones[level])).collect();
        let log_odds = rows().map(|level| ((ones[level] + 0.5) / (zeros[level] + 0.5)).ln()).collect();

        let mut means: Vec<(f64, Vec<f64>)> =
            columns.iter().flat_map(as_numbers).map(|values| level_means(levels, &values, &self.sampling)).collect();
        means.retain(|(explained, _)| *explained > 0.0 && *explained < 1.0 - 1e-9);
        means.sort_by(|a, b| b.0.total_cmp(&a.0));
        let means = means.into_iter().take(MOST_MEANS).map(|(_, means)| means);
        [share, log_odds]
            .into_iter()
            .chain(means)
            .map(|values| Covariate::unchecked("summary", Kind::Numeric, values))
            .collect()
    }

    /// Shifts the log odds in each level until its two sides have the same total weight. Whatever the level
    /// adds to the outcome then cancels exactly. A row that cannot be compared gets the chance 0 or 1.
    pub fn balance(&self, chances: &[f64], resemble: Resemble) -> Vec<f64> {
        let mut odds: Vec<f64> =
            chances.iter().map(|chance| chance.clamp(1e-3, 1.0 - 1e-3)).map(|p| p / (1.0 - p)).collect();
        let sweeps = if self.categories.len() > 1 { SWEEPS } else { 1 };
        for (_, levels) in (0..sweeps).flat_map(|_| &self.categories) {
            let factors = self.balancing_factors(levels, &odds, resemble);
            for row in (0..odds.len()).filter(|&row| self.compared[row]) {
                odds[row] = (odds[row] * factors[levels.at(row)]).clamp(1e-9, 1e9);
            }
        }
        let chance = |row: usize| match self.compared[row] {
            true if self.categories.is_empty() => chances[row],
            true => odds[row] / (1.0 + odds[row]),
            false => f64::from(self.sides[row]),
        };
        (0..odds.len()).map(chance).collect()
    }

    /// The factor f by which each level's odds must be multiplied.
    fn balancing_factors(&self, levels: &Levels, odds: &[f64], resemble: Resemble) -> Vec<f64> {
        let weight =
            |row: usize, side| self.sampling.weight(row) * f64::from(self.compared[row] && self.sides[row] == side);
        let [zeros, ones] = self.side_weights(levels, &self.compared);
        let odds_of_zeros = levels.totals(|row| weight(row, false) * odds[row]);
        let inverse_odds_of_ones = levels.totals(|row| weight(row, true) / odds[row]);
        let factor = |level: usize| {
            let (a, b, c) = (odds_of_zeros[level], zeros[level] - ones[level], inverse_odds_of_ones[level]);
            match resemble {
                // ones + c/f = zeros + a·f, which is a·f² + b·f − c = 0.
                Resemble::Everyone => ((b * b + 4.0 * a * c).sqrt() - b) / (2.0 * a),
                // c/f = zeros.
                Resemble::SideZero => c / zeros[level],
            }
        };
        (0..zeros.len()).map(factor).collect()
    }

    /// For each row that can be compared, what its levels add to `residual`, going by rows with these weights.
    pub fn level_effects(&self, residual: impl Fn(usize) -> f64, weight: impl Fn(usize) -> f64) -> Vec<f64> {
        let weight = |row: usize| self.sampling.weight(row) * weight(row) * f64::from(self.compared[row]);
        let mut effects = vec![0.0; self.sides.len()];
        for (_, levels) in &self.categories {
            let (sums, weights) =
                (levels.totals(|row| weight(row) * (residual(row) - effects[row])), levels.totals(weight));
            for row in (0..effects.len()).filter(|&row| self.compared[row] && weights[levels.at(row)] > 0.0) {
                effects[row] += sums[levels.at(row)] / weights[levels.at(row)];
            }
        }
        effects
    }

    /// Carries a finding over to the rows that cannot be compared.
    ///
    /// Among the `chosen` rows, the mean of the result is that of `base`, plus the mean of `values` − `base` in the
    /// compared ones. Their deviations are scaled up, so that an interval counts only those rows' information.
    pub fn carry_over(&self, values: &[f64], base: &[f64], chosen: impl Fn(usize) -> bool) -> Vec<f64> {
        let excess = |row: usize| values[row] - base[row];
        let mean = self.sampling.mean_among(|row| chosen(row) && self.compared[row], excess).unwrap_or(0.0);
        let scale = self.scale_up(&chosen);
        let carried =
            |row: usize| if chosen(row) { base[row] + mean + scale(row) * (excess(row) - mean) } else { values[row] };
        (0..values.len()).map(carried).collect()
    }

    /// For how many of the `chosen` rows each of them stands: none if it cannot be compared.
    pub fn scale_up<C: Fn(usize) -> bool>(&self, chosen: C) -> impl Fn(usize) -> f64 + use<'_, C> {
        let share = self.sampling.mean_among(chosen, |row| f64::from(self.compared[row])).unwrap_or(1.0);
        move |row| if self.compared[row] && share > 0.0 { 1.0 / share } else { 0.0 }
    }
}

fn is_hard_to_learn(levels: &Levels, sampling: &Sampling, folds: &Folds) -> bool {
    let sizes = levels.totals(|row| f64::from(sampling.weight(row) > 0.0));
    let in_fold = |fold| levels.totals(|row| f64::from(sampling.weight(row) > 0.0 && folds.of(row) == fold));
    let in_fold: Vec<Vec<f64>> = (0..folds.count()).map(in_fold).collect();
    let is_unseen = |row: usize| in_fold[folds.of(row)][levels.at(row)] == sizes[levels.at(row)];
    sizes.iter().filter(|&&size| size > 0.0).count() > FEW_LEVELS
        || (sampling.is_clustered() && sampling.mean(|row| f64::from(is_unseen(row))) > MOST_UNSEEN)
}

/// A column of numbers as it is, and a category with a few levels as a flag for each level but the first.
fn as_numbers(column: &Covariate) -> Vec<Vec<f64>> {
    let flag = |level: usize| column.values().iter().map(|&value| f64::from(value == level as f64)).collect();
    match column.kind() {
        Kind::Numeric => vec![column.values().to_vec()],
        Kind::Categorical(names) if names.len() <= FEW_LEVELS => (1..names.len()).map(flag).collect(),
        Kind::Categorical(_) => Vec::new(),
    }
}

/// The share of the values' variance that lies between levels, and each row's level's mean.
fn level_means(levels: &Levels, values: &[f64], sampling: &Sampling) -> (f64, Vec<f64>) {
    let is_present = |row: usize| !values[row].is_nan();
    let overall = sampling.mean_among(is_present, |row| values[row]).unwrap_or(0.0);
    let centred = |row: usize| if is_present(row) { values[row] - overall } else { 0.0 };
    let sums = levels.totals(|row| sampling.weight(row) * centred(row));
    let weights = levels.totals(|row| sampling.weight(row) * f64::from(is_present(row)));
    let mean = |level: usize| if weights[level] > 0.0 { sums[level] / weights[level] } else { 0.0 };
    let means: Vec<f64> = (0..values.len()).map(|row| mean(levels.at(row))).collect();
    let between = sampling.mean(|row| if is_present(row) { means[row].powi(2) } else { 0.0 });
    let total = sampling.mean(|row| centred(row).powi(2));
    (if total > 0.0 { between / total } else { 0.0 }, means)
}
