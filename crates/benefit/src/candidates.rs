//! The models of the benefit that each learner fits.

use benefair_learn::{Boosting, CrossFit, Forest, Function, Ramps, Regressor, Ridge, SingleIndex, Task};

use crate::nuisance::{Arms, Problem, Residuals, contrast};
use crate::sharpened::{self, Sharpened};
use crate::{Error, Learner};

/// What the learners are built from.
pub(crate) struct Ingredients<'a> {
    pub(crate) problem: &'a Problem<'a>,
    /// The shared models of the outcome and the decision, unless they saw columns that the benefit may not use.
    pub(crate) shared: Option<(&'a Arms, &'a CrossFit)>,
    pub(crate) residuals: &'a Residuals,
    /// The doubly robust scores, in the outcome's units.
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
            Learner::Auto => self.ramps(residuals, None, None)?,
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
    pub(crate) fn stacked(self, sharpened: &Sharpened) -> Result<Vec<(String, CrossFit)>, Error> {
        let (problem, residuals, outcome) = (self.problem, &sharpened.by_fold, self.outcome_models()?);
        let ramps = || self.ramps(residuals, self.shared.map(|_| &outcome[0]), Some(&sharpened.relevance));
        let (index, forest) = (SingleIndex::default(), Forest::default().trees(40));
        let (ramps, (index, forest)) =
            rayon::join(ramps, || rayon::join(|| residuals.fit(problem, &index), || residuals.fit(problem, &forest)));
        let candidates =
            [("ramps", ramps?), ("single index", index?), ("forest", forest?), ("outcome models", contrast(&outcome))];
        Ok(candidates.map(|(name, fit)| (name.to_owned(), fit)).into())
    }

    fn ramps(
        &self,
        residuals: &Residuals,
        untreated: Option<&CrossFit>,
        related: Option<&[f64]>,
    ) -> Result<CrossFit, Error> {
        let problem = self.problem;
        Ok(CrossFit::new(&problem.features, problem.folds, |rows, fold| {
            let of_fold = |mean: &CrossFit| sharpened::summaries(problem, &mean.functions()[fold], mean.predictions());
            let ramps = Ramps { summaries: &untreated.map_or(Vec::new(), of_fold), related, ..Ramps::default() };
            Ok(ramps.fit(&problem.features, &residuals.task(problem, rows, "benefit", fold))?.mean)
        })?)
    }

    fn outcome_models(&self) -> Result<Arms, Error> {
        self.shared.map_or_else(|| self.problem.outcome_models(), |(outcome, _)| Ok(outcome.clone()))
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
