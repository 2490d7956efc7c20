use rand::seq::SliceRandom;
use rayon::prelude::*;

use crate::{Error, Sampling, Seed};

/// A split of the rows for cross-fitting: each fold is predicted by a model of the others.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Folds {
    fold_of: Vec<u8>,
    count: usize,
}

impl Folds {
    /// The most folds allowed.
    pub const MAX: usize = 50;

    /// Deals the rows into `count` folds, keeping each cluster whole and spreading each stratum evenly.
    ///
    /// `stratum(row)` is a small number, such as the arm. A cluster takes its rarest stratum.
    pub fn stratified(
        count: usize,
        sampling: &Sampling,
        stratum: impl Fn(usize) -> u8,
        seed: Seed,
    ) -> Result<Folds, Error> {
        check_count(count)?;
        let counted = || (0..sampling.rows()).filter(|&row| sampling.weight(row) > 0.0);
        let mut sizes = [0_usize; 256];
        counted().for_each(|row| sizes[usize::from(stratum(row))] += 1);
        let mut strata: Vec<Option<u8>> = vec![None; sampling.units()];
        for row in counted() {
            let current = &mut strata[sampling.unit(row)];
            if current.is_none_or(|held| sizes[usize::from(stratum(row))] < sizes[usize::from(held)]) {
                *current = Some(stratum(row));
            }
        }
        let found = strata.iter().flatten().count();
        if found < count {
            return Err(match sampling.is_clustered() {
                true => Error::TooFewClusters { found, needed: count },
                false => Error::TooFewRows { found, needed: count },
            });
        }

        let mut units: Vec<usize> = (0..sampling.units()).collect();
        units.shuffle(&mut seed.stream("folds", 0));
        units.sort_by_key(|&unit| strata[unit]);
        let mut fold_of_unit = vec![0; units.len()];
        for (position, unit) in units.into_iter().enumerate() {
            fold_of_unit[unit] = (position % count) as u8;
        }
        Ok(Folds { fold_of: (0..sampling.rows()).map(|row| fold_of_unit[sampling.unit(row)]).collect(), count })
    }

    /// Folds chosen by the caller: one label per row, using every number from 0 to the largest.
    pub fn from_labels(labels: &[usize]) -> Result<Folds, Error> {
        let count = labels.iter().max().map_or(0, |largest| largest.saturating_add(1));
        check_count(count)?;
        let found = (0..count).filter(|fold| labels.contains(fold)).count();
        if found < count {
            return Err(Error::Count { what: "the number of fold labels in use", found, min: count, max: count });
        }
        Ok(Folds { fold_of: labels.iter().map(|&label| label as u8).collect(), count })
    }

    /// The number of folds.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.fold_of.len()
    }

    /// The fold that holds a row.
    #[inline]
    pub fn of(&self, row: usize) -> usize {
        usize::from(self.fold_of[row])
    }

    /// The rows of one fold, in order.
    pub fn held_out(&self, fold: usize) -> Vec<usize> {
        self.rows_where(|own| own == fold)
    }

    /// The rows of every other fold, in order.
    pub fn training(&self, fold: usize) -> Vec<usize> {
        self.rows_where(|own| own != fold)
    }

    /// Folds are random, so a branch for each row would often be mispredicted.
    fn rows_where(&self, is_chosen: impl Fn(usize) -> bool) -> Vec<usize> {
        let count = self.fold_of.iter().filter(|&&fold| is_chosen(fold.into())).count();
        let (mut rows, mut next) = (vec![0; count + 1], 0);
        for row in 0..self.rows() {
            rows[next] = row;
            next += usize::from(is_chosen(self.of(row)));
        }
        rows.truncate(count);
        rows
    }

    /// Runs `job` for each fold in parallel. Of several failures, the first fold's is returned.
    pub fn each<T: Send, E: Send>(&self, job: impl Fn(usize) -> Result<T, E> + Send + Sync) -> Result<Vec<T>, E> {
        let job = |fold| {
            crate::checkpoint();
            job(fold)
        };
        crate::in_order((0..self.count).into_par_iter().map(job))
    }

    /// Joins one list per fold, each in the order of [`Folds::held_out`], into one value per row.
    ///
    /// # Panics
    /// If a list is missing or shorter than its fold.
    pub fn join(&self, parts: &[Vec<f64>]) -> Vec<f64> {
        let mut next = vec![0; self.count];
        let take = |row| {
            let fold = self.of(row);
            next[fold] += 1;
            parts[fold][next[fold] - 1]
        };
        (0..self.rows()).map(take).collect()
    }
}

fn check_count(found: usize) -> Result<(), Error> {
    if (2..=Folds::MAX).contains(&found) {
        return Ok(());
    }
    Err(Error::Count { what: "the number of folds", found, min: 2, max: Folds::MAX })
}
