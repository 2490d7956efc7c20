//! The gain and the gaps at a budget that the reader picks. Every stop is written out, and the script only shows one.

use benefair_cohort::Estimate;
use benefair_policy::{BudgetPoint, BudgetRates};
use maud::{Markup, PreEscaped, Render, html};

use super::context::Report;
use super::layout::{cells, table};
use super::names::Policy;
use crate::results::words::{amount, percent};

/// The digest of slider.js, by which the browser knows the one script that it may run.
pub(super) const SCRIPT_DIGEST: &str = "sha256-2gXKKlOGCSmQwJDByqriTUA/eQcQ+p0LEpdwDv0O6B0=";

/// None if the results have no curves.
pub(super) fn section(report: &Report) -> Option<Markup> {
    let (results, points) = (report.results, &report.results.curves.as_ref()?.budget);
    let own = results.budget.spend_per_person.unwrap_or(results.budget.share);
    let distance = |at: &usize| (points[*at].budget - own).abs();
    let stops = points.len().min(results.rates_by_budget.len());
    let start = (0..stops).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    Some(html! {
        p { "This study’s budget is " (budget(report, own)) ". Gains are per person over treating nobody, in " (report.gain.name) "." }
        label.slider hidden { "Move the budget" input #budget type="range" min="0" max=(stops - 1) value=(start) autocomplete="off"; }
        @for (at, (point, rates)) in points.iter().zip(&results.rates_by_budget).enumerate() {
            .stop hidden[at != start] { (stop(report, point, rates)) }
        }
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

fn stop(report: &Report, point: &BudgetPoint, rates: &BudgetRates) -> Markup {
    let gain = |gain: Option<Estimate>| gain.map_or("–".render(), |gain| report.gain.cell(&gain));
    let group = |(at, name): (usize, &String)| {
        let cell = |rates: &[f64]| {
            html! {
                @if let Some(&rate) = rates.get(at) {
                    (percent(rate)) @if at > 0 { " " span.interval { "(gap\u{a0}" (report.points.signed(rate - rates[0])) ")" } }
                }
            }
        };
        cells![html! { "Treated in " (report.named(name)) }, cell(&rates.bf), cell(&rates.cf), "alike"]
    };
    let gains = cells!["Gain", gain(Some(point.bf)), gain(point.cf), gain(Some(point.lottery))];
    let groups = report.policy(Policy::CURRENT).distribution.by_group.keys().enumerate().map(group);
    table(
        cells![html! { "For " b { (budget(report, point.budget)) } }, Policy::BF, Policy::CF, "Lottery"],
        [gains].into_iter().chain(groups),
    )
}
