//! Each group's gaps, split by pathway.

use benefair_cohort::Gap;
use maud::{Markup, Render, html};

use crate::report::chart::{Forest, Ink};
use crate::report::context::Report;
use crate::report::layout::{cells, figure, table, titled_table};
use crate::report::names::{PARTS, Policy};
use crate::report::units::Unit;
use crate::results::PolicyInGroup;
use crate::results::words::{count, percent};

pub(super) const BOLD: &str =
    "A whole gap is in bold if it stands after Holm’s correction; each interval is for its own value alone.";

/// A group's name, its gap and that gap's corrected p-value, if it has one.
pub(super) type Row<'a> = (&'a String, Option<Gap>, Option<f64>);

/// One row for each group but the reference, which comes first among the `rows`.
pub(super) fn gap_table<'a>(report: &Report, unit: &Unit, rows: impl Iterator<Item = Row<'a>>) -> Markup {
    let row = |(name, gap, p_value): Row| {
        let Some(gap) = gap else { return cells![report.named(name), html! { span.missing { "Too few people." } }] };
        let [whole, direct, indirect, spurious] = gap.parts().map(|(_, part)| unit.cell(part));
        cells![
            report.named(name),
            html! { @if report.is_real(p_value) { b { (whole) } } @else { (whole) } },
            direct,
            indirect,
            spurious
        ]
    };
    table(["Group"].into_iter().chain(PARTS).map(|title| title.render()).collect(), rows.skip(1).map(row))
}

pub(super) fn rate_gaps(report: &Report, policy: Policy) -> Markup {
    let groups = report.policy(policy).distribution.by_group.iter();
    gap_table(report, &report.points, groups.map(|(name, own)| (name, own.gap, own.p_value)))
}

pub(super) fn spend_gaps(report: &Report, policy: Policy) -> Markup {
    let groups = report.policy(policy).distribution.by_group.iter();
    gap_table(report, &report.money, groups.map(|(name, own)| (name, own.spend_gap, own.spend_p_value)))
}

/// One row for each group, and one column for the current decisions and each policy.
pub(super) fn by_policy(report: &Report, cell: impl Fn(&PolicyInGroup) -> String) -> Markup {
    let head = [html! { "Group" }].into_iter().chain(report.all().map(|policy| policy.render())).collect();
    let row = |name: &String| {
        let own = report.all().map(|policy| {
            report.policy(policy).distribution.by_group.get(name).map(&cell).unwrap_or_default().render()
        });
        [report.named(name)].into_iter().chain(own).collect()
    };
    table(head, report.policy(Policy::CURRENT).distribution.by_group.keys().map(row))
}

pub(in crate::report) fn current(report: &Report) -> Markup {
    let (groups, reference) =
        (&report.policy(Policy::CURRENT).distribution.by_group, report.named(&report.results.reference));
    let mut forest = Forest::default();
    for (name, own) in groups {
        own.gap.iter().for_each(|gap| {
            forest.row(
                html! { (report.named(name)) " " span.interval { (percent(own.rate)) } },
                Ink::Current,
                &gap.total,
            )
        });
    }
    let title = html! { "Gap in treatment from " (reference) " (percentage points)" };
    let note = html! {
        "Beside each group is its share treated" @if report.has_options() { ", by any option" } "."
        @if let Some((own, summary)) = groups.values().next().zip(report.results.cohort.each_group().first()) {
            " Of the " (count(summary.rows)) " people in the group " (reference) ", " (percent(own.rate)) " are treated."
        }
    };
    html! {
        (figure("The current gaps in treatment", forest.draw(&report.points, title), note))
        (titled_table("The current gaps in treatment by pathway, in percentage points", rate_gaps(report, Policy::CURRENT), BOLD))
        @if report.has_costs() {
            (titled_table("The current gaps in spending per person, by pathway", spend_gaps(report, Policy::CURRENT), html! {
                (BOLD) " A cost that differs by group, other than through the confounders and mediators, counts as direct."
            }))
        }
    }
}
