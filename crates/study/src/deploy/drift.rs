//! Whether new people resemble the study's.

use benefair_cohort::{Covariate, Kind, People};
use serde::{Deserialize, Serialize};

use crate::results::words::{count, percent};
use crate::results::{Shift, Warning, WarningCode};

/// The share of people who would have to change bins for the two distributions to match.
const MARKED_SHIFT: f64 = 0.2;
const MARKED_SHARE_OUTSIDE: f64 = 0.05;
/// A value is wild if it lies beyond a fence by this many times the distance between the fences.
const WILD: f64 = 5.0;
const QUANTILES: usize = 10;
/// Each test raises a false alarm about one column with at most this chance.
const FALSE_ALARM: f64 = 1e-3;

/// How one column was spread in the study. The group's comes first, then the covariates'.
/// The default is for a column that is not read.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Profile {
    /// For numbers: a far fence, the deciles and another far fence. For categories: none.
    edges: Vec<f64>,
    /// How many were missing, then how many were in each bin or level.
    counts: Vec<usize>,
}

impl Profile {
    pub(crate) fn all(people: &People) -> Vec<Profile> {
        people.features().iter().map(Profile::of).collect()
    }

    fn of(column: &Covariate) -> Profile {
        match column.kind() {
            Kind::Categorical(levels) => Profile::counted(Vec::new(), levels.len(), column.values()),
            _ => Profile::of_numbers(column.values()),
        }
    }

    pub(super) fn of_numbers(values: &[f64]) -> Profile {
        let mut sorted: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        let quantile = |share: f64| sorted.get((share * sorted.len() as f64) as usize).copied().unwrap_or(0.0);
        let (low, high) = (quantile(0.001), quantile(0.999));
        let mut edges = vec![(low - (high - low) / 2.0).next_down()];
        edges.extend((1..QUANTILES).map(|step| quantile(step as f64 / QUANTILES as f64)));
        edges.push(high + (high - low) / 2.0);
        edges.dedup();
        let bins = edges.len() + 1;
        Profile::counted(edges, bins, values)
    }

    fn counted(edges: Vec<f64>, bins: usize, values: &[f64]) -> Profile {
        let (profile, mut counts) = (Profile { edges, counts: Vec::new() }, vec![0; bins + 1]);
        profile.count(values, &mut counts);
        Profile { counts, ..profile }
    }

    fn count(&self, values: &[f64], counts: &mut [usize]) {
        for &value in values {
            let bin = match value {
                _ if value.is_nan() => 0,
                _ if self.edges.is_empty() => 1 + value as usize,
                _ => 1 + self.edges.partition_point(|&edge| edge < value),
            };
            counts.get_mut(bin).into_iter().for_each(|count| *count += 1);
        }
    }

    /// Values that stand for the study's, each with its share. NaN stands for the missing ones.
    pub(crate) fn typical(&self) -> Vec<(f64, f64)> {
        let total = self.counts.iter().sum::<usize>().max(1) as f64;
        let mut edges = self.edges.clone();
        if let ([low, .., high], Some(range)) = (&mut edges[..], self.range()) {
            [*low, *high] = range;
        }
        let is_whole = edges.iter().all(|edge| (edge - edge.round()).abs() < 1e-9);
        let value = |bin: usize, share: f64| {
            let Some(last) = edges.len().checked_sub(1) else { return bin as f64 };
            let (low, high) = (edges[bin.saturating_sub(1).min(last)], edges[bin.min(last)]);
            // A bin is well over a tenth only if many people have the value at its top.
            let value = if share > 0.15 { high } else { low.midpoint(high) };
            if is_whole { (value - 1e-6).ceil() } else { value }
        };
        let shares =
            self.counts.iter().map(|&count| count as f64 / total).enumerate().filter(|(_, share)| *share > 0.0);
        shares.map(|(bin, share)| (bin.checked_sub(1).map_or(f64::NAN, |bin| value(bin, share)), share)).collect()
    }

    /// For numbers, the ends of all but one in a thousand on each side. The fences lie half of that range beyond it.
    pub(crate) fn range(&self) -> Option<[f64; 2]> {
        let [low, .., high] = self.edges[..] else { return None };
        Some([low + (high - low) / 4.0, high - (high - low) / 4.0])
    }

    /// The share of the new people who would have to change bins to match.
    fn shift(&self, counts: &[usize]) -> f64 {
        let [studied, people] = [&self.counts[..], counts].map(|own| own.iter().sum::<usize>().max(1) as f64);
        self.counts
            .iter()
            .zip(counts)
            .map(|(&old, &new)| (new as f64 / people - old as f64 / studied).abs())
            .sum::<f64>()
            / 2.0
    }

    /// Whether nobody in the study lacked a value.
    pub(crate) fn is_complete(&self) -> bool {
        self.counts.first() == Some(&0)
    }

    fn is_wild(&self, value: f64) -> bool {
        let (Some(&low), Some(&high)) = (self.edges.first(), self.edges.last()) else { return false };
        self.edges.len() > 2 && (low - value).max(value - high) > WILD * (high - low)
    }

    /// Whether it is wild, or well outside the range with a sign that the study's values never had.
    pub(crate) fn is_implausible(&self, value: f64) -> bool {
        let has_a_new_sign = self.range().is_some_and(|[low, high]| {
            let (slack, margin) = (1e-9 * (high - low), (high - low) / 4.0);
            (low >= -slack && value < (low - margin).min(0.0)) || (high <= slack && value > (high + margin).max(0.0))
        });
        self.is_wild(value) || (self.edges.len() > 2 && has_a_new_sign)
    }

    /// Roughly the mean distance of the values from their mean.
    pub(super) fn spread(&self) -> f64 {
        let typical = self.typical();
        let mean: f64 = typical.iter().map(|(value, share)| value * share).sum();
        typical.iter().map(|(value, share)| (value - mean).abs() * share).sum()
    }

    /// What is markedly different about the new people, beyond what the sizes of the two samples could explain.
    fn difference(&self, counts: &[usize]) -> Option<String> {
        let total = |counts: &[usize]| counts.iter().sum::<usize>() as f64;
        let (studied, people) = (total(&self.counts), total(counts));
        let fenced = |counts: &[usize]| match self.edges.len() {
            0 => 0,
            edges => [1, edges + 1].iter().filter_map(|&bin| counts.get(bin)).sum(),
        };
        let (known, outside) = (fenced(&self.counts), fenced(counts));
        // A bound on the log of the chance that so many of all those beyond the fences would be new people.
        let mut by_luck = 0.0;
        for nth in 0..outside {
            let (nth, known) = (nth as f64, known as f64);
            by_luck += ((known + nth + 1.0) / (nth + 1.0) * (people - nth) / (studied + people - nth)).ln();
        }
        if outside as f64 > MARKED_SHARE_OUTSIDE * people && by_luck < FALSE_ALARM.ln() {
            return Some(format!("{} far outside the study's range", percent(outside as f64 / people)));
        }

        let pairs = || self.counts.iter().zip(counts).map(|(&old, &new)| (old as f64, new as f64));
        let shift = self.shift(counts);
        // The G-test of two samples, against Laurent and Massart's bound on the tail of chi-squared.
        let term = |count: f64, share: f64| if count > 0.0 { 2.0 * count * (count / share).ln() } else { 0.0 };
        let both = |(old, new): (f64, f64)| {
            let pooled = (old + new) / (studied + people);
            term(old, pooled * studied) + term(new, pooled * people)
        };
        let freedom = pairs().filter(|(old, new)| old + new > 0.0).count() as f64 - 1.0;
        let rarity = -FALSE_ALARM.ln();
        let is_real = pairs().map(both).sum::<f64>() > freedom + 2.0 * (freedom * rarity).sqrt() + 2.0 * rarity;
        (shift > MARKED_SHIFT && is_real).then(|| format!("distribution shifted by {}", percent(shift)))
    }
}

/// Counts of new people in the study's bins.
pub(crate) struct Drift<'a> {
    pub(crate) profiles: &'a [Profile],
    pub(crate) seen: Seen,
}

/// For each column, the people in each bin and those with a wild value.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Seen {
    counts: Vec<Vec<usize>>,
    wild: Vec<usize>,
}

impl Seen {
    pub(crate) fn add(&mut self, other: Seen) {
        if self.counts.is_empty() {
            *self = other;
        } else {
            self.counts.iter_mut().flatten().zip(other.counts.iter().flatten()).for_each(|(own, more)| *own += more);
            self.wild.iter_mut().zip(other.wild).for_each(|(own, more)| *own += more);
        }
    }
}

impl<'a> Drift<'a> {
    pub(crate) fn new(profiles: &'a [Profile]) -> Drift<'a> {
        let counts = profiles.iter().map(|profile| vec![0; profile.counts.len()]).collect();
        Drift { profiles, seen: Seen { counts, wild: vec![0; profiles.len()] } }
    }

    pub(crate) fn observe(&mut self, people: &People) {
        for (at, (profile, column)) in self.profiles.iter().zip(people.features()).enumerate() {
            profile.count(column.values(), &mut self.seen.counts[at]);
            self.seen.wild[at] += column.values().iter().filter(|&&value| profile.is_wild(value)).count();
        }
    }

    /// For a policy of format 1, which must go on taking every value as it is.
    pub(crate) fn wild_values(&self, names: &[&str], trusted: &[String]) -> Vec<Warning> {
        let is_doubted = |name: &str| !trusted.iter().any(|trusted| trusted.eq_ignore_ascii_case(name));
        let warning = |(name, &rows): (&&str, &usize)| {
            let message = format!(
                "Column {name:?} has values far outside the study's (rows affected: {}), and this older policy uses them \
                 as written. Correct them, list them in `missing`, or run the study again so that they count as missing.",
                count(rows)
            );
            (rows > 0 && is_doubted(name)).then(|| Warning::new(WarningCode::WildValues, message))
        };
        names.iter().zip(&self.seen.wild).filter_map(warning).collect()
    }

    /// `unseen(name)` counts the rows whose level is new, which have a warning of their own.
    pub(crate) fn unseen_missing(
        &self,
        names: &[&str],
        unseen: impl Fn(&str) -> usize,
        has_benefits: bool,
    ) -> Vec<Warning> {
        let fate = match has_benefits {
            true => "Their benefits are guesses, and their intervals allow for any usual value",
            false => "Their scores are guesses",
        };
        let warning = |((profile, counts), name): ((&Profile, &Vec<usize>), &&str)| {
            let rows = counts.first()?.saturating_sub(unseen(name));
            let message = format!(
                "Column {name:?} is missing for some of these people (rows affected: {}), but was for nobody in the study. \
                 {fate}. Fill in the values if you can.",
                count(rows)
            );
            (rows > 0 && profile.is_complete()).then(|| Warning::new(WarningCode::UnseenMissing, message))
        };
        self.profiles.iter().zip(&self.seen.counts).zip(names).filter_map(warning).collect()
    }

    /// The most changed first, of the columns that are read.
    pub(crate) fn shifts(&self, names: &[&str]) -> Vec<Shift> {
        let columns = self
            .profiles
            .iter()
            .zip(&self.seen.counts)
            .zip(names)
            .filter(|((_, counts), _)| counts.iter().any(|&own| own > 0));
        let mut shifts = Vec::from_iter(columns.map(|((profile, counts), &name)| Shift {
            column: name.to_owned(),
            share: profile.shift(counts),
            is_marked: profile.difference(counts).is_some(),
        }));
        shifts.sort_by(|a, b| b.share.total_cmp(&a.share));
        shifts
    }

    /// `names` are the columns' names, in the profiles' order.
    pub(crate) fn warning(&self, names: &[&str]) -> Option<Warning> {
        let columns = self.profiles.iter().zip(&self.seen.counts).zip(names);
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
