//! `report.html`: one file, for readers who are not statisticians.

mod balance;
mod by_benefit;
mod chart;
mod closing;
mod comparison;
mod context;
mod current;
mod diagram;
mod fairness;
mod findings;
mod layout;
mod names;
mod reliability;
mod rules;
mod sensitivity;
mod summary;
mod truth;
mod units;

use benefair_cohort::Group::{X0, X1};
use maud::{DOCTYPE, Markup, PreEscaped, html};

use self::context::Report;
use crate::results::Results;
use crate::words::{count, shortened};

/// Everything is escaped; this also has the browser refuse any script or request.
const CONTENT_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

impl Results {
    /// The report, as one HTML document that needs no network.
    pub fn to_html(&self) -> String {
        let report = Report::new(self);
        let sections = sections(&report);
        let decision = shortened(self.settings.decision.as_deref().unwrap_or_default(), names::LONGEST);
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta http-equiv="Content-Security-Policy" content=(CONTENT_POLICY);
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { "Benefair report: " (decision) }
                    style { (PreEscaped(include_str!("style.css"))) }
                }
                body {
                    (header(&report))
                    main {
                        (findings::section(&report))
                        nav aria-label="Contents" {
                            ul { @for (id, title, _) in &sections { li { a href={ "#" (id) } { (title) } } } }
                        }
                        @for (id, title, body) in &sections { section id=(id) { h2 { (title) } (body) } }
                    }
                    footer {
                        "Made by Benefair " (env!("CARGO_PKG_VERSION")) ", following Plečko and Bareinboim, "
                        cite { "Causal Fairness for Outcome Control" } " (2023). The report holds summaries only."
                    }
                }
            }
        };
        page.into_string()
    }
}

fn header(report: &Report) -> Markup {
    let (results, settings) = (report.results, report.settings);
    html! {
        header {
            p.kicker {
                "Benefair report"
                @if let Some(truth) = &results.truth {
                    " · simulated data, from the model " (names::value(&truth.model))
                }
            }
            h1 { "Who should be treated, and is that fair?" }
            p.standfirst {
                "A study of " (count(results.cohort.rows_used)) " people, comparing the groups " (report.group(X0))
                " and "
                (report.group(X1)) ". Treatment means that " (names::role(&settings.decision)) " is "
                (names::values(&settings.treated)) ", and the outcome is " (names::role(&settings.outcome)) "."
            }
            @if !results.warnings.is_empty() {
                p.alert { a href="#warnings" {
                    @match results.warnings.len() {
                        1 => "This study has a warning. Read it before acting on the findings.",
                        many => { "This study has " (many) " warnings. Read them before acting on the findings." },
                    }
                } }
            }
        }
    }
}

/// Each section after the opening, with its anchor and title.
fn sections(report: &Report) -> Vec<(&'static str, &'static str, Markup)> {
    let mut sections = vec![
        ("roles", "Step 1. The roles of the columns", current::roles(report)),
        ("current", "Step 2. The current decisions", current::decisions(report)),
        ("by-benefit", "Step 3. Treating by benefit", by_benefit::policy(report)),
        ("remaining-gap", "Step 4. The gap that remains", by_benefit::remaining_gap(report)),
        ("policies", "Step 5. The policies side by side", comparison::policies(report)),
    ];
    let truth = report.results.truth.as_ref();
    sections.extend(truth.map(|truth| ("truth", "The estimates beside the truth", truth::section(report, truth))));
    sections.extend([
        ("fairness", "Technical notes: fairness", fairness::section(report)),
        ("reliability", "Technical notes: reliability", reliability::section(report)),
        ("assumptions", "Assumptions", closing::assumptions(report)),
        ("rows", "Rows left out", closing::rows(report)),
        ("settings", "Settings", closing::settings(report)),
    ]);
    sections
}
