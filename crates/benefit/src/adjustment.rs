//! The shared models' view of each person: the mean outcome under each decision, and the chance of treatment.

use benefair_cohort::{Cohort, Covariate, Kind, Resemble, WithinLevels};
use benefair_learn::{CrossFit, Encoder, Function};

use crate::chance::Chance;
use crate::nuisance::{Arms, Problem, Residuals};
use crate::{Error, Overlap, Predictions, Scores, overlap};

/// Chances that this few people share, on average, are each person's own and mark no strata.
const FEWEST_IN_A_STRATUM: usize = 20;

/// A trial's known chance of treatment.
#[derive(Debug, Clone)]
pub(crate) enum Known {
    Same(f64),
    /// The chance of treatment, or of each of several options. They stand for the sites or strata within which the
    /// trial was randomised.
    Each(Vec<Covariate>),
}

impl Known {
    pub(crate) fn strata(known: Option<&Known>) -> &[Covariate] {
        if let Some(Known::Each(chances)) = known { chances } else { &[] }
    }

    /// The levels within which an option is compared with none, since in some of them it may not have been offered.
    pub(crate) fn levels(&self, option: usize) -> Result<Option<Covariate>, Error> {
        let marks = match self {
            Known::Same(_) => return Ok(None),
            Known::Each(each) if each.len() == 1 => each[0].values().to_vec(),
            Known::Each(each) => each[option].values().iter().map(|&chance| f64::from(chance > 0.0)).collect(),
        };
        let mut distinct = marks.clone();
        distinct.sort_unstable_by(f64::total_cmp);
        distinct.dedup();
        if distinct.len() < 2 || distinct.len() * FEWEST_IN_A_STRATUM > marks.len() {
            return Ok(None);
        }
        let levels = marks.iter().map(|mark| distinct.partition_point(|other| other < mark) as f64).collect();
        let names = (0..distinct.len()).map(|level| level.to_string()).collect();
        Ok(Some(Covariate::new("stratum", Kind::Categorical(names), levels)?))
    }

    fn chances(&self, rows: usize) -> Vec<f64> {
        match self {
            Known::Same(chance) => vec![*chance; rows],
            Known::Each(options) => (0..rows).map(|row| options.iter().map(|own| own.values()[row]).sum()).collect(),
        }
    }
}

/// Each fold's model of the outcome without treatment, with the columns that it sees.
#[derive(Debug, Clone)]
pub(crate) struct Untreated {
    pub(crate) encoder: Encoder,
    pub(crate) columns: Vec<Covariate>,
    pub(crate) functions: Vec<Function>,
}

/// The shared models, fitted once for a cohort.
pub(crate) struct Adjustment {
    /// Some if a category is compared within its levels. The models then also see summaries of those levels.
    pub(crate) within: Option<WithinLevels>,
    /// Whether the models saw more than a person's own columns: those summaries, or a trial's strata.
    pub(crate) saw_more: bool,
    pub(crate) outcome: Arms,
    pub(crate) untreated: Untreated,
    pub(crate) propensity: CrossFit,
    pub(crate) predictions: Predictions,
    pub(crate) residuals: Residuals,
    pub(crate) overlap: Option<Overlap>,
}

impl Adjustment {
    /// A `known` chance of treatment leaves nothing to adjust for, so levels are not summarised.
    pub(crate) fn fit(problem: &Problem, known: Option<&Known>) -> Result<Adjustment, Error> {
        let (cohort, columns) = (problem.everyone, problem.everyone.people().features());
        let given = known.map(|known| known.chances(problem.targets.len()));
        given.iter().flatten().copied().try_for_each(crate::scores::check_propensity)?;
        let chance =
            known.is_none().then(|| Chance::new((&columns, &[]), cohort.decisions(), cohort.sampling(), problem.folds));
        let (within, strata) = (chance.as_ref().and_then(|chance| chance.within.clone()), Known::strata(known));
        let with_strata = (!strata.is_empty()).then(|| [&columns, strata].concat());
        let for_outcome = within.as_ref().map(|within| within.beside(&columns)).or(with_strata);
        let for_outcome = for_outcome.map(|columns| problem.with_columns(columns)).transpose()?;
        let propensity = || match &chance {
            Some(chance) => chance.fit(Some(&problem.features), problem.seed.child("propensity", 0)),
            None => problem.constant(given.as_ref().map_or(0.0, |given| given[0])),
        };
        let (outcome, propensity) =
            rayon::join(|| for_outcome.as_ref().unwrap_or(problem).outcome_models(), propensity);
        let (outcome, propensity) = (outcome?, propensity?);

        let balanced = within.as_ref().map(|within| within.balance(propensity.predictions(), Resemble::Everyone));
        let estimated = balanced.as_deref().unwrap_or(propensity.predictions());
        let (low, high) = overlap::limits(cohort);
        let clipped = given.unwrap_or_else(|| estimated.iter().map(|chance| chance.clamp(low, high)).collect());
        let overlap = known.is_none().then(|| Overlap::new(cohort, estimated, &clipped));
        let residuals = Residuals::new(problem, &outcome, &clipped);
        let mean = |arm: usize| outcome[arm].predictions().iter().map(|m| problem.shift + problem.scale * m).collect();
        let mut predictions = Predictions::new(mean(0), mean(1), clipped)?;
        if !cohort.is_complete() {
            let completed = |row: usize| problem.completed(row, predictions.expected(cohort, row));
            predictions.completed = Some((0..problem.targets.len()).map(completed).collect());
        }
        let seen = &for_outcome.as_ref().unwrap_or(problem).features;
        let functions = outcome[0].functions().iter().map(|own| own.rescaled(problem.scale, problem.shift)).collect();
        let untreated = Untreated { encoder: seen.encoder().clone(), columns: seen.columns().to_vec(), functions };
        Ok(Adjustment {
            within,
            untreated,
            saw_more: for_outcome.is_some(),
            outcome,
            propensity,
            predictions,
            residuals,
            overlap,
        })
    }

    /// The chances of treatment under the mean of the folds' models, if those see only a person's own columns.
    pub(crate) fn steady_chances(&self, problem: &Problem) -> Vec<f64> {
        if self.saw_more || self.overlap.is_none() {
            return self.predictions.propensity().to_vec();
        }
        let (low, high) = overlap::limits(problem.everyone);
        problem.features.predict_all(&Function::mean(self.propensity.functions()).clamped(low, high))
    }

    /// The doubly robust scores. Someone whose level has only one arm tells nothing of the benefit, so
    /// their score is their out-of-fold `benefit`, corrected by everyone else's.
    pub(crate) fn scores(&self, problem: &Problem, benefit: &[f64]) -> Result<Scores, Error> {
        let (cohort, mut scores) = (problem.cohort, self.predictions.scores(problem.cohort)?);
        let Some(within) = &self.within else { return Ok(scores) };
        let corrected = within.carry_over(&scores.benefit, benefit, |_| true);
        for (row, corrected) in corrected.into_iter().enumerate() {
            let treated = f64::from(cohort.decisions()[row]);
            // The current score is the chance of treatment times the benefit's, plus a term with no outcome in it.
            scores.current[row] = match within.is_compared(row) {
                true => scores.current[row] + self.predictions.propensity()[row] * (corrected - scores.benefit[row]),
                false => treated * corrected,
            };
            scores.benefit[row] = corrected;
        }
        Ok(scores)
    }

    /// The [`weights`], scaled up for the levels that have only one arm.
    pub(crate) fn weights(&self, cohort: &Cohort) -> Vec<f64> {
        let mut weights = weights(&self.predictions, cohort);
        if let Some(scale_up) = self.within.as_ref().map(|within| within.scale_up(|_| true)) {
            weights.iter_mut().enumerate().for_each(|(row, weight)| *weight *= scale_up(row));
        }
        weights
    }
}

/// Each person's weight in the comparison of the arms: 1/p if treated, and −1/(1 − p) if not.
pub(crate) fn weights(predictions: &Predictions, cohort: &Cohort) -> Vec<f64> {
    let weight = |(&treated, &chance): (&bool, &f64)| if treated { 1.0 / chance } else { -1.0 / (1.0 - chance) };
    cohort.decisions().iter().zip(predictions.propensity()).map(weight).collect()
}
