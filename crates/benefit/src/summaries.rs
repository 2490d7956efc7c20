//! Numbers for each person, beyond their columns, that a benefit often follows.

use benefair_learn::{Function, Regressor, Ridge, Summary, Task, common_factor};

use crate::nuisance::Problem;
use crate::{Error, spread};

/// A direction through the columns is found from at most this many rows.
const MOST_ROWS: usize = 5_000;

/// The untreated mean and, for a yes-or-no outcome, its variance, by which a logistic link scales a benefit.
pub(crate) fn of_outcome(problem: &Problem, untreated: &Function, values: &[f64]) -> Vec<Summary> {
    let mut summaries = vec![Summary::new(untreated, values)];
    if problem.binary {
        let variances = Vec::from_iter(values.iter().map(|chance| chance * (1.0 - chance)));
        summaries.push(Summary::new(&variance(untreated), &variances));
    }
    summaries
}

/// That of a yes-or-no outcome with this chance.
pub(crate) fn variance(chance: &Function) -> Function {
    chance.times(&chance.rescaled(-1.0, 1.0))
}

/// Weighted sums of the columns: the one that past decisions went by, and what the columns have in common, as a chain of
/// mediators does. A benefit that is spread thinly over many columns may follow either. Neither sees an outcome.
pub(crate) fn directions(problem: &Problem) -> Result<Vec<Summary>, Error> {
    let (features, cohort, rows) = (&problem.features, problem.everyone, spread::scattered(problem, MOST_ROWS));
    let treated = Vec::from_iter(cohort.decisions().iter().map(|&treated| f64::from(treated)));
    let task = Task::new(&rows, &treated, cohort.sampling(), problem.seed);
    let found = [Some(Ridge::linear().pooled().regress(features, &task)?), common_factor(features, &rows)];
    let varying = found.into_iter().flatten().filter(|direction| direction.as_constant().is_none());
    Ok(varying.map(|direction| Summary::new(&direction, &features.predict_all(&direction))).collect())
}
