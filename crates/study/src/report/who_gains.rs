//! Each policy's gain in each group.

use benefair_cohort::Estimate;
use maud::{Markup, Render, html};

use super::context::Report;
use super::layout::{table, titled_table};
use super::names::Policy;
use crate::results::PolicyInGroup;

pub(super) fn section(report: &Report) -> Markup {
    let gains = |policies: Vec<Policy>, gain: fn(&PolicyInGroup) -> Option<Estimate>| {
        let row = |name: &String| {
            let cell = |&policy: &Policy| report.policy(policy).distribution.by_group.get(name).and_then(gain);
            let cells =
                policies.iter().map(cell).map(|gain| gain.map_or("too few".render(), |gain| report.gain.cell(&gain)));
            [report.named(name)].into_iter().chain(cells).collect()
        };
        let head = [html! { "Group" }].into_iter().chain(policies.iter().map(Render::render)).collect();
        html! { .dense { (table(head, report.policy(Policy::CURRENT).distribution.by_group.keys().map(row))) } }
    };
    html! {
        p {
            "A policy that does more good in all can still do less for one group. These gains are per person of the \
             group, treated or not, in " (report.gain.name) "."
        }
        (titled_table("Each group’s gain over treating nobody", gains(report.all().collect(), |own| own.gain), html! {
            "Each 95% interval is for its own value alone."
            @if report.results.policies.get("mm").is_some() {
                " The max-min policy evens out the gains that the model predicts; these are judged on people’s outcomes, and need not be even."
            }
        }))
        (titled_table("Each group’s gain over today", gains(report.built().collect(), |own| own.gain_over_current),
            "A negative value means that the group would do worse than it does now."))
    }
}
