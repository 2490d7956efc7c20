//! Technical matter: further checks of the policies' fairness.

use benefair_benefit::Bounds;
use benefair_cohort::Group::{self, X0, X1};
use benefair_cohort::Pathway;
use maud::{Markup, Render, html};

use super::context::Report;
use super::current::fairness_verdict;
use super::layout::{cells, table, titled_table};
use super::names::{self, Policy, labelled};
use super::rules;
use super::units::p_value;
use crate::results::PathwayResults;
use crate::results::words::percent;

pub(super) fn section(report: &Report) -> Markup {
    html! {
        h3 #removed { "Is the pathway gone?" }
        (counterfactual_check(report))
        (pathways(report))
        h3 { "Benefit fairness" }
        (tests(report))
        h3 { "The causally fair and utilitarian policies" }
        (likeness(report))
        @for policy in [Policy::CF, Policy::UT] {
            @if report.is_as_bf(policy) {
                p { "The " (policy.name().to_lowercase()) " policy decides just as the benefit-fair one does." }
            }
            @else { (rules::of(report, policy)) }
        }
        h3 { "Who is helped, and principal fairness" }
        (types(report))
    }
}

fn counterfactual_check(report: &Report) -> Markup {
    let (all, pathway) = (&report.results.counterfactual_gap, report.pathway());
    let each = match all.by_group.is_empty() {
        true => vec![(None, all)],
        false => all.by_group.iter().map(|(name, own)| (Some(name), own)).collect(),
    };
    let removed = [false, pathway.moves_group(), pathway.moves_mediators(), false];
    let parts = || {
        each.iter().flat_map(|&(name, gaps)| {
            labelled(&gaps.benefit).zip(labelled(&gaps.cf)).zip(removed).map(move |part| (name, part))
        })
    };
    let rows = parts().map(|(name, (((label, benefit), (_, cf)), removed))| {
        let label = html! {
            @if let Some(name) = name { (report.named(name)) ": " }
            @if removed { b { (label) " (removed)" } } @else { (label) }
        };
        cells![label, report.benefit.cell(benefit), report.points.cell(cf)]
    });
    let remains = parts().any(|(_, ((_, (_, cf)), removed))| removed && report.claim(&report.points, cf).is_some());
    let benefit = html! { "Counterfactual benefit (" (report.benefit.name) ")" };
    let head = cells!["Part", benefit, html! { "Treatment under " code { "cf" } " (percentage points)" }];
    let unlisted =
        report.results.cohort.all_groups.iter().skip(1).filter(|group| !all.by_group.contains_key(&group.name));
    let unlisted = Vec::from_iter(unlisted.map(|group| report.named(&group.name)));
    let note = html! {
        @if all.by_group.is_empty() { "Gaps are " (report.group(X1)) " minus " (report.group(X0)) "." (report.pooling()) }
        @else {
            "Gaps are each group minus " (report.group(X0)) "."
            @if !unlisted.is_empty() { " There are too few people in " (names::joined(&unlisted, "and")) "." }
        }
        " The intervals take the fitted models as given."
    };
    html! {
        p {
            @if pathway.moves_mediators() {
                "This check splits the gaps again after giving everyone the mediators that they would have had in the \
                 group "
                (report.baseline_name()) ". "
            }
            "The parts marked as removed should be near zero. "
            @if !report.results.budget.scarce {
                "But the treatment is not scarce, so the policy removed nothing, and the last column is its ordinary \
                 gap."
            } @else if report.is_too_small() { "There are too few people to say whether they are." }
            @else if !remains { "In the policy’s decisions, what is left of them cannot be told from zero." }
            @else if !report.settings.unfair_mediators.is_empty() {
                "Some remains, as it may when only " (report.columns(&report.settings.unfair_mediators, 4))
                " counted as unfair: the other mediators keep their part."
            } @else { b { "In the policy’s decisions some of it remains, so the removal is incomplete." } }
        }
        (titled_table("Gaps in the counterfactual world", table(head, rows), note))
    }
}

fn pathways(report: &Report) -> Markup {
    let pathways = &report.results.pathways;
    let name = |removal: &PathwayResults| {
        let name = match removal.pathway {
            Pathway::Direct => "Direct",
            Pathway::Indirect => "Indirect",
            Pathway::Total => "Both",
        };
        html! { @if removal.pathway == report.pathway() { b { (name) " (chosen)" } } @else { (name) } }
    };
    let row = |label: Markup, cell: &dyn Fn(&PathwayResults) -> Markup| {
        Vec::from_iter([label].into_iter().chain(pathways.iter().map(cell)))
    };
    let mut rows = vec![
        row("Gain over treating nobody".render(), &|own| report.gain.cell(&own.gain)),
        row("Price of fairness".render(), &|own| report.gain.cell(&own.price_of_fairness)),
    ];
    let groups = Vec::from_iter(pathways.iter().take(1).flat_map(|own| own.rate_by_group.keys()));
    for &group in &groups {
        rows.push(row(html! { "Treated in " (report.named(group)) }, &|own| {
            own.rate_by_group.get(group).map(|&rate| percent(rate)).unwrap_or_default().render()
        }));
    }
    for side in Group::BOTH.into_iter().filter(|_| groups.is_empty()) {
        rows.push(row(html! { "Treated in " (report.group(side)) }, &|own| {
            percent([own.rates.rate_x0, own.rates.rate_x1][side.index()]).render()
        }));
    }
    let note = html! {
        "Which pathway is unfair is a judgement that the data cannot make. Gains and prices are per person, in "
        (report.gain.name) "." @if groups.is_empty() { (report.pooling()) }
        @if pathways.len() < Pathway::ALL.len() {
            " The other choices are not shown: " (report.reason("pathways.indirect")) "."
        }
    };
    let head = row("Pathway removed".render(), &name);
    titled_table("The causally fair policy under each choice of pathway", table(head, rows), note)
}

fn tests(report: &Report) -> Markup {
    let rows = report.all().map(|policy| {
        let p = report.policy(policy).benefit_fairness.p_value.map_or("–".to_owned(), p_value);
        cells![policy, p, html! { .prose { (fairness_verdict(report, policy)) } }]
    });
    let note = html! {
        "The test speaks of the estimated benefit, not the true one"
        @if report.results.budget.scarce { ", and for " code { "cf" } " of the estimated counterfactual benefit" }
        ". Policies with one threshold on that benefit pass by construction, and those with a score of their own need not. The utilitarian policy may set one for each group, and \
         then gives up benefit fairness to narrow the gap."
        @if report.results.has_varying_cut_offs() { " Here sites, whole units or priorities can give equal benefits unequal chances under any policy." }
        @if report.settings.eligible.is_some() || report.settings.required.is_some() { " Those who are ineligible or required are not in the test." }
    };
    let head = cells!["Policy", "Test", html! { .prose { "Reading" } }];
    titled_table("Do equal benefits get equal chances?", table(head, rows), note)
}

fn likeness(report: &Report) -> Markup {
    html! {
        p {
            @match report.results.cf_ut_overlap {
                Some(share) => { "Of the people whom either policy treats, both treat " (percent(share)) ". " },
                None => { "Their choices cannot be compared: " (report.reason("cf_ut_overlap")) ". " },
            }
            @match report.results.crossing_share {
                Some(share) => {
                    "Removing the pathway reverses the order of " (percent(share)) " of pairs of people within a group."
                },
                None => { "Their rankings cannot be compared: " (report.reason("crossing_share")) "." },
            }
        }
    }
}

fn types(report: &Report) -> Markup {
    let Some(types) = &report.results.types else { return report.missing("A split of people into types", "types") };
    let meanings = [
        "Safe: does well either way",
        "Helped: does well only if treated",
        "Harmed: does well only if untreated",
        "Doomed: does badly either way",
    ];
    // The types are worked out for two sides only, and a side of several groups would hide their differences.
    let columns = if report.group_count() == 2 { 4 } else { 2 };
    let range = |bounds: &Bounds| format!("{} to {}", percent(bounds.low), percent(bounds.high));
    let rows = meanings.into_iter().enumerate().map(|(at, meaning)| {
        let [all, x0, x1] = [&types.all, &types.x0, &types.x1].map(|types| range(types.parts()[at].1));
        cells![meaning, all, x0, x1].into_iter().take(columns).collect()
    });
    let head = cells!["Type", "Everyone", report.group(X0), report.group(X1)].into_iter().take(columns).collect();
    html! {
        (titled_table("The least and the most who can be of each type",
            table(head, rows),
            "Nobody is seen both treated and untreated, so more data would not close these ranges. They come from the \
             fitted models, and leave out sampling error."))
        @if report.group_count() == 2 { (principal_fairness(report)) }
        @else { p.missing { "The check of principal fairness is not available: it is made for two groups." } }
    }
}

fn principal_fairness(report: &Report) -> Markup {
    const FIELD: &str = "principal_fairness_if_no_harm";
    let (mut rows, mut absent) = (Vec::new(), None);
    for policy in report.all() {
        let Some(rates) = &report.policy(policy).principal_fairness_if_no_harm else {
            return report.missing("The check of principal fairness", &policy.field(FIELD));
        };
        for group in Group::BOTH {
            let [safe, helped, _, doomed] = rates.of(group).parts().map(|(name, rate)| {
                if rate.is_none() && name != "harmed" {
                    absent = Some(policy.field(&format!("{FIELD}.{group}.{name}")));
                }
                rate.map_or("–".to_owned(), percent)
            });
            rows.push(cells![html! { (policy) ", " (report.group(group)) }, safe, helped, doomed]);
        }
    }
    let note = html! {
        "Principal fairness asks for equal rates in the groups within each type. "
        b { "These rates rest on the assumption that treatment harms nobody" } ", which the data cannot confirm."
        @if let Some(field) = absent { " A dash means that " (report.reason(&field)) "." }
    };
    let head = cells!["Policy and group", "Safe", "Helped", "Doomed"];
    titled_table("The share treated within each type, if nobody is harmed", table(head, rows), note)
}
