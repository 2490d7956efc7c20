//! From chances to decisions.

mod ceilings;
mod crossing;
mod landing;
pub(crate) mod lots;
mod rounding;

use benefair_cohort::{Membership, Received, Seed};

use self::ceilings::{Ceilings, ceiling};
use self::lots::pick;
use self::rounding::Undecided;
use crate::{Error, Menu, Supply, Terms};

impl Terms {
    /// Turns chances into decisions, and splits no unit. Without weights the draw passes no limit.
    pub fn draw(&self, menu: &Menu, chances: &[Vec<f64>], seed: Seed) -> Result<Received, Error> {
        if menu.is_yes_or_no() && self.supply.only_budget().is_some() {
            let places = self.ceiling(menu.sampling.weights().is_none().then_some(menu.people()), false);
            return Ok(Received::from_flags(&systematic(
                &chances[0],
                menu.groups,
                places.is_finite().then_some(places as usize),
                seed,
            )));
        }
        draw(menu, chances, &self.supply, seed)
    }

    /// What a draw for so many people may spend. Weighted people have no count.
    pub fn ceiling(&self, people: Option<usize>, has_costs: bool) -> f64 {
        self.supply.per_person.map_or(f64::INFINITY, |amount| ceiling(amount, people, has_costs))
    }
}

/// Each person keeps their chances, but for the last few, who may lose a fraction of a place.
fn draw(menu: &Menu, chances: &[Vec<f64>], supply: &Supply, seed: Seed) -> Result<Received, Error> {
    let (mut ceilings, mut decisions, mut undecided) =
        (Ceilings::new(menu, supply), vec![None; menu.people()], Vec::new());
    for (row, decision) in decisions.iter_mut().enumerate().filter(|(row, _)| ceilings.leaders[*row] == *row) {
        *decision = chances.iter().position(|chances| chances[row] >= 1.0);
        if decision.is_none() && chances.iter().any(|chances| chances[row] > 0.0) {
            let mut person = Undecided::new(row, chances);
            person.chances.retain(|(decision, _)| decision.is_some() || !menu.limits.status_of(row).must_be_treated());
            undecided.push(person);
        }
    }
    undecided
        .extract_if(.., |person| person.chances.len() == 1)
        .for_each(|person| decisions[person.row] = person.chances[0].0);

    // Taking a site's people group by group gives each group about its expected share.
    let mut stream = seed.stream("draw", 0);
    lots::shuffle(&mut undecided, &mut stream);
    undecided.sort_by_key(|person| menu.groups.of(person.row));
    let mut sites = Vec::from_iter((0..supply.by_site.len().max(1)).map(|_| Vec::new()));
    undecided.into_iter().for_each(|person| sites[menu.limits.site_of(person.row)].push(person));
    let uses = |row: usize, decision: Option<usize>| ceilings.uses(row, decision);
    let round = |site| rounding::round(site, uses, &mut stream, |row, decision| decisions[row] = decision);
    let mut sites = Vec::from_iter(sites.into_iter().map(round));
    for (row, &decision) in decisions.iter().enumerate().filter(|(_, decision)| decision.is_some()) {
        ceilings.take(row, &ceilings.uses(row, decision), 1.0);
    }

    let has_one_kind = supply.only_budget().is_some() || *supply == Supply::by_option(supply.by_option.clone());
    let last = if has_one_kind {
        sites.remove(0)
    } else {
        let mut decided = Vec::new();
        let last = crossing::round(sites, &ceilings, &mut stream, |row, decision| decided.push((row, decision)));
        for (row, decision) in decided {
            decisions[row] = decision;
            ceilings.take(row, &ceilings.uses(row, decision), 1.0);
        }
        last
    };
    landing::land(last, (menu, chances), &mut ceilings, &mut stream, &mut decisions)?;
    Ok(Received::new(ceilings.leaders.iter().map(|&leader| decisions[leader]), menu.options()))
}

/// Systematic sampling: the uncertain people are laid end to end, group by group and in random order
/// within each, on a line with a mark at every whole step from a random start.
pub(crate) fn systematic(probabilities: &[f64], groups: Membership, places: Option<usize>, seed: Seed) -> Vec<bool> {
    let mut treated: Vec<bool> = probabilities.iter().map(|&chance| chance >= 1.0).collect();
    let mut uncertain: Vec<usize> =
        (0..treated.len()).filter(|&row| !treated[row] && probabilities[row] > 0.0).collect();
    let mut rng = seed.stream("draw", 0);
    let start = lots::fraction(&mut rng);
    lots::shuffle(&mut uncertain, &mut rng);
    uncertain.sort_by_key(|&row| groups.of(row));

    let expected: f64 = uncertain.iter().map(|&row| probabilities[row]).sum();
    let left = places.map(|places| places.saturating_sub(treated.iter().filter(|&&treated| treated).count()));
    let length = left.map_or(expected, |left| expected.min(left as f64));
    let (mut reached, mut marks) = (0.0, 0);
    for row in uncertain {
        reached += probabilities[row];
        if marks as f64 + start < reached / expected * length {
            treated[row] = true;
            marks += 1;
        }
    }
    treated
}

/// Decides for one person alone, by a lot that depends only on the seed and their `key`, such as an id.
///
/// The same person always gets the same answer. A budget is then met only on average.
pub fn draw_alone(probability: f64, seed: Seed, key: &str) -> bool {
    draw_option_alone(&[probability], seed, || key.to_owned()).is_some()
}

/// The same among several options, given the person's chance of each.
pub fn draw_option_alone(chances: &[f64], seed: Seed, key: impl FnOnce() -> String) -> Option<usize> {
    if chances.iter().all(|&chance| chance <= 0.0 || chance >= 1.0) {
        return chances.iter().position(|&chance| chance >= 1.0);
    }
    pick(chances.iter().copied(), lot_of(seed, &key()))
}

/// A person's own lot, from 0 to 1.
pub fn lot_of(seed: Seed, key: &str) -> f64 {
    lots::fraction(&mut seed.child("alone", 0).stream(key, 0))
}
