//! Something about one column that a person can check by eye.

use benefair_cohort::People;
use serde::{Deserialize, Serialize};

use super::column::column;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Condition {
    pub(crate) column: String,
    /// What a reader calls the column, and the values that pass.
    pub(crate) label: String,
    pub(crate) values: String,
    /// As the table spells it, such as `age ≤ 60`.
    pub(crate) plain: String,
    pub(super) passes: Passes,
    pub(super) if_missing: bool,
}

/// The values that pass. Levels are by their positions.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Passes {
    Between { over: Option<f64>, up_to: Option<f64> },
    AnyOf(Vec<usize>),
    AllBut(Vec<usize>),
}

impl Condition {
    pub(crate) fn in_words(&self) -> String {
        format!("{}: {}", self.label, self.values)
    }

    pub(crate) fn holds(&self, people: &People) -> Vec<bool> {
        let holds = |&value: &f64| match &self.passes {
            _ if value.is_nan() => self.if_missing,
            Passes::Between { over, up_to } => {
                over.is_none_or(|low| low < value) && up_to.is_none_or(|high| value <= high)
            }
            Passes::AnyOf(levels) => levels.contains(&(value as usize)),
            Passes::AllBut(levels) => !levels.contains(&(value as usize)),
        };
        column(people, &self.column).values().iter().map(holds).collect()
    }
}

pub(super) fn all_hold(conditions: &[Condition], people: &People) -> Vec<bool> {
    let mut all = vec![true; people.len()];
    for condition in conditions {
        all.iter_mut().zip(condition.holds(people)).for_each(|(all, holds)| *all &= holds);
    }
    all
}
