//! The best tree of two levels at one price, exactly, from running sums over each pair of scales.

use benefair_cohort::checkpoint;
use rayon::prelude::*;

use super::problem::{Problem, Scale};
use super::questions::{Question, Tree};

/// A first question, with the best second one on each side.
#[derive(Debug, Clone, Copy)]
pub(super) struct Opening {
    pub(super) question: Question,
    /// For each side, the surplus of its leaves and the question that gives it.
    pub(super) sides: [(f64, Option<Question>); 2],
}

impl Opening {
    pub(super) fn surplus(&self) -> f64 {
        self.sides[0].0 + self.sides[1].0
    }

    pub(super) fn tree(&self) -> Tree {
        Tree::of(self.question, [&Tree::stump(self.sides[0].1), &Tree::stump(self.sides[1].1)])
    }
}

/// Every first question for these rows, the best first.
pub(super) fn openings(problem: &Problem, scales: &[Scale], rows: &[usize], price: f64) -> Vec<Opening> {
    checkpoint();
    let of_option = |option| rows.iter().map(|&row| Problem::surplus(problem.of(row), option, price)).collect();
    let surpluses: Vec<Vec<f64>> = (0..problem.options).map(of_option).collect();
    let own = |scale: &Scale| Scale { ranks: rows.iter().map(|&row| scale.ranks[row]).collect(), count: scale.count };
    let scales = Vec::from_iter(scales.iter().map(own));

    let pairs =
        Vec::from_iter((0..scales.len()).flat_map(|first| (first..scales.len()).map(move |next| [first, next])));
    let of_pair = |&pair: &[usize; 2]| {
        let sums = Sums::new(pair.map(|at| &scales[at]), &surpluses);
        [sums.openings(pair, false), sums.openings([pair[1], pair[0]], true)]
    };
    let mut best: Vec<Vec<Opening>> = vec![Vec::new(); scales.len()];
    for found in pairs.par_iter().map(of_pair).collect::<Vec<_>>().into_iter().flatten().flatten() {
        let of_scale = &mut best[found.question.scale];
        match of_scale.get_mut(found.question.cut) {
            None => of_scale.push(found),
            Some(known) => {
                known.sides.iter_mut().zip(found.sides).filter(|(a, b)| b.0 > a.0).for_each(|(known, new)| *known = new)
            }
        }
    }
    let mut all = best.concat();
    all.sort_by(|a, b| b.surplus().total_cmp(&a.surplus()));
    all
}

/// For each option, the surplus of those who are up to each rank on both of two scales.
struct Sums {
    counts: [usize; 2],
    tables: Vec<Vec<f64>>,
}

impl Sums {
    fn new([first, second]: [&Scale; 2], surpluses: &[Vec<f64>]) -> Sums {
        let table = |surpluses: &Vec<f64>| {
            let mut table = vec![0.0; first.count * second.count];
            for ((&a, &b), surplus) in first.ranks.iter().zip(&second.ranks).zip(surpluses) {
                table[usize::from(a) * second.count + usize::from(b)] += surplus;
            }
            for line in table.chunks_mut(second.count) {
                (1..line.len()).for_each(|at| line[at] += line[at - 1]);
            }
            (second.count..table.len()).for_each(|at| table[at] += table[at - second.count]);
            table
        };
        Sums { counts: [first.count, second.count], tables: surpluses.iter().map(table).collect() }
    }

    /// Each cut of one scale, followed by the best cuts of the other.
    fn openings(&self, [first, second]: [usize; 2], is_turned: bool) -> Vec<Opening> {
        let [top, end] = [is_turned, !is_turned].map(|is_second| self.counts[usize::from(is_second)] - 1);
        let at = |a: usize, b: usize| if is_turned { b * self.counts[1] + a } else { a * self.counts[1] + b };
        let side = |cut: usize, is_above: bool| {
            let up_to =
                |table: &[f64], b| if is_above { table[at(top, b)] - table[at(cut, b)] } else { table[at(cut, b)] };
            let split_at = |b: usize| {
                let best = |(low, high): (f64, f64), table: &Vec<f64>| {
                    (low.max(up_to(table, b)), high.max(up_to(table, end) - up_to(table, b)))
                };
                let (low, high) = self.tables.iter().fold((0.0, 0.0), best);
                low + high
            };
            let better = |best: (f64, Option<Question>), cut: usize| match split_at(cut) {
                surplus if surplus > best.0 * (1.0 + 1e-9) => (surplus, Some(Question { scale: second, cut })),
                _ => best,
            };
            (0..end).fold((split_at(end), None), better)
        };
        let opening =
            |cut| Opening { question: Question { scale: first, cut }, sides: [side(cut, false), side(cut, true)] };
        (0..top).map(opening).collect()
    }
}
