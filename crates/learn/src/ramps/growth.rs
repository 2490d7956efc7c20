//! One run: rounds in which the dictionary is grown around what the sampler found likely, and sampled again.

use std::collections::BTreeMap;

use super::chain::{Chain, Visits};
use super::design::Design;
use super::search::{self, Known, Search};
use super::source::Sources;
use super::subset::Member;
use super::term::Term;
use crate::Task;
use crate::task::Examples;

/// For each round, how far knots are moved, in 256ths of the people.
const STRIDES: [isize; 4] = [0, 10, 4, 1];
/// A run's draws from the posterior.
const DRAWS: usize = 80;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// A strong signal can hold one run in a poor dictionary, which others then outweigh.
    pub(super) runs: usize,
    /// The size of a dictionary.
    pub(super) terms: usize,
    /// The sampler's steps in the earlier rounds, and in the last.
    pub(super) steps: usize,
    pub(super) last_steps: usize,
}

pub(super) struct Growth<'a> {
    pub(super) task: &'a Task<'a>,
    /// Every row, for the last round, and those on which the dictionary is grown.
    pub(super) examples: &'a Examples,
    pub(super) searched: &'a Examples,
    pub(super) sources: &'a Sources<'a>,
    pub(super) chances: &'a [f64],
    pub(super) effort: Effort,
}

pub(super) struct Run {
    /// The posterior mean, as terms with their slopes.
    pub(super) mean: Vec<(Term, f64)>,
    pub(super) relevance: Vec<f64>,
    /// Each draw's values at the probes.
    pub(super) draws: Vec<Vec<f64>>,
    pub(super) noise: f64,
}

/// What one round hands to the next.
struct Progress {
    known: Vec<Known>,
    /// Where the chain stood: terms, each with its size.
    members: Vec<(Term, usize)>,
    residuals: Vec<f64>,
    noise: f64,
}

impl Growth<'_> {
    pub(super) fn run(&self, run: usize, probes: &[usize]) -> Run {
        let residuals = self.searched.targets.clone();
        let mut progress =
            Progress { known: Vec::new(), members: Vec::new(), noise: self.noise(&residuals, 0.0), residuals };
        for round in 0..STRIDES.len() - 1 {
            let (design, visits) = self.sample(&mut progress, run, round);
            let fitted = design.values(&[visits.worthwhile()], &self.searched.rows).swap_remove(0);
            progress.residuals =
                self.searched.targets.iter().zip(fitted).map(|(target, fitted)| target - fitted).collect();
            progress.noise = self.noise(&progress.residuals, visits.chances.iter().sum());
            progress.members =
                visits.last.iter().map(|member| (design.terms[member.term].clone(), member.size)).collect();
        }
        let (design, visits) = self.sample(&mut progress, run, STRIDES.len() - 1);
        Run {
            mean: design.parts(&visits.worthwhile()).into_iter().map(|(term, slope)| (term.to_vec(), slope)).collect(),
            relevance: search::relevance(&progress.known, self.chances.len()),
            draws: design.values(&visits.draws, probes),
            noise: progress.noise,
        }
    }

    /// Grows the dictionary and samples it, which renews what is known.
    fn sample(&self, progress: &mut Progress, run: usize, round: usize) -> (Design<'_>, Visits) {
        let Growth { sources, searched, chances, effort, .. } = *self;
        let search =
            Search { sources, examples: searched, chances, residuals: &progress.residuals, noise: progress.noise };
        let (terms, priors): (Vec<Term>, Vec<f64>) =
            search.grow(&progress.known, effort.terms, STRIDES[round]).into_iter().unzip();
        let (rows, steps, draws) = match round + 1 == STRIDES.len() {
            true => (self.examples, effort.last_steps, DRAWS),
            false => (searched, effort.steps, 0),
        };
        let (design, gram) = Design::new(sources, terms, rows, progress.noise);
        let member =
            |(term, size): &(Term, usize)| Some(Member { term: design.terms.binary_search(term).ok()?, size: *size });
        let start = Vec::from_iter(progress.members.iter().filter_map(member));
        let rng = self.task.seed.stream("chain", (run * STRIDES.len() + round) as u64);
        let visits = Chain::new(&gram, &priors, &start, rng).run(steps, draws);

        let known =
            |at: usize| Known { term: design.terms[at].clone(), prior: priors[at], posterior: visits.chances[at] };
        progress.known = (0..priors.len()).map(known).collect();
        progress.known.sort_by(|a, b| b.posterior.total_cmp(&a.posterior));
        (design, visits)
    }

    /// The variance that gives a weighted mean of the residuals its true error, with unequal weights or in clusters.
    fn noise(&self, residuals: &[f64], members: f64) -> f64 {
        let Examples { rows, weights, .. } = self.searched;
        let weighted = || weights.iter().zip(residuals).map(|(weight, residual)| weight * residual);
        let mut squares: f64 = weighted().map(|part| part * part).sum();
        if self.task.is_clustered() {
            let mut sums = BTreeMap::<usize, f64>::new();
            rows.iter().zip(weighted()).for_each(|(&row, part)| *sums.entry(self.task.unit(row)).or_default() += part);
            squares = squares.max(sums.values().map(|sum| sum * sum).sum());
        }
        let count = rows.len() as f64;
        (squares / self.searched.total_weight() * count / (count - members - 1.0).max(1.0)).max(1e-6)
    }
}
