//! The models behind a decomposition: of the group and of a target, each given one set of covariates.

use benefair_cohort::{Covariate, Folds, Group, Resemble, Sampling, Seed, WithinLevels};
use benefair_learn::{Boosting, CrossFit, Features, Function, Regressor, Ridge, Task};

use crate::{Error, Transport};

/// A member of x1 stands in for at most this many times their fair share of x0.
const MOST_ODDS: f64 = 50.0;

/// One set of covariates, with each row's out-of-fold chance of being in x1 given them.
#[derive(Debug, Clone)]
pub(crate) struct Conditioning {
    features: Features,
    pub(crate) folds: Folds,
    membership: CrossFitted,
    /// Some if a category is compared within its levels.
    pub(crate) within: Option<WithinLevels>,
    /// For each group, the share whose odds of being in it are beyond the limit.
    pub(crate) unmatched: [f64; 2],
    seed: Seed,
}

/// Each row's prediction from two folds' models.
#[derive(Debug, Clone)]
struct CrossFitted {
    /// From its own fold's model, which never saw it.
    own_fold: Vec<f64>,
    /// From the next fold's. This serves only to show how much the models vary.
    next_fold: Vec<f64>,
}

impl CrossFitted {
    fn new(fit: CrossFit, features: &Features, folds: &Folds) -> Result<CrossFitted, Error> {
        let mut functions = fit.functions().to_vec();
        functions.rotate_left(1);
        let next_fold = CrossFit::from_functions(features, folds, functions)?.into_predictions();
        Ok(CrossFitted { own_fold: fit.into_predictions(), next_fold })
    }

    fn map(self, change: impl Fn(Vec<f64>) -> Vec<f64>) -> CrossFitted {
        CrossFitted { own_fold: change(self.own_fold), next_fold: change(self.next_fold) }
    }
}

/// A target's mean in x1, given one set of covariates.
pub(crate) struct Regression<'a> {
    given: &'a Conditioning,
    means: CrossFitted,
    /// The first means with each level's own effect added in full, if there are levels to compare within.
    with_level_effects: Option<Vec<f64>>,
}

/// Which predictions a transport is made from. Only the first gives estimates; the others check their errors.
#[derive(Clone, Copy)]
pub(crate) enum Version {
    OwnFold,
    NextFold,
    WithLevelEffects,
}

impl Regression<'_> {
    pub(crate) fn transport(&self, version: Version) -> Transport<'_> {
        let (means, membership) = (&self.means, &self.given.membership);
        let (regression, membership) = match version {
            Version::OwnFold => (&means.own_fold, &membership.own_fold),
            Version::NextFold => (&means.next_fold, &membership.next_fold),
            Version::WithLevelEffects => {
                (self.with_level_effects.as_ref().unwrap_or(&means.own_fold), &membership.own_fold)
            }
        };
        Transport::Modelled { regression, membership }
    }
}

impl Conditioning {
    pub(crate) fn new(
        columns: Vec<Covariate>,
        groups: &[Group],
        sampling: &Sampling,
        folds: Folds,
        seed: Seed,
    ) -> Result<Self, Error> {
        let sides: Vec<bool> = groups.iter().map(|&group| group == Group::X1).collect();
        let within = WithinLevels::find(&columns, &sides, sampling, &folds);
        let encode = |mut columns: Vec<Covariate>| {
            columns.truncate(Features::MAX_COLUMNS);
            Features::new(columns)
        };
        let for_group = within.as_ref().map(|within| encode(within.in_place_of(&columns))).transpose()?;
        let features = encode(within.as_ref().map_or_else(|| columns.clone(), |within| within.beside(&columns)))?;
        let for_group = for_group.as_ref().unwrap_or(&features);

        let in_x1: Vec<f64> = groups.iter().map(|group| group.indicator()).collect();
        let mut estimated =
            CrossFitted::new(CrossFit::probability(for_group, &folds, &in_x1, sampling, seed)?, for_group, &folds)?;
        if let Some(within) = &within {
            estimated = estimated.map(|chances| within.balance(&chances, Resemble::SideZero));
        }
        let share = sampling.mean(|row| in_x1[row]);
        let least = (share / (share + MOST_ODDS * (1.0 - share))).max(1e-9);
        let most = MOST_ODDS * share / (MOST_ODDS * share + 1.0 - share);
        let unmatched = Group::BOTH.map(|group| {
            let beyond = |row: usize| {
                if group == Group::X0 { estimated.own_fold[row] < least } else { estimated.own_fold[row] > most }
            };
            sampling.mean_among(|row| groups[row] == group, |row| f64::from(beyond(row))).unwrap_or(0.0)
        });
        let membership = estimated.map(|chances| chances.into_iter().map(|chance| chance.clamp(least, 1.0)).collect());
        Ok(Conditioning { features, folds, membership, within, unmatched, seed })
    }

    /// The target's mean in x1. Someone in a level with nobody of x1 gets their `fallback`, which is their own
    /// target or a known value, moved by as much as the others' is on average.
    pub(crate) fn regress(
        &self,
        target: &[f64],
        fallback: &[f64],
        groups: &[Group],
        sampling: &Sampling,
    ) -> Result<Regression<'_>, Error> {
        let means = self.blend(target, groups, sampling)?;
        let Some(within) = &self.within else { return Ok(Regression { given: self, means, with_level_effects: None }) };
        let odds = |row: usize| groups[row].indicator() * (1.0 / self.membership.own_fold[row] - 1.0);
        let effects = within.level_effects(|row| target[row] - means.own_fold[row], odds);
        let with_level_effects: Vec<f64> =
            means.own_fold.iter().zip(effects).map(|(mean, effect)| mean + effect).collect();
        let carried = |means: Vec<f64>| within.carry_over(&means, fallback, |row| groups[row] == Group::X0);
        Ok(Regression { given: self, means: means.map(carried), with_level_effects: Some(carried(with_level_effects)) })
    }

    /// The best blend of a constant, a ridge on splines and boosting, each fitted in x1.
    fn blend(&self, target: &[f64], groups: &[Group], sampling: &Sampling) -> Result<CrossFitted, Error> {
        let in_x1 = |rows: &[usize]| rows.iter().copied().filter(|&row| groups[row] == Group::X1).collect::<Vec<_>>();
        let members = in_x1(&Vec::from_iter(0..groups.len()));
        if members.iter().all(|&row| target[row] == target[members[0]]) {
            let constant = vec![target[members[0]]; target.len()];
            return Ok(CrossFitted { own_fold: constant.clone(), next_fold: constant });
        }
        let cross_fit = |fit: &(dyn Fn(&Task) -> Result<Function, benefair_learn::Error> + Sync)| {
            CrossFit::new(&self.features, &self.folds, |rows, fold| {
                fit(&Task::new(&in_x1(rows), target, sampling, self.seed.child("regression", fold as u64)))
            })
        };
        let (ridge, boosting) = rayon::join(
            || cross_fit(&|task| Ridge::splines().with_interactions().regress(&self.features, task)),
            || {
                cross_fit(&|task| {
                    Boosting::default().rate(0.15).brisk(self.features.rows() / 2).regress(&self.features, task)
                })
            },
        );
        let parts = [cross_fit(&|task| task.mean(&self.features))?, ridge?, boosting?];
        let weight = |row: usize| sampling.weight(row) * groups[row].indicator();
        CrossFitted::new(CrossFit::blend(&parts.each_ref(), &self.folds, target, weight)?, &self.features, &self.folds)
    }
}
