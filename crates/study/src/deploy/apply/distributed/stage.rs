//! The driver's side: from each round's answer to the next question.

use benefair_cohort::{Sampling, Seed};
use benefair_policy::{Allotments, Cutoffs, Grid};
use serde::{Deserialize, Serialize};

use super::answer::Answer;
use crate::deploy::saved::Contents;
use crate::error::{Error, refuse};
use crate::plan::Rationing;
use crate::results::Warning;
use crate::warnings::Allocated;

/// What is settled, and what the parts are to count next.
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Stage {
    /// The benefits, for the rules.
    Census(Grid),
    /// The priorities, for the draw of each policy.
    Draw(Allotments, Vec<Grid>),
    Ranked(Allotments, Vec<Cutoffs>),
    /// Nothing: the saved thresholds decide.
    Alone,
}

impl Stage {
    /// The next stage of a fresh ranking, with the warnings once it is the last.
    pub(super) fn after(
        &self,
        answer: &Answer,
        saved: &Contents,
        (rationing, is_weighted): (&Rationing, bool),
        seed: Seed,
    ) -> Result<(Stage, Vec<Warning>), Error> {
        let people = answer.account.people;
        let rationing = rationing.for_at_most(people);
        let terms = rationing.terms(&[], None, None, &Sampling::uniform(people))?;
        let (settled, grids) = match self {
            Stage::Census(_) if answer.census.weight() == 0.0 => return refuse("every weight is 0; check `weights`"),
            Stage::Census(grid) => {
                let (mut settled, finer) = answer.census.settle(&saved.recipes(&rationing), &terms, grid)?;
                rationing.keep_added(&mut settled);
                let grids = vec![Grid::default(); settled.policies.len()];
                return Ok((finer.map_or(Stage::Draw(settled, grids), Stage::Census), Vec::new()));
            }
            Stage::Draw(settled, grids) => (settled.clone(), grids),
            Stage::Ranked(..) | Stage::Alone => return refuse("the ranking is already complete"),
        };

        let has_costs = !saved.schema.costs().is_empty();
        let people = (!is_weighted).then_some(people);
        let ceiling = terms.limits(people, has_costs)[0] * if has_costs { 1.0 + 1e-12 } else { 1.0 };
        let draws = answer.lotteries.iter().zip(grids).map(|(own, grid)| own.settle(ceiling, has_costs, seed, grid));
        let (cutoffs, finer): (Vec<_>, Vec<_>) = draws.collect::<Result<_, _>>()?;
        if finer.iter().any(Option::is_some) {
            let grids = finer.into_iter().zip(grids).map(|(finer, grid)| finer.unwrap_or_else(|| grid.clone()));
            return Ok((Stage::Draw(settled, grids.collect()), Vec::new()));
        }
        let (totals, groups) = (&answer.totals, &saved.names().groups);
        let warnings = Allocated { built: &settled, people, has_costs, totals, groups }.warnings();
        Ok((Stage::Ranked(settled, cutoffs), warnings))
    }
}
