//! The furthest that a mean can be moved by weights from 1/Γ to Γ that average 1.
//!
//! The weights that raise it most are Γ above the quantile Γ/(Γ + 1), and 1/Γ below. What they add is the mean of a
//! [`loss`] about that quantile. About any other point the loss is greater, so a wrong quantile only widens a bound.

/// One value's part in that distance. `beyond` is how far it lies past the quantile, in the direction of the bound.
pub(super) fn loss(gamma: f64, beyond: f64) -> f64 {
    (1.0 - gamma.recip()) * if beyond > 0.0 { gamma * beyond } else { -beyond }
}

/// Weighted values, rising.
#[derive(Debug, Clone)]
pub(super) struct Sample(Vec<(f64, f64)>);

impl Sample {
    /// From values and their weights, some of which are positive.
    pub(super) fn new(values: impl IntoIterator<Item = (f64, f64)>) -> Sample {
        let mut values = Vec::from_iter(values);
        values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let total: f64 = values.iter().map(|(_, weight)| weight).sum();
        values.iter_mut().for_each(|(_, weight)| *weight /= total);
        Sample(values)
    }

    /// The quantile and the distance, upwards or downwards by the `sign`.
    pub(super) fn reach(&self, gamma: f64, sign: f64) -> (f64, f64) {
        let mut left = if sign > 0.0 { gamma } else { 1.0 } / (gamma + 1.0);
        let reached = self.0.iter().position(|(_, weight)| {
            left -= weight;
            left <= 0.0
        });
        let quantile = self.0[reached.unwrap_or(self.0.len() - 1)].0;
        (quantile, self.0.iter().map(|(value, weight)| weight * loss(gamma, sign * (value - quantile))).sum())
    }
}

#[cfg(test)]
mod tests {
    use benefair_cohort::Seed;
    use rand::RngExt;

    use super::Sample;

    /// The best corner has every weight at a limit, but for one that makes up the average.
    fn by_brute_force(values: &[(f64, f64)], gamma: f64, sign: f64) -> f64 {
        let total: f64 = values.iter().map(|own| own.1).sum();
        let corner = |high: usize, free: usize| {
            let mut factors = Vec::from_iter((0..values.len()).map(|at| gamma.powi(2 * (high >> at & 1) as i32 - 1)));
            factors[free] = 0.0;
            factors[free] =
                (total - factors.iter().zip(values).map(|(factor, own)| factor * own.1).sum::<f64>()) / values[free].1;
            let moved =
                factors.iter().zip(values).map(|(factor, (value, weight))| (factor - 1.0) * weight * value / total);
            (gamma.recip() - 1e-12..=gamma + 1e-12).contains(&factors[free]).then(|| sign * moved.sum::<f64>())
        };
        let corners =
            (0..1 << values.len()).flat_map(|high| (0..values.len()).filter_map(move |free| corner(high, free)));
        corners.fold(f64::MIN, f64::max)
    }

    #[test]
    fn the_distance_is_that_of_the_best_weights() {
        let mut rng = Seed::new(1).stream("samples", 0);
        for case in 0..300 {
            let value = |_| (f64::from(rng.random_range(-4..9)).powi(1 + case % 3), rng.random_range(0.2..3.0));
            let (values, gamma) =
                (Vec::from_iter((0..1 + case % 8).map(value)), [1.0, 1.1, 1.5, 2.0, 7.0][case as usize % 5]);
            for sign in [-1.0, 1.0] {
                let found = Sample::new(values.clone()).reach(gamma, sign).1;
                assert!((found - by_brute_force(&values, gamma, sign)).abs() < 1e-9, "{values:?} at {gamma}");
            }
        }
    }
}
