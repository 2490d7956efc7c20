//! The institution's limits: what each means, what it costs, and what part of a gap it makes.

use maud::{Markup, Render, html};

use super::context::Report;
use super::layout::{cells, folded, table, titled_table};
use super::names::{self, Policy};
use super::standings::gives_up;
use super::units::Side;
use crate::results::words::{amount, count, percent};
use crate::results::{Cost, FixedPeople, LimitResults, PriorityResults, SiteResults};

/// The table of more sites than this is folded.
const MOST_SITES: usize = 12;

pub(super) fn section(report: &Report) -> Option<Markup> {
    let limits = report.results.limits.as_ref()?;
    Some(html! {
        p { "Every policy keeps to these limits, and so does its draw. A lottery here draws only among those who can be chosen" @if limits.sites.is_some() { ", and within each site" } "." }
        @for (people, must_be_treated) in [(limits.ineligible, false), (limits.required, true)] {
            @if let Some(people) = people { p { (fixed(report, people, must_be_treated)) " " (in_the_past(people)) } }
        }
        @if let Some(units) = limits.units {
            p { (of_units(report, units)) " A unit is ranked by its members’ mean benefit, and takes a place for each. One that does not fit what is left is passed over." }
        }
        @if let Some(own) = &limits.priority { h3 { "Priority" } p { (priority(report, own)) } }
        @if let Some(own) = &limits.sites {
            h3 { "Sites" }
            p { (sites(report, own)) " Equal benefits get equal chances within a site only." }
            (each_site(report, own))
        }
        (gap_sources(report, limits))
    })
}

/// One line for each limit, for the first page.
pub(super) fn in_brief(report: &Report) -> Markup {
    html! {
        @if let Some(limits) = &report.results.limits {
            h3 { "The limits that it keeps" }
            ul {
                @if limits.ineligible.is_some() || limits.required.is_some() {
                    li {
                        @if let Some(people) = limits.ineligible { (fixed(report, people, false)) " " }
                        @if let Some(people) = limits.required { (fixed(report, people, true)) }
                        @if limits.ineligible.iter().chain(&limits.required).any(|people| people.left_out > 0) {
                            " The past kept to this, so the gains count only the others."
                        }
                    }
                }
                @if let Some(units) = limits.units { li { (of_units(report, units)) } }
                @if let Some(own) = &limits.sites { li { (sites(report, own)) } }
                @if let Some(own) = &limits.priority { li { (priority(report, own)) } }
            }
        }
    }
}

/// What someone must do before, or in place of, working through the card.
pub(super) fn on_the_card(report: &Report) -> Markup {
    let settings = report.settings;
    html! {
        @if settings.eligible.is_some() || settings.required.is_some() {
            p {
                b { "First. " }
                @if settings.eligible.is_some() { "If " (report.role(&settings.eligible)) " is no, do not treat. " }
                @if settings.required.is_some() { "If " (report.role(&settings.required)) " is yes, treat. " }
                "The rest of this sheet is for everyone else."
            }
        }
        @if report.results.has_varying_cut_offs() {
            p.caution {
                b { "This sheet gives the order, and not the decision." } " The cut-off also rests on "
                @let causes = [(&settings.places_by, "the site"), (&settings.unit, "the rest of the unit"), (&settings.priority, "the person’s priority")];
                (names::joined(&Vec::from_iter(causes.iter().filter(|(own, _)| own.is_some()).map(|(_, words)| words.render())), "and"))
                ". Take the decision from the saved policy."
            }
        }
    }
}

fn fixed(report: &Report, people: FixedPeople, must_be_treated: bool) -> Markup {
    let settings = report.settings;
    html! {
        (percent(people.share)) " of people (" (count(people.rows)) ") "
        @if must_be_treated {
            "must be treated, by " (report.role(&settings.required)) @if settings.unit.is_some() { " or through their unit" } ", and are served first."
        } @else { "are not eligible, by " (report.role(&settings.eligible)) ", and get nothing." }
    }
}

fn in_the_past(people: FixedPeople) -> Markup {
    html! {
        @match people.against_the_rule {
            _ if people.rows == 0 => {},
            Some(0) | None => "The past kept to this rule. ",
            Some(against) => { "In the past, " (count(against)) " of them were decided the other way. " },
        }
        @if people.left_out > 0 {
            "The data cannot tell what treatment does for " @if people.left_out < people.rows { (count(people.left_out)) " of " } "them, \
            so no gain counts them. They stay in every share and gap."
        } @else if people.rows > 0 { "That is enough to tell what treatment does for them, so the gains count them." }
    }
}

fn of_units(report: &Report, units: usize) -> Markup {
    html! { "Each of the " (count(units)) " units of " (report.role(&report.settings.unit)) " is treated whole or not at all." }
}

/// As a clause, such as `gives up +1.2 points (+0.4 to +2.0) per person`.
fn cost_of(report: &Report, cost: Cost) -> Markup {
    html! {
        @match cost.judged {
            Some(own) if own.low == own.high => "gives up nothing",
            Some(own) => {
                @if report.claim(&report.gain, &own) != Some(Side::Above) { "has no clear cost: it " }
                (gives_up(report, &own)) " per person"
            },
            None => { "gives up " (report.gain.amount(cost.predicted)) " per person" },
        }
    }
}

fn sites(report: &Report, own: &SiteResults) -> Markup {
    html! {
        "Each of the " (count(own.each.len())) " sites of " (report.role(&report.settings.places_by)) " has its own "
        @if own.are_money { "money" } @else { "places" } ". For a ranking by benefit, keeping them apart " (cost_of(report, own.cost)) ", against one pool."
        @if let Some(best) = &own.best_for_more {
            " " @if own.are_money { "More money" } @else { "One more place" } " would do most good at " (site(report, best))
            @if !report.results.heterogeneity.is_found() { ", by estimates that may be noise" } "."
        }
    }
}

fn site(report: &Report, name: &str) -> Markup {
    report.values(&report.settings.places_by, &[name.to_owned()])
}

fn each_site(report: &Report, own: &SiteResults) -> Markup {
    let shown = report.advised().unwrap_or(Policy::BF);
    let at = |policy: Policy, name: &String| report.policy(policy).distribution.by_site.get(name).copied();
    let rows = own.each.iter().map(|(name, limit)| {
        let [now, then] =
            [Policy::CURRENT, shown].map(|policy| at(policy, name).map_or("–".to_owned(), |own| percent(own.rate)));
        let gain = at(shown, name).and_then(|own| own.gain).map_or("too few".render(), |gain| report.gain.cell(&gain));
        let next = at(Policy::BF, name)
            .and_then(|own| own.threshold)
            .map_or("–".to_owned(), |own| report.benefit.plain(own.benefit));
        let amount = if limit.limit.fract() == 0.0 { count(limit.limit as usize) } else { amount(limit.limit) };
        cells![site(report, name), count(limit.rows), amount, now, then, gain, next]
    });
    let [limit, next] =
        if own.are_money { ["Money", "Benefit of one more unit"] } else { ["Places", "Benefit of one more place"] };
    let head = cells![
        "Site",
        "People",
        limit,
        "Treated today",
        html! { "Under " code { (shown.0) } },
        "Gain per person",
        next
    ];
    let (title, all) = ("What each site gets", html! { .dense { (table(head, rows)) } });
    let note = html! {
        "Gains are over treating nobody. They and the benefits are in " (report.gain.name) ". The last column is where "
        code { "bf" } " stops, by the fitted model" @if report.settings.priority.is_some() { " and after priority" } "."
    };
    if own.each.len() > MOST_SITES {
        folded(title, html! { (all) p.note { (note) } })
    } else {
        titled_table(title, all, note)
    }
}

fn priority(report: &Report, own: &PriorityResults) -> Markup {
    let need = report.settings.priority_of_need().ok().flatten();
    html! {
        @match need {
            Some(times) => { "The benefit of the worst off counts " (times) " times that of the best off." },
            None => { "Each person’s benefit is weighted by " (report.role(&report.settings.priority)) "." },
        }
        " For a ranking by benefit, that " (cost_of(report, own.cost)) ". Of the " (percent(own.favoured))
        @if need.is_some() { " who are worst off" } @else { " with the highest priority" } ", it treats " (percent(own.rate))
        " in place of " (percent(own.rate_without))
        @if let Some(gain) = own.gain.filter(|gain| gain.low != gain.high) { ", and each of them gains " (report.gain.in_words(&gain)) } "."
    }
}

fn gap_sources(report: &Report, limits: &LimitResults) -> Markup {
    let [has_status, has_sites] = [limits.ineligible.is_some() || limits.required.is_some(), limits.sites.is_some()];
    let wanted = |cells: Vec<Markup>| {
        Vec::from_iter(
            cells.into_iter().zip([true, true, has_status, has_sites, true]).filter(|own| own.1).map(|own| own.0),
        )
    };
    let shown = Vec::from_iter(report.all().filter(|&policy| {
        report.group_count() == 2 || policy == Policy::CURRENT || policy == report.advised().unwrap_or(Policy::BF)
    }));
    let rows = shown.into_iter().flat_map(|policy| {
        report.policy(policy).distribution.by_group.iter().filter_map(move |(name, own)| {
            let (sources, label) =
                (own.gap_sources?, html! { (policy) @if report.group_count() > 2 { ", " (report.named(name)) } });
            let parts = [own.gap?.total, sources.eligibility, sources.sites, sources.choice]
                .map(|part| report.points.cell(&part));
            Some(wanted([label].into_iter().chain(parts).collect()))
        })
    });
    let head =
        wanted(cells!["Policy", "Whole gap", "From who is eligible or required", "From the site", "From the choice"]);
    let note = html! {
        (report.gap_title("treatment", &report.points)) ". The parts add up to the whole. "
        @if has_status { "The first part would remain if all who can be chosen had one chance. " }
        @if has_sites { "The part from the site is what their sites’ different rates add. " }
        "The rest comes from whom the policy picks."
    };
    html! { @if has_status || has_sites { (titled_table("Where the gap comes from", html! { .dense { (table(head, rows)) } }, note)) } }
}
