//! Decides for new people once they are all read: to rank them afresh, or to treat their units whole.

use benefair_cohort::{Received, Seed};
use benefair_policy::{Menu, Rule, draw_option_alone};
use benefair_table::Batch;

use super::kept::{Joined, Kept};
use super::tally::Tally;
use super::{alone, cautions};
use crate::deploy::saved::{Contents, rules_of};
use crate::plan::{ApplyPlan, Sharers};
use crate::results::{Named, Names, Warning, decisions};
use crate::{Decided, Decisions, Error, warnings};

/// The rules that decided, and the names of the sites in their order.
#[derive(Debug, Clone, serde::Serialize, serde::Deserialize)]
pub(crate) struct InForce {
    pub(crate) rules: Named<Rule>,
    pub(crate) sites: Vec<String>,
}

impl Contents {
    /// Settles the people's units, and puts their sites in the order that the rules will have. `place` says where a person is
    /// in the input.
    pub(super) fn join(
        &self,
        kept: &mut Kept,
        plan: &ApplyPlan,
        place: impl Fn(usize) -> String,
    ) -> Result<Joined, Error> {
        if kept.people() == 0 {
            return Err(Error::NobodyToDecide);
        }
        let mut joined = kept.join()?;
        joined.circumstances.settle_units(self.schema.limits(), place)?;
        let sites = &mut joined.circumstances.sites;
        *sites = if plan.ranking.is_some() { sites.sorted() } else { alone::among(sites, &self.sites)? };
        Ok(joined)
    }

    /// The menu is of the `joined` people.
    pub(super) fn decide_together(
        &self,
        (menu, joined): (&Menu, &Joined),
        plan: &ApplyPlan,
        seed: Seed,
    ) -> Result<(InForce, Named<Decided>, Vec<Warning>), Error> {
        let (sites, units) = (joined.circumstances.sites.names.clone(), &joined.circumstances.units);
        let Some(rationing) = plan.ranking.as_ref().map(|rationing| rationing.for_at_most(menu.people())) else {
            let decide = |(name, rule): (&String, &Rule)| {
                let chances = rule.chances(menu)?;
                let key = |row: usize| benefair_table::Labelled::key(units.name_of(row).unwrap_or_default());
                let draw = |row: usize| {
                    draw_option_alone(&Vec::from_iter(chances.iter().map(|own| own[row])), seed, || key(row))
                };
                let drawn = Received::new((0..menu.people()).map(draw), menu.options());
                Ok((name.clone(), Decided::new(chances, &drawn).by(rule, menu)))
            };
            let rules = self.rules_for(plan);
            let decided = rules.iter().map(decide).collect::<Result<_, Error>>()?;
            return Ok((InForce { rules, sites }, decided, vec![cautions::on_average(self)]));
        };
        let names = Names { sites: sites.clone(), ..self.names() };
        let sharers =
            Sharers { names: &names, menu, current: None, places_by: self.schema.limits().places_by.as_deref() };
        let (terms, mut warnings) = rationing.terms(&sharers)?;
        let mut built = terms.allot(&self.recipes(&rationing), menu).map_err(|error| sharers.reword(error.into()))?;
        rationing.keep_added(&mut built);
        let decided = decisions::draw(menu, &built, seed).map_err(|error| sharers.reword(error))?;
        warnings.extend(warnings::of_allocation(menu, &built, &names.groups));
        warnings.extend(warnings::of_draw(menu, (self.advised().unwrap_or("bf"), &decided), None));
        Ok((InForce { rules: rules_of(&built), sites }, decided, warnings))
    }
}

pub(super) fn decide(
    (saved, plan): (&Contents, &ApplyPlan),
    batches: impl Iterator<Item = Result<Batch, Error>>,
    seed: Seed,
    tally: &mut Tally,
    take: &mut dyn FnMut(&Decisions) -> Result<(), Error>,
) -> Result<(InForce, Vec<Warning>), Error> {
    let (mut kept, mut labels) = (Kept::default(), Vec::new());
    for batch in batches {
        let batch = batch?;
        let (scored, intervals) = saved.score(&batch.people)?;
        kept.add(scored, &batch);
        labels.push((batch.rows, batch.ids, intervals));
    }
    let row_of = |person: usize| labels.iter().flat_map(|(rows, ..)| rows).nth(person).copied().unwrap_or(0);
    let joined = saved.join(&mut kept, plan, |person| format!(" on data row {} (counting from 0)", row_of(person)))?;
    let menu = kept.menu(saved.schema.groups(), &kept.sampling()?, &joined)?;
    let (in_force, decided, warnings) = saved.decide_together((&menu, &joined), plan, seed)?;
    tally.add(&menu, &decided, &in_force.sites);
    let (all, mut start) = (Decisions::new(Vec::new(), None, &menu, &saved.options, decided), 0);
    for (rows, ids, intervals) in labels {
        let part = all.part(start, rows, ids).with_intervals(intervals);
        start += part.rows.len();
        take(&part)?;
    }
    Ok((in_force, warnings))
}
