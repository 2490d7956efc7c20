//! What every page has: its frame, and its lists of warnings and of changed columns.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::layout::{cells, table, titled_table};
use super::names;
use super::voice::Voice;
use crate::results::words::percent;
use crate::results::{Shift, Warning};

const MOST_SHIFTS: usize = 8;

/// One file that fetches nothing. It may run only the script with this digest.
pub(super) fn document(
    title: &str,
    (run, script): (Option<&str>, Option<&str>),
    header: Markup,
    main: Markup,
) -> String {
    // Everything is escaped; this also has the browser refuse any other script, and any request.
    let policy = format!("default-src 'none'; style-src 'unsafe-inline'; script-src '{}'", script.unwrap_or("none"));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(policy);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                (header)
                main { (main) }
                footer {
                    "Made by Benefair " (env!("CARGO_PKG_VERSION")) ", following Plečko and Bareinboim, "
                    cite { "Causal Fairness for Outcome Control" } " (2023). The report holds summaries only."
                    @if let Some(run) = run { " Run " (names::text(run)) "." }
                }
            }
        }
    };
    page.into_string()
}

/// `more` has further items for the list.
pub(super) fn warnings(title: &str, warnings: &[Warning], more: Markup) -> Markup {
    html! {
        section #warnings .warned[!warnings.is_empty()] {
            h2 { (title) }
            ul {
                @for warning in warnings { li { (names::text(&warning.message)) " " code.tag { (warning.code.to_string()) } } }
                (more)
            }
        }
    }
}

/// Empty if there are no columns.
pub(super) fn shifts(voice: &Voice, shifts: &[Shift]) -> Markup {
    let row = |own: &Shift| {
        cells![
            voice.column(&own.column),
            percent(own.share),
            html! { @if own.is_marked { b { "marked" } } @else { "not marked" } }
        ]
    };
    let note = "The shift is the share of people who would have to change tenth or level to match the study. It is marked if it is large, and more than chance would make.";
    html! {
        @if !shifts.is_empty() {
            section #shifts {
                h2 { "How these people differ from the study’s" }
                (titled_table("The columns that changed most", table(cells!["Column", "Shift", "Verdict"], shifts.iter().take(MOST_SHIFTS).map(row)), note))
            }
        }
    }
}
