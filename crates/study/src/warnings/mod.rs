//! When to say that a result should be distrusted, and in what words.

mod allocation;
mod costs;
mod draw;
mod events;
mod follow_up;
mod leaks;
mod likeness;
mod offer;
mod options;
mod reading;
mod repeats;
mod sizes;
mod times;

use benefair_benefit::{Benefits, Heterogeneity};
use benefair_cohort::{Cohort, People, Sampling};
use benefair_learn::Boosting;
use benefair_table::{Origin, Reason, StudyData};

pub(crate) use self::allocation::{Allocated, Totals, blind_cap_missed, of_allocation};
pub(crate) use self::draw::{of_draw, uncounted_members};
pub(crate) use self::follow_up::{RARELY_FOLLOWED, few_followed};
use self::leaks::Restated;
pub(crate) use self::likeness::{Fit, Likeness, of_groups, of_removal};
pub(crate) use self::offer::of_offer;
pub(crate) use self::reading::{of_reading, sentence};
use crate::Error;
use crate::results::WarningCode::*;
use crate::results::words::{count, p_value, percent};
use crate::results::{CohortSummary, Named, OtherOutcome, Results, Warning};

/// Puts the gravest first.
pub(crate) fn sort(warnings: &mut [Warning]) {
    warnings.sort_by_key(|warning| warning.code.gravity());
}

/// Warnings for any job that decomposes a gap. `decisions` are given if benefits are estimated from them.
pub(crate) fn of_input(
    origin: &Origin,
    people: &People,
    decisions: Option<&[bool]>,
    sampling: &Sampling,
    cohort: &CohortSummary,
) -> Vec<Warning> {
    let can_adjust =
        decisions.is_some() && origin.tally.left_out.iter().any(|rows| rows.reason == Reason::MissingOutcome);
    let mut warnings = of_reading(&origin.tally, &origin.notes, &origin.wild);
    warnings.extend(origin.loss.as_ref().and_then(|loss| reading::selective_loss(loss, can_adjust)));
    warnings.extend(uncounted_members(&origin.roles.limits, origin.tally.rows_read - origin.tally.rows_used));
    warnings.extend(sizes::small_groups(origin));
    warnings.extend(sizes::check(cohort, people.groups(), decisions, sampling));
    if people.confounders().is_empty() && people.mediators().is_empty() {
        let message = "No confounders or mediators were named, so the whole of each gap is shown as direct.";
        warnings.push(Warning::new(NoCovariates, message));
    }
    warnings
}

/// Warnings about an observed outcome or target, and the decision if there is one. Each comes with its column's name.
pub(crate) fn of_outcome(
    (name, values): (&str, &[f64]),
    decision: Option<(&str, &[bool])>,
    people: &People,
    sampling: &Sampling,
    cohort: &CohortSummary,
) -> Vec<Warning> {
    let decisions = decision.map(|(_, decisions)| decisions);
    let treated: Vec<f64> = decisions.into_iter().flatten().map(|&treated| f64::from(treated)).collect();
    let mut columns = vec![Restated { role: if decision.is_some() { "outcome" } else { "target" }, name, values }];
    columns.extend(decision.map(|(name, _)| Restated { role: "decision", name, values: &treated }));

    let rows = repeats::fingerprints(people, decisions, values);
    let mut warnings = leaks::leaks(people, &columns, &rows, sampling);
    warnings.extend(repeats::repeated_rows(&rows, sampling));
    warnings.extend(events::few_events(name, values, cohort, (people.groups(), decisions), sampling));
    warnings
}

/// The same for a study, from the rows whose outcome is known. If those are not all, they must also be enough.
fn of_known_outcomes(
    (outcome, decision): (&str, &str),
    cohort: &Cohort,
    names: &CohortSummary,
) -> Result<Vec<Warning>, Error> {
    let (outcomes, decisions) = (cohort.outcomes(), cohort.decisions());
    if cohort.is_complete() {
        return Ok(of_outcome(
            (outcome, outcomes),
            Some((decision, decisions)),
            cohort.people(),
            cohort.sampling(),
            names,
        ));
    }
    let rows = Vec::from_iter((0..outcomes.len()).filter(|&row| cohort.is_known(row)));
    let (people, sampling) = (cohort.people().select(&rows), cohort.sampling().select(&rows)?);
    let (outcomes, decisions): (Vec<f64>, Vec<bool>) = rows.iter().map(|&row| (outcomes[row], decisions[row])).unzip();
    let mut warnings = sizes::check(names, people.groups(), Some(&decisions), &sampling);
    warnings.extend(of_outcome((outcome, &outcomes), Some((decision, &decisions)), &people, &sampling, names));
    for warning in warnings.iter_mut().filter(|warning| warning.code != OutcomeLeak) {
        warning.message += " This counts only those whose outcome is known.";
    }
    Ok(warnings)
}

pub(crate) fn of_other_outcomes(others: &Named<OtherOutcome>, rows: usize) -> impl Iterator<Item = Warning> {
    others.iter().filter(|(_, other)| other.missing > 0).map(move |(name, other)| {
        let (some, all) = (count(other.missing), count(rows));
        Warning::new(Reading, format!("Column {name:?} is missing for {some} of {all} people, who are taken to have fared like similar people."))
    })
}

fn no_ranking(heterogeneity: &Heterogeneity) -> String {
    let p = p_value(heterogeneity.p_value);
    format!(
        "There is no evidence that the benefit varies between people ({p}), so a ranking by it cannot be told from a lottery."
    )
}

/// For benefits that are estimated outside a study.
pub(crate) fn of_benefits(benefits: &Benefits) -> Vec<Warning> {
    let apart =
        "Some kinds of people were almost always, or almost never, treated, so their benefits are extrapolated.";
    let overlap = benefits.overlap().filter(|overlap| overlap.is_poor()).map(|_| Warning::new(PoorOverlap, apart));
    let flat = (!benefits.heterogeneity().is_found())
        .then(|| Warning::new(NoHeterogeneity, no_ranking(benefits.heterogeneity())));
    overlap.into_iter().chain(flat).collect()
}

/// The warnings about a study's data, among which are all that forbid advice.
pub(crate) fn of_data(
    data: &StudyData,
    fit: Fit,
    summary: &CohortSummary,
    options: &[String],
) -> Result<Vec<Warning>, Error> {
    let StudyData { cohort, origin, decision, outcome, .. } = data;
    let mut all = of_input(origin, cohort.people(), Some(cohort.decisions()), cohort.sampling(), summary);
    let of_known = of_known_outcomes((&outcome.column, &decision.column), cohort, summary)?;
    all.extend(Vec::from_iter(of_known.into_iter().filter(|own| all.iter().all(|given| given.code != own.code))));
    if let Some(warning) = times::missing_times(data) {
        // Its remedy, `missing-outcomes`, would make this worse.
        all.retain(|given| given.code != SelectiveLoss);
        all.push(warning);
    }
    all.extend(times::early_events(cohort, options));
    all.extend(costs::cost_leak(data));
    all.extend(likeness::poor_overlap(fit));
    all.extend(likeness::imbalance(fit).or_else(|| likeness::confounding_cluster(fit)));
    all.extend(likeness::unrepresented(fit));
    all.extend(likeness::propensity_mismatch(fit, &data.propensities, options));
    all.extend(options::of_options(fit, options));
    Ok(all)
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
    let (judged, kind) = results.average_net_benefit.as_ref().map_or((average, "benefit"), |net| (net, "net benefit"));
    if judged.high < 0.0 {
        warn(
            HarmsOnAverage,
            format!("The treatment harms on average: its {kind} is {}.", results.benefit_in_words(judged)),
        );
    }
    if !results.heterogeneity.is_found() && results.benefit_differs_by_group() {
        let p = p_value(results.heterogeneity.p_value);
        warn(
            NoHeterogeneity,
            format!("The benefit differs between groups, but beyond that there is no evidence that it varies ({p})."),
        );
    } else if !results.heterogeneity.is_found() {
        warn(NoHeterogeneity, no_ranking(&results.heterogeneity));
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
        .then(|| format!("each tree or single-index model learned from at most {} rows", count(Boosting::MAX_ROWS)));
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
