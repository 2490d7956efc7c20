//! What correlated columns have in common.

use crate::algebra::dot;
use crate::function::Node;
use crate::{Features, Function};

const STEPS: usize = 30;
/// Its variance must be this many times the most that unrelated columns would give by chance.
const STANDS_OUT: f64 = 1.2;

/// The first principal component of the linear terms at some rows, which are not empty. None if it does not stand out.
pub fn common_factor(features: &Features, rows: &[usize]) -> Option<Function> {
    let (width, count) = (features.linear_terms(), rows.len() as f64);
    let mut cells = vec![0.0; width * rows.len()];
    features.fill_basis(rows, &mut cells);
    let terms = || cells.chunks(rows.len());

    // The power method, from a start that no pattern of signs is at right angles to.
    let (mut loadings, mut variance) = (Vec::from_iter((1..=width).map(|at| (at as f64).recip())), 0.0);
    for _ in 0..STEPS {
        let mut values = vec![0.0; rows.len()];
        for (loading, term) in loadings.iter().zip(terms()) {
            values.iter_mut().zip(term).for_each(|(value, term)| *value += loading * term);
        }
        loadings = terms().map(|term| dot(term, &values) / count).collect();
        variance = dot(&loadings, &loadings).sqrt();
        loadings.iter_mut().for_each(|loading| *loading /= variance);
    }
    // The edge of the Marchenko–Pastur law, for terms whose variances are at most 1.
    let by_chance = (1.0 + (width as f64 / count).sqrt()).powi(2);
    (variance > STANDS_OUT * by_chance).then(|| Function::new(Node::Linear(loadings)))
}

#[cfg(test)]
mod tests {
    use benefair_cohort::{Covariate, Seed};
    use rand::RngExt;

    use super::*;

    #[test]
    fn a_shared_cause_is_found_and_unrelated_columns_have_none() {
        let mut rng = Seed::new(1).stream("test", 0);
        let (rows, cause) = (Vec::from_iter(0..2_000), Vec::from_iter((0..2_000).map(|_| rng.random_range(-1.0..1.0))));
        let mut with = |loadings: [f64; 4]| {
            let column = |loading: f64| cause.iter().map(|own| loading * own + rng.random_range(-1.0..1.0)).collect();
            Features::new(loadings.map(column).map(|own| Covariate::numeric("z", own).unwrap()).into()).unwrap()
        };
        assert!(common_factor(&with([0.0; 4]), &rows).is_none());

        // The signed sum of four such columns has a correlation of 2 ÷ √5 with the cause.
        let related = with([1.0, -1.0, 1.0, -1.0]);
        let factor = related.predict_all(&common_factor(&related, &rows).unwrap());
        let correlation = dot(&factor, &cause) / (dot(&factor, &factor) * dot(&cause, &cause)).sqrt();
        assert!((correlation.abs() - 0.894).abs() < 0.02, "{correlation}");
    }
}
