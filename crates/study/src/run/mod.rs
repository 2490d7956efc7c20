//! The whole study. `perform` lists its steps, each a function from the earlier steps' values to its own.

mod advice;
pub(crate) mod allocate;
mod audit;
mod built;
mod calibration;
pub(crate) mod comparisons;
mod counterfactuals;
pub(crate) mod decompose;
mod demo;
mod distributions;
mod drivers;
mod evidence;
mod findings;
mod follow_up;
mod gaps;
mod ingredients;
mod labels;
mod options;
mod own;
mod pathways;
mod policies;
mod recommendation;
mod resampling;
mod rule;
mod shares;
mod step;
mod worksheets;

use benefair_table::polars::frame::DataFrame;
use benefair_table::{StudyData, Table};

use self::advice::Advice;
use self::built::Built;
use self::counterfactuals::Counterfactuals;
use self::evidence::Evidence;
use self::findings::Findings;
use self::ingredients::Known;
use self::own::Own;
pub use self::step::Step;
use self::worksheets::Describer;
use crate::deploy::scorer;
use crate::plan::StudyPlan;
use crate::recipes::{self, Ingredients};
use crate::results::columns::check_id;
use crate::results::decisions;
use crate::results::{ByGroup, CohortSummary, Names, Results};
use crate::run::shares::Shares;
use crate::warnings::{self, Fit};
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
        let mut plan = StudyPlan::new(settings, table)?;
        Step::Reading.start(&mut progress);
        let data = plan.read(table)?;
        check_id(plan.roles.id.as_deref())?;
        let mut summary = CohortSummary::new(&data.origin, data.cohort.people(), data.cohort.sampling());
        if let Some(names) = names {
            (summary.groups.x0.name, summary.groups.x1.name) = (names.x0, names.x1);
        }
        labels::add(&mut summary, &plan.record(), data.cohort.people())?;
        perform(&data, &summary, &plan, &mut progress)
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
    data: &StudyData,
    summary: &CohortSummary,
    plan: &StudyPlan,
    progress: &mut dyn FnMut(Step),
) -> Result<Study, Error> {
    let (cohort, current) = (&data.cohort, data.cohort.received().as_chances());
    let names = Names { groups: summary.group_names(), options: plan.option_names() };
    let terms = plan.rationing.terms(&names.options, Some(&current), data.costs.as_ref(), cohort.sampling())?;

    Step::Benefit.start(progress);
    let benefits = plan.estimator.estimate(cohort).map_err(|error| plan.reword(error))?;
    let scores = Vec::from_iter(benefits.each_option().iter().map(|option| option.scores));
    let events = benefits.events(cohort);
    let evidence = Evidence::new(data, &benefits, &scores, &current, events.as_ref())?;

    Step::Counterfactuals.start(progress);
    let own = Own::new(&evidence, &terms, summary, plan)?;
    let (counterfactuals, others) = Counterfactuals::new(cohort, &benefits, &own.scorer, plan)?;
    let mut plain = plan.rationing.added.clone();
    plain.retain(|name| recipes::find(name).is_some_and(|offered| offered.needs_no_ingredients()));
    let mut built = Built::new(&evidence, &counterfactuals.chosen, &terms, &Ingredients::default().three_and(&plain))?
        .with_own(&own)?;
    let intervals = scorer::intervals(&benefits.model().encoded(cohort.people())?, &built.menu)?;
    let known = Known::new(&evidence, &built.menu, intervals.as_ref(), plan.own.is_limited());

    Step::Judging.start(progress);
    let mut balance = benefits.balance(cohort)?;
    balance[0].column.clone_from(&plan.roles.protected);
    let fit = Fit { cohort, benefits: &benefits, balance: &balance, settings: &plan.record() };
    let warnings = warnings::of_data(data, fit, summary, &names.options)?;
    let advice = Advice::new(&evidence, &mut built, &known, &warnings, plan)?;

    let shares = Shares::new(&built.menu, cohort.people().groups(), &names)?;
    let pathways = pathways::side_by_side(&evidence, &shares, &built, others)?;
    let (gaps, distributions) = gaps::algorithm_2(&evidence, &built, &shares, &counterfactuals, plan)?;
    let resampled =
        plan.estimation.bootstrap.map(|bootstrap| resampling::intervals(&evidence, &built, &gaps, &bootstrap));
    let (resampled, mediator_rows) = (resampled.transpose()?, counterfactuals.mediator_rows);
    let findings = Findings {
        data,
        evidence,
        balance,
        warnings,
        advice,
        built: &built,
        shares: &shares,
        known: &known,
        describer: Describer {
            learner: &own.learner,
            scorer: &own.scorer,
            plan: &plan.own,
            people: cohort.people(),
            menu: &built.menu,
            names: &names,
        },
        pathways,
        gaps,
        distributions,
        resampled,
        mediator_rows,
    };
    let results = findings.results(summary, plan)?;

    let decided = decisions::draw(&built.menu, &built.allotments, plan.estimation.seed);
    let decisions =
        Decisions::new(data.origin.rows.clone(), data.origin.ids.clone(), &built.menu, &names.options, decided)
            .with_intervals(intervals);
    let policy = SavedPolicy::new(data, counterfactuals.scorer, (&built.allotments, known.from_all), plan, &results)?;
    Ok(Study { results, decisions, policy })
}
