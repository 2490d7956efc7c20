//! For a simulated cohort: the estimates beside the truth, and the oracle's view.

use benefair_benefit::Types;
use benefair_cohort::Estimate;
use benefair_cohort::Group::{self, X0, X1};
use maud::{Markup, Render, html};

use super::chart::{Axis, Ink, Plot};
use super::context::Report;
use super::layout::{cells, figure, numbers, panels, table, titled_table};
use super::names::labelled;
use super::units::Unit;
use crate::results::words::percent;
use crate::results::{ByGroup, Policies, Truth, TypeMap};

pub(super) fn section(report: &Report, truth: &Truth) -> Markup {
    html! {
        p { "These people were simulated, so the right answers are known. The study did not see them." }
        (comparison(report, truth))
        @if let Some(rates) = &truth.rates_among_helped {
            h3 { "Benefit fairness is not principal fairness" }
            p {
                "An oracle would know who is " dfn { "safe" } " with or without treatment, who is " dfn { "doomed" }
                " either way, and who is " dfn { "helped" } ". " dfn { "Principal fairness" }
                " asks that people of one type have the same chance in either group. A decision-maker cannot see \
                 types, only the chance of being helped. Where one group’s helped people mostly look unlikely to be \
                 helped, one threshold for all passes over more of them."
            }
            @if let Some(map) = &truth.type_map { (views(report, map)) }
            (among_helped(report, rates, truth.type_map.as_ref()))
        }
    }
}

fn comparison(report: &Report, truth: &Truth) -> Markup {
    let row = |label: Markup, unit: &Unit, estimate: &Estimate, truth: f64| {
        let covered = if estimate.covers(truth) {
            html! { "yes" }
        } else {
            html! { b { "no" } }
        };
        cells![label, unit.cell(estimate), unit.signed(truth), covered]
    };
    let results = report.results;
    let mut rows =
        vec![row("Average benefit".render(), &report.benefit, &results.average_benefit, truth.average_benefit)];
    let gaps = [
        ("Current treatment", &report.points, &results.policies.current.gap, &truth.decision_gap),
        ("Benefit", &report.benefit, &results.benefit_gap, &truth.benefit_gap),
    ];
    for (name, unit, estimates, truths) in gaps {
        for ((part, estimate), (_, truth)) in labelled(estimates).zip(labelled(truths)) {
            rows.push(row(html! { (name) ": " (part.to_lowercase()) }, unit, estimate, *truth));
        }
    }
    rows.extend(report.all().map(|policy| {
        row(html! { "Gain: " (policy) }, &report.gain, &report.policy(policy).gains.gain, *policy.of(&truth.gains))
    }));
    let note = html! {
        (report.mixed_units()) " About one interval in \
         twenty should miss. A person’s fitted benefit is typically off by "
        (report.benefit.amount(truth.benefit_error))
        " (root mean square)."
    };
    titled_table(
        "Estimates and true values",
        table(cells!["Quantity", "Estimate", "Truth", "In the interval"], rows),
        note,
    )
}

fn views(report: &Report, map: &TypeMap) -> Markup {
    let unit = || Axis::between(0.0, 1.0, 1.0);
    let bins = Vec::from_iter(map.severity.iter().copied().zip(map.shares.iter().copied()));

    // The end bins reach out to the ends of the axis.
    let [first, last] = [(0.0, bins.first()), (1.0, bins.last())].map(|(x, bin)| bin.map(|bin| (x, bin.1)));
    let across = Vec::from_iter(first.into_iter().chain(bins.iter().copied()).chain(last));
    let layer = |span: fn(&Types<f64>) -> (f64, f64)| {
        Vec::from_iter(across.iter().map(|(x, shares)| (*x, span(shares).0, span(shares).1)))
    };
    let mut oracle = Plot::new(unit(), unit());
    oracle.area(Ink::Reference, 0.45, &layer(|shares| (0.0, shares.doomed)));
    oracle.area(Ink::Bf, 0.6, &layer(|shares| (shares.doomed, shares.doomed + shares.helped)));
    oracle.area(Ink::Reference, 0.1, &layer(|shares| (shares.doomed + shares.helped, 1.0)));
    for (height, word) in [(0.18, "doomed"), (0.53, "helped"), (0.86, "safe")] {
        oracle.word((0.75, height), word);
    }

    let mut seen = Plot::new(unit(), unit());
    let half = 0.5 / bins.len() as f64;
    for (x, shares) in &bins {
        seen.area(Ink::Bf, (2.0 * shares.helped).clamp(0.0, 1.0), &[(x - half, 0.0, 1.0), (x + half, 0.0, 1.0)]);
    }
    for (from, to, word) in [(0.0, map.threshold, "not treated"), (map.threshold, 1.0, "treated")] {
        if to - from > 0.35 {
            seen.word(((from + to) / 2.0, 0.53), word);
        }
    }

    let densities = map.density.iter().flat_map(|density| [density.x0, density.x1]);
    let mut groups = Plot::new(unit(), Axis::from_zero(densities, 1.0));
    for group in Group::BOTH {
        groups.line(group.into(), map.severity.iter().zip(&map.density).map(|(x, density)| (*x, *density.of(group))));
        groups.key_line(group.into(), report.group(group));
    }
    for plot in [&mut oracle, &mut seen, &mut groups] {
        plot.mark_x(map.threshold, "Benefit-fair threshold");
    }
    let chart = panels([
        ("The oracle’s view", oracle.draw("Severity", "Resilience")),
        ("The decision-maker’s view", seen.draw("Severity", "Resilience (unseen)")),
        ("Where the groups are", groups.draw("Severity", "Density")),
    ]);
    let density = |group| html! { "Density, " (report.group(group)) };
    let rows = bins.iter().zip(&map.density).map(|((severity, shares), density)| {
        let [doomed, helped, safe] = [shares.doomed, shares.helped, shares.safe].map(percent);
        cells![
            format!("{severity:.3}"),
            doomed,
            helped,
            safe,
            format!("{:.2}", density.x0),
            format!("{:.2}", density.x1)
        ]
    });
    html! {
        (figure("What the oracle sees, and what the decision-maker sees", chart,
            "The oracle sees resilience, and treats only the wedge of the helped. The decision-maker sees severity \
             alone: the darker the strip, the likelier a person is to be helped. The helped to the left of the \
             threshold go untreated, and the groups are not equally common there."))
        (numbers(table(cells!["Severity", "Doomed", "Helped", "Safe", density(X0), density(X1)], rows)))
    }
}

fn among_helped(report: &Report, rates: &Policies<ByGroup<f64>>, map: Option<&TypeMap>) -> Markup {
    let rows = report.all().map(|policy| cells![policy, percent(policy.of(rates).x0), percent(policy.of(rates).x1)]);
    let oracle = map.map(|map| cells!["The oracle", percent(map.oracle_chance), percent(map.oracle_chance)]);
    titled_table(
        "The share treated among those whom treatment truly helps",
        table(cells!["Policy", report.group(X0), report.group(X1)], rows.into_iter().chain(oracle)),
        "Principal fairness would make the two columns equal.",
    )
}
