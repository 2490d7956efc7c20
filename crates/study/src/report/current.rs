//! Steps 1 and 2: the roles of the columns, and the decisions that were made.

use benefair_cohort::Group::{self, X0, X1};
use benefair_policy::AuditBin;
use maud::{Markup, html};

use super::chart::{Axis, Plot};
use super::context::Report;
use super::diagram;
use super::groups::{BOLD, gap_chart};
use super::layout::{cells, figure, numbers, table, titled_table};
use super::names::{self, Policy};
use super::units::p_value;
use crate::results::GroupSummary;
use crate::results::words::{count, percent};

pub(super) fn roles(report: &Report) -> Markup {
    let (settings, cohort) = (report.settings, &report.results.cohort);
    let members = |(at, group): (usize, &GroupSummary)| html! { (report.nth(at)) " (" (count(group.rows)) " people)" };
    let groups = Vec::from_iter(cohort.each_group().into_iter().enumerate().map(members));
    let listed = |columns: &[String], meaning: &str| {
        html! { @if columns.is_empty() { "None were named." } @else { (report.columns(columns, 30)) ": " (meaning) } }
    };
    let picture = html! {
        .panels {
            (diagram::draw(settings))
            dl.roles {
                dt { "Group" }
                dd { (report.role(&settings.protected)) ": " (names::joined(&groups, "or")) "." }
                dt { "Confounders" }
                dd { (listed(&settings.confounders, "linked to the group, but not caused by it.")) }
                dt { "Mediators" }
                dd { (listed(&settings.mediators, "known before the decision, and possibly shaped by the group.")) }
                dt { "Decision" }
                dd { (report.role(&settings.decision)) ": " (arms(report)) }
                @if report.has_costs() {
                    dt { "Costs" }
                    dd {
                        @if settings.take_up.is_some() {
                            "The extra " (report.role(&settings.take_up)) " that an offer leads to"
                            @if !settings.cost.is_empty() { ", times " (report.columns(&settings.cost, 30)) } "."
                        }
                        @else if settings.cost.is_empty() { "Each band’s mean dose less the lowest band’s." }
                        @else { (report.columns(&settings.cost, 30)) "." }
                    }
                }
                dt { "Outcome" }
                dd {
                    (report.outcome_name()) ": "
                    @if report.results.is_binary() && settings.time.is_none() { (report.values(&settings.outcome, &settings.good)) " is good." }
                    @else if report.direction() == "fall" { "lower is better, so a positive benefit lowers it." }
                    @else { "higher is better." }
                }
            }
        }
    };
    html! {
        p {
            "A gap between the groups can arise in three ways. It is " dfn { "direct" }
            " if people who are alike in every other column are treated differently; " dfn { "indirect" }
            " if the group shapes the mediators, which then shape the decision; and " dfn { "spurious" }
            " if the groups differ in the confounders. The three parts add up to the whole gap."
        }
        (figure("What is assumed to cause what", picture,
            "The analyst chose these roles; the data cannot check them. Dark arrows carry the pathways from the group \
             to the decision."))
        @if !cohort.labels.is_empty() {
            @let rows = cohort.labels.iter().map(|(column, label)| cells![names::column(column), names::text(label)]);
            (titled_table("What the columns hold", table(cells!["Column", "Label"], rows), "The labels come from the settings, or else from the file."))
        }
    }
}

fn arms(report: &Report) -> Markup {
    let settings = report.settings;
    html! {
        @if !settings.doses.is_empty() { "a dose, cut into bands at " (names::text(&settings.doses.join(", "))) "." }
        @else if !settings.options.is_empty() {
            "the options are " (names::joined(&Vec::from_iter(settings.options.iter().map(|option| report.option(option))), "and"))
            ", and " (report.values(&settings.decision, &settings.untreated)) " means none."
        } @else { (report.values(&settings.decision, &settings.treated)) " means treated." }
    }
}

pub(super) fn decisions(report: &Report) -> Markup {
    let audit = &report.policy(Policy::CURRENT).benefit_fairness;
    html! {
        (gap_figure(report, Policy::CURRENT, "The current gap in treatment, by pathway"))
        @if report.has_costs() {
            @let chart = gap_chart(report, ("spending", &report.money), report.ink(Policy::CURRENT), &report.spend_gaps(Policy::CURRENT));
            (figure("The current gap in spending per person, by pathway", chart,
                "A cost that differs by group, other than through the confounders and mediators, counts as direct."))
        }
        p {
            "A person’s " dfn { "benefit" }
            " is how much treatment is expected to improve their outcome. Decisions are "
            dfn { "benefit fair" }
            " if people with the same benefit have the same chance of treatment whatever their group. "
            @if let Some(p) = audit.p_value {
                "Testing the current decisions against the estimated benefit gives " (p_value(p)) ": "
                (fairness_verdict(report, Policy::CURRENT)) ". "
                @if report.group_count() > 2 { "That joins a test of each group against the group " (report.nth(0)) ", by Holm’s correction. " }
                (allowing_for_error(report))
            } @else { "That cannot be tested here: " (fairness_verdict(report, Policy::CURRENT)) "." }
        }
        (deciles(report))
    }
}

const MODEL_TAKEN_AS_GIVEN: &str = "The interval of a built policy’s gap takes the fitted model as given. It \
    does not allow for the model’s error, so a policy fitted on other cases could leave a gap outside it.";

/// One policy's gap, with the rates that it is the difference of.
pub(super) fn gap_figure(report: &Report, policy: Policy, title: &str) -> Markup {
    let rate = |group| html! { (percent(report.rate(policy, group))) " of the group " (report.nth(group)) };
    let note = html! {
        "Treated: " (names::joined(&Vec::from_iter((0..report.group_count()).map(rate)), "and"))
        ". Lines and brackets are 95% intervals; a value without one has no sampling error."
        @if policy != Policy::CURRENT { " " (MODEL_TAKEN_AS_GIVEN) } @else if report.group_count() > 2 { " " (BOLD) }
    };
    figure(title, gap_chart(report, ("treatment", &report.points), report.ink(policy), &report.rate_gaps(policy)), note)
}

/// What the test of benefit fairness says, as a clause.
pub(super) fn fairness_verdict(report: &Report, policy: Policy) -> Markup {
    let (audit, each) = (&report.policy(policy).benefit_fairness, report.audits(policy));
    let clear = each.iter().filter(|(_, own)| report.is_real(own.p_value));
    let unequal = Vec::from_iter(clear.map(
        |(group, own)| html! { "the " (report.ahead(*group, own.statistic.unwrap_or(0.0), "is treated more often")) },
    ));
    html! {
        @match audit.p_value {
            None => (report.reason(&policy.field("benefit_fairness.p_value"))),
            Some(_) if report.is_too_small() => "too few people to conclude from",
            Some(p) if p < 0.05 => {
                "at equal estimated benefit, " @if unequal.is_empty() { "the groups’ chances differ" } @else { (names::joined(&unequal, "and")) }
            },
            Some(_) => "no evidence of unequal chances at equal estimated benefit",
        }
    }
}

/// An error in the estimated benefit can make fair decisions look unfair, so a second test allows for it.
fn allowing_for_error(report: &Report) -> Markup {
    let audit = &report.policy(Policy::CURRENT).benefit_fairness;
    let rejects = audit.p_value.is_some_and(|p| p < 0.05);
    html! {
        @if let Some(p) = audit.p_value_for_true_benefit.filter(|_| !report.is_too_small()) {
            "A less sensitive test, which allows for error in that estimate, gives " (p_value(p))
            @match (rejects, p < 0.05) {
                (true, false) => ", so a difference at equal true benefit is neither confirmed nor ruled out.",
                (false, true) => ", which points to unequal chances at equal true benefit.",
                _ => " and agrees.",
            }
        }
    }
}

/// A group's rate in a bin, and its interval. The reference is the side x0.
fn treated(bin: &AuditBin, side: Group) -> (Option<f64>, Option<[f64; 2]>) {
    if side == X0 { (bin.rate_x0, bin.interval_x0) } else { (bin.rate_x1, bin.interval_x1) }
}

/// Each group beside the reference.
fn deciles(report: &Report) -> Markup {
    let audits = report.audits(Policy::CURRENT);
    if audits.is_empty() {
        return html! {};
    }
    let bins = || audits.iter().flat_map(|(_, audit)| &audit.bins);
    let heights = bins().flat_map(|bin| Group::BOTH.map(|side| treated(bin, side)));
    let y = Axis::from_zero(heights.flat_map(|(rate, ends)| rate.into_iter().chain(ends.into_iter().flatten())), 100.0);
    let chart = |group: usize, bins: &[AuditBin]| {
        let mut plot = Plot::new(Axis::counting(10), y.clone());
        for (side, own) in [(X0, 0), (X1, group)] {
            let points = || bins.iter().filter_map(|bin| Some((bin.decile as f64, treated(bin, side).0?)));
            let span = |bin: &AuditBin| treated(bin, side).1.map(|[low, high]| (bin.decile as f64, low, high));
            plot.area(side.into(), 0.13, &Vec::from_iter(bins.iter().filter_map(span)));
            plot.line(side.into(), points());
            plot.dots(side.into(), points());
            plot.key_dotted_line(side.into(), report.nth(own));
        }
        plot.draw("Tenth of estimated benefit, from least (1) to most (10)", "Treated now (%)")
    };
    let charts = html! { .panels[audits.len() > 1].even[audits.len() > 1] { @for (group, audit) in &audits { div { (chart(*group, &audit.bins)) } } } };
    let most = audits.iter().map(|(_, audit)| audit.bins.len()).max().unwrap_or(0);
    let note = html! {
        "Under benefit fairness the groups’ rates would be close."
        @if bins().any(|bin| bin.interval_x0.is_some()) { " Bands are 95% intervals for each rate taken alone." }
        @if most == 1 { " The model gives everyone the same benefit, so each group has one point." }
        @else if most < 10 { " People with the same estimated benefit stay together, so there are fewer than ten points." }
        @if bins().any(|bin| bin.rate_x0.is_none() || bin.rate_x1.is_none()) { " A point is missing where a group has nobody." }
        @if audits.len() + 1 < report.group_count() { " A group with too few people is left out." }
    };
    let cell = |(rate, ends): (Option<f64>, Option<[f64; 2]>)| {
        html! {
            (rate.map_or("nobody".to_owned(), percent))
            @if let Some([low, high]) = ends { " " span.interval { "(" (percent(low)) " to\u{a0}" (percent(high)) ")" } }
        }
    };
    let tables = html! {
        @for (group, audit) in &audits {
            @let [first, second] = [0, *group].map(|group| html! { (report.nth(group)) ": treated" });
            (table(cells!["Tenth", html! { "Mean benefit (" (report.benefit.name) ")" }, first, second], audit.bins.iter().map(|bin| {
                cells![bin.decile, report.benefit.signed(bin.mean_benefit), cell(treated(bin, X0)), cell(treated(bin, X1))]
            })))
        }
    };
    html! { (figure("Who is treated now, by benefit and group", charts, note)) (numbers(tables)) }
}
