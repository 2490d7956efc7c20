//! `report.html`: one file, for readers who are not statisticians.

mod advice;
mod also;
mod balance;
mod benefit;
mod brief;
mod by_benefit;
mod card;
mod chart;
mod choosing;
mod closing;
mod comparison;
mod context;
mod current;
mod diagram;
mod evaluation;
mod fairness;
mod findings;
mod follow_up;
mod gist;
mod groups;
mod hidden;
mod layout;
mod limits;
mod names;
mod notice;
mod options;
mod page;
mod reliability;
mod rules;
mod sensitivity;
mod slider;
mod standings;
mod status;
mod summary;
mod take_up;
mod trade_off;
mod truth;
mod units;
mod voice;
mod who_gains;
mod worksheet;

use benefair_cohort::Group::{X0, X1};
use maud::{Markup, html};

use self::context::Report;
use crate::results::Results;
use crate::results::words::{count, shortened};

impl Results {
    /// The report, as one HTML document that needs no network.
    pub fn to_html(&self) -> String {
        let report = Report::new(self);
        let (sections, has_advice) = (sections(&report), self.recommendation.is_some());

        let decision = shortened(self.settings.decision.as_deref().unwrap_or_default(), names::LONGEST);
        let main = html! {
            @if let Some(advice) = &self.recommendation { (brief::section(&report, advice)) }
            @else { (findings::section(&report)) }
            section #choosing { h2 { "Choosing a policy" } (choosing::section(&report)) }
            @if let Some(body) = slider::section(&report) { section #budgets { h2 { "Try another budget" } (body) } }
            (findings::warnings(&report))
            @if has_advice { (findings::section(&report)) }
            @for (id, title, body) in sections { section id=(id) { (layout::disclosed(html! { h2 { (title) } }, body)) } }
        };
        page::document(
            &format!("Benefair report: {decision}"),
            (self.run(), Some(slider::SCRIPT_DIGEST)),
            header(&report),
            main,
        )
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
                "A study of " (count(results.cohort.rows_used)) " people, comparing "
                @match results.cohort.all_groups.len() {
                    0 => { "the groups " (report.group(X0)) " and " (report.group(X1)) },
                    groups => { (groups) " groups by " (report.role(&settings.protected)) },
                }
                @if !settings.doses.is_empty() { ". The treatment is a dose of " (report.role(&settings.decision)) }
                @else if report.has_options() { ". There are " (results.by_option.len()) " options in " (report.role(&settings.decision)) }
                @else {
                    ". Treatment means that " (report.role(&settings.decision)) " is "
                    (report.values(&settings.decision, if settings.options.is_empty() { &settings.treated } else { &settings.options }))
                }
                ", and the outcome is " (report.outcome_name()) "."
            }
            @if !results.warnings.is_empty() && results.recommendation.is_none() {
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

/// Each further section that has something to say, as an anchor, a title and a body. Results of the first release lack some.
fn sections(report: &Report) -> Vec<(&'static str, &'static str, Markup)> {
    let results = report.results;
    let has_gains = !results.policies.current.distribution.by_group.is_empty();
    let all = [
        ("limits", "The institution’s limits", limits::section(report)),
        ("also", "Other outcomes", also::section(report)),
        ("hidden", "If the records miss something", hidden::section(report)),
        ("take-up", "Offers and their use", take_up::section(report)),
        ("roles", "Step 1. The roles of the columns", Some(current::roles(report))),
        ("survival", "The time to the event", results.survival.as_ref().map(|own| follow_up::section(report, own))),
        ("benefits", "What each option does", report.has_options().then(|| options::section(report))),
        ("current", "Step 2. The current decisions", Some(current::decisions(report))),
        ("by-benefit", "Step 3. Treating by benefit", Some(by_benefit::policy(report))),
        ("remaining-gap", "Step 4. The gap that remains", Some(by_benefit::remaining_gap(report))),
        ("policies", "Step 5. The policies side by side", Some(comparison::policies(report))),
        ("who-gains", "Who gains", has_gains.then(|| who_gains::section(report))),
        ("truth", "The estimates beside the truth", results.truth.as_ref().map(|truth| truth::section(report, truth))),
        ("fairness", "Technical notes: fairness", Some(fairness::section(report))),
        ("drivers", "What drives the benefit", (!results.calibration.is_empty()).then(|| benefit::section(report))),
        ("reliability", "Technical notes: reliability", Some(reliability::section(report))),
        ("assumptions", "Assumptions", Some(closing::assumptions(report))),
        ("rows", "Rows left out", Some(closing::rows(report))),
        ("settings", "Settings", Some(closing::settings(report))),
    ];
    all.into_iter().filter_map(|(id, title, body)| Some((id, title, body?))).collect()
}
