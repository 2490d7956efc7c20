//! The mean of something among people who share some columns.

use std::collections::BTreeMap;

use benefair_cohort::{Covariate, People, Sampling, Seed};
use benefair_learn::{Boosting, Encoder, Features, Function, Ramps, Regressor, Task};
use serde::{Deserialize, Serialize};

use super::column::column;
use crate::error::{Error, unlearned};

/// A smaller cell has no mean of its own, which would be noisy and would tell of the few people in it.
const FEWEST_IN_A_CELL: usize = 5;

/// The columns that some means are taken on.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Inputs {
    columns: Vec<String>,
    encoder: Encoder,
    /// Every combination of their values, if there are so few that each can have a mean of its own. None is a missing value.
    cells: Vec<Vec<Option<f64>>>,
}

/// Some people, as the inputs see them.
pub(super) struct Seen {
    pub(super) features: Features,
    /// Each person's cell, if they are in one.
    cells: Vec<Option<usize>>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Mean {
    function: Function,
    /// It takes the function's place in each cell that has one.
    by_cell: Vec<Option<f64>>,
}

fn cell_of(columns: &[Covariate], row: usize) -> Vec<Option<f64>> {
    columns.iter().map(|column| Some(column.values()[row]).filter(|value| !value.is_nan())).collect()
}

fn key(cell: &[Option<f64>]) -> Vec<Option<u64>> {
    cell.iter().map(|value| value.map(|value| (value + 0.0).to_bits())).collect()
}

impl Inputs {
    pub(super) fn new(columns: &[Covariate]) -> Result<Inputs, Error> {
        let features = Features::new(columns.to_vec()).map_err(unlearned)?;
        let (most, mut cells) = ((2 * features.rows()).isqrt(), BTreeMap::new());
        for cell in (0..features.rows()).map(|row| cell_of(columns, row)) {
            cells.entry(key(&cell)).or_insert((cell, 0)).1 += 1;
            if cells.len() > most {
                cells.clear();
                break;
            }
        }
        Ok(Inputs {
            columns: columns.iter().map(|column| column.name().to_owned()).collect(),
            encoder: features.encoder().clone(),
            cells: cells.into_values().filter(|(_, rows)| *rows >= FEWEST_IN_A_CELL).map(|(cell, _)| cell).collect(),
        })
    }

    pub(super) fn of(&self, people: &People) -> Result<Seen, Error> {
        let columns = Vec::from_iter(self.columns.iter().map(|name| column(people, name)));
        let known = BTreeMap::from_iter(self.cells.iter().map(|cell| key(cell)).zip(0..));
        let cell = |row| if known.is_empty() { None } else { known.get(&key(&cell_of(&columns, row))).copied() };
        let cells = (0..people.len()).map(cell).collect();
        Ok(Seen { features: self.encoder.encode(columns).map_err(unlearned)?, cells })
    }
}

impl Mean {
    /// For targets with little noise, such as fitted benefits: a sum of ramps, and boosting on what that leaves.
    pub(super) fn fit(seen: &Seen, targets: &[f64], sampling: &Sampling, seed: Seed) -> Result<Mean, Error> {
        let rows = Vec::from_iter((0..targets.len()).filter(|&row| sampling.weight(row) > 0.0));
        let [low, high] =
            [f64::min, f64::max].map(|end| rows.iter().map(|&row| targets[row]).reduce(end).unwrap_or(0.0));
        if low == high {
            return Ok(Mean { function: Function::constant(low), by_cell: Vec::new() });
        }
        let fit = || {
            let ramps = Ramps::default().fit(&seen.features, &Task::new(&rows, targets, sampling, seed))?.mean;
            let fitted = seen.features.predict_all(&ramps);
            let left = Vec::from_iter(targets.iter().zip(fitted).map(|(target, fitted)| target - fitted));
            let task = Task::new(&rows, &left, sampling, seed.child("trees", 0));
            let trees = Boosting::default().rate(0.2).max_rounds(100).regress(&seen.features, &task)?;
            Ok::<_, benefair_benefit::Error>(Function::sum([(1.0, &ramps), (1.0, &trees)]).clamped(low, high))
        };
        Ok(Mean::with_cells(fit()?, seen, targets, sampling))
    }

    pub(super) fn with_cells(function: Function, seen: &Seen, targets: &[f64], sampling: &Sampling) -> Mean {
        let mut totals = vec![(0.0, 0.0); seen.cells.iter().flatten().max().map_or(0, |last| last + 1)];
        for (row, cell) in seen.cells.iter().enumerate().filter_map(|(row, cell)| Some((row, (*cell)?))) {
            totals[cell] =
                (totals[cell].0 + sampling.weight(row) * targets[row], totals[cell].1 + sampling.weight(row));
        }
        Mean {
            function,
            by_cell: totals.into_iter().map(|(sum, weight)| (weight > 0.0).then(|| sum / weight)).collect(),
        }
    }

    /// Gives this share of its weight to another function.
    pub(super) fn blended(mut self, share: f64, other: &Function, seen: &Seen) -> Mean {
        for (cell, mean) in self.by_cell.iter_mut().enumerate() {
            let member = seen.cells.iter().position(|&own| own == Some(cell));
            *mean = mean.zip(member).map(|(mean, row)| mean + share * (seen.features.predict(other, &[row])[0] - mean));
        }
        Mean { function: Function::sum([(1.0 - share, &self.function), (share, other)]), ..self }
    }

    /// This mean less another.
    pub(super) fn less(&self, other: &Mean, seen: &Seen, sampling: &Sampling) -> Mean {
        let differences = Vec::from_iter(self.of(seen).iter().zip(other.of(seen)).map(|(own, other)| own - other));
        Mean::with_cells(Function::sum([(1.0, &self.function), (-1.0, &other.function)]), seen, &differences, sampling)
    }

    pub(super) fn of(&self, seen: &Seen) -> Vec<f64> {
        let own =
            |(fitted, cell): (f64, &Option<usize>)| cell.and_then(|cell| *self.by_cell.get(cell)?).unwrap_or(fitted);
        seen.features.predict_all(&self.function).into_iter().zip(&seen.cells).map(own).collect()
    }

    pub(super) fn suits(&self, inputs: &Inputs) -> bool {
        self.function.check(&inputs.encoder).is_ok()
    }
}
