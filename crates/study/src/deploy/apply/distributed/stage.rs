//! The driver's side: from each round's answer to the next question.

use benefair_cohort::Seed;
use benefair_policy::{Allotments, Cutoffs, Grid, Sharing, Supply};
use serde::{Deserialize, Serialize};

use super::answer::Answer;
use super::gathered::Settled;
use crate::deploy::saved::Contents;
use crate::error::{Error, refuse};
use crate::plan::{ApplyPlan, Rationing};
use crate::results::Warning;
use crate::warnings::Allocated;

/// What is settled, and what the parts are to count next.
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Stage {
    /// Everyone's scores, for limits that counts cannot settle.
    Gather,
    Gathered(Settled),
    /// The benefits, for the rules.
    Census(Grid),
    /// The priorities, for the draw of each policy.
    Draw(Allotments, Vec<Grid>),
    Ranked(Allotments, Vec<Cutoffs>),
    /// Nothing: the saved thresholds decide.
    Alone,
}

impl Stage {
    pub(super) fn first(saved: &Contents, plan: &ApplyPlan) -> Stage {
        let can_be_counted = |rationing: &Rationing| {
            let is_blind = saved.recipes(rationing).iter().any(|recipe| recipe.sharing == Sharing::CappedBlind);
            rationing.limit.only_budget(1).is_some()
                && !is_blind
                && plan.limits.required.is_none()
                && plan.limits.places_by.is_none()
        };
        match plan.limits.unit.is_none() && plan.ranking.as_ref().is_none_or(can_be_counted) {
            true => Stage::Census(Grid::default()),
            false => Stage::Gather,
        }
    }

    pub(super) fn is_last(&self) -> bool {
        matches!(self, Stage::Ranked(..) | Stage::Gathered(_) | Stage::Alone)
    }

    /// The next stage of a fresh ranking by counts, with the warnings once it is the last.
    pub(super) fn after(
        &self,
        answer: &Answer,
        saved: &Contents,
        (rationing, is_weighted): (&Rationing, bool),
        seed: Seed,
    ) -> Result<(Stage, Vec<Warning>), Error> {
        let people = answer.account.people;
        let rationing = rationing.for_at_most(people);
        let supply = rationing.limit.only_budget(people).unwrap_or_default();
        let terms = rationing.with(Supply::per_person(supply));
        let (settled, grids) = match self {
            Stage::Census(_) if answer.census.weight() == 0.0 => return refuse("every weight is 0; check `weights`"),
            Stage::Census(grid) => {
                let (mut settled, finer) = answer.census.settle(&saved.recipes(&rationing), &terms, grid)?;
                rationing.keep_added(&mut settled);
                let grids = vec![Grid::default(); settled.policies.len()];
                return Ok((finer.map_or(Stage::Draw(settled, grids), Stage::Census), Vec::new()));
            }
            Stage::Draw(settled, grids) => (settled.clone(), grids),
            _ => return refuse("the ranking is already complete"),
        };

        let has_costs = !saved.schema.costs().is_empty();
        let people = (!is_weighted).then_some(people);
        let ceiling = terms.ceiling(people, has_costs) * if has_costs { 1.0 + 1e-12 } else { 1.0 };
        let draws = answer.lotteries.iter().zip(grids).map(|(own, grid)| own.settle(ceiling, has_costs, seed, grid));
        let (cutoffs, finer): (Vec<_>, Vec<_>) = draws.collect::<Result<_, _>>()?;
        if finer.iter().any(Option::is_some) {
            let grids = finer.into_iter().zip(grids).map(|(finer, grid)| finer.unwrap_or_else(|| grid.clone()));
            return Ok((Stage::Draw(settled, grids.collect()), Vec::new()));
        }
        let (totals, groups) = (&answer.totals, &saved.names().groups);
        let warnings =
            Allocated { built: &settled, people, has_costs, has_required: false, supply, totals, groups }.warnings();
        Ok((Stage::Ranked(settled, cutoffs), warnings))
    }
}
