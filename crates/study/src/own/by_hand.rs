//! A tree or a table of points, as it is saved and carried out.

use benefair_cohort::People;
use benefair_policy::OwnScore;
use serde::{Deserialize, Serialize};

use super::condition::{Condition, all_hold};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ByHand {
    pub(crate) sorting: Sorting,
    /// For each option, each tier's mean benefit and its mean cost. There are no costs if each option's is 1.
    pub(crate) benefits: Vec<Vec<f64>>,
    pub(crate) costs: Vec<Vec<f64>>,
}

/// How a person's tier is found.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Sorting {
    /// Each tier's conditions. Everyone meets those of exactly one.
    Tree(Vec<Vec<Condition>>),
    /// What each band of each column is worth, and each tier's lowest total, rising from 0.
    Points { bands: Vec<(Condition, u8)>, starts: Vec<usize> },
}

impl Sorting {
    pub(crate) fn count(&self) -> usize {
        match self {
            Sorting::Tree(tiers) => tiers.len(),
            Sorting::Points { starts, .. } => starts.len(),
        }
    }

    pub(crate) fn conditions(&self) -> Vec<&Condition> {
        match self {
            Sorting::Tree(tiers) => tiers.iter().flatten().collect(),
            Sorting::Points { bands, .. } => bands.iter().map(|(condition, _)| condition).collect(),
        }
    }

    /// Each person's tier, and any total of points.
    pub(crate) fn sort(&self, people: &People) -> (Vec<usize>, Vec<usize>) {
        let mut found = vec![0; people.len()];
        let mut add = |holds: Vec<bool>, amount: usize| {
            found.iter_mut().zip(holds).for_each(|(found, holds)| *found += amount * usize::from(holds));
        };
        match self {
            Sorting::Tree(tiers) => {
                tiers.iter().enumerate().for_each(|(tier, conditions)| add(all_hold(conditions, people), tier));
                (found.into_iter().map(|tier| tier.min(tiers.len() - 1)).collect(), Vec::new())
            }
            Sorting::Points { bands, starts } => {
                bands.iter().for_each(|(condition, points)| add(condition.holds(people), usize::from(*points)));
                (found.iter().map(|&total| tier_of(starts, total as f64)).collect(), found)
            }
        }
    }
}

impl ByHand {
    pub(super) fn score(&self, people: &People) -> OwnScore {
        let (tiers, totals) = self.sorting.sort(people);
        OwnScore { shown: totals.into_iter().map(|total| total as f64).collect(), ..self.of_tiers(&tiers) }
    }

    pub(super) fn of_tiers(&self, tiers: &[usize]) -> OwnScore {
        let [values, costs] = [&self.benefits, &self.costs]
            .map(|lists| lists.iter().map(|by_tier| tiers.iter().map(|&tier| by_tier[tier]).collect()).collect());
        OwnScore { values, costs, ..OwnScore::default() }
    }

    pub(super) fn suits(&self, options: usize) -> bool {
        let count = self.sorting.count();
        count > 0
            && self.benefits.len() == options
            && self.benefits.iter().chain(&self.costs).all(|own| own.len() == count)
    }
}

/// The tier of a total of points, given the total at which each tier starts.
pub(super) fn tier_of(starts: &[usize], total: f64) -> usize {
    starts[1..].partition_point(|&start| start as f64 <= total)
}
