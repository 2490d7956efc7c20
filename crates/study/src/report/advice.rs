//! The advice in words. The terminal, the first page and the later sections all take it from here.

use maud::{Markup, html};

use super::also::net_of;
use super::context::Report;
use super::hidden;
use super::names::{self, Policy};
use super::units::{Side, p_value};
use crate::Settings;
use crate::recipes::{self, GRADED, LIMITED_UT, LOTTERY};
use crate::results::words::percent;
use crate::results::{Action, Recommendation, Results};

pub(super) fn headline(
    advice: &Recommendation,
    results @ Results { budget, allowed_columns, limits, hidden_causes, average_benefit, .. }: &Results,
) -> String {
    let needs_no_lots = advice.by_option.values().any(|&rate| rate >= 1.0 - 1e-9);
    let words = match (advice.action, advice.policy.as_deref()) {
        (Action::Rank | Action::Lottery, Some(chosen)) if advice.in_place_of.is_some() => {
            return format!("Follow the {} policy, as the analyst chose.", Policy(chosen).name().to_lowercase());
        }
        (Action::Rank, _) if hidden_causes.is_some() => {
            "Give the places to those who would benefit most in the worst case."
        }
        (Action::Rank, _) if allowed_columns.is_some() => {
            "Give the places to those who would benefit most, by the allowed columns."
        }
        (Action::Rank, _) if limits.is_some() => "Give the places to those who would benefit most, within the limits.",
        (Action::Rank, _) => "Give the places to those who would benefit most.",
        (Action::Lottery, _) if needs_no_lots => "Treat everyone: the budget covers them all.",
        (Action::Lottery, Some(GRADED)) if !budget.scarce => "Treat all who seem to benefit: the budget covers them.",
        (Action::Lottery, Some(GRADED)) => "Share the places by lottery, with graded chances.",
        (Action::Lottery, _) => "Share the places by lottery.",
        (Action::Nobody, _) if hidden::undoes(results, "average_benefit") => {
            "Do not give this treatment: it seems to harm, though hidden causes could explain that."
        }
        (Action::Nobody, _) => "Do not give this treatment.",
        (Action::Unproven, _)
            if hidden_causes.is_some() && results.average_net_benefit.unwrap_or(*average_benefit).low > 0.0 =>
        {
            "Do not count on this treatment: hidden causes could explain its benefit."
        }
        (Action::Unproven, _) => "Do not count on this treatment: it is not shown to help.",
        (Action::Wait, _) => "Decide nothing from this study yet.",
    };
    words.to_owned()
}

/// What carries the advice out, given a way to write a policy's name.
pub(super) fn carried_out(
    advice: &Recommendation,
    settings: &Settings,
    name: impl Fn(&str) -> String,
) -> Option<String> {
    let mut own = String::new();
    let has_cap = settings.max_gap.or(settings.max_spend_gap).is_some();
    if has_cap && advice.policy.as_deref().is_some_and(|policy| !recipes::is_capped(policy)) {
        let capped =
            if settings.is_limited() { format!("{} and {}", name("ut"), name(LIMITED_UT)) } else { name("ut") };
        own += &format!(" It is not held to the cap on the gap, which binds only {capped}.");
    }
    own.extend(advice.in_place_of.as_deref().map(|own| format!(" The evidence alone supports {}.", name(own))));
    Some(match (advice.action, advice.policy.as_deref().map(&name)) {
        (Action::Nobody | Action::Wait, _) => "No policy is advised.".to_owned(),
        // Results of earlier releases name none.
        (_, None) => return None,
        (Action::Unproven, Some(policy)) => {
            format!("If it is given all the same, the policy to apply is {policy}.{own}")
        }
        (_, Some(policy)) => format!("The policy to apply is {policy}.{own}"),
    })
}

impl<'a> Report<'a> {
    /// The policy that the first page describes.
    pub(super) fn advised(&self) -> Option<Policy<'a>> {
        let advice = self.results.recommendation.as_ref()?;
        advice.policy.as_deref().map(Policy).or((advice.action == Action::Rank).then_some(Policy::BF))
    }

    /// Whether there is advice, and the evidence behind it supports no ranking.
    pub(super) fn advises_no_ranking(&self) -> bool {
        self.results.recommendation.as_ref().is_some_and(|advice| advice.action != Action::Rank)
    }

    /// A policy's name, marked if it is the advised one.
    pub(super) fn marked(&self, policy: Policy) -> Markup {
        let is_chosen = self.results.recommendation.as_ref().is_some_and(|advice| advice.in_place_of.is_some());
        html! { b { (policy) } @if self.advised() == Some(policy) { " " b.tag { @if is_chosen { "chosen" } @else { "advised" } } } }
    }
}

/// The advice again, for a later section.
pub(super) fn reminder(report: &Report) -> Markup {
    html! { @if let Some(advice) = &report.results.recommendation { p { b { "The advice. " } (headline(advice, report.results)) " " (policy(report, advice)) } } }
}

pub(super) fn policy(report: &Report, advice: &Recommendation) -> Markup {
    html! { @if let Some(words) = carried_out(advice, report.settings, |name| format!("“{name}”")) { (names::text(&words)) } }
}

pub(super) fn why(report: &Report, advice: &Recommendation) -> Markup {
    let results = report.results;
    let average = html! {
        @if report.has_options() { "The options’ average benefit, as they were given, is " } @else { "The average benefit is " }
        (report.benefit.in_words(&results.average_benefit)) ", measured as the " (report.direction()) " in " (report.outcome())
        @if let Some(net) = &results.average_net_benefit { ", and " (report.benefit.in_words(net)) " " (net_of(report)) }
        "." (hidden::average(report))
    };
    let weighings = [
        results.average_net_benefit.map(|_| net_of(report)),
        report.settings.gamma.map(|_| html! { "at its worst" }),
        report.settings.priority.as_ref().map(|_| html! { "by its person’s priority" }),
    ];
    let weighings = Vec::from_iter(weighings.into_iter().flatten());
    let times = results
        .sensitivity
        .filter(|_| results.hidden_causes.is_none() && !report.settings.is_trial())
        .and_then(|sensitivity| sensitivity.times_strongest_to_erase_interval);
    let frail = html! {
        @if times.is_some_and(|times| 0.0 < times && times < 1.0) { " " b { "This is fragile:" } " a hidden factor weaker than one that was measured could undo it." }
    };
    let test = p_value(results.heterogeneity.p_value);
    let over_lottery = &report.policy(report.ranking()).gains.gain_over_random;
    let within = if results.allowed_columns.is_some() { " on the allowed columns" } else { "" };
    let no_ranking = html! {
        @if results.heterogeneity.is_found() {
            "The benefit varies (" (test) "), but no ranking" (within) " is shown to " @if advice.action == Action::Lottery { "beat a lottery." } @else { "do good." }
        }
        @else if results.benefit_differs_by_group() { "The benefit differs between groups, but the data support no ranking of individuals (" (test) ")." }
        @else { "The data do not show who benefits more (" (test) "), so they support no ranking." }
    };
    html! {
        @match advice.action {
            Action::Rank if advice.weighed_gain_over_random.is_some() => {
                (average) " Counting each benefit " (names::joined(&weighings, "and")) ", ranking" (within) " gains " (report.gain.in_words(advice.weighed_gain_over_random.as_ref().unwrap_or(over_lottery)))
                " per person against a lottery."
                @if hidden::undoes(results, "gain_over_random") { " That sets one worst case against another: " b { "a lottery might still do better" } "." }
            },
            Action::Rank => {
                "The benefit varies between people (" (test) "). " (average) " Against a lottery, ranking by benefit" (within) " gains "
                (report.gain.in_words(over_lottery)) " per person"
                // An earlier release advised a ranking without this test.
                @if over_lottery.low > 0.0 { "." } @else { ", so " b { "a lottery might do as well" } "." }
            },
            Action::Lottery => {
                @if results.average_net_benefit.unwrap_or(results.average_benefit).low > 0.0 { "It helps. " } @else if report.has_options() { "It can help. " } @else { "It helps some people. " }
                (average) (frail) " " (no_ranking)
            },
                        Action::Nobody => {
                @if !hidden::undoes(results, "average_benefit") { "It harms. " }
                (average) (frail) " " (no_ranking) },
            Action::Unproven => { (average) " " (no_ranking) @if advice.policy.is_none() { " If it is given all the same, draw lots." } },
            Action::Wait if report.is_too_small() => "There are too few people to conclude anything. Gather more cases.",
            Action::Wait => "The data have a fault that may bias every finding. Mend it, and run the study again.",
        }
    }
}

/// How a lottery gives out its chances, and what a ranking would add if that is clear.
pub(super) fn lots(report: &Report, advice: &Recommendation) -> Markup {
    let (Some(policy), Some([least, most])) = (report.advised(), advice.chances) else { return html! {} };
    let ranking_gains =
        report.policy(policy).gain_over_bf.filter(|own| report.claim(&report.gain, own) == Some(Side::Below));
    html! {
        @match policy.0 {
            LOTTERY if most - least < 1e-9 => "Everyone has the same chance. ",
            LOTTERY if report.settings.places_by.is_some() => {
                "Within each site, all who can be chosen have the same chance. The sites’ chances differ with their places. "
            },
            LOTTERY if report.results.limits.is_some() => "Within the limits, everyone has the same chance. ",
            LOTTERY => { "Some options are closed to some people, so chances run from " (percent(least)) " to " (percent(most)) ". " },
            GRADED if report.results.limits.is_some() => "Within the limits, the more someone seems to benefit, the better their chance. ",
            GRADED if !report.results.budget.scarce => "The budget covers all who seem to benefit, so they are all treated, and nobody else is. ",
            GRADED if most - least < 1e-9 && report.has_options() => "Lots decide who gets which, and lean towards those who seem to benefit more. ",
            GRADED if most - least < 1e-9 => { "Lots are drawn. The data show too little difference between people to lean on, so all have a chance of " (percent(most)) ". " },
            GRADED => {
                "Lots are drawn, and the more someone seems to benefit"
                @if report.settings.charges_use() { " for what they would use" }
                @else if report.has_options() && report.has_costs() { " for an option’s average cost" }
                @else if !report.results.budget.places_by_option.is_empty() { " for how scarce an option’s places are" }
                ", the better their chance: from " (percent(least)) " to " (percent(most))
                ". That uses what little is known, and people who seem alike get much the same chance. "
            },
            _ => {},
        }
        @if let Some(less) = ranking_gains.filter(|_| [LOTTERY, GRADED].contains(&policy.0)) {
            "Its gain against " code { "bf" } " is " (report.gain.in_words(&less)) " per person"
            @if report.has_costs() { ", since that serves first those who give the most for their cost" } ". "
        }
    }
}

pub(super) const CLOSE_CALL: &str = "Whether to rank is a close call.";
