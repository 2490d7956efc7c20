//! The prior over terms, and the search for those worth a place in the sampler's dictionary.

use std::collections::BTreeMap;

use super::source::{BINS, Source, Sources};
use super::term::{Form, Ramp, Reader, Term};
use crate::task::Examples;

/// Terms, each with its prior chance.
pub(super) type Dictionary = BTreeMap<Term, f64>;

/// A term of the last dictionary, with its chances.
pub(super) struct Known {
    pub(super) term: Term,
    pub(super) prior: f64,
    pub(super) posterior: f64,
}

/// The prior chance that a term is a product.
const PRODUCTS: f64 = 0.28;
/// How many terms are tried as the first part of a product, and how many sources as its last.
const PARENTS: usize = 12;
const CHILDREN: usize = 40;
/// A term with this posterior chance has its knots moved.
const REFINED_FROM: f64 = 0.15;

/// A source's ramps, with prior chances that sum to 1. Products use a `coarse` set.
fn ramps(at: usize, source: &Source, coarse: bool) -> Vec<(Ramp, f64)> {
    let (last, eighth) = (source.knots.len() - 1, |eighth: usize| source.eighths[eighth - 1]);
    let ramp = |from, to, form| Ramp { source: at, from, to, form };
    let (first, end) = if coarse { source.bulk } else { (0, last) };
    match last {
        0 => return Vec::new(),
        1 => return vec![(ramp(0, 1, Form::Rising), 1.0)],
        _ if coarse && source.is_summary => return vec![(ramp(first, end, Form::Line), 1.0)],
        _ => {}
    }
    let places: &[usize] = if coarse { &[2, 4, 6] } else { &[1, 2, 3, 4, 5, 6, 7] };
    let knots = || places.iter().map(|&place| eighth(place));
    let steps = knots().map(|knot| (knot.min(last - 1), knot.min(last - 1) + 1)).collect();
    let bends = [2, 4, 6].into_iter().flat_map(|place| [(first, eighth(place)), (eighth(place), end)]).collect();
    let slopes = [(1, 7), (1, 4), (4, 7)].map(|(from, to)| (eighth(from), eighth(to)));
    let kinds: [(Vec<(usize, usize)>, f64); 3] =
        [(steps, 0.25), (bends, 0.15), (slopes[..if coarse { 1 } else { 3 }].to_vec(), 0.1)];

    let mut chances = BTreeMap::from([(ramp(first, end, Form::Line), 0.5)]);
    for (ends, chance) in kinds {
        for &(from, to) in &ends {
            let is_line = from >= to || (from, to) == (first, end);
            let ramp = if is_line { ramp(first, end, Form::Line) } else { ramp(from, to, Form::Rising) };
            *chances.entry(ramp).or_default() += chance / ends.len() as f64;
        }
    }
    chances.into_iter().collect()
}

/// Terms that are scored together, their prior chance, and the log of their posterior odds.
struct Proposal {
    terms: Vec<Term>,
    chance: f64,
    score: f64,
}

pub(super) struct Search<'a> {
    pub(super) sources: &'a Sources<'a>,
    /// The rows that the sources were binned on.
    pub(super) examples: &'a Examples,
    /// Each source's prior chance.
    pub(super) chances: &'a [f64],
    pub(super) residuals: &'a [f64],
    pub(super) noise: f64,
}

impl Search<'_> {
    /// The next dictionary: the likelier half of the `known` terms, their neighbours, and the best new ones.
    /// The known terms come likeliest first.
    pub(super) fn grow(&self, known: &[Known], size: usize, stride: isize) -> Dictionary {
        let mut dictionary: Dictionary =
            known.iter().take(size / 2).map(|Known { term, prior, .. }| (term.clone(), *prior)).collect();
        for Known { term, prior, .. } in known.iter().take_while(|known| known.posterior > REFINED_FROM) {
            let mut neighbours = self.neighbours(term, stride);
            neighbours.retain(|neighbour| !dictionary.contains_key(neighbour));
            if !neighbours.is_empty() && dictionary.len() + neighbours.len() <= size * 3 / 4 {
                let share = 0.7 * prior / neighbours.len() as f64;
                dictionary.insert(term.clone(), 0.3 * prior);
                dictionary.extend(neighbours.into_iter().map(|neighbour| (neighbour, share)));
            }
        }
        let mut proposals = self.alone(known);
        proposals.extend(self.products(known));
        proposals.sort_by(|a, b| b.score.total_cmp(&a.score));
        for Proposal { terms, chance, .. } in proposals {
            if dictionary.len() >= size {
                break;
            }
            let share = chance / terms.len() as f64;
            terms.into_iter().for_each(|term| _ = dictionary.entry(term).or_insert(share));
        }
        dictionary
    }

    fn neighbours(&self, term: &Term, stride: isize) -> Vec<Term> {
        let moved = |at: usize| {
            let source = &self.sources.each[term[at].source];
            let stride = (stride * source.knots.len() as isize / 256).max(1);
            let ramps = if source.is_summary && term.len() > 1 {
                Vec::new()
            } else {
                term[at].neighbours(source.knots.len(), stride)
            };
            ramps.into_iter().map(move |ramp| [&term[..at], &[ramp], &term[at + 1..]].concat())
        };
        (0..term.len()).flat_map(moved).collect()
    }

    /// Single ramps. The residuals hide a rival to a term that is in the fit, so the ramps of its source are favoured.
    fn alone(&self, known: &[Known]) -> Vec<Proposal> {
        let (ones, used) = (vec![1.0; self.residuals.len()], relevance(known, self.chances.len()));
        let sums = self.sums(&ones);
        let of_source = |at: usize| {
            let favour = (1.0 + used[at] / self.chances[at]).ln();
            self.scored(at, &sums, false).into_iter().map(move |(ramp, chance, evidence)| {
                let chance = (1.0 - PRODUCTS) * chance;
                Proposal { terms: vec![vec![ramp]], chance, score: chance.ln() + evidence + favour }
            })
        };
        (0..self.chances.len()).flat_map(of_source).collect()
    }

    fn products(&self, known: &[Known]) -> Vec<Proposal> {
        let used = relevance(known, self.chances.len());
        let mut children = Vec::from_iter(0..self.chances.len());
        children.sort_by(|&a, &b| (used[b] + self.chances[b]).total_cmp(&(used[a] + self.chances[a])));
        children.truncate(CHILDREN);
        let in_use: f64 = used.iter().sum();

        let mut reader = Reader::new(self.sources, &self.examples.rows);
        let mut proposals = Vec::new();
        for (parent, parents_chance) in self.parents(known) {
            let mut values = vec![1.0; self.residuals.len()];
            reader.multiply(&parent, &mut values);
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            let sums = self.sums(&Vec::from_iter(values.iter().map(|value| value - mean)));
            let parents: Vec<Term> = match parent[..] {
                [ramp] => ramp.both_ways().into_iter().map(|ramp| vec![ramp]).collect(),
                _ => vec![parent.clone()],
            };
            for &child in children.iter().filter(|&&child| parent.iter().all(|ramp| ramp.source != child)) {
                // A source that matters alone is likelier to matter in a product.
                let heredity = (2.0 + used[child] / self.chances[child]) / (2.0 + in_use);
                for (ramp, chance, evidence) in self.scored(child, &sums, true) {
                    let product = |parent: &Term, ramp: Ramp| {
                        let mut term = [&parent[..], &[ramp]].concat();
                        term.sort_unstable();
                        term
                    };
                    let terms: Vec<Term> = parents
                        .iter()
                        .flat_map(|parent| ramp.both_ways().into_iter().map(|ramp| product(parent, ramp)))
                        .collect();
                    let chance = PRODUCTS * parents_chance * heredity * chance;
                    proposals.push(Proposal { score: (chance / terms.len() as f64).ln() + evidence, terms, chance });
                }
            }
        }
        proposals
    }

    /// The likeliest term of each set of sources, with the chance that a product starts from that set.
    fn parents(&self, known: &[Known]) -> Vec<(Term, f64)> {
        let mut parents: BTreeMap<Vec<usize>, (Term, f64)> = BTreeMap::new();
        for Known { term, prior, posterior } in known.iter().filter(|known| known.term.len() < 3) {
            let source = &self.sources.each[term[0].source];
            let line = Ramp { from: source.bulk.0, to: source.bulk.1, form: Form::Line, ..term[0] };
            let term = if source.is_summary || term[0].form == Form::Line {
                [&[line], &term[1..]].concat()
            } else {
                term.clone()
            };
            let weight = if term.len() == 1 { posterior + prior } else { posterior / 2.0 };
            parents.entry(term.iter().map(|ramp| ramp.source).collect()).or_insert((term, 0.0)).1 += weight;
        }
        let mut parents = Vec::from_iter(parents.into_values());
        let total: f64 = parents.iter().map(|(_, weight)| weight).sum();
        parents.sort_by(|a, b| b.1.total_cmp(&a.1));
        parents.into_iter().take(PARENTS).map(|(term, weight)| (term, weight / total)).collect()
    }

    /// For each row, its part in the product of a term with the residuals, and in the term's square.
    fn sums(&self, term: &[f64]) -> Vec<[f64; 2]> {
        let rows = term.iter().zip(self.residuals).zip(&self.examples.weights);
        rows.map(|((term, residual), weight)| [weight * term * residual, weight * term * term]).collect()
    }

    /// Each ramp of a source with its prior chance, and the log of the evidence for its product with a term.
    fn scored(&self, at: usize, sums: &[[f64; 2]], coarse: bool) -> Vec<(Ramp, f64, f64)> {
        let source = &self.sources.each[at];
        let mut by_bin = [[0.0; 2]; BINS];
        for (&bin, [product, square]) in source.bins.iter().zip(sums) {
            let cell = &mut by_bin[usize::from(bin) % BINS];
            *cell = [cell[0] + product, cell[1] + square];
        }
        let total: f64 = by_bin.iter().map(|[_, square]| square).sum();
        let score = |(ramp, chance): (Ramp, f64)| {
            let curve = ramp.corners(&self.sources.each).curve();
            let cells = || source.centres.iter().map(|&centre| curve(centre)).zip(&by_bin);
            let mean = cells().map(|(value, [_, square])| value * square).sum::<f64>() / total.max(1e-12);
            let product: f64 = cells().map(|(value, [product, _])| (value - mean) * product).sum();
            let square: f64 = cells().map(|(value, [_, square])| (value - mean).powi(2) * square).sum();
            (ramp, self.chances[at] * chance, 0.5 * product * product / (square + 1.0) / self.noise)
        };
        ramps(at, source, coarse).into_iter().map(score).collect()
    }
}

/// Each source's posterior chance of a part in the sum.
pub(super) fn relevance(known: &[Known], sources: usize) -> Vec<f64> {
    let mut used = vec![0.0; sources];
    for Known { term, posterior, .. } in known {
        term.iter().for_each(|ramp| used[ramp.source] += posterior);
    }
    used.into_iter().map(|count: f64| count.min(1.0)).collect()
}
