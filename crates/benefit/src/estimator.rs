use std::fmt;
use std::sync::Arc;

use benefair_cohort::{Cohort, Estimate, Events, Folds, OneSided, Seed};
use benefair_learn::{CrossFit, Function, Regressor};

use crate::adjustment::Adjustment;
use crate::candidates::Ingredients;
use crate::nuisance::Problem;
use crate::stack::Stack;
use crate::{BenefitModel, Candidate, Error, Heterogeneity, Learner, Overlap, Predictions, Scores, rounding};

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
        let adjustment = Adjustment::fit(problem, self.propensity)?;
        let (candidates, heterogeneity) = rayon::join(
            || self.candidates(problem, &adjustment),
            || Heterogeneity::test(problem, &adjustment.residuals),
        );
        let (mut stack, mut heterogeneity) = (Stack::new(problem, &adjustment.residuals, &candidates?), heterogeneity?);
        let features = &problem.features;
        let mut fitted = features.predict_all(&stack.function);
        if let Some(benefit) = rounding::common_benefit(problem, &fitted) {
            stack.function = Function::constant(benefit);
            stack.fold_functions.fill(Function::constant(benefit));
            fitted.fill(benefit);
            heterogeneity = Heterogeneity::NONE;
        }
        let Stack { candidates, function, fold_functions } = stack;
        let held_out = |fold: usize| Ok::<_, Error>(features.predict(&fold_functions[fold], &folds.held_out(fold)));
        let out_of_fold = folds.join(&folds.each(held_out)?);
        Ok(Benefits {
            model: BenefitModel {
                covariates: crate::model::names(cohort.people()),
                encoder: features.encoder().clone(),
                function,
            },
            scores: adjustment.scores(problem, &out_of_fold)?,
            weights: adjustment.weights(cohort.decisions()),
            one_armed: adjustment.within.map_or(Vec::new(), |within| within.one_sided().to_vec()),
            predictions: adjustment.predictions,
            overlap: adjustment.overlap,
            fitted,
            out_of_fold,
            heterogeneity,
            fold_functions,
            candidates,
            folds,
        })
    }

    /// The learner's models of the benefit. They see a person's own columns, and never a summary of a level.
    fn candidates(&self, problem: &Problem, adjustment: &Adjustment) -> Result<Vec<(String, CrossFit)>, Error> {
        let Adjustment { within, outcome, propensity, predictions, residuals, .. } = adjustment;
        let scores = predictions.scores(problem.cohort)?;
        let net = within.as_ref().map(|_| problem.net_of(outcome[0].predictions()));
        let shared = within.is_none().then_some((outcome, propensity));
        let ingredients =
            Ingredients { problem: net.as_ref().unwrap_or(problem), shared, residuals, scores: scores.benefit() };
        ingredients.candidates(self.learner, self.base.as_deref())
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
    weights: Vec<f64>,
    one_armed: Vec<OneSided>,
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

    /// Each person's weight in the comparison of the arms, which is how fast their score changes with their outcome.
    pub(crate) fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The outcome's events as the scores carry them, if the outcome is mostly one value.
    #[doc(hidden)]
    pub fn events(&self, cohort: &Cohort) -> Option<Events> {
        Events::of(cohort.outcomes(), cohort.sampling()).map(|events| events.in_scores(self.weights.clone()))
    }

    /// The mean benefit of treating everyone in the cohort, with an interval that allows for few events.
    pub fn average(&self, cohort: &Cohort) -> Result<Estimate, Error> {
        self.predictions.check(cohort)?;
        let sampling = cohort.sampling();
        let Estimate { estimate, std_error, .. } = sampling.estimate_mean(self.scores.benefit());
        let unseen = self.events(cohort).map_or(0.0, |events| events.unseen_error(sampling, |_| 1.0));
        Ok(sampling.interval(estimate, std_error.hypot(unseen)))
    }

    /// Each category with many levels, and how many of them have only one arm.
    #[doc(hidden)]
    pub fn one_armed(&self) -> &[OneSided] {
        &self.one_armed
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
