//! The opening: what the study found, and what to distrust.

use benefair_cohort::Estimate;
use benefair_cohort::Group::{X0, X1};
use maud::{Markup, html};

use super::context::Report;
use super::names::{self, Policy};
use super::sensitivity::fragility;
use super::units::{Side, p_value};
use crate::results::WarningCode;
use crate::results::words::{count, percent};

pub(super) fn section(report: &Report, paragraphs: Markup) -> Markup {
    html! {
        section #findings {
            h2 { "What the study found" }
            @if report.is_too_small() {
                p { strong { "There are too few people to conclude anything." }
                    " The estimates below are given for the record, and should not guide a decision." }
            } @else {
                @if !report.results.undermined_by().is_empty() {
                    p { strong { "The data have a fault that may bias every finding here." }
                        " Deal with the first " a href="#warnings" { "warnings" } " before relying on any." }
                }
                (paragraphs)
            }
        }
        (warnings(report))
    }
}

/// For two groups and a yes-or-no decision.
pub(super) fn paragraphs(report: &Report) -> Markup {
    html! {
        p { (average(report)) }
        p { (variation(report)) }
        p { (current_gap(report)) " " (pathways(report)) }
        (policies(report))
        p.note {
            "Brackets hold 95% intervals, and points are percentage points. A positive benefit or gain is \
             always better. A gap is " (report.group(X1)) " minus " (report.group(X0)) "."
        }
    }
}

pub(super) fn average(report: &Report) -> Markup {
    let average = &report.results.average_benefit;
    let verdict = match report.claim(&report.benefit, average) {
        Some(Side::Above) => "The treatment helps on average.",
        Some(Side::Below) => "The treatment harms on average.",
        None => "It is unclear whether the treatment helps on average.",
    };
    html! {
        strong { (verdict) } " Its benefit, measured as the "
        (report.direction())
        " in " (report.outcome()) ", is " (report.benefit.in_words(average)) "."
    }
}

pub(super) fn variation(report: &Report) -> Markup {
    let test = &report.results.heterogeneity;
    html! {
        @if test.is_found() {
            strong { "The benefit varies between people" } " (" (p_value(test.p_value))
            "), so it matters who is treated."
        } @else if report.results.benefit_differs_by_group() {
            strong { "The benefit differs between groups," } " though a test of the model’s ranking of individuals is \
             inconclusive (" (p_value(test.p_value)) ")."
        } @else {
            strong { "There is no evidence that the benefit varies" } " (" (p_value(test.p_value))
            "), so a ranking by benefit may be no better than a lottery."
        }
    }
}

fn current_gap(report: &Report) -> Markup {
    let current = report.policy(Policy::CURRENT);
    html! {
        strong {
            @match report.claim(&report.points, &current.gap.total) {
                Some(side) => {
                    "The group " (report.group(if side == Side::Above { X1 } else { X0 })) " is now treated more often."
                },
                None => "There is no clear gap in who is now treated.",
            }
        }
        " Treatment goes to " (percent(current.rates.rate_x1)) " of the group " (report.group(X1)) " and "
        (percent(current.rates.rate_x0)) " of the group " (report.group(X0)) ", a gap of "
        (report.points.in_words(&current.gap.total)) "."
    }
}

/// Names only the parts of the current gap whose intervals exclude zero.
fn pathways(report: &Report) -> Markup {
    let (settings, gap) = (report.settings, &report.policy(Policy::CURRENT).gap);
    if settings.mediators.is_empty() && settings.confounders.is_empty() {
        return html! { "With no other columns in the study, it cannot be split by pathway." };
    }
    if report.results.warns(WarningCode::PoorGroupOverlap) {
        return html! { "The groups are too unlike for a reliable split by pathway." };
    }
    let parts = [
        (&gap.direct, html! { "directly to " (report.role(&settings.protected)) }),
        (
            &gap.indirect,
            html! { "to the groups’ differences in " (together(report, &settings.mediators, "mediators")) },
        ),
        (
            &gap.spurious,
            html! { "to the groups’ different mix of " (together(report, &settings.confounders, "confounders")) },
        ),
    ];
    let clear = Vec::from_iter(parts.iter().filter(|(part, _)| report.claim(&report.points, part).is_some()));
    html! {
        @if clear.is_empty() { "No single pathway’s part can be told from zero." } @else {
            "The study traces "
            @for (at, (part, source)) in clear.iter().enumerate() {
                @if at > 0 { "; " @if at + 1 == clear.len() { "and " } }
                (report.points.in_words(part)) " " (source)
            }
            "."
            @if report.claim(&report.points, &gap.direct).is_none() { " The direct part cannot be told from zero." }
        }
    }
}

/// A part belongs to a role's columns jointly, so naming only the first few would seem to blame those.
fn together(report: &Report, columns: &[String], role: &str) -> Markup {
    html! {
        @if columns.len() > 4 { "the " (count(columns.len())) " " (role) } @else { (report.columns(columns, 4)) }
        @if columns.len() > 1 { " taken together" }
    }
}

fn policies(report: &Report) -> Markup {
    let (budget, bf) = (&report.results.budget, report.policy(Policy::BF));
    let sides = [Policy::BF, Policy::CF, Policy::UT]
        .map(|policy| report.claim(&report.gain, &report.policy(policy).gains.gain_over_current));
    let all_alike = [Policy::BF, Policy::CF, Policy::UT].into_iter().all(|policy| report.is_as_bf(policy));
    let better =
        [Policy::BF, Policy::CF, Policy::UT].into_iter().zip(sides).filter(|(_, side)| *side == Some(Side::Above));
    let better = Vec::from_iter(better.map(|(policy, _)| html! { (policy.name().to_lowercase()) }));
    let rate_now = report.policy(Policy::CURRENT).rates.rate;
    let same_rate = report.keeps_current_rate();
    html! {
        p {
            strong {
                @if same_rate { "At the current rate of treatment, " }
                @else if bf.rates.rate < rate_now { "With fewer people treated, " }
                @else { "With more people treated, " }
                @match better.len() {
                    0 if sides == [Some(Side::Below); 3] => "each policy would do worse",
                    0 => "no policy is shown to do better",
                    1 => { "the " (names::joined(&better, "and")) " policy would do better" },
                    2 => { "the " (names::joined(&better, "and")) " policies would do better" },
                    _ => "each policy would do better",
                }
                " than the current decisions."
            }
            " "
            @if all_alike && bf.rates.rate == 0.0 {
                "Nobody is estimated to benefit, so all three policies treat nobody. Against the current decisions, \
                 they gain "
                (report.gain.in_words(&bf.gains.gain_over_current)) " per person."
            } @else {
                @if !same_rate {
                    "Treating by benefit would reach " (percent(bf.rates.rate)) " of people, against "
                    (percent(rate_now))
                    " now, so the comparison reflects how many are treated as well as who. "
                }
                @if all_alike {
                    @if !budget.scarce {
                        "The budget covers everyone who is estimated to benefit, so all three treat those people. "
                    }
                    "Against the current decisions, each " (gain_and_gap(report, Policy::BF))
                } @else { "Gains are over those decisions, and averaged over everyone, treated or not:" }
            }
        }
        @if !all_alike {
            ul { @for policy in report.built() {
                li { b { (policy) } " " (aim(report, policy)) ". It " (gain_and_gap(report, policy)) }
            } }
        }
        @if budget.scarce { p { (price(report)) } }
    }
}

/// What a policy does, as a predicate.
pub(super) fn aim(report: &Report, policy: Policy) -> Markup {
    html! {
        @match policy {
            Policy::BF if report.has_costs() => "spends where the benefit for the cost is greatest",
            Policy::BF if report.has_options() => "gives each place where it does the most good",
            Policy::CF if !report.results.budget.scarce => "does the same, as nobody who benefits is passed over",
            Policy::CF => { "does so with " (names::pathway(report.pathway())) " removed" },
            Policy::UT => {
                "seeks the most good with a gap of at most "
                @let cap = report.results.budget.cap.unwrap_or(0.0);
                @if report.has_costs() { (report.money.amount(cap)) " in spending per person" } @else { (report.points.amount(cap)) }
                @if report.results.cohort.all_groups.len() > 2 { " between any two groups" }
                @if report.results.warns(WarningCode::GapAboveCap) { ", but misses that cap" }
            },
            _ => (crate::recipes::find(policy.0).map_or("is not known to this release", |offered| offered.aim)),
        }
    }
}

fn gain_and_gap(report: &Report, policy: Policy) -> Markup {
    let policy = report.policy(policy);
    let gain = &policy.gains.gain_over_current;
    html! {
        @match report.claim(&report.gain, gain) {
            Some(Side::Above) => "gains ",
            Some(Side::Below) => "does worse, at ",
            None => "makes no clear difference, at ",
        }
        (report.gain.in_words(gain)) " per person, and leaves a gap of " (report.points.in_words(&policy.gap.total))
        (against_now(&policy.gap.total, &report.policy(Policy::CURRENT).gap.total)) "."
    }
}

/// A gap is called wider or narrower only if the sizes that the two intervals allow do not meet.
fn against_now(gap: &Estimate, now: &Estimate) -> &'static str {
    let least = |gap: &Estimate| gap.low.max(-gap.high).max(0.0);
    let most = |gap: &Estimate| gap.high.max(-gap.low);
    match (least(gap) > most(now), most(gap) < least(now)) {
        (true, _) => ", wider than now",
        (_, true) => ", narrower than now",
        _ => "",
    }
}

pub(super) fn price(report: &Report) -> Markup {
    let price = &report.results.price_of_fairness.cf;
    let verdict = match report.claim(&report.gain, price) {
        Some(Side::Above) => "has a price",
        Some(Side::Below) => "costs nothing here",
        None => "has no clear price",
    };
    html! {
        strong { "Removing " (names::pathway(report.pathway())) " " (verdict) "." }
        " The gain given up, against treating by benefit alone, is " (report.gain.in_words(price)) " per person."
    }
}

fn warnings(report: &Report) -> Markup {
    let warnings = &report.results.warnings;
    html! {
        section #warnings .warned[!warnings.is_empty()] {
            h2 { "What to distrust" }
            ul {
                @for warning in warnings {
                    li { (names::text(&warning.message)) " " code.tag { (warning.code.to_string()) } }
                }
                li {
                    @if warnings.is_empty() { "The study’s checks raised no warning. " }
                    @if report.settings.is_trial() {
                        "Benefits and gains hold only if treatment was assigned at random, as the settings state"
                    } @else {
                        "Benefits and gains hold only if nothing outside the study’s columns swayed both who was \
                         treated and how they fared. The data cannot confirm that"
                    }
                    "; see the " a href="#assumptions" { "assumptions" } "." (fragility(report))
                }
                @if let Some(unknown) = &report.results.unknown_outcomes {
                    li {
                        "The outcome is unknown for " (count(unknown.rows)) " people. The results take them to have fared like \
                         similar people whose outcome is known, which the data cannot confirm."
                    }
                }
            }
        }
    }
}
