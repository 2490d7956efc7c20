//! The three uses of a whole table: a study, the gap in one column, and benefits estimated elsewhere.

use benefair_cohort::{Cohort, Error as CohortError, People, Sampling};

use super::claims::Claims;
use super::selection::{Selected, Selection};
use super::split::{ARMS, RESULTS, Split, usual_sides};
use crate::error::{Result, listed, quoted};
use crate::place::Places;
use crate::values::{Column, Verdict, number};
use crate::{Benefits, Decision, Error, ErrorKind, Origin, Outcome, Reason, Roles, Schema, Table};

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

/// The data for allocating by benefits estimated elsewhere.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct BenefitData {
    /// The people in the rows used.
    pub people: People,
    /// Their weights and clusters.
    pub sampling: Sampling,
    /// Each person's benefit.
    pub benefit: Vec<f64>,
    /// Each person's counterfactual benefit, if a column was given.
    pub counterfactual_benefit: Option<Vec<f64>>,
    /// Whether each person was treated, if a column was given.
    pub decisions: Option<Vec<bool>>,
    /// The benefit columns as the table spells them.
    pub benefits: Benefits,
    /// The decision column with both its lists.
    pub decision: Option<Decision>,
    /// Where the rows came from.
    pub origin: Origin,
}

impl Table {
    /// Reads a cohort. Rows that lack a group, decision, outcome, weight or cluster are left out and counted.
    pub fn study(&self, roles: &Roles, decision: &Decision, outcome: &Outcome) -> Result<StudyData> {
        self.in_file(|| {
            let mut claims = Claims::new(self);
            let decision_column = claims.claim(&decision.column, "--decision")?;
            let outcome_column = claims.claim(&outcome.column, "--outcome")?;
            let (mut selection, groups) = Selection::read(claims, roles)?;
            let (arms, decision) = read_arms(&mut selection, decision_column, decision)?;
            let (measure, outcome) = Measure::read(&mut selection, outcome_column, outcome, true)?;
            let Selected { people, sampling, schema, origin, places } = selection.finish(groups)?;

            let outcomes = measure.values(&outcome, &origin.rows, &places)?;
            let cohort = Cohort::new(people, arms.select(&origin.rows).collect(), outcomes, sampling)
                .map_err(|error| reword(error, &origin, &decision, &outcome))?;
            Ok(StudyData { cohort, decision, outcome, schema, origin })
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

    /// Reads people, their benefits and perhaps the current decisions. One person in each group is enough.
    pub fn benefits(&self, roles: &Roles, benefits: &Benefits, decision: Option<&Decision>) -> Result<BenefitData> {
        self.in_file(|| {
            let mut claims = Claims::new(self);
            let benefits = Benefits {
                column: claims.claim(&benefits.column, "--benefit")?,
                counterfactual: claims.optional(benefits.counterfactual.as_deref(), "--counterfactual-benefit")?,
            };
            let decision_column = claims.optional(decision.map(|decision| decision.column.as_str()), "--decision")?;
            let (mut selection, groups) = Selection::read(claims, roles)?;
            let arms = decision_column.zip(decision).map(|(column, given)| read_arms(&mut selection, column, given));
            let (arms, decision) = arms.transpose()?.unzip();
            let benefit = selection.require_amounts(&benefits.column, Reason::MissingBenefit)?;
            let counterfactual = (benefits.counterfactual.as_deref())
                .map(|column| selection.require_amounts(column, Reason::MissingCounterfactualBenefit))
                .transpose()?;
            let Selected { people, sampling, origin, places, .. } = selection.finish(groups)?;

            let numbers = |column: Column| column.numbers(&origin.rows, &places, "");
            let (benefit, counterfactual_benefit) = (numbers(benefit)?, counterfactual.map(numbers).transpose()?);
            let decisions = arms.map(|arms| arms.select(&origin.rows).collect());
            Ok(BenefitData { people, sampling, benefit, counterfactual_benefit, decisions, benefits, decision, origin })
        })
    }
}

fn read_arms(selection: &mut Selection, column: String, given: &Decision) -> Result<(Split, Decision)> {
    let labels = selection.take(&column)?.levels(selection.all_rows())?;
    let arms = Split::new(&column, labels, [&given.untreated, &given.treated], &ARMS)?;
    selection.keep_wanted(&column, &arms, &ARMS);
    let decision = Decision { column, treated: arms.values(Some(true)), untreated: arms.values(Some(false)) };
    Ok((arms, decision))
}

/// An outcome or target column.
enum Measure {
    Numbers(Column),
    Sides(Split),
}

impl Measure {
    /// With `two_are_codes`, two numbers such as 1 and 2 need a list, since either might be the good one.
    fn read(
        selection: &mut Selection,
        name: String,
        given: &Outcome,
        two_are_codes: bool,
    ) -> Result<(Measure, Outcome)> {
        let has_list = !given.good.is_empty() || !given.bad.is_empty();
        if has_list && given.lower_is_better {
            let problem = "cannot go with `good` or `bad`, which already say what is better; leave it out";
            return Err(ErrorKind::setting("--lower-is-better", problem));
        }
        let mut column = selection.take(&name)?;
        if !has_list && !selection.is_categorical(&name) {
            selection.remove_wild_codes(&mut column);
        }
        let rows = selection.all_rows();
        let labels =
            if has_list || selection.is_categorical(&name) || column.verdict(rows.clone()) == Verdict::Categories {
                Some(column.levels(rows)?)
            } else {
                column
                    .labels(rows, 2)
                    .filter(|labels| usual_sides(labels).is_some() || two_are_codes && labels.names.len() == 2)
            };
        let Some(labels) = labels else {
            selection.keep_present(&column, Reason::MissingOutcome);
            return Ok((Measure::Numbers(column), Outcome { column: name, ..given.clone() }));
        };
        let mut split = Split::new(&name, labels, [&given.bad, &given.good], &RESULTS)?;
        if given.lower_is_better {
            split.swap_sides();
        }
        selection.keep_listed(&name, &split, &RESULTS);
        let (good, bad) = (split.values(Some(true)), split.values(Some(false)));
        Ok((Measure::Sides(split), Outcome { column: name, good, bad, lower_is_better: false }))
    }

    fn values(self, outcome: &Outcome, rows: &[usize], places: &Places) -> Result<Vec<f64>> {
        match self {
            Measure::Sides(split) => Ok(split.select(rows).map(f64::from).collect()),
            Measure::Numbers(column) => {
                let numbers =
                    column.numbers(rows, places, "; if the column holds categories, give `good` and `bad`")?;
                Ok(if outcome.lower_is_better {
                    numbers.into_iter().map(|value| 0.0 - value).collect()
                } else {
                    numbers
                })
            }
        }
    }
}

/// A cohort's complaint, in the user's own column names and values.
fn reword(error: CohortError, origin: &Origin, decision: &Decision, outcome: &Outcome) -> Error {
    let Origin { roles, tally, .. } = origin;
    let left_out = tally.aside();
    match error {
        CohortError::TooFewRows { found, needed } => {
            let weightless = if found < tally.rows_used { " with a positive weight" } else { "" };
            ErrorKind::TooFewRows { found, read: tally.rows_read, needed, left_out: format!("{weightless}{left_out}") }
                .into()
        }
        CohortError::SmallArm { group, treated, count, needed } => {
            let (arm, values) =
                if treated { ("treated", &decision.treated) } else { ("untreated", &decision.untreated) };
            let values = if values.is_empty() { String::new() } else { format!(" ({})", listed(values)) };
            let (protected, members) = (quoted(&roles.protected), listed([&roles.x0, &roles.x1][group.index()]));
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
