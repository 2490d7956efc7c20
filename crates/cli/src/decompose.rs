use benefair_decompose::Decomposer;
use benefair_table::Table;

use crate::results::{ByGroup, CohortSummary, DecompositionResults, Reasons, format_for};
use crate::settings::{refuse, required};
use crate::{Error, Job, Settings, warnings};

/// Splits the gap in the column `settings.target` into direct, indirect and spurious effects.
///
/// For a column of words, `good` or `treated` lists the values that count as 1.
pub fn decompose(table: &Table, settings: &Settings) -> Result<DecompositionResults, Error> {
    settings.check_for(Job::Decompose)?;
    let mut settings = settings.clone();
    if !settings.treated.is_empty() || !settings.untreated.is_empty() {
        if !settings.good.is_empty() || !settings.bad.is_empty() {
            return refuse("say which of the target's values count as 1 with --good or with --treated, not both");
        }
        (settings.good, settings.bad) =
            (std::mem::take(&mut settings.treated), std::mem::take(&mut settings.untreated));
    }
    let target = settings.outcome_in(required(&settings.target, "target", "has the gap to explain")?);
    let data = table.target(&settings.roles()?, &target)?;
    let (people, sampling) = (&data.people, &data.sampling);

    let decomposer = Decomposer::new(people, sampling, settings.fold_count(), settings.root_seed().child("gaps", 0))?;
    let decomposition = decomposer.observed(&data.values)?;
    let resampled = settings.resampling()?.and_then(|bootstrap| decomposition.bootstrap(&bootstrap));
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
        settings: Settings {
            target: Some(data.target.column.clone()),
            bootstrap: Some(settings.replicates()),
            ..settings.resolved(&data.origin.roles, None, Some(&data.target))
        },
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
