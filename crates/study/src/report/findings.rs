//! What the study found, and what to distrust.

use benefair_cohort::{Estimate, Gap};
use maud::{Markup, html};

use super::advice;
use super::context::Report;
use super::groups::Compared;
use super::layout::disclosed;
use super::names::{self, Policy};
use super::page;
use super::sensitivity::fragility;
use super::standings::{against_benefit, gives_up};
use super::units::{Side, p_value};
use crate::recipes::serves_in_turn;
use crate::results::WarningCode;
use crate::results::words::{count, percent};

/// Past this many findings of one kind, the rest are left to the tables.
const MOST_NAMED: usize = 4;

/// It opens the report of results that have no advice.
pub(super) fn section(report: &Report) -> Markup {
    let heading = html! { h2 { "What the study found" } };
    let body = html! {
        @if report.is_too_small() {
            p { strong { "There are too few people to conclude anything." }
                " The estimates below are given for the record, and should not guide a decision." }
        } @else {
            @if !report.results.undermined_by().is_empty() {
                p { strong { "The data have a fault that may bias every finding here." }
                    " Deal with the first " a href="#warnings" { "warnings" } " before relying on any." }
            }
            (paragraphs(report))
        }
    };
    html! { section #findings { @if report.results.recommendation.is_some() { (disclosed(heading, body)) } @else { (heading) (body) } } }
}

fn paragraphs(report: &Report) -> Markup {
    html! {
        p { @if report.has_options() { (options(report)) } @else { (average(report)) } }
        p { (variation(report)) @if report.results.benefit_differs_by_group() { " " (benefit_gaps(report)) } }
        (current_gaps(report))
        (policies(report))
        @for policy in report.built().filter(|policy| serves_in_turn(policy.0)) { p { (against_benefit(report, policy)) } }
        (advice::reminder(report))
        p.note {
            "Brackets hold 95% intervals, and points are percentage points. A positive benefit or gain is always better. \
             A gap is a group minus the group " (report.nth(0)) "."
            @if !report.results.is_yes_or_no_in_two_groups() {
                " A gap or an option is singled out here only if it stands after Holm’s correction for the number that were looked at."
            }
        }
    }
}

fn first_few(items: Vec<Markup>) -> Markup {
    let more = items.len().saturating_sub(MOST_NAMED);
    html! {
        @for (at, item) in items.iter().take(MOST_NAMED).enumerate() { @if at > 0 { "; " } (item) }
        @if more > 0 { "; and " (count(more)) " more" }
    }
}

fn standing(gaps: Vec<Compared>) -> impl Iterator<Item = (usize, Gap)> {
    gaps.into_iter().filter(|own| own.stands).filter_map(|own| Some((own.group, own.gap?)))
}

fn options(report: &Report) -> Markup {
    let all = &report.results.by_option;
    let on_side = |helps: bool| {
        let clear = all.iter().filter(|(_, option)| report.is_real(option.p_value));
        let clear = clear.filter_map(|(name, option)| Some((name, option.average_benefit?)));
        let mut clear = Vec::from_iter(clear.filter(|(_, benefit)| (benefit.estimate > 0.0) == helps));
        clear.sort_by(|a, b| b.1.estimate.abs().total_cmp(&a.1.estimate.abs()));
        Vec::from_iter(
            clear.iter().map(|(name, benefit)| html! { (report.option(name)) ", " (report.benefit.in_words(benefit)) }),
        )
    };
    let (helps, harms) = (on_side(true), on_side(false));
    let noun = if report.results.lowest_dose.is_some() { "higher bands of the dose" } else { "options" };
    html! {
        strong {
            @match helps.len() {
                0 => { "None of the " (all.len()) " " (noun) " is shown to help on average." },
                found if found == all.len() => { "Each of the " (found) " " (noun) " helps on average." },
                1 => { "One of the " (all.len()) " " (noun) " is shown to help on average." },
                found => { (found) " of the " (all.len()) " " (noun) " are shown to help on average." },
            }
        }
        " A benefit is the " (report.direction()) " in " (report.outcome()) " against " (report.untreated()) "."
        @if !helps.is_empty() { " The clear benefits are those of " (first_few(helps)) "." }
        @if !harms.is_empty() { " " strong { "There is clear harm" } " from " (first_few(harms)) "." }
        " Taken together as they were given, their benefit is " (report.benefit.in_words(&report.results.average_benefit)) "."
    }
}

fn average(report: &Report) -> Markup {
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

fn variation(report: &Report) -> Markup {
    let test = &report.results.heterogeneity;
    html! {
        @if test.is_found() {
            strong { "The benefit varies between people" } " (" (p_value(test.p_value))
            @if report.advises_no_ranking() { "), though the study supports no ranking by it." } @else { "), so it matters who is treated." }
        } @else if report.results.benefit_differs_by_group() {
            strong { "The benefit differs between groups," } " though a test of the model’s ranking of individuals is \
             inconclusive (" (p_value(test.p_value)) ")."
        } @else {
            strong { "There is no evidence that the benefit varies" } " (" (p_value(test.p_value))
            "), so a ranking by benefit may be no better than a lottery."
        }
    }
}

/// Which groups benefit more than others.
pub(super) fn benefit_gaps(report: &Report) -> Markup {
    let (options, mut clear) = (&report.results.by_option, Vec::new());
    for (name, option) in (0..options.len().max(1)).map(|at| options.get_index(at).unzip()) {
        clear.extend(standing(report.benefit_gaps(option)).map(|(group, Gap { total, .. })| {
            let from = html! { "benefits more" @if let Some(name) = name.filter(|_| report.has_options()) { " from " (report.option(name)) } };
            html! { "the " (report.ahead(group, total.estimate, from)) ", a gap of " (report.benefit.in_words(&total)) }
        }));
    }
    html! {
        @if !clear.is_empty() { "On average, " (first_few(clear)) "." }
        @else { "It is unclear whether " @if report.group_count() > 2 { "any" } @else { "either" } " group benefits more on average." }
    }
}

/// The gaps that stand, or else the only one that there is.
fn current_gaps(report: &Report) -> Markup {
    let (gaps, rate) = (report.rate_gaps(Policy::CURRENT), |group| percent(report.rate(Policy::CURRENT, group)));
    let shown =
        Vec::from_iter(gaps.iter().filter(|own| own.stands || gaps.len() == 1).filter_map(|own| Some((own, own.gap?))));
    let spending = Vec::from_iter(standing(report.spend_gaps(Policy::CURRENT)).map(|(group, Gap { total, .. })| {
        html! { "the " (report.ahead(group, total.estimate, "gets more")) ", a gap of " (report.money.in_words(&total)) }
    }));
    html! {
        @if shown.is_empty() { p { strong { "There is no clear gap in who is now treated." } } }
        @for (own, gap) in shown.iter().take(MOST_NAMED) {
            p {
                strong {
                    @if own.stands { "The " (report.ahead(own.group, gap.total.estimate, "is now treated more often")) "." }
                    @else { "There is no clear gap in who is now treated." }
                }
                " Treatment goes to " (rate(own.group)) " of the group " (report.nth(own.group)) " and " (rate(0))
                " of the group " (report.nth(0)) ", a gap of " (report.points.in_words(&gap.total)) ". " (pathways(report, Policy::CURRENT, gap))
            }
        }
        @if shown.len() > MOST_NAMED { p { "There are " a href="#current" { "clear gaps" } " for " (shown.len() - MOST_NAMED) " more." } }
        @if report.has_costs() {
            p {
                @if spending.is_empty() { "There is no clear gap in spending per person." }
                @else { "Of what is spent per person now, " (first_few(spending)) "." }
            }
        }
    }
}

/// Names only the parts of a policy's gap whose intervals exclude zero, and only the mediators that it reads.
pub(super) fn pathways(report: &Report, policy: Policy, gap: &Gap) -> Markup {
    let (settings, columns) = (report.settings, report.policy(policy).columns.as_ref());
    let reads = |name: &&String| columns.is_none_or(|columns| columns.contains(name));
    let mediators = Vec::from_iter(settings.mediators.iter().filter(reads).cloned());
    let mediators = if mediators.is_empty() { &settings.mediators } else { &mediators };
    if settings.mediators.is_empty() && settings.confounders.is_empty() {
        return html! { "With no other columns in the study, it cannot be split by pathway." };
    }
    if report.results.warns(WarningCode::PoorGroupOverlap) {
        return html! { "The groups are too unlike for a reliable split by pathway." };
    }
    let parts = [
        (&gap.direct, html! { "directly to " (report.role(&settings.protected)) }),
        (&gap.indirect, html! { "to the groups’ differences in " (together(report, mediators, "mediators")) }),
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
            @if columns.is_some() && gap.direct.low == 0.0 && gap.direct.high == 0.0 { " There is no direct part." }
            @else if report.claim(&report.points, &gap.direct).is_none() { " The direct part cannot be told from zero." }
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
    let side = |policy| report.claim(&report.gain, &report.policy(policy).gains.gain_over_current);
    let all_alike = report.built().all(|policy| report.is_as_bf(policy));
    let better = report.built().filter(|&policy| side(policy) == Some(Side::Above));
    let better = Vec::from_iter(better.map(|policy| match policy.0.starts_with(crate::recipes::BY) {
        true => html! { code { (names::text(policy.0)) } },
        false => html! { (policy.name().to_lowercase()) },
    }));
    let all = if report.built().count() == 3 { "all three" } else { "all the" };
    let rate_now = report.policy(Policy::CURRENT).rates.rate;
    let more = report.beyond_current(report.advised().unwrap_or(Policy::BF));
    html! {
        p {
            strong {
                @match (more, report.has_costs()) {
                    (None, false) => "At the current rate of treatment, ",
                    (None, true) => "For what is spent now, ",
                    (Some(more), false) => { "With " @if more < 0.0 { "fewer" } @else { "more" } " people treated, " },
                    (Some(more), true) => { "With " @if more < 0.0 { "less" } @else { "more" } " spent, " },
                }
                @match better.len() {
                    0 if report.built().all(|policy| side(policy) == Some(Side::Below)) => "each policy would do worse",
                    0 => "no policy is shown to do better",
                    all if all == report.built().count() => "each policy would do better",
                    1 => { "the " (better[0]) " policy would do better" },
                    _ => { "the " (names::joined(&better, "and")) " policies would do better" },
                }
                " than the current decisions."
            }
            " "
            @if all_alike && bf.rates.rate == 0.0 {
                "Nobody is estimated to benefit, so " (all) " policies treat nobody. Against the current decisions, they gain "
                (report.gain.in_words(&bf.gains.gain_over_current)) " per person."
            } @else {
                @if more.is_some() && !report.has_costs() {
                    @if report.advised().is_some_and(|policy| policy != Policy::BF) { "The advised policy" } @else { "Treating by benefit" }
                    " would reach " (percent(report.policy(report.advised().unwrap_or(Policy::BF)).rates.rate)) " of people, against "
                    (percent(rate_now))
                    " now, so the comparison reflects how many are treated as well as who. "
                }
                @if all_alike {
                    @if !budget.scarce {
                        "The budget covers everyone who is estimated to benefit, so " (all) " policies treat those people. "
                    }
                    "Against the current decisions, each " (gain_and_gap(report, Policy::BF))
                } @else { "Gains are over those decisions, and averaged over everyone, treated or not:" }
            }
        }
        @if !all_alike {
            ul { @for policy in report.built() {
                li { (report.marked(policy)) " " (aim(report, policy)) ". It " (gain_and_gap(report, policy)) }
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
            Policy::CF if !report.results.budget.scarce => "treats all who benefit, as the budget covers them",
            Policy::CF => { "goes by what the benefit would be with " (names::pathway(report.pathway())) " removed" },
            Policy::UT => {
                "seeks the most good with a gap of at most "
                @let cap = report.results.budget.cap.unwrap_or(0.0);
                @if report.has_costs() { (report.money.amount(cap)) " in spending per person" } @else { (report.points.amount(cap)) }
                @if report.results.cohort.all_groups.len() > 2 { " between any two groups" }
                @if report.misses_its_cap(policy) { ", but misses that cap" } },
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
        (report.gain.in_words(gain)) " per person"
        @if report.group_count() == 2 {
            ", and leaves a gap of " (report.points.in_words(&policy.gap.total))
            (against_now(&policy.gap.total, &report.policy(Policy::CURRENT).gap.total))
        }
        "."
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

fn price(report: &Report) -> Markup {
    let price = &report.results.price_of_fairness.cf;
    let verdict = match report.claim(&report.gain, price) {
        Some(Side::Above) => "has a price",
        Some(Side::Below) => "costs nothing here",
        None => "has no clear price",
    };
    html! {
        strong { "Removing " (names::pathway(report.pathway())) " " (verdict) "." }
        " Against treating by benefit alone, it " (gives_up(report, price)) " per person."
    }
}

pub(super) fn warnings(report: &Report) -> Markup {
    let warnings = &report.results.warnings;
    let assumed = html! {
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
    };
    page::warnings("What to distrust", warnings, assumed)
}
