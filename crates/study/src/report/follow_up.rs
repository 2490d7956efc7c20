//! The survival curves, and what is assumed of outcomes that are unknown.

use maud::{Markup, html};

use super::chart::{Axis, Ink, Plot};
use super::context::Report;
use super::layout::{cells, figure, numbers, table};
use crate::results::words::{count, percent};
use crate::results::{Survival, SurvivalCurve};

/// With several options, each line has its shape at every so many of its times.
const MARKED_EVERY: usize = 10;

pub(super) fn section(report: &Report, survival: &Survival) -> Markup {
    let note = html! {
        "Each line shows what would have happened had everyone got that decision. It is a Kaplan–Meier curve, in which \
         people are weighted by their chances of that decision and of still being followed. The benefit uses more of \
         the data, so it can differ a little from the distance between the lines."
    };
    let groups = report.results.cohort.group_names();
    let by_group = html! {
        .panels.even {
            @for group in groups.iter().filter(|&group| survival.curves.iter().any(|curve| curve.group.as_ref() == Some(group))) {
                div { .heading { (report.named(group)) } (chart(report, survival, Some(group))) }
            }
        }
    };
    let rows = survival.curves.iter().map(|curve| {
        let who = curve.group.as_ref().map_or(html! { "Everyone" }, |group| report.named(group));
        let at_horizon =
            curve.survival.get(survival.times.len() - 1).map_or("not reached".to_owned(), |&chance| percent(chance));
        cells![
            html! { (who) ", " (arm(report, curve)) },
            count(curve.rows),
            count(curve.events),
            count(curve.followed),
            at_horizon
        ]
    });
    html! {
        (figure("The chance of no event, with and without treatment", chart(report, survival, None), note))
        (figure("The same in each group", by_group, "A line needs at least 10 people, and stops where their follow-up does."))
        (numbers(table(cells!["Who", "People", "Events", "Followed to the horizon", "No event by then"], rows)))
    }
}

fn arm(report: &Report, curve: &SurvivalCurve) -> Markup {
    match &curve.option {
        Some(option) if report.has_options() => report.option(option),
        Some(_) => html! { "treatment" },
        None => report.untreated(),
    }
}

/// Every chart has the same axes.
fn chart(report: &Report, Survival { times, curves }: &Survival, group: Option<&String>) -> Markup {
    let chances = curves.iter().flat_map(|curve| curve.survival.iter().copied());
    let lowest = (10.0 * chances.fold(0.9, f64::min)).floor() / 10.0;
    let mut plot = Plot::new(Axis::from_zero(times.iter().copied(), 1.0), Axis::between(lowest, 1.0, 100.0));
    for curve in curves.iter().filter(|curve| curve.group.as_ref() == group) {
        let points = || times.iter().copied().zip(curve.survival.iter().copied());
        let option = curve.option.as_ref().and_then(|option| report.results.by_option.get_index_of(option));
        match option {
            Some(at) if report.has_options() => {
                plot.line(Ink::Nth(at), points());
                plot.dots(Ink::Nth(at), points().step_by(MARKED_EVERY).skip(1));
                plot.key_dotted_line(Ink::Nth(at), arm(report, curve));
            }
            _ => {
                let ink = if option.is_some() { Ink::Plain } else { Ink::Reference };
                plot.line(ink, points());
                plot.key_line(ink, arm(report, curve));
            }
        }
    }
    plot.draw(html! { "Time (" (report.role(&report.settings.time)) ")" }, "Without the event (%)")
}

/// An item for the list of assumptions, if some outcomes are unknown.
pub(super) fn assumption(report: &Report) -> Markup {
    html! {
        @if let Some(unknown) = &report.results.unknown_outcomes {
            li {
                @if report.settings.time.is_some() {
                    b { "People whose follow-up ended early would have fared like similar people who stayed." }
                    " It ended before the horizon for "
                } @else {
                    b { "People with no outcome fared like similar people who have one." } " There is none for "
                }
                (count(unknown.rows)) " people: " (percent(unknown.share_of_treated)) " of the treated and "
                (percent(unknown.share_of_untreated)) " of the untreated. Similar means alike in the group, the confounders, \
                 the mediators and the decision. If people were lost because they were doing well or badly in a way that \
                 those do not show, every benefit and gain may be biased. The data cannot check this."
            }
        }
    }
}
