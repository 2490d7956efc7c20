//! When a ledger needs attention. Staff look often, so each test is stricter than one look would need.

use super::charter::Charter;
use super::learning::{ALPHA, Evidence, Score};
use super::stock::{Totals, share_used};
use crate::results::WarningCode::*;
use crate::results::words::{amount, count, percent};
use crate::results::{Finding, GroupStatus, LimitStatus, Status, Warning};

/// A further test starts after each so many people who are compared, so that a long good past cannot hide a change.
const RESTART: usize = 1_000;
/// A count must be this many standard deviations from what was expected.
const SURPRISE: f64 = 3.5;
const FEWEST_ARRIVALS: usize = 20;
/// Under this share of people who could go either way, little can be learned.
pub(super) const LEAST_COMPARED: f64 = 0.1;
const MOST_LACKING: f64 = 0.1;
/// How far the arrivals, as a factor, and the places used, as a share, may stray from the plan.
const STRAY: [f64; 2] = [1.25, 0.2];

pub(super) fn stopped_working(all: Evidence) -> Option<Warning> {
    let since = |start: usize| {
        // These chances add up to half of that of the test from the start.
        let (scores, nth): (&[Score], f64) = (&all.scores[start..], (start / RESTART) as f64);
        let evidence = if start == 0 {
            all
        } else {
            Evidence { scores, planned: RESTART as f64, alpha: ALPHA / (2.0 * nth * (nth + 1.0)) }
        };
        let what = match evidence.gain()?.high {
            ..0.0 => "do harm",
            high if high < Finding::LEAST_PART * evidence.predicted_gain()? => {
                "gain under a quarter of what the study predicted"
            }
            _ => return None,
        };
        Some(if start == 0 {
            what.to_owned()
        } else {
            format!("{what}, among the last {} who are compared", count(scores.len()))
        })
    };
    let below_lots = || {
        all.gain_over_random()
            .filter(|own| own.high < -1e-9 * own.std_error)
            .map(|_| "gain less than a lottery would".to_owned())
    };
    let what = (0..all.scores.len()).step_by(RESTART).find_map(since).or_else(below_lots)?;
    Some(Warning::new(
        StoppedWorking,
        format!(
            "The outcomes show that the decisions {what}. Stop and review the policy; export the ledger to refit it."
        ),
    ))
}

pub(super) fn cannot_learn(share_compared: f64) -> Warning {
    let message = format!(
        "Only {} of the people could be decided either way, so the outcomes cannot show whether the policy works. That takes places \
         that are scarce, and a ledger that is opened with `explore`.",
        percent(share_compared)
    );
    Warning::new(CannotLearn, message)
}

pub(super) fn of_outcomes(status: &Status) -> Vec<Warning> {
    let (by_lot, due) =
        (1.0 - status.without_lot as f64 / status.arrivals as f64, status.compared + status.lacking_outcome);
    let mut all =
        Vec::from_iter((status.arrivals >= FEWEST_ARRIVALS && by_lot < LEAST_COMPARED).then(|| cannot_learn(by_lot)));
    if due >= FEWEST_ARRIVALS && status.lacking_outcome as f64 > MOST_LACKING * due as f64 {
        let remedy = match status.settings.time {
            Some(_) => {
                "Record the rest, or wait until they reach the horizon. A refit on the export allows for censoring."
            }
            None => "Record the rest.",
        };
        let message = format!(
            "{} of the {} outcomes that are due are not recorded, or were censored. The estimates leave them out, and mislead if bad \
             outcomes are recorded sooner than good ones. {remedy}",
            count(status.lacking_outcome),
            count(due)
        );
        all.push(Warning::new(SelectiveLoss, message));
    }
    all
}

pub(super) fn overdrawn(limits: &[LimitStatus]) -> Option<Warning> {
    let limit = limits.iter().find(|own| own.left < 0.0)?;
    let of = limit.site.as_ref().or(limit.option.as_ref()).map_or(String::new(), |name| format!(" of {name:?}"));
    let excess = if limit.is_money { amount(-limit.left) } else { count(-limit.left as usize) };
    Some(Warning::new(
        OffPace,
        format!("Overrides have passed the limit{of} by {excess}. The ledger gives no more of it until some is freed."),
    ))
}

/// `gone` is the share of the period, and `refused` counts those who were required and got nothing.
pub(super) fn off_pace(
    charter: &Charter,
    totals: &Totals,
    limits: &[LimitStatus],
    (gone, refused): (f64, usize),
) -> Vec<Warning> {
    let (seen, used, mut messages) = ((totals.arrivals - totals.early) as f64, share_used(limits), Vec::new());
    let due = gone * charter.expected().saturating_sub(totals.early) as f64;
    let is_far = seen > STRAY[0] * due || seen * STRAY[0] < due;
    if charter.period.is_none() && totals.arrivals > charter.expected() {
        messages.push(format!(
            "{} have arrived, where {} were expected in all, so nothing was kept for the later ones.",
            count(totals.arrivals),
            count(charter.expected())
        ));
    } else if charter.period.is_some()
        && is_far
        && (seen - due).abs() > SURPRISE * due.sqrt().max(FEWEST_ARRIVALS as f64 / SURPRISE)
    {
        let harder = if seen > due { "harder" } else { "easier" };
        messages.push(format!("{} have arrived, where {} were expected by now. The pace allows for that, so a place is {harder} to get than was planned.", count(seen as usize), count(due.round() as usize)));
    }
    let places = limits.iter().filter(|own| !own.is_money).map(|own| own.total).sum::<f64>();
    let luck = if places > 0.0 { SURPRISE * (gone * (1.0 - gone) / places).sqrt() } else { 0.0 };
    if totals.arrivals >= FEWEST_ARRIVALS
        && totals.early == 0
        && used <= 1.0
        && (used - gone).abs() > STRAY[1].max(luck)
    {
        let fate = if used > gone {
            "Later arrivals will find less"
        } else {
            "Some may go unused, if too few who would benefit come"
        };
        messages.push(format!(
            "{} of the limit is used, with {} of the period gone. {fate}.",
            percent(used),
            percent(gone)
        ));
    }
    messages.extend((refused > 0).then(|| {
        format!("Nothing was left for some who are required (people affected: {}). Find room for them.", count(refused))
    }));
    overdrawn(limits).into_iter().chain(messages.into_iter().map(|message| Warning::new(OffPace, message))).collect()
}

/// A group's overrides of one kind, and its decisions that could have been overridden so.
type Counts = fn(&GroupStatus) -> [usize; 2];

/// Each group is set against the others who got the same decision.
pub(super) fn unequal_overrides(status: &Status) -> Vec<Warning> {
    let kinds: [(&str, Counts); 2] = [
        ("were refused but then treated", |own| [own.added, own.arrivals - own.assigned]),
        ("were given a place but then got none, or another", |own| [own.overrides - own.added, own.assigned]),
    ];
    let mut all = Vec::new();
    for (what, counts) in kinds {
        let [events, people] =
            [0, 1].map(|at| status.by_group.values().map(|own| counts(own)[at]).sum::<usize>() as f64);
        for (name, own) in &status.by_group {
            let [own_events, own_people] = counts(own).map(|own| own as f64);
            let rates = [own_events / own_people, (events - own_events) / (people - own_people)];
            // The deviance of two rates from one holds better than their z in a small group.
            let fit = |events: f64, people: f64| {
                [events, people - events]
                    .iter()
                    .filter(|&&own| own > 0.0)
                    .map(|own| own * (own / people).ln())
                    .sum::<f64>()
            };
            let deviance = 2.0
                * (fit(own_events, own_people) + fit(events - own_events, people - own_people) - fit(events, people));
            if rates[0] > rates[1] && deviance > SURPRISE.powi(2) {
                let [own, others] = rates.map(percent);
                all.push(Warning::new(UnequalOverrides, format!("In the group {name:?}, {own} of those with that decision {what}, against {others} in the others. Ask why.")));
            }
        }
    }
    all
}
