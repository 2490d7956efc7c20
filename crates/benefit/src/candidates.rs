//! The models of the benefit that each learner fits.

use std::borrow::Cow;

use benefair_learn::{Boosting, CrossFit, Forest, Function, Ramps, Regressor, Ridge, SingleIndex, Task};

use crate::nuisance::{Arms, Problem, Residuals, contrast};
use crate::sharpened::Sharpened;
use crate::{Error, Learner, summaries};

/// The name of the candidate in which treatment multiplies everyone's odds alike.
pub const ONE_ODDS_RATIO: &str = "one odds ratio";

/// What the learners are built from.
pub(crate) struct Ingredients<'a> {
    pub(crate) problem: &'a Problem<'a>,
    /// The shared models of the outcome and the decision, unless they saw columns that the benefit may not use.
    pub(crate) shared: Option<(&'a Arms, &'a CrossFit)>,
    pub(crate) residuals: &'a Residuals,
    /// The doubly robust scores, in the outcome's units. Only `dr` needs them.
    pub(crate) scores: &'a [f64],
}

/// Shallow and slow, because a benefit is a weak signal in much noise.
pub(crate) fn gentle_boosting() -> Boosting {
    Boosting::default().depth(2).rate(0.05)
}

impl Ingredients<'_> {
    /// The one candidate of a learner. For `auto`, which has [more](Ingredients::stacked), it is a plain sum of ramps.
    pub(crate) fn alone(self, learner: Learner, base: Option<&dyn Regressor>) -> Result<(String, CrossFit), Error> {
        let (problem, residuals) = (self.problem, self.residuals);
        let (usual, gentle) = (Boosting::default(), gentle_boosting());
        let fitted = match learner {
            Learner::Auto => self.ramps(residuals, None)?,
            Learner::Paper => {
                let rows = Vec::from_iter(0..problem.targets.len());
                let (task, switch) = (problem.outcome_task(&rows, "rounds", 0), Some(problem.cohort.decisions()));
                contrast(&problem.jointly(&usual.depth(6).cross_validated(&problem.features, &task, switch)?)?)
            }
            Learner::S => contrast(&problem.jointly(base.unwrap_or(&usual))?),
            Learner::T => contrast(&problem.separately(base.unwrap_or(&usual))?),
            Learner::X => self.crossed(base.unwrap_or(&gentle))?,
            Learner::Dr => {
                let scores: Vec<f64> = self.scores.iter().map(|score| score / problem.scale).collect();
                CrossFit::new(&problem.features, problem.folds, |rows, fold| {
                    // Everyone has a score, whether or not they have an outcome.
                    let task = Task::new(
                        rows,
                        &scores,
                        problem.everyone.sampling(),
                        problem.seed.child("benefit", fold as u64),
                    );
                    base.unwrap_or(&gentle).regress(&problem.features, &task)
                })?
            }
            Learner::R => residuals.fit(problem, base.unwrap_or(&gentle))?,
            Learner::Constant => residuals.constant(problem)?,
            Learner::Linear => residuals.fit(problem, &Ridge::linear())?,
            Learner::Forest => residuals.fit(problem, &Forest::default().trees(100))?,
        };
        Ok((learner.to_string(), fitted))
    }

    /// The candidates of `auto`. The first is the sum of ramps, and the others are for what it cannot express.
    pub(crate) fn stacked(
        self,
        residuals: &Residuals,
        sharpened: &Sharpened,
    ) -> Result<Vec<(String, CrossFit)>, Error> {
        let (problem, outcome) = (self.problem, self.outcome_models()?);
        let ramps = || self.ramps(residuals, Some(sharpened));
        let (index, forest) =
            (SingleIndex::default(), Forest::default().trees((400_000 / problem.targets.len()).clamp(16, 40)));
        let (ramps, (index, forest)) =
            rayon::join(ramps, || rayon::join(|| residuals.fit(problem, &index), || residuals.fit(problem, &forest)));
        let candidates =
            [("ramps", ramps?), ("single index", index?), ("forest", forest?), ("outcome models", contrast(&outcome))];
        let odds = problem
            .binary
            .then(|| self.one_odds_ratio(residuals, sharpened))
            .transpose()?
            .map(|fit| (ONE_ODDS_RATIO, fit));
        Ok(candidates.into_iter().chain(odds).map(|(name, fit)| (name.to_owned(), fit)).collect())
    }

    fn ramps(&self, residuals: &Residuals, sharpened: Option<&Sharpened>) -> Result<CrossFit, Error> {
        let (problem, untreated) = (self.problem, sharpened.and(self.shared).map(|(outcome, _)| &outcome[0]));
        let (related, directions) = sharpened.map(|own| (&own.relevance[..], &own.directions[..])).unzip();
        Ok(CrossFit::new(&problem.features, problem.folds, |rows, fold| {
            let of_fold = |mean: &CrossFit| summaries::of_outcome(problem, &mean.functions()[fold], mean.predictions());
            let mut summaries = untreated.map_or(Vec::new(), of_fold);
            summaries.extend_from_slice(directions.unwrap_or_default());
            let ramps = Ramps { summaries: &summaries, related, ..Ramps::default() };
            Ok(ramps.fit(&problem.features, &residuals.task(problem, rows, "benefit", fold))?.mean)
        })?)
    }

    /// One odds ratio makes the benefit very nearly a multiple of the outcome's variance. Only that multiple is learned
    /// from the R-loss, so this sees a spread of benefits for which the other candidates would need far more rows.
    /// Ramps take up what it leaves, since a faint trend may rank people better than a variance that hardly differs.
    fn one_odds_ratio(&self, residuals: &Residuals, sharpened: &Sharpened) -> Result<CrossFit, Error> {
        let (problem, features) = (self.problem, &self.problem.features);
        Ok(CrossFit::new(features, problem.folds, |rows, fold| {
            let chance = Ridge::splines().pooled().regress(features, &problem.outcome_task(rows, "odds", fold))?;
            let shape = summaries::variance(&chance);
            let (values, weight) =
                (features.predict_all(&shape), |row| problem.cohort.sampling().weight(row) * residuals.precisions[row]);
            let product = |other: &[f64]| rows.iter().map(|&row| weight(row) * values[row] * other[row]).sum::<f64>();
            let multiple = product(&residuals.targets) / product(&values).max(f64::MIN_POSITIVE);

            let left = Vec::from_iter(residuals.targets.iter().zip(&values).map(|(own, value)| own - multiple * value));
            let task = problem.task(rows, &left, "benefit", fold).with_precisions(&residuals.precisions);
            let ramps =
                Ramps { summaries: &sharpened.directions, related: Some(&sharpened.relevance), ..Ramps::default() };
            Ok(Function::sum([(multiple, &shape), (1.0, &ramps.fit(features, &task)?.mean)]))
        })?)
    }

    fn outcome_models(&self) -> Result<Cow<'_, Arms>, Error> {
        match self.shared {
            Some((outcome, _)) => Ok(Cow::Borrowed(outcome)),
            None => self.problem.outcome_models().map(Cow::Owned),
        }
    }

    /// The X-learner: each arm's outcomes against the other arm's model, weighted toward the better-imputed side.
    fn crossed(&self, base: &dyn Regressor) -> Result<CrossFit, Error> {
        let (problem, outcome) = (self.problem, self.outcome_models()?);
        let propensity =
            self.shared.map_or_else(|| problem.own_propensity(), |(_, propensity)| Ok(propensity.clone()))?;
        Ok(CrossFit::new(&problem.features, problem.folds, |rows, fold| {
            let arm = |treated: bool| {
                // The fold's own outcome models impute, because the other folds' models saw its outcomes.
                let rows = problem.in_arm(rows, treated);
                let other = &outcome[usize::from(!treated)].functions()[fold];
                let imputed = problem.residuals(&rows, other, if treated { 1.0 } else { -1.0 });
                base.regress(&problem.features, &problem.task(&rows, &imputed, "benefit", fold))
            };
            let (untreated, treated) = (arm(false)?, arm(true)?);
            let difference = Function::sum([(1.0, &untreated), (-1.0, &treated)]);
            Ok(Function::sum([(1.0, &treated), (1.0, &difference.times(&propensity.functions()[fold]))]))
        })?)
    }
}
