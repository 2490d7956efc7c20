use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use crate::{Error, Estimate, Group};

/// How rows were sampled: their weights, and the clusters that they came in. Cloning is cheap.
///
/// Weights are sampling weights. They are rescaled to a mean of 1, so their scale changes nothing.
/// A *unit* is a cluster or, without clusters, a row.
#[derive(Debug, Clone)]
pub struct Sampling {
    rows: usize,
    weights: Option<Arc<Vec<f64>>>,
    clusters: Option<Arc<Vec<usize>>>,
    units: usize,
    weighted_units: usize,
}

impl Sampling {
    /// Independent rows of equal weight.
    pub fn uniform(rows: usize) -> Sampling {
        Sampling { rows, weights: None, clusters: None, units: rows, weighted_units: rows }
    }

    /// Sets one weight per row. Weights are finite, not negative and not all zero.
    pub fn with_weights(self, weights: &[f64]) -> Result<Sampling, Error> {
        Error::check_length("the weight", weights.len(), self.rows)?;
        if let Some(row) = weights.iter().position(|weight| !weight.is_finite() || *weight < 0.0) {
            return Err(Error::Weight { row, value: weights[row] });
        }
        let largest = weights.iter().copied().fold(0.0, f64::max);
        if largest == 0.0 {
            return Err(Error::NoWeight);
        }
        let mean = weights.iter().map(|weight| weight / largest).sum::<f64>() / self.rows as f64;
        let weights = weights.iter().map(|weight| weight / largest / mean).collect();
        Sampling { weights: Some(Arc::new(weights)), ..self }.recounted()
    }

    /// Sets one cluster label per row. At least two clusters must have weight.
    pub fn with_clusters<T: Hash + Eq>(self, labels: impl IntoIterator<Item = T>) -> Result<Sampling, Error> {
        let mut seen = HashMap::new();
        let number = |label| {
            let next = seen.len();
            *seen.entry(label).or_insert(next)
        };
        let clusters: Vec<usize> = labels.into_iter().map(number).collect();
        Error::check_length("the cluster", clusters.len(), self.rows)?;
        Sampling { clusters: Some(Arc::new(clusters)), units: seen.len(), ..self }.recounted()
    }

    /// The same weights, with every row a unit of its own.
    #[doc(hidden)]
    pub fn without_clusters(&self) -> Sampling {
        let weighted_units = (0..self.rows).filter(|&row| self.weight(row) > 0.0).count();
        Sampling { clusters: None, units: self.rows, weighted_units, ..self.clone() }
    }

    /// The same rows, of which only the chosen have weight.
    #[doc(hidden)]
    pub fn among(&self, chosen: impl Fn(usize) -> bool) -> Result<Sampling, Error> {
        self.clone().with_weights(&Vec::from_iter((0..self.rows).map(|row| self.weight(row) * f64::from(chosen(row)))))
    }

    /// The sampling of the given rows alone.
    #[doc(hidden)]
    pub fn select(&self, rows: &[usize]) -> Result<Sampling, Error> {
        let mut selected = Sampling::uniform(rows.len());
        if self.weights.is_some() {
            selected = selected.with_weights(&Vec::from_iter(rows.iter().map(|&row| self.weight(row))))?;
        }
        if self.is_clustered() {
            selected = selected.with_clusters(rows.iter().map(|&row| self.unit(row)))?;
        }
        Ok(selected)
    }

    /// How many units have weight among the chosen rows.
    #[doc(hidden)]
    pub fn units_among(&self, chosen: impl Fn(usize) -> bool) -> usize {
        if !self.is_clustered() {
            return (0..self.rows).filter(|&row| chosen(row) && self.weight(row) > 0.0).count();
        }
        self.unit_totals(|row| f64::from(chosen(row))).iter().filter(|&&weight| weight > 0.0).count()
    }

    fn recounted(self) -> Result<Sampling, Error> {
        let weighted_units = self.units_among(|_| true);
        if self.clusters.is_some() && weighted_units < 2 {
            return Err(Error::TooFewClusters { found: weighted_units, needed: 2 });
        }
        Ok(Sampling { weighted_units, ..self })
    }

    /// Checks that there is one group per row and that both groups have weight.
    #[doc(hidden)]
    pub fn check_groups(&self, groups: &[Group]) -> Result<(), Error> {
        Error::check_length("the group", groups.len(), self.rows)?;
        let present = |group| (0..self.rows).any(|row| groups[row] == group && self.weight(row) > 0.0);
        Group::BOTH.into_iter().find(|&group| !present(group)).map_or(Ok(()), |group| Err(Error::EmptyGroup(group)))
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of units.
    pub fn units(&self) -> usize {
        self.units
    }

    /// The number of units that have weight.
    pub fn units_with_weight(&self) -> usize {
        self.weighted_units
    }

    /// How many rows, and how many units, of equal weight the chosen rows are worth: (Σw)² / Σw².
    pub fn effective_size(&self, chosen: impl Fn(usize) -> bool) -> (f64, f64) {
        let worth = |(sum, squares): (f64, f64)| if squares > 0.0 { sum * sum / squares } else { 0.0 };
        let add = |(sum, squares): (f64, f64), weight: f64| (sum + weight, squares + weight * weight);
        let rows = (0..self.rows).filter(|&row| chosen(row)).map(|row| self.weight(row)).fold((0.0, 0.0), add);
        (worth(rows), worth(self.unit_totals(|row| f64::from(chosen(row))).into_iter().fold((0.0, 0.0), add)))
    }

    /// The rescaled weights, if any were given.
    pub fn weights(&self) -> Option<&[f64]> {
        self.weights.as_deref().map(Vec::as_slice)
    }

    /// One row's rescaled weight.
    #[inline]
    pub fn weight(&self, row: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[row])
    }

    /// One row's unit, below [`Sampling::units`].
    #[inline]
    pub fn unit(&self, row: usize) -> usize {
        self.clusters.as_ref().map_or(row, |clusters| clusters[row])
    }

    /// Whether clusters were given.
    pub fn is_clustered(&self) -> bool {
        self.clusters.is_some()
    }

    /// The weighted mean of `value(row)`; 0 when there are no rows.
    pub fn mean(&self, value: impl Fn(usize) -> f64) -> f64 {
        self.mean_among(|_| true, value).unwrap_or(0.0)
    }

    /// The weighted mean of `value(row)` over the chosen rows, unless they have no weight.
    pub fn mean_among(&self, chosen: impl Fn(usize) -> bool, value: impl Fn(usize) -> f64) -> Option<f64> {
        let (mut sum, mut total) = (0.0, 0.0);
        for row in (0..self.rows).filter(|&row| chosen(row)) {
            sum += self.weight(row) * value(row);
            total += self.weight(row);
        }
        (total > 0.0).then(|| sum / total)
    }

    /// The standard error of an estimate whose error is the weighted mean of `influence(row)`.
    pub fn std_error(&self, influence: impl Fn(usize) -> f64) -> f64 {
        let totals = self.unit_totals(influence);
        // Squaring in units of the largest keeps tiny values from vanishing.
        let unit = totals.iter().fold(f64::MIN_POSITIVE, |largest, total| total.abs().max(largest));
        let squares: f64 = totals.iter().map(|total| (total / unit).powi(2)).sum();
        let units = self.weighted_units.max(2) as f64;
        unit * (squares * units / (units - 1.0)).sqrt() / self.rows.max(1) as f64
    }

    /// The interval of an estimate with this standard error.
    pub fn interval(&self, estimate: f64, std_error: f64) -> Estimate {
        Estimate::new(estimate, std_error, self.weighted_units)
    }

    /// The weighted mean of one value per row, with its interval.
    ///
    /// # Panics
    /// If there are fewer values than rows.
    pub fn estimate_mean(&self, values: &[f64]) -> Estimate {
        let mean = self.mean(|row| values[row]);
        self.interval(mean, self.std_error(|row| values[row] - mean))
    }

    fn unit_totals(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut totals = vec![0.0; self.units];
        for row in 0..self.rows {
            totals[self.unit(row)] += self.weight(row) * value(row);
        }
        totals
    }
}
