use std::fmt;
use std::sync::Arc;

use benefair_cohort::{Cohort, Covariate, Folds, Seed};
use benefair_learn::{Function, Posterior, Regressor};

use crate::adjustment::{Adjustment, Known};
use crate::candidates::Ingredients;
use crate::nuisance::{Problem, Residuals, check_folds};
use crate::options::{AnyOption, Method};
use crate::sharpened::Sharpened;
use crate::stack::Stack;
use crate::{BenefitModel, Benefits, Error, Heterogeneity, Learner, Options, Unknown, rounding, splits, spread};

/// The settings of a benefit estimate. The default is [`Learner::Auto`] on 5 folds.
#[derive(Clone)]
pub struct Estimator {
    learner: Learner,
    base: Option<Arc<dyn Regressor>>,
    propensity: Option<Known>,
    folds: usize,
    seed: Seed,
    doses: Option<Vec<f64>>,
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
        Estimator { learner, base: None, propensity: None, folds: 5, seed: Seed::default(), doses: None }
    }

    /// Replaces boosting as the base of the `s`, `t`, `x`, `dr` or `r` learner. The shared models stay ours.
    pub fn base(self, base: impl Regressor + 'static) -> Estimator {
        Estimator { base: Some(Arc::new(base)), ..self }
    }

    /// Gives a trial's known chance of treatment, which is then not estimated.
    pub fn propensity(self, chance: f64) -> Estimator {
        Estimator { propensity: Some(Known::Same(chance)), ..self }
    }

    /// The same for a trial in which the chance differs between people: that of treatment, or each option's in order.
    #[doc(hidden)]
    pub fn propensities(self, chances: Vec<Covariate>) -> Estimator {
        Estimator { propensity: Some(Known::Each(chances)), ..self }
    }

    /// Sets the learner.
    #[doc(hidden)]
    pub fn learner(self, learner: Learner) -> Estimator {
        Estimator { learner, ..self }
    }

    /// Sets the number of folds.
    pub fn folds(self, folds: usize) -> Estimator {
        Estimator { folds, ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: Seed) -> Estimator {
        Estimator { seed, ..self }
    }

    /// Says that the options are bands of a dose, and how far each one's mean lies above the lowest band's.
    #[doc(hidden)]
    pub fn doses(self, doses: Option<Vec<f64>>) -> Estimator {
        Estimator { doses, ..self }
    }

    /// Estimates everyone's benefit, on folds that keep clusters whole and spread each group's arms evenly.
    pub fn estimate(&self, cohort: &Cohort) -> Result<Benefits, Error> {
        self.estimate_on(cohort, split(cohort, self.folds, self.seed)?)
    }

    /// Estimates everyone's benefit on the caller's folds, in place of [`Estimator::folds`].
    /// For a small cohort, the final model of [`Learner::Auto`] is also averaged over splits of its own.
    pub fn estimate_on(&self, cohort: &Cohort, folds: Folds) -> Result<Benefits, Error> {
        if self.base.is_some() && !self.learner.has_base() {
            return Err(Error::NoBase(self.learner));
        }
        let known = self.propensity.as_ref();
        benefair_cohort::Error::check_length("the fold", folds.rows(), cohort.people().len())?;
        let unknown = Unknown::fit(cohort, &folds, Known::strata(known), self.seed)?;
        let learnable = unknown.as_ref().map(|unknown| unknown.learnable(cohort));
        let problem = &Problem {
            everyone: cohort,
            stands_for: unknown.as_ref().and_then(Unknown::stands_for),
            ..Problem::new(learnable.as_ref().unwrap_or(cohort), &folds, self.seed)?
        };
        let adjustment = Adjustment::fit(problem, known)?;
        // Several options each find a spread of their own.
        let has_options = cohort.received().options() > 1;
        let probes = if has_options { Vec::new() } else { spread::probes(problem) };
        let (stack, posterior, Sharpened { by_fold: Residuals { precisions, .. }, relevance, .. }) =
            self.learn(problem, &adjustment, &probes)?;
        let weighted = Residuals { targets: adjustment.residuals.targets.clone(), precisions };
        let test = || Heterogeneity::test(problem, &weighted, Some(&relevance));
        let (stack, heterogeneity) = rayon::join(|| self.steadied(problem, stack), test);
        let (mut stack, mut heterogeneity) = (stack?, heterogeneity?);
        let features = &problem.features;
        let mut fitted = features.predict_all(&stack.function);
        if let Some(benefit) = rounding::common_benefit(problem, &fitted) {
            stack.function = Function::constant(benefit);
            stack.fold_functions.fill(Function::constant(benefit));
            fitted.fill(benefit);
            heterogeneity = Heterogeneity::NONE;
        }
        let Stack { candidates, function, fold_functions, finals, .. } = stack;
        let held_out = |fold: usize| Ok::<_, Error>(features.predict(&fold_functions[fold], &folds.held_out(fold)));
        let out_of_fold = folds.join(&folds.each(held_out)?);
        let any = AnyOption { problem, adjustment: &adjustment, fitted: &fitted, out_of_fold: &out_of_fold };
        let (learner, base, doses) = (self.learner, self.base.as_deref(), self.doses.as_deref());
        let method = Method { learner, base, known, doses };
        let options = has_options.then(|| Options::estimate(&any, method)).transpose()?;
        if let Some(options) = &options {
            heterogeneity =
                heterogeneity.with_options(&Vec::from_iter(options.each.iter().map(|option| option.heterogeneity)));
        }
        let spreads = match &options {
            Some(options) => options.spreads.clone(),
            None => vec![spread::fit(problem, &fitted, (&posterior, &probes), &finals[1..])?],
        };
        Ok(Benefits {
            model: BenefitModel {
                covariates: crate::model::names(cohort.people()),
                encoder: features.encoder().clone(),
                function,
                spreads,
                limit: problem.binary.then_some(problem.scale.abs()),
                others: Vec::new(),
                options: options.as_ref().map_or(Vec::new(), |options| options.models.clone()),
            },
            scores: adjustment.scores(problem, &out_of_fold)?,
            weights: adjustment.weights(cohort.decisions()),
            one_armed: adjustment.within.map_or(Vec::new(), |within| within.one_sided().to_vec()),
            predictions: adjustment.predictions,
            untreated: adjustment.untreated,
            overlap: adjustment.overlap,
            fitted,
            out_of_fold,
            heterogeneity,
            fold_functions,
            candidates,
            folds,
            options,
            unknown,
            others: Vec::new(),
        })
    }

    fn steadied(&self, problem: &Problem, stack: Stack) -> Result<Stack, Error> {
        let another = |index: u64| {
            let seed = self.seed.child("split", index);
            let folds = &split(problem.everyone, problem.folds.count(), seed)?;
            check_folds(problem.cohort, folds)?;
            let problem = &Problem { folds, seed, ..problem.clone() };
            Ok(self.learn(problem, &Adjustment::fit(problem, self.propensity.as_ref())?, &[])?.0)
        };
        if self.learner == Learner::Auto { splits::averaged(problem, stack, another) } else { Ok(stack) }
    }

    /// The learner's models of the benefit. They see a person's own columns, and never a summary of a level or a stratum.
    /// Whatever the learner, a sum of ramps says how sure anyone can be, at the rows of the `probes`.
    fn learn(
        &self,
        problem: &Problem,
        adjustment: &Adjustment,
        probes: &[usize],
    ) -> Result<(Stack, Posterior, Sharpened), Error> {
        let Adjustment { saw_more, outcome, propensity, predictions, residuals, .. } = adjustment;
        let (scores, steady) = (predictions.scores(problem.cohort)?, adjustment.steady_chances(problem));
        let net = saw_more.then(|| problem.net_of(outcome[0].predictions()));
        let (own, shared) = (net.as_ref().unwrap_or(problem), (!saw_more).then_some((outcome, propensity)));
        let ingredients = Ingredients { problem: own, shared, residuals, scores: scores.benefit() };
        let sharpened = Sharpened::new(own, residuals, predictions.propensity(), &steady)?;
        let candidates = || match self.learner {
            Learner::Auto => ingredients.stacked(&sharpened),
            learner => Ok(vec![ingredients.alone(learner, self.base.as_deref())?]),
        };
        let (candidates, posterior) = rayon::join(candidates, || sharpened.posterior(own, probes));
        let (candidates, posterior) = (candidates?, posterior?);

        let mut finals = Vec::from_iter(candidates.iter().map(|(_, fit)| Function::mean(fit.functions())));
        let stack = if self.learner == Learner::Auto {
            finals[0] = posterior.mean.clone();
            Stack::new(problem, &sharpened.by_fold, &candidates, finals)
        } else {
            Stack::new(problem, residuals, &candidates, finals)
        };
        Ok((stack, posterior, sharpened))
    }
}

fn split(cohort: &Cohort, folds: usize, seed: Seed) -> Result<Folds, Error> {
    let (received, groups) = (cohort.received(), cohort.people().membership());
    // With very many groups and options, the last groups share a stratum.
    let per_arm = groups.count().min(256 / (received.options() + 1));
    let arm = |row: usize| received.of(row).map_or(0, |option| option + 1);
    let stratum = |row: usize| (per_arm * arm(row) + groups.of(row).min(per_arm - 1)) as u8;
    Ok(Folds::stratified(folds, cohort.sampling(), stratum, seed)?)
}
