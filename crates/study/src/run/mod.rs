//! The whole study. `perform` lists its steps, each a function from the earlier steps' values to its own.

mod built;
mod counterfactuals;
mod distributions;
mod evidence;
mod findings;
mod gaps;
mod pathways;
mod policies;
mod resampling;
mod rule;
mod step;

use benefair_table::polars::frame::DataFrame;
use benefair_table::{StudyData, Table};

use self::built::Built;
use self::counterfactuals::Counterfactuals;
use self::evidence::Evidence;
use self::findings::Findings;
pub use self::step::Step;
use crate::decisions::check_id;
use crate::plan::StudyPlan;
use crate::results::{ByGroup, CohortSummary, Results};
use crate::{Decisions, Error, SavedPolicy, Settings};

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
        let mut plan = StudyPlan::new(settings)?;
        Step::Reading.start(&mut progress);
        let data = plan.read(table)?;
        check_id(plan.roles.id.as_deref())?;
        let mut summary = CohortSummary::new(&data.origin, data.cohort.people(), data.cohort.sampling());
        if let Some(names) = names {
            (summary.groups.x0.name, summary.groups.x1.name) = (names.x0, names.x1);
        }
        perform(data, &summary, &plan, &mut progress)
    }

    /// Spells the settings that the warnings name as a front end does.
    #[doc(hidden)]
    pub fn respell(&mut self, respell: impl Fn(&str) -> String) {
        for warning in self.results.warnings.iter_mut().chain(&mut self.policy.0.warnings) {
            warning.message = respell(&warning.message);
        }
    }
}

fn perform(
    data: StudyData,
    names: &CohortSummary,
    plan: &StudyPlan,
    progress: &mut dyn FnMut(Step),
) -> Result<Study, Error> {
    let (cohort, people) = (&data.cohort, data.cohort.people());
    let current = Vec::from_iter(cohort.decisions().iter().map(|&treated| f64::from(treated)));
    let allocator = plan.sharing.allocator(Some(&current), cohort.sampling())?;

    Step::Benefit.start(progress);
    let benefits = plan.estimator.estimate(cohort)?;

    Step::Counterfactuals.start(progress);
    let (counterfactuals, others) = Counterfactuals::new(cohort, &benefits, plan)?;
    let built = Built::new(cohort, &benefits, &counterfactuals.chosen, &allocator)?;

    Step::Judging.start(progress);
    let events = benefits.events(cohort);
    let evidence = Evidence::new(cohort, &benefits, &current, events.as_ref())?;
    let pathways = pathways::side_by_side(&evidence, &built, others, &allocator)?;
    let decomposer = plan.estimation.decomposer(people, cohort.sampling())?;
    let gaps = gaps::explain(&evidence, &decomposer, &built, &counterfactuals)?;
    let resampled =
        plan.estimation.bootstrap.map(|bootstrap| resampling::intervals(&evidence, &built, &gaps, &bootstrap));
    let findings = Findings { evidence, built: &built, pathways, gaps, resampled: resampled.transpose()? };
    let results = findings.into_results(names, plan)?;
    let results = findings::with_warnings(results, &data, &evidence, &built, &decomposer, &counterfactuals);

    let rules = built.each()?.map(|policy| policy.assignment.policy);
    let policy = SavedPolicy::new(data.schema, counterfactuals.scorer, rules, people, plan, &results);
    let decisions =
        Decisions::draw(data.origin.rows, data.origin.ids, &built.pool, built.allocation, plan.estimation.seed)?;
    Ok(Study { results, decisions, policy })
}
