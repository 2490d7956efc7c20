//! The models behind a decomposition.

use benefair_cohort::Error as Data;
use benefair_cohort::{Covariate, Folds, Group, People, Sampling, Seed};
use benefair_learn::{Boosting, CrossFit, Features, Function, Regressor, Ridge, Task};

use crate::decomposition::check_groups;
use crate::{Decomposition, Error, Transport};

/// A member of x1 stands in for at most this many times their fair share of x0.
const MOST_ODDS: f64 = 50.0;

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

/// One set of covariates, with each row's out-of-fold chance of being in x1 given them.
#[derive(Debug, Clone)]
struct Conditioning {
    features: Features,
    folds: Folds,
    membership: Twice,
    /// For each group, the share whose odds of being in it are beyond the limit.
    unmatched: [f64; 2],
    seed: Seed,
}

/// Each row's prediction from its own fold's model, which never saw it, and from the next fold's.
/// The second serves only to show how much the models vary.
type Twice = [Vec<f64>; 2];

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

    /// Decomposes an observed column, such as a decision or a doubly robust score.
    pub fn observed(&self, target: &[f64]) -> Result<Decomposition, Error> {
        let (all, confounders) =
            rayon::join(|| self.regress(self.all.as_ref(), target), || self.regress(self.confounders.as_ref(), target));
        let (all, confounders) = (all?, confounders?);
        self.decompose(target, |version| {
            let holding_confounders = transport(&confounders, version).unwrap_or(Transport::Nothing);
            (transport(&all, version).unwrap_or(holding_confounders), holding_confounders)
        })
    }

    /// Decomposes a known function of group and covariates, such as a fitted benefit or a policy.
    ///
    /// `in_x1` is the function's value for each person when placed in x1; only those of x0 matter.
    /// A function that ignores the group has a direct effect of exactly zero.
    pub fn known(&self, target: &[f64], in_x1: &[f64]) -> Result<Decomposition, Error> {
        let confounders = self.regress(self.all.as_ref().and(self.confounders.as_ref()), target)?;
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
        transports: impl Fn(usize) -> (Transport<'a>, Transport<'a>),
    ) -> Result<Decomposition, Error> {
        let [own, next] = [0, 1].map(transports).map(|(all, confounders)| {
            Decomposition::new(target, self.people.groups(), &self.sampling, all, confounders)
        });
        // For a mean with variance v, two of K folds' models differ by the variance 2Kv / (K − 1)².
        let folds =
            self.all.iter().chain(&self.confounders).map(|given| given.folds.count() as f64).next().unwrap_or(1.0);
        Ok(own?.with_model_noise(&next?, (folds - 1.0) / (2.0 * folds).sqrt()))
    }

    fn regress<'a>(&self, given: Option<&'a Conditioning>, target: &[f64]) -> Result<Regression<'a>, Error> {
        Data::check_values("the target", target, self.people.len())?;
        given.map(|given| Ok((given, given.regress(target, self.people.groups(), &self.sampling)?))).transpose()
    }
}

/// A target's out-of-fold mean in x1, and what it is conditional on.
type Regression<'a> = Option<(&'a Conditioning, Twice)>;

fn transport<'a>(regression: &'a Regression, version: usize) -> Option<Transport<'a>> {
    let (given, regression) = regression.as_ref()?;
    Some(Transport::Modelled { regression: &regression[version], membership: &given.membership[version] })
}

fn twice(fit: CrossFit, features: &Features, folds: &Folds) -> Result<Twice, Error> {
    let mut functions = fit.functions().to_vec();
    functions.rotate_left(1);
    Ok([fit.into_predictions(), CrossFit::from_functions(features, folds, functions)?.into_predictions()])
}

impl Conditioning {
    fn new(
        columns: Vec<Covariate>,
        groups: &[Group],
        sampling: &Sampling,
        folds: Folds,
        seed: Seed,
    ) -> Result<Self, Error> {
        let features = Features::new(columns)?;
        let in_x1: Vec<f64> = groups.iter().map(|group| group.indicator()).collect();
        let estimated = twice(CrossFit::probability(&features, &folds, &in_x1, sampling, seed)?, &features, &folds)?;
        let share = sampling.mean(|row| in_x1[row]);
        let least = (share / (share + MOST_ODDS * (1.0 - share))).max(1e-9);
        let most = MOST_ODDS * share / (MOST_ODDS * share + 1.0 - share);
        let unmatched = Group::BOTH.map(|group| {
            let beyond =
                |row: usize| if group == Group::X0 { estimated[0][row] < least } else { estimated[0][row] > most };
            sampling.mean_among(|row| groups[row] == group, |row| f64::from(beyond(row))).unwrap_or(0.0)
        });
        let membership = estimated.map(|chances| chances.into_iter().map(|chance| chance.clamp(least, 1.0)).collect());
        Ok(Conditioning { features, folds, membership, unmatched, seed })
    }

    /// The best blend of a constant, a ridge on splines and boosting, each fitted in x1.
    fn regress(&self, target: &[f64], groups: &[Group], sampling: &Sampling) -> Result<Twice, Error> {
        let in_x1 = |rows: &[usize]| rows.iter().copied().filter(|&row| groups[row] == Group::X1).collect::<Vec<_>>();
        let members = in_x1(&Vec::from_iter(0..groups.len()));
        if members.iter().all(|&row| target[row] == target[members[0]]) {
            return Ok([0, 1].map(|_| vec![target[members[0]]; target.len()]));
        }
        let cross_fit = |fit: &(dyn Fn(&Task) -> Result<Function, benefair_learn::Error> + Sync)| {
            CrossFit::new(&self.features, &self.folds, |rows, fold| {
                fit(&Task::new(&in_x1(rows), target, sampling, self.seed.child("regression", fold as u64)))
            })
        };
        let parts = [
            cross_fit(&|task| task.mean(&self.features))?,
            cross_fit(&|task| Ridge::splines().with_interactions().regress(&self.features, task))?,
            cross_fit(&|task| Boosting::default().rate(0.15).regress(&self.features, task))?,
        ];
        let weight = |row: usize| sampling.weight(row) * groups[row].indicator();
        twice(CrossFit::blend(&parts.each_ref(), &self.folds, target, weight)?, &self.features, &self.folds)
    }
}
