//! Limits that no count of people can settle. Everyone's scores come to the driver, which decides as the command would.

use benefair_cohort::{Received, Seed, Status};
use benefair_policy::{Chances, Menu, lot_of};
use benefair_table::Labelled;
use serde::{Deserialize, Serialize};

use super::super::kept::Kept;
use super::super::together::InForce;
use crate::deploy::saved::Contents;
use crate::plan::ApplyPlan;
use crate::results::{Named, Warning};
use crate::{Decided, Error};

#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Gathered {
    pub(super) people: Kept,
    pub(super) lots: Vec<f64>,
}

/// What the workers cannot work out by the rules alone: each draw by lot, and everything about a unit.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Settled {
    pub(super) in_force: InForce,
    /// The lots of those people or units, rising. They travel as their bits.
    keys: Vec<u64>,
    /// For each policy, the option that each drew, plus 1, or else 0.
    drawn: Vec<Vec<u8>>,
    /// For each policy, each unit's chances. Empty without units.
    chances: Vec<Chances>,
}

/// Each person's key: their own lot, or their unit's.
fn keys(lots: &[f64], units: &Labelled, seed: Seed) -> Vec<u64> {
    let of_units = Vec::from_iter(units.names.iter().map(|name| lot_of(seed, &Labelled::key(name))));
    (0..lots.len())
        .map(|person| units.of.get(person).map_or(lots[person], |&unit| of_units[unit as usize]).to_bits())
        .collect()
}

fn is_by_lot(chance: f64) -> bool {
    chance > 0.0 && chance < 1.0
}

impl Gathered {
    pub(super) fn add(&mut self, other: Gathered) {
        self.people.extend(other.people);
        self.lots.extend(other.lots);
    }

    /// The people are put in the order of their lots, so it does not matter how they were parted.
    pub(super) fn settle(
        &self,
        saved: &Contents,
        plan: &ApplyPlan,
        seed: Seed,
    ) -> Result<(Settled, Vec<Warning>), Error> {
        let mut rows = Vec::from_iter(0..self.lots.len());
        rows.sort_by(|&a, &b| self.lots[a].total_cmp(&self.lots[b]));
        let mut people = self.people.reordered(&rows);
        let joined = saved.join(&mut people, plan, |_| String::new())?;
        let menu = people.menu(saved.schema.groups(), &people.sampling()?, &joined)?;
        let (in_force, decided, warnings) = saved.decide_together((&menu, &joined), plan, seed)?;

        let keys = keys(&benefair_cohort::pick(&self.lots, &rows), &joined.circumstances.units, seed);
        let (has_units, options) = (!menu.limits().units.is_empty(), 0..menu.options());
        let is_listed = |&person: &usize| match has_units {
            true => menu.limits().status_of(person) != Status::Ineligible,
            false => decided.values().any(|own| options.clone().any(|option| is_by_lot(own.chance(option, person)))),
        };
        let mut listed = Vec::from_iter((0..menu.people()).filter(is_listed));
        listed.sort_by_key(|&person| keys[person]);
        let differ = |pair: &[usize]| {
            keys[pair[0]] == keys[pair[1]] && decided.values().any(|own| own.drawn(pair[0]) != own.drawn(pair[1]))
        };
        if listed.windows(2).any(differ) {
            return Err(benefair_policy::Error::SharedLot.into());
        }
        listed.dedup_by_key(|person| keys[*person]);
        let drawn = |own: &Decided| {
            listed.iter().map(|&person| own.drawn(person).map_or(0, |option| option as u8 + 1)).collect()
        };
        let chances = |own: &Decided| {
            options.clone().map(|option| listed.iter().map(|&person| own.chance(option, person)).collect()).collect()
        };
        let settled = Settled {
            in_force,
            keys: listed.iter().map(|&person| keys[person]).collect(),
            drawn: decided.values().map(drawn).collect(),
            chances: decided.values().filter(|_| has_units).map(chances).collect(),
        };
        Ok((settled, warnings))
    }
}

impl Settled {
    /// Decides for the people of a menu, given their lots and their units.
    pub(super) fn decide(
        &self,
        menu: &Menu,
        (lots, units): (&[f64], &Labelled),
        seed: Seed,
    ) -> Result<Named<Decided>, Error> {
        let is_eligible = |person: usize| menu.limits().status_of(person) != Status::Ineligible;
        let keys = keys(lots, units, seed).into_iter().enumerate();
        let places = Vec::from_iter(
            keys.map(|(person, key)| self.keys.binary_search(&key).ok().filter(|_| is_eligible(person))),
        );
        let mut decided = Named::new();
        for (at, (name, rule)) in self.in_force.rules.iter().enumerate() {
            let of_units = |all: &Vec<f64>| places.iter().map(|place| place.map_or(0.0, |place| all[place])).collect();
            let chances: Chances = self
                .chances
                .get(at)
                .map_or_else(|| rule.chances(menu), |all| Ok(all.iter().map(of_units).collect()))?;
            let drawn = |(person, place): (usize, &Option<usize>)| match place {
                Some(place) if chances.iter().any(|own| own[person] > 0.0) => {
                    usize::from(self.drawn[at][*place]).checked_sub(1)
                }
                _ => chances.iter().position(|own| own[person] >= 1.0),
            };
            let drawn = Received::new(places.iter().enumerate().map(drawn), menu.options());
            decided.insert(name.clone(), Decided::new(chances, &drawn).by(rule, menu));
        }
        Ok(decided)
    }
}
