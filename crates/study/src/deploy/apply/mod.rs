//! Deciding for new people with a saved policy.

mod afresh;
mod alone;
mod cautions;
mod distributed;
mod kept;
mod tally;

use benefair_cohort::report_progress;
use benefair_policy::Rule;
use benefair_table::{Batch, Table};

pub(crate) use self::cautions::unseen_levels;
pub use self::distributed::{Answer, Apart};
use self::tally::Tally;
use crate::deploy::drift::Drift;
use crate::results::decisions::check_id;
use crate::results::{ApplyResults, Named, format_for};
use crate::{Decisions, Error, SavedPolicy, Settings, warnings};

impl SavedPolicy {
    /// Decides for every row of `table`, handing the decisions to `take` in batches, in order.
    ///
    /// By default each person is decided alone, by the saved thresholds, in memory that does not grow with
    /// the table. With a budget, places or money in the settings, the new people are ranked afresh.
    pub fn apply(
        &self,
        table: &Table,
        settings: &Settings,
        take: impl FnMut(&Decisions) -> Result<(), Error>,
    ) -> Result<ApplyResults, Error> {
        self.decide(table, settings, |_| {}, take).map(|(results, _)| results)
    }

    /// The same, showing each batch of people to `observe`. It also returns the rules that were in force.
    pub(crate) fn decide(
        &self,
        table: &Table,
        settings: &Settings,
        mut observe: impl FnMut(&Batch),
        mut take: impl FnMut(&Decisions) -> Result<(), Error>,
    ) -> Result<(ApplyResults, Named<Rule>), Error> {
        let saved = &self.0;
        let plan = saved.plan(settings)?;
        let id = plan.id.as_deref().or(saved.id.as_deref().filter(|id| table.has_column(id)));
        check_id(id)?;
        let seed = plan.seed.unwrap_or(saved.seed);

        let mut batches = table.batches(&saved.schema, id, plan.weights.as_deref())?;
        let (mut drift, mut tally, mut people_read) = (Drift::new(&saved.profiles), Tally::new(saved.names()), 0);
        let observed = batches.by_ref().map(|batch| {
            let batch = batch?;
            observe(&batch);
            drift.observe(&batch.as_written);
            people_read += batch.rows.len() as u64;
            report_progress("Deciding", people_read, None);
            Ok(batch)
        });
        let (rules, mut warnings) = match &plan.ranking {
            Some(rationing) => afresh::rank(saved, observed, rationing, seed, &mut tally, &mut take)?,
            None => {
                for batch in observed {
                    take(&alone::decide(saved, batch?, seed, &mut tally)?)?;
                }
                (saved.rules.clone(), cautions::of_deciding_alone(saved, id))
            }
        };
        if batches.tally().rows_used == 0 {
            return Err(Error::NobodyToDecide);
        }
        warnings.extend(cautions::of_new_people(saved, &batches, &drift, &plan.keep_wild));
        warnings::sort(&mut warnings);
        let format =
            format_for(&warnings, None).max(if saved.is_yes_or_no_in_two_groups() && rules.len() == 3 { 1 } else { 2 });
        Ok((
            tally.into_results(format, batches.tally(), saved.group_names.clone(), plan.ranking.is_some(), warnings),
            rules,
        ))
    }
}
