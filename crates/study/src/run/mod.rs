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
mod doubts;
mod drivers;
mod evaluate;
mod evidence;
mod findings;
mod follow_up;
mod gaps;
mod hidden;
mod ingredients;
mod labels;
mod limits;
mod means;
mod offer;
mod options;
mod outcomes;
mod own;
mod pathways;
mod policies;
mod pooled;
mod provenance;
mod recommendation;
mod resampling;
mod rule;
pub(crate) mod scores;
mod shares;
mod step;
mod take_up;
mod worksheets;

use benefair_policy::{Menu, Terms};
use benefair_table::polars::frame::DataFrame;
use benefair_table::{OwnedColumn, StudyData, Table};

use self::advice::Advice;
use self::built::Built;
use self::counterfactuals::Counterfactuals;

use self::findings::Findings;
use self::ingredients::Known;
use self::outcomes::Estimates;
use self::own::Own;
pub use self::step::Step;
use self::worksheets::Describer;
use crate::deploy::scorer;
use crate::plan::{Sharers, StudyPlan, check_costs};
use crate::recipes::{self, Ingredients};
use crate::results::columns::check_id;
use crate::results::decisions;
use crate::results::wording::Wording;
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
    /// With the setting `scores`, the columns of `scores.parquet`. Otherwise it is empty.
    pub scores: Vec<OwnedColumn>,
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
        let mut summary = CohortSummary::new(&data.origin, data.cohort.people(), &data.everyone);
        if let Some(names) = names {
            (summary.groups.x0.name, summary.groups.x1.name) = (names.x0, names.x1);
        }
        labels::add(&mut summary, &plan.record(), data.cohort.people())?;
        let (sites, current) = (data.circumstances.sites.names.clone(), data.cohort.received().as_chances());
        let names = Names { groups: summary.group_names(), options: plan.option_names(), sites };
        check_costs(data.costs.as_ref(), names.options.len())?;
        // The limits are checked before any work, on a menu in which nobody benefits.
        let nothing = vec![0.0; data.everyone.rows()];
        let menu = Menu::new(data.cohort.people().membership(), vec![&nothing; names.options.len()], &data.everyone)?;
        let menu = &menu.with_costs(data.costs.as_ref())?.with_limits(data.circumstances.limits())?;
        let sharers =
            Sharers { names: &names, menu, current: Some(&current), places_by: plan.roles.limits.places_by.as_deref() };
        perform(&data, (&summary, &sharers), &plan, &mut progress).map_err(|error| sharers.reword(error))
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
    (summary, sharers): (&CohortSummary, &Sharers),
    plan: &StudyPlan,
    progress: &mut dyn FnMut(Step),
) -> Result<Study, Error> {
    let (cohort, names, current) = (&data.cohort, sharers.names, sharers.current.unwrap_or_default());
    // A budget of use can be checked only once the use is known.
    if !plan.charges_use {
        plan.rationing.terms(sharers)?;
    }

    Step::Benefit.start(progress);
    let estimates = Estimates::new(data, plan)?;
    let outcomes = estimates.outcomes(data, current)?;
    let (evidence, ranked) = (outcomes.main, outcomes.ranked());

    let sharers = &Sharers { menu: &sharers.menu.clone().with_costs(ranked.costs)?, ..*sharers };
    let (terms, mut warnings) = plan.rationing.terms(sharers)?;

    Step::Counterfactuals.start(progress);
    let for_the_free = Terms { supply: terms.supply.left_to_choose(sharers.menu), ..terms.clone() };
    let own = Own::new(&outcomes, &for_the_free, summary, plan)?;
    let (counterfactuals, others) = Counterfactuals::new(cohort, &outcomes, &own.scorer, plan)?;
    let mut plain = plan.rationing.added.clone();
    plain.retain(|name| recipes::find(name).is_some_and(|offered| offered.needs_no_ingredients()));
    let mut built =
        Built::new(&ranked, (&counterfactuals.chosen, &own), &terms, &Ingredients::default().three_and(&plain))?;
    let intervals = scorer::intervals(&ranked.benefits.model().encoded(cohort.people())?, &built.menu)?;
    let known = Known::new(&ranked, &built.menu, intervals.as_ref(), plan);

    Step::Judging.start(progress);
    let mut balance = evidence.benefits.balance(cohort)?;
    balance[0].column.clone_from(&plan.roles.protected);
    let fit = Fit { cohort, benefits: evidence.benefits, balance: &balance, settings: &plan.record() };
    warnings.extend(warnings::of_data(data, fit, &Wording::of_groups(summary, &plan.roles.protected), &names.options)?);
    let weighed = outcomes.sought(built.unseen[0].limits().priorities);
    let sought = weighed.as_ref().map_or(Ok(ranked), |own| own.evidence(data, current))?;
    let advice = Advice::new((&sought, &outcomes), &mut built, &known, &warnings, plan)?;
    let shares = Shares::new(&built.menu, cohort.people().groups(), names)?;
    let pathways = pathways::side_by_side(&outcomes, &shares, (&built, &own), others)?;
    let (gaps, distributions) =
        gaps::algorithm_2((&outcomes, data.costs.as_ref()), &built, &shares, &counterfactuals, plan)?;
    let resampled =
        plan.estimation.bootstrap.map(|bootstrap| resampling::intervals(&evidence, &built, &gaps, &bootstrap));
    let (resampled, mediator_rows) = (resampled.transpose()?, counterfactuals.mediator_rows);
    let decided = decisions::draw(&built.menu, &built.allotments, plan.estimation.seed)?;
    let presented = advice.policy.as_deref().unwrap_or("bf");
    warnings.extend(warnings::of_draw(
        &built.menu,
        (presented, &decided),
        plan.roles.cluster.as_deref().zip(Some(cohort.received())),
    ));
    let findings = Findings {
        data,
        outcomes: &outcomes,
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
            names,
            limits: &plan.roles.limits,
        },
        pathways,
        gaps,
        distributions,
        resampled,
        mediator_rows,
    };
    let mut results = findings.results(summary, plan)?;
    results.provenance = Some(provenance::of(data, &results)?);
    let scores = if results.settings.scores { scores::table(data, evidence.benefits, names) } else { Vec::new() };

    let decisions =
        Decisions::new(data.origin.rows.clone(), data.origin.ids.clone(), &built.menu, &names.options, decided)
            .with_intervals(intervals);
    let policy = SavedPolicy::new(data, counterfactuals.scorer, (&built.allotments, known.from_all), plan, &results)?;
    Ok(Study { results, decisions, policy, scores })
}
