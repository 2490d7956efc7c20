//! The first page, which can be printed alone: what to do, what it gains, for whom, and how far to trust it.

use benefair_cohort::Estimate;
use maud::{Markup, Render, html};

use super::advice::{self, headline, lots, why};
use super::context::Report;
use super::layout::{cells, table};
use super::names::{self, Policy};
use super::sensitivity::fragility;
use super::standings::{against_benefit, cost_of_the_limit, gives_up, stand_ins};
use super::units::Side;
use super::{also, gist, hidden, limits, rules, take_up, worksheet};
use crate::recipes::{self, GRADED, LIMITED_UT, LOTTERY, TREE};
use crate::results::words::{amount, count, percent, shortened};
use crate::results::{Action, Recommendation, RecommendedInGroup};

const MOST_GROUPS: usize = 6;
const MOST_LINES: usize = 3;
const WIDE_GAP: f64 = 0.05;

pub(super) fn section(report: &Report, advice: &Recommendation) -> Markup {
    html! {
        section #brief {
            .advice { h2 { (headline(advice, report.results)) } p { (why(report, advice)) " " (advice::policy(report, advice)) } (for_whom(report, advice)) (not_advised(report, advice)) }
            @if advice.action != Action::Wait {
                h3 { "What it gains over today" }
                p { (gain(report, advice)) }
                (groups(report, advice))
                (take_up::in_brief(report))
                (also::in_brief(report))
                (limits::in_brief(report))
                (fairness(report))
            }
            h3 { "How far to trust this" }
            (trust(report, advice))
        }
    }
}

fn for_whom(report: &Report, advice: &Recommendation) -> Markup {
    let (budget, rate) = (&report.results.budget, advice.by_option.values().sum::<f64>());
    let mut given = Vec::from_iter(advice.by_option.iter().filter(|(_, rate)| **rate >= 0.005));
    given.sort_by(|a, b| b.1.total_cmp(a.1));
    let option = |&(name, &rate): &(&String, &f64)| {
        let benefit = report.results.by_option.get(name).and_then(|option| option.average_benefit);
        html! {
            (report.option(name)) " to " (percent(rate))
            @if let Some(benefit) = benefit.filter(|_| report.advises_no_ranking()) { ", whose benefit is " (report.benefit.in_words(&benefit)) }
        }
    };
    let tree = report.results.policies.get(TREE).filter(|_| advice.action == Action::Rank);
    let rule = report.advised().and_then(|policy| report.policy(policy).rule.as_ref()).filter(|_| tree.is_none());
    html! {
        @if advice.policy.is_some() || matches!(advice.action, Action::Rank | Action::Lottery) {
            p {
                b { "For whom. " } "This treats " (percent(rate)) " of people, against " (percent(report.policy(Policy::CURRENT).rates.rate)) " today"
                @if let Some(money) = budget.spend_per_person { ", within a budget of " (amount(money)) " per person" }
                @if let Some(most) = report.settings.most_treated().filter(|_| report.has_costs()) { ", and " (most) }
                ". "
                @if report.has_options() {
                    "It gives " @for (at, own) in given.iter().take(MOST_LINES).enumerate() { @if at > 0 { "; " } (option(own)) }
                    @if given.len() > MOST_LINES { "; and " (given.len() - MOST_LINES) " more" } ". "
                    @if report.advises_no_ranking() { "Options are preferred by their estimates, which may be too close to tell apart. " }
                }
                (lots(report, advice))
                @if let Some(rule) = rule { "A short rule agrees with the ranking for " (percent(rule.agreement)) " of people. It treats mainly:" }
                @if tree.is_some() { "The policy " a href="#by-hand" { code { (TREE) } } " can be worked by hand. It treats mainly:" }
            }
            @if let Some(tree) = tree {
                @let tiers = tree.worksheet.tiers.iter().filter(|tier| tier.probability > 0.0);
                ul {
                    @for tier in largest_first(tiers, |tier| tier.share * tier.probability).into_iter().take(MOST_LINES) {
                        li {
                            (worksheet::conditions(&tier.in_words)) " (" (percent(tier.share)) " of people"
                            @if tier.probability < 1.0 { ", of whom " (percent(tier.probability)) " get a place" } ")"
                        }
                    }
                }
            }
            @if let Some(rule) = rule {
                @let lines = largest_first(rule.lines.iter().filter(|line| line.treat), |line| line.share);
                ul { @for line in lines.into_iter().take(MOST_LINES) {
                    li { (rules::conditions(line)) " (" (percent(line.share)) " of people" @if let Some(own) = &line.option { ", " (report.option(own)) } ")" }
                } }
            }
        }
    }
}

/// The policy that the user asked to see here, when the evidence supports none.
fn not_advised(report: &Report, advice: &Recommendation) -> Markup {
    let chosen = report.built().find(|policy| report.settings.policy.as_deref() == Some(policy.0));
    html! {
        @if let Some(policy) = chosen.filter(|_| advice.policy.is_none()) {
            p {
                "The analyst asked for the policy " (policy) ", which " b { "is not advised" } ". It would treat "
                (percent(report.policy(policy).rates.rate)) " of people"
                @if advice.action != Action::Wait { ", and against today it would gain " (report.gain.in_words(&report.policy(policy).gains.gain_over_current)) " per person" } "."
            }
        }
    }
}

fn largest_first<T>(items: impl Iterator<Item = T>, size: impl Fn(&T) -> f64) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_by(|a, b| size(b).total_cmp(&size(a)));
    items
}

/// The two parts of the gain over today, if the budget is not today's.
fn parts(report: &Report, advice: &Recommendation) -> Option<Markup> {
    let (choice, places) =
        (advice.gain_from_choice?, advice.gain_from_places.filter(|own| *own != Estimate::exact(0.0))?);
    let (budget, now) = (&report.results.budget, report.policy(Policy::CURRENT));
    let (is_more, words) = match budget.spend_per_person {
        Some(money) => (money > now.distribution.spend, ["spending", "spending less", "spending more"]),
        None => (budget.share > now.rates.rate, ["number of places", "having fewer places", "having more places"]),
    };
    Some(html! {
        " Of that, " (report.gain.in_words(&choice)) " comes from choosing differently at today’s " (words[0]) ", and "
        (report.gain.in_words(&places)) " from " (words[1 + usize::from(is_more)]) "."
    })
}

fn gain(report: &Report, advice: &Recommendation) -> Markup {
    let gain = &advice.gain_over_current;
    let more = advice.by_option.values().sum::<f64>() - report.policy(Policy::CURRENT).rates.rate;
    html! {
        strong { @match report.claim(&report.gain, gain) {
                        Some(Side::Above) if hidden::undoes(report.results, "gain_over_current") => "It would do better than today only if little is hidden:",
            Some(Side::Above) => "It would do better than today:",
            Some(Side::Below) => "It would do worse than today:",
            None => "It would make no clear difference from today:",
        } }
        " " (report.gain.in_words(gain)) " per person, as a " (report.direction()) " in " (report.outcome())
        ", counting everyone, treated or not."
        @if let Some(parts) = parts(report, advice) { (parts) }
        @else if more.abs() > 0.01 && advice.action != Action::Nobody {
            " That includes the effect of treating " @if more > 0.0 { "more" } @else { "fewer" } " people than today."
        }
        @if advice.action == Action::Unproven { " That is if it is given all the same." }
        @if report.results.is_binary() { " A point is one good outcome in 100 people." }
    }
}

/// The largest groups, and before them any that clearly loses. The rest follow in a sentence.
fn groups(report: &Report, advice: &Recommendation) -> Markup {
    let side = |own: &RecommendedInGroup| own.gain_over_current.and_then(|gain| report.claim(&report.gain, &gain));
    let sizes = report.results.cohort.each_group();
    let rank =
        |((_, own), size): &((&String, &RecommendedInGroup), f64)| size + f64::from(side(own) == Some(Side::Below));
    let groups = largest_first(advice.by_group.iter().zip(sizes.iter().map(|group| group.share)), rank);
    let now = |name: &String| {
        report.policy(Policy::CURRENT).distribution.by_group.get(name).map_or("–".to_owned(), |now| percent(now.rate))
    };
    let verdict = |own: &RecommendedInGroup| match side(own) {
        Some(Side::Above) => html! { b { "gains" } },
        Some(Side::Below) => html! { b { "loses" } },
        None => html! { "unclear" },
    };
    // A sentence would take as much room as two more rows.
    let listed = if groups.len() <= MOST_GROUPS + 2 { groups.len() } else { MOST_GROUPS };
    let rows = groups.iter().take(listed).map(|((name, own), _)| {
        let gain = own.gain_over_current.map_or("too few".render(), |gain| report.gain.cell(&gain));
        cells![report.named(name), now(name), percent(own.rate), gain, verdict(own)]
    });
    let head =
        cells!["Group", "Treated today", "Then", html! { "Gain over today (" (report.gain.name) ")" }, "Verdict"];
    html! {
        .groups { (table(head, rows)) }
        @if groups.len() > listed { p.note {
            "The other " (count(groups.len() - listed)) ", as treated today and then: "
            @for (at, ((name, own), _)) in groups.iter().skip(listed).enumerate() {
                @if at > 0 { "; " } (report.named(name)) " " (now(name)) " and " (percent(own.rate)) ", " (verdict(own))
            }
            "."
        } }
    }
}

/// What the advised policy reads of a person's group, and what it costs to read less.
fn fairness(report: &Report) -> Markup {
    let advised = report.advised().filter(|policy| policy.0 != LOTTERY);
    html! {
        @match (advised, &report.results.allowed_columns) {
            (Some(policy), _) if recipes::serves_in_turn(policy.0) => {
                h3 { "What it gives up" }
                p { (against_benefit(report, policy)) }
            },
            (Some(policy), allowed) if allowed.is_some() || report.by_hand().contains(&policy) => {
                h3 { "What it costs to use fewer columns" }
                p {
                    (cost_of_the_limit(report, policy)) " " (widest_gap(report, policy))
                    @if let Some(allowed) = allowed { (stand_ins(report, allowed)) }
                    @if policy.0 == LIMITED_UT { " This policy uses them as stand-ins on purpose, and meets its cap on average only." }
                }
            },
            _ => {
                @let is_ranked = advised.is_some_and(|policy| policy.0 != GRADED);
                h3 { @if is_ranked { "What it costs to remove an unfair pathway" } @else { "Whether someone’s group counts" } }
                p { (pathways(report)) }
            },
        }
    }
}

fn pathways(report: &Report) -> Markup {
    let price = |removal: &crate::results::PathwayResults| {
        html! { (names::pathway(removal.pathway)) " " (gives_up(report, &removal.price_of_fairness)) }
    };
    let chances = report.results.recommendation.as_ref().and_then(|advice| advice.chances);
    let is_flat = chances.is_some_and(|[least, most]| most - least < 1e-9) && !report.has_options();
    html! {
        @if report.advised().is_none_or(|policy| policy.0 == LOTTERY) { "It does not. This advice ranks nobody by their benefit, so there is no pathway to remove." }
        @else if report.advised() == Some(Policy(GRADED)) && is_flat { "Not here, where everyone has the same chance." }
        @else if report.advised() == Some(Policy(GRADED)) {
            "The chances lean on the estimated benefit, which uses " (report.role(&report.settings.protected))
            ", directly and through what it shapes. " (widest_gap(report, Policy(GRADED))) "Equal chances, under the policy " code { "lottery" } ", would not. Against lots for the same places, \
             the grading gains " (report.gain.in_words(&report.policy(Policy(GRADED)).gains.gain_over_random)) " per person."
        }
        @else if !report.results.budget.scarce { "Nothing. The budget covers all who are estimated to benefit, so nobody is passed over." }
        @else {
            "The ranking uses " (report.role(&report.settings.protected)) ", directly and through what it shapes. "
            strong { "Which pathway is unfair is your choice." } " Removing "
            @for (at, removal) in report.results.pathways.iter().enumerate() { @if at > 0 { "; removing " } (price(removal)) }
            ", per person. The policy " code { "cf" } " removes " (names::pathway(report.pathway())) "."
        }
    }
}

/// Says so if a policy treats two groups at clearly different rates.
pub(super) fn widest_gap(report: &Report, policy: Policy) -> Markup {
    let groups = largest_first(0..report.group_count(), |&group| report.rate(policy, group));
    let [most, least] =
        [groups[0], groups[groups.len() - 1]].map(|group| (report.nth(group), report.rate(policy, group)));
    html! {
        @if most.1 - least.1 > WIDE_GAP {
            strong { @if report.advises_no_ranking() { "On weak evidence, it" } @else { "It" } " treats " (percent(most.1)) " of the group " (most.0) " and " (percent(least.1)) " of the group " (least.0) "." } " "
        }
    }
}

fn trust(report: &Report, advice: &Recommendation) -> Markup {
    let all = &report.results.warnings;
    let gravest = all.iter().find(|warning| gist::of(warning.code).is_some());
    let mut others = Vec::from_iter(
        all.iter().filter(|own| Some(own.code) != gravest.map(|own| own.code)).filter_map(|own| gist::of(own.code)),
    );
    others.dedup();
    html! {
        ul {
            @if advice.is_close {
                li.warned { b { (super::advice::CLOSE_CALL) } " The evidence lies so near the line that a few more cases, or another seed, could tip it." }
            }
            @if let Some(warning) = gravest { li.warned { (names::text(&shortened(&warning.message, 230))) } }
            @if !all.is_empty() {
                li {
                    @if !others.is_empty() { "Also, " (others.join("; ")) ". " }
                    "Read the report’s " a href="#warnings" { @if all.len() == 1 { "one warning" } @else { (all.len()) " warnings" } } " before acting."
                }
            }
            li {
                @if let Some(own) = &report.results.hidden_causes { (hidden::in_brief(report, own)) }
                @else if report.settings.is_trial() { "The figures hold if treatment was assigned at random, as the settings state." }
                @else { "The figures hold only if nothing outside the study’s columns swayed both who was treated and how they fared, which the data cannot confirm." }
                (fragility(report))
                @if report.results.unknown_outcomes.is_some() { " Those whose outcome is unknown are taken to have fared like similar people." }
            }
            @if advice.action != Action::Wait {
                li { "Brackets hold 95% intervals, each taken alone. Gains were judged on people whom the models had not seen." }
            }
        }
    }
}
