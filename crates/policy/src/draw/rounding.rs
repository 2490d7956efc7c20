//! Rounds chances of several options to decisions, so that some totals stay as they are: the money spent, or each
//! option's places. This is the flight phase of Deville and Tillé's cube method, taken a few people at a time.
//!
//! Each step shifts a few people's chances in a direction that changes no total, forwards or backwards by lot, as far
//! as it can go. Every chance keeps its mean, and one of them reaches zero.

use rand::Rng;

use super::lots;

/// A chance this small is rounding error.
const DUST: f64 = 1e-12;

/// Someone whose decision is still open.
pub(crate) struct Undecided {
    pub(crate) row: usize,
    /// Each possible decision, with its chance.
    pub(crate) chances: Vec<(Option<usize>, f64)>,
}

impl Undecided {
    pub(crate) fn new(row: usize, chances: &[Vec<f64>]) -> Undecided {
        let mut chances =
            Vec::from_iter(chances.iter().enumerate().map(|(option, chances)| (Some(option), chances[row])));
        chances.insert(0, (None, 1.0 - chances.iter().map(|(_, chance)| chance).sum::<f64>()));
        chances.retain(|&(_, chance)| chance > DUST);
        Undecided { row, chances }
    }
}

/// Decides for all but a few of the people, and returns those few.
///
/// `uses(row, decision)` gives what a decision adds to each total.
pub(crate) fn round(
    people: Vec<Undecided>,
    uses: impl Fn(usize, Option<usize>) -> Vec<f64>,
    stream: &mut impl Rng,
    mut decide: impl FnMut(usize, Option<usize>),
) -> Vec<Undecided> {
    let mut open: Vec<Undecided> = Vec::new();
    for person in people {
        open.push(person);
        loop {
            let shifts = shifts(&open);
            let effect = |&(at, to): &(usize, usize)| {
                let [before, after] = [0, to].map(|decision| uses(open[at].row, open[at].chances[decision].0));
                after.iter().zip(before).map(|(after, before)| after - before).collect()
            };
            let Some(amounts) = cancelling(shifts.iter().map(effect)) else { break };
            let direction = direction(&open, &shifts, &amounts);
            let reaches = [1.0, -1.0].map(|sign| reach(&open, &direction, sign));
            step(&mut open, &direction, reaches, lots::fraction(stream));
            open.extract_if(.., |person| person.chances.len() == 1)
                .for_each(|person| decide(person.row, person.chances[0].0));
        }
    }
    open
}

/// Each moves chance from a person's first possible decision to another of theirs.
pub(super) fn shifts(open: &[Undecided]) -> Vec<(usize, usize)> {
    let of_person = |(at, person): (usize, &Undecided)| (1..person.chances.len()).map(move |to| (at, to));
    open.iter().enumerate().flat_map(of_person).collect()
}

/// How each chance changes under these amounts of the first few shifts.
pub(super) fn direction(open: &[Undecided], shifts: &[(usize, usize)], amounts: &[f64]) -> Vec<Vec<f64>> {
    let mut direction = Vec::from_iter(open.iter().map(|person| vec![0.0; person.chances.len()]));
    for (&(at, to), amount) in shifts.iter().zip(amounts) {
        direction[at][to] += amount;
        direction[at][0] -= amount;
    }
    direction
}

/// How far the chances can go, forwards or backwards by the `sign`, before one is zero.
pub(super) fn reach(open: &[Undecided], direction: &[Vec<f64>], sign: f64) -> f64 {
    let chances = open.iter().flat_map(|person| &person.chances).zip(direction.iter().flatten());
    let falling = chances.filter(|&(_, slope)| sign * slope < 0.0);
    falling.map(|((_, chance), slope)| chance / slope.abs()).fold(f64::INFINITY, f64::min)
}

/// Goes all the way forwards or backwards, by a lot that keeps each chance's mean, and returns the distance.
pub(super) fn step(open: &mut [Undecided], direction: &[Vec<f64>], [forwards, backwards]: [f64; 2], lot: f64) -> f64 {
    let distance = if lot * (forwards + backwards) < backwards { forwards } else { -backwards };
    for (person, slopes) in open.iter_mut().zip(direction) {
        person.chances.iter_mut().zip(slopes).for_each(|((_, chance), slope)| *chance += distance * slope);
        person.chances.retain(|&(_, chance)| chance > DUST);
    }
    distance
}

/// Amounts of the first few effects, not all zero, that add up to nothing. None if the effects are independent.
pub(super) fn cancelling(effects: impl Iterator<Item = Vec<f64>>) -> Option<Vec<f64>> {
    // Gaussian elimination. Each earlier effect is kept with its pivot and the amounts that it is made of.
    let mut earlier: Vec<(usize, Vec<f64>, Vec<f64>)> = Vec::new();
    for mut effect in effects {
        let mut amounts = vec![0.0; earlier.len()];
        amounts.push(1.0);
        for (pivot, other, parts) in &earlier {
            let times = effect[*pivot] / other[*pivot];
            effect.iter_mut().zip(other).for_each(|(own, other)| *own -= times * other);
            amounts.iter_mut().zip(parts).for_each(|(own, part)| *own -= times * part);
            effect[*pivot] = 0.0;
        }
        match effect.iter().position(|&change| change != 0.0) {
            Some(pivot) => earlier.push((pivot, effect, amounts)),
            None => return Some(amounts),
        }
    }
    None
}
