use std::fmt;
use std::sync::Arc;

use benefair_cohort::{Cohort, Covariate, Folds, Seed};
use benefair_learn::Regressor;

use crate::adjustment::Known;
use crate::nuisance::{Problem, check_folds};
use crate::options::{Choice, Method};
use crate::split::deal;
use crate::split_fit::{Purpose, SplitFit};
use crate::{Benefits, Error, Learner, Splits, Unknown, pooling, splits};

/// So many further splits may fail to have each arm in two folds, before no more are tried.
const MOST_FAILURES: usize = 10;

/// The settings of a benefit estimate. The default is [`Learner::Auto`] on 5 folds.
#[derive(Clone)]
pub struct Estimator {
    learner: Learner,
    base: Option<Arc<dyn Regressor>>,
    propensity: Option<Known>,
    folds: usize,
    splits: Splits,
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
        Estimator {
            learner,
            base: None,
            propensity: None,
            folds: 5,
            splits: Splits::ForRanking,
            seed: Seed::default(),
            doses: None,
        }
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

    /// Sets how many splits into folds are fitted.
    #[doc(hidden)]
    pub fn splits(self, splits: Splits) -> Estimator {
        Estimator { splits, ..self }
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
        self.fit(cohort, &[&deal(cohort, self.folds, self.seed)?], usize::MAX)
    }

    /// Estimates everyone's benefit on the caller's folds, in place of [`Estimator::folds`].
    /// For a small cohort, the final model of [`Learner::Auto`] is also averaged over splits of its own.
    pub fn estimate_on(&self, cohort: &Cohort, folds: Folds) -> Result<Benefits, Error> {
        self.fit(cohort, &[&folds], 1)
    }

    /// Estimates the effect on another outcome of the same people, on the same splits.
    #[doc(hidden)]
    pub fn estimate_beside(&self, cohort: &Cohort, main: &Benefits) -> Result<Benefits, Error> {
        let folds = Vec::from_iter(main.splits().iter().map(|split| split.folds()));
        self.clone().splits(Splits::Exactly(folds.len())).fit(cohort, &folds, folds.len())
    }

    /// Fits the `given` splits and any more that are needed. All make the final model, and at most `judged` the rest.
    fn fit(&self, cohort: &Cohort, given: &[&Folds], judged: usize) -> Result<Benefits, Error> {
        if self.base.is_some() && !self.learner.has_base() {
            return Err(Error::NoBase(self.learner));
        }
        let (known, folds) = (self.propensity.as_ref(), given[0]);
        benefair_cohort::Error::check_length("the fold", folds.rows(), cohort.people().len())?;
        let unknown = Unknown::fit(cohort, folds, Known::strata(known), self.seed)?;
        let learnable = unknown.as_ref().map(|unknown| unknown.learnable(cohort));
        let problem = &Problem {
            everyone: cohort,
            stands_for: unknown.as_ref().and_then(Unknown::stands_for),
            ..Problem::new(learnable.as_ref().unwrap_or(cohort), folds, self.seed)?
        };
        let method = Method { learner: self.learner, base: self.base.as_deref(), known, doses: self.doses.as_deref() };
        let choice = (cohort.received().options() > 1).then(|| Choice::fit(problem, known)).transpose()?;
        let mut fits = vec![SplitFit::new(problem, method, choice.as_ref(), Purpose::First)?];
        let disagreement = splits::disagreement(problem, &fits[0].split);

        let mut failures = 0;
        while let Some(purpose) = self.next_split(problem, &fits, disagreement).filter(|_| failures < MOST_FAILURES) {
            let seed = self.seed.child("split", (fits.len() + failures) as u64);
            let given = given.get(fits.len());
            let folds = &given.map_or_else(|| deal(cohort, folds.count(), seed), |&folds| Ok(folds.clone()))?;
            let problem = &Problem { folds, seed, ..problem.clone() };
            match check_folds(problem.cohort, folds)
                .and_then(|()| SplitFit::new(problem, method, choice.as_ref(), purpose))
            {
                Err(Error::ArmInOneFold { .. } | Error::OptionInOneFold { .. }) if given.is_none() => failures += 1,
                fit => fits.push(fit?),
            }
        }
        let swing = splits::swing(&fits[..judged.min(fits.len())], disagreement);
        let benefits = pooling::benefits(problem, fits, judged, choice)?;
        Ok(Benefits { unknown, swing, ..benefits })
    }

    /// None if there are enough.
    fn next_split<'a>(&self, problem: &Problem, fits: &'a [SplitFit], disagreement: f64) -> Option<Purpose<'a>> {
        let for_ranking = self.learner == Learner::Auto && splits::ranking_is_unsteady(problem, fits);
        let for_judging =
            || self.learner != Learner::Constant && splits::judging_is_unsteady(problem, fits, disagreement);
        let is_needed = match self.splits {
            Splits::Exactly(count) => fits.len() < count,
            Splits::ForRanking => for_ranking,
            Splits::ForJudging => for_ranking || for_judging(),
        };
        is_needed.then_some(if for_ranking { Purpose::Ranking } else { Purpose::Judging(&fits[0]) })
    }
}
