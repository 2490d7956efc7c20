//! The opening: what the study found.

use benefair_cohort::{Estimate, Gap};
use maud::{Markup, html};

use crate::report::context::Report;
use crate::report::findings::{aim, average, price, variation};
use crate::report::names::{self, Policy};
use crate::report::units::{Side, Unit};
use crate::results::words::{count, percent};

/// Past this many findings of one kind, the rest are left to the tables.
const MOST_NAMED: usize = 4;

pub(in crate::report) fn paragraphs(report: &Report) -> Markup {
    html! {
        p { @if report.has_options() { (options(report)) } @else { (average(report)) } }
        p { (variation(report)) " " (benefit_gaps(report)) }
        (current_gaps(report))
        (policies(report))
        p.note {
            "Brackets hold 95% intervals, and points are percentage points. A positive benefit or gain is always better. \
             A gap is a group minus the group " (report.named(&report.results.reference)) ". A gap or an option is singled \
             out here only if it stands after Holm’s correction for the number that were looked at."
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

fn more_or_less(gap: &Estimate) -> &'static str {
    if gap.estimate > 0.0 { "more" } else { "less" }
}

fn benefit_gaps(report: &Report) -> Markup {
    let mut clear = Vec::new();
    for (option, results) in &report.results.by_option {
        let real = results.by_group.iter().filter(|(_, own)| report.is_real(own.p_value));
        clear.extend(real.filter_map(|(group, own)| Some((group, own.benefit_gap?.total))).map(|(group, gap)| {
            html! {
                (report.named(group)) " benefits " (more_or_less(&gap))
                @if report.has_options() { " from " (report.option(option)) } ", by " (report.benefit.in_words(&gap))
            }
        }));
    }
    html! {
        @if clear.is_empty() { "No group is shown to benefit more or less than the reference group." }
        @else { "Against the reference group, " (first_few(clear)) "." }
    }
}

/// The largest part is named only within a whole gap that stands, and only if its own interval excludes zero.
fn chief_part(report: &Report, unit: &Unit, gap: &Gap) -> Markup {
    let parts = [("direct", gap.direct), ("indirect", gap.indirect), ("spurious", gap.spurious)];
    let chief = parts
        .into_iter()
        .max_by(|a, b| (a.1.estimate / gap.total.estimate).total_cmp(&(b.1.estimate / gap.total.estimate)));
    let chief = chief.filter(|(_, part)| report.can_split() && report.claim(unit, part).is_some());
    html! { @if let Some((name, _)) = chief { ", of which the largest part is " (name) } }
}

fn current_gaps(report: &Report) -> Markup {
    let groups = &report.policy(Policy::CURRENT).distribution.by_group;
    let (mut rates, mut spending) = (Vec::new(), Vec::new());
    for (name, own) in groups {
        rates.extend(own.gap.filter(|_| report.is_real(own.p_value)).map(|gap| {
            html! {
                (report.named(name)) " " (more_or_less(&gap.total)) " often, by " (report.points.in_words(&gap.total))
                (chief_part(report, &report.points, &gap))
            }
        }));
        spending.extend(own.spend_gap.filter(|_| report.is_real(own.spend_p_value)).map(|gap| {
            html! {
                (more_or_less(&gap.total)) " on " (report.named(name)) ", by " (report.money.in_words(&gap.total))
                (chief_part(report, &report.money, &gap))
            }
        }));
    }
    let reference = report.named(&report.results.reference);
    html! {
        p {
            strong {
                @match rates.len() {
                    0 => "There is no clear gap in who is now treated.",
                    1 => "One group is now treated at a different rate.",
                    found => { (found) " groups are now treated at different rates." },
                }
            }
            @if let Some(own) = groups.values().next() { " Treatment goes to " (percent(own.rate)) " of the group " (reference) }
            @if rates.is_empty() { "." } @else { ", and to " (first_few(rates)) "." }
            @if report.has_costs() {
                @if spending.is_empty() { " There is no clear gap in spending per person." }
                @else { " Per person, the current decisions spend " (first_few(spending)) "." }
            }
        }
    }
}

fn policies(report: &Report) -> Markup {
    let side = |policy| report.claim(&report.gain, &report.policy(policy).gains.gain_over_current);
    let (now, then) = (report.policy(Policy::CURRENT).distribution.spend, report.policy(Policy::BF).distribution.spend);
    let better = report.built().filter(|&policy| side(policy) == Some(Side::Above));
    let better = Vec::from_iter(better.map(|policy| html! { (policy.name().to_lowercase()) }));
    html! {
        p {
            strong {
                @match (report.has_costs(), (then - now).abs() <= 0.01 * now, then < now) {
                    (true, true, _) => "For the money that is spent now, ",
                    (true, _, less) => { "With " @if less { "less" } @else { "more" } " money spent, " },
                    (false, true, _) => "At the current rate of treatment, ",
                    (false, _, less) => { "With " @if less { "fewer" } @else { "more" } " people treated, " },
                }
                @match better.len() {
                    0 => "no policy is shown to do better",
                    all if all == report.built().count() => "each policy would do better",
                    1 => { "the " (better[0]) " policy would do better" },
                    _ => { "the " (names::joined(&better, "and")) " policies would do better" },
                }
                " than the current decisions."
            }
            " Gains are over those decisions, and averaged over everyone, treated or not:"
        }
        ul { @for policy in report.built() {
            li {
                b { (policy) } " " (aim(report, policy)) ". It "
                @match side(policy) {
                    Some(Side::Above) => "gains ",
                    Some(Side::Below) => "does worse, at ",
                    None => "makes no clear difference, at ",
                }
                (report.gain.in_words(&report.policy(policy).gains.gain_over_current)) " per person."
            }
        } }
        @if report.results.budget.scarce { p { (price(report)) } }
    }
}
