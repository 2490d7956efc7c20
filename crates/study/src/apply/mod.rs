//! Deciding for new people with a saved policy.

mod afresh;
mod tally;

use benefair_cohort::{Received, Sampling, Seed, report_progress};
use benefair_policy::{Menu, Rule, draw_option_alone};
use benefair_table::{Batch, Batches, Table};

use self::tally::Tally;
use crate::decisions::check_id;
use crate::drift::Drift;
use crate::plan::ApplyPlan;
use crate::results::{ApplyResults, Warning, WarningCode, format_for};
use crate::saved::Contents;
use crate::words::{count, percent};
use crate::{Decided, Decisions, Error, SavedPolicy, Settings, warnings};

impl SavedPolicy {
    /// Decides for every row of `table`, handing the decisions to `take` in batches, in order.
    ///
    /// By default each person is decided alone, by the saved thresholds, in memory that does not grow with
    /// the table. With a budget, places or money in the settings, the new people are ranked afresh.
    pub fn apply(
        &self,
        table: &Table,
        settings: &Settings,
        mut take: impl FnMut(&Decisions) -> Result<(), Error>,
    ) -> Result<ApplyResults, Error> {
        let saved = &self.0;
        let plan = ApplyPlan::new(settings, !saved.schema.costs().is_empty(), saved.mm.is_some())?;
        let id = plan.id.as_deref().or(saved.id.as_deref().filter(|id| table.has_column(id)));
        check_id(id)?;
        let seed = plan.seed.unwrap_or(saved.seed);

        let mut batches = table.batches(&saved.schema, id, plan.weights.as_deref())?;
        let (mut drift, mut tally, mut people_read) = (Drift::new(&saved.profiles), Tally::new(saved.names()), 0);
        let observed = batches.by_ref().map(|batch| {
            let batch = batch?;
            drift.observe(&batch.as_written);
            people_read += batch.rows.len() as u64;
            report_progress("Deciding", people_read, None);
            Ok(batch)
        });
        let mut warnings = match &plan.ranking {
            Some(sharing) => afresh::rank(saved, observed, sharing, seed, &mut tally, &mut take)?,
            None => {
                for batch in observed {
                    take(&decide_alone(saved, batch?, seed, &mut tally)?)?;
                }
                cautions(saved, id)
            }
        };
        if batches.tally().rows_used == 0 {
            return Err(Error::NobodyToDecide);
        }
        warnings.extend(of_new_people(saved, &batches, &drift, &plan));
        warnings::sort(&mut warnings);
        let format =
            format_for(&warnings, None).max(if saved.is_yes_or_no_in_two_groups() && !tally.has_mm() { 1 } else { 2 });
        Ok(tally.into_results(format, batches.tally(), saved.group_names.clone(), plan.ranking.is_some(), warnings))
    }
}

fn decide_alone(saved: &Contents, batch: Batch, seed: Seed, tally: &mut Tally) -> Result<Decisions, Error> {
    let Batch { people, rows, ids, costs, .. } = batch;
    let scored = saved.scorer.score(&people)?;
    let menu: Menu = scored.menu(&people, &Sampling::uniform(rows.len()), costs.as_ref())?;
    let decide = |rule: &&Rule| {
        let (chances, mut own) = (rule.chances(&menu)?, Vec::new());
        let draw = |at: usize| {
            own.clear();
            own.extend(chances.iter().map(|chances| chances[at]));
            draw_option_alone(&own, seed, || {
                ids.as_ref().map_or_else(|| rows[at].to_string(), |ids| ids.key(at).into())
            })
        };
        let drawn = Received::new((0..rows.len()).map(draw), menu.options());
        Ok::<_, Error>(Decided::new(chances, &drawn))
    };
    let decided = saved.rules().map(decide).transpose()?;
    tally.add(&menu, &decided);
    Ok(Decisions::new(rows, ids, &menu, &saved.options, decided))
}

fn cautions(saved: &Contents, id: Option<&str>) -> Vec<Warning> {
    let (budget, remedy) = match (saved.schema.costs().is_empty(), saved.bf.prices()) {
        (false, _) => ("the study's spending per person".to_owned(), "`spend` or `spend-per-person`"),
        (true, Some(_)) => ("each option's share of the people".to_owned(), "`places` for each option"),
        (true, None) => (format!("the budget of {}", percent(saved.budget)), "`budget` or `places`"),
    };
    let message = format!(
        "Each person was decided alone, by the saved thresholds, so {budget} is met only on average. \
         For a firm limit, give {remedy}."
    );
    let absent = saved.id.as_ref().filter(|_| id.is_none()).map(|id| {
        let message =
            format!("There is no column {id:?}, so lots are keyed on row numbers. Name an id column with `id`.");
        Warning::new(WarningCode::NoId, message)
    });
    [Warning::new(WarningCode::BudgetOnAverage, message)].into_iter().chain(absent).collect()
}

/// What was found in reading the people, and the study's own doubts.
fn of_new_people(saved: &Contents, batches: &Batches, drift: &Drift, plan: &ApplyPlan) -> Vec<Warning> {
    let covariates = saved.schema.confounders().chain(saved.schema.mediators()).map(|(name, _)| name);
    let names = Vec::from_iter([saved.schema.protected()].into_iter().chain(covariates));
    let mut warnings = Vec::from_iter(drift.warning(&names));
    if !saved.schema.has_fences() {
        warnings.extend(drift.wild_values(&names, &plan.keep_wild));
    }
    warnings.extend(warnings::of_reading(batches.tally(), batches.notes(), batches.wild_values()));
    warnings
        .extend(saved.warnings.iter().map(|old| Warning::new(old.code, format!("From the study: {}", old.message))));
    for unseen in batches.unseen_levels() {
        let (rows, column, example) = (count(unseen.rows), &unseen.column, &unseen.example);
        let message = format!(
            "Column {column:?} has levels that the study never saw, such as {example:?}. They count as missing (rows affected: {rows})."
        );
        warnings.push(Warning::new(WarningCode::UnseenLevels, message));
    }
    warnings
}
