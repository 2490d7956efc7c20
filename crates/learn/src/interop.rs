//! linfa in both directions: our learners as its estimators, and its regressors as our base learners.

use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use benefair_cohort::{Covariate, LARGEST, Sampling, Seed};
use linfa::DatasetBase;
use linfa::traits::{Fit, PredictInplace};
use ndarray::{Array1, Array2, ArrayBase, Axis, Data, Ix1, Ix2};

use crate::features::Block;
use crate::function::{Foreign, Node};
use crate::task::sealed::Sealed;
use crate::{Boosting, Encoder, Error, Features, Forest, Function, Regressor, Ridge, SingleIndex, Task};

/// A fitted function with its encoder, which implements linfa's `Predict`.
///
/// As usual in linfa, predicting panics on a matrix with another number of columns.
/// An infinite value counts as the largest one allowed.
#[derive(Debug, Clone)]
pub struct Model {
    encoder: Encoder,
    function: Function,
}

impl Model {
    /// Joins a function to the encoder that it was fitted with.
    #[doc(hidden)]
    pub fn new(encoder: Encoder, function: Function) -> Result<Model, Error> {
        function.check(&encoder)?;
        Ok(Model { encoder, function })
    }

    /// A linfa dataset's records as numeric columns, with NaN for a missing value, and its weights.
    #[doc(hidden)]
    pub fn read<D: Data<Elem = f64>, T>(
        dataset: &DatasetBase<ArrayBase<D, Ix2>, T>,
    ) -> Result<(Vec<Covariate>, Sampling), Error> {
        let mut sampling = Sampling::uniform(dataset.records.nrows());
        if !dataset.weights.is_empty() {
            sampling =
                sampling.with_weights(&Vec::from_iter(dataset.weights.iter().map(|&weight| f64::from(weight))))?;
        }
        Ok((columns(&dataset.records)?, sampling))
    }
}

fn columns(records: &ArrayBase<impl Data<Elem = f64>, Ix2>) -> Result<Vec<Covariate>, Error> {
    let columns = records.axis_iter(Axis(1)).enumerate();
    columns.map(|(index, column)| Ok(Covariate::numeric(&index.to_string(), column.to_vec())?)).collect()
}

impl<D: Data<Elem = f64>> PredictInplace<ArrayBase<D, Ix2>, Array1<f64>> for Model {
    fn predict_inplace(&self, records: &ArrayBase<D, Ix2>, targets: &mut Array1<f64>) {
        let features =
            columns(&records.mapv(|value| value.clamp(-LARGEST, LARGEST))).and_then(|c| self.encoder.encode(c));
        let features = features.expect("records must have the columns that the model was fitted on");
        *targets = features.predict_all(&self.function).into();
    }

    fn default_target(&self, records: &ArrayBase<D, Ix2>) -> Array1<f64> {
        Array1::zeros(records.nrows())
    }
}

macro_rules! implement_fit {
    ($($learner:ty),*) => {$(
        impl<D: Data<Elem = f64>, T: Data<Elem = f64>> Fit<ArrayBase<D, Ix2>, ArrayBase<T, Ix1>, Error> for $learner {
            type Object = Model;

            fn fit(&self, dataset: &DatasetBase<ArrayBase<D, Ix2>, ArrayBase<T, Ix1>>) -> Result<Model, Error> {
                let (columns, sampling) = Model::read(dataset)?;
                let features = Features::new(columns)?;
                let (rows, targets) = (Vec::from_iter(0..features.rows()), dataset.targets.to_vec());
                let function = self.regress(&features, &Task::new(&rows, &targets, &sampling, Seed::default()))?;
                Model::new(features.encoder().clone(), function)
            }
        }
    )*};
}
implement_fit!(Boosting, Forest, Ridge, SingleIndex);

/// A linfa regressor as a [`Regressor`].
///
/// It sees standardised numbers, with the mean for a missing one, and indicators for levels and
/// missingness. A switch is a last 0/1 column. The functions that it gives cannot be saved.
pub struct Linfa<P, E> {
    params: P,
    uses_weights: bool,
    error: PhantomData<fn() -> E>,
}

impl<P, E> Linfa<P, E> {
    /// A learner that ignores a dataset's weights, as linfa-linear does. A weighted task is refused.
    pub fn unweighted(params: P) -> Linfa<P, E> {
        Linfa { params, uses_weights: false, error: PhantomData }
    }

    /// A learner that you know to use a dataset's weights.
    pub fn weighted(params: P) -> Linfa<P, E> {
        Linfa { params, uses_weights: true, error: PhantomData }
    }
}

/// The basis without splines, one row per person, and then the switch if there is one.
fn matrix(features: &Features, rows: &[usize], switch: Option<Vec<f64>>) -> Array2<f64> {
    // A full set of indicators is collinear with an intercept, so each column's first is left out.
    let mut terms = vec![0.0; features.encoder().width(false) * rows.len()];
    features.fill_basis(rows, &mut terms);
    let wanted =
        features.encoder().basis(false).flat_map(|terms| (0..terms.len()).map(|at| at > 0 || terms.len() == 1));
    let kept = terms.chunks(rows.len()).zip(wanted).filter_map(|(term, wanted)| wanted.then_some(term));
    let columns: Vec<&[f64]> = kept.chain(switch.as_deref()).collect();
    Array2::from_shape_fn((rows.len(), columns.len()), |(row, column)| columns[column][row])
}

struct Fitted<M> {
    model: Arc<M>,
    switch: Option<f64>,
}

impl<M> fmt::Debug for Fitted<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(std::any::type_name::<M>())
    }
}

impl<M: PredictInplace<Array2<f64>, Array1<f64>> + Send + Sync> Foreign for Fitted<M> {
    fn values(&self, block: &Block) -> Vec<f64> {
        let records = matrix(block.features, block.rows, self.switch.map(|value| vec![value; block.rows.len()]));
        let mut targets = self.model.default_target(&records);
        self.model.predict_inplace(&records, &mut targets);
        targets.to_vec()
    }
}

impl<P, E> Linfa<P, E>
where
    P: Fit<Array2<f64>, Array1<f64>, E>,
    P::Object: PredictInplace<Array2<f64>, Array1<f64>> + Send + Sync + 'static,
    E: std::error::Error + From<linfa::Error>,
{
    /// Fits once, and gives the model at each of the switch's `positions`.
    fn functions<const N: usize>(
        &self,
        features: &Features,
        task: &Task,
        switch: Option<&[bool]>,
        positions: [Option<f64>; N],
    ) -> Result<[Function; N], Error> {
        let examples = task.examples(features, switch)?;
        if !self.uses_weights && examples.weights.iter().any(|&weight| weight != examples.weights[0]) {
            return Err(Error::Unweighted);
        }
        let switch = switch.map(|switch| examples.rows.iter().map(|&row| f64::from(switch[row])).collect());
        let dataset = DatasetBase::new(matrix(features, &examples.rows, switch), Array1::from(examples.targets))
            .with_weights(examples.weights.iter().map(|&weight| weight as f32).collect());
        let model = Arc::new(self.params.fit(&dataset).map_err(|error| Error::Base(error.to_string()))?);
        Ok(positions.map(|switch| {
            let function = Function::new(Node::Foreign(Box::new(Fitted { model: Arc::clone(&model), switch })));
            if task.probability { function.clamped(0.0, 1.0) } else { function }
        }))
    }
}

impl<P, E> Sealed for Linfa<P, E> {}

impl<P, E> Regressor for Linfa<P, E>
where
    P: Fit<Array2<f64>, Array1<f64>, E> + Send + Sync,
    P::Object: PredictInplace<Array2<f64>, Array1<f64>> + Send + Sync + 'static,
    E: std::error::Error + From<linfa::Error>,
{
    fn regress(&self, features: &Features, task: &Task) -> Result<Function, Error> {
        self.functions(features, task, None, [None]).map(|[function]| function)
    }

    fn regress_switched(&self, features: &Features, task: &Task, switch: &[bool]) -> Result<[Function; 2], Error> {
        self.functions(features, task, Some(switch), [Some(0.0), Some(1.0)])
    }
}
