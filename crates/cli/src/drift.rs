//! Whether new people resemble the study's.

use benefair_cohort::{Covariate, Kind, People};
use serde::{Deserialize, Serialize};

use crate::results::{Warning, WarningCode};
use crate::words::percent;

/// The share of people who would have to change bins for the two distributions to match.
const MARKED_SHIFT: f64 = 0.2;
const MARKED_SHARE_OUTSIDE: f64 = 0.05;
const QUANTILES: usize = 10;

/// How one column was spread in the study. The group's comes first, then the covariates'.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Profile {
    /// For numbers: a far fence, the deciles and another far fence. For categories: none.
    edges: Vec<f64>,
    /// The share that is missing, then the share in each bin or level.
    shares: Vec<f64>,
}

impl Profile {
    pub(crate) fn all(people: &People) -> Vec<Profile> {
        people.features().iter().map(Profile::of).collect()
    }

    fn of(column: &Covariate) -> Profile {
        let mut edges = Vec::new();
        let bins = if let Kind::Categorical(levels) = column.kind() {
            levels.len()
        } else {
            let mut sorted: Vec<f64> = column.values().iter().copied().filter(|value| !value.is_nan()).collect();
            sorted.sort_unstable_by(f64::total_cmp);
            let quantile = |share: f64| sorted.get((share * sorted.len() as f64) as usize).copied().unwrap_or(0.0);
            let (low, high) = (quantile(0.001), quantile(0.999));
            edges.push((low - (high - low) / 2.0).next_down());
            edges.extend((1..QUANTILES).map(|step| quantile(step as f64 / QUANTILES as f64)));
            edges.push(high + (high - low) / 2.0);
            edges.dedup();
            edges.len() + 1
        };
        let mut profile = Profile { edges, shares: vec![0.0; bins + 1] };
        let mut counts = vec![0; bins + 1];
        profile.count(column, &mut counts);
        profile.shares = counts.iter().map(|&count| count as f64 / column.values().len() as f64).collect();
        profile
    }

    fn count(&self, column: &Covariate, counts: &mut [usize]) {
        for &value in column.values() {
            let bin = match value {
                _ if value.is_nan() => 0,
                _ if self.edges.is_empty() => 1 + value as usize,
                _ => 1 + self.edges.partition_point(|&edge| edge < value),
            };
            counts.get_mut(bin).into_iter().for_each(|count| *count += 1);
        }
    }

    /// What is markedly different about the new people, beyond what their number could explain.
    fn difference(&self, counts: &[usize]) -> Option<String> {
        let people = counts.iter().sum::<usize>() as f64;
        let share = |bin: usize| counts.get(bin).map_or(0.0, |&count| count as f64 / people);
        let outside = if self.edges.is_empty() { 0.0 } else { share(1) + share(self.edges.len() + 1) };
        let shift = self.shares.iter().enumerate().map(|(bin, study)| (share(bin) - study).abs()).sum::<f64>() / 2.0;
        let chance = self.shares.iter().map(|study| (study * (1.0 - study) / people).sqrt()).sum::<f64>();
        if outside > MARKED_SHARE_OUTSIDE {
            Some(format!("{} far outside the study's range", percent(outside)))
        } else {
            (shift > MARKED_SHIFT + chance).then(|| format!("distribution shifted by {}", percent(shift)))
        }
    }
}

/// Counts of new people in the study's bins.
pub(crate) struct Drift<'a> {
    profiles: &'a [Profile],
    counts: Vec<Vec<usize>>,
}

impl<'a> Drift<'a> {
    pub(crate) fn new(profiles: &'a [Profile]) -> Drift<'a> {
        Drift { profiles, counts: profiles.iter().map(|profile| vec![0; profile.shares.len()]).collect() }
    }

    pub(crate) fn observe(&mut self, people: &People) {
        for ((profile, counts), column) in self.profiles.iter().zip(&mut self.counts).zip(people.features()) {
            profile.count(&column, counts);
        }
    }

    /// `names` are the columns' names, in the profiles' order.
    pub(crate) fn warning<'n>(&self, names: impl Iterator<Item = &'n str>) -> Option<Warning> {
        let columns = self.profiles.iter().zip(&self.counts).zip(names);
        let changes: Vec<String> = columns
            .filter_map(|((profile, counts), name)| Some(format!("{name:?} ({})", profile.difference(counts)?)))
            .collect();
        let message = || {
            format!(
                "These people differ markedly from the study's in {}. Check the units; if they are right, the benefits may not carry over.",
                changes.join(", ")
            )
        };
        (!changes.is_empty()).then(|| Warning::new(WarningCode::PopulationShift, message()))
    }
}
