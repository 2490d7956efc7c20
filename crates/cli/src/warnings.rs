//! When to say that a result should be distrusted, and in what words.

use benefair_benefit::Benefits;
use benefair_cohort::{Cohort, People, Sampling};
use benefair_learn::Boosting;
use benefair_policy::{Allocation, Pool};
use benefair_table::{Origin, Tally};

use crate::results::WarningCode::*;
use crate::results::{CohortSummary, Results, Warning, treated_without_benefit};
use crate::words::{count, p_value, percent};

/// Below these sizes the large-sample intervals are not to be relied on.
const FEW_ROWS: f64 = 400.0;
const FEW_IN_A_CELL: usize = 15;
const FEW_CLUSTERS: usize = 30;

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

/// Warnings for any job that decomposes a gap.
pub(crate) fn of_input(
    origin: &Origin,
    people: &People,
    sampling: &Sampling,
    unmatched: f64,
    cohort: &CohortSummary,
) -> Vec<Warning> {
    let mut warnings = of_reading(&origin.tally, &origin.notes);
    let mut warn = |code, message: String| warnings.push(Warning::new(code, message));
    let (rows, groups) = (sampling.rows(), &cohort.groups);
    let effective = rows as f64 / sampling.mean(|row| sampling.weight(row));
    let smaller = if groups.x1.rows < groups.x0.rows { &groups.x1 } else { &groups.x0 };
    if effective < FEW_ROWS {
        let weighted = sampling.weights().map_or(String::new(), |_| format!(", worth {effective:.0} after weighting,"));
        warn(
            SmallSample,
            format!(
                "{} rows{weighted} are too few to conclude from: estimates are unstable and intervals may be too narrow.",
                count(rows)
            ),
        );
    } else if smaller.rows < 2 * FEW_IN_A_CELL {
        warn(
            SmallSample,
            format!(
                "The {} rows in the group {} are too few to conclude anything about a gap.",
                smaller.rows, smaller.name
            ),
        );
    }
    if let Some(clusters) = cohort.clusters.filter(|&clusters| clusters < FEW_CLUSTERS) {
        warn(FewClusters, format!("With only {clusters} clusters, intervals and p-values are rough."));
    }
    if unmatched > 0.05 {
        let (x0, x1) = (&groups.x0.name, &groups.x1.name);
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
    if let Some(message) = small_cell(results, cohort).filter(|_| !results.warns(SmallSample)) {
        warn(SmallSample, message);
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

fn small_cell(results: &Results, cohort: &Cohort) -> Option<String> {
    let mut cells = [[0; 2]; 2];
    for (group, &treated) in cohort.people().groups().iter().zip(cohort.decisions()) {
        cells[group.index()][usize::from(treated)] += 1;
    }
    let groups = [&results.cohort.groups.x0, &results.cohort.groups.x1];
    let named = |(cell, group): ([usize; 2], _)| [(cell[0], "untreated", group), (cell[1], "treated", group)];
    let (size, arm, group) = cells.into_iter().zip(groups).flat_map(named).min_by_key(|cell| cell.0)?;
    (size < FEW_IN_A_CELL)
        .then(|| format!("The {size} {arm} people in the group {} are too few to conclude from.", group.name))
}
