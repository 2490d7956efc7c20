//! What each policy does to the outcomes other than the main one.

use maud::{Markup, Render, html};

use super::context::Report;
use super::layout::{cells, folded, table, titled_table};
use super::names::{self, Policy};
use super::units::Unit;
use crate::results::OtherOutcome;

fn unit(report: &Report, name: &str, other: &OtherOutcome) -> Unit {
    let scale = report.results.scale_of_other(name);
    match report.results.cohort.units.get(name) {
        _ if other.is_binary => Unit::points(scale),
        Some(unit) => Unit::named(scale, unit),
        None => Unit::of_column(scale, &report.column(name)),
    }
}

/// As `net of bleeding and pain`. Empty if no other outcome has a worth.
pub(super) fn net_of(report: &Report) -> Markup {
    let weighed = report.results.also.iter().filter(|(_, other)| other.worth.is_some_and(|worth| worth != 0.0));
    let names = Vec::from_iter(weighed.map(|(name, _)| report.column(name)));
    html! { @if !names.is_empty() { "net of " (names::joined(&names, "and")) } }
}

/// The advised policy's effects, for the first page.
pub(super) fn in_brief(report: &Report) -> Markup {
    let Some(policy) = report.advised().filter(|_| !report.results.also.is_empty()) else { return html! {} };
    let effect = |policy: Policy, name: &String| report.policy(policy).distribution.also.get(name);
    html! {
        h3 { "What else it changes" }
        p {
            @for (name, other) in &report.results.also {
                @if let Some((own, now)) = effect(policy, name).zip(effect(Policy::CURRENT, name)) {
                    @let unit = unit(report, name, other);
                    "Against treating nobody, it changes " (report.column(name)) " by " (unit.in_words(own)) " per person. Today’s \
                        decisions change it by " (unit.in_words(now)) ". "
                }
            }
            @if let Some((own, now)) = report.policy(policy).net_gain.zip(report.policy(Policy::CURRENT).net_gain) {
                "Its gain " (net_of(report)) " is " (report.gain.in_words(&own)) ", and today’s is " (report.gain.in_words(&now)) "."
            }
        }
    }
}

pub(super) fn section(report: &Report) -> Option<Markup> {
    let all = Some(&report.results.also).filter(|all| !all.is_empty())?;
    Some(html! {
        @for (name, other) in all {
            p {
                "Treating everyone would change " (report.column(name)) " by " (unit(report, name, other).in_words(&other.average_effect)) ". "
                @match other.worth {
                    Some(worth) => { "The policies count " @if other.is_binary { "each yes" } @else { "each unit" } " as worth " (super::units::typeset(&worth.to_string())) " in " (report.outcome_name()) "." },
                    None => "It is only reported, and no policy heeds it.",
                }
            }
        }
        (effects(report))
        @for (name, other) in all { (by_group(report, name, other)) }
    })
}

fn effects(report: &Report) -> Markup {
    let (all, has_net) = (&report.results.also, report.results.average_net_benefit.is_some());
    let row = |policy: Policy| {
        let own = report.policy(policy);
        let effects = all
            .iter()
            .filter_map(|(name, other)| Some(unit(report, name, other).cell(own.distribution.also.get(name)?)));
        cells![report.marked(policy), report.gain.cell(&own.gains.gain)]
            .into_iter()
            .chain(effects)
            .chain(own.net_gain.map(|net| report.gain.cell(&net)))
            .collect()
    };
    let names = all.iter().map(|(name, other)| html! { (report.column(name)) @if other.is_binary { " (points)" } });
    let head = cells!["Policy", "Gain"].into_iter().chain(names).chain(has_net.then(|| "Net gain".render())).collect();
    let note = html! {
        "Each is per person, over treating nobody. Gains are in " (report.gain.name) ". For another outcome, a positive figure is a rise, \
        whether that is good or bad."
        @if has_net { " The policies rank by the benefit " (net_of(report)) ". Gains elsewhere in the report are in the main outcome alone." }
    };
    titled_table(
        "What each policy does to every outcome",
        html! { .dense { (table(head, report.all().map(row))) } },
        note,
    )
}

fn by_group(report: &Report, name: &str, other: &OtherOutcome) -> Markup {
    let unit = unit(report, name, other);
    let row = |group: &String| {
        let effect = |policy: Policy| {
            report.policy(policy).distribution.by_group.get(group)?.also.get(name).map(|own| unit.cell(own))
        };
        [report.named(group)]
            .into_iter()
            .chain(report.all().map(|policy| effect(policy).unwrap_or("too few".render())))
            .collect()
    };
    let head = cells!["Group"]
        .into_iter()
        .chain(report.all().map(|policy| html! { code { (names::text(policy.0)) } }))
        .collect();
    let rows = report.policy(Policy::CURRENT).distribution.by_group.keys().map(row);
    folded(html! { "The change in " (report.column(name)) " in each group" }, html! { .dense { (table(head, rows)) } })
}
