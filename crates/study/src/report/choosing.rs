//! The few policies that a committee would weigh, and behind them the rest.

use maud::{Markup, Render, html};

use super::context::Report;
use super::layout::{cells, disclosed, table, titled_table};
use super::names::Policy;
use super::standings::{against_benefit, cost_of_the_limit, given_up, gives_up, needs, stand_ins};
use super::{findings, trade_off, worksheet};
use crate::recipes::{self, BY, LIMITED, LIMITED_UT, LOTTERY, MAX_MIN, TREE};
use crate::results::words::percent;

const MOST_ALTERNATIVES: usize = 2;

pub(super) fn section(report: &Report) -> Markup {
    let weighed = shortlist(report);
    html! {
        (side_by_side(report, &weighed))
        ul { @for &policy in &weighed { li { (report.marked(policy)) " " (findings::aim(report, policy)) ". " (price(report, policy)) } } }
        (trade_off::chart(report))
        // Results of earlier releases do not say what each policy needs.
        @if report.policy(Policy::BF).columns.is_some() { (disclosed(html! { h3 { "Every policy, and what it needs" } }, details(report))) }
    }
}

/// The advised policy, and then what the user asked to weigh it against. Policies that decide alike count once.
fn shortlist<'a>(report: &Report<'a>) -> Vec<Policy<'a>> {
    let has_cap = report.settings.max_gap.or(report.settings.max_spend_gap).is_some();
    let place = |policy: &Policy| match policy.0 {
        _ if Some(*policy) == report.advised() => 0,
        LIMITED_UT => 1,
        "ut" if has_cap && !report.settings.is_limited() => 1,
        MAX_MIN => 1,
        name if name.starts_with(BY) => 2,
        "bf" => 3,
        TREE | LOTTERY => 4,
        "cf" => 5,
        _ => 6,
    };
    let (mut all, mut chosen) = (Vec::from_iter(report.built()), Vec::<Policy>::new());
    all.sort_by_key(place);
    for policy in all {
        let is_alike = |other: &Policy| report.policy(*other).gains == report.policy(policy).gains;
        chosen.extend((!chosen.iter().any(is_alike)).then_some(policy));
    }
    chosen.truncate(MOST_ALTERNATIVES + usize::from(report.advised().is_some()));
    chosen
}

fn side_by_side(report: &Report, weighed: &[Policy]) -> Markup {
    let row = |policy: Policy| {
        let own = report.policy(policy);
        let over_today =
            if policy == Policy::CURRENT { "–".render() } else { report.gain.cell(&own.gains.gain_over_current) };
        cells![
            report.marked(policy),
            percent(own.rates.rate),
            report.gain.cell(&own.gains.gain),
            over_today,
            gap(report, policy)
        ]
    };
    let head = cells!["Policy", "Treated", "Gain over treating nobody", "Gain over today", "Gap"];
    let rows = weighed.iter().copied().chain([Policy::CURRENT]).map(row);
    let note = html! { "Gains are per person, in " (report.gain.name) ". " (meaning_of_the_gap(report)) };
    titled_table("The main choices, beside today’s decisions", table(head, rows), note)
}

/// What a policy gives up: gain or, for the one that seeks nothing else, evenness.
fn price(report: &Report, policy: Policy) -> Markup {
    html! {
        @if policy == Policy::BF {
            "It seeks the most gain, so it puts no limit on the gap, and it reads " (report.role(&report.settings.protected)) "."
            @if report.advises_no_ranking() { " The study does not support that ranking." }
        } @else if let Some(lost) = report.policy(policy).gain_over_bf.map(given_up).or(report.results.price_of_fairness.get(policy.0).copied()) {
            "Against " code { "bf" } " it " (gives_up(report, &lost)) " per person"
            @if report.claim(&report.gain, &lost).is_none() { ", which cannot be told from nothing" } "."
        }
    }
}

fn gap(report: &Report, policy: Policy) -> Markup {
    match report.group_count() == 2 {
        true => report.points.cell(&report.policy(policy).gap.total),
        false => report.points.plain(report.spread(policy, |own| own.rate)).render(),
    }
}

fn meaning_of_the_gap(report: &Report) -> Markup {
    html! {
        "The gap is in the share treated, in points: "
        @if report.group_count() == 2 { (report.nth(1)) " minus " (report.nth(0)) "." }
        @else { "the highest group’s less the lowest’s." }
        " Brackets hold 95% intervals."
    }
}

fn details(report: &Report) -> Markup {
    let in_turn = Vec::from_iter(report.built().filter(|policy| recipes::serves_in_turn(policy.0)));
    html! {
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
    }
}

fn overview(report: &Report) -> Markup {
    let row = |policy: Policy| {
        let own = report.policy(policy);
        let given_up = own.gain_over_bf.filter(|_| policy != Policy::BF).map(given_up);
        let needs = html! { .prose { (needs(report, policy)) } };
        let given_up = given_up.map_or("–".render(), |own| report.gain.cell(&own));
        cells![report.marked(policy), needs, report.gain.cell(&own.gains.gain), given_up, gap(report, policy)]
    };
    let head = cells![
        "Policy",
        html! { .prose { "Columns that it needs" } },
        "Gain over treating nobody",
        html! { "Gives up against " code { "bf" } },
        "Gap"
    ];
    let note = html! {
        "Gains are per person, in " (report.gain.name) ". " (meaning_of_the_gap(report))
        " What a policy gives up is judged on the same people as " code { "bf" } "."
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
