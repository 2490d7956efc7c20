//! Whole units. Each member takes the unit's mean benefit and cost, so they all tie and get the same chances.

use benefair_cohort::Status;

use crate::Menu;

/// A unit whose members all weigh nothing still needs a mean.
const LEAST_WEIGHT: f64 = 1e-100;

/// Replaces each value by the weighted mean in its class. `member` gives a place's class and weight, unless it has no
/// class. A class of equal values keeps exactly that value.
pub(super) fn to_means(values: &mut [f64], classes: usize, member: impl Fn(usize) -> Option<(usize, f64)>) {
    let mut means = vec![(0.0, 0.0); classes];
    for (at, value) in values.iter().enumerate() {
        let Some((class, weight)) = member(at) else { continue };
        let ((mean, total), weight) = (&mut means[class], weight.max(LEAST_WEIGHT));
        *total += weight;
        *mean += (value - *mean) * (weight / *total);
    }
    for (at, value) in values.iter_mut().enumerate() {
        member(at).into_iter().for_each(|(class, _)| *value = means[class].0);
    }
}

impl Menu<'_> {
    pub(crate) fn unit_count(&self) -> usize {
        self.limits.units.iter().max().map_or(0, |&last| last as usize + 1)
    }

    /// The unit that a person is treated with. Someone ineligible is treated with nobody.
    #[inline]
    pub(crate) fn unit_of(&self, person: usize) -> Option<usize> {
        let unit = self.limits.units.get(person).filter(|_| self.limits.status_of(person) != Status::Ineligible);
        unit.map(|&unit| unit as usize)
    }

    /// For each person, the mean of `value(person)` in their unit, or their own value if they have none.
    pub fn unit_means(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut values = Vec::from_iter((0..self.people()).map(value));
        to_means(&mut values, self.unit_count(), |person| Some((self.unit_of(person)?, self.sampling.weight(person))));
        values
    }
}
