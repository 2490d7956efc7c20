//! The seed, the folds and the resampling, which every job that estimates has.

use benefair_cohort::{Bootstrap, People, Sampling, Seed};
use benefair_decompose::Decomposer;

use crate::{Error, Settings};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Estimation {
    pub(crate) seed: Seed,
    pub(crate) folds: usize,
    /// None if it is turned off.
    pub(crate) bootstrap: Option<Bootstrap>,
}

impl Estimation {
    pub(super) fn new(settings: &Settings) -> Result<Estimation, Error> {
        let seed = Seed::new(settings.seed());
        let bootstrap = match settings.bootstrap() {
            0 => None,
            replicates => Some(Bootstrap::new(replicates, seed.child("bootstrap", 0))?),
        };
        Ok(Estimation { seed, folds: settings.folds(), bootstrap })
    }

    pub(crate) fn decomposer(
        &self,
        people: &People,
        sampling: &Sampling,
    ) -> Result<Decomposer, benefair_decompose::Error> {
        Decomposer::new(people, sampling, self.folds, self.seed.child("gaps", 0))
    }
}
