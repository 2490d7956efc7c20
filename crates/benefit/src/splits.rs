//! Steadies a small cohort's ranking, by averaging the final model over several splits into folds.

use crate::Error;
use crate::nuisance::Problem;
use crate::stack::Stack;

const MOST_SPLITS: usize = 10;
/// The splits may hold this many rows in all, and this many cells.
const MOST_ROWS: usize = 14_000;
const MOST_CELLS: usize = 400_000;
/// Splits stop once chance moves a person's percentile by this much. About 3% of the places then change hands.
const STEADY: f64 = 0.015;

/// `first`, pooled with the stacks that `another` gives, each from a new split and seed.
pub(crate) fn averaged(
    problem: &Problem,
    first: Stack,
    another: impl Fn(u64) -> Result<Stack, Error>,
) -> Result<Stack, Error> {
    // Some of the work does not shrink with the rows.
    let (rows, columns) = (problem.targets.len(), problem.features.linear_terms());
    let most = (MOST_ROWS / rows).min(MOST_CELLS / ((rows + 500) * columns.max(1))).min(MOST_SPLITS);
    let (mut stacks, mut rankings) = (vec![first], Vec::new());
    for split in 1..most {
        let unranked = &stacks[rankings.len()..];
        rankings.extend(unranked.iter().map(|stack| percentiles(&problem.features.predict_all(&stack.function))));
        if rankings.len() > 1 && error_of_the_mean(&rankings) < STEADY {
            break;
        }
        match another(split as u64) {
            Err(Error::ArmInOneFold { .. }) => {}
            stack => stacks.push(stack?),
        }
    }
    Ok(stacks.remove(0).pooled(problem, &stacks))
}

fn percentiles(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    values.iter().map(|value| sorted.partition_point(|other| other < value) as f64 / values.len() as f64).collect()
}

/// The standard error of a person's mean percentile, as a root mean square over the people.
fn error_of_the_mean(rankings: &[Vec<f64>]) -> f64 {
    let (count, rows) = (rankings.len() as f64, rankings[0].len());
    let variance = |row: usize| {
        let mean = rankings.iter().map(|ranking| ranking[row]).sum::<f64>() / count;
        rankings.iter().map(|ranking| (ranking[row] - mean).powi(2)).sum::<f64>() / (count - 1.0)
    };
    ((0..rows).map(variance).sum::<f64>() / rows as f64 / count).sqrt()
}
