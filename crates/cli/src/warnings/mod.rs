//! When to say that a result should be distrusted, and in what words.

mod sizes;

use benefair_benefit::Benefits;
use benefair_cohort::{Cohort, Group, Pathway, People, Sampling};
use benefair_learn::Boosting;
use benefair_policy::{Allocation, Pool};
use benefair_table::{Origin, Tally};

use crate::results::WarningCode::*;
use crate::results::{CohortSummary, Results, Warning, treated_without_benefit};
use crate::words::{count, p_value, percent};

/// The share of a group that may be unlike anyone in the other before that is worth a warning.
const MUCH_UNMATCHED: f64 = 0.05;

pub(crate) fn of_reading(tally: &Tally, notes: &[String]) -> Vec<Warning> {
    let mut warnings = Vec::from_iter(notes.iter().map(|note| Warning::new(Reading, sentence(note))));
    if tally.rows_used < tally.rows_read {
        let reasons = Vec::from_iter(tally.left_out.iter().map(ToString::to_string)).join("; ");
        let (dropped, read) = (count(tally.rows_read - tally.rows_used), count(tally.rows_read));
        warnings.push(Warning::new(RowsDropped, format!("Left out {dropped} of {read} rows: {reasons}.")));
    }
    warnings
}

fn sentence(note: &str) -> String {
    let mut letters = note.trim_end_matches('.').chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

/// Warnings for any job that decomposes a gap. `decisions` are given if benefits are estimated from them.
pub(crate) fn of_input(
    origin: &Origin,
    people: &People,
    decisions: Option<&[bool]>,
    sampling: &Sampling,
    unmatched: f64,
    cohort: &CohortSummary,
) -> Vec<Warning> {
    let mut warnings = of_reading(&origin.tally, &origin.notes);
    warnings.extend(sizes::check(cohort, people.groups(), decisions, sampling));
    let mut warn = |code, message: String| warnings.push(Warning::new(code, message));
    if unmatched > MUCH_UNMATCHED {
        let (x0, x1) = (&cohort.groups.x0.name, &cohort.groups.x1.name);
        warn(
            PoorGroupOverlap,
            format!(
                "The groups barely overlap: {} of the group {x0} have almost nobody like them in the group {x1}. \
             The split of a gap into effects is extrapolation for them; the total gap is not affected.",
                percent(unmatched)
            ),
        );
    }
    if people.confounders().is_empty() && people.mediators().is_empty() {
        warn(
            NoCovariates,
            "No confounders or mediators were named, so the whole of each gap is shown as direct.".to_owned(),
        );
    }
    warnings
}

pub(crate) fn of_allocation(pool: &Pool, allocation: &Allocation) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let mut warn = |code, message: String| warnings.push(Warning::new(code, message));
    if allocation.bf.places == Some(0) {
        warn(NoPlaces, "The budget is less than one whole place, so the draw treats nobody.".to_owned());
    }
    if !allocation.scarce {
        let share = pool.sampling().mean(|row| f64::from(pool.would_benefit(row)));
        let who = match share {
            0.0 => "nobody is estimated to benefit, so the policies treat nobody".to_owned(),
            _ => format!(
                "the budget of {} covers all {} who are estimated to benefit",
                percent(allocation.budget),
                percent(share)
            ),
        };
        let removal = if allocation.cf.is_some() { ", and no pathway was removed" } else { "" };
        warn(NotScarce, format!("The treatment is not scarce: {who}{removal}."));
    }
    if let Some(cap) = allocation.cap.filter(|_| allocation.gap_above_cap) {
        warn(
            GapAboveCap,
            format!(
                "The gap under ut stays above its cap of {:.1} points, because everyone who benefits in the group behind \
             is already treated. --strict-gap would meet the cap by leaving budget unspent.",
                100.0 * cap
            ),
        );
    }
    let harmed = allocation.cf.as_ref().map_or(0.0, |cf| treated_without_benefit(pool, &cf.probabilities));
    if harmed > 0.0 {
        let people = match (pool.sampling().weights(), (harmed * pool.groups().len() as f64).round() as usize) {
            (Some(_), _) => "people".to_owned(),
            (None, 0 | 1) => "one person".to_owned(),
            (None, people) => format!("{} people", count(people)),
        };
        warn(
            TreatsWithoutBenefit,
            format!(
                "cf treats {people} ({} of everyone) whose own estimated benefit is not positive.",
                percent(harmed)
            ),
        );
    }
    warnings
}

/// `rows` gives each person's row in the input, and `mediator_rows` the size of any sample that the mediators were learned from.
pub(crate) fn of_study(
    results: &Results,
    cohort: &Cohort,
    benefits: &Benefits,
    rows: &[usize],
    mediator_rows: Option<usize>,
) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let mut warn = |code, message: String| warnings.push(Warning::new(code, message));
    let (sampling, average) = (cohort.sampling(), &results.average_benefit);
    if average.high < 0.0 {
        warn(
            HarmsOnAverage,
            format!("The treatment harms on average: its benefit is {}.", results.benefit_in_words(average)),
        );
    }
    if !results.heterogeneity.is_found() {
        warn(
            NoHeterogeneity,
            format!(
                "There is no evidence that the benefit varies between people ({}), so a ranking by it cannot be told from a lottery.",
                p_value(results.heterogeneity.p_value)
            ),
        );
    }
    if let Some(overlap) = results.overlap.as_ref().filter(|overlap| overlap.is_poor()) {
        warn(
            PoorOverlap,
            format!(
                "{} of people are of a kind that was almost always or almost never treated. \
             Their benefit is extrapolated, and the intervals do not allow for that.",
                percent(overlap.share_extrapolated)
            ),
        );
    }
    if let Some(known) = results.settings.propensity {
        let rate = results.policies.current.rates.rate;
        if (rate - known).abs() > 4.0 * sampling.std_error(|row| f64::from(cohort.decisions()[row]) - known) {
            warn(
                PropensityMismatch,
                format!(
                    "--propensity is {}, but {} were treated. Check it, or leave it out.",
                    percent(known),
                    percent(rate)
                ),
            );
        }
    }
    let square = |row: usize| (sampling.weight(row) * (benefits.scores().benefit()[row] - average.estimate)).powi(2);
    let largest = (0..rows.len()).max_by(|&a, &b| square(a).total_cmp(&square(b)));
    let total: f64 = (0..rows.len()).map(square).sum();
    if let Some(row) = largest.filter(|&row| square(row) > 0.5 * total && results.sensitivity.is_some()) {
        warn(
            InfluentialRow,
            format!(
                "Data row {} (counting from 0) alone makes {} of the variance of the average benefit. Check its outcome and weight.",
                rows[row],
                percent(square(row) / total)
            ),
        );
    }
    let trees = (rows.len() > Boosting::MAX_ROWS)
        .then(|| format!("each tree model learned from at most {} rows", count(Boosting::MAX_ROWS)));
    let mediators = mediator_rows.map(|rows| format!("the mediators were learned from {} rows", count(rows)));
    let samples: Vec<String> = trees.into_iter().chain(mediators).collect();
    if !samples.is_empty() {
        warn(
            FittedOnSample,
            format!("The cohort is large, so {}. Policies and intervals use every row.", samples.join(" and ")),
        );
    }
    warnings
}

/// With the direct pathway removed and baseline x0, the people of x1 are scored as x0 with their own covariates.
pub(crate) fn of_removal(results: &Results, unmatched_x1: f64) -> Option<Warning> {
    let (settings, groups) = (&results.settings, &results.cohort.groups);
    let scored_as_x0 = (settings.remove, settings.baseline) == (Some(Pathway::Direct), Some(Group::X0));
    (scored_as_x0 && results.budget.scarce && unmatched_x1 > MUCH_UNMATCHED).then(|| {
        let (share, x0, x1) = (percent(unmatched_x1), &groups.x0.name, &groups.x1.name);
        let message = format!("{share} of the group {x1} have almost nobody like them in the group {x0}, so their counterfactual benefit is extrapolation.");
        Warning::new(PoorGroupOverlap, message)
    })
}
