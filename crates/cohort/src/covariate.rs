use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Error;
use crate::error::LARGEST;

/// How a covariate's values are to be read.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// Numbers, including counts, ordered scores and 0/1 flags.
    Numeric,
    /// Unordered levels. A value is an index into these names.
    Categorical(Vec<String>),
}

/// A named column of one value per person. NaN marks a missing value. Cloning is cheap.
#[derive(Debug, Clone)]
pub struct Covariate {
    name: Arc<str>,
    kind: Arc<Kind>,
    values: Arc<Vec<f64>>,
}

impl Covariate {
    /// A column of the given kind. Infinite values and unknown level indices are refused.
    pub fn new(name: &str, kind: Kind, values: Vec<f64>) -> Result<Covariate, Error> {
        Covariate { name: name.into(), kind: Arc::new(kind), values: Arc::default() }.with_values(values)
    }

    /// A column of numbers.
    pub fn numeric(name: &str, values: Vec<f64>) -> Result<Covariate, Error> {
        Covariate::new(name, Kind::Numeric, values)
    }

    /// The same name and kind with other values.
    pub fn with_values(&self, values: Vec<f64>) -> Result<Covariate, Error> {
        let valid = |value: f64| match self.kind() {
            Kind::Numeric => value.abs() <= LARGEST,
            Kind::Categorical(levels) => value >= 0.0 && value < levels.len() as f64 && value.fract() == 0.0,
        };
        if let Some(row) = values.iter().position(|&value| !value.is_nan() && !valid(value)) {
            return Err(Error::Value { what: format!("column {:?}", self.name), row, value: values[row] });
        }
        Ok(Covariate { values: Arc::new(values), ..self.clone() })
    }

    /// The column's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How to read the values.
    pub fn kind(&self) -> &Kind {
        &self.kind
    }

    /// One value per person.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The given rows, in the given order.
    ///
    /// # Panics
    /// If a row is out of range.
    pub fn select(&self, rows: &[usize]) -> Covariate {
        self.with_valid_values(rows.iter().map(|&row| self.values[row]).collect())
    }

    pub(crate) fn unchecked(name: &str, kind: Kind, values: Vec<f64>) -> Covariate {
        Covariate { name: name.into(), kind: Arc::new(kind), values: Arc::new(values) }
    }

    fn with_valid_values(&self, values: Vec<f64>) -> Covariate {
        Covariate { values: Arc::new(values), ..self.clone() }
    }
}
