//! Which columns the fitted benefit rests on.

use benefair_cohort::{Cohort, Covariate, Seed};
use rand::RngExt;
use rayon::prelude::*;

use crate::{Benefits, Error};

impl Benefits {
    /// For each of the cohort's [features](benefair_cohort::People::features), its share in the fitted benefit.
    ///
    /// That is the mean square of the change when a person takes another's value in that column alone, as a share of
    /// the same over all the columns. All are 0 if everyone has one benefit.
    #[doc(hidden)]
    pub fn importances(&self, cohort: &Cohort, seed: Seed) -> Result<Vec<f64>, Error> {
        let (columns, sampling) = (cohort.people().features(), cohort.sampling());
        // Each column costs a prediction from all of them, so a wide table gets fewer pairs.
        let pairs = (20_000_000 / columns.len().pow(2)).clamp(60, 2_000);
        let mut rng = seed.stream("importance", 0);
        let [own, others] = [(); 2].map(|()| Vec::from_iter((0..pairs).map(|_| rng.random_range(0..sampling.rows()))));
        let sample = Vec::from_iter(columns.iter().map(|column| column.select(&own)));
        let predict =
            |columns: Vec<Covariate>| Ok(self.model.encoder.encode(columns)?.predict_all(&self.model.function));
        let change = |at: usize| {
            let mut swapped = sample.clone();
            swapped[at] = columns[at].select(&others);
            let changed: Result<Vec<f64>, Error> = predict(swapped);
            let square = |(pair, changed): (usize, f64)| {
                sampling.weight(own[pair]) * sampling.weight(others[pair]) * (changed - self.fitted[own[pair]]).powi(2)
            };
            Ok(changed?.into_iter().enumerate().map(square).sum())
        };
        let changes = (0..columns.len()).into_par_iter().map(change).collect::<Result<Vec<f64>, Error>>()?;
        let total = changes.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        Ok(changes.into_iter().map(|change| change / total).collect())
    }
}
