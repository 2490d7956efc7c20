//! The estimator, as a pure function of predictions.

use benefair_cohort::Error as Data;
use benefair_cohort::{Bootstrap, Events, Gap, Group, Sampling, Statistics, vectorised};

use crate::means::{EFFECTS, Effect, Mean, Term, Terms, Totals};
use crate::{Error, Transport};

/// A decomposed gap, which can give its intervals in two ways.
#[derive(Debug, Clone)]
pub struct Decomposition {
    groups: Vec<Group>,
    sampling: Sampling,
    people: Vec<Terms>,
    /// For each effect, a further standard error that the rows' spread does not show.
    hidden_error: Gap<f64>,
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
        Ok(Decomposition {
            groups: groups.to_vec(),
            sampling: sampling.clone(),
            people: (0..groups.len()).map(terms(target, groups, (holding_all, holding_confounders))).collect(),
            hidden_error: [0.0; 4].into(),
        })
    }

    /// The effects, with intervals from their influence functions.
    pub fn gap(&self) -> Gap {
        let totals = self.observed_totals();
        self.with_errors(
            &totals,
            each(|effect| self.sampling.std_error(|row| self.own_influence(&totals, effect, row))),
        )
    }

    /// The effects, with standard errors from resampling. The fitted models are held fixed, and their noise added.
    /// None if too few replicates drew both groups.
    pub fn bootstrap(&self, bootstrap: &Bootstrap) -> Option<Gap> {
        self.resampled_gap(&bootstrap.std_errors(&self.sampling, |weights| self.under(weights)))
    }

    /// The same, for a caller that has resampled its statistics.
    #[doc(hidden)]
    pub fn resampled_gap(&self, errors: &[Option<f64>]) -> Option<Gap> {
        let &[total, direct, indirect, spurious] = errors else { return None };
        Some(self.with_errors(&self.observed_totals(), [total?, direct?, indirect?, spurious?].into()))
    }

    fn with_errors(&self, totals: &Totals, errors: Gap<f64>) -> Gap {
        let errors = pairwise(errors, self.hidden_error, f64::hypot);
        pairwise(EFFECTS, errors, |effect, error| self.sampling.interval(totals.effect(effect), error))
    }

    #[inline(always)]
    fn totals(&self, people: impl Iterator<Item = (Terms, f64)>) -> Totals {
        let mut totals = Totals::default();
        for ((person, weight), &group) in people.zip(&self.groups) {
            totals.add(group, &person, weight);
        }
        totals
    }

    fn observed_totals(&self) -> Totals {
        self.totals(self.people.iter().enumerate().map(|(row, person)| (*person, self.sampling.weight(row))))
    }

    fn own_influence(&self, totals: &Totals, effect: Effect, row: usize) -> f64 {
        self.influence(totals, effect, self.groups[row], &self.people[row])
    }

    /// How far one row moves an effect: its term less its share of the mean, over its group's mean weight.
    #[inline(always)]
    fn influence(&self, totals: &Totals, effect: Effect, group: Group, person: &Terms) -> f64 {
        let on = |mean: Mean| {
            let (own, total) = (person.of(group, mean), totals.of(group, mean));
            self.over_mean_weight(own.sum - own.weight * total.mean(), total)
        };
        on(effect.plus) - on(effect.minus)
    }

    /// Every row's influence on an effect.
    pub(crate) fn influences(&self, effect: Effect) -> impl Iterator<Item = f64> {
        let totals = self.observed_totals();
        (0..self.people.len()).map(move |row| self.own_influence(&totals, effect, row))
    }

    pub(crate) fn is_in_x1(&self, row: usize) -> bool {
        self.groups[row] == Group::X1
    }

    pub(crate) fn hidden_error(&self) -> Gap<f64> {
        self.hidden_error
    }

    fn over_mean_weight(&self, value: f64, total: Term) -> f64 {
        if total.weight > 0.0 { value * self.people.len() as f64 / total.weight } else { 0.0 }
    }
}

/// The noise that influence values do not show.
impl Decomposition {
    /// Widens the intervals by `factor` times the change that other models make to the influence values.
    /// Their terms are not stored, since a large study's memory peaks here.
    pub(crate) fn with_model_noise(self, target: &[f64], others: (Transport, Transport), factor: f64) -> Decomposition {
        let (own_totals, other) = (self.observed_totals(), terms(target, &self.groups, others));
        let other_totals = self.totals((0..target.len()).map(|row| (other(row), self.sampling.weight(row))));
        let change = |effect, row: usize| {
            self.own_influence(&own_totals, effect, row)
                - self.influence(&other_totals, effect, self.groups[row], &other(row))
        };
        let errors = each(|effect| factor * self.sampling.std_error(|row| change(effect, row)));

        self.widened(errors)
    }

    /// Widens the intervals to those of another decomposition, where they are wider.
    pub(crate) fn no_surer_than(self, other: &Decomposition) -> Decomposition {
        let errors = pairwise(self.gap(), other.gap(), |own, other| {
            (other.std_error.powi(2) - own.std_error.powi(2)).max(0.0).sqrt()
        });
        self.widened(errors)
    }

    /// Widens the intervals for the events that a group, by luck, did not have.
    pub(crate) fn with_unseen(self, events: &Events) -> Decomposition {
        let totals = self.observed_totals();
        // How fast a mean changes with one row's target. People of x0 enter a transported mean only by a prediction.
        let slope = |mean: Mean, row: usize| match (mean, self.groups[row]) {
            (Mean::X0AsX1HoldingAll | Mean::X0AsX1HoldingConfounders, Group::X0) => 0.0,
            (_, group) => self.over_mean_weight(self.people[row].of(group, mean).weight, totals.of(group, mean)),
        };
        let errors = each(|Effect { plus, minus }| {
            events.unseen_error(&self.sampling, |row| slope(plus, row) - slope(minus, row))
        });
        self.widened(errors)
    }

    fn widened(self, errors: Gap<f64>) -> Decomposition {
        Decomposition { hidden_error: pairwise(self.hidden_error, errors, f64::hypot), ..self }
    }
}

/// The total gap and its three parts, which are not numbers unless both groups have weight.
#[doc(hidden)]
impl Statistics for Decomposition {
    fn under(&self, weights: &[f64]) -> Vec<f64> {
        let totals = vectorised(
            #[inline(always)]
            || self.totals(self.people.iter().copied().zip(weights.iter().copied())),
        );
        let value = |&effect| if totals.has_both_groups() { totals.effect(effect) } else { f64::NAN };
        EFFECTS.parts().map(|(_, effect)| value(effect)).to_vec()
    }
}

/// Each row's terms, under the transports that hold every covariate and the confounders alone.
fn terms<'a>(
    target: &'a [f64],
    groups: &'a [Group],
    (holding_all, holding_confounders): (Transport<'a>, Transport<'a>),
) -> impl Fn(usize) -> Terms + Copy {
    // Only differences of means are reported, and from this origin a constant's are exactly zero.
    let origin = target[0];
    move |row| Terms {
        own: Term::new(target[row] - origin, 1.0),
        holding_all: holding_all.term(row, groups[row], target, origin),
        holding_confounders: holding_confounders.term(row, groups[row], target, origin),
    }
}

/// A value for each effect.
fn each<T>(value: impl Fn(Effect) -> T) -> Gap<T> {
    EFFECTS.parts().map(|(_, &effect)| value(effect)).into()
}

fn pairwise<A, B, T>(first: Gap<A>, second: Gap<B>, join: impl Fn(A, B) -> T) -> Gap<T> {
    Gap {
        total: join(first.total, second.total),
        direct: join(first.direct, second.direct),
        indirect: join(first.indirect, second.indirect),
        spurious: join(first.spurious, second.spurious),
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
