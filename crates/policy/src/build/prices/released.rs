//! The rule that format 2 saved for options with their own places: everyone takes the option whose benefit less its price
//! is greatest, if that beats going without. It is only read.

use serde::{Deserialize, Serialize};

use crate::build::scores::Scores;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct OptionPrices {
    pub(crate) options: Vec<f64>,
    /// The price of going without: one for everyone or, under a cap on the gap, one for each group.
    without: Vec<f64>,
    /// Choices that differ by less than this are equally good.
    tolerance: f64,
    /// In rising order of their keys.
    ties: Vec<Tie>,
}

/// What those get who find the same several choices equally good.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Tie {
    /// Which price of going without is theirs.
    without: usize,
    /// Bit k stands for option k, and the bit after the last option's for going without.
    choices: u32,
    chances: Vec<f64>,
}

impl OptionPrices {
    fn best_choices(&self, scores: &Scores, (case, factor): (usize, f64), without: usize) -> u32 {
        let options = self.options.len();
        let surplus = |choice: usize| match self.options.get(choice) {
            Some(price) => Some(scores.benefit(choice, case)? * factor - price),
            None => (!scores.is_required(case)).then(|| -self.without[without]),
        };
        let best = (0..=options).filter_map(surplus).fold(f64::MIN, f64::max);
        let is_best = |&choice: &usize| surplus(choice).is_some_and(|surplus| surplus >= best - self.tolerance);
        (0..=options).filter(is_best).map(|choice| 1 << choice).sum()
    }

    /// Sets one case's chances, which start at zero, to the mean of its copies'. A tie that the study never met is shared evenly.
    pub(crate) fn decide(&self, scores: &Scores, (case, factors): (usize, &[f64]), group: usize, chances: &mut [f64]) {
        let without = if self.without.len() == 1 { 0 } else { group };
        for &factor in factors {
            let choices = self.best_choices(scores, (case, factor), without);
            let tie = self.ties.binary_search_by_key(&(without, choices), |tie| (tie.without, tie.choices)).ok();
            for (option, chance) in chances.iter_mut().enumerate().filter(|(option, _)| choices >> option & 1 == 1) {
                *chance += tie.map_or(1.0 / f64::from(choices.count_ones()), |tie| self.ties[tie].chances[option]);
            }
        }
        chances.iter_mut().for_each(|chance| *chance /= factors.len() as f64);
    }

    pub(crate) fn is_valid(&self, groups: usize, options: usize) -> bool {
        let is_lottery = |chances: &[f64]| {
            chances.len() == options
                && chances.iter().all(|&chance| chance >= 0.0)
                && chances.iter().sum::<f64>() < 1.0 + 1e-9
        };
        self.options.len() == options
            && [1, groups].contains(&self.without.len())
            && self.tolerance >= 0.0
            && self.ties.iter().all(|tie| is_lottery(&tie.chances))
    }
}
