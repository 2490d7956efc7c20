//! The tree that gains most within the budget.
//!
//! At a price for spending, a tree's surplus is a sum over its leaves, so two levels can be searched exactly. A deeper
//! tree tries several first questions, each with the best levels below it. A few prices are tried, and each one's tree is
//! then polished on the gain itself.

use rayon::prelude::*;

use super::pairs::{Opening, openings};
use super::problem::{Problem, Scale, add};
use super::questions::{Leaf, Question, Tree};

const MOST_PRICES: usize = 5;
/// How many first questions are tried with three levels to go, and with four.
const BEAMS: [usize; 2] = [5, 2];
/// Beyond two levels, only the scales that do best in two are searched.
const MOST_SCALES: usize = 24;
const MOST_POLISHES: usize = 4;
/// A question must earn this share of the tree's gain over a lottery.
const WORTH_A_QUESTION: f64 = 1e-3;
/// The steps that may go on proving that no tree of two levels is better.
const MOST_WORK: usize = 20_000_000;

struct Search<'a> {
    problem: &'a Problem,
    scales: &'a [Scale],
    depth: usize,
    everyone: &'a [usize],
}

impl Problem {
    /// The most questions that a tree may ask of one person.
    pub const DEEPEST: usize = 4;

    /// The leaves of the best tree that is found of this depth or less.
    pub fn tree(&self, scales: &[Scale], depth: usize) -> Vec<Leaf> {
        let (everyone, mut kept) = (Vec::from_iter(0..self.people()), Vec::from_iter(0..scales.len()));
        if depth > 2 && scales.len() > MOST_SCALES {
            // If the best people tie, none has a surplus at their own price.
            let all = openings(self, scales, &everyone, 0.9 * self.price(self.budget));
            let asks = |opening: &Opening, scale| opening.tree().0.iter().flatten().any(|own| own.scale == scale);
            kept.sort_by_cached_key(|&scale| all.iter().position(|opening| asks(opening, scale)).unwrap_or(usize::MAX));
            kept.truncate(MOST_SCALES);
        }
        let scales = &Vec::from_iter(kept.iter().map(|&scale| scales[scale].clone()));
        // Beyond two levels the search is not exact, so each depth starts from the last one's tree, and must beat it.
        let mut best = Tree::LEAF;
        for depth in depth.min(2)..=depth.min(Problem::DEEPEST) {
            let search = Search { problem: self, scales, depth, everyone: &everyone };
            let (found, price) = search.over_prices(best.clone());
            let found = search.pruned(if depth == 2 { search.proven(found, price) } else { found });
            if search.gain(&found) > search.gain(&best) {
                best = found;
            }
        }
        let mut leaves = best.leaves(0, Vec::new());
        leaves.iter_mut().flatten().for_each(|side| side.scale = kept[side.scale]);
        leaves
    }
}

impl Search<'_> {
    fn gain(&self, tree: &Tree) -> f64 {
        self.problem.gain(&tree.tiers(self.problem, self.scales))
    }

    fn surplus(&self, tiers: &[f64], price: f64) -> f64 {
        let of_tier =
            |tier: &[f64]| self.problem.choice(tier, price).map_or(0.0, |own| Problem::surplus(tier, own, price));
        tiers.chunks(self.problem.width()).map(of_tier).sum()
    }

    /// The best tree, and the price that puts the tightest bound on any tree's gain.
    ///
    /// Each price is that at which people, taken one by one, would use some budget, which moves until the tree uses the real
    /// one. Where people tie that leaps too far, and the prices on either side are halved instead.
    fn over_prices(&self, start: Tree) -> (Tree, f64) {
        let Problem { budget, .. } = *self.problem;

        let (mut best, mut tightest) = (self.polished(start), (0.0, f64::INFINITY));
        let (mut pretended, mut price, mut low, mut high) = (budget, self.problem.price(budget), 0.0, f64::INFINITY);
        for _ in 0..MOST_PRICES {
            let (tree, surplus) = self.grown(self.everyone, self.depth, price);
            if surplus + price * budget < tightest.1 {
                tightest = (price, surplus + price * budget);
            }
            let cost = |tier: &[f64]| self.problem.choice(tier, price).map_or(0.0, |option| tier[2 + 2 * option]);
            let used: f64 = tree.tiers(self.problem, self.scales).chunks(self.problem.width()).map(cost).sum();
            let polished = self.polished(tree);
            if polished.1 > best.1 * (1.0 + 1e-12) {
                best = polished;
            }
            *(if used < budget { &mut high } else { &mut low }) = price;
            pretended *= (budget / used).clamp(0.5, 2.0);
            let mut next = [self.problem.price(pretended), low.midpoint(high), 2.0 * low].into_iter();
            let Some(next) = next.find(|&next| low < next && next < high) else { break };
            price = next;
        }
        (best.0, tightest.0)
    }

    /// A tree for these rows at this price, with its surplus.
    fn grown(&self, rows: &[usize], depth: usize, price: f64) -> (Tree, f64) {
        let leaf = (Tree::LEAF, self.surplus(&self.problem.tiers(1, rows.iter().map(|&row| (row, 0))), price));
        let candidates: Vec<(Tree, f64)> = match depth {
            0 => Vec::new(),
            1 => {
                let stump = |(question, tiers): (Question, Vec<f64>)| {
                    (Tree::stump(Some(question)), self.surplus(&tiers, price))
                };
                self.splits(rows).into_iter().map(stump).collect()
            }
            2 => {
                let all = openings(self.problem, self.scales, rows, price);
                all.iter().take(1).map(|best| (best.tree(), best.surplus())).collect()
            }
            _ => {
                let mut all = openings(self.problem, self.scales, rows, price);
                let mut is_tried = vec![false; self.scales.len()];
                all.retain(|opening| !std::mem::replace(&mut is_tried[opening.question.scale], true));
                all.truncate(BEAMS[depth - 3]);
                let below = |&Opening { question, .. }: &Opening| {
                    let [low, high] = question.part(self.scales, rows).map(|rows| self.grown(&rows, depth - 1, price));
                    (Tree::of(question, [&low.0, &high.0]), low.1 + high.1)
                };
                all.par_iter().map(below).collect()
            }
        };
        candidates.into_iter().fold(leaf, |best, next| if next.1 > best.1 * (1.0 + 1e-9) { next } else { best })
    }

    /// Every question, with the two tiers that it makes of these rows.
    fn splits(&self, rows: &[usize]) -> Vec<(Question, Vec<f64>)> {
        let mut all = Vec::new();
        for scale in 0..self.scales.len() {
            self.each_cut(scale, rows, (2, &vec![[0, 1]; rows.len()]), |question, tiers| {
                all.push((question, tiers.to_vec()))
            });
        }
        all
    }

    /// Shows `visit` the `count` tiers at each cut of a scale. `ends` has each row's tier on either side of a cut.
    fn each_cut(
        &self,
        scale: usize,
        rows: &[usize],
        (count, ends): (usize, &[[usize; 2]]),
        mut visit: impl FnMut(Question, &[f64]),
    ) {
        let (Scale { ranks, count: last }, size) = (&self.scales[scale], count * self.problem.width());
        let by_rank = |side: usize| {
            let members = rows.iter().zip(ends).map(|(&row, ends)| (row, usize::from(ranks[row]) * count + ends[side]));
            self.problem.tiers(last * count, members)
        };
        // Sums run inwards from both ends, so that a tier with nobody in it has exactly nothing.
        let (mut low, mut high) = (by_rank(0), by_rank(1));
        (size..low.len()).for_each(|at| low[at] += low[at - size]);
        (size..high.len()).rev().for_each(|at| high[at - size] += high[at]);
        for (cut, (tiers, above)) in low.chunks_mut(size).zip(high.chunks(size).skip(1)).enumerate() {
            add(tiers, above);
            visit(Question { scale, cut }, tiers);
        }
    }

    /// Changes or adds one question at a time, while that raises the gain.
    fn polished(&self, mut tree: Tree) -> (Tree, f64) {
        let mut gain = self.gain(&tree);
        for _ in 0..MOST_POLISHES {
            let before = gain;
            self.polish(&mut tree, 0, self.everyone, &mut gain);
            if gain == before {
                break;
            }
        }
        (tree, gain)
    }

    fn polish(&self, tree: &mut Tree, node: usize, rows: &[usize], gain: &mut f64) {
        if (node + 1).ilog2() as usize >= self.depth {
            return;
        }
        let (problem, scales) = (self.problem, self.scales);
        let mut others = tree.tiers(problem, scales);
        rows.iter()
            .for_each(|&row| others[tree.leaf(node, scales, row) * problem.width()..][..problem.width()].fill(0.0));
        let ends = Vec::from_iter(rows.iter().map(|&row| [1, 2].map(|child| tree.leaf(2 * node + child, scales, row))));
        let of_scale = |scale: usize| {
            let (mut gains, mut all) = (Vec::new(), others.clone());
            self.each_cut(scale, rows, (Tree::NODES, &ends), |question, tiers| {
                all.copy_from_slice(&others);
                add(&mut all, tiers);
                gains.push((question, problem.gain(&all)));
            });
            gains
        };
        for (question, own) in (0..scales.len()).into_par_iter().map(of_scale).collect::<Vec<_>>().concat() {
            if own > *gain * (1.0 + 1e-9) {
                (tree.0[node], *gain) = (Some(question), own);
            }
        }
        for (child, rows) in (1..).zip(tree.0[node].into_iter().flat_map(|question| question.part(scales, rows))) {
            self.polish(tree, 2 * node + child, &rows, gain);
        }
    }

    /// No tree gains more than its surplus plus the budget's price. So only those whose surplus is high enough can beat
    /// the best, and each of them is tried.
    fn proven(&self, mut best: Tree, price: f64) -> Tree {
        let (mut gain, mut work) = (self.gain(&best), 0);
        for opening in openings(self.problem, self.scales, self.everyone, price) {
            let needed = |gain: f64| gain * (1.0 + 1e-9) - price * self.problem.budget;
            if opening.surplus() <= needed(gain) || work > MOST_WORK {
                break;
            }
            let [low, high] = opening.question.part(self.scales, self.everyone).map(|rows| {
                let scored = |(question, tiers): (Question, Vec<f64>)| (self.surplus(&tiers, price), question, tiers);
                let mut all = Vec::from_iter(self.splits(&rows).into_iter().map(scored));
                all.sort_by(|a, b| b.0.total_cmp(&a.0));
                all
            });
            work += self.everyone.len() * self.scales.len() / 4;
            for low in &low {
                for high in &high {
                    if low.0 + high.0 <= needed(gain) || work > MOST_WORK {
                        break;
                    }
                    work += 10;
                    let own = self.problem.gain(&[&low.2[..], &high.2].concat());
                    if own > gain * (1.0 + 1e-9) {
                        let sides = [&Tree::stump(Some(low.1)), &Tree::stump(Some(high.1))];
                        (best, gain) = (Tree::of(opening.question, sides), own);
                    }
                }
            }
        }
        best
    }

    /// Drops each question that earns too little, in favour of what lies on one side of it.
    fn pruned(&self, mut tree: Tree) -> Tree {
        let mut gain = self.gain(&tree);
        let least = (WORTH_A_QUESTION * (gain - self.problem.gain_by_lot())).max(1e-9 * gain);
        loop {
            let without = |(node, child): (usize, usize)| {
                let mut smaller = tree.clone();
                smaller.graft(node, &tree, 2 * node + child);
                (self.gain(&smaller), smaller)
            };
            let asking = (0..Tree::NODES).filter(|&node| tree.0[node].is_some());
            match asking.flat_map(|node| [(node, 1), (node, 2)]).map(without).max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((own, smaller)) if own >= gain - least => (tree, gain) = (smaller, own),
                _ => return tree,
            }
        }
    }
}
