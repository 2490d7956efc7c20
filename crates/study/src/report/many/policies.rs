//! The policies side by side.

use benefair_policy::CapPoint;
use maud::{Markup, Render, html};

use super::groups::{by_policy, rate_gaps, spend_gaps};
use crate::report::by_benefit::budget_curve;
use crate::report::chart::{Axis, Ink, Plot};
use crate::report::comparison::gains;
use crate::report::context::Report;
use crate::report::findings::aim;
use crate::report::layout::{cells, figure, folded, numbers, table, titled_table};
use crate::report::names::Policy;
use crate::report::rules;
use crate::results::PolicyResults;
use crate::results::words::{amount, count, percent};

pub(in crate::report) fn section(report: &Report) -> Markup {
    html! {
        p { (budget(report)) }
        ul { @for policy in report.built() { li { b { (policy) } " " (aim(report, policy)) "." } } }
        (given_out(report))
        (gains(report))
        (titled_table("The share of each group that is treated", by_policy(report, |own| percent(own.rate)),
            "The policies’ shares follow from the estimated benefits, and would move with another sample."))
        p.note { (crate::report::current::MODEL_TAKEN_AS_GIVEN) }
        @for policy in report.built() { (folded(html! { "Gaps in treatment by pathway, in percentage points: " (policy) }, rate_gaps(report, policy))) }
        @if report.has_costs() {
            (titled_table("Spending per person in each group", by_policy(report, |own| amount(own.spend)), "Everyone counts, treated or not."))
            @for policy in report.built() { (folded(html! { "Gaps in spending by pathway: " (policy) }, spend_gaps(report, policy))) }
        }
        @match &report.results.curves {
            Some(curves) => { (budget_curve(report, &curves.budget)) (cap_curve(report, &curves.cap)) },
            None => (report.missing("The curve of gain against budget", "curves")),
        }
        (rules::of(report, Policy::BF))
    }
}

fn budget(report: &Report) -> Markup {
    let budget = &report.results.budget;
    html! {
        @match (budget.spend_per_person, budget.places) {
            (Some(money), _) => { "The budget is " (amount(money)) " per person" },
            (None, Some(places)) if !budget.places_by_option.is_empty() => { "Each option has its own places, " (count(places)) " in all" },
            (None, _) => { "The budget covers " (percent(budget.share)) " of people" },
        }
        ", and " (percent(budget.share_who_benefit)) " of people have a positive estimated benefit. "
        @if budget.scarce { "That is not enough for all that would do good." } @else { "That is enough for all that would do good." }
        " The " dfn { "counterfactual benefit" } " is the one that a person would have with the unfair pathway as it is in the group "
        (report.baseline_name()) "."
    }
}

fn given_out(report: &Report) -> Markup {
    let row = |label: Markup, cell: &dyn Fn(&PolicyResults) -> String| {
        Vec::from_iter([label].into_iter().chain(report.all().map(|policy| cell(report.policy(policy)).render())))
    };
    let mut rows = vec![row("Treated".render(), &|policy| percent(policy.rates.rate))];
    for name in report.results.by_option.keys().filter(|_| report.has_options()) {
        let places = report.results.budget.places_by_option.get(name);
        let label = html! { "with " (report.option(name)) @if let Some(&places) = places { " " span.interval { "(places: " (count(places)) ")" } } };
        rows.push(row(label, &|policy| {
            policy.distribution.by_option.get(name).map(|option| percent(option.rate)).unwrap_or_default()
        }));
    }
    rows.extend(
        report.has_costs().then(|| row("Spending per person".render(), &|policy| amount(policy.distribution.spend))),
    );
    rows.push(row("Treated without benefit".render(), &|policy| percent(policy.treated_without_benefit)));
    let head = [html! { "Of everyone" }].into_iter().chain(report.all().map(|policy| policy.render())).collect();
    let note =
        "The last row is the share who are treated though their estimated benefit from what they get is not positive.";
    titled_table("What each policy gives out", table(head, rows), note)
}

fn cap_curve(report: &Report, points: &[CapPoint]) -> Markup {
    if points.len() < 2 {
        return html! {};
    }
    let (unit, of) = if report.has_costs() {
        (&report.money, "spending per person")
    } else {
        (&report.points, "treatment, in percentage points")
    };
    let prices = Vec::from_iter(points.iter().map(|point| (point.cap, point.price)));
    let y = Axis::from_zero(prices.iter().flat_map(|(_, price)| [price.low, price.high]), report.gain.factor());
    let mut plot = Plot::new(Axis::from_zero(prices.iter().map(|price| price.0), unit.factor()), y);
    plot.curve(Ink::Ut, &prices);
    plot.key_line(Ink::Ut, Policy::UT);
    report.results.budget.cap.into_iter().for_each(|cap| plot.mark_x(cap, "This study’s cap"));
    let chart = plot.draw(
        format!("Cap on the highest group less the lowest in {of}"),
        html! { "Gain given up per person (" (report.gain.name) ")" },
    );
    let rows = points
        .iter()
        .map(|point| cells![unit.plain(point.cap), report.gain.cell(&point.gain), report.gain.cell(&point.price)]);
    html! {
        (figure("What other caps would cost", chart, "The gain given up is against the benefit-fair policy. The band holds 95% intervals."))
        (numbers(table(cells!["Cap", "Gain", "Price of the cap"], rows)))
    }
}
