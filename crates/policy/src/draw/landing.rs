//! The last few decisions, whose chances cannot be kept because a part of a place is of no use.

use rand::Rng;

use super::ceilings::Ceilings;
use super::lots::{self, pick};
use super::rounding::Undecided;
use crate::{Error, Menu};

/// Each gets what they draw if it fits, and otherwise the first of their decisions that does.
pub(super) fn land(
    mut last: Vec<Undecided>,
    (menu, chances): (&Menu, &[Vec<f64>]),
    ceilings: &mut Ceilings,
    stream: &mut impl Rng,
    decisions: &mut [Option<usize>],
) -> Result<(), Error> {
    let is_required = |row: usize| menu.limits.status_of(row).must_be_treated();
    // What the required will need at the least is set aside for them.
    let least = |ceilings: &Ceilings, Undecided { row, chances }: &Undecided| {
        let lower = |first: Vec<f64>, second: Vec<f64>| first.into_iter().zip(second).map(|(a, b)| a.min(b)).collect();
        chances
            .iter()
            .filter(|_| is_required(*row))
            .map(|own| ceilings.uses(*row, own.0))
            .reduce(lower)
            .unwrap_or_default()
    };
    last.sort_by_key(|person| !is_required(person.row));
    last.iter().for_each(|person| ceilings.take(person.row, &least(ceilings, person), 1.0));
    for person in last {
        ceilings.take(person.row, &least(ceilings, &person), -1.0);
        let Undecided { row, chances: own } = person;
        let drawn = pick(own.iter().map(|(_, chance)| *chance), lots::fraction(stream)).unwrap_or(0);
        let mut tried = [drawn].into_iter().chain(0..own.len()).map(|at| own[at].0);
        decisions[row] = tried.clone().find(|&decision| ceilings.passed_by(row, decision).is_empty()).flatten();
        if decisions[row].is_none() && is_required(row) {
            let with_room = tried.find(|&decision| make_room((row, decision), (menu, chances), ceilings, decisions));
            decisions[row] = with_room.ok_or(Error::NoWholePlace { person: row })?;
        }
        ceilings.take(row, &ceilings.uses(row, decisions[row]), 1.0);
    }
    Ok(())
}

/// Takes places back from others until a decision fits: first from the least sure of theirs, and then from those who benefit
/// least. If that is not enough, it changes nothing.
fn make_room(
    (row, decision): (usize, Option<usize>),
    (menu, chances): (&Menu, &[Vec<f64>]),
    ceilings: &mut Ceilings,
    decisions: &mut [Option<usize>],
) -> bool {
    let can_yield = |&other: &usize| !menu.limits.status_of(other).must_be_treated();
    let mut others =
        Vec::from_iter((0..decisions.len()).filter(can_yield).filter_map(|other| Some((other, decisions[other]?))));
    let claim = |&(other, option): &(usize, usize)| (chances[option][other], menu.benefits[option][other]);
    others.sort_by(|a, b| claim(a).0.total_cmp(&claim(b).0).then(claim(a).1.total_cmp(&claim(b).1)));
    let (before, mut yielded) = (ceilings.left.clone(), Vec::new());
    for (other, option) in others {
        let (passed, uses) = (ceilings.passed_by(row, decision), ceilings.uses(other, Some(option)));
        if ceilings.of(other).zip(&uses).any(|(limit, &used)| used > 0.0 && passed.contains(&limit)) {
            ceilings.take(other, &uses, -1.0);
            yielded.push(other);
        }
    }
    let fits = ceilings.passed_by(row, decision).is_empty();
    if fits {
        yielded.into_iter().for_each(|other| decisions[other] = None);
    } else {
        ceilings.left = before;
    }
    fits
}
