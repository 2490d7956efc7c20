use benefair_cohort::{Folds, Sampling, Seed};

use crate::{Boosting, Error, Features, Function, Losses, Regressor, Ridge, Task};

/// One model per fold, each fitted without that fold, and every row's prediction from the model that did not see it.
#[derive(Debug, Clone)]
pub struct CrossFit {
    functions: Vec<Function>,
    predictions: Vec<f64>,
}

impl CrossFit {
    /// Calls `fit(training rows, fold)` for each fold, in parallel.
    pub fn new(
        features: &Features,
        folds: &Folds,
        fit: impl Fn(&[usize], usize) -> Result<Function, Error> + Send + Sync,
    ) -> Result<CrossFit, Error> {
        CrossFit::from_functions(features, folds, folds.each(|fold| fit(&folds.training(fold), fold))?)
    }

    /// From one function per fold, already fitted without it.
    #[doc(hidden)]
    pub fn from_functions(features: &Features, folds: &Folds, functions: Vec<Function>) -> Result<CrossFit, Error> {
        benefair_cohort::Error::check_length("the fold", folds.rows(), features.rows())?;
        crate::error::require(functions.len() == folds.count(), "functions", "one per fold")?;
        let parts = folds.each(|fold| Ok::<_, Error>(features.predict(&functions[fold], &folds.held_out(fold))))?;
        let predictions = folds.join(&parts);
        benefair_cohort::Error::check_values("a model's prediction", &predictions, features.rows())?;
        Ok(CrossFit { functions, predictions })
    }

    /// The chance that a 0/1 target is 1: the best blend of logistic ridge regression and boosting.
    pub fn probability(
        features: &Features,
        folds: &Folds,
        targets: &[f64],
        sampling: &Sampling,
        seed: Seed,
    ) -> Result<CrossFit, Error> {
        CrossFit::blended(features, folds, (targets, true), sampling, seed)
    }

    /// The same blend by least squares, for the mean of any target.
    #[doc(hidden)]
    pub fn amount(
        features: &Features,
        folds: &Folds,
        targets: &[f64],
        sampling: &Sampling,
        seed: Seed,
    ) -> Result<CrossFit, Error> {
        CrossFit::blended(features, folds, (targets, false), sampling, seed)
    }

    fn blended(
        features: &Features,
        folds: &Folds,
        (targets, is_a_chance): (&[f64], bool),
        sampling: &Sampling,
        seed: Seed,
    ) -> Result<CrossFit, Error> {
        let cross_fit = |regressor: &dyn Regressor| {
            CrossFit::new(features, folds, |rows, fold| {
                let task = Task::new(rows, targets, sampling, seed.child("fold", fold as u64));
                regressor.regress(features, &if is_a_chance { task.as_probability() } else { task })
            })
        };
        let constant =
            CrossFit::new(features, folds, |rows, _| Task::new(rows, targets, sampling, seed).mean(features));
        let (ridge, boosting) = rayon::join(
            || cross_fit(&Ridge::splines()),
            || cross_fit(&Boosting::default().depth(3).brisk(folds.rows())),
        );
        CrossFit::blend(&[&constant?, &ridge?, &boosting?], folds, targets, |row| sampling.weight(row))
    }

    /// For each fold, the convex blend of the parts that has the least squared error on the other folds.
    pub fn blend(
        parts: &[&CrossFit],
        folds: &Folds,
        targets: &[f64],
        weight: impl Fn(usize) -> f64,
    ) -> Result<CrossFit, Error> {
        benefair_cohort::Error::check_length("the target", targets.len(), folds.rows())?;
        let fits = |part: &&CrossFit| part.functions.len() == folds.count() && part.predictions.len() == folds.rows();
        crate::error::require(!parts.is_empty() && parts.iter().all(fits), "parts", "cross-fits on these folds")?;
        let error = |row: usize, part: usize| targets[row] - parts[part].predictions[row];
        let weights: Vec<Vec<f64>> =
            Losses::without_each_fold(parts.len(), folds, weight, error).iter().map(Losses::best_blend).collect();
        let weighted = |fold: usize| weights[fold].iter().copied().zip(parts);
        let function = |fold| Function::sum(weighted(fold).map(|(weight, part)| (weight, &part.functions[fold])));
        let prediction = |row| weighted(folds.of(row)).map(|(weight, part)| weight * part.predictions[row]).sum();
        Ok(CrossFit {
            functions: (0..folds.count()).map(function).collect(),
            predictions: (0..folds.rows()).map(prediction).collect(),
        })
    }

    /// A weighted sum of cross-fits on the same folds and features.
    #[doc(hidden)]
    pub fn sum<'a>(parts: impl IntoIterator<Item = (f64, &'a CrossFit)>) -> CrossFit {
        let parts: Vec<(f64, &CrossFit)> = parts.into_iter().collect();
        let least = |size: fn(&CrossFit) -> usize| parts.iter().map(|(_, part)| size(part)).min().unwrap_or(0);
        let function = |fold: usize| Function::sum(parts.iter().map(|(weight, part)| (*weight, &part.functions[fold])));
        let prediction = |row: usize| parts.iter().map(|(weight, part)| weight * part.predictions[row]).sum();
        CrossFit {
            functions: (0..least(|part| part.functions.len())).map(function).collect(),
            predictions: (0..least(|part| part.predictions.len())).map(prediction).collect(),
        }
    }

    /// Each fold's model.
    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    /// Each row's out-of-fold prediction.
    pub fn predictions(&self) -> &[f64] {
        &self.predictions
    }

    /// The out-of-fold predictions alone.
    pub fn into_predictions(self) -> Vec<f64> {
        self.predictions
    }
}
