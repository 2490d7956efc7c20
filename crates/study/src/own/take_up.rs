//! The extra use that an offer leads to. With a budget of use it is the offer's cost, where noise would pick the winners.
//! So it is drawn toward its mean as far as the outcomes fail to bear it out, and kept above a floor.

use benefair_benefit::{BenefitModel, Benefits, OneOption};
use benefair_cohort::{Folds, People, Sampling};
use serde::{Deserialize, Serialize};

use crate::Error;

/// The floor, as a part of the mean.
const LEAST_USE: f64 = 0.1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Uses {
    model: BenefitModel,
    /// For each option, the level and the slope of the use in the model's value.
    lines: Vec<[f64; 2]>,
    /// Some if the budget counts use.
    least: Option<f64>,
}

impl Uses {
    /// `effects` are those of an offer on its use.
    pub(crate) fn new(effects: &Benefits, sampling: &Sampling, is_charged: bool) -> Uses {
        let line = |option: &OneOption| {
            let mean =
                |values: &[f64]| sampling.mean_among(|row| option.is_open(row), |row| values[row]).unwrap_or(0.0);
            let slope = if effects.heterogeneity().is_found() { slope(option, sampling, effects.folds()) } else { 0.0 };
            [mean(option.scores) - slope * mean(option.fitted), slope]
        };
        let least = is_charged.then(|| LEAST_USE * sampling.mean(|row| effects.scores().benefit()[row]));
        Uses { model: effects.model().clone(), lines: effects.each_option().iter().map(line).collect(), least }
    }

    pub(crate) fn is_charged(&self) -> bool {
        self.least.is_some()
    }

    /// For each option, each person's use, from the model's values for them.
    pub(crate) fn steadied(&self, modelled: &[impl AsRef<[f64]>]) -> Vec<Vec<f64>> {
        let of_option = |(values, [level, slope]): (&[f64], &[f64; 2])| {
            values.iter().map(|value| (level + slope * value).max(self.least.unwrap_or(f64::MIN))).collect()
        };
        modelled.iter().map(AsRef::as_ref).zip(&self.lines).map(of_option).collect()
    }

    pub(crate) fn of(&self, people: &People) -> Result<Vec<Vec<f64>>, Error> {
        Ok(self.steadied(&self.model.predict_options(people)?))
    }

    pub(super) fn suits(&self, options: usize) -> bool {
        self.model.options() == options && self.lines.len() == options && self.least.is_none_or(|least| least > 0.0)
    }
}

/// A pathway bears on use as well as on benefit. This scales the benefits of some copies so that, for their owners' `real`
/// use, they are what they would be for the copies' `own`.
pub(crate) fn per_use(benefits: &mut [Vec<f64>], own: &[Vec<f64>], (real, owners): (&[Vec<f64>], &[usize])) {
    for ((benefits, own), real) in benefits.iter_mut().zip(own).zip(real) {
        benefits.iter_mut().zip(own).zip(owners).for_each(|((benefit, own), &owner)| *benefit *= real[owner] / own);
    }
}

/// That of the scores in the out-of-fold values, within the folds, and held from 0 to 1.
fn slope(option: &OneOption, sampling: &Sampling, folds: &Folds) -> f64 {
    let [values, scores] = [option.out_of_fold, option.scores].map(|all| {
        let mean = |fold| sampling.mean_among(|row| folds.of(row) == fold && option.is_open(row), |row| all[row]);
        let means = Vec::from_iter((0..folds.count()).map(mean));
        Vec::from_iter(
            (0..all.len()).map(|row| f64::from(option.is_open(row)) * (all[row] - means[folds.of(row)].unwrap_or(0.0))),
        )
    });
    let spread = sampling.mean(|row| values[row].powi(2)).max(f64::MIN_POSITIVE);
    (sampling.mean(|row| values[row] * scores[row]) / spread).clamp(0.0, 1.0)
}
