//! What the models of one split into folds say of the people whom they did not see.

use benefair_cohort::{Cohort, Folds, Seed};
use benefair_learn::Function;

use crate::Error;
use crate::adjustment::Untreated;
use crate::model::OptionModel;

/// One split into folds, with each fold's models.
#[derive(Debug, Clone)]
pub struct Split {
    pub(crate) folds: Folds,
    /// For each fold, the model without it: of the benefit of any option, and of each of several.
    pub(crate) functions: Vec<Function>,
    pub(crate) option_models: Vec<Vec<OptionModel>>,
    /// Each person's out-of-fold benefit: from any option, and from each of several.
    pub(crate) of_any: Vec<f64>,
    pub(crate) of_options: Vec<Vec<f64>>,
    pub(crate) untreated: Untreated,
}

impl Split {
    /// The folds.
    pub fn folds(&self) -> &Folds {
        &self.folds
    }

    /// For each option, each person's benefit under the model fitted without their fold.
    pub fn benefits(&self) -> Vec<&[f64]> {
        if self.of_options.is_empty() {
            vec![&self.of_any]
        } else {
            self.of_options.iter().map(Vec::as_slice).collect()
        }
    }

    /// Everyone's mean outcome without treatment, under the model that was fitted without one fold.
    ///
    /// # Panics
    /// If there is no such fold.
    pub fn untreated_without(&self, fold: usize) -> Result<Vec<f64>, Error> {
        let Untreated { encoder, columns, functions } = &self.untreated;
        Ok(encoder.encode(columns.clone())?.predict_all(&functions[fold]))
    }
}

/// Folds that keep clusters whole and spread each group's arms evenly.
pub(crate) fn deal(cohort: &Cohort, folds: usize, seed: Seed) -> Result<Folds, Error> {
    let (received, groups) = (cohort.received(), cohort.people().membership());
    // With very many groups and options, the last groups share a stratum.
    let per_arm = groups.count().min(256 / (received.options() + 1));
    let arm = |row: usize| received.of(row).map_or(0, |option| option + 1);
    let stratum = |row: usize| (per_arm * arm(row) + groups.of(row).min(per_arm - 1)) as u8;
    Ok(Folds::stratified(folds, cohort.sampling(), stratum, seed)?)
}

/// The mean of some lists of one length, place by place. Equal values give exactly that value.
pub(crate) fn mean<'a>(lists: impl IntoIterator<Item = &'a [f64]>) -> Vec<f64> {
    let lists = Vec::from_iter(lists);
    let beyond_first = |at: usize| lists.iter().map(|list| list[at] - lists[0][at]).sum::<f64>();
    (0..lists[0].len()).map(|at| lists[0][at] + beyond_first(at) / lists.len() as f64).collect()
}
