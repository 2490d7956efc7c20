//! A Gibbs sampler over subsets of the dictionary, with the coefficients integrated out.
//!
//! Each step sets aside one member or none, and then draws what takes the free place: any term, or nothing.
//! Means are averaged over all that the step could have drawn, which leaves little of the chain's own noise.

use benefair_cohort::{checkpoint, vectorised};
use rand::{Rng, RngExt};

use super::subset::{Member, Subset};
use crate::algebra::{Matrix, exp, fold_lanes};

/// The prior standard deviations of a coefficient, in those of the target. The members learn from each other which are common.
const SIZES: [f64; 6] = [0.012, 0.025, 0.05, 0.1, 0.2, 0.5];
const SIZE_COUNTS: [f64; 6] = [0.3, 0.5, 0.6, 0.6, 0.4, 0.1];
const MOST_MEMBERS: usize = 48;

/// The prior odds of one member more than `count`. They rise with the count, so that one effect makes more likely.
fn odds_of_another(count: usize) -> f64 {
    if count < MOST_MEMBERS { 1.2 * (count as f64 + 0.8) / (count as f64 + 3.0) } else { 0.0 }
}

fn penalty(size: usize) -> f64 {
    SIZES[size].powi(-2)
}

/// An index drawn in proportion to its weight.
fn choose(weights: &[f64], rng: &mut impl Rng) -> usize {
    let mut left = rng.random::<f64>() * weights.iter().sum::<f64>();
    let is_reached = |weight: &f64| {
        left -= weight;
        left < 0.0
    };
    weights.iter().position(is_reached).unwrap_or(weights.len() - 1)
}

/// What a chain saw.
pub(super) struct Visits {
    /// Each term's mean coefficient, and its chance of being a member.
    pub(super) means: Vec<f64>,
    pub(super) chances: Vec<f64>,
    /// Terms with their coefficients.
    pub(super) draws: Vec<Vec<(usize, f64)>>,
    pub(super) last: Vec<Member>,
}

impl Visits {
    /// The mean coefficients, without those too small to repay their place in a saved model.
    pub(super) fn worthwhile(&self) -> Vec<(usize, f64)> {
        let size = self.means.iter().map(|mean| mean * mean).sum::<f64>().sqrt();
        self.means.iter().copied().enumerate().filter(|(_, mean)| mean.abs() > 1e-3 * size).collect()
    }
}

pub(super) struct Chain<'a, R> {
    subset: Subset<'a>,
    priors: &'a [f64],
    /// The chance that each term takes the free place, and last that none does.
    offers: Vec<f64>,
    /// Each term's mean coefficient if it does, and what it then adds to the log of the evidence.
    slopes: Vec<f64>,
    gains: Vec<f64>,
    rng: R,
}

impl<'a, R: Rng> Chain<'a, R> {
    pub(super) fn new(gram: &'a Matrix, priors: &'a [f64], start: &[Member], rng: R) -> Chain<'a, R> {
        let mut subset = Subset::empty(gram);
        start.iter().for_each(|&member| subset.add(member, penalty(member.size)));
        let zeros = vec![0.0; priors.len()];
        Chain { subset, priors, offers: vec![0.0; priors.len() + 1], slopes: zeros.clone(), gains: zeros, rng }
    }

    /// Takes `steps` steps that count, after a fifth as many that do not.
    pub(super) fn run(mut self, steps: usize, draws: usize) -> Visits {
        let zeros = vec![0.0; self.priors.len()];
        let mut visits = Visits { means: zeros.clone(), chances: zeros, draws: Vec::new(), last: Vec::new() };
        for _ in 0..steps / 5 {
            self.free_a_place();
            self.fill_the_place();
        }
        for step in 0..steps {
            self.free_a_place();
            vectorised(
                #[inline(always)]
                || self.record(&mut visits),
            );
            self.fill_the_place();
            if visits.draws.len() * steps < step * draws {
                checkpoint();
                visits.draws.push(self.draw());
            }
        }
        visits.means.iter_mut().chain(&mut visits.chances).for_each(|sum| *sum /= steps as f64);
        Visits { last: self.subset.members, ..visits }
    }

    fn size_weights(&self) -> [f64; 6] {
        let mut weights = SIZE_COUNTS;
        self.subset.members.iter().for_each(|member| weights[member.size] += 1.0);
        weights
    }

    /// Works out the offers for a place, which keeps the size of the member that left it.
    fn free_a_place(&mut self) {
        vectorised(
            #[inline(always)]
            || self.make_offers(),
        );
    }

    #[inline(always)]
    fn make_offers(&mut self) {
        let count = self.subset.members.len();
        let size = match count > 0 && self.rng.random::<bool>() {
            true => self.subset.remove(self.rng.random_range(0..count)).size,
            false => choose(&self.size_weights(), &mut self.rng),
        };
        // From no members the step always adds, where from any others it does so half of the time.
        let count = self.subset.members.len();
        let odds = odds_of_another(count) * if count == 0 { 0.5 } else { 1.0 };

        let (penalty, terms) = (penalty(size), self.slopes.len());
        let fits = self.subset.squares.iter().zip(&self.subset.products);
        for ((square, product), (slope, offer)) in fits.zip(self.slopes.iter_mut().zip(&mut self.offers)) {
            let variance = (square.max(0.0) + penalty).recip();
            (*slope, *offer) = (product * variance, odds * (penalty * variance).sqrt());
        }
        for ((gain, slope), product) in self.gains.iter_mut().zip(&self.slopes).zip(&self.subset.products) {
            *gain = 0.5 * slope * product;
        }
        let most = if odds > 0.0 { fold_lanes(&self.gains, f64::max) } else { 0.0 };
        for ((offer, gain), prior) in self.offers.iter_mut().zip(&self.gains).zip(self.priors) {
            *offer *= prior * exp((gain - most).min(0.0));
        }
        self.offers[terms] = (-most).exp();
        let share = fold_lanes(&self.offers, |a, b| a + b).recip();
        self.offers.iter_mut().for_each(|offer| *offer *= share);
    }

    #[inline(always)]
    fn record(&self, visits: &mut Visits) {
        let expected = Vec::from_iter(self.offers.iter().zip(&self.slopes).map(|(offer, slope)| offer * slope));
        visits.means.iter_mut().zip(&expected).for_each(|(sum, mean)| *sum += mean);
        visits.chances.iter_mut().zip(&self.offers).for_each(|(sum, offer)| *sum += offer);
        for (member, mean) in self.subset.members.iter().zip(self.subset.means_beside(&expected)) {
            visits.means[member.term] += mean;
            visits.chances[member.term] += 1.0;
        }
    }

    /// Draws a term, and then its size afresh.
    fn fill_the_place(&mut self) {
        let term = choose(&self.offers, &mut self.rng);
        let Some(&product) = self.subset.products.get(term) else { return };
        let square = self.subset.squares[term].max(0.0);
        let evidence = |size: usize| {
            let precision = square + penalty(size);
            0.5 * (product * product / precision + (penalty(size) / precision).ln())
        };
        let most = (0..SIZES.len()).map(evidence).fold(f64::NEG_INFINITY, f64::max);
        let mut weights = self.size_weights();
        weights.iter_mut().enumerate().for_each(|(size, weight)| *weight *= (evidence(size) - most).exp());
        let size = choose(&weights, &mut self.rng);
        vectorised(
            #[inline(always)]
            || self.subset.add(Member { term, size }, penalty(size)),
        );
    }

    fn draw(&mut self) -> Vec<(usize, f64)> {
        // The Box–Muller transform.
        let normal = || {
            let (radius, turn) = (1.0 - self.rng.random::<f64>(), self.rng.random::<f64>());
            (-2.0 * radius.ln()).sqrt() * (std::f64::consts::TAU * turn).cos()
        };
        let coefficients = self.subset.draw(normal);
        self.subset.members.iter().map(|member| member.term).zip(coefficients).collect()
    }
}

#[cfg(test)]
mod tests {
    use benefair_cohort::Seed;

    use super::*;
    use crate::algebra::Cholesky;

    /// Three terms, of which the first two are rivals, and the target.
    const GRAM: [[f64; 4]; 4] = [
        [400.0, 320.0, 40.0, 62.0],
        [320.0, 400.0, -20.0, 58.0],
        [40.0, -20.0, 400.0, -45.0],
        [62.0, 58.0, -45.0, 400.0],
    ];
    const PRIORS: [f64; 3] = [0.02, 0.04, 0.05];

    /// Adds to `sums` the posterior weight of this list of members and of every longer one, up to four. The first three
    /// sums are weighted by each term's mean coefficient.
    fn enumerate(members: &[Member], prior: f64, sums: &mut [f64; 4]) {
        let count = members.len();
        let cell =
            |a: usize, b: usize| GRAM[members[a].term][members[b].term] + f64::from(a == b) * penalty(members[a].size);
        let (precision, moments) =
            (Matrix::from_fn(count, count, cell), Vec::from_iter(members.iter().map(|own| GRAM[own.term][3])));
        let shrinkage = members.iter().map(|own| penalty(own.size)).product::<f64>() / precision.determinant();
        let means = Cholesky::new(precision).unwrap().solve(moments.clone());
        let weight = prior * shrinkage.sqrt() * (0.5 * crate::algebra::dot(&means, &moments)).exp();
        members.iter().zip(means).for_each(|(own, mean)| sums[own.term] += weight * mean);
        sums[3] += weight;

        let choices = (0..3).flat_map(|term| (0..SIZES.len()).map(move |size| Member { term, size }));
        for next in choices.filter(|_| count < 4) {
            let alike = members.iter().filter(|own| own.size == next.size).count() as f64;
            let of_size = (SIZE_COUNTS[next.size] + alike) / (SIZE_COUNTS.iter().sum::<f64>() + count as f64);
            enumerate(&[members, &[next]].concat(), prior * odds_of_another(count) * PRIORS[next.term] * of_size, sums);
        }
    }

    #[test]
    fn the_chain_finds_the_means_that_enumeration_does() {
        let mut sums = [0.0; 4];
        enumerate(&[], 1.0, &mut sums);
        let gram = Matrix::from_fn(4, 4, |a, b| GRAM[a][b]);
        let visits = Chain::new(&gram, &PRIORS, &[], Seed::new(1).stream("test", 0)).run(200_000, 0);
        for (found, sum) in visits.means.iter().zip(sums) {
            assert!((found / (sum / sums[3]) - 1.0).abs() < 0.04, "{:?} against {sums:?}", visits.means);
        }
    }
}
