//! Whether enough people of every kind have a known outcome.

use benefair_benefit::{Benefits, Unknown};
use benefair_cohort::{Cohort, Ending, FollowUp};

use crate::results::WarningCode::FewFollowed;
use crate::results::words::{count, percent};
use crate::results::{Results, Warning};

/// A kind of person is rarely followed below this chance.
pub(crate) const RARELY_FOLLOWED: f64 = 0.1;
/// It matters once this share of people are of such kinds,
const MANY: f64 = 0.05;
/// or once censoring leaves an arm fewer than this at the horizon.
const FEW_IN_AN_ARM: usize = 10;

pub(crate) fn few_followed(results: &Results, cohort: &Cohort, benefits: &Benefits) -> Option<Warning> {
    let (unknown, share) = (benefits.unknown()?, results.unknown_outcomes.as_ref()?.share_rarely_followed);
    let rare = |what: &str| {
        (share > MANY)
            .then(|| format!("{} of people are of a kind that has under one chance in ten of {what}", percent(share)))
    };
    let Some(follow_up) = cohort.follow_up() else {
        let message = format!(
            "{}. Their benefit is extrapolated, and the intervals may be too narrow. Recover some of their outcomes, \
             or leave such people out.",
            rare("having an outcome")?
        );
        return Some(Warning::new(FewFollowed, message));
    };
    let cause = rare("being followed to the horizon").or_else(|| thin_arm(results, cohort, follow_up, unknown))?;
    let remedy = match bearable_horizon(cohort, follow_up, unknown) {
        Some(horizon) => format!("The data can bear `horizon={horizon}`"),
        None => "Leave out the kinds of people who were hardly followed at all".to_owned(),
    };
    let message = format!("{cause}, so the result leans on a few rows and the intervals may be too narrow. {remedy}.");
    Some(Warning::new(FewFollowed, message))
}

/// The rows with weight of each arm: the untreated, and then each option's.
fn arms(cohort: &Cohort) -> impl Iterator<Item = Vec<usize>> {
    let got = move |own| (0..cohort.people().len()).filter(move |&row| cohort.received().of(row) == own);
    let decisions = [None].into_iter().chain((0..cohort.received().options()).map(Some));
    decisions.map(move |own| got(own).filter(|&row| cohort.sampling().weight(row) > 0.0).collect())
}

fn thin_arm(results: &Results, cohort: &Cohort, follow_up: &FollowUp, unknown: &Unknown) -> Option<String> {
    let mut names = vec!["untreated people".to_owned()];
    match cohort.received().options() {
        1 => names.push("treated people".to_owned()),
        _ => names.extend(results.by_option.keys().map(|name| format!("people who got {name:?}"))),
    }
    arms(cohort).zip(names).find_map(|(rows, who)| {
        let followed = rows.iter().filter(|&&row| follow_up.ending(row) == Ending::Followed).count();
        let is_mostly_censored = 2.0 * rows.iter().map(|&row| unknown.chances[row]).sum::<f64>() < rows.len() as f64;
        (followed < FEW_IN_AN_ARM && is_mostly_censored)
            .then(|| format!("Of the {} {who}, only {followed} were followed to the horizon", count(rows.len())))
    })
}

/// A round horizon that meets both limits with room to spare.
fn bearable_horizon(cohort: &Cohort, follow_up: &FollowUp, unknown: &Unknown) -> Option<f64> {
    let mut rare = Vec::from_iter(unknown.times_below(cohort, 2.0 * RARELY_FOLLOWED).into_iter().flatten());
    rare.sort_unstable_by(f64::total_cmp);
    let by_kind = rare.get((MANY / 2.0 * cohort.people().len() as f64) as usize).copied();
    let by_arm = arms(cohort).filter_map(|rows| {
        let mut times = Vec::from_iter(rows.iter().map(|&row| follow_up.times[row]));
        times.sort_unstable_by(|a, b| b.total_cmp(a));
        times.get(usize::min(2 * FEW_IN_AN_ARM, times.len() / 2)).copied()
    });
    let latest = by_arm.chain(by_kind).reduce(f64::min).filter(|&time| time > 0.0)?;
    let exponent = latest.log10().floor() - 1.0;
    format!("{}e{exponent}", (latest / 10_f64.powf(exponent)).floor())
        .parse()
        .ok()
        .filter(|&time| time < follow_up.horizon)
}
