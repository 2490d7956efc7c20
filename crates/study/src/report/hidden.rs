//! What still holds if the records miss something that swayed who was treated.

use maud::{Markup, Render, html};

use super::chart::{Axis, Ink, Plot};
use super::context::Report;
use super::layout::{cells, figure, numbers, table, titled_table};
use super::names::{self, Policy};
use super::units::Unit;
use crate::recipes::{LIMITED, SAFE};
use crate::results::words::{gamma_in_words, percent};
use crate::results::{GainAtGamma, HiddenCauses, Range, Results};

const MOST_COLUMNS: usize = 8;
/// `safe` is said to move places once a group's share treated changes by this much more than another's.
const SHIFT: f64 = 0.02;
const RANGES: &str = "A range runs from the worst case to the best. Its brackets add sampling error, and hold the truth at least 95% of the time.";

/// As `+1.0 to +3.0 (+0.5 to +3.5)`.
fn range(unit: &Unit, Range { worst, best }: &Range) -> Markup {
    html! {
        span.estimate { (unit.signed(worst.estimate)) " to\u{a0}" (unit.signed(best.estimate)) }
        @if worst.low != best.high { " " span.interval { "(" (unit.signed(worst.low)) " to\u{a0}" (unit.signed(best.high)) ")" } }
    }
}

/// What the hidden causes do to the average benefit, for the advice.
pub(super) fn average(report: &Report) -> Markup {
    html! {
            @if let Some(own) = &report.results.hidden_causes {
                " If hidden causes changed the odds of treatment by up to " (own.gamma) " times, the average benefit is anywhere from "
                (range(&report.benefit, &own.average_benefit))             @if let Some(net) = &own.average_net_benefit { ", or from " (range(&report.benefit, net)) " net of the other outcomes" }
    @if own.share_who_surely_benefit == 0.0 { ", and nobody is sure to benefit." }
                @else { ", and the worst case is still positive for " (percent(own.share_who_surely_benefit)) " of people." }
            }
        }
}

/// Whether a finding, named as in `fails_at`, gives way under the hidden causes that the user allows.
pub(super) fn undoes(results: &Results, finding: &str) -> bool {
    let fails = |own: &HiddenCauses| own.fails_at.get(finding).is_some_and(|&gamma| gamma <= own.gamma);
    results.hidden_causes.as_ref().is_some_and(fails)
}

/// The advised policy's worst case, and where the first finding gives way, for the first page.
pub(super) fn in_brief(report: &Report, own: &HiddenCauses) -> Markup {
    let at_gamma = own.curve.iter().find(|point| (point.gamma - own.gamma).abs() < 1e-9);
    let bounds = at_gamma.map(|point| point.gain_over_current);
    let first = own.fails_at.iter().min_by(|a, b| a.1.total_cmp(b.1));
    html! {
                "Suppose that " a href="#hidden" { "hidden causes" } " change the odds of treatment by up to " (own.gamma) " times. "
        @if let Some(bounds) = bounds { "The gain over today is then anywhere from " (range(&report.gain, &bounds)) ". " }
        @if let Some((name, &gamma)) = first {
            "The first finding to give way is that " (claim(report.results, name)) ", at " (gamma_in_words(gamma)) " times. "
        }
        @if let Some((column, &factor)) = own.odds_moved_by.first() {
            "Of the measured columns, " (report.column(column)) " moves the odds most, by " (gamma_in_words(factor)) " times."
        }
    }
}

/// A finding, named as in `fails_at`, in words.
pub(super) fn claim(results: &Results, name: &str) -> &'static str {
    let advice = results.hidden_causes.as_ref().and_then(|own| own.curve.first());
    let advised = results.recommendation.as_ref().and_then(|advice| results.policies.get(advice.policy.as_ref()?));
    let over_random = advised.map(|policy| policy.gains.gain_over_random);
    let (estimate, words) = match name {
        "gain" => (advice.map(|own| own.gain.worst), ["the advice does harm", "the advice does good"]),
        "gain_over_current" => (
            advice.map(|own| own.gain_over_current.worst),
            ["the advice does worse than today", "the advice beats today"],
        ),
        "gain_over_random" => (over_random, ["the advice does worse than a lottery", "the advice beats a lottery"]),
        _ => (Some(results.average_benefit), ["the treatment harms on average", "the treatment helps on average"]),
    };
    words[usize::from(estimate.is_some_and(|own| own.estimate > 0.0))]
}

pub(super) fn section(report: &Report) -> Option<Markup> {
    let own = report.results.hidden_causes.as_ref()?;
    Some(html! {
        p {
            "Those who decided may have known things that the columns do not show. Suppose that, of two people who look the \
             same here, one had up to " dfn { "Γ" } " times the usual odds of treatment for such reasons, or as little as 1/Γ. \
             The analyst chose Γ\u{a0}=\u{a0}" (own.gamma) ". The data cannot tell whether that is enough."
        }
        p { (average(report)) " The policy " code { (SAFE) } " ranks by that worst case. " (shift(report, own)) }
        p { (gaps(report, own)) }
        (claims(report, own))
        (columns(report, own))
                @if !own.curve.is_empty() { (curve(report, own)) }
        (gains(report))
        (benefits(report, own))
    })
}

fn shift(report: &Report, own: &HiddenCauses) -> Markup {
    let mut groups = Vec::from_iter(own.by_group.iter().map(|(name, own)| (name, own.shift)));
    groups.sort_by(|a, b| a.1.total_cmp(&b.1));
    let plain = if report.results.allowed_columns.is_some() { LIMITED } else { "bf" };
    html! {
        @match groups[..] {
            _ if report.policy(Policy(SAFE)).rates.rate == 0.0 => "It treats nobody.",
            [least, .., most] if most.1 - least.1 > SHIFT => {
                strong { "It shifts places between the groups." } " Against " code { (plain) } ", the share treated changes by "
                (report.points.signed(least.1)) " points in the group " (report.named(least.0)) ", and by "
                (report.points.signed(most.1)) " in the group " (report.named(most.0)) "."
            },
            _ => { "Against " code { (plain) } ", it changes every group’s share treated about alike." },
        }
    }
}

fn gaps(report: &Report, own: &HiddenCauses) -> Markup {
    let clear = Vec::from_iter(own.by_group.iter().filter_map(|(name, group)| Some((name, group.gap_fails_at?))));
    html! {
        @if clear.is_empty() { "No group’s gap in benefit is clear, even without hidden causes." }
        @for (name, gamma) in clear {
            "The gap in benefit between the groups " (report.named(name)) " and " (report.nth(0))
            @if gamma > own.gamma { " " b { "survives" } } @else { " " b { "does not survive" } } " such causes: it gives way at Γ\u{a0}=\u{a0}"
            (gamma_in_words(gamma)) ". "
        }
    }
}

fn claims(report: &Report, own: &HiddenCauses) -> Markup {
    if own.fails_at.is_empty() {
        return html! { p { "Neither the average benefit nor any gain of the advice is clear, even without hidden causes." } };
    }
    let rows = own.fails_at.iter().map(|(name, &gamma)| {
        cells![
            claim(report.results, name),
            gamma_in_words(gamma),
            html! { @if gamma > own.gamma { "holds" } @else { b { "fails" } } }
        ]
    });
    let head = cells!["The finding that", "Gives way at Γ", format!("At Γ\u{a0}=\u{a0}{}", own.gamma)];
    let note = "A finding gives way once its range, with sampling error, allows zero. One that is unclear without hidden causes is not listed.";
    titled_table("How strong the hidden causes must be", table(head, rows), note)
}

fn columns(report: &Report, own: &HiddenCauses) -> Markup {
    let rows = own
        .odds_moved_by
        .iter()
        .take(MOST_COLUMNS)
        .map(|(name, &factor)| cells![report.column(name), gamma_in_words(factor)]);
    let note = "Had a column been left out, it would be a hidden cause of about this Γ: for 95% of people, it moves the odds by no \
                more, given the other columns. Columns that stand in for each other each look weak.";
    titled_table("For scale: how far the measured columns move the odds", table(cells!["Column", "Times"], rows), note)
}

fn curve(report: &Report, own: &HiddenCauses) -> Markup {
    let treats = own.curve.iter().any(|point| point.gain.worst.low != point.gain.best.high);
    let of = |point: &GainAtGamma| if treats { point.gain } else { point.gain_over_current };
    let points = Vec::from_iter(own.curve.iter().map(|point| (point.gamma, of(point))));
    let ends = points.iter().flat_map(|(_, range)| [range.worst.low, range.best.high]);
    let x = Axis::between(1.0, points.last().map_or(2.0, |last| last.0), 1.0);
    let mut plot = Plot::new(x, Axis::from_zero(ends, report.gain.factor()));
    for (ink, label, end) in [(Ink::Bf, "Best case", 1), (Ink::Cf, "Worst case", 0)] {
        plot.curve(ink, &Vec::from_iter(points.iter().map(|(gamma, own)| (*gamma, [own.worst, own.best][end]))));
        plot.key_line(ink, label);
    }
    plot.mark_x(own.gamma, "This study’s Γ");
    let chart = plot
        .draw("Strength of the hidden causes (Γ)", report.gain_title(if treats { "treating nobody" } else { "today" }));
    let rows = points.iter().map(|(gamma, own)| cells![format!("{gamma:.2}"), range(&report.gain, own)]);
    html! {
        (figure("What the advice gains as hidden causes grow", chart, "The true gain lies between the lines. Bands are 95% intervals. The policy stays the same throughout."))
        (numbers(table(cells!["Γ", "Gain"], rows)))
    }
}

fn gains(report: &Report) -> Markup {
    let row = |policy: Policy| {
        let own = report.policy(policy).bounds;
        let [nobody, today, lots] = [own.gain_bounds, own.gain_over_current_bounds, own.gain_over_random_bounds]
            .map(|own| own.map_or("–".render(), |own| range(&report.gain, &own)));
        cells![report.marked(policy), nobody, today, lots]
    };
    let all = table(cells!["Policy", "Over nobody", "Over today", "Over a lottery"], report.all().map(row));
    titled_table(
        "What each policy may gain",
        html! { .dense { (all) } },
        html! { "Gains are per person, in " (report.gain.name) ". " (RANGES) },
    )
}

fn benefits(report: &Report, own: &HiddenCauses) -> Markup {
    let shown = report.advised().unwrap_or(Policy(SAFE));
    let cell = |unit: &Unit, own: Option<Range>| own.map_or("–".render(), |own| range(unit, &own));
    let of_group = |(name, group): (&String, &crate::results::HiddenInGroup)| {
        let gain = report.policy(shown).distribution.by_group.get(name).and_then(|own| own.bounds.gain_bounds);
        cells![
            report.named(name),
            cell(&report.benefit, group.average_benefit),
            cell(&report.benefit, group.benefit_gap),
            cell(&report.gain, gain)
        ]
    };
    let head =
        cells!["Group", "Average benefit", "Gap in benefit", html! { "Gain under " code { (names::text(shown.0)) } }];
    let of_options = own.by_option.iter().map(|(name, own)| cells![report.option(name), range(&report.benefit, own)]);
    html! {
        (titled_table("The same for each group", html! { .dense { (table(head, own.by_group.iter().map(of_group))) } }, RANGES))
        @if !own.by_option.is_empty() {
            (titled_table("The same for each option", table(cells!["Option", "Average benefit"], of_options), RANGES))
        }
    }
}
