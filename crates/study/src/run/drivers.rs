//! Each column's importance, and the benefit along the few that matter.

use benefair_cohort::{Covariate, Kind, Seed};
use rayon::prelude::*;

use super::evidence::Evidence;
use super::rule::round_cuts;
use crate::Error;
use crate::results::wording::Wording;
use crate::results::{Band, CohortSummary, CovariateKind, Driver};

const MOST_SHOWN: usize = 4;
const LEAST_IMPORTANCE: f64 = 0.05;
const MOST_LEVELS: usize = 6;

/// What some people are called, and a test of a value.
type Range = (String, Box<dyn Fn(f64) -> bool>);

pub(super) fn describe(
    &Evidence { cohort, benefits, events, .. }: &Evidence,
    summary: &CohortSummary,
    protected: &str,
    seed: Seed,
) -> Result<Vec<Driver>, Error> {
    let (columns, sampling) = (cohort.people().features(), cohort.sampling());
    let wording = &Wording::new(summary);
    let groups = Vec::from_iter(summary.group_names().iter().map(|name| wording.named(protected, name)));
    let mut ranked = Vec::from_iter(benefits.importances(cohort, seed)?.into_iter().enumerate());
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    let driver = |(rank, (at, importance)): (usize, (usize, f64))| {
        let column = &columns[at];
        let band = |(values, holds): Range| {
            let is_member = |row: usize| holds(column.values()[row]);
            let true_benefit = benefits.any_option().average(cohort, events, is_member)?;
            let mean_benefit = sampling.mean_among(is_member, |row| benefits.fitted()[row])?;
            Some(Band { values, share: sampling.mean(|row| f64::from(is_member(row))), mean_benefit, true_benefit })
        };
        let ranges = match at {
            _ if rank >= MOST_SHOWN || importance < LEAST_IMPORTANCE => Vec::new(),
            0 => levels(column, &groups),
            _ => ranges(column, summary.covariates[at - 1].kind == CovariateKind::Date, wording),
        };
        let column = if at == 0 { protected } else { column.name() }.to_owned();
        Driver { column, importance, bands: ranges.into_iter().filter_map(band).collect() }
    };
    Ok(ranked.into_par_iter().enumerate().map(driver).collect())
}

/// The commonest levels.
fn levels(column: &Covariate, names: &[String]) -> Vec<Range> {
    let mut counts = vec![0; names.len()];
    column.values().iter().filter(|value| !value.is_nan()).for_each(|&level| counts[level as usize] += 1);
    let mut common = Vec::from_iter(0..names.len());
    common.sort_by_key(|&level| std::cmp::Reverse(counts[level]));
    common.into_iter().take(MOST_LEVELS).map(|level| only(names[level].clone(), level as f64)).collect()
}

fn only(name: String, own: f64) -> Range {
    (name, Box::new(move |value| value == own))
}

/// Levels, the values of a column that has few, or about fifths.
fn ranges(column: &Covariate, is_date: bool, wording: &Wording) -> Vec<Range> {
    let spell = |value: f64| wording.number(column, value, is_date);
    let mut ranges = if let Kind::Categorical(names) = column.kind() {
        levels(column, &Vec::from_iter(names.iter().map(|name| wording.value(column.name(), name))))
    } else if let Some(values) = Wording::few_values(column) {
        values.into_iter().map(|value| only(spell(value), value)).collect()
    } else {
        let cuts = round_cuts(column.values(), 5).split_off(1);
        let between = |at: usize| -> Range {
            let (low, high) = (at.checked_sub(1).map(|at| cuts[at]), cuts.get(at).copied());
            let words = match (low.map(spell), high.map(spell)) {
                (Some(low), Some(high)) => format!("over {low}, up to {high}"),
                (Some(low), None) => format!("over {low}"),
                (None, Some(high)) => format!("up to {high}"),
                (None, None) => "any".to_owned(),
            };
            (words, Box::new(move |value| low.unwrap_or(f64::MIN) < value && value <= high.unwrap_or(f64::MAX)))
        };
        (0..=cuts.len()).map(between).collect()
    };
    ranges.push(("missing".to_owned(), Box::new(f64::is_nan)));
    ranges
}
