//! One table to choose a policy from, what a limit on the columns costs, and how other rankings compare.

use maud::{Markup, Render, html};

use super::context::Report;
use super::layout::{cells, table, titled_table};
use super::names::Policy;
use super::standings::{against_benefit, cost_of_the_limit, given_up, needs, stand_ins};
use super::{findings, worksheet};
use crate::recipes::{self, LIMITED, LIMITED_UT};
use crate::results::words::percent;

/// None for results of earlier releases, which do not say what each policy needs.
pub(super) fn section(report: &Report) -> Option<Markup> {
    report.policy(Policy::BF).columns.as_ref()?;
    let in_turn = Vec::from_iter(report.built().filter(|policy| recipes::serves_in_turn(policy.0)));
    Some(html! {
        (overview(report))
        @if let Some(allowed) = &report.results.allowed_columns {
            h3 { "Deciding on fewer columns" }
            p { (cost_of_the_limit(report, Policy(LIMITED))) " " (stand_ins(report, allowed)) }
            p { (gap_that_remains(report, Policy(LIMITED))) }
            (capped(report))
        }
        @if !in_turn.is_empty() {
            h3 { "Ranking by risk, against ranking by benefit" }
            @for &policy in &in_turn { p { (against_benefit(report, policy)) } }
            p { a href="#other-budgets" { "The curve of gain by budget" } " shows the same at other budgets." }
        }
        (worksheet::section(report))
    })
}

fn overview(report: &Report) -> Markup {
    let row = |policy: Policy| {
        let own = report.policy(policy);
        let given_up = own.gain_over_bf.filter(|_| policy != Policy::BF).map(given_up);
        let gap = match report.group_count() == 2 {
            true => report.points.cell(&own.gap.total),
            false => report.points.plain(report.spread(policy, |own| own.rate)).render(),
        };
        let needs = html! { .prose { (needs(report, policy)) } };
        let given_up = given_up.map_or("–".render(), |own| report.gain.cell(&own));
        cells![report.marked(policy), needs, report.gain.cell(&own.gains.gain), given_up, gap]
    };
    let head = cells![
        "Policy",
        html! { .prose { "Columns that it needs" } },
        "Gain",
        html! { "Gives up against " code { "bf" } },
        "Gap"
    ];
    let note = html! {
        "Gains are per person over treating nobody, in " (report.gain.name) ". The gap is in the share treated, in points: "
        @if report.group_count() == 2 { (report.nth(1)) " minus " (report.nth(0)) "." }
        @else { "the highest group’s less the lowest’s." }
        " Brackets hold 95% intervals. What a policy gives up is judged on the same people as " code { "bf" } "."
    };
    titled_table("The policies to choose from", html! { .dense { (table(head, report.all().map(row))) } }, note)
}

fn gap_that_remains(report: &Report, policy: Policy) -> Markup {
    let gaps = report.rate_gaps(policy);
    let known = gaps.iter().filter_map(|own| Some((own.group, own.gap?)));
    let widest = known.max_by(|a, b| a.1.total.estimate.abs().total_cmp(&b.1.total.estimate.abs()));
    html! {
        @if let Some((group, gap)) = widest {
            "It treats " (percent(report.rate(policy, group))) " of the group " (report.nth(group)) " and "
            (percent(report.rate(policy, 0))) " of the group " (report.nth(0)) ", a gap of " (report.points.in_words(&gap.total))
            @if gaps.len() > 1 { ", which is the widest" } ". " (findings::pathways(report, policy, &gap))
        }
    }
}

fn capped(report: &Report) -> Markup {
    let Some(policy) = report.built().find(|policy| policy.0 == LIMITED_UT) else { return html! {} };
    html! {
        p {
            "The policy " code { (LIMITED_UT) } " reads the same columns. "
            @if report.policy(policy).distribution == report.policy(Policy(LIMITED)).distribution {
                "Here it decides just as " code { (LIMITED) } " does, since they give it no gap to narrow, or no way to. "
            } @else {
                "It moves places towards people who are likely to be in a group that is behind. "
            }
            strong { "It meets the cap on average only, and it uses those columns as stand-ins for the group on purpose," }
            " which the law may treat as using the group itself. "
            @if report.misses_its_cap(policy) { b { "Here it misses the cap. " } }
            (gap_that_remains(report, policy))
        }
    }
}
