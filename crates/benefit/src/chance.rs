//! One model of a chance: of treatment, of an option among the treated, or of a recorded outcome.
//!
//! It sees a trial's strata, and sees a category with many levels through each level's summaries. Weights and clusters
//! come with the sampling and the folds.

use benefair_cohort::{Covariate, Folds, Sampling, Seed, WithinLevels};
use benefair_learn::{CrossFit, Features};

use crate::Error;

/// The chance that something happens to a person.
pub(crate) struct Chance<'a> {
    columns: &'a [Covariate],
    strata: &'a [Covariate],
    happened: &'a [bool],
    /// Only those to whom it could happen have weight.
    sampling: &'a Sampling,
    folds: &'a Folds,
    /// Some if a category is compared within its levels.
    pub(crate) within: Option<WithinLevels>,
}

impl<'a> Chance<'a> {
    pub(crate) fn new(
        (columns, strata): (&'a [Covariate], &'a [Covariate]),
        happened: &'a [bool],
        sampling: &'a Sampling,
        folds: &'a Folds,
    ) -> Chance<'a> {
        let within = WithinLevels::find(columns, happened, sampling, folds);
        Chance { columns, strata, happened, sampling, folds, within }
    }

    /// Whether the model sees more than a person's own columns, so that it cannot serve for anyone new.
    pub(crate) fn sees_more(&self) -> bool {
        self.within.is_some() || !self.strata.is_empty()
    }

    /// `own` is the columns as features, if they have been encoded already.
    pub(crate) fn fit(&self, own: Option<&Features>, seed: Seed) -> Result<CrossFit, Error> {
        if let Some(own) = own.filter(|_| !self.sees_more()) {
            return self.fit_on(own, seed);
        }
        let mut seen =
            self.within.as_ref().map_or_else(|| self.columns.to_vec(), |within| within.in_place_of(self.columns));
        seen.extend_from_slice(self.strata);
        seen.truncate(Features::MAX_COLUMNS);
        self.fit_on(&Features::new(seen)?, seed)
    }

    /// A model that sees these features and nothing else.
    pub(crate) fn fit_on(&self, features: &Features, seed: Seed) -> Result<CrossFit, Error> {
        let targets = Vec::from_iter(self.happened.iter().map(|&happened| f64::from(happened)));
        Ok(CrossFit::probability(features, self.folds, &targets, self.sampling, seed)?)
    }
}
