//! Every policy's gain against its gap, in one figure.

use maud::{Markup, html};

use super::chart::{Axis, Ink, Plot};
use super::context::Report;
use super::layout::{cells, figure, numbers, table};
use super::names::Policy;

pub(super) fn chart(report: &Report) -> Markup {
    let caps = report.results.curves.as_ref().map_or(&[][..], |curves| &curves.cap);
    let curve = Vec::from_iter(caps.iter().map(|point| (point.cap, point.gain)));
    let (unit, of) =
        if report.has_costs() { (&report.money, "spending per person") } else { (&report.points, "treatment") };
    let spread = |policy: Policy| report.spread(policy, |own| own.spend);
    let points = Vec::from_iter(report.all().map(|policy| (spread(policy), report.policy(policy).gains.gain)));
    let all = || points.iter().chain(&curve);
    let y = Axis::around(all().flat_map(|(_, gain)| [gain.low, gain.high]), report.gain.factor());
    let mut plot = Plot::new(Axis::around(all().map(|(gap, _)| *gap).chain([0.0]), unit.factor()), y);
    for (policy, (gap, gain)) in report.all().zip(&points) {
        plot.estimate(report.ink(policy), *gap, gain);
        plot.key_dot(report.ink(policy), report.marked(policy));
    }
    if curve.len() > 1 {
        plot.curve(Ink::Ut, &curve);
        plot.key_line(Ink::Ut, "Utilitarian at other caps");
    }
    let chart = plot.draw(
        html! { "Gap in " (of) ", the highest group less the lowest (" (unit.name) ")" },
        report.gain_title("treating nobody"),
    );
    let note = html! {
        "Higher does more good, and further left treats the groups more equally. Upright lines are 95% intervals \
         for the gain. Policies that decide alike lie on top of each other. "
        @if report.beyond_current(Policy::BF).is_some() {
            "The current decisions have another budget than the policies. "
        }
        @if report.results.curves.is_none() { "Other caps are not shown: " (report.reason("curves")) "." }
        @else if curve.len() > 1 && !report.settings.strict_gap {
            "The curve is drawn at each cap, which the policy exceeds if the group behind runs out of people who \
             benefit."
        }
    };
    let rows = report.all().zip(&points);
    let rows = rows.map(|(policy, (gap, gain))| cells![policy, unit.plain(*gap), report.gain.cell(gain), ""]);
    let at_caps = caps.iter().map(|point| {
        let (gain, price) = (report.gain.cell(&point.gain), report.gain.cell(&point.price));
        cells!["Utilitarian, capped at", unit.plain(point.cap), gain, price]
    });
    html! {
        (figure("Gain against gap", chart, note))
        (numbers(table(cells!["Policy", "Highest group less lowest", "Gain over treating nobody", "Price of the cap"], rows.chain(at_caps))))
    }
}
