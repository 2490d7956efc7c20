//! The estimator as a linfa estimator.

use benefair_cohort::{Cohort, Group, People};
use benefair_learn::Model;
use linfa::DatasetBase;
use linfa::traits::Fit;
use ndarray::{ArrayBase, Data, Ix2};

use crate::{Error, Estimator};

/// The records hold the group (0 or 1) and then the covariates, with NaN for a missing value.
/// The targets hold the decision (0 or 1) and the outcome. The model predicts the benefit.
impl<D: Data<Elem = f64>, T: Data<Elem = f64>> Fit<ArrayBase<D, Ix2>, ArrayBase<T, Ix2>, Error> for Estimator {
    type Object = Model;

    fn fit(&self, dataset: &DatasetBase<ArrayBase<D, Ix2>, ArrayBase<T, Ix2>>) -> Result<Model, Error> {
        let flags = |values: &[f64]| values.iter().map(|&v| (v == 0.0 || v == 1.0).then_some(v == 1.0)).collect();
        let (columns, sampling) = Model::read(dataset)?;
        let groups: Option<Vec<bool>> = columns.first().and_then(|column| flags(column.values()));
        let groups = groups.ok_or(Error::Dataset("the group, as 0 or 1, in the records' first column"))?;
        let targets = &dataset.targets;
        let decisions = (targets.ncols() == 2).then(|| flags(&targets.column(0).to_vec())).flatten();
        let decisions =
            decisions.ok_or(Error::Dataset("two target columns: the decision, as 0 or 1, and the outcome"))?;

        let people = People::new(groups.into_iter().map(Group::from).collect(), columns[1..].to_vec(), Vec::new())?;
        let benefits = self.estimate(&Cohort::new(people, decisions, targets.column(1).to_vec(), sampling)?)?;
        Ok(Model::new(benefits.model().encoder.clone(), benefits.model().function.clone())?)
    }
}
