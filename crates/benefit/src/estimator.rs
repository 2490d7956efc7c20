use std::fmt;
use std::sync::Arc;

use benefair_cohort::{Cohort, Folds, Seed};
use benefair_learn::{Function, Regressor};

use crate::learner::Ingredients;
use crate::nuisance::{Problem, Residuals};
use crate::stack::Stack;
use crate::{BenefitModel, Candidate, Error, Heterogeneity, Learner, Overlap, Predictions, Scores, overlap};

/// The settings of a benefit estimate. The default is [`Learner::Auto`] on 5 folds.
#[derive(Clone)]
pub struct Estimator {
    learner: Learner,
    base: Option<Arc<dyn Regressor>>,
    propensity: Option<f64>,
    folds: usize,
    seed: Seed,
}

impl Default for Estimator {
    fn default() -> Estimator {
        Estimator::new(Learner::default())
    }
}

impl fmt::Debug for Estimator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Estimator").field("learner", &self.learner).field("folds", &self.folds).finish_non_exhaustive()
    }
}

impl Estimator {
    /// An estimator that uses this learner.
    pub fn new(learner: Learner) -> Estimator {
        Estimator { learner, base: None, propensity: None, folds: 5, seed: Seed::default() }
    }

    /// Replaces boosting as the base of the `s`, `t`, `x`, `dr` or `r` learner. The shared models stay ours.
    pub fn base(self, base: impl Regressor + 'static) -> Estimator {
        Estimator { base: Some(Arc::new(base)), ..self }
    }

    /// Gives a trial's known chance of treatment, which is then not estimated.
    pub fn propensity(self, chance: f64) -> Estimator {
        Estimator { propensity: Some(chance), ..self }
    }

    /// Sets the number of folds.
    pub fn folds(self, folds: usize) -> Estimator {
        Estimator { folds, ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: Seed) -> Estimator {
        Estimator { seed, ..self }
    }

    /// Estimates everyone's benefit, on folds that keep clusters whole and spread each group's arms evenly.
    pub fn estimate(&self, cohort: &Cohort) -> Result<Benefits, Error> {
        let stratum = |row: usize| 2 * u8::from(cohort.decisions()[row]) + cohort.people().groups()[row] as u8;
        self.estimate_on(cohort, Folds::stratified(self.folds, cohort.sampling(), stratum, self.seed)?)
    }

    /// Estimates everyone's benefit on the caller's folds, in place of [`Estimator::folds`].
    pub fn estimate_on(&self, cohort: &Cohort, folds: Folds) -> Result<Benefits, Error> {
        if self.base.is_some() && !self.learner.has_base() {
            return Err(Error::NoBase(self.learner));
        }
        self.propensity.map_or(Ok(()), crate::scores::check_propensity)?;
        let problem = &Problem::new(cohort, &folds, self.seed)?;
        let (outcome, propensity) = rayon::join(|| problem.outcome_models(), || problem.propensity(self.propensity));
        let (outcome, propensity) = (&outcome?, &propensity?);

        let (low, high) = self.propensity.map_or_else(|| overlap::limits(cohort), |known| (known, known));
        let clipped: Vec<f64> = propensity.predictions().iter().map(|chance| chance.clamp(low, high)).collect();
        let overlap = self.propensity.is_none().then(|| Overlap::new(cohort, propensity.predictions(), &clipped));
        let residuals = &Residuals::new(problem, outcome, &clipped);
        let mean = |arm: usize| outcome[arm].predictions().iter().map(|m| problem.shift + problem.scale * m).collect();
        let predictions = Predictions::new(mean(0), mean(1), clipped)?;
        let scores = predictions.scores(cohort)?;

        let ingredients = Ingredients { problem, outcome, propensity, residuals, scores: scores.benefit() };
        let (candidates, heterogeneity) = rayon::join(
            || ingredients.candidates(self.learner, self.base.as_deref()),
            || Heterogeneity::test(problem, residuals),
        );
        let Stack { candidates, function, fold_functions } = Stack::new(problem, residuals, &candidates?);
        let features = &problem.features;
        let held_out = |fold: usize| Ok::<_, Error>(features.predict(&fold_functions[fold], &folds.held_out(fold)));
        Ok(Benefits {
            fitted: features.predict_all(&function),
            out_of_fold: folds.join(&folds.each(held_out)?),
            model: BenefitModel {
                covariates: crate::model::names(cohort.people()),
                encoder: features.encoder().clone(),
                function,
            },
            heterogeneity: heterogeneity?,
            fold_functions,
            predictions,
            scores,
            candidates,
            overlap,
            folds,
        })
    }
}

/// Everyone's estimated benefit, with what is needed to judge it.
#[derive(Debug, Clone)]
pub struct Benefits {
    model: BenefitModel,
    fold_functions: Vec<Function>,
    fitted: Vec<f64>,
    out_of_fold: Vec<f64>,
    folds: Folds,
    predictions: Predictions,
    scores: Scores,
    candidates: Vec<Candidate>,
    overlap: Option<Overlap>,
    heterogeneity: Heterogeneity,
}

impl Benefits {
    /// The final model, from which decisions are made.
    pub fn model(&self) -> &BenefitModel {
        &self.model
    }

    /// The model fitted and stacked without one fold.
    ///
    /// # Panics
    /// If there is no such fold.
    pub fn model_without(&self, fold: usize) -> BenefitModel {
        BenefitModel { function: self.fold_functions[fold].clone(), ..self.model.clone() }
    }

    /// Each person's benefit under the final model. Decide with these.
    pub fn fitted(&self) -> &[f64] {
        &self.fitted
    }

    /// Each person's benefit under the model fitted without their fold. Evaluate with these, one fold at a time.
    pub fn out_of_fold(&self) -> &[f64] {
        &self.out_of_fold
    }

    /// The folds.
    pub fn folds(&self) -> &Folds {
        &self.folds
    }

    /// The shared models' out-of-fold predictions.
    pub fn predictions(&self) -> &Predictions {
        &self.predictions
    }

    /// The doubly robust scores.
    pub fn scores(&self) -> &Scores {
        &self.scores
    }

    /// Each candidate's loss and weight.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// How far treated and untreated people resemble each other. None when the propensity was given.
    pub fn overlap(&self) -> Option<&Overlap> {
        self.overlap.as_ref()
    }

    /// The test of whether the benefit varies.
    pub fn heterogeneity(&self) -> &Heterogeneity {
        &self.heterogeneity
    }
}
