//! A tree or a table of points, laid out to be worked by hand. The report and the card share it.

use maud::{Markup, html};

use super::context::Report;
use super::layout::{cells, table, titled_table};
use super::names::{self, Policy};
use super::units::{Side, typeset};
use crate::results::words::{Scale, percent};
use crate::results::{Named, PointsBand, Tier};

impl<'a> Report<'a> {
    /// The policies that can be worked by hand.
    pub(super) fn by_hand(&self) -> Vec<Policy<'a>> {
        self.built().filter(|&policy| !self.policy(policy).worksheet.tiers.is_empty()).collect()
    }
}

pub(super) fn section(report: &Report) -> Markup {
    html! {
        @if !report.by_hand().is_empty() {
            h3 #by-hand { "By hand" }
            p { @if report.results.has_varying_cut_offs() {
                    "What follows gives the order in which the policy serves people. The limits then decide who gets a place. "
                } @else { "What follows is exactly what the policy carries out. " }
                @if report.settings.eligible.is_some() || report.settings.required.is_some() {
                    "The shares count everyone, but the decisions are for those who are neither ineligible nor required. "
                }
                "The file " code { "card.html" } " has it on one sheet to print." }
        }
        @for policy in report.by_hand() {
            @let title = format!("The {} policy", policy.name().to_lowercase());
            (titled_table(title, html! { .worksheet { (steps(report, policy)) } }, worth(report, policy)))
        }
    }
}

/// What the policy gains, and whether its order is shown to matter.
pub(super) fn worth(report: &Report, policy: Policy) -> Markup {
    let gains = &report.policy(policy).gains;
    html! {
        "Per person, it gains " (report.gain.in_words(&gains.gain)) " over treating nobody, and "
        (report.gain.in_words(&gains.gain_over_random)) " over a lottery."
        @if report.claim(&report.gain, &gains.gain_over_random) != Some(Side::Above) {
            b { " It is not shown to beat a lottery, so its order may be noise." }
        }
    }
}

pub(super) fn steps(report: &Report, policy: Policy) -> Markup {
    let sheet = &report.policy(policy).worksheet;
    html! {
        @if let Some(bands) = &sheet.table {
            @if !bands.is_empty() { p { "Take one line for each item, and add up the points." } (points(report, bands)) }
            (totals(report, &sheet.tiers))
        } @else {
            p {
                "Find the one line that fits the person. The score is the tier’s mean benefit"
                @if report.results.is_binary() { ", as a change in a chance from 0 to 1" }
                @if report.has_costs() { ", and tiers are served in order of that for their cost" } "."
            }
            (tiers(report, &sheet.tiers))
        }
        @for (option, kinds) in &sheet.not_for {
            p {
                b { "Never give " (report.option(option)) } " to "
                @for (at, kind) in kinds.iter().enumerate() {
                    @if at > 0 { ", nor to " }
                    @if kind.is_empty() { "any people" } @else { "someone with " (names::text(kind)) }
                }
                ". These columns cannot tell them from a kind of person who never got it in the study."
            }
        }
    }
}

pub(super) fn conditions(in_words: &[String]) -> Markup {
    html! {
        @if in_words.is_empty() { "everyone" }
        @for (at, condition) in in_words.iter().enumerate() { @if at > 0 { i { " and " } } (names::text(condition)) }
    }
}

fn tiers(report: &Report, tiers: &[Tier]) -> Markup {
    let scale = Scale::showing(tiers.iter().map(|tier| tier.benefit.abs()).fold(0.0, f64::max) / 1e2, 1.0);
    let rows = tiers.iter().zip(1..).map(|(tier, place)| {
        let who = html! { .prose { @if tier.in_words.is_empty() { "everyone" } @for own in &tier.in_words { span.condition { (names::text(own)) } " " } } };
        cells![place, who, typeset(&scale.signed(tier.benefit)), percent(tier.share), decision(report, tier)]
    });
    table(cells!["Tier", html! { .prose { "All of these hold" } }, "Score", "Share of people", "Decision"], rows)
}

fn points(report: &Report, bands: &[PointsBand]) -> Markup {
    html! {
        .items {
            @for item in bands.chunk_by(|a, b| a.column == b.column) {
                (table(cells![report.column(&item[0].column), "Points"], item.iter().map(|band| cells![names::text(&band.values), band.points])))
            }
        }
    }
}

/// Neighbouring tiers that decide alike share a line.
fn totals(report: &Report, tiers: &[Tier]) -> Markup {
    let is_alike =
        |a: &Tier, b: &Tier| (a.probability, &a.by_option, &a.otherwise) == (b.probability, &b.by_option, &b.otherwise);
    let row = |run: &[Tier]| {
        let range = match (run[run.len() - 1].totals, run[0].totals) {
            (Some((0, _)), Some((_, None))) | (None, _) | (_, None) => "any".to_owned(),
            (Some((low, _)), Some((_, None))) => format!("{low} or more"),
            (Some((low, _)), Some((_, Some(high)))) if low == high => low.to_string(),
            (Some((low, _)), Some((_, Some(high)))) => format!("{low} to {high}"),
        };
        cells![html! { b { (range) } }, percent(run.iter().map(|tier| tier.share).sum()), decision(report, &run[0])]
    };
    table(cells!["Total of points", "Share of people", "Decision"], tiers.chunk_by(is_alike).map(row))
}

fn decision(report: &Report, tier: &Tier) -> Markup {
    let give = |(name, &chance): (&String, &f64)| (html! { "give " (report.option(name)) }, chance);
    let of_options = |chances: &Named<f64>| lot(chances.iter().map(give).collect());
    html! {
        @if report.results.has_varying_cut_offs() { (percent(tier.probability)) " get a place" } @else if report.has_options() { (of_options(&tier.by_option)) } @else { (lot(vec![(html! { "treat" }, tier.probability)])) }
        @for left in &tier.otherwise {
            @let lacking = report.results.by_option.keys().filter(|name| !left.contains_key(*name));
            br; "If they cannot have " (names::joined(&Vec::from_iter(lacking.map(|name| report.option(name))), "or")) ": " (of_options(left))
        }
    }
}

/// What to do, with each chance as a range of numbers from 1 to 100.
fn lot(choices: Vec<(Markup, f64)>) -> Markup {
    let (mut ranges, mut reached) = (Vec::new(), 0.0_f64);
    for (action, chance) in choices {
        let [before, last] = [reached, reached + chance].map(|end| (100.0 * end).round() as u8);
        ranges.extend((last > before).then_some((action, before + 1, last)));
        reached += chance;
    }
    html! {
        @match &ranges[..] {
            [] => "do not treat",
            [(action, 1, 100)] => b { (action) },
            _ => {
                b { "draw a lot" }
                @for (action, first, last) in &ranges { "; " (action) " if it is " (first) @if last > first { "\u{a0}to\u{a0}" (last) } }
            },
        }
    }
}
