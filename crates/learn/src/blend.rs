use benefair_cohort::Folds;

/// Weighted products of several candidates' errors, from which the squared error of any blend follows.
#[derive(Debug, Clone, PartialEq)]
pub struct Losses {
    candidates: usize,
    products: Vec<f64>,
    weight: f64,
}

impl Losses {
    /// Sums over `rows`, with `error(row, candidate)` and `weight(row)`.
    pub fn new(
        candidates: usize,
        rows: impl IntoIterator<Item = usize>,
        weight: impl Fn(usize) -> f64,
        error: impl Fn(usize, usize) -> f64,
    ) -> Losses {
        let mut losses = Losses { candidates, products: vec![0.0; candidates * candidates], weight: 0.0 };
        let mut errors = vec![0.0; candidates];
        for row in rows {
            errors.iter_mut().enumerate().for_each(|(candidate, slot)| *slot = error(row, candidate));
            let weight = weight(row);
            losses.weight += weight;
            for (products, first) in losses.products.chunks_mut(candidates.max(1)).zip(&errors) {
                products.iter_mut().zip(&errors).for_each(|(product, second)| *product += weight * first * second);
            }
        }
        losses
    }

    /// For each fold, the sums over the rows of every other fold.
    pub fn without_each_fold(
        candidates: usize,
        folds: &Folds,
        weight: impl Fn(usize) -> f64,
        error: impl Fn(usize, usize) -> f64,
    ) -> Vec<Losses> {
        let own: Vec<Losses> =
            (0..folds.count()).map(|fold| Losses::new(candidates, folds.held_out(fold), &weight, &error)).collect();
        let without = |fold: usize| {
            let mut total = Losses::new(candidates, [], &weight, &error);
            own[..fold].iter().chain(&own[fold + 1..]).for_each(|other| total.add(other));
            total
        };
        (0..folds.count()).map(without).collect()
    }

    /// Takes in the sums over further rows.
    pub fn add(&mut self, other: &Losses) {
        self.products.iter_mut().zip(&other.products).for_each(|(sum, product)| *sum += product);
        self.weight += other.weight;
    }

    /// One candidate's mean squared error.
    pub fn of(&self, candidate: usize) -> f64 {
        self.product(candidate, candidate)
    }

    /// The convex weights whose blend has the least squared error.
    pub fn best_blend(&self) -> Vec<f64> {
        self.minimise(0.0, |_| 0.0)
    }

    /// Convex weights that minimise ½·loss(blend) + ½·Σ weight·loss(candidate).
    ///
    /// This is Q-aggregation. Unlike the best blend, it gives little to a candidate that is poor alone.
    /// Each candidate also pays its `handicap`, a share of the least loss, on its weight.
    pub fn aggregate(&self, handicap: impl Fn(usize) -> f64) -> Vec<f64> {
        self.minimise(0.5, handicap)
    }

    fn product(&self, first: usize, second: usize) -> f64 {
        self.products[first * self.candidates + second] / self.weight.max(f64::MIN_POSITIVE)
    }

    /// Starts from the best candidate and moves weight between pairs until no move helps.
    fn minimise(&self, alone: f64, handicap: impl Fn(usize) -> f64) -> Vec<f64> {
        let all = 0..self.candidates;
        let mut weights = vec![0.0; self.candidates];
        let Some(best) = all.clone().min_by(|&a, &b| self.of(a).total_cmp(&self.of(b))) else { return weights };
        weights[best] = 1.0;
        for _ in 0..500 {
            let mut moved = 0.0;
            for (from, to) in all.clone().flat_map(|from| all.clone().map(move |to| (from, to))) {
                let slope = |at: usize| {
                    let with_blend: f64 = all.clone().map(|other| weights[other] * self.product(at, other)).sum();
                    2.0 * (1.0 - alone) * with_blend + alone * self.of(at) + handicap(at) * self.of(best)
                };
                let distance = self.of(from) + self.of(to) - 2.0 * self.product(from, to);
                // Candidates that differ only by rounding do not trade weight.
                if weights[from] > 0.0 && distance > 1e-12 * self.of(best) {
                    let step = ((slope(from) - slope(to)) / (2.0 * (1.0 - alone) * distance)).clamp(0.0, weights[from]);
                    weights[from] -= step;
                    weights[to] += step;
                    moved += step;
                }
            }
            if moved < 1e-10 {
                break;
            }
        }
        // A tiny weight would cost a whole model's time at each prediction.
        weights.iter_mut().filter(|weight| **weight < 0.01 / self.candidates as f64).for_each(|weight| *weight = 0.0);
        let total: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / total).collect()
    }
}
