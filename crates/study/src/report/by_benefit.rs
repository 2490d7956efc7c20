//! Steps 3 and 4: the benefit-fair policy, and why it can still leave a gap.

use benefair_cohort::Group::{self, X0, X1};
use benefair_cohort::{Estimate, Pathway};
use maud::{Markup, html};

use super::chart::{Axis, Forest, Ink, Plot};
use super::context::Report;
use super::current::gap_figure;
use super::findings::{aim, benefit_gaps};
use super::groups::{BOLD, gap_chart};
use super::layout::{cells, figure, folded, numbers, panels, table};
use super::names::{self, Policy, labelled};
use super::slider::{self, Stop};
use super::{options, rules};
use crate::results::words::{amount, count, percent};
use crate::results::{ByGroup, Distributions};

pub(super) fn policy(report: &Report) -> Markup {
    let (budget, bf) = (&report.results.budget, report.policy(Policy::BF));
    html! {
        p {
            @if let Some(money) = budget.spend_per_person { "The budget is " (amount(money)) " per person" }
            @else { "The budget covers " (percent(budget.share)) " of people" }
            @if let Some(places) = budget.places {
                " (" (count(places)) @if places == 1 { " place" } @else { " places" }
                @if budget.places_by_option.is_empty() { ")" } @else { ", of which each option has its own)" }
            }
            ", and " @if budget.share_who_benefit == 0.0 { "nobody has" }
            @else { (percent(budget.share_who_benefit)) " have" }
            " a positive estimated benefit. "
            @if budget.scarce {
                "So the benefit-fair policy " (aim(report, Policy::BF))
                @if let Some(thresholds) = bf.thresholds {
                    ", and stops at a benefit of " (report.benefit.amount(thresholds.x0.benefit)) " whatever the group"
                    @if thresholds.x0.probability > 0.0 {
                        ". People at that boundary are drawn by lot, each with a chance of " (percent(thresholds.x0.probability))
                    }
                }
                ". Against a lottery for the same places, its gain is " (report.gain.in_words(&bf.gains.gain_over_random)) " per person."
            } @else if bf.rates.rate == 0.0 { "So the benefit-fair policy treats nobody." }
            @else { "So the treatment is not scarce, and the benefit-fair policy treats just those people." }
        }
        @if report.advised() != Some(Policy::BF) && report.results.recommendation.is_some() {
            p { "This step and the next describe that policy, which " a href="#brief" { "is not the first page’s" } "." }
        }
        span #other-budgets {}
        @match slider::stops(report) {
            Some(stops) => (budget_curve(report, &stops)),
            None => (report.missing("The curve of gain against budget", "curves")),
        }
        (rules::of(report, Policy::BF))
    }
}

fn budget_curve(report: &Report, points: &[Stop]) -> Markup {
    let series = |gain: fn(&Stop) -> Option<Estimate>| {
        Vec::from_iter(points.iter().filter_map(|point| Some((point.budget, gain(point)?))))
    };
    let curves = [
        (Ink::Reference, html! { "A lottery for the whole budget" }, series(|point| point.lottery)),
        (Ink::Bf, html! { (Policy::BF) }, series(|point| Some(point.bf))),
        (Ink::Cf, html! { (Policy::CF) }, series(|point| point.cf)),
    ];
    // Further bands would hide each other, so the other rankings get lines alone.
    let others = Vec::from_iter(report.built().map(|policy| (policy, &report.policy(policy).gain_by_budget)));
    let others = Vec::from_iter(others.into_iter().filter(|(_, points)| !points.is_empty()));
    let drawn = Vec::from_iter(others.iter().filter(|(policy, _)| !report.by_hand().contains(policy)));
    let ends = curves.iter().flat_map(|curve| &curve.2).flat_map(|(_, gain)| [gain.low, gain.high]);
    let ends = ends.chain(drawn.iter().flat_map(|(_, points)| points.iter().map(|point| point.gain.estimate)));
    let (money, most) = (report.results.budget.spend_per_person, points.last().map_or(1.0, |last| last.budget));
    let x = if money.is_some() { Axis::from_zero([most], 1.0) } else { Axis::between(0.0, 1.0, 100.0) };
    let mut plot = Plot::new(x, Axis::from_zero(ends, report.gain.factor()));
    for (ink, label, curve) in curves.iter().filter(|curve| !curve.2.is_empty()) {
        plot.curve(*ink, curve);
        plot.key_line(*ink, label);
    }
    for (policy, points) in &drawn {
        let (ink, points) = (report.ink(*policy), || points.iter().map(|point| (point.budget, point.gain.estimate)));
        plot.line(ink, points());
        plot.dots(ink, points());
        plot.key_dotted_line(ink, policy);
    }
    plot.mark_x(money.unwrap_or(report.results.budget.share), "This study’s budget");
    let x_title =
        if money.is_some() { "Budget (spending per person)" } else { "Budget (% of people who can be treated)" };
    let chart = plot.draw(x_title, report.gain_title("treating nobody"));
    let budget = |budget: f64| if money.is_some() { amount(budget) } else { percent(budget) };
    let rows = points.iter().map(|point| {
        let [cf, lottery] =
            [point.cf, point.lottery].map(|own| own.map_or(html! { "–" }, |own| report.gain.cell(&own)));
        cells![budget(point.budget), report.gain.cell(&point.bf), cf, lottery]
    });
    let of_others = others.iter().take(1).flat_map(|(_, points)| points.iter().enumerate()).map(|(at, point)| {
        let gains = others.iter().filter_map(|(_, points)| Some(report.gain.cell(&points.get(at)?.gain)));
        cells![budget(point.budget)].into_iter().chain(gains).collect()
    });
    let head = cells!["Budget"].into_iter().chain(others.iter().map(|(policy, _)| html! { (policy) })).collect();
    html! {
        (figure("What other budgets would gain", chart,
            "Bands are 95% intervals for each budget taken alone. The curve of a ranking by benefit goes flat once everyone who is \
             estimated to benefit has a place."))
        (numbers(table(cells!["Budget", Policy::BF, Policy::CF, "Lottery"], rows)))
        @if !others.is_empty() { (folded("The same for the policies with a score of their own", html! { .dense { (table(head, of_others)) } })) }
    }
}

pub(super) fn remaining_gap(report: &Report) -> Markup {
    let results = report.results;
    let mut forest = Forest::default();
    for ((label, truly), (_, fitted)) in labelled(&results.benefit_gap).zip(labelled(&results.fitted_benefit_gap)) {
        forest.heading(label);
        forest.row("True benefit", Ink::Plain, truly);
        forest.row("Fitted benefit", Ink::Reference, fitted);
    }
    let chart = forest.draw(&report.benefit, report.gap_title("benefit", &report.benefit));
    html! {
        @if report.policy(Policy::BF).rates.rate == 0.0 {
            p { "The benefit-fair policy treats nobody, so its gap is zero by every pathway." }
        } @else {
            p {
                "One threshold for every group can still leave a gap, if one group’s estimated benefits are higher."
                @if !results.heterogeneity.is_found() {
                    " With no evidence that the benefit varies, this gap may reflect noise in the model, though the \
                     policy would really produce it."
                }
            }
            (gap_figure(report, Policy::BF, "The gap under the benefit-fair policy, by pathway"))
        }
        p { (benefit_gaps(report)) }
        @if let Some(option) = results.by_option.values().next().filter(|_| !report.has_options()) {
            (options::by_group(report, option))
            @if report.group_count() > 2 {
                @let chart = gap_chart(report, ("benefit", &report.benefit), Ink::Plain, &report.benefit_gaps(Some(option)));
                (figure("Each group’s gap in benefit, by pathway", chart, BOLD))
            }
        }
        @if report.group_count() == 2 { (figure("The gap in benefit, by pathway", chart, html! {
            "Both rows are estimates. " b { "True benefit" } " is worked out from the outcomes that people had, and is \
             the one to use for claims about the groups. " b { "Fitted benefit" } " describes the model that the \
             policies rank by. That model smooths over what it cannot learn, and its intervals leave out its own \
             error, so they can be narrow and yet miss the truth."
        })) }
        @if results.distributions.by_group.is_empty() { (distributions(report)) } @else { (distributions_by_group(report)) }
    }
}

/// What the counterfactual benefit is, in this study's terms.
fn counterfactual(report: &Report) -> Markup {
    let (baseline, unfair) = (report.baseline_name(), &report.settings.unfair_mediators);
    let mediators = report.columns(if unfair.is_empty() { &report.settings.mediators } else { unfair }, 4);
    html! {
        "The " dfn { "counterfactual benefit" } " removes " (names::pathway(report.pathway()))
        ". Each person outside the group " (baseline) " is scored "
        @match report.pathway() {
            Pathway::Direct => { "as a member of the group " (baseline) ", with all else unchanged" },
            Pathway::Indirect => { "with the " (mediators) " that they would have had in the group " (baseline) },
            Pathway::Total => {
                "as a member of the group " (baseline) ", with the " (mediators) " that they would have had there"
            },
        }
        ". People in the group " (baseline) " keep their own benefit."
    }
}

fn distributions(report: &Report) -> Markup {
    let all = &report.results.distributions;
    let (edges, own, moved) = (&all.edges, &all.benefit, &all.counterfactual_benefit);
    let series = [&own.x0, &own.x1, &moved.x0, &moved.x1];
    let [first, last] = [edges.first(), edges.last()].map(|edge| edge.copied().unwrap_or(0.0));
    let x = Axis::between(first, last, report.benefit.factor());
    let y = Axis::from_zero(series.into_iter().flatten().copied(), 100.0);
    let panel = |shares: &ByGroup<Vec<f64>>, policy: Policy, name: &str, threshold: &str| {
        let mut plot = Plot::new(x.clone(), y.clone());
        for group in Group::BOTH {
            plot.histogram(group.into(), edges, shares.of(group));
            plot.key_line(group.into(), report.group(group));
        }
        if let Some(thresholds) = report.policy(policy).thresholds.filter(|_| report.results.budget.scarce) {
            plot.mark_x(thresholds.x0.benefit, threshold);
        }
        plot.draw(html! { (name) " (" (report.benefit.name) ")" }, "Share of those people (%)")
    };
    let chart = panels([
        ("As estimated", panel(own, Policy::BF, "Benefit", "Threshold of bf")),
        ("With the pathway removed", panel(moved, Policy::CF, "Counterfactual benefit", "Threshold of cf")),
    ]);
    let rows = Vec::from_iter(edges.array_windows().enumerate().filter_map(|(bin, &[from, to])| {
        let shares = series.map(|shares| shares.get(bin).copied().unwrap_or(0.0));
        let [from, to] = [from, to].map(|edge| report.benefit.resolving(to - from, edge));
        let [a, b, c, d] = shares.map(percent);
        (shares != [0.0; 4]).then(|| cells![format!("{from} to {to}"), a, b, c, d])
    }));
    let note = match rows.len() {
        1 => "The model gives everyone all but the same benefit, so the groups coincide in one bar.",
        _ => "The bars at each end also hold the few people beyond them.",
    };
    let [x0, x1] = [X0, X1].map(|group| report.group(group));
    let moved = |group| html! { (group) ", pathway removed" };
    let head = cells![html! { "Benefit (" (report.benefit.name) ")" }, x0, x1, moved(&x0), moved(&x1)];
    html! {
        p { (counterfactual(report)) }
        (figure("How the benefit is spread in each group", chart, html! { (note) (report.pooling()) }))
        (numbers(table(head, rows)))
    }
}

/// With more than two groups, each has a chart of its own.
fn distributions_by_group(report: &Report) -> Markup {
    let Distributions { edges, by_group, .. } = &report.results.distributions;
    let [first, last] = [edges.first(), edges.last()].map(|edge| edge.copied().unwrap_or(0.0));
    let y = Axis::from_zero(by_group.values().flatten().flatten().copied(), 100.0);
    let kinds = [(Ink::Bf, "As estimated"), (Ink::Cf, "With the pathway removed")];
    let chart = |both: &[Vec<f64>; 2]| {
        let mut plot = Plot::new(Axis::between(first, last, report.benefit.factor()), y.clone());
        for (shares, (ink, label)) in both.iter().zip(kinds) {
            plot.histogram(ink, edges, shares);
            plot.key_line(ink, label);
        }
        plot.draw(html! { "Benefit (" (report.benefit.name) ")" }, "Share of the group (%)")
    };
    let charts = html! { .panels.even { @for (name, both) in by_group { div { .heading { (report.named(name)) } (chart(both)) } } } };
    // The bin in which a group's running share reaches each quarter.
    let quarters = |shares: &[f64]| {
        let totals = Vec::from_iter(shares.iter().scan(0.0, |total, share| {
            *total += share;
            Some(*total)
        }));
        let edge = |part: f64| edges.get(totals.partition_point(|&total| total < part) + 1).copied().unwrap_or(last);
        [0.25, 0.5, 0.75].map(|part| report.benefit.signed(edge(part))).join(", ")
    };
    let rows = by_group.iter().map(|(name, [own, moved])| cells![report.named(name), quarters(own), quarters(moved)]);
    html! {
        p { (counterfactual(report)) }
        (figure("How the benefit is spread in each group", charts, "The bars at each end also hold the few people beyond them."))
        (folded("The benefits below which a quarter, a half and three quarters of each group lie", table(cells!["Group", kinds[0].1, kinds[1].1], rows)))
    }
}
