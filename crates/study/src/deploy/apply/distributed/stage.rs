//! The driver's side: from each round's answer to the next question.

use benefair_cohort::{Sampling, Seed};
use benefair_policy::{Allotment, Allotments, Cutoffs, Grid, Recipe, Rule, Sharing};
use serde::{Deserialize, Serialize};

use super::answer::Answer;
use crate::deploy::saved::Contents;
use crate::error::{Error, refuse};
use crate::plan::Rationing;
use crate::recipes;
use crate::results::Warning;
use crate::warnings::Allocated;

/// What is settled, and what the parts are to count next.
#[derive(Debug, Serialize, Deserialize)]
pub(super) enum Stage {
    /// Some of the people, for the prices of a blind cap.
    Sample,
    /// The benefits, for the rules. Any policies that were built on the sample get their thresholds here too.
    Census(Grid, Vec<Allotment>),
    /// The priorities, for the draw of each policy.
    Draw(Allotments, Vec<Grid>),
    Ranked(Allotments, Vec<Cutoffs>),
    /// Nothing: the saved thresholds decide.
    Alone,
}

/// The recipes that a census can build, and one for each ranking within the `sampled` policies.
pub(super) fn counted(mut recipes: Vec<Recipe>, sampled: &[Allotment]) -> Vec<Recipe> {
    recipes.retain(|recipe| recipe.sharing != Sharing::CappedBlind);
    let ranking = |rule: &mut Rule| Recipe::new("", rule.score().clone(), Sharing::OneThreshold);
    recipes.extend(sampled.to_vec().iter_mut().flat_map(|policy| policy.rule.parts()).map(ranking));
    recipes
}

/// Puts those rankings back into their policies.
fn reassemble(settled: &mut Allotments, mut sampled: Vec<Allotment>) {
    let rankings = settled.policies.extract_if(.., |policy| policy.recipe.name.is_empty());
    for (ranking, part) in rankings.zip(sampled.iter_mut().flat_map(|policy| policy.rule.parts())) {
        *part = ranking.rule;
    }
    settled.policies.extend(sampled);
    settled.policies.sort_by_key(|policy| recipes::order(&policy.recipe.name));
}

fn blindly_capped(saved: &Contents, rationing: &Rationing) -> Vec<Recipe> {
    saved.recipes(rationing).into_iter().filter(|recipe| recipe.sharing == Sharing::CappedBlind).collect()
}

impl Stage {
    pub(super) fn first(saved: &Contents, rationing: Option<&Rationing>) -> Stage {
        match rationing {
            Some(rationing) if !blindly_capped(saved, rationing).is_empty() => Stage::Sample,
            _ => Stage::Census(Grid::default(), Vec::new()),
        }
    }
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
            Stage::Sample => {
                let sampled =
                    answer.sample.policies(&blindly_capped(saved, &rationing), &terms, saved.schema.groups())?;
                return Ok((Stage::Census(Grid::default(), sampled), Vec::new()));
            }
            Stage::Census(..) if answer.census.weight() == 0.0 => return refuse("every weight is 0; check `weights`"),
            Stage::Census(grid, sampled) => {
                let (mut settled, finer) =
                    answer.census.settle(&counted(saved.recipes(&rationing), sampled), &terms, grid)?;
                reassemble(&mut settled, sampled.clone());
                rationing.keep_added(&mut settled);
                let grids = vec![Grid::default(); settled.policies.len()];
                let again = finer.map(|finer| Stage::Census(finer, sampled.clone()));
                return Ok((again.unwrap_or(Stage::Draw(settled, grids)), Vec::new()));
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
