//! An offer, and how far it is used.

use benefair_cohort::Estimate;
use maud::{Markup, Render, html};

use super::chart::Ink;
use super::context::Report;
use super::groups::{Compared, gap_chart};
use super::layout::{cells, figure, table, titled_table};
use super::names::Policy;
use super::units::Unit;
use crate::results::words::count;
use crate::results::{TakeUp, Use};

fn unit(report: &Report, own: &TakeUp) -> Unit {
    let (scale, column) = (own.scale(), report.settings.take_up.as_deref().unwrap_or_default());
    match report.results.cohort.units.get(column) {
        _ if own.is_binary => Unit::points(scale),
        Some(unit) => Unit::named(scale, unit),
        None => Unit::of_column(scale, &report.column(column)),
    }
}

/// The offer's effects, and the benefit of using it.
fn findings(report: &Report, own: &TakeUp) -> Markup {
    let (column, if_taken) = (report.role(&report.settings.take_up), own.overall.benefit_if_taken);
    html! {
            "The decision is an offer, so every benefit and gain is that of being offered, used or not. "
            @if let Some(extra) = own.overall.extra { "An offer changes " (column) " by " (unit(report, own).in_words(&extra)) ". " }
            @match if_taken {
                Some(benefit) => {
                    strong { @if own.is_binary { "The benefit of taking part" } @else { "The benefit of each unit used" } " is " (report.scaled(report.results.scale_of(&benefit)).in_words(&benefit)) }
                    ", for those whom the offer moves. That assumes that the offer acts only through its use, and deters nobody."
    @if report.results.hidden_causes.is_some() { " It does not allow for hidden causes." }
                },
                None => { strong { "The benefit of taking part is withheld:" } " " (report.reason("take_up.benefit_if_taken")) "." },
            }
        }
}

/// What a policy's offers would use among the study's people.
fn used(report: &Report, own: &TakeUp, policy: Policy) -> Markup {
    let people = report.results.cohort.rows_used;
    let in_all = |per_person: f64| {
        let total = (per_person * people as f64).round();
        format!("{}{}", if total < 0.0 { "−" } else { "" }, count(total.abs() as usize))
    };
    html! {
        @if let Some(Estimate { estimate, low, high, .. }) = report.policy(policy).places_used {
            "Among " (count(people)) " people, the offers of " code { (super::names::text(policy.0)) } " would use " (in_all(estimate)) " "
            span.interval { "(" (in_all(low)) "\u{a0}to\u{a0}" (in_all(high)) ")" }
            @if own.is_binary { " more places" } @else { " more units" } " than no offers would. "
        }
        @if own.is_charged {
            "The budget counts that extra use" @if !report.settings.cost.is_empty() { ", times its cost" }
            ". It is what “spending” means in this report, and it is met on average only."
        } @else { "The budget counts offers." }
    }
}

pub(super) fn in_brief(report: &Report) -> Markup {
    html! {
        @if let Some(own) = &report.results.take_up {
            h3 { "The offer and its use" }
            p { (findings(report, own)) @if let Some(policy) = report.advised() { " " (used(report, own, policy)) } }
        }
    }
}

pub(super) fn section(report: &Report) -> Option<Markup> {
    let (own, shown) = (report.results.take_up.as_ref()?, report.advised().unwrap_or(Policy::BF));
    let unit = unit(report, own);
    let of_taking =
        report.scaled(report.results.scale_of(&own.overall.benefit_if_taken.unwrap_or(report.results.average_benefit)));
    let row = |label: Markup, own: &Use| {
        let cell =
            |unit: &Unit, own: Option<Estimate>, otherwise: &str| own.map_or(otherwise.render(), |own| unit.cell(&own));
        let [if_offered, extra] = [own.if_offered, own.extra].map(|own| cell(&unit, own, "too few"));
        cells![
            label,
            if_offered,
            extra,
            cell(&report.benefit, own.benefit_of_offer, "too few"),
            cell(&of_taking, own.benefit_if_taken, "withheld")
        ]
    };
    let rows = [row("Everyone".render(), &own.overall)]
        .into_iter()
        .chain(own.by_group.iter().map(|(name, own)| row(report.named(name), own)));
    let head = cells![
        "Who",
        "Use if offered",
        "Added by the offer",
        "Benefit of an offer",
        if own.is_binary { "Of taking part" } else { "Of each unit used" }
    ];
    let note = html! { "Use is in " (unit.name) ", and benefits are in " (report.benefit.name) ". A benefit is withheld where the offer does not clearly raise use." };
    let gaps = Vec::from_iter(own.by_group.values().enumerate().skip(1).map(|(group, own)| Compared {
        group,
        gap: own.gap,
        stands: false,
    }));
    let of_policies = report
        .all()
        .filter_map(|policy| Some(cells![report.marked(policy), unit.cell(&report.policy(policy).places_used?)]));
    Some(html! {
        p { (findings(report, own)) " Those who chose to take part may differ from those who did not, so the study never compares them." }
        (titled_table("The offer and its use in each group", html! { .dense { (table(head, rows)) } }, note))
        (figure("The gap in use if all were offered, by pathway", gap_chart(report, ("use", &unit), Ink::Plain, &gaps),
            "Equal offers can be unequal access. Lines and brackets are 95% intervals."))
        p { (used(report, own, shown)) }
        (titled_table("The extra use under each policy", table(cells!["Policy", "Per person"], of_policies), html! { "Against no offers, in " (unit.name) "." }))
    })
}
