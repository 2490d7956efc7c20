//! The transportation problem of options that each have their own places, by successive shortest paths.
//!
//! Everyone starts where they would most like to be, at the prices that solve the problem for a sample. Each overfull
//! destination then passes people along the chain of moves that loses the least benefit, and prices rise so that
//! everyone still likes their own destination best.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use benefair_cohort::checkpoint;

/// A weight this small, where a person weighs about 1, is rounding error.
const DUST: f64 = 1e-9;
/// The sample has one traveller in this many. Too few for it start from prices of zero.
const STRIDE: usize = 8;
const FEWEST_TO_SAMPLE: usize = 500;

/// The weight that an option, or going without, must take and may take.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Room {
    pub(crate) least: f64,
    pub(crate) most: f64,
}

/// A person, or a copy.
#[derive(Clone)]
pub(crate) struct Traveller {
    pub(crate) weight: f64,
    /// Each destination that they could have, with its benefit.
    pub(crate) choices: Vec<(usize, f64)>,
}

pub(crate) struct Solution {
    /// For each destination. Everyone is where their benefit less the price is greatest.
    pub(crate) prices: Vec<f64>,
    /// For each traveller, their weight at each of their choices.
    pub(crate) placed: Vec<Vec<f64>>,
    /// The total benefit. None if the rooms cannot be kept to.
    pub(crate) value: Option<f64>,
}

/// One traveller's move between two of their choices. The least loss of benefit comes first in a heap.
#[derive(Clone, Copy, PartialEq)]
struct Move {
    loss: f64,
    traveller: u32,
    from: u8,
    to: u8,
}

impl Eq for Move {}

impl Ord for Move {
    fn cmp(&self, other: &Move) -> Ordering {
        other.loss.total_cmp(&self.loss).then(other.traveller.cmp(&self.traveller))
    }
}

impl PartialOrd for Move {
    fn partial_cmp(&self, other: &Move) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A way from one node to another, with the weight that it can carry.
#[derive(Clone, Copy)]
struct Link {
    from: usize,
    to: usize,
    capacity: f64,
    /// None for a link with the hub, which changes how much a destination takes.
    by: Option<Move>,
}

/// The nodes are the destinations and then a hub, into which each passes the weight that it takes.
struct Network<'a> {
    travellers: &'a [Traveller],
    rooms: &'a [Room],
    placed: Vec<Vec<f64>>,
    /// For each destination, the weight that it takes, which is within its room.
    taken: Vec<f64>,
    /// For each node, what arrives less what leaves.
    excess: Vec<f64>,
    prices: Vec<f64>,
    /// Of two paths that lose as little, the one with fewer links wins by this much for each. Otherwise a sliver of
    /// one traveller could be passed to and fro without end.
    per_link: f64,
    /// For each pair of destinations. A move stays here after its traveller has left, until it reaches the top.
    moves: Vec<Vec<BinaryHeap<Move>>>,
}

/// The most benefit within the rooms.
pub(crate) fn solve(travellers: &[Traveller], rooms: &[Room]) -> Solution {
    solve_from(travellers, rooms, guessed_prices(travellers, rooms).unwrap_or_else(|| vec![0.0; rooms.len()]))
}

fn guessed_prices(travellers: &[Traveller], rooms: &[Room]) -> Option<Vec<f64>> {
    if travellers.len() < FEWEST_TO_SAMPLE {
        return None;
    }
    let sample = Vec::from_iter(travellers.iter().step_by(STRIDE).cloned());
    // Each destination's room shrinks as the weight of those who could go there does.
    let [part, whole] = [&sample[..], travellers].map(|travellers| {
        let mut weights = vec![0.0; rooms.len()];
        travellers.iter().for_each(|one| one.choices.iter().for_each(|&(node, _)| weights[node] += one.weight));
        weights
    });
    let shrunk = |(node, room): (usize, &Room)| {
        let share = f64::max(part[node] / whole[node], f64::MIN_POSITIVE);
        Room { least: room.least * share, most: room.most * share }
    };
    let Solution { prices, value, .. } = solve(&sample, &Vec::from_iter(rooms.iter().enumerate().map(shrunk)));
    value.map(|_| prices)
}

fn solve_from(travellers: &[Traveller], rooms: &[Room], prices: Vec<f64>) -> Solution {
    let mut network = Network::new(travellers, rooms, prices);
    let hub = rooms.len();
    while let Some(source) = (0..=hub).find(|&node| network.excess[node] > DUST) {
        checkpoint();
        match network.shortest_path(source) {
            Some(path) => network.carry(&path),
            None => break,
        }
    }
    let price = |(node, room): (usize, &Room)| match network.prices[node] - network.prices[hub] {
        // What is left of a guess that proved needless is rounding error, or lures people to a room that is empty.
        price if price.abs() <= network.per_link * 100.0 || (price < 0.0 && room.least == 0.0) => 0.0,
        price => price,
    };
    let prices = rooms.iter().enumerate().map(price).collect();
    let benefits = travellers.iter().flat_map(|traveller| &traveller.choices).map(|&(_, benefit)| benefit);
    let value = benefits.zip(network.placed.iter().flatten()).map(|(benefit, weight)| benefit * weight).sum();
    // Sums of many weights carry more rounding error than one does.
    let fits = network.excess.iter().all(|&excess| excess <= DUST * (1.0 + travellers.len() as f64 / 1e3));
    Solution { prices, placed: network.placed, value: fits.then_some(value) }
}

impl<'a> Network<'a> {
    fn new(travellers: &'a [Traveller], rooms: &'a [Room], mut prices: Vec<f64>) -> Network<'a> {
        let hub = rooms.len();
        // Only a limit can have a price.
        for (price, _) in prices.iter_mut().zip(rooms).filter(|(_, room)| room.most.is_infinite()) {
            *price = price.min(0.0);
        }
        prices.push(0.0);
        let mut network = Network {
            travellers,
            rooms,
            placed: travellers.iter().map(|traveller| vec![0.0; traveller.choices.len()]).collect(),
            taken: Vec::new(),
            excess: vec![0.0; hub + 1],
            prices,
            per_link: 1e-13
                * travellers.iter().flat_map(|one| &one.choices).map(|choice| choice.1).fold(1e-200, f64::max),
            moves: vec![vec![BinaryHeap::new(); hub]; hub],
        };
        for (traveller, Traveller { weight, choices }) in travellers.iter().enumerate() {
            let worth = |at: usize| choices[at].1 - network.prices[choices[at].0];
            let best = (0..choices.len()).fold(0, |best, at| if worth(at) > worth(best) { at } else { best });
            network.place(traveller, best, *weight);
            network.excess[choices[best].0] += weight;
        }
        for (node, room) in rooms.iter().enumerate() {
            let taken = match network.prices[node] {
                price if price > 0.0 => room.most,
                price if price < 0.0 => room.least,
                _ => network.excess[node].max(room.least).min(room.most),
            };
            network.excess[hub] += taken - network.excess[node];
            network.excess[node] -= taken;
            network.taken.push(taken);
        }
        network
    }

    fn place(&mut self, traveller: usize, choice: usize, weight: f64) {
        let choices = &self.travellers[traveller].choices;
        if self.placed[traveller][choice] <= DUST {
            let (here, benefit) = choices[choice];
            for (to, &(there, other)) in choices.iter().enumerate().filter(|&(to, _)| to != choice) {
                let way = Move { loss: benefit - other, traveller: traveller as u32, from: choice as u8, to: to as u8 };
                self.moves[here][there].push(way);
            }
        }
        self.placed[traveller][choice] += weight;
    }

    /// The best link between two nodes, and what it loses at today's prices.
    fn link(&mut self, from: usize, to: usize) -> Option<(Link, f64)> {
        let (hub, rise) = (self.rooms.len(), self.prices[to] - self.prices[from]);
        if from == hub || to == hub {
            let capacity = if to == hub {
                self.rooms[from].most - self.taken[from]
            } else {
                self.taken[to] - self.rooms[to].least
            };
            return (capacity > DUST).then_some((Link { from, to, capacity, by: None }, rise));
        }
        loop {
            let best = *self.moves[from][to].peek()?;
            let capacity = self.placed[best.traveller as usize][usize::from(best.from)];
            if capacity > DUST {
                return Some((Link { from, to, capacity, by: Some(best) }, best.loss + rise));
            }
            self.moves[from][to].pop();
        }
    }

    /// Dijkstra's path to the nearest node that lacks weight, last link first. Prices rise to make it free.
    fn shortest_path(&mut self, source: usize) -> Option<Vec<Link>> {
        let nodes = self.excess.len();
        let (mut distances, mut arrivals, mut is_done) =
            (vec![f64::INFINITY; nodes], vec![None; nodes], vec![false; nodes]);
        let mut lengths = distances.clone();
        (distances[source], lengths[source]) = (0.0, 0.0);
        let target = loop {
            let waiting = (0..nodes).filter(|&node| !is_done[node] && distances[node].is_finite());
            let from = waiting.min_by(|&a, &b| lengths[a].total_cmp(&lengths[b]))?;
            if self.excess[from] < -DUST / nodes as f64 {
                break from;
            }
            is_done[from] = true;
            for to in (0..nodes).filter(|&to| !is_done[to]) {
                let Some((link, loss)) = self.link(from, to) else { continue };
                let length = lengths[from] + loss.max(0.0) + self.per_link;
                if length < lengths[to] {
                    (distances[to], lengths[to], arrivals[to]) = (distances[from] + loss.max(0.0), length, Some(link));
                }
            }
        };
        for (price, distance) in self.prices.iter_mut().zip(&distances) {
            *price += (distances[target] - distance).max(0.0);
        }
        Some(std::iter::successors(arrivals[target], |link| arrivals[link.from]).collect())
    }

    fn carry(&mut self, path: &[Link]) {
        let (target, source) = (path[0].to, path[path.len() - 1].from);
        let weight =
            path.iter().map(|link| link.capacity).fold(self.excess[source].min(-self.excess[target]), f64::min);
        self.excess[source] -= weight;
        self.excess[target] += weight;
        for link in path {
            match link.by {
                Some(Move { traveller, from, to, .. }) => {
                    self.placed[traveller as usize][usize::from(from)] -= weight;
                    self.place(traveller as usize, usize::from(to), weight);
                }
                None if link.to == self.rooms.len() => self.taken[link.from] += weight,
                None => self.taken[link.to] -= weight,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use benefair_cohort::Seed;
    use rand::RngExt;

    use super::*;

    #[test]
    fn guessed_prices_lead_to_as_much_benefit_as_none_do() {
        for seed in 0..60 {
            let mut rng = Seed::new(seed).stream("transport", 0);
            let grain = [4.0, 1e6][seed as usize % 2];
            let traveller = |row: usize| Traveller {
                weight: 1.0 + (row % 3) as f64 * f64::from(seed % 3 == 0),
                choices: vec![
                    (3 + row % 7 / 5, 0.0),
                    (0, (rng.random::<f64>() * grain).ceil() / grain),
                    (1 + row % 2, (rng.random::<f64>() * grain).ceil() / grain),
                ],
            };
            let travellers = Vec::from_iter((0..900).map(traveller));
            let mut rooms = [0; 5].map(|_| Room { least: 0.0, most: rng.random_range(0.0..500.0_f64).round() });
            rooms[3] = Room { least: rng.random_range(0.0..400.0), most: f64::INFINITY };

            let (guessed, plain) = (solve(&travellers, &rooms), solve_from(&travellers, &rooms, vec![0.0; 5]));
            assert_eq!(guessed.value.is_some(), plain.value.is_some(), "{seed}");
            let Some((value, best)) = guessed.value.zip(plain.value) else { continue };
            assert!((value - best).abs() < 1e-6, "{seed}: {value} against {best}");
            for (one, placed) in travellers.iter().zip(&guessed.placed) {
                let worth = Vec::from_iter(one.choices.iter().map(|&(node, benefit)| benefit - guessed.prices[node]));
                let most = worth.iter().copied().fold(f64::MIN, f64::max);
                assert!(
                    placed.iter().zip(worth).all(|(&weight, worth)| weight < 1e-6 || worth > most - 1e-9),
                    "{seed}"
                );
            }
        }
    }
}
