//! Deciding for new people with a saved policy.

use benefair_cohort::{Group, Sampling, Seed, report_progress};
use benefair_policy::{Counterfactual, Policy, Pool, draw_alone};
use benefair_table::{Batch, Table};

use crate::decisions::check_id;
use crate::drift::Drift;
use crate::plan::{ApplyPlan, Limit, Sharing};
use crate::results::{ApplyResults, ByGroup, Warning, WarningCode, format_for};
use crate::words::{count, percent};
use crate::{Decided, Decisions, Error, SavedPolicy, Settings, warnings};

/// Hands each batch's decisions, with its people's groups, to the caller.
type Emit<'a> = dyn FnMut(&Decisions, &[Group]) -> Result<(), Error> + 'a;

impl SavedPolicy {
    /// Decides for every row of `table`, handing the decisions to `take` in batches, in order.
    ///
    /// By default each person is decided alone, by the saved thresholds, in memory that does not grow with
    /// the table. With a `budget` or `places` in the settings, the new people are ranked afresh.
    pub fn apply(
        &self,
        table: &Table,
        settings: &Settings,
        mut take: impl FnMut(&Decisions) -> Result<(), Error>,
    ) -> Result<ApplyResults, Error> {
        let (saved, plan) = (&self.0, ApplyPlan::new(settings)?);
        let id = plan.id.as_deref().or(saved.id.as_deref().filter(|id| table.has_column(id)));
        check_id(id)?;
        let seed = plan.seed.unwrap_or(saved.seed);

        let mut batches = table.batches(&saved.schema, id, plan.weights.as_deref())?;
        let mut drift = Drift::new(&saved.profiles);
        let mut counts = [[0; 2]; 4];
        let mut emit = |decisions: &Decisions, groups: &[Group]| {
            groups.iter().for_each(|group| counts[0][group.index()] += 1);
            for (counts, decided) in
                counts[1..].iter_mut().zip([Some(&decisions.bf), decisions.cf.as_ref(), decisions.ut.as_ref()])
            {
                let treated = decided.iter().flat_map(|decided| &decided.treated);
                groups.iter().zip(treated).for_each(|(group, &treated)| counts[group.index()] += usize::from(treated));
            }
            take(decisions)
        };
        let mut people_read = 0;
        let mut observed = batches.by_ref().inspect(|batch| {
            if let Ok(batch) = batch {
                drift.observe(&batch.as_written);
                people_read += batch.rows.len() as u64;
                report_progress("Deciding", people_read, None);
            }
        });
        let mut warnings = match plan.ranking {
            Some(sharing) => self.rank_afresh(observed, sharing, seed, &mut emit)?,
            None => {
                observed.try_for_each(|batch| self.decide_alone(batch?, seed, &mut emit))?;
                self.cautions(id)
            }
        };
        let tally = batches.tally();
        if tally.rows_used == 0 {
            return Err(Error::NobodyToDecide);
        }

        let covariates = saved.schema.confounders().chain(saved.schema.mediators()).map(|(name, _)| name);
        let names = Vec::from_iter([saved.schema.protected()].into_iter().chain(covariates));
        warnings.extend(drift.warning(&names));
        if !saved.schema.has_fences() {
            warnings.extend(drift.wild_values(&names, &plan.keep_wild));
        }
        warnings.extend(warnings::of_reading(tally, batches.notes(), batches.wild_values()));
        warnings.extend(
            saved.warnings.iter().map(|old| Warning::new(old.code, format!("From the study: {}", old.message))),
        );
        for unseen in batches.unseen_levels() {
            let (rows, column, example) = (count(unseen.rows), &unseen.column, &unseen.example);
            let message = format!(
                "Column {column:?} has levels that the study never saw, such as {example:?}. They count as missing (rows affected: {rows})."
            );
            warnings.push(Warning::new(WarningCode::UnseenLevels, message));
        }
        warnings::sort(&mut warnings);
        let [people, bf, cf, ut] = counts.map(|[x0, x1]| ByGroup { x0, x1 });
        Ok(ApplyResults {
            format: format_for(&warnings, None),
            rows_read: tally.rows_read,
            rows_used: tally.rows_used,
            left_out: tally.left_out.clone(),
            group_names: saved.group_names.clone(),
            ranked_afresh: plan.ranking.is_some(),
            people,
            bf,
            cf,
            ut,
            warnings,
        })
    }

    fn cautions(&self, id: Option<&str>) -> Vec<Warning> {
        let message = format!(
            "Each person was decided alone, by the saved thresholds, so the budget of {} is met only on average. \
             For a firm limit, give `budget` or `places`.",
            percent(self.0.budget)
        );
        let absent = self.0.id.as_ref().filter(|_| id.is_none()).map(|id| {
            Warning::new(
                WarningCode::NoId,
                format!("There is no column {id:?}, so lots are keyed on row numbers. Name an id column with `id`."),
            )
        });
        [Warning::new(WarningCode::BudgetOnAverage, message)].into_iter().chain(absent).collect()
    }

    fn decide_alone(&self, batch: Batch, seed: Seed, emit: &mut Emit) -> Result<(), Error> {
        let Batch { people, rows, ids, .. } = batch;
        let (benefit, counterfactual) = self.0.scorer.score(&people)?;
        let pool = Pool::new(people.groups(), &benefit, &Sampling::uniform(rows.len()))?
            .with_counterfactual(&counterfactual)?;
        let decide = |policy: &Policy| {
            let probability = policy.probabilities(&pool)?;
            let draw = |(at, &chance): (usize, &f64)| match &ids {
                _ if chance == 0.0 || chance == 1.0 => chance == 1.0,
                Some(ids) => draw_alone(chance, seed, &ids.text(at)),
                None => draw_alone(chance, seed, &rows[at].to_string()),
            };
            Ok::<_, Error>(Decided { treated: probability.iter().enumerate().map(draw).collect(), probability })
        };
        let (bf, cf, ut) = (decide(&self.0.bf)?, Some(decide(&self.0.cf)?), Some(decide(&self.0.ut)?));
        let counterfactual_benefit = Some(counterfactual.benefits());
        emit(&Decisions { rows, ids, benefit, counterfactual_benefit, bf, cf, ut }, people.groups())
    }

    /// Keeps only each person's group, weight and benefits while the batches pass.
    fn rank_afresh(
        &self,
        batches: impl Iterator<Item = Result<Batch, benefair_table::Error>>,
        sharing: Sharing,
        seed: Seed,
        emit: &mut Emit,
    ) -> Result<Vec<Warning>, Error> {
        let (mut labels, mut groups, mut benefits, mut copies, mut weights) = (vec![], vec![], vec![], vec![], vec![]);
        for batch in batches {
            let batch = batch?;
            let (own, counterfactual) = self.0.scorer.score(&batch.people)?;
            copies.extend(
                counterfactual.copies().map(|(person, share, benefit)| (groups.len() + person, share, benefit)),
            );
            groups.extend_from_slice(batch.people.groups());
            benefits.extend(own);
            weights.extend(batch.weights.unwrap_or_default());
            labels.push((batch.rows, batch.ids));
        }
        if groups.is_empty() {
            return Err(Error::NobodyToDecide);
        }
        let mut sampling = Sampling::uniform(groups.len());
        if !weights.is_empty() {
            sampling = sampling.with_weights(&weights)?;
        }
        let sharing = Sharing {
            limit: match sharing.limit {
                // A standing number of places must also serve on a day when fewer people come.
                Limit::Places(places) => Limit::Places(places.min(groups.len())),
                other => other,
            },
            max_gap: sharing.max_gap.or(self.0.max_gap),
            strict_gap: sharing.strict_gap || self.0.strict_gap,
            percentiles: sharing.percentiles || self.0.percentiles,
        };
        let counterfactual = Counterfactual::from_copies(copies)?;
        let pool = Pool::new(&groups, &benefits, &sampling)?.with_counterfactual(&counterfactual)?;
        let allocation = sharing.allocator(None, &sampling)?.allocate(&pool)?;
        let warnings = warnings::of_allocation(&pool, &allocation);

        let all = Decisions::draw(Vec::new(), None, &pool, allocation, seed)?;
        let mut start = 0;
        for (rows, ids) in labels {
            let range = start..start + rows.len();
            start = range.end;
            let part = |all: &Decided| Decided {
                probability: all.probability[range.clone()].to_vec(),
                treated: all.treated[range.clone()].to_vec(),
            };
            let decisions = Decisions {
                rows,
                ids,
                benefit: all.benefit[range.clone()].to_vec(),
                counterfactual_benefit: all.counterfactual_benefit.as_ref().map(|all| all[range.clone()].to_vec()),
                bf: part(&all.bf),
                cf: all.cf.as_ref().map(part),
                ut: all.ut.as_ref().map(part),
            };
            emit(&decisions, &groups[range])?;
        }
        Ok(warnings)
    }
}
