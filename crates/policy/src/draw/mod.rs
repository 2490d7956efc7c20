//! From chances to decisions.

pub(crate) mod lots;
mod rounding;

use benefair_cohort::{Membership, Received, Seed};

use self::rounding::Undecided;
use crate::{Menu, Supply, Terms, whole_places};

impl Terms {
    /// Turns chances into decisions. Without weights the draw never passes the money or any option's places.
    pub fn draw(&self, menu: &Menu, chances: &[Vec<f64>], seed: Seed) -> Received {
        let limits = self.limits(menu.sampling.weights().is_none().then_some(menu.people()), menu.has_costs());
        if menu.is_yes_or_no() && matches!(self.supply, Supply::PerPerson(_)) {
            let places = limits[0].is_finite().then_some(limits[0] as usize);
            return Received::from_flags(&systematic(&chances[0], menu.groups, places, seed));
        }
        draw(menu, chances, &limits, seed)
    }

    /// What a draw for so many people may not pass: one limit, or one for each option. Weighted people have no count,
    /// and their budget is met only on average.
    pub fn limits(&self, people: Option<usize>, has_costs: bool) -> Vec<f64> {
        let Some(people) = people else { return vec![f64::INFINITY] };
        match &self.supply {
            Supply::PerPerson(money) if has_costs => vec![money * people as f64],
            Supply::PerPerson(share) => vec![whole_places(*share, people) as f64],
            Supply::Places(shares) => shares.iter().map(|&share| whole_places(share, people) as f64).collect(),
        }
    }
}

/// Each person keeps their chances, but for the last few, who may lose a fraction of a place.
fn draw(menu: &Menu, chances: &[Vec<f64>], limits: &[f64], seed: Seed) -> Received {
    // The limit that an option counts against, and by how much.
    let usage = |row: usize, option: usize| (option.min(limits.len() - 1), menu.cost(option, row));
    let uses = |row: usize, decision: Option<usize>| {
        let mut uses = vec![0.0; limits.len()];
        decision.map(|option| usage(row, option)).into_iter().for_each(|(limit, amount)| uses[limit] = amount);
        uses
    };

    let (mut decisions, mut undecided) = (vec![None; menu.people()], Vec::new());
    for (row, decision) in decisions.iter_mut().enumerate() {
        *decision = chances.iter().position(|chances| chances[row] >= 1.0);
        if decision.is_none() && chances.iter().any(|chances| chances[row] > 0.0) {
            undecided.push(Undecided::new(row, chances));
        }
    }
    undecided
        .extract_if(.., |person| person.chances.len() == 1)
        .for_each(|person| decisions[person.row] = person.chances[0].0);
    // Taking the people group by group gives each group about its expected share.
    let mut stream = seed.stream("draw", 0);
    lots::shuffle(&mut undecided, &mut stream);
    undecided.sort_by_key(|person| menu.groups.of(person.row));
    let last = rounding::round(undecided, uses, &mut stream, |row, decision| decisions[row] = decision);

    let mut left = Vec::from_iter(limits.iter().map(|limit| limit * (1.0 + 1e-12)));
    for (row, &decision) in decisions.iter().enumerate() {
        decision.map(|option| usage(row, option)).into_iter().for_each(|(limit, amount)| left[limit] -= amount);
    }
    for Undecided { row, chances } in last {
        let drawn = pick(chances.iter().map(|(_, chance)| *chance), lots::fraction(&mut stream)).unwrap_or(0);
        let fits = |decision: &Option<usize>| {
            uses(row, *decision).iter().zip(&left).all(|(used, left)| *used == 0.0 || used <= left)
        };
        decisions[row] = [drawn].into_iter().chain(0..chances.len()).map(|at| chances[at].0).find(fits).flatten();
        left.iter_mut().zip(uses(row, decisions[row])).for_each(|(left, used)| *left -= used);
    }
    Received::new(decisions, menu.options())
}

/// The one of these chances, laid end to end, in which a lot falls.
pub(crate) fn pick(mut chances: impl Iterator<Item = f64>, lot: f64) -> Option<usize> {
    let mut reached = 0.0;
    chances.position(|chance| {
        reached += chance;
        lot < reached
    })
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
