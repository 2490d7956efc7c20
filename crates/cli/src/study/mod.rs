//! The whole study: the paper's five steps, and what each policy is worth.

mod distributions;
mod gaps;
mod pathways;
mod policies;
mod rule;

use std::fmt;

use benefair_benefit::{Benefits, Estimator, StrongestCovariate};
use benefair_cohort::{Cohort, Group, Pathway};
use benefair_decompose::Decomposer;
use benefair_policy::{Evaluation, Pool};
use benefair_table::polars::frame::DataFrame;
use benefair_table::{StudyData, Table};

use self::gaps::Gaps;
use self::pathways::Removals;
use self::policies::Judge;
use crate::decisions::check_id;
use crate::results::{
    BudgetSummary, ByGroup, CohortSummary, FORMAT, PriceOfFairness, Reasons, Results, TypeBounds, format_for,
};
use crate::settings::{refuse, required};
use crate::{Decisions, Error, Job, SavedPolicy, Settings, Share, warnings};

/// A finished study.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Study {
    /// What it found.
    pub results: Results,
    /// What each policy decides for the people studied.
    pub decisions: Decisions,
    /// The policies, ready to decide for other people.
    pub policy: SavedPolicy,
}

/// A step of a study, reported as it starts. It displays as a short phrase.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Reading the table.
    Reading,
    /// Estimating the benefit.
    Benefit,
    /// Working out counterfactual benefits.
    Counterfactuals,
    /// Decomposing the gaps and judging the policies.
    Judging,
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Step::Reading => "Reading the table",
            Step::Benefit => "Estimating each person's benefit",
            Step::Counterfactuals => "Removing the unfair pathway",
            Step::Judging => "Explaining the gaps and judging the policies",
        })
    }
}

/// Runs a whole study on a table in memory.
pub fn run(frame: &DataFrame, settings: &Settings) -> Result<Study, Error> {
    Study::run(&Table::from_frame(frame, &settings.read_options())?, settings, |_| {})
}

impl Study {
    /// Runs a whole study on a table opened with [`Settings::read_options`], calling `progress` as each step starts.
    pub fn run(table: &Table, settings: &Settings, progress: impl FnMut(Step)) -> Result<Study, Error> {
        Study::run_named(table, settings, None, progress)
    }

    /// The same, with names for the groups in place of their values.
    pub(crate) fn run_named(
        table: &Table,
        settings: &Settings,
        names: Option<ByGroup<String>>,
        mut progress: impl FnMut(Step),
    ) -> Result<Study, Error> {
        settings.check_for(Job::Run)?;
        let roles = settings.roles()?;
        let decision = settings.decision_in(required(&settings.decision, "decision", "tells who was treated")?);
        let outcome = settings.outcome_in(required(&settings.outcome, "outcome", "holds the outcome")?);
        check_pathway(settings)?;
        progress(Step::Reading);
        let data = table.study(&roles, &decision, &outcome)?;
        check_id(data.origin.roles.id.as_deref())?;
        let settings = Settings {
            outcome: Some(data.outcome.column.clone()),
            budget: settings.budget.or(settings.places.is_none().then_some(Share::Current)),
            remove: Some(settings.remove.unwrap_or_default()),
            baseline: Some(settings.baseline.unwrap_or_default()),
            unfair_mediators: unfair_mediators(settings, &data.origin.roles.mediators)?,
            learner: Some(settings.learner.unwrap_or_default()),
            bootstrap: Some(settings.replicates()),
            ..settings.resolved(&data.origin.roles, Some(&data.decision), Some(&data.outcome))
        };
        let mut summary = CohortSummary::new(&data.origin, data.cohort.people(), data.cohort.sampling());
        if let Some(names) = names {
            (summary.groups.x0.name, summary.groups.x1.name) = (names.x0, names.x1);
        }
        perform(data, summary, settings, &mut progress)
    }
}

fn check_pathway(settings: &Settings) -> Result<(), Error> {
    match settings.remove.unwrap_or_default() {
        Pathway::Indirect if settings.mediators.is_empty() => {
            refuse("--remove indirect needs a pathway through mediators; name them with --mediators")
        }
        Pathway::Direct if !settings.unfair_mediators.is_empty() => refuse(
            "--unfair-mediators has no meaning when only the direct pathway is removed; add --remove indirect or --remove total",
        ),
        _ => Ok(()),
    }
}

/// The unfair mediators as the table spells them. `spelt` holds the mediators' spellings, in the settings' order.
fn unfair_mediators(settings: &Settings, spelt: &[String]) -> Result<Vec<String>, Error> {
    let spell = |name: &String| {
        let found = settings.mediators.iter().zip(spelt).find(|(given, spelt)| *given == name || *spelt == name);
        found.map(|(_, spelt)| spelt.clone()).map_or_else(
            || {
                let nearest = benefair_cohort::nearest_name(name, spelt.iter().map(String::as_str));
                let hint = nearest.map_or("add it to them".to_owned(), |nearest| format!("did you mean {nearest:?}?"));
                refuse(format!("--unfair-mediators names {name:?}, which is not among --mediators; {hint}"))
            },
            Ok,
        )
    };
    settings.unfair_mediators.iter().map(spell).collect()
}

fn estimate(cohort: &Cohort, settings: &Settings) -> Result<Benefits, Error> {
    let estimator = Estimator::new(settings.learner.unwrap_or_default());
    let estimator = estimator.folds(settings.fold_count()).seed(settings.root_seed().child("benefit", 0));
    Ok(settings.propensity.into_iter().fold(estimator, Estimator::propensity).estimate(cohort)?)
}

fn perform(
    data: StudyData,
    summary: CohortSummary,
    settings: Settings,
    progress: &mut dyn FnMut(Step),
) -> Result<Study, Error> {
    let StudyData { cohort, schema, origin, decision, outcome, .. } = data;
    let (people, sampling) = (cohort.people(), cohort.sampling());
    let current: Vec<f64> = cohort.decisions().iter().map(|&treated| f64::from(treated)).collect();
    let allocator = settings.allocator(Some(sampling.mean(|row| current[row])), sampling)?;
    let bootstrap = settings.resampling()?;

    progress(Step::Benefit);
    let benefits = estimate(&cohort, &settings)?;
    let scores = benefits.scores();

    progress(Step::Counterfactuals);
    let mut removals = Removals::new(&cohort, &benefits, &settings)?;
    let (chosen, scorer) = (removals.chosen(), removals.scorer(&benefits));
    let pool = Pool::new(people.groups(), benefits.fitted(), sampling)?.with_counterfactual(&chosen.fitted)?;
    let unseen =
        Pool::new(people.groups(), benefits.out_of_fold(), sampling)?.with_counterfactual(&chosen.out_of_fold)?;
    let allocation = allocator.allocate(&pool)?;

    progress(Step::Judging);
    let evaluation = Evaluation::new(scores.benefit(), scores.current(), sampling)?.within(benefits.folds())?;
    let evaluation = evaluation.noisy_ranking(!benefits.heterogeneity().is_found());
    let events = benefits.events(&cohort);
    let evaluation = evaluation.with_events(events.as_ref(), benefits.predictions().propensity());
    let mut reasons = Reasons::default();
    let strongest = strongest_covariate(&cohort, &benefits, &settings, &mut reasons)?;
    let judge = Judge {
        cohort: &cohort,
        benefits: &benefits,
        pool: &pool,
        evaluation,
        current: &current,
        names: &summary,
        strongest: strongest.as_ref(),
    };
    let [bf, cf, ut] = policies::assignments(&allocation)?;
    let out_of_fold = allocation.out_of_fold(&unseen, benefits.folds())?;
    let pathways = removals.side_by_side(&judge, &allocator, &out_of_fold.bf, &mut reasons)?;
    removals.keep_chosen();
    let decomposer = Decomposer::new(people, sampling, settings.fold_count(), settings.root_seed().child("gaps", 0))?;
    let gaps = Gaps::new(&judge, &decomposer, &allocation, &removals, &scorer, bootstrap.as_ref())?;
    let price =
        |fairer: &Option<Vec<f64>>| evaluation.difference(&out_of_fold.bf, fairer.as_deref().unwrap_or_default());
    let average_benefit = benefits.average(&cohort)?;
    let sensitivity = benefits.predictions().sensitivity(&cohort, &average_benefit, |_| 1.0)?;
    let sensitivity = sensitivity.map(|sensitivity| sensitivity.against(judge.strongest));
    let mut balance = benefits.balance(&cohort)?;
    balance[0].column.clone_from(&origin.roles.protected);
    let curves = bootstrap.map(|bootstrap| evaluation.curves(&allocation, &unseen, &bootstrap)).transpose()?;
    const NO_BOOTSTRAP: &str = "the bootstrap was turned off";

    let mut results = Results {
        format: FORMAT,
        average_benefit,
        sensitivity: reasons.explain(sensitivity, "sensitivity", "the outcome models leave no noise"),
        benefit_gap: gaps.benefit,
        fitted_benefit_gap: gaps.fitted_benefit,
        heterogeneity: *benefits.heterogeneity(),
        candidates: benefits.candidates().to_vec(),
        overlap: reasons.explain(benefits.overlap().cloned(), "overlap", "the propensity was given, not estimated"),
        balance,
        distributions: distributions::of(&pool, &chosen.fitted),
        budget: BudgetSummary::new(&pool, &allocation),
        policies: judge.all(&allocation, &out_of_fold, &gaps.policies, &average_benefit, &mut reasons)?,
        price_of_fairness: PriceOfFairness { cf: price(&out_of_fold.cf)?, ut: price(&out_of_fold.ut)? },
        crossing_share: reasons.explain(
            benefair_policy::crossing_share(&pool),
            "crossing_share",
            "no group has two people",
        ),
        cf_ut_overlap: reasons.explain(
            benefair_policy::overlap(&pool, &cf.probabilities, &ut.probabilities)?,
            "cf_ut_overlap",
            "neither policy treats anyone",
        ),
        pathways,
        curves: reasons.explain(curves, "curves", NO_BOOTSTRAP),
        types: reasons.explain(type_bounds(&cohort, &benefits)?, "types", policies::NOT_BINARY),
        bootstrap: reasons.explain(gaps.bootstrap, "bootstrap", NO_BOOTSTRAP),
        counterfactual_gap: gaps.counterfactual,
        truth: None,
        unavailable: reasons.0,
        warnings: warnings::of_input(&origin, people, Some(cohort.decisions()), sampling, &summary),
        strongest_covariate: strongest,
        cohort: summary,
        settings,
    };
    let (outcome, decision) = ((&*outcome.column, cohort.outcomes()), (&*decision.column, cohort.decisions()));
    results.warnings.extend(warnings::of_outcome(outcome, Some(decision), people, sampling, &results.cohort));
    results.warnings.extend(warnings::of_groups(&decomposer, &results.cohort));
    results.warnings.extend(warnings::of_allocation(&pool, &allocation));
    results.warnings.extend(warnings::of_study(
        &results,
        &cohort,
        &benefits,
        &origin.rows,
        removals.fitted_on_sample(),
    ));
    results.warnings.extend(warnings::of_removal(&results, &decomposer));
    warnings::sort(&mut results.warnings);
    results.format = format_for(&results.warnings, Some(&results.settings));

    let policy = SavedPolicy::new(schema, scorer, [bf.policy, cf.policy, ut.policy], people, &results);
    let decisions = Decisions::draw(origin.rows, origin.ids, &pool, allocation, results.settings.root_seed())?;
    Ok(Study { results, decisions, policy })
}

fn strongest_covariate(
    cohort: &Cohort,
    benefits: &Benefits,
    settings: &Settings,
    reasons: &mut Reasons,
) -> Result<Option<StrongestCovariate>, Error> {
    const FIELD: &str = "strongest_covariate";
    if settings.propensity.is_some() {
        return Ok(reasons.explain(None, FIELD, "the propensity was given, so no covariate sways the decision"));
    }
    let mut strongest = benefits.strongest_covariate(cohort)?;
    let is_covariate = |name: &String| settings.confounders.contains(name) || settings.mediators.contains(name);
    if let Some((group, protected)) =
        strongest.as_mut().filter(|found| !is_covariate(&found.column)).zip(settings.protected.clone())
    {
        group.column = protected;
    }
    Ok(reasons.explain(strongest, FIELD, "no measured covariate sways both the decision and the outcome"))
}

fn type_bounds(cohort: &Cohort, benefits: &Benefits) -> Result<Option<TypeBounds>, Error> {
    let [all, x0, x1] =
        [None, Some(Group::X0), Some(Group::X1)].map(|group| benefits.predictions().type_bounds(cohort, group));
    Ok(all?.zip(x0?.zip(x1?)).map(|(all, (x0, x1))| TypeBounds { all, x0, x1 }))
}
