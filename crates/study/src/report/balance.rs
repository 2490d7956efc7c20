//! Whether weighting made the treated and the untreated alike.

use benefair_benefit::Balance;
use maud::{Markup, html};

use super::chart::Dots;
use super::chart::Ink::{Plain, Reference};
use super::context::Report;
use super::layout::{cells, figure, numbers, table};
use super::units::typeset;
use crate::results::words::{Scale, count};

const MOST_DRAWN: usize = 30;
const USUAL_LIMIT: f64 = 0.1;
const HUNDREDTHS: Scale = Scale { factor: 1.0, decimals: 2, scientific: false };

pub(super) fn section(report: &Report) -> Markup {
    let mut columns = Vec::from_iter(&report.results.balance);
    if columns.is_empty() {
        return html! { p.missing { "The chart of balance is not available: these results do not hold it." } };
    }
    let size = |balance: &Balance| (balance.imbalanced, balance.before.abs().max(balance.after.abs()));
    columns.sort_by(|a, b| size(b).partial_cmp(&size(a)).unwrap_or(std::cmp::Ordering::Equal));

    let mut chart =
        Dots::new([(Reference, "Before weighting"), (Plain, "After weighting")], (USUAL_LIMIT, "The usual limit, 0.1"));
    for balance in columns.iter().take(MOST_DRAWN) {
        let label = html! { (report.column(&balance.column)) @if balance.imbalanced { " " b.tag { "imbalanced" } } };
        chart.row(label, [balance.before.abs(), balance.after.abs()]);
    }
    let note = html! {
        "Each person is weighted by their chance of the decision that they got, which should bring every column near \
         zero. A category is measured over all its levels, less what chance gives. A column is marked if more is left \
         than chance explains and it also predicts the outcome."
        @if columns.len() > MOST_DRAWN { " The chart has the " (MOST_DRAWN) " least balanced of " (count(columns.len())) " columns." }
    };
    let rows = columns.iter().map(|balance| {
        let [before, after] = [balance.before, balance.after].map(|difference| typeset(&HUNDREDTHS.plain(difference)));
        cells![report.column(&balance.column), before, after]
    });
    let chart = chart.draw("Difference between the treated and the untreated (standard deviations)");
    html! {
        (figure("How far weighting has made the treated like the untreated", chart, note))
        (numbers(table(cells!["Column", "Before", "After"], rows)))
    }
}
