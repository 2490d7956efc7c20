//! Counterfactual mediators learned from data, on the assumption that each person keeps their rank.

mod amount;
mod branch;
mod classes;
mod continuous;
mod copies;
mod law;
mod regression;
mod sample;
mod screen;
mod shapes;
mod stage;
mod steps;
mod support;
mod tally;

use benefair_cohort::{Covariate, Group, Kind, People, Sampling, Seed};
use rayon::prelude::*;
use serde::{Deserialize, Deserializer, Serialize};

pub use self::copies::Copies;
use self::sample::Sample;
use self::stage::Stage;
use crate::Error;
use crate::error::require;

/// Gives people the mediators that they would have had in a baseline group.
///
/// It can be saved with serde. It holds coefficients and quantiles but nobody's row, and loading
/// validates it, so a damaged file is an error.
///
/// ```
/// use benefair_cohort::{Group, Sampling, Seed};
/// use benefair_scm::{MediatorModel, Model};
///
/// let people = Model::built_in("surgery")?.units(2000, Seed::new(1))?.people()?;
/// let model = MediatorModel::fit(&people, &Sampling::uniform(2000), Group::X0, None, Seed::new(1))?;
/// let copies = model.apply(&people)?;
///
/// // The one mediator is continuous, so one copy stands for each person.
/// assert_eq!(copies.shares(), [1.0; 2000]);
/// # Ok::<(), benefair_scm::Error>(())
/// ```
#[derive(Debug, Clone, Serialize)]
#[serde(transparent)]
pub struct MediatorModel(Chain);

#[derive(Debug, Clone, Serialize, Deserialize)]
struct Chain {
    baseline: Group,
    seed: Seed,
    rows_fitted: usize,
    sampled: bool,
    confounders: Vec<(String, Kind)>,
    mediators: Vec<(String, Kind)>,
    /// One for each unfair mediator, in causal order.
    stages: Vec<Stage>,
}

impl MediatorModel {
    /// A larger group is fitted on a random sample of this many rows.
    pub const MAX_ROWS_PER_GROUP: usize = 100_000;
    /// The most copies that stand for one person.
    pub const MAX_COPIES: usize = copies::MAX_COPIES;

    /// Learns each `unfair` mediator's distribution given the group, the confounders and the earlier
    /// mediators. `None` means all of them; those left out keep their values.
    pub fn fit(
        people: &People,
        sampling: &Sampling,
        baseline: Group,
        unfair: Option<&[&str]>,
        seed: Seed,
    ) -> Result<MediatorModel, Error> {
        sampling.check_groups(people.groups())?;
        let names = || people.mediators().iter().map(Covariate::name);
        if let Some(unknown) = unfair.into_iter().flatten().find(|&&name| names().all(|known| known != name)) {
            return Err(Error::unknown("mediator", unknown, names()));
        }
        let chosen = names().enumerate().filter(|(_, name)| unfair.is_none_or(|unfair| unfair.contains(name)));
        let columns: Vec<usize> = chosen.map(|(index, _)| people.confounders().len() + index).collect();

        let sample = Sample::draw(people, sampling, MediatorModel::MAX_ROWS_PER_GROUP, seed);
        let stages: Vec<_> = columns.par_iter().map(|&column| Stage::fit(&sample, column)).collect();
        Ok(MediatorModel(Chain {
            baseline,
            seed,
            rows_fitted: sample.len(),
            sampled: sample.len() < (0..people.len()).filter(|&row| sampling.weight(row) > 0.0).count(),
            confounders: layout(people.confounders()),
            mediators: layout(people.mediators()),
            stages: stages.into_iter().collect::<Result<_, _>>()?,
        }))
    }

    /// The group whose mediators people are given.
    pub fn baseline(&self) -> Group {
        self.0.baseline
    }

    /// The size of the sample that was fitted, if a group was too large to be used whole.
    pub fn sampled_rows(&self) -> Option<usize> {
        self.0.sampled.then_some(self.0.rows_fitted)
    }

    /// Weighted copies of `people` with counterfactual mediators. A person's copies depend on nobody else.
    ///
    /// The columns must be those that were fitted, in the same order. New levels may follow the fitted ones.
    pub fn apply(&self, people: &People) -> Result<Copies, Error> {
        check_layout("confounder", &self.0.confounders, people.confounders())?;
        check_layout("mediator", &self.0.mediators, people.mediators())?;
        Copies::follow(people, &self.0.stages, self.0.baseline, self.0.seed)
    }
}

impl Chain {
    fn validate(&self) -> Result<(), Error> {
        let kinds: Vec<&Kind> = self.confounders.iter().chain(&self.mediators).map(|(_, kind)| kind).collect();
        let mediators = self.confounders.len()..kinds.len();
        require(self.stages.is_sorted_by(|a, b| a.column < b.column), "its mediators are out of order")?;
        self.stages.iter().try_for_each(|stage| {
            require(mediators.contains(&stage.column), "it moves a column that is not a mediator")?;
            stage.validate(kinds[stage.column])
        })
    }
}

impl<'de> Deserialize<'de> for MediatorModel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<MediatorModel, D::Error> {
        let chain = Chain::deserialize(deserializer)?;
        chain.validate().map_err(serde::de::Error::custom)?;
        Ok(MediatorModel(chain))
    }
}

fn layout(columns: &[Covariate]) -> Vec<(String, Kind)> {
    columns.iter().map(|column| (column.name().to_owned(), column.kind().clone())).collect()
}

fn check_layout(role: &'static str, fitted: &[(String, Kind)], given: &[Covariate]) -> Result<(), Error> {
    let agrees = |position: usize| match (fitted.get(position), given.get(position)) {
        (Some((name, kind)), Some(column)) if name == column.name() => match (kind, column.kind()) {
            (Kind::Categorical(known), Kind::Categorical(levels)) => levels.starts_with(known),
            (known, kind) => known == kind,
        },
        _ => false,
    };
    (0..fitted.len().max(given.len())).find(|&position| !agrees(position)).map_or(Ok(()), |position| {
        let name = fitted.get(position).map_or_else(|| given[position].name(), |(name, _)| name);
        Err(Error::OtherColumns { role, name: name.to_owned() })
    })
}
