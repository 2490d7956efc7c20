//! The driver's side: from each round's answer to the next question.

use benefair_cohort::{Sampling, Seed};
use benefair_policy::{Cutoffs, Grid, Settled, Supply, Terms, whole_places};
use serde::{Deserialize, Serialize};

use super::answer::Answer;
use crate::apply::afresh::in_force;
use crate::error::{Error, refuse};
use crate::plan::Sharing;
use crate::results::Warning;
use crate::saved::Contents;
use crate::warnings::Allocated;

/// What is settled, and what the parts are to count next.
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Stage {
    /// The benefits, for the rules.
    Census(Grid),
    /// The priorities, for the draw of each policy.
    Lottery(Settled, Vec<Grid>),
    Ranked(Settled, Vec<Cutoffs>),
    /// Nothing: the saved thresholds decide.
    Alone,
}

impl Stage {
    /// The next stage of a fresh ranking, with the warnings once it is the last.
    pub(super) fn after(
        &self,
        answer: &Answer,
        saved: &Contents,
        (sharing, is_weighted): (&Sharing, bool),
        seed: Seed,
    ) -> Result<(Stage, Vec<Warning>), Error> {
        let people = answer.account.people;
        let terms = in_force(saved, sharing, people).terms(&[], None, None, &Sampling::uniform(people))?;
        let (settled, grids) = match self {
            Stage::Census(_) if answer.census.weight() == 0.0 => return refuse("every weight is 0; check `weights`"),
            Stage::Census(grid) => {
                let (settled, finer) = answer.census.settle(&terms, grid)?;
                let grids = vec![Grid::default(); settled.rules.iter().count()];
                return Ok((finer.map_or(Stage::Lottery(settled, grids), Stage::Census), Vec::new()));
            }
            Stage::Lottery(settled, grids) => (settled.clone(), grids),
            Stage::Ranked(..) | Stage::Alone => return refuse("the ranking is already complete"),
        };

        let has_costs = !saved.schema.costs().is_empty();
        let ceiling = match terms.supply {
            Supply::PerPerson(money) if has_costs && !is_weighted => money * people as f64 * (1.0 + 1e-12),
            Supply::PerPerson(share) if !is_weighted => whole_places(share, people) as f64,
            _ => f64::INFINITY,
        };
        let draws = answer.lotteries.iter().zip(grids).map(|(own, grid)| own.settle(ceiling, has_costs, seed, grid));
        let (cutoffs, finer): (Vec<_>, Vec<_>) = draws.collect::<Result<_, _>>()?;
        if finer.iter().any(Option::is_some) {
            let grids = finer.into_iter().zip(grids).map(|(finer, grid)| finer.unwrap_or_else(|| grid.clone()));
            return Ok((Stage::Lottery(settled, grids.collect()), Vec::new()));
        }
        let [all, who_benefit, without_benefit] = answer.weights.map(|total| total.value());
        let allocated = Allocated {
            terms: &Terms { max_gap: Some(settled.max_gap), ..terms },
            people: (!is_weighted).then_some(people),
            has_costs,
            scarce: settled.scarce,
            gap_above_cap: settled.gap_above_cap,
            who_benefit: who_benefit / all,
            without_benefit: Some(without_benefit / all),
        };
        Ok((Stage::Ranked(settled, cutoffs), allocated.warnings()))
    }
}
