//! The gain and the gaps at a budget that the reader picks. Every stop is written out, and the script only shows one.

use benefair_cohort::Estimate;
use maud::{Markup, PreEscaped, Render, html};

use super::context::Report;
use super::layout::{cells, table};
use super::names::Policy;
use crate::recipes::LOTTERY;
use crate::results::words::{amount, percent};

/// The gains at one budget, and each group's share treated under `bf` and under `cf`.
pub(super) struct Stop {
    pub(super) budget: f64,
    pub(super) bf: Estimate,
    pub(super) cf: Option<Estimate>,
    pub(super) lottery: Option<Estimate>,
    rates: [Vec<f64>; 2],
    is_own: bool,
}

/// The points of the curves, and among them the study's own budget with the figures that the tables give.
pub(super) fn stops(report: &Report) -> Option<Vec<Stop>> {
    let results = report.results;
    let mut stops = Vec::from_iter(results.curves.as_ref()?.budget.iter().enumerate().map(|(at, point)| Stop {
        budget: point.budget,
        bf: point.bf,
        cf: point.cf,
        lottery: Some(point.lottery),
        rates: results.rates_by_budget.get(at).map(|own| [own.bf.clone(), own.cf.clone()]).unwrap_or_default(),
        is_own: false,
    }));
    let own = results.budget.spend_per_person.unwrap_or(results.budget.share);
    let same =
        stops.iter().position(|stop| budget(report, stop.budget) == budget(report, own)).map(|at| stops.remove(at));
    let built = results.policies.get(LOTTERY).map(|lottery| lottery.gains.gain);
    let judged = results.recommendation.as_ref().and_then(|advice| advice.lottery_gain);
    let stop = Stop {
        budget: own,
        bf: report.policy(Policy::BF).gains.gain,
        cf: Some(report.policy(Policy::CF).gains.gain),
        lottery: built.or(judged).or(same.and_then(|stop| stop.lottery)),
        rates: [Policy::BF, Policy::CF]
            .map(|policy| (0..report.group_count()).map(|group| report.rate(policy, group)).collect()),
        is_own: true,
    };
    stops.insert(stops.partition_point(|stop| stop.budget < own), stop);
    Some(stops)
}

/// The digest of slider.js, by which the browser knows the one script that it may run.
pub(super) const SCRIPT_DIGEST: &str = "sha256-2gXKKlOGCSmQwJDByqriTUA/eQcQ+p0LEpdwDv0O6B0=";

/// None if the results have no curves.
pub(super) fn section(report: &Report) -> Option<Markup> {
    let results = report.results;
    let stops = stops(report).filter(|_| !results.rates_by_budget.is_empty())?;
    let start = stops.iter().position(|stop| stop.is_own)?;
    let advised = report.advised().filter(|policy| !["bf", "cf", LOTTERY].contains(&policy.0));
    Some(html! {
        p {
            "This study’s budget is " (budget(report, stops[start].budget)) ". Gains are per person over treating nobody, in " (report.gain.name) "."
            @if let Some(policy) = advised {
                " At that budget the first page’s policy, " (policy) ", gains " (report.gain.in_words(&report.policy(policy).gains.gain))
                ". The table shows how the gain moves under three simpler ones."
            }
        }
        label.slider hidden { "Move the budget" input #budget type="range" min="0" max=(stops.len() - 1) value=(start) autocomplete="off"; }
        @for own in &stops { .stop hidden[!own.is_own] { (stop(report, own)) } }
        p.note {
            "A gap is a group’s share treated less that of the group " (report.named(&results.reference))
            ", in percentage points. It follows from the fitted model, and would move with another sample."
        }
        script { (PreEscaped(include_str!("slider.js"))) }
    })
}

fn budget(report: &Report, budget: f64) -> String {
    if report.has_costs() { format!("{} per person", amount(budget)) } else { format!("{} of people", percent(budget)) }
}

fn stop(report: &Report, point: &Stop) -> Markup {
    let gain = |gain: Option<Estimate>| gain.map_or("–".render(), |gain| report.gain.cell(&gain));
    let group = |(at, name): (usize, &String)| {
        let cell = |rates: &[f64]| {
            html! {
                @if let Some(&rate) = rates.get(at) {
                    (percent(rate)) @if at > 0 { " " span.interval { "(gap\u{a0}" (report.points.signed(rate - rates[0])) ")" } }
                }
            }
        };
        cells![html! { "Treated in " (report.named(name)) }, cell(&point.rates[0]), cell(&point.rates[1]), "alike"]
    };
    let gains = cells!["Gain", gain(Some(point.bf)), gain(point.cf), gain(point.lottery)];
    let groups = report.policy(Policy::CURRENT).distribution.by_group.keys().enumerate().map(group);
    table(
        cells![
            html! { "For " b { (budget(report, point.budget)) } @if point.is_own { ", as in the study" } },
            Policy::BF,
            Policy::CF,
            "Lottery"
        ],
        [gains].into_iter().chain(groups),
    )
}
