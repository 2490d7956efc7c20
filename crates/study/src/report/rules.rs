//! The short rule that stands in for a policy.

use maud::{Markup, html};

use super::context::Report;
use super::layout::{cells, table, titled_table};
use super::names::Policy;
use super::worksheet;
use crate::recipes::TREE;
use crate::results::RuleLine;
use crate::results::words::percent;

pub(super) fn conditions(line: &RuleLine) -> Markup {
    // Results of the first release have only the table's own spelling.
    worksheet::conditions(if line.in_words.is_empty() { &line.conditions } else { &line.in_words })
}

pub(super) fn of(report: &Report, policy: Policy) -> Markup {
    if report.results.policies.get(TREE).is_some() {
        return html! { @if policy == Policy::BF { p { "For a short rule that can be applied, see " a href="#by-hand" { "the tree" } "." } } };
    }
    let (results, title) =
        (report.policy(policy), format!("The {} policy as a short rule", policy.name().to_lowercase()));
    let Some(rule) = &results.rule else { return report.missing(title, &policy.field("rule")) };
    let rows = rule.lines.iter().map(|line| {
        let decision = html! {
            @match &line.option {
                Some(option) => b { "Give " (report.option(option)) },
                None if line.treat => b { "Treat" },
                None => "Do not treat",
            }
        };
        cells![conditions(line), decision, percent(line.share)]
    });
    let note = html! {
        "The rule only approximates the policy. It decides alike for " (percent(rule.agreement))
        " of people, and treats "
        (percent(rule.rate)) " where the policy treats " (percent(results.rates.rate))
        @if !report.has_costs() && rule.rate > report.results.budget.share + 0.005 { ", so the rule " b { "exceeds the budget" } }
        ". Its gain per person over treating nobody is " (report.gain.in_words(&rule.gain)) ", against "
        (report.gain.in_words(&results.gains.gain)) " for the policy. For a short rule that can be applied, add the policy " code { (TREE) } "."
        @if !report.results.heterogeneity.is_found() {
            b { " With no evidence that the benefit varies, this rule may be noise." }
        }
    };
    titled_table(title, table(cells!["People with", "Decision", "Share of people"], rows), note)
}
