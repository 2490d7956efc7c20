//! Sentences on how a policy with a score of its own stands against `bf`.

use benefair_cohort::Estimate;
use maud::{Markup, Render, html};

use super::context::Report;
use super::names::Policy;
use super::units::Side;
use crate::recipes::{self, NEED};
use crate::results::AllowedColumns;
use crate::results::words::{count, percent};

/// From these values of the AUC, the allowed columns are said to tell something of the group, and much.
const TELLS: [f64; 2] = [0.6, 0.75];

/// A gain over `bf`, taken the other way round.
pub(super) fn given_up(mut own: Estimate) -> Estimate {
    (own.estimate, own.low, own.high) = (0.0 - own.estimate, 0.0 - own.high, 0.0 - own.low);
    own
}

/// As a predicate. To give up less than nothing is to gain.
pub(super) fn gives_up(report: &Report, lost: &Estimate) -> Markup {
    html! {
        @if lost.estimate < 0.0 { "gains " (report.gain.in_words(&given_up(*lost))) }
        @else { "gives up " (report.gain.in_words(lost)) }
    }
}

pub(super) fn needs(report: &Report, policy: Policy) -> Markup {
    let all = report.policy(Policy::BF).columns.as_deref().unwrap_or_default();
    let Some(own) = report.policy(policy).columns.as_deref() else { return "not known".render() };
    let unread = Vec::from_iter(all.iter().filter(|name| !own.contains(name)).cloned());
    html! {
        @if own.is_empty() { "none" }
        @else if unread.is_empty() && own.len() > 3 { "all " (count(own.len())) ", with " (report.role(&report.settings.protected)) }
        @else if own.len() > 6 && unread.len() <= 3 { "all but " (report.columns(&unread, 3)) }
        @else { (report.columns(own, 8)) }
    }
}

/// What a policy on fewer columns gives up.
pub(super) fn cost_of_the_limit(report: &Report, policy: Policy) -> Markup {
    let Some(lost) = report.policy(policy).gain_over_bf.map(given_up) else { return html! {} };
    let verdict = match report.claim(&report.gain, &lost) {
        Some(Side::Above) => "has a price",
        Some(Side::Below) => "costs nothing here",
        None => "has no clear price",
    };
    html! {
        strong { "Keeping to the allowed columns " (verdict) "." }
        " The policy " code { (policy.0) } " reads " (needs(report, policy)) ", and against " code { "bf" } " it "
        (gives_up(report, &lost)) " per person. The study still adjusts for every column."
    }
}

/// How far the allowed columns reveal the group.
pub(super) fn stand_ins(report: &Report, allowed: &AllowedColumns) -> Markup {
    let protected = report.settings.protected.as_deref().unwrap_or_default();
    if protected.split(',').all(|name| allowed.columns.iter().any(|own| own == name)) {
        return html! { "The allowed columns include " (report.role(&report.settings.protected)) " itself." };
    }
    let Some((group, &auc)) = allowed.group_auc.iter().max_by(|a, b| a.1.total_cmp(b.1)) else { return html! {} };
    let verdict = ["say little of", "say something of", "can stand in for"][TELLS.partition_point(|&from| from <= auc)];
    html! {
        "The allowed columns " (verdict) " " (report.role(&report.settings.protected)) ": of two people, one in the group "
        (report.named(group)) " and one not, they pick out the member " (percent(auc)) " of the time, where a guess gets 50%."
    }
}

/// What a ranking by risk loses, and which group loses most.
pub(super) fn against_benefit(report: &Report, policy: Policy) -> Markup {
    let own = report.policy(policy);
    let Some(lost) = own.gain_over_bf.map(given_up) else { return html! {} };
    let by_group = own.distribution.by_group.iter().filter_map(|(name, own)| Some((name, given_up(own.gain_over_bf?))));
    let worst = by_group.max_by(|a, b| a.1.estimate.total_cmp(&b.1.estimate));
    html! {
        strong {
            @match policy.0.strip_prefix(recipes::BY) {
                Some(column) => { "Ranking by " (report.column(column)) },
                None => { "Serving the worst off first (" code { (NEED) } ")" },
            }
            @match report.claim(&report.gain, &lost) {
                Some(Side::Above) => " does less good than ranking by benefit.",
                Some(Side::Below) => " does more good than ranking by the estimated benefit.",
                None => " cannot be told from ranking by benefit.",
            }
        }
        " It " (gives_up(report, &lost)) " per person"
        @if let Some((group, lost)) = worst {
            @if report.claim(&report.gain, &lost) == Some(Side::Above) {
                ", and the group " (report.named(group)) " loses most, at " (report.gain.in_words(&lost)) " per member"
            } @else { ", and no group is shown to lose" }
        }
        ". Against a lottery for the same places, it gains " (report.gain.in_words(&own.gains.gain_over_random)) "."
        @if own.rates.rate > report.policy(Policy::BF).rates.rate + 0.01 && !report.results.budget.scarce {
            " It fills every place, whatever the benefit, so it treats " (percent(own.rates.rate)) " of people where "
            code { "bf" } " treats " (percent(report.policy(Policy::BF).rates.rate)) "."
        }
    }
}
