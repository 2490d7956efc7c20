//! Rounds what is left at each site, where limits cross.
//!
//! Only a limit that is reached is held now, and any other may rise until it is. Where every limit counts people, this
//! ends with everyone decided and every chance kept, since sites and options are the two sides of a network.

use rand::Rng;

use super::ceilings::Ceilings;
use super::lots;
use super::rounding::{Undecided, cancelling, direction, reach, shifts, step};

/// A limit is reached when less than this part of what a shift moves is left of it.
const REACHED: f64 = 1e-6;

/// Decides for as many as it can, and returns the others. The `ceilings` are net of those who are decided already.
pub(super) fn round(
    sites: Vec<Vec<Undecided>>,
    ceilings: &Ceilings,
    stream: &mut impl Rng,
    mut decide: impl FnMut(usize, Option<usize>),
) -> Vec<Undecided> {
    let mut left = ceilings.left.clone();
    for Undecided { row, chances } in sites.iter().flatten() {
        for &(decision, chance) in chances {
            ceilings.of(*row).zip(ceilings.uses(*row, decision)).for_each(|(limit, used)| left[limit] -= chance * used);
        }
    }
    let (mut open, mut stuck): (Vec<Undecided>, _) = (Vec::new(), Vec::new());
    for site in sites {
        open.extend(site);
        while shift(&mut open, ceilings, &mut left, stream).is_some() {
            open.extract_if(.., |person| person.chances.len() == 1)
                .for_each(|person| decide(person.row, person.chances[0].0));
        }
        // Counts of people never leave so many open. Money and units can, at every site.
        while shifts(&open).len() > 2 * ceilings.shared() + 2 {
            stuck.push(open.remove(0));
        }
    }
    stuck.extend(open);
    stuck
}

/// Moves some chances until one is zero or one more limit is reached. None if no such move keeps the limits.
fn shift(open: &mut [Undecided], ceilings: &Ceilings, left: &mut [f64], stream: &mut impl Rng) -> Option<()> {
    let mut touched = Vec::from_iter(open.iter().flat_map(|person| ceilings.of(person.row)));
    touched.sort_unstable();
    touched.dedup();
    let effect = |&(at, to): &(usize, usize)| {
        let Undecided { row, chances } = &open[at];
        let ([before, after], mut changes) =
            ([0, to].map(|own| ceilings.uses(*row, chances[own].0)), vec![0.0; touched.len()]);
        for ((limit, before), after) in ceilings.of(*row).zip(before).zip(after) {
            changes[touched.partition_point(|&other| other < limit)] = after - before;
        }
        changes
    };
    let shifts = shifts(open);
    let effects: Vec<Vec<f64>> = shifts.iter().map(effect).collect();
    let largest = |at: usize| effects.iter().map(|effect| effect[at].abs()).fold(0.0, f64::max);
    let (reached, others): (Vec<usize>, Vec<usize>) =
        (0..touched.len()).partition(|&at| left[touched[at]] <= REACHED * largest(at));
    let amounts = cancelling(effects.iter().map(|effect| reached.iter().map(|&at| effect[at]).collect()))?;
    let rise = |at: usize| amounts.iter().zip(&effects).map(|(amount, effect)| amount * effect[at]).sum::<f64>();
    let direction = direction(open, &shifts, &amounts);
    let room = |sign: f64| {
        let rising = others.iter().filter(|&&at| sign * rise(at) > 0.0);
        rising.map(|&at| left[touched[at]] / rise(at).abs()).fold(reach(open, &direction, sign), f64::min)
    };
    let reaches = [room(1.0), room(-1.0)];
    let distance = step(open, &direction, reaches, lots::fraction(stream));
    others.iter().for_each(|&at| left[touched[at]] -= distance * rise(at));
    Some(())
}
