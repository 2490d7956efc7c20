use benefair_cohort::{Cohort, Group};
use serde::{Deserialize, Serialize};

use crate::{Error, Predictions};

/// One value for each way in which a binary outcome can respond to treatment.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Types<T> {
    /// A good outcome either way.
    pub safe: T,
    /// A good outcome only with treatment.
    pub helped: T,
    /// A good outcome only without treatment.
    pub harmed: T,
    /// A bad outcome either way.
    pub doomed: T,
}

/// The least and the most that a share can be.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    /// The least.
    pub low: f64,
    /// The most.
    pub high: f64,
}

impl<T> Types<T> {
    /// The four values, each with its type's name.
    pub fn parts(&self) -> [(&'static str, &T); 4] {
        [("safe", &self.safe), ("helped", &self.helped), ("harmed", &self.harmed), ("doomed", &self.doomed)]
    }

    fn from_fn(value: impl FnMut(usize) -> T) -> Types<T> {
        let [safe, helped, harmed, doomed] = std::array::from_fn(value);
        Types { safe, helped, harmed, doomed }
    }
}

impl Types<Bounds> {
    /// Sharp bounds on the types' shares, from the chances of a good outcome without and with treatment.
    pub fn bounds(untreated: f64, treated: f64) -> Types<Bounds> {
        let shares = |harmed: f64| [untreated - harmed, harmed + treated - untreated, harmed, 1.0 - treated - harmed];
        let (fewest, most) = (shares((untreated - treated).max(0.0)), shares(untreated.min(1.0 - treated)));
        Types::from_fn(|at| Bounds { low: fewest[at].min(most[at]).max(0.0), high: fewest[at].max(most[at]).max(0.0) })
    }
}

impl Predictions {
    /// Each person's bounds. None unless the outcome is binary.
    fn personal_bounds(&self, cohort: &Cohort) -> Result<Option<impl Fn(usize) -> Types<Bounds>>, Error> {
        self.check(cohort)?;
        Ok(cohort.binary_outcome().map(|(bad, good)| {
            let chance = move |mean: f64| ((mean - bad) / (good - bad)).clamp(0.0, 1.0);
            move |row: usize| Types::bounds(chance(self.untreated()[row]), chance(self.treated()[row]))
        }))
    }

    /// Sharp bounds on the types' shares in one group, or in the whole cohort. None unless the outcome is binary.
    pub fn type_bounds(&self, cohort: &Cohort, group: Option<Group>) -> Result<Option<Types<Bounds>>, Error> {
        let Some(bounds) = self.personal_bounds(cohort)? else { return Ok(None) };
        let chosen = |row: usize| group.is_none_or(|group| cohort.people().groups()[row] == group);
        let mean = |at: usize, end: fn(&Bounds) -> f64| {
            cohort.sampling().mean_among(chosen, |row| end(bounds(row).parts()[at].1)).unwrap_or(0.0)
        };
        Ok(Some(Types::from_fn(|at| Bounds {
            low: mean(at, |bounds| bounds.low),
            high: mean(at, |bounds| bounds.high),
        })))
    }

    /// A policy's treatment rate within each type of one group, **assuming that treatment harms nobody**.
    ///
    /// `policy(row)` is the chance of treatment. A type with no members, and so the harmed, has no rate.
    /// Where the models predict harm, the person counts as not helped. None unless the outcome is binary.
    pub fn rates_by_type(
        &self,
        cohort: &Cohort,
        group: Group,
        policy: impl Fn(usize) -> f64,
    ) -> Result<Option<Types<Option<f64>>>, Error> {
        let Some(bounds) = self.personal_bounds(cohort)? else { return Ok(None) };
        let (mut treated, mut members) = ([0.0; 4], [0.0; 4]);
        for row in cohort.people().rows_in(group) {
            let Types { safe, helped, doomed, .. } = bounds(row);
            for (at, share) in [safe.high, helped.low, 0.0, doomed.high].into_iter().enumerate() {
                members[at] += cohort.sampling().weight(row) * share;
                treated[at] += cohort.sampling().weight(row) * share * policy(row);
            }
        }
        Ok(Some(Types::from_fn(|at| (members[at] > 0.0).then(|| treated[at] / members[at]))))
    }
}
