//! Technical matter: how far the estimates can be relied on.

use benefair_benefit::{Candidate, ONE_ODDS_RATIO, Overlap};
use benefair_cohort::{Gap, Group};
use benefair_policy::ThresholdIntervals;
use maud::{Markup, Render, html};

use super::chart::{Axis, Ink, Plot};
use super::context::Report;
use super::layout::{cells, figure, numbers, table, titled_table};
use super::names::{self, Policy, labelled};
use super::units::{Unit, typeset};
use super::{balance, sensitivity};
use crate::results::BootstrapResults;
use crate::results::words::{Scale, count, percent};

pub(super) fn section(report: &Report) -> Markup {
    html! {
        @if report.has_options() { p { "In these notes, to be treated is to get any of the options." } }
        h3 { "Overlap" }
        @match &report.results.overlap {
            Some(found) => (overlap(found)),
            None => (report.missing("The chart of overlap", "overlap")),
        }
        h3 #balance { "Balance" }
        (balance::section(report))
        @if !report.settings.is_trial() {
            h3 #sensitivity { "Hidden confounding" }
            (sensitivity::section(report))
        }
        h3 { "The model of the benefit" }
        @if let Some(splits) = report.results.splits {
            p {
                "Each gain is judged on people whom its model did not see. The cases were split at random for that "
                @if splits == 1 { "once." } @else { (count(splits)) " times, and the findings are averaged." }
            }
        }
        (candidates("The candidate models", &report.results.candidates))
        @if report.has_options() { (candidates("The candidate models of each option’s own benefit", &report.results.option_candidates)) }
        h3 { "Bootstrap intervals" }
        @match &report.results.bootstrap {
            Some(found) => (bootstrap(report, found)),
            None if report.results.curves.is_some() => (bootstrap_by_group(report)),
            None => (report.missing("A second set of intervals", "bootstrap")),
        }
    }
}

fn overlap(overlap: &Overlap) -> Markup {
    let (treated, untreated) = (&overlap.treated, &overlap.untreated);
    let bins = treated.histogram.len();
    let edges = Vec::from_iter((0..=bins).map(|edge| edge as f64 / bins as f64));
    let heights = treated.histogram.iter().chain(&untreated.histogram).copied();
    let mut plot = Plot::new(Axis::between(0.0, 1.0, 100.0), Axis::from_zero(heights, 100.0));
    for (ink, label, arm) in [(Ink::Plain, "Treated", treated), (Ink::Reference, "Untreated", untreated)] {
        plot.histogram(ink, &edges, &arm.histogram);
        plot.key_line(ink, label);
    }
    let chart = plot
        .draw("Estimated chance of treatment under the current decisions (%)", "Share of the treated or untreated (%)");
    let note = html! {
        "A benefit can be learned only where both treated and untreated people are found. "
        @if overlap.share_extrapolated > 0.0 {
            "It is extrapolated for " (percent(overlap.share_extrapolated)) " of people. "
        }
        @if overlap.share_clipped > 0.0 {
            "For " (percent(overlap.share_clipped)) " the chance lay outside " (percent(overlap.clip_low)) " to "
            (percent(overlap.clip_high)) ", and was moved to that limit. "
        }
        "After weighting, the " (count(treated.people))
        " treated count as " (count(treated.effective_size.round() as usize)) ", and the " (count(untreated.people))
        " untreated as " (count(untreated.effective_size.round() as usize)) "."
    };
    let shares = treated.histogram.iter().zip(&untreated.histogram);
    let rows = edges.array_windows().zip(shares).filter(|(_, (treated, untreated))| *treated + *untreated > 0.0);
    let rows = rows.map(|([from, to], (treated, untreated))| {
        cells![format!("{:.0}% to {:.0}%", 100.0 * from, 100.0 * to), percent(*treated), percent(*untreated)]
    });
    html! {
        (figure("How alike the treated and the untreated are", chart, note))
        (numbers(table(cells!["Chance of treatment", "Of the treated", "Of the untreated"], rows)))
    }
}

fn candidates(title: &str, candidates: &[Candidate]) -> Markup {
    // The losses differ only in their later digits.
    let scale = Scale::showing(candidates.first().map_or(0.0, |first| first.loss / 1e3), 1.0);
    let rows = candidates
        .iter()
        .map(|one| cells![names::text(&one.name), typeset(&scale.plain(one.loss)), percent(one.weight)]);
    let has_odds = candidates.iter().any(|one| one.name == ONE_ODDS_RATIO && one.weight > 0.0);
    let note = html! {
        "The fitted benefit blends the candidates with these weights. The loss is the R-loss on people left out of the \
         fit, in the outcome’s units squared; lower is better."
        @if has_odds { " With one odds ratio for all, those whose outcome is most in doubt benefit most." }
    };
    titled_table(title, table(cells!["Candidate", "Loss", "Weight"], rows), note)
}

fn bootstrap(report: &Report, bootstrap: &BootstrapResults) -> Markup {
    let (results, mut rows) = (report.results, Vec::new());
    let mut compare = |name: Markup, unit: &Unit, main: &Gap, resampled: &Option<Gap>, field: &str| match resampled {
        Some(resampled) => {
            rows.extend(labelled(main).zip(labelled(resampled)).map(|((part, main), (_, resampled))| {
                cells![html! { (name) ": " (part.to_lowercase()) }, unit.cell(main), unit.cell(resampled)]
            }))
        }
        None => rows.push(report.missing_row(name, &format!("bootstrap.{field}"))),
    };
    for policy in report.all() {
        compare(
            policy.render(),
            &report.points,
            &report.policy(policy).gap,
            policy.of(&bootstrap.policies),
            &format!("policies.{}", policy.0),
        );
    }
    for (name, main, resampled, field) in [
        ("True benefit", &results.benefit_gap, &bootstrap.benefit_gap, "benefit_gap"),
        ("Fitted benefit", &results.fitted_benefit_gap, &bootstrap.fitted_benefit_gap, "fitted_benefit_gap"),
    ] {
        compare(name.render(), &report.benefit, main, resampled, field);
    }
    let note = html! {
        (report.mixed_units()) " There were " (count(bootstrap.replicates)) " replicates. "
        (names::text(&bootstrap.method))
    };
    let head = cells!["Gap", "As given above", "By bootstrap"];
    html! {
        (titled_table("The gaps again, with intervals from resampling", table(head, rows), note))
        (thresholds(report, &bootstrap.thresholds))
    }
}

fn bootstrap_by_group(report: &Report) -> Markup {
    let groups = report.policy(Policy::CURRENT).distribution.by_group.iter();
    let rows = groups.filter_map(|(name, own)| {
        Some(cells![
            report.named(name),
            report.points.cell(&own.gap?.total),
            report.points.cell(&own.bootstrap_gap?.total)
        ])
    });
    let title = "The current gaps in treatment again, with intervals from resampling";
    titled_table(title, table(cells!["Group", "As given above", "By bootstrap"], rows), "All are in percentage points.")
}

fn thresholds(report: &Report, found: &ThresholdIntervals) -> Markup {
    let [ut_x0, ut_x1] = Group::BOTH.map(|group| html! { (Policy::UT) ", " (report.group(group)) });
    let all = [
        (Policy::BF.render(), Some(found.bf)),
        (Policy::CF.render(), found.cf),
        (ut_x0, found.ut_x0),
        (ut_x1, found.ut_x1),
    ];
    let rows = all.into_iter().filter_map(|(label, threshold)| Some(cells![label, report.benefit.cell(&threshold?)]));
    titled_table(
        "The benefit at which each policy stops",
        table(cells!["Policy", html! { "Threshold (" (report.benefit.name) ")" }], rows),
        "A threshold of zero means that everyone who is estimated to benefit is treated.",
    )
}
