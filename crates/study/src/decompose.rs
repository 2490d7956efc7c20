use benefair_cohort::report_progress;
use benefair_table::Table;

use crate::plan::DecomposePlan;
use crate::results::{ByGroup, CohortSummary, DecompositionResults, Reasons, format_for};
use crate::{Error, Settings, warnings};

/// Splits the gap in the column `settings.target` into direct, indirect and spurious effects.
///
/// For a column of words, `good` or `treated` lists the values that count as 1.
pub fn decompose(table: &Table, settings: &Settings) -> Result<DecompositionResults, Error> {
    let plan = DecomposePlan::new(settings)?;
    report_progress("Reading the table", 0, None);
    let data = table.target(&plan.roles, &plan.target)?;
    let (people, sampling, settings) = (&data.people, &data.sampling, plan.record(&data));

    report_progress("Explaining the gap", 0, None);
    let decomposer = plan.estimation.decomposer(people, sampling)?;
    let decomposition = decomposer.observed(&data.values)?;
    let resampled = plan.estimation.bootstrap.and_then(|bootstrap| decomposition.bootstrap(&bootstrap));
    let mean = |group| sampling.mean_among(|row| people.groups()[row] == group, |row| data.values[row]).unwrap_or(0.0);
    let cohort = CohortSummary::new(&data.origin, people, sampling);
    let mut warnings = warnings::of_input(&data.origin, people, None, sampling, &cohort);
    warnings.extend(warnings::of_outcome((&data.target.column, &data.values), None, people, sampling, &cohort));
    warnings.extend(warnings::of_groups(&decomposer, &cohort));
    warnings::sort(&mut warnings);
    let mut reasons = Reasons::default();
    Ok(DecompositionResults {
        format: format_for(&warnings, Some(&settings)),
        cohort,
        settings,
        means: ByGroup::new(mean),
        gap: decomposition.gap(),
        bootstrap_gap: reasons.explain(
            resampled,
            "bootstrap_gap",
            "the bootstrap was turned off, or seldom drew both groups",
        ),
        unavailable: reasons.0,
        warnings,
    })
}
