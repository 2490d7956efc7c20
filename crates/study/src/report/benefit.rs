//! Whether the estimated benefits are borne out, and what they rest on.

use maud::{Markup, html};

use super::chart::{Axis, Forest, Ink, Plot};
use super::context::Report;
use super::layout::{cells, figure, numbers, table, titled_table};
use super::names;
use super::units::Unit;
use crate::results::Tenth;
use crate::results::words::percent;

const MOST_LISTED: usize = 8;

pub(super) fn section(report: &Report) -> Markup {
    html! {
        @if report.has_options() { p { "This section is about the benefit of any option, as the options were given." } }
        (calibration(report))
        (drivers(report))
    }
}

fn calibration(report: &Report) -> Markup {
    let tenths = &report.results.calibration;
    match tenths.iter().any(|tenth| tenth.true_benefit.is_some()) {
        true => by_tenth(tenths, &report.benefit, report.reason("calibration")),
        false => report.missing("The check of the estimated benefits", "calibration"),
    }
}

/// `reason` is why any of them has no true benefit.
pub(super) fn by_tenth(tenths: &[Tenth], unit: &Unit, reason: Markup) -> Markup {
    let known = Vec::from_iter(tenths.iter().filter_map(|tenth| Some((tenth, tenth.true_benefit?))));
    let ends = known.iter().flat_map(|(tenth, truly)| [tenth.mean_benefit, truly.low, truly.high]);
    let mut plot = Plot::new(Axis::counting(10), Axis::from_zero(ends, unit.factor()));
    let estimated = || tenths.iter().map(|tenth| (tenth.tenth as f64, tenth.mean_benefit));
    plot.line(Ink::Reference, estimated());
    plot.dots(Ink::Reference, estimated());
    known.iter().for_each(|(tenth, truly)| plot.estimate(Ink::Plain, tenth.tenth as f64, truly));
    plot.key_dot(Ink::Plain, "By their outcomes");
    plot.key_dotted_line(Ink::Reference, "As the model expected");
    let chart = plot.draw("Tenth of estimated benefit, from least (1) to most (10)", benefit_title(unit));
    let note = html! {
        "Each person is placed by a model that never saw them. If the model is right, about 19 in 20 of the intervals \
         meet its line; if its ranking is of use, the points rise."
        @if known.len() < tenths.len() { " Some points are missing: " (reason) "." }
    };
    let rows =
        known.iter().map(|(tenth, truly)| cells![tenth.tenth, unit.signed(tenth.mean_benefit), unit.cell(truly)]);
    html! {
        (figure("Are the estimated benefits borne out?", chart, note))
        (numbers(table(cells!["Tenth", "Expected", "By their outcomes"], rows)))
    }
}

fn benefit_title(unit: &Unit) -> Markup {
    html! { "Mean benefit (" (unit.name) ")" }
}

fn drivers(report: &Report) -> Markup {
    let drivers = Vec::from_iter(report.results.drivers.iter().filter(|driver| driver.importance >= 0.005));
    if drivers.is_empty() {
        return html! { p { "The model gives everyone the same benefit, so no column drives it." } };
    }
    let rows = drivers
        .iter()
        .take(MOST_LISTED)
        .map(|driver| cells![report.column(&driver.column), percent(driver.importance)]);
    let mut forest = Forest::default();
    for driver in drivers.iter().filter(|driver| !driver.bands.is_empty()) {
        forest.heading(report.column(&driver.column));
        driver.bands.iter().for_each(|band| forest.row(names::text(&band.values), Ink::Plain, &band.true_benefit));
    }
    html! {
        (titled_table("What the estimated benefit rests on", table(cells!["Column", "Importance"], rows), html! {
            "Importance is a column’s share of how far the estimate moves when one column at a time is swapped between \
             people. It describes the model, and columns that go together can stand in for each other."
            @if !report.results.heterogeneity.is_found() { b { " With no evidence that the benefit varies, this order may be noise." } }
        }))
        @if drivers.iter().any(|driver| !driver.bands.is_empty()) {
            (figure("The benefit along the columns that matter most", forest.draw(&report.benefit, benefit_title(&report.benefit)),
                "These come from people’s outcomes, with 95% intervals. The columns were picked for showing differences, \
                 which makes small ones look larger."))
        }
    }
}
