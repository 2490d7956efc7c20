//! Two uses of a whole table: a study, and the gap in one column.

use benefair_cohort::{Cohort, Costs, Error as CohortError, People, Sampling};

use super::arms::{Arms, Decided};
use super::claims::Claims;
use super::measure::Measure;
use super::propensity::check_propensities;
use super::selection::{Selected, Selection};
use super::times::{MissingTimes, Observation, Times};
use super::{OtherOutcome, limits, others};
use crate::error::{Result, counted, listed, quoted};
use crate::values::number;
use crate::{Circumstances, Decision, Error, ErrorKind, Origin, Outcome, Roles, Schema, Table};

/// The fewest people who must have got each of several options.
const FEWEST_WITH_AN_OPTION: usize = 10;

/// The data for a study.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct StudyData {
    /// The rows used. A higher outcome is better.
    pub cohort: Cohort,
    /// The decision column with both its lists.
    pub decision: Decision,
    /// The outcome column, with its lists unless it is numeric.
    pub outcome: Outcome,
    /// How to read new people in the same way.
    pub schema: Schema,
    #[doc(hidden)]
    pub costs: Option<Costs>,
    /// The mean dose of each band, from the lowest.
    #[doc(hidden)]
    pub doses: Option<Vec<f64>>,
    /// Any known chances: that of treatment, or each option's.
    #[doc(hidden)]
    pub propensities: Vec<Vec<f64>>,
    #[doc(hidden)]
    pub missing_times: MissingTimes,
    #[doc(hidden)]
    pub observation: Observation,
    #[doc(hidden)]
    pub circumstances: Circumstances,
    /// Who has no weight in the cohort, since the past decided for them by the rule. Empty if there is nobody such.
    #[doc(hidden)]
    pub left_out: Vec<bool>,
    /// The sampling in which they too have their weights.
    #[doc(hidden)]
    pub everyone: Sampling,
    #[doc(hidden)]
    pub others: Vec<OtherOutcome>,
    #[doc(hidden)]
    pub take_up: Option<OtherOutcome>,
    /// Where the rows came from.
    pub origin: Origin,
}

/// The data for explaining the gap in one column.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TargetData {
    /// The people in the rows used.
    pub people: People,
    /// Their weights and clusters.
    pub sampling: Sampling,
    /// Each person's target.
    pub values: Vec<f64>,
    /// The target column, with its lists unless it is numeric.
    pub target: Outcome,
    /// Where the rows came from.
    pub origin: Origin,
}

/// The columns of a study's outcome.
enum Observed {
    Once(Box<Measure>),
    OverTime(Box<Times>),
}

impl Observed {
    fn read(selection: &mut Selection, outcome: Outcome, observation: &Observation) -> Result<(Observed, Outcome)> {
        let Observation { keeps_missing, timing } = observation.clone();
        if let Some(timing) = timing {
            return Ok((
                Observed::OverTime(Box::new(Times::read(selection, timing, &outcome, keeps_missing)?)),
                outcome,
            ));
        }
        let read = if keeps_missing { Measure::read_keeping_missing } else { Measure::read };
        let (measure, outcome) = read(selection, outcome.column.clone(), &outcome, true)?;
        Ok((Observed::Once(Box::new(measure)), outcome))
    }
}

impl Table {
    /// Reads a cohort. Rows that lack a group, decision, outcome, weight or cluster are left out and counted.
    pub fn study(&self, roles: &Roles, decision: &Decision, outcome: &Outcome) -> Result<StudyData> {
        self.study_as(roles, decision, outcome, &Observation::default())
    }

    /// The same for an outcome that may be missing or cut short.
    #[doc(hidden)]
    pub fn study_as(
        &self,
        roles: &Roles,
        decision: &Decision,
        outcome: &Outcome,
        observation: &Observation,
    ) -> Result<StudyData> {
        self.in_file(|| {
            let mut claims = Claims::new(self);
            let decision_column = claims.claim(&decision.column, "--decision")?;
            let mut observation = observation.clone();
            let flag = if observation.timing.is_some() { "--event" } else { "--outcome" };
            let outcome = Outcome { column: claims.claim(&outcome.column, flag)?, ..outcome.clone() };
            if let Some(timing) = &mut observation.timing {
                timing.column = claims.claim(&timing.column, "--time")?;
            }
            let (mut selection, groups) = Selection::read(claims, roles)?;
            let arms = Arms::read(&mut selection, &decision_column, decision)?;
            let (observed, outcome) = Observed::read(&mut selection, outcome, &observation)?;
            let mut take = |name: &String| others::take(&mut selection, &self.names()[self.find(name)?]);
            let also = roles.also.iter().map(&mut take).collect::<Result<Vec<_>>>()?;
            let take_up = roles.take_up.as_ref().map(take).transpose()?;
            let Selected {
                people,
                sampling,
                schema,
                origin,
                places,
                costs,
                propensities,
                without_chance,
                circumstances,
            } = selection.finish(groups)?;

            let Decided { received, decision, doses } =
                arms.select(decision_column, decision, &origin.rows, &places, &sampling)?;
            let missing_times =
                if let Observed::OverTime(times) = &observed { times.missing } else { MissingTimes::default() };
            let cohort = match observed {
                Observed::Once(measure) => {
                    Cohort::with_options(people, received, measure.values(&outcome, &origin.rows, &places)?, sampling)
                }
                Observed::OverTime(times) => {
                    let follow_up = times.follow_up(&outcome, &origin.rows, &places)?;
                    times.check_horizon(&follow_up, (&received, &decision.options), &sampling)?;
                    Cohort::followed(people, received, follow_up, sampling)
                }
            };
            let mut cohort = cohort.map_err(|error| reword(error, &origin, &decision, (&outcome, &observation)))?;
            let (everyone, left_out) = (
                cohort.sampling().clone(),
                limits::left_out(&circumstances.status, cohort.received(), &without_chance),
            );
            if !left_out.is_empty() {
                cohort = cohort.among(|row| !left_out[row]).map_err(|error| too_few_free(error, &origin.roles))?;
            }
            let others = also
                .into_iter()
                .map(|own| others::of_cohort(own, ("also", "leave it out of `also`"), &cohort, &origin.rows, &places))
                .collect::<Result<_>>()?;
            let take_up = take_up.map(|own| others::take_up(own, &cohort, &origin.rows, &places)).transpose()?;
            check_options(&cohort, &decision)?;
            check_propensities(&propensities, &cohort, |at| places.of(origin.rows[at]))?;
            Ok(StudyData {
                cohort,
                decision,
                outcome,
                schema,
                costs,
                doses,
                propensities,
                missing_times,
                observation,
                circumstances,
                left_out,
                everyone,
                others,
                take_up,
                origin,
            })
        })
    }

    /// Reads people and one target column. One person in each group is enough.
    pub fn target(&self, roles: &Roles, target: &Outcome) -> Result<TargetData> {
        self.in_file(|| {
            let mut claims = Claims::new(self);
            let column = claims.claim(&target.column, "--target")?;
            let (mut selection, groups) = Selection::read(claims, roles)?;
            let (measure, target) = Measure::read(&mut selection, column, target, false)?;
            let Selected { people, sampling, origin, places, .. } = selection.finish(groups)?;
            let values = measure.values(&target, &origin.rows, &places)?;
            Ok(TargetData { people, sampling, values, target, origin })
        })
    }
}

fn too_few_free(error: CohortError, roles: &Roles) -> Error {
    let column = roles.limits.eligible.as_ref().or(roles.limits.required.as_ref()).map_or("", String::as_str);
    let problem = format!(
        "leaves too few to learn from, since the past kept to the rule and only those who are neither ineligible nor required \
         can be compared ({error}); check `eligible` and `required`, or add cases"
    );
    ErrorKind::column(column, problem)
}

fn check_options(cohort: &Cohort, decision: &Decision) -> Result<()> {
    let (known, those) = (cohort.known_sampling(), if cohort.is_complete() { "used" } else { "with a known outcome" });
    for (option, name) in decision.options.iter().enumerate().filter(|_| decision.options.len() > 1) {
        let got = |&row: &usize| cohort.received().of(row) == Some(option) && known.weight(row) > 0.0;
        let found = (0..cohort.people().len()).filter(got).count();
        if found < FEWEST_WITH_AN_OPTION {
            let remedy =
                if decision.doses.is_empty() { "leave it out of `options`" } else { "remove a cut from `doses`" };
            let problem = format!(
                "has {} in {} of those {those}, and an option needs at least {FEWEST_WITH_AN_OPTION}; {remedy}, or add cases",
                quoted(name),
                counted(found, "row")
            );
            return Err(ErrorKind::column(&decision.column, problem));
        }
    }
    Ok(())
}

/// A cohort's complaint, in the user's own column names and values.
fn reword(
    error: CohortError,
    origin: &Origin,
    decision: &Decision,
    (outcome, observation): (&Outcome, &Observation),
) -> Error {
    let Origin { roles, tally, .. } = origin;
    let may_be_unknown = observation.keeps_missing || observation.timing.is_some();
    let left_out = format!("{}{}", if may_be_unknown { " with a known outcome" } else { "" }, tally.aside());
    match error {
        CohortError::EmptyGroup(group) => {
            let lists = origin.groups.split_at_checked(1).unwrap_or((&roles.x0, &roles.x1));
            let (protected, members) = (quoted(&roles.protected), listed([lists.0, lists.1][group.index()]));
            let problem =
                format!("gives no outcome for anyone whose {protected} is {members}; add cases of that group");
            ErrorKind::column(&outcome.column, problem)
        }
        CohortError::ConstantOutcome(_) if observation.timing.is_some() => {
            let problem = "gives everyone the same outcome at the horizon, so no benefit can be estimated; choose another `horizon`";
            ErrorKind::column(&outcome.column, problem)
        }
        CohortError::TooFewRows { found, needed } => {
            let weightless = if found < tally.rows_used && !may_be_unknown { " with a positive weight" } else { "" };
            ErrorKind::TooFewRows { found, read: tally.rows_read, needed, left_out: format!("{weightless}{left_out}") }
                .into()
        }
        CohortError::SmallArm { group, treated, count, needed } => {
            let (arm, values) =
                if treated { ("treated", &decision.treated) } else { ("untreated", &decision.untreated) };
            let values = if values.is_empty() { String::new() } else { format!(" ({})", listed(values)) };
            let lists = origin.groups.split_at_checked(1).unwrap_or((&roles.x0, &roles.x1));
            let (protected, members) = (quoted(&roles.protected), listed([lists.0, lists.1][group.index()]));
            let problem = format!(
                "has {count} {arm}{values} among those whose {protected} is {members}, and a study needs at least \
                 {needed}{left_out}; check `treated` and `untreated`, or add cases"
            );
            ErrorKind::column(&decision.column, problem)
        }
        CohortError::ConstantOutcome(value) => {
            let value = match (outcome.good.is_empty() && outcome.bad.is_empty(), value == 1.0) {
                (true, _) => number::spell(if outcome.lower_is_better { -value } else { value }),
                (false, true) => format!("good ({})", listed(&outcome.good)),
                (false, false) => format!("bad ({})", listed(&outcome.bad)),
            };
            let problem =
                format!("is {value} for everyone, so no benefit can be estimated; choose an outcome that varies");
            ErrorKind::column(&outcome.column, problem)
        }
        other => other.into(),
    }
}
