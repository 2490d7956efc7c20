//! Decomposes targets, with models that it fits itself.

use benefair_cohort::Error as Data;
use benefair_cohort::{Covariate, Events, Folds, Group, OneSided, People, Sampling, Seed};

use crate::conditioning::{Conditioning, Regression, Version};
use crate::decomposition::check_groups;
use crate::{Decomposition, Error, Transport};

/// Decomposes any number of targets for the same people. The models of group membership are fitted once.
#[derive(Debug, Clone)]
pub struct Decomposer {
    people: People,
    sampling: Sampling,
    /// Given confounders and mediators; none without mediators.
    all: Option<Conditioning>,
    /// Given confounders; none without them.
    confounders: Option<Conditioning>,
}

impl Decomposer {
    /// Fits the models of group membership on this many folds.
    pub fn new(people: &People, sampling: &Sampling, folds: usize, seed: Seed) -> Result<Decomposer, Error> {
        check_groups(people.groups(), sampling)?;
        let conditioning = |columns: Vec<Covariate>, needed: bool, purpose| {
            let fit = || {
                let folds = Folds::stratified(folds, sampling, |row| people.groups()[row] as u8, seed)?;
                Conditioning::new(columns, people.groups(), sampling, folds, seed.child(purpose, 0))
            };
            needed.then(fit).transpose()
        };
        let (all, confounders) = rayon::join(
            || conditioning(people.covariates(), !people.mediators().is_empty(), "all"),
            || conditioning(people.confounders().to_vec(), !people.confounders().is_empty(), "confounders"),
        );
        Ok(Decomposer { people: people.clone(), sampling: sampling.clone(), all: all?, confounders: confounders? })
    }

    /// The share of a group who have almost nobody like them in the other.
    /// For those of x0, the effects are extrapolation.
    pub fn unmatched_share(&self, group: Group) -> f64 {
        self.all.iter().chain(&self.confounders).map(|given| given.unmatched[group.index()]).fold(0.0, f64::max)
    }

    /// Each category with many levels, and how many of them have only one group.
    #[doc(hidden)]
    pub fn one_sided(&self) -> &[OneSided] {
        let widest = self.all.as_ref().or(self.confounders.as_ref());
        widest.and_then(|given| given.within.as_ref()).map_or(&[], |within| within.one_sided())
    }

    /// Decomposes an observed column, such as a decision or a doubly robust score.
    /// If the column is mostly one value, the intervals allow for a group's having few of the others.
    pub fn observed(&self, target: &[f64]) -> Result<Decomposition, Error> {
        Data::check_values("the target", target, self.people.len())?;
        self.with_events(target, Events::of(target, &self.sampling).as_ref())
    }

    /// The same for a column that rests on these events, such as the scores of a rare outcome.
    #[doc(hidden)]
    pub fn with_events(&self, target: &[f64], events: Option<&Events>) -> Result<Decomposition, Error> {
        let regress = |given| self.regress(given, target, target);
        let (all, confounders) = rayon::join(|| regress(self.all.as_ref()), || regress(self.confounders.as_ref()));
        let (all, confounders) = (all?, confounders?);
        let decomposition = self.decompose(target, |version| {
            let holding_confounders = transport(&confounders, version).unwrap_or(Transport::Nothing);
            (transport(&all, version).unwrap_or(holding_confounders), holding_confounders)
        })?;
        Ok(events.into_iter().fold(decomposition, Decomposition::with_unseen))
    }

    /// Decomposes a known function of group and covariates, such as a fitted benefit or a policy.
    ///
    /// `in_x1` is the function's value for each person when placed in x1; only those of x0 matter.
    /// A function that ignores the group has a direct effect of exactly zero.
    pub fn known(&self, target: &[f64], in_x1: &[f64]) -> Result<Decomposition, Error> {
        let confounders = self.regress(self.all.as_ref().and(self.confounders.as_ref()), target, in_x1)?;
        self.decompose(target, |version| match (&self.all, &self.confounders) {
            (None, None) => (Transport::Nothing, Transport::Nothing),
            (None, Some(_)) => (Transport::Known(in_x1), Transport::Known(in_x1)),
            (Some(_), _) => (Transport::Known(in_x1), transport(&confounders, version).unwrap_or(Transport::Nothing)),
        })
    }

    /// Each fold's rows train the other folds' models, so the models' noise enters an estimate twice,
    /// while its influence function counts it once. That matters for a weak effect, and is added here.
    fn decompose<'a>(
        &self,
        target: &[f64],
        transports: impl Fn(Version) -> (Transport<'a>, Transport<'a>),
    ) -> Result<Decomposition, Error> {
        let sampled = |version, sampling: &Sampling| {
            let (all, confounders) = transports(version);
            Decomposition::new(target, self.people.groups(), sampling, all, confounders)
        };
        let decomposition = |version| sampled(version, &self.sampling);
        let mut own = decomposition(Version::OwnFold)?;
        // Balanced levels give the same estimate whatever their effects, so its error is as if those were known.
        if self.one_sided().iter().any(|category| category.is_adjusted) {
            own = own.no_surer_than(&decomposition(Version::WithLevelEffects)?);
            // Balancing also cancels some of the noise within a level, which is then missed if the level is a cluster.
            if self.sampling.is_clustered() {
                own = own.no_surer_than(&sampled(Version::WithLevelEffects, &self.sampling.without_clusters())?);
            }
        }
        // For a mean with variance v, two of K folds' models differ by the variance 2Kv / (K − 1)².
        let folds =
            self.all.iter().chain(&self.confounders).map(|given| given.folds.count() as f64).next().unwrap_or(1.0);
        Ok(own.with_model_noise(target, transports(Version::NextFold), (folds - 1.0) / (2.0 * folds).sqrt()))
    }

    fn regress<'a>(
        &self,
        given: Option<&'a Conditioning>,
        target: &[f64],
        fallback: &[f64],
    ) -> Result<Option<Regression<'a>>, Error> {
        Data::check_values("the target", target, self.people.len())?;
        if given.is_some() {
            Data::check_values("the value in x1", fallback, self.people.len())?;
        }
        given.map(|given| given.regress(target, fallback, self.people.groups(), &self.sampling)).transpose()
    }
}

fn transport<'a>(regression: &'a Option<Regression>, version: Version) -> Option<Transport<'a>> {
    regression.as_ref().map(|regression| regression.transport(version))
}
