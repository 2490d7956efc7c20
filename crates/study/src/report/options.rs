//! What each option does, in all and in each group.

use benefair_cohort::Estimate;
use maud::{Markup, Render, html};

use super::chart::{Axis, Forest, Ink, Plot};
use super::context::Report;
use super::groups::gap_table;
use super::layout::{cells, figure, folded, numbers, table, titled_table};
use super::units::p_value;
use crate::results::OptionResults;
use crate::results::words::{amount, count, percent};

pub(super) fn section(report: &Report) -> Markup {
    html! {
        p { "An option’s " dfn { "benefit" } " is how much it is expected to improve a person’s outcome, against " (report.untreated()) "." }
        @match report.results.lowest_dose {
            Some(lowest) => (response(report, lowest)),
            None => (averages(report)),
        }
        (numbers(details(report)))
        (in_each_group(report))
        @for (name, option) in &report.results.by_option {
            @let gaps = gap_table(report, &report.benefit, &report.benefit_gaps(Some(option)));
            (folded(html! { "Gaps in the benefit of " (report.option(name)) ", by pathway" }, gaps))
        }
    }
}

fn title(report: &Report) -> Markup {
    html! { "Average benefit (" (report.benefit.name) ")" }
}

fn averages(report: &Report) -> Markup {
    let mut forest = Forest::default();
    for (name, option) in &report.results.by_option {
        option.average_benefit.iter().for_each(|benefit| forest.row(report.option(name), Ink::Plain, benefit));
    }
    let note = "Lines and brackets are 95% intervals. The options are compared with the same untreated people, so their errors go together.";
    figure("The average benefit of each option", forest.draw(&report.benefit, title(report)), note)
}

fn response(report: &Report, lowest: f64) -> Markup {
    let bands = report.results.by_option.values().filter_map(|band| band.dose.zip(band.average_benefit));
    let bands = Vec::from_iter([(lowest, Estimate::exact(0.0))].into_iter().chain(bands));
    let ends = bands.iter().flat_map(|(_, benefit)| [benefit.low, benefit.high]);
    let mut plot =
        Plot::new(Axis::around(bands.iter().map(|band| band.0), 1.0), Axis::from_zero(ends, report.benefit.factor()));
    plot.line(Ink::Reference, bands.iter().map(|(dose, benefit)| (*dose, benefit.estimate)));
    bands.iter().for_each(|(dose, benefit)| plot.estimate(Ink::Plain, *dose, benefit));
    let chart = plot.draw(html! { "Mean of " (report.role(&report.settings.decision)) " in the band" }, title(report));
    let note = "Each band is compared with the lowest, and upright lines are 95% intervals. A band’s benefit is that of a dose \
                from within it, given as such people were given it in the data. It is not that of any one dose.";
    figure("The response to the dose", chart, note)
}

fn details(report: &Report) -> Markup {
    let row = |(name, option): (&String, &OptionResults)| {
        let benefit = option.average_benefit.map_or(html! { "–" }, |benefit| report.benefit.cell(&benefit));
        let [p, cost] =
            [option.p_value.map(p_value), option.cost.map(amount)].map(|text| text.unwrap_or("–".to_owned()));
        cells![report.option(name), count(option.rows), benefit, p, cost, percent(1.0 - option.share_closed)]
    };
    let head = cells!["Option", "People", "Benefit", "Corrected test", "Mean cost", "Could get it"];
    table(head, report.results.by_option.iter().map(row))
}

/// The benefit of the only option.
pub(super) fn by_group(report: &Report, option: &OptionResults) -> Markup {
    let mut forest = Forest::default();
    option.average_benefit.iter().for_each(|benefit| forest.row("Everyone", Ink::Reference, benefit));
    for (name, own) in &option.by_group {
        own.average_benefit.iter().for_each(|benefit| forest.row(report.named(name), Ink::Plain, benefit));
    }
    let note = html! {
        "Lines and brackets are 95% intervals."
        @if option.by_group.values().any(|own| own.average_benefit.is_none()) { " A group with too few treated or untreated people is left out." }
    };
    figure("The average benefit in each group", forest.draw(&report.benefit, title(report)), note)
}

fn in_each_group(report: &Report) -> Markup {
    let options = &report.results.by_option;
    let row = |group: &String| {
        let cell = |option: &OptionResults| match option
            .by_group
            .get(group)
            .and_then(|own| Some((own.average_benefit?, own.p_value)))
        {
            Some((benefit, p_value)) if report.is_real(p_value) => html! { b { (report.benefit.cell(&benefit)) } },
            Some((benefit, _)) => report.benefit.cell(&benefit),
            None => "too few".render(),
        };
        [report.named(group)].into_iter().chain(options.values().map(cell)).collect()
    };
    let head = [html! { "Group" }].into_iter().chain(options.keys().map(|name| report.option(name))).collect();
    let groups = options.values().take(1).flat_map(|option| option.by_group.keys());
    let note = "A benefit is in bold if its gap from the first group’s stands after Holm’s correction.";
    titled_table(
        html! { "Each option’s average benefit in each group, in " (report.benefit.name) },
        html! { .dense { (table(head, groups.map(row))) } },
        note,
    )
}
