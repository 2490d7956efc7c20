use serde::{Deserialize, Serialize};

use crate::{Error, LARGEST};

/// What one option costs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Cost {
    /// The same for everyone.
    Same(f64),
    /// One value per person.
    Each(Vec<f64>),
}

/// What each option costs for each person. No cost is negative or missing.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Costs(Vec<Cost>);

impl Costs {
    /// From one cost for each option.
    pub fn new(costs: Vec<Cost>, people: usize) -> Result<Costs, Error> {
        for cost in &costs {
            let values = match cost {
                Cost::Same(value) => std::slice::from_ref(value),
                Cost::Each(values) => Error::check_length("the cost", values.len(), people).map(|()| &values[..])?,
            };
            if let Some(row) = values.iter().position(|value| !(0.0..=LARGEST).contains(value)) {
                return Err(Error::Value { what: "the cost".to_owned(), row, value: values[row] });
            }
        }
        Ok(Costs(costs))
    }

    /// Each option's costs.
    pub fn options(&self) -> &[Cost] {
        &self.0
    }

    /// What an option costs for one person.
    #[inline]
    pub fn of(&self, option: usize, row: usize) -> f64 {
        match &self.0[option] {
            Cost::Same(value) => *value,
            Cost::Each(values) => values[row],
        }
    }

    /// The costs of the given rows.
    pub fn select(&self, rows: &[usize]) -> Costs {
        let select = |cost: &Cost| match cost {
            Cost::Same(value) => Cost::Same(*value),
            Cost::Each(values) => Cost::Each(rows.iter().map(|&row| values[row]).collect()),
        };
        Costs(self.0.iter().map(select).collect())
    }

    /// Each cost times a factor, from one list of them for each option.
    pub fn times(&self, factors: &[Vec<f64>]) -> Result<Costs, Error> {
        let scaled = |(option, own): (usize, &Vec<f64>)| {
            Cost::Each(own.iter().enumerate().map(|(row, factor)| factor * self.of(option, row)).collect())
        };
        Costs::new(factors.iter().enumerate().map(scaled).collect(), factors.first().map_or(0, Vec::len))
    }

    /// Adds the costs of further people, who have the same kinds of cost.
    pub fn extend(&mut self, more: Costs) {
        for pair in self.0.iter_mut().zip(more.0) {
            if let (Cost::Each(values), Cost::Each(more)) = pair {
                values.extend(more);
            }
        }
    }
}
