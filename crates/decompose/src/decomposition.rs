//! The estimator, as a pure function of predictions.

use benefair_cohort::Error as Data;
use benefair_cohort::{Bootstrap, Estimate, Events, Gap, Group, Sampling};

use crate::Error;

/// How to find the mean that group x0 would have in x1, with some covariates held as they are.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Transport<'a> {
    /// No covariates are held, so it is the mean of x1.
    Nothing,
    /// Each person's exact value in x1, as for a known function of group and covariates.
    Known(&'a [f64]),
    /// Doubly robust, from two models of the covariates that did not see the row that they predict.
    Modelled {
        /// The target's conditional mean in x1.
        regression: &'a [f64],
        /// The chance of being in x1.
        membership: &'a [f64],
    },
}

/// One row's part in a mean: its weight times its value, and its weight.
/// Each mean is a weighted mean over x0 plus one over x1, and a group with no weight adds nothing.
type Part = [f64; 2];

/// A decomposed gap, which can give its intervals in two ways.
#[derive(Debug, Clone)]
pub struct Decomposition {
    groups: Vec<Group>,
    sampling: Sampling,
    /// Each row's parts in A, B, C and E.
    rows: Vec<[Part; 4]>,
    /// For each of A, B, C and E, whether the target's own values in x0 enter it, and in x1.
    uses_target: [[bool; 2]; 4],
    /// For each effect, a further standard error that the rows' spread does not show.
    hidden_noise: [f64; 4],
}

/// Each effect as one of the four means less another.
const EFFECTS: [(usize, usize); 4] = [(3, 0), (1, 0), (2, 1), (3, 2)];

/// For each group, the sums of its rows' parts.
struct Totals([[Part; 4]; 2]);

impl Totals {
    fn term(&self, group: usize, mean: usize) -> f64 {
        let [sum, weight] = self.0[group][mean];
        if weight > 0.0 { sum / weight } else { 0.0 }
    }

    fn effect(&self, (plus, minus): (usize, usize)) -> f64 {
        (self.term(0, plus) + self.term(1, plus)) - (self.term(0, minus) + self.term(1, minus))
    }
}

impl Decomposition {
    /// Decomposes `target`, given the transport that holds confounders and mediators (for B) and the
    /// one that holds confounders alone (for C). Pass the same one twice when there are no mediators.
    pub fn new(
        target: &[f64],
        groups: &[Group],
        sampling: &Sampling,
        holding_all: Transport,
        holding_confounders: Transport,
    ) -> Result<Decomposition, Error> {
        check_groups(groups, sampling)?;
        Data::check_values("the target", target, groups.len())?;
        holding_all.check(groups)?;
        holding_confounders.check(groups)?;
        // Only differences of means are reported, and from this origin a constant's are exactly zero.
        let origin = target[0];
        let parts = |row: usize| {
            let within = |group: Group, values: &[f64]| {
                if groups[row] == group { [values[row] - origin, 1.0] } else { [0.0; 2] }
            };
            let transported = |transport| match (transport, groups[row]) {
                (Transport::Nothing, _) => within(Group::X1, target),
                // The regression's mean in x0, corrected by its residuals in x1 reweighted to look like x0.
                (Transport::Modelled { regression, membership }, Group::X1) => {
                    let odds = (1.0 - membership[row]) / membership[row];
                    [odds * (target[row] - regression[row]), odds]
                }
                (Transport::Known(values) | Transport::Modelled { regression: values, .. }, _) => {
                    within(Group::X0, values)
                }
            };
            [
                within(Group::X0, target),
                transported(holding_all),
                transported(holding_confounders),
                within(Group::X1, target),
            ]
        };
        Ok(Decomposition {
            groups: groups.to_vec(),
            sampling: sampling.clone(),
            rows: (0..groups.len()).map(parts).collect(),
            uses_target: [[true, false], holding_all.uses_target(), holding_confounders.uses_target(), [false, true]],
            hidden_noise: [0.0; 4],
        })
    }

    fn totals(&self, weights: impl Iterator<Item = f64>) -> Totals {
        let mut totals = [[[0.0; 2]; 4]; 2];
        for ((parts, group), weight) in self.rows.iter().zip(&self.groups).zip(weights) {
            let sums = totals[group.index()].as_flattened_mut();
            sums.iter_mut().zip(parts.as_flattened()).for_each(|(sum, part)| *sum += weight * part);
        }
        Totals(totals)
    }

    fn observed_totals(&self) -> Totals {
        self.totals((0..self.rows.len()).map(|row| self.sampling.weight(row)))
    }

    /// Each row's influence on each effect, as a function of (effect, row).
    fn influence(&self) -> impl Fn(usize, usize) -> f64 {
        let totals = self.observed_totals();
        move |effect: usize, row: usize| {
            let on = |mean: usize| {
                let (group, [product, weight]) = (self.groups[row].index(), self.rows[row][mean]);
                let total = totals.0[group][mean][1];
                if total > 0.0 {
                    (product - weight * totals.term(group, mean)) * self.rows.len() as f64 / total
                } else {
                    0.0
                }
            };
            on(EFFECTS[effect].0) - on(EFFECTS[effect].1)
        }
    }

    /// Widens the intervals by `factor` times the change that other models make to the influence values.
    pub(crate) fn with_model_noise(self, other: &Decomposition, factor: f64) -> Decomposition {
        let noise = |effect| {
            let (own, other) = (self.influence(), other.influence());
            factor * self.sampling.std_error(|row| own(effect, row) - other(effect, row))
        };
        let errors = std::array::from_fn(noise);
        self.widened(errors)
    }

    /// Widens the intervals to those of another decomposition, where they are wider.
    pub(crate) fn no_surer_than(self, other: &Decomposition) -> Decomposition {
        let (own, other) = (self.gap(), other.gap());
        let [own, other] = [own, other].map(|gap| gap.parts().map(|(_, effect)| effect.std_error.powi(2)));
        self.widened(std::array::from_fn(|at| (other[at] - own[at]).max(0.0).sqrt()))
    }

    /// Widens the intervals for the events that a group, by luck, did not have.
    pub(crate) fn with_unseen(self, events: &Events) -> Decomposition {
        let totals = self.observed_totals();
        let slope = |mean: usize, row: usize| {
            let group = self.groups[row].index();
            let total = totals.0[group][mean][1];
            let enters = self.uses_target[mean][group] && total > 0.0;
            if enters { self.rows[row][mean][1] * self.rows.len() as f64 / total } else { 0.0 }
        };
        let errors = EFFECTS
            .map(|(plus, minus)| events.unseen_error(&self.sampling, |row| slope(plus, row) - slope(minus, row)));
        self.widened(errors)
    }

    fn widened(self, errors: [f64; 4]) -> Decomposition {
        Decomposition { hidden_noise: std::array::from_fn(|at| self.hidden_noise[at].hypot(errors[at])), ..self }
    }

    /// The effects, with intervals from their influence functions.
    pub fn gap(&self) -> Gap {
        let (totals, influence) = (self.observed_totals(), self.influence());
        std::array::from_fn(|at| self.interval(&totals, at, self.sampling.std_error(|row| influence(at, row)))).into()
    }

    fn interval(&self, totals: &Totals, effect: usize, std_error: f64) -> Estimate {
        self.sampling.interval(totals.effect(EFFECTS[effect]), std_error.hypot(self.hidden_noise[effect]))
    }

    /// The effects, with standard errors from resampling. The fitted models are held fixed, and their noise added.
    /// None if too few replicates drew both groups.
    pub fn bootstrap(&self, bootstrap: &Bootstrap) -> Option<Gap> {
        let errors = bootstrap.std_errors(&self.sampling, |weights| {
            let totals = self.totals(weights.iter().copied());
            let both_drawn = totals.0[0][0][1] > 0.0 && totals.0[1][3][1] > 0.0;
            EFFECTS.iter().map(|&effect| if both_drawn { totals.effect(effect) } else { f64::NAN }).collect()
        });
        let observed = self.observed_totals();
        let effect = |at: usize| Some(self.interval(&observed, at, errors[at]?));
        Some([effect(0)?, effect(1)?, effect(2)?, effect(3)?].into())
    }
}

impl Transport<'_> {
    fn uses_target(self) -> [bool; 2] {
        [false, !matches!(self, Transport::Known(_))]
    }

    fn check(self, groups: &[Group]) -> Result<(), Error> {
        match self {
            Transport::Nothing => Ok(()),
            Transport::Known(values) => Ok(Data::check_values("the value in x1", values, groups.len())?),
            Transport::Modelled { regression, membership } => {
                Data::check_values("the regression", regression, groups.len())?;
                Data::check_length("the chance of being in x1", membership.len(), groups.len())?;
                let impossible = |&row: &usize| groups[row] == Group::X1 && !(1e-12..=1.0).contains(&membership[row]);
                (0..groups.len())
                    .find(impossible)
                    .map_or(Ok(()), |row| Err(Error::Membership { row, value: membership[row] }))
            }
        }
    }
}

/// Each group needs weight in two units, or its mean would seem to have no error.
pub(crate) fn check_groups(groups: &[Group], sampling: &Sampling) -> Result<(), Error> {
    sampling.check_groups(groups)?;
    for group in Group::BOTH {
        let members = (0..groups.len()).filter(|&row| groups[row] == group && sampling.weight(row) > 0.0);
        let mut units = members.map(|row| sampling.unit(row));
        let first = units.next();
        if units.all(|unit| Some(unit) == first) {
            return Err(Error::LoneGroup(group));
        }
    }
    Ok(())
}
