//! Deciding for new people with a saved policy.

mod alone;
mod cautions;
mod distributed;
pub(crate) mod kept;
mod tally;
mod together;

use benefair_cohort::report_progress;

use benefair_table::{Batch, Table};

pub(crate) use self::cautions::{of_new_people, unseen_levels};
pub use self::distributed::{Answer, Apart};
use self::tally::Tally;
pub(crate) use self::together::InForce;
use crate::deploy::drift::Drift;
use crate::deploy::saved::Contents;
use crate::plan::ApplyPlan;
use crate::results::columns::check_id;
use crate::results::{ApplyResults, FORMAT, format_for, format_of_policies};
use crate::{Decisions, Error, SavedPolicy, Settings, warnings};

impl SavedPolicy {
    /// Decides for every row of `table`, handing the decisions to `take` in batches, in order.
    ///
    /// By default each person is decided alone, by the saved thresholds, in memory that does not grow with
    /// the table, unless units are treated whole. With a budget, places or money in the settings, the new people are ranked
    /// afresh.
    pub fn apply(
        &self,
        table: &Table,
        settings: &Settings,
        mut take: impl FnMut(&Decisions) -> Result<(), Error>,
    ) -> Result<ApplyResults, Error> {
        let (saved, mut plan) = self.0.plan(settings)?;
        if let Some(narrow) = saved.narrowed(&mut plan, |name| table.has_column(name)) {
            let (mut results, _) =
                narrow.decide(table, &plan, |_| {}, |decisions| take(&decisions.without_benefits()))?;
            results.warnings.extend(cautions::of_narrowing(&saved, &narrow, table));
            return Ok(results);
        }
        Ok(saved.decide(table, &plan, |_| {}, take)?.0)
    }
}

impl Contents {
    /// The batch with what each option really costs for its people.
    pub(crate) fn priced(&self, mut batch: Batch) -> Result<Batch, Error> {
        batch.costs = self.scorer.costs(&batch.people, batch.costs.take())?;
        Ok(batch)
    }

    /// Applies the policies, showing each batch of people to `observe`. It also returns the rules that were in force.
    pub(crate) fn decide(
        &self,
        table: &Table,
        plan: &ApplyPlan,
        mut observe: impl FnMut(&Batch),
        mut take: impl FnMut(&Decisions) -> Result<(), Error>,
    ) -> Result<(ApplyResults, InForce), Error> {
        let saved = self;
        saved.check_columns(table)?;
        let id = plan.id.as_deref().or(saved.id.as_deref().filter(|id| table.has_column(id)));
        check_id(id)?;
        let seed = plan.seed.unwrap_or(saved.seed);

        let mut batches = table.batches(&saved.schema, id, plan.weights.as_deref())?;
        let (mut drift, mut tally, mut people_read) = (Drift::new(&saved.profiles), Tally::new(saved.names()), 0);
        let observed = batches.by_ref().map(|batch| {
            let batch = saved.priced(batch?)?;
            observe(&batch);
            drift.observe(&batch.as_written);
            people_read += batch.rows.len() as u64;
            report_progress("Deciding", people_read, None);
            Ok(batch)
        });
        let (in_force, mut warnings) = if plan.ranking.is_some() || plan.limits.unit.is_some() {
            together::decide((saved, plan), observed, seed, &mut tally, &mut take)?
        } else {
            let rules = saved.rules_for(plan);
            for batch in observed {
                take(&alone::decide(saved, &rules, batch?, seed, &mut tally)?)?;
            }
            (InForce { rules, sites: saved.sites.clone() }, cautions::of_deciding_alone(saved, id, tally.drew_lots))
        };
        let rules = &in_force.rules;
        if batches.tally().rows_used == 0 {
            return Err(Error::NobodyToDecide);
        }
        warnings.extend(cautions::of_new_people(saved, &batches, &drift, &plan.keep_wild));
        warnings.extend(cautions::of_plan(saved, plan));
        warnings::sort(&mut warnings);
        // An earlier release looks for each of the paper's three.
        let lacks_one = !["bf", "cf", "ut"].iter().all(|name| rules.contains_key(*name));
        let least = if lacks_one || !in_force.sites.is_empty() {
            FORMAT
        } else {
            2 - u64::from(saved.is_yes_or_no_in_two_groups())
        };
        let format = format_for(&warnings, None).max(format_of_policies(rules.keys().map(String::as_str))).max(least);
        Ok((
            tally.into_results(format, batches.tally(), saved.group_names.clone(), plan.ranking.is_some(), warnings),
            in_force,
        ))
    }
}
