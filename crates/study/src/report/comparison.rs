//! Step 5: the policies side by side.

use benefair_cohort::Group::{X0, X1};
use maud::{Markup, Render, html};

use super::advice;
use super::chart::Forest;
use super::context::Report;
use super::findings::aim;
use super::groups::gap_table;
use super::layout::{cells, figure, folded, table, titled_table};
use super::names::{PARTS, Policy};
use crate::results::words::{amount, count, percent};

pub(super) fn policies(report: &Report) -> Markup {
    html! {
        (advice::reminder(report))
        ul { @for policy in report.built() { li { (report.marked(policy)) " " (aim(report, policy)) "." } } }
        (rates(report))
        (gaps(report))
        @if report.results.budget.scarce && report.pathway().moves_mediators() { (offset()) }
        (gains(report))
        (movement(report))
    }
}

fn rates(report: &Report) -> Markup {
    let row = |label: Markup, cell: &dyn Fn(Policy) -> String| {
        Vec::from_iter([label].into_iter().chain(report.all().map(|policy| cell(policy).render())))
    };
    let (given, groups) = (|policy: Policy| &report.policy(policy).distribution, || 0..report.group_count());
    let mut rows = vec![row("Treated".render(), &|policy| percent(report.policy(policy).rates.rate))];
    rows.extend(groups().map(|at| row(html! { "in " (report.nth(at)) }, &|policy| percent(report.rate(policy, at)))));
    for name in report.results.by_option.keys().filter(|_| report.has_options()) {
        let places = report.results.budget.places_by_option.get(name);
        let label = html! { "with " (report.option(name)) @if let Some(&places) = places { " " span.interval { "(places: " (count(places)) ")" } } };
        rows.push(row(label, &|policy| {
            given(policy).by_option.get(name).map(|own| percent(own.rate)).unwrap_or_default()
        }));
    }
    if report.has_costs() {
        let spent = |policy: Policy, at| {
            given(policy).by_group.get_index(at).map(|(_, own)| amount(own.spend)).unwrap_or_default()
        };
        rows.push(row("Spending per person".render(), &|policy| amount(given(policy).spend)));
        rows.extend(groups().map(|at| row(html! { "in " (report.nth(at)) }, &|policy| spent(policy, at))));
    }
    rows.push(row("Treated without benefit".render(), &|policy| {
        percent(report.policy(policy).treated_without_benefit)
    }));
    let head = [html! {}].into_iter().chain(report.all().map(|policy| policy.render())).collect();
    let note = "The last row is the share of everyone who is treated though their estimated benefit from what they get is not positive.";
    titled_table("What each policy gives out", html! { .dense { (table(head, rows)) } }, note)
}

fn gaps(report: &Report) -> Markup {
    let mut forest = Forest::default();
    let gaps = Vec::from_iter(report.all().map(|policy| (policy, report.rate_gaps(policy))));
    // The parts of the only gap, or else each group's whole gap.
    let (headings, title) = match report.group_count() {
        2 => (
            Vec::from_iter(PARTS.iter().enumerate().map(|(part, name)| (name.render(), 0, part))),
            "Each policy’s gap in treatment, by pathway",
        ),
        groups => (
            (1..groups).map(|group| (report.nth(group), group - 1, 0)).collect(),
            "Each policy’s gap in treatment, by group",
        ),
    };
    for (heading, compared, part) in headings {
        forest.heading(heading);
        for (policy, gap) in gaps.iter().filter_map(|(policy, gaps)| Some((policy, gaps.get(compared)?.gap?))) {
            forest.row(policy, report.ink(*policy), gap.parts()[part].1);
        }
    }
    let chart = forest.draw(&report.points, report.gap_title("treatment", &report.points));
    html! {
        (figure(title, chart,
            "These are the gaps that an audit of each policy’s decisions would find, with 95% intervals."))
        @for policy in report.built().filter(|_| report.group_count() > 2) {
            (folded(html! { "Each group’s gap in treatment, in points: " (policy) }, gap_table(report, &report.points, &report.rate_gaps(policy))))
        }
        @for policy in report.built().filter(|_| report.has_costs()) {
            (folded(html! { "Each group’s gap in spending: " (policy) }, gap_table(report, &report.money, &report.spend_gaps(policy))))
        }
    }
}

fn offset() -> Markup {
    html! {
        aside {
            b { "Why the causally fair policy can show a direct part. " }
            "No policy can change people’s mediators, so ranking on them still gives an indirect part. To cancel it, \
             the policy must look at a person’s group and adjust their mediators for it. An audit records that \
             adjustment as a direct part, pulling against the indirect one: read the two together. The "
            a href="#removed" { "check below" } " shows whether the pathway is gone."
        }
    }
}

fn gains(report: &Report) -> Markup {
    let (mut forest, prices) = (Forest::default(), &report.results.price_of_fairness);
    forest.heading("Gain over treating nobody");
    for policy in report.all() {
        forest.row(policy, report.ink(policy), &report.policy(policy).gains.gain);
    }
    forest.heading("Gain over today");
    for policy in report.built() {
        forest.row(policy, report.ink(policy), &report.policy(policy).gains.gain_over_current);
    }
    forest.heading("Gain over a lottery that treats as many");
    for policy in report.all() {
        forest.row(policy, report.ink(policy), &report.policy(policy).gains.gain_over_random);
    }
    forest.heading("Price of fairness: gain given up against the benefit-fair policy");
    for policy in report.built() {
        prices.get(policy.0).into_iter().for_each(|price| forest.row(policy, report.ink(policy), price));
    }
    let added = report.built().filter(|policy| prices.get(policy.0).is_none() && *policy != Policy::BF);
    for (at, (policy, gain)) in
        added.filter_map(|policy| Some((policy, report.policy(policy).gain_over_bf?))).enumerate()
    {
        if at == 0 {
            forest.heading("Gain over the benefit-fair policy");
        }
        forest.row(policy, report.ink(policy), &gain);
    }
    let bf = report.policy(Policy::BF);
    let note = html! {
        "A gain is the improvement in " (report.outcome()) ", averaged over everyone, treated or not. Each person is \
         judged under a copy of the policy that was built without their own outcome."
        @if bf.rates.rate == 0.0 && bf.gains.gain.estimate != 0.0 {
            " Some of those copies treat people, so a policy that treats nobody shows a gain other than zero."
        }
    };
    figure("What each policy gains", forest.draw(&report.gain, html! { "Per person (" (report.gain.name) ")" }), note)
}

fn movement(report: &Report) -> Markup {
    const TITLE: &str = "Who gains or loses a place";
    let groups = &report.policy(Policy::BF).distribution.by_group;
    if report.group_count() > 2 && groups.values().any(|own| own.gained.is_some()) {
        let cell = |policy: Policy, name: &String| {
            let own = report.policy(policy).distribution.by_group.get(name).and_then(|own| own.gained.zip(own.lost));
            html! { @if let Some((gained, lost)) = own { (percent(gained)) " gain, " (percent(lost)) "\u{a0}lose" } }
        };
        let row = |name: &String| {
            [report.named(name)].into_iter().chain(report.built().map(|policy| cell(policy, name))).collect()
        };
        let head = ["Group".render()].into_iter().chain(report.built().map(|policy| policy.render())).collect();
        let note = "Shares of each group, against the current decisions.";
        return titled_table(TITLE, html! { .dense { (table(head, groups.keys().map(row))) } }, note);
    }
    let both = |group| ["gain", "lose"].map(|verb| html! { (report.group(group)) " who " (verb) });
    let head = [html! { "Policy" }].into_iter().chain(both(X0)).chain(both(X1)).collect();
    let rows = report.built().map(|policy| {
        let moves = report.policy(policy).movement;
        let [a, b, c, d] = [moves.gained_x0, moves.lost_x0, moves.gained_x1, moves.lost_x1].map(percent);
        cells![policy, a, b, c, d]
    });
    titled_table(
        TITLE,
        table(head, rows),
        html! { "Shares of each group, against the current decisions." (report.pooling()) },
    )
}
