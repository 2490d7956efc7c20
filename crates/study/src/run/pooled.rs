//! One estimate from the same estimate on each of several splits into folds.
//!
//! It is their mean. Its variance is the mean of theirs, which a mean's cannot exceed however the splits go together
//! (Chernozhukov, Demirer, Duflo and Fernández-Val, arXiv:1712.04802).

use benefair_cohort::{Estimate, in_order};
use benefair_policy::{Curves, Gains};
use rayon::prelude::*;

use crate::Error;

/// A result whose shape is the same on every split.
pub(super) trait HasEstimates: Send {
    fn estimates(&mut self) -> Vec<&mut Estimate>;
}

/// Does a job for each split. Of several failures, the first split's is returned.
pub(super) fn each<T: Send>(splits: usize, job: impl Fn(usize) -> Result<T, Error> + Sync) -> Result<Vec<T>, Error> {
    in_order((0..splits).into_par_iter().map(&job))
}

/// The pooled result of a job on each of at least one split.
pub(super) fn over<T: HasEstimates>(splits: usize, job: impl Fn(usize) -> Result<T, Error> + Sync) -> Result<T, Error> {
    let mut others = each(splits, job)?;
    let mut first = others.remove(0);
    let others = Vec::from_iter(others.iter_mut().map(T::estimates));
    for (at, own) in first.estimates().into_iter().enumerate() {
        pool(own, &Vec::from_iter(others.iter().map(|other| *other[at])));
    }
    Ok(first)
}

fn pool(own: &mut Estimate, others: &[Estimate]) {
    if others.iter().all(|other| other == own) {
        return;
    }
    let all = [&[*own], others].concat();
    let mean = |value: fn(&Estimate) -> f64| all.iter().map(value).sum::<f64>() / all.len() as f64;
    let root_mean_square =
        |value: fn(&Estimate) -> f64| all.iter().map(value).fold(0.0, f64::hypot) / (all.len() as f64).sqrt();
    let (estimate, reach) = (mean(|own| own.estimate), root_mean_square(|own| (own.high - own.low) / 2.0));
    (own.estimate, own.low, own.high) = (estimate, estimate - reach, estimate + reach);
    own.std_error = root_mean_square(|own| own.std_error);
}

impl HasEstimates for Estimate {
    fn estimates(&mut self) -> Vec<&mut Estimate> {
        vec![self]
    }
}

impl HasEstimates for [Estimate; 2] {
    fn estimates(&mut self) -> Vec<&mut Estimate> {
        self.iter_mut().collect()
    }
}

/// An estimate at some budget.
impl HasEstimates for (f64, Estimate) {
    fn estimates(&mut self) -> Vec<&mut Estimate> {
        vec![&mut self.1]
    }
}

impl<T: HasEstimates> HasEstimates for Option<T> {
    fn estimates(&mut self) -> Vec<&mut Estimate> {
        self.iter_mut().flat_map(T::estimates).collect()
    }
}

impl<T: HasEstimates> HasEstimates for Vec<T> {
    fn estimates(&mut self) -> Vec<&mut Estimate> {
        self.iter_mut().flat_map(T::estimates).collect()
    }
}

impl HasEstimates for Gains {
    fn estimates(&mut self) -> Vec<&mut Estimate> {
        vec![&mut self.gain, &mut self.gain_over_current, &mut self.gain_over_random]
    }
}

impl HasEstimates for Curves {
    fn estimates(&mut self) -> Vec<&mut Estimate> {
        let budgets = self.budget.iter_mut().flat_map(|at| [&mut at.bf, &mut at.lottery].into_iter().chain(&mut at.cf));
        budgets.chain(self.cap.iter_mut().flat_map(|at| [&mut at.gain, &mut at.price])).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn estimates_are_averaged_and_so_are_their_variances() {
        let each =
            [(1.0, 1.0), (4.0, 7.0)].map(|(estimate, error)| vec![None, Some(Estimate::new(estimate, error, 10))]);
        let [None, Some(found)] = over(2, |split| Ok(each[split].clone())).unwrap()[..] else {
            panic!("the shape changed")
        };
        let expected = Estimate::new(2.5, 5.0, 10);
        for part in [|own: Estimate| own.estimate, |own: Estimate| own.std_error, |own: Estimate| own.low] {
            assert!((part(found) - part(expected)).abs() < 1e-12, "{found:?}");
        }
    }
}
