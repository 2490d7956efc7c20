//! How a saved score finds its columns.

use benefair_cohort::{Covariate, People};

/// A covariate by its name. The only other column that a score can read is the group.
pub(super) fn column(people: &People, name: &str) -> Covariate {
    let mut covariates = people.confounders().iter().chain(people.mediators());
    covariates.find(|own| own.name() == name).cloned().unwrap_or_else(|| people.features().swap_remove(0))
}

/// The values that are not missing, from the least.
pub(super) fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sorted = Vec::from_iter(values.filter(|value| !value.is_nan()));
    sorted.sort_unstable_by(f64::total_cmp);
    sorted
}
