//! The assumptions, the rows left out and the settings.

use maud::{Markup, html};
use toml::Value;

use super::context::Report;
use super::{follow_up, names};
use crate::results::words::count;

pub(super) fn assumptions(report: &Report) -> Markup {
    let settings = report.settings;
    html! {
        ol {
            li {
                @if settings.propensity.is_some() {
                    b { "Treatment was assigned at random," } " with the same known chance for everyone."
                } @else if settings.is_trial() {
                    b { "Treatment was assigned at random," } " with the chance that " (report.role(&settings.propensity_column))
                    " gives for each person."
                } @else {
                    b { "Nothing unmeasured drove both treatment and outcome." }
                    " If those who decided knew something that the columns do not show, every benefit and gain may be \
                     biased. "
                    a href="#sensitivity" { "Hidden confounding" } " says how much it would take."
                    @if report.settings.gamma.is_some() { " The advice and the " a href="#hidden" { "ranges" } " assume only that such causes are no stronger than Γ." }
                }
            }
            (follow_up::assumption(report))
            @if settings.take_up.is_some() {
                li {
                    b { "The offer acts only through its use, and deters nobody." }
                    " Only the benefit of taking part rests on this. It fails if being offered changes people’s outcomes by itself."
                }
            }
            li {
                b { "Every kind of person was sometimes treated and sometimes not." }
                " Where that fails, the benefit is a guess from other people’s."
            }
            li {
                b { "The roles are right." }
                " Confounders and mediators were fixed before the decision, the group does not cause the confounders, \
                 and nothing unmeasured links the mediators to the decision or the outcome. A mediator that was left \
                 out counts towards the direct part."
            }
            @if !settings.mediators.is_empty() {
                li {
                    b { "People would keep their rank in the other group." }
                    " Someone whose mediator is high for their own group would be as high in the other. Removing the \
                     indirect pathway relies on this, and on the order in which the mediators were listed."
                }
            }
            li {
                b { "One person’s treatment does not change another’s outcome." }
                @if settings.cluster.is_some() { " The intervals treat clusters as independent." }
                @else { " The intervals treat people as independent." }
            }
            li { b { "Future people will be like these," } " and the treatment will work as it did." }
        }
        p { "Some policies use a person’s group, or columns that stand in for it, which the law may restrict. Take advice before using one." }
    }
}

pub(super) fn rows(report: &Report) -> Markup {
    let cohort = &report.results.cohort;
    html! {
        p {
            "Of " (count(cohort.rows_read)) " rows read, " (count(cohort.rows_used)) " were used"
            @if let Some(clusters) = cohort.clusters { ", in " (count(clusters)) " clusters" }
            @if cohort.left_out.is_empty() { ". None was left out." }
            @else { ". The results say nothing of the others:" }
        }
        @if !cohort.left_out.is_empty() {
            ul { @for rows in &cohort.left_out { li { (names::text(&rows.to_string())) } } }
        }
        @if report.settings.weights.is_some() {
            p { "Shares and estimates are weighted by " (report.role(&report.settings.weights)) "; counts are not." }
        }
    }
}

pub(super) fn settings(report: &Report) -> Markup {
    html! {
        @match report.settings.to_table() {
            Ok(given) => dl.settings { @for (key, value) in &given { dt { code { (key) } } dd { (setting(value)) } } },
            Err(error) => p.missing { "The settings cannot be shown: " (names::text(&error.to_string())) "." },
        }
    }
}

fn setting(value: &Value) -> Markup {
    html! {
        @match value {
            Value::String(text) => (names::text(text)),
            Value::Array(items) => {
                @for (at, item) in items.iter().enumerate() { @if at > 0 { ", " } (setting(item)) }
            },
            Value::Table(pairs) => {
                @for (at, (name, text)) in pairs.iter().enumerate() { @if at > 0 { "; " } (names::text(name)) ": " (setting(text)) }
            },
            other => (other.to_string()),
        }
    }
}
