//! `card.html`: the policies that can be worked by hand, on one sheet.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::context::Report;
use super::names;
use super::{advice, limits, worksheet};
use crate::results::words::{amount, count, percent};
use crate::results::{Action, Results};

impl Results {
    /// The sheet to print, as one HTML document. None unless the study built `tree` or `points`.
    pub fn to_card(&self) -> Option<String> {
        let report = &Report::new(self);
        let policies = Some(report.by_hand()).filter(|policies| !policies.is_empty())?;
        let body = html! {
            main {
                h1 { "Who is treated: " (report.role(&self.settings.decision)) }
                (caution(report))
                (limits::on_the_card(report))
                @if policies.len() > 1 { p { "Here are two policies, which can disagree. " b { "Use the same one for everyone." } } }
                @for &policy in &policies {
                    section {
                        h2 { (report.marked(policy)) }
                        (worksheet::steps(report, policy))
                        p.note { (worksheet::worth(report, policy)) }
                    }
                }
            }
            footer { (instructions(report)) }
        };
        Some(sheet("Benefair card", body))
    }
}

/// A page to print, which runs and fetches nothing.
pub(super) fn sheet(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("card.css"))) }
            }
            body { (body) }
        }
    };
    page.into_string()
}

/// A card outlives its report, so it says when the study does not stand behind it.
fn caution(report: &Report) -> Markup {
    let doubted = report.results.recommendation.as_ref().filter(|advice| advice.action != Action::Rank);
    html! {
        @if let Some(own) = doubted {
            p.caution {
                b { @if own.action == Action::Lottery { "The study supports no ranking." } @else { "The study does not support using this card." } }
                @if own.in_place_of.is_none() { " Its advice: " (advice::headline(own, report.results)) }
            }
        }
    }
}

fn instructions(report: &Report) -> Markup {
    let (results, mut ranges) = (report.results, Vec::new());
    for range in report.by_hand().into_iter().flat_map(|policy| &report.policy(policy).worksheet.valid_for) {
        ranges.extend((!ranges.contains(&range)).then_some(range));
    }
    html! {
        @if !results.has_varying_cut_offs() {
            p { b { "The lot. " } "Draw a whole number from 1 to 100 at random, once for each person, and write it down. \
                On a number that is not listed, do not treat." }
        }
        p { b { "A missing value. " } "Take the line that says “missing”. Do the same for a category that no line covers." }
        p {
            b { "Valid for " } "people like the " (count(results.cohort.rows_used)) " who were studied"
            @if !ranges.is_empty() { ". Nearly all had " @for (at, range) in ranges.iter().enumerate() { @if at > 0 { "; " } (names::text(range)) } }
            ". The cut-offs are set for "
            @match results.budget.spend_per_person {
                Some(money) => { "spending " (amount(money)) " per person" },
                None => { "treating up to " (percent(results.budget.share)) " of such people" },
            }
            ", which they meet on average only. Benefit means a " (report.direction()) " in " (report.outcome())
            ". It is an estimate for people who are alike, and no promise for any one of them."
            @if !results.warnings.is_empty() { " Read the report’s warnings before this card is put to use." }
            @if let Some(run) = results.run() { " Run " (names::text(run)) "." }
        }
    }
}
