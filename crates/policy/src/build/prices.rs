//! A rule for options that each have their own places: everyone takes the option whose benefit less its price is
//! greatest, if that beats going without.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::distribution::TOLERANCE;
use super::scores::Scores;
use super::transport::{self, Room, Traveller};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Prices {
    pub(crate) options: Vec<f64>,
    /// The price of going without: one for everyone or, under a cap on the gap, one for each group.
    pub(crate) without: Vec<f64>,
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

impl Prices {
    /// The best prices for the `chosen` cases, each as one copy for each of the `factors` of a blur. `without` limits the
    /// weight that goes without: in all, or in each group. With the prices comes the good done, unless those limits
    /// cannot be kept.
    pub(crate) fn solve(
        scores: &Scores,
        (chosen, factors): (&[usize], &[f64]),
        places: &[f64],
        without: &[Room],
    ) -> (Prices, Option<f64>) {
        let options = places.len();
        let group = |case| if without.len() == 1 { 0 } else { scores.menu.groups.of(scores.person(case)) };
        let traveller = |(case, factor): (usize, f64)| {
            let helpful = (0..options).filter_map(|option| Some((option, scores.benefit(option, case)? * factor)));
            Traveller {
                weight: scores.weight(case) / factors.len() as f64,
                choices: helpful.chain([(options + group(case), 0.0)]).collect(),
            }
        };
        let copies = || chosen.iter().flat_map(|&case| factors.iter().map(move |&factor| (case, factor)));
        let travellers = Vec::from_iter(copies().map(traveller));
        let rooms = places.iter().map(|&most| Room { least: 0.0, most }).chain(without.iter().copied());
        let mut solution = transport::solve(&travellers, &Vec::from_iter(rooms));

        let largest = travellers.iter().flat_map(|one| &one.choices).map(|choice| choice.1).fold(0.0, f64::max);
        let without = solution.prices.split_off(options);
        let options = solution.prices.iter().map(|price| price.max(0.0)).collect();
        let mut prices = Prices { options, without, tolerance: TOLERANCE * largest, ties: Vec::new() };

        // People who face the same tie share alike what it was given.
        let mut ties: BTreeMap<(usize, u32), Vec<f64>> = BTreeMap::new();
        for (((case, factor), traveller), placed) in copies().zip(&travellers).zip(&solution.placed) {
            let choices = prices.best_choices(scores, (case, factor), group(case));
            if choices.count_ones() > 1 && traveller.weight > 0.0 {
                let weights = ties.entry((group(case), choices)).or_insert_with(|| vec![0.0; places.len() + 1]);
                traveller
                    .choices
                    .iter()
                    .zip(placed)
                    .for_each(|(choice, own)| weights[choice.0.min(places.len())] += own);
            }
        }
        for ((without, choices), weights) in ties {
            let total: f64 = weights.iter().sum();
            let chances = weights[..places.len()].iter().map(|weight| (weight / total).clamp(0.0, 1.0)).collect();
            prices.ties.push(Tie { without, choices, chances });
        }
        (prices, solution.value)
    }

    /// Whether anyone would like an option that they cannot have.
    pub(crate) fn is_scarce(&self) -> bool {
        self.options.iter().any(|&price| price > self.tolerance)
    }

    fn best_choices(&self, scores: &Scores, (case, factor): (usize, f64), without: usize) -> u32 {
        let options = self.options.len();
        let surplus = |choice: usize| match self.options.get(choice) {
            Some(price) => Some(scores.benefit(choice, case)? * factor - price),
            None => Some(-self.without[without]),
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
