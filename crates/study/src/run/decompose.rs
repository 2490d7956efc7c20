use benefair_cohort::report_progress;
use benefair_table::Table;

use crate::plan::DecomposePlan;
use crate::results::{
    ByGroup, CohortSummary, DecompositionResults, Named, Reasons, TargetInGroup, correct, format_for,
};
use crate::run::comparisons::compare;
use crate::{Error, Settings, warnings};

/// Splits the gap in the column `settings.target` into direct, indirect and spurious effects.
///
/// For a column of words, `good` or `treated` lists the values that count as 1.
pub fn decompose(table: &Table, settings: &Settings) -> Result<DecompositionResults, Error> {
    let plan = DecomposePlan::new(settings)?;
    report_progress("Reading the table", 0, None);
    let data = table.target(&plan.roles, &plan.target)?;
    let (people, sampling, settings) = (&data.people, &data.sampling, plan.record(&data));
    let cohort = CohortSummary::new(&data.origin, people, sampling);

    report_progress("Explaining the gap", 0, None);
    let compared = compare(
        (people, sampling),
        &plan.estimation,
        |()| true,
        |pair, all| pair.observed(&data.values).map(|own| all.add((), own)),
    )?;
    let gaps = &compared.gaps[&()];
    let mean =
        |is_member: &dyn Fn(usize) -> bool| sampling.mean_among(is_member, |row| data.values[row]).unwrap_or(0.0);

    let mut reasons = Reasons::default();
    let (resampled, why_not) = match gaps.by_group[..] {
        [_, only] => (only.and_then(|own| own.resampled), "the bootstrap was turned off, or seldom drew both groups"),
        _ => (None, Reasons::BOOTSTRAP_BY_GROUP),
    };
    let bootstrap_gap = reasons.explain(resampled, "bootstrap_gap", why_not);
    let in_group = |(group, name): (usize, String)| {
        let own = gaps.by_group[group];
        let results = TargetInGroup {
            mean: mean(&|row| people.membership().of(row) == group),
            gap: reasons.explain_gap(own.map(|own| own.gap), group, format!("by_group.{name}.gap")),
            bootstrap_gap: own.and_then(|own| own.resampled),
            p_value: own.map(|own| own.p_value()),
        };
        (name, results)
    };
    let mut by_group: Named<TargetInGroup> = cohort.group_names().into_iter().enumerate().map(in_group).collect();
    correct(by_group.values_mut().flat_map(|group| &mut group.p_value));

    let mut warnings = warnings::of_input(&data.origin, people, None, sampling, &cohort);
    warnings.extend(warnings::of_outcome((&data.target.column, &data.values), None, people, sampling, &cohort));
    warnings.extend(warnings::of_groups(&compared.likeness, &cohort));
    warnings::sort(&mut warnings);
    Ok(DecompositionResults {
        format: format_for(&warnings, Some(&settings)),
        reference: cohort.groups.x0.name.clone(),
        means: ByGroup::new(|side| mean(&|row| people.groups()[row] == side)),
        gap: gaps.overall,
        unavailable: reasons.0,
        cohort,
        settings,
        bootstrap_gap,
        by_group,
        warnings,
    })
}
