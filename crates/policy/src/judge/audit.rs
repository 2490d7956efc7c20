use std::ops::Range;

use benefair_cohort::{Group, normal_tail};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::build::distribution::TOLERANCE;
use crate::{Error, Policy, Pool, Ranking};

/// Whether people of equal benefit have equal chances in both groups.
///
/// It speaks of the benefits that it is given. If those are estimates, so is its verdict.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Audit {
    /// The two-sided p-value of the covariance of treatment and group at equal benefit.
    /// None if the groups never have similar benefits, so that they cannot be compared.
    pub p_value: Option<f64>,
    /// That covariance over its standard error. It is positive when x1 is favoured.
    pub statistic: Option<f64>,
    /// The p-value of the same claim about the true benefit, which allows for the error in the estimated one.
    /// Only [`Audit::with_scores`] gives it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub p_value_for_true_benefit: Option<f64>,
    /// Treatment rates by tenth of the benefit, from the lowest. Ties stay together, so there may be fewer than ten.
    pub bins: Vec<AuditBin>,
}

/// The people in one range of the benefit.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AuditBin {
    /// The tenth, from 1 to 10, in which the bin's middle lies.
    pub decile: usize,
    /// The mean benefit.
    pub mean_benefit: f64,
    /// The bin's members in x0, as a share of everyone.
    pub share_x0: f64,
    /// The bin's members in x1, as a share of everyone.
    pub share_x1: f64,
    /// The treatment rate in x0, unless the bin has none of that group.
    pub rate_x0: Option<f64>,
    /// The treatment rate in x1, unless the bin has none of that group.
    pub rate_x1: Option<f64>,
    /// The ends of a 95% interval for the rate in x0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interval_x0: Option<[f64; 2]>,
    /// The same in x1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interval_x1: Option<[f64; 2]>,
}

#[derive(Clone, Copy)]
struct Case {
    person: usize,
    group: Group,
    weight: f64,
    benefit: f64,
    chance: f64,
}

fn tied(a: &Case, b: &Case) -> bool {
    (a.benefit - b.benefit).abs() <= TOLERANCE * a.benefit.abs()
}

fn weight<'a>(cases: impl IntoIterator<Item = &'a Case>) -> f64 {
    cases.into_iter().map(|case| case.weight).sum::<f64>() + 0.0
}

fn mean<'a>(cases: impl IntoIterator<Item = &'a Case> + Clone, value: impl Fn(&Case) -> f64) -> Option<f64> {
    let total = weight(cases.clone());
    (total > 0.0).then(|| cases.into_iter().map(|case| case.weight * value(case)).sum::<f64>() / total)
}

impl Audit {
    /// Audits any chances of treatment, or 0/1 decisions, against the pool's benefits.
    pub fn new(pool: &Pool, probabilities: &[f64]) -> Result<Audit, Error> {
        Ok(Audit::of_cases(pool, &people(pool, probabilities)?))
    }

    /// The same, and a second test that allows for the benefits being estimates, from each person's doubly robust score.
    ///
    /// If an estimate is too high for one group, decisions that follow the true benefit look unfair to it.
    /// The second test takes from each decision what the score says about that error, times the slope of
    /// treatment in the benefit. It is less powerful, and suits decisions that change smoothly with the benefit.
    pub fn with_scores(pool: &Pool, probabilities: &[f64], scores: &[f64]) -> Result<Audit, Error> {
        benefair_cohort::Error::check_values("the score", scores, pool.groups().len())?;
        let mut cases = people(pool, probabilities)?;
        let audit = Audit::of_cases(pool, &cases);
        let ranges = deciles(&cases);
        let centre = |range: &Range<usize>| {
            [|case: &Case| case.benefit, |case: &Case| case.chance]
                .map(|value| mean(&cases[range.clone()], value).unwrap_or(0.0))
        };
        let centres: Vec<[f64; 2]> = ranges.iter().map(|(_, range)| centre(range)).collect();
        for (at, (_, range)) in ranges.into_iter().enumerate() {
            let (below, above) = (centres[at.saturating_sub(1)], centres[(at + 1).min(centres.len() - 1)]);
            let slope = if above[0] > below[0] { (above[1] - below[1]) / (above[0] - below[0]) } else { 0.0 };
            cases[range].iter_mut().for_each(|case| case.chance -= slope * (scores[case.person] - case.benefit));
        }
        Ok(Audit { p_value_for_true_benefit: statistic(pool, &cases).map(two_sided), ..audit })
    }

    /// Audits a policy against the benefit that it ranks by, which for `cf` is the counterfactual one.
    pub fn of_policy(pool: &Pool, policy: &Policy) -> Result<Audit, Error> {
        if policy.ranks_by == Ranking::Benefit {
            return Audit::new(pool, &policy.probabilities(pool)?);
        }
        policy.check()?;
        let chance = |person: usize, benefit| policy.threshold(pool.groups()[person]).chance(benefit);
        let copies = pool.counterfactual().ok_or(Error::NoCounterfactual)?.copies();
        let copies = copies.map(|(person, share, benefit)| (person, share, benefit, chance(person, benefit)));
        Ok(Audit::of_cases(pool, &sorted(pool, copies)))
    }

    fn of_cases(pool: &Pool, cases: &[Case]) -> Audit {
        let (statistic, total) = (statistic(pool, cases), weight(cases));
        let describe = |(decile, range): (usize, Range<usize>)| {
            let bin = &cases[range];
            let [x0, x1] = Group::BOTH.map(|group| bin.iter().filter(move |case| case.group == group));
            AuditBin {
                decile,
                mean_benefit: mean(bin, |case| case.benefit).unwrap_or(0.0),
                share_x0: weight(x0.clone()) / total,
                share_x1: weight(x1.clone()) / total,
                interval_x0: interval(pool, x0.clone()),
                interval_x1: interval(pool, x1.clone()),
                rate_x0: mean(x0, |case| case.chance),
                rate_x1: mean(x1, |case| case.chance),
            }
        };
        let bins = deciles(cases).into_iter().map(describe).collect();
        Audit { p_value: statistic.map(two_sided), statistic, p_value_for_true_benefit: None, bins }
    }
}

/// Wilson's interval for the cases' rate. Unequal weights lessen the count, and a cluster counts as one case.
fn interval<'a>(pool: &Pool, cases: impl Iterator<Item = &'a Case> + Clone) -> Option<[f64; 2]> {
    let (rate, total) = (mean(cases.clone(), |case| case.chance)?.clamp(0.0, 1.0), weight(cases.clone()));
    let mut parts = Vec::from_iter(cases.map(|case| (pool.sampling().unit(case.person), case.weight)));
    parts.sort_by_key(|part| part.0);
    let units = parts.chunk_by(|a, b| a.0 == b.0).map(|unit| unit.iter().map(|part| part.1).sum::<f64>());
    let extra = 1.96_f64.powi(2) * units.map(|weight| (weight / total).powi(2)).sum::<f64>();
    let margin = (extra * rate * (1.0 - rate) + extra * extra / 4.0).sqrt();
    Some([-margin, margin].map(|margin| ((rate + extra / 2.0 + margin) / (1.0 + extra)).clamp(0.0, 1.0)))
}

fn two_sided(z: f64) -> f64 {
    (2.0 * normal_tail(z.abs())).min(1.0)
}

fn people(pool: &Pool, probabilities: &[f64]) -> Result<Vec<Case>, Error> {
    pool.check_probabilities(probabilities)?;
    let people = pool.benefits().iter().zip(probabilities).enumerate();
    Ok(sorted(pool, people.map(|(person, (&benefit, &chance))| (person, 1.0, benefit, chance))))
}

/// Scores of positive weight, by rising benefit, from (person, share, benefit, chance).
fn sorted(pool: &Pool, cases: impl Iterator<Item = (usize, f64, f64, f64)>) -> Vec<Case> {
    let case = |(person, share, benefit, chance): (usize, f64, f64, f64)| Case {
        person,
        group: pool.groups()[person],
        weight: share * pool.sampling().weight(person),
        benefit,
        chance,
    };
    let mut cases: Vec<Case> = cases.map(case).filter(|case| case.weight > 0.0).collect();
    cases.par_sort_unstable_by(|a, b| a.benefit.total_cmp(&b.benefit).then(a.person.cmp(&b.person)));
    cases
}

/// Each decile that has cases, and where they are.
fn deciles(cases: &[Case]) -> Vec<(usize, Range<usize>)> {
    let total = weight(cases);
    let mut bins: Vec<(usize, Range<usize>)> = Vec::new();
    let (mut below, mut start) = (0.0, 0);
    for tie in cases.chunk_by(tied) {
        let decile = (((below + weight(tie) / 2.0) / total * 10.0) as usize).min(9) + 1;
        match bins.last_mut() {
            Some((last, range)) if *last == decile => range.end += tie.len(),
            _ => bins.push((decile, start..start + tie.len())),
        }
        (below, start) = (below + weight(tie), start + tie.len());
    }
    bins
}

/// Treatment and group are each regressed on the benefit by their means over short runs of neighbours.
/// Deciles would be too wide for this: within one, the groups' benefits still differ.
fn statistic(pool: &Pool, cases: &[Case]) -> Option<f64> {
    // Chances that only rise with the benefit are a function of it, so their residuals are exactly zero.
    let rises = |pair: &[Case]| {
        pair[0].chance == pair[1].chance || (pair[0].chance < pair[1].chance && pair[0].benefit < pair[1].benefit)
    };
    if cases.windows(2).all(rises) {
        return Some(0.0);
    }
    let mut influence = vec![0.0; pool.groups().len()];
    let (mut covariance, mut comparable) = (0.0, false);
    for run in runs(cases) {
        let (chance, group) = (mean(run, |case| case.chance)?, mean(run, |case| case.group.indicator())?);
        if run.iter().all(|case| case.group == run[0].group) {
            continue;
        }
        comparable = true;
        if run.iter().all(|case| case.chance == run[0].chance) {
            continue;
        }
        // Estimating the run's means shrinks the squared products by (m − 1)/m more than their sum's variance.
        let correction = (run.len() as f64 / (run.len() as f64 - 1.0)).sqrt();
        for case in run {
            let product = case.weight * (case.chance - chance) * (case.group.indicator() - group);
            covariance += product;
            influence[case.person] += correction * product / pool.sampling().weight(case.person);
        }
    }
    let std_error = pool.sampling().std_error(|row| influence[row]) * influence.len() as f64;
    comparable.then(|| if std_error > 0.0 { covariance / std_error } else { 0.0 })
}

/// Runs of about √n/4 neighbours. A tie is never split, and a long one is a run by itself.
fn runs(cases: &[Case]) -> Vec<&[Case]> {
    let length = (cases.len().isqrt() / 4).max(4);
    let (mut runs, mut start, mut end) = (Vec::new(), 0, 0);
    for tie in cases.chunk_by(tied) {
        if end > start && (end - start >= length || tie.len() >= length) {
            runs.push(&cases[start..end]);
            start = end;
        }
        end += tie.len();
    }
    runs.extend((end > start).then(|| &cases[start..end]));
    runs
}
