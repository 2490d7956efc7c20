use benefair_cohort::Error as Data;
use benefair_cohort::{Estimate, Events, Folds, Received, Sampling};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::menu::check_probabilities;

/// What a policy adds to the mean outcome of everyone, treated or not.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Gains {
    /// Over treating nobody.
    pub gain: Estimate,
    /// Over the current decisions.
    pub gain_over_current: Estimate,
    /// Over a lottery that treats as many people.
    pub gain_over_random: Estimate,
}

/// Judges policies by doubly robust scores. Give it chances that were set without the person's outcome.
#[derive(Debug, Clone, Copy)]
pub struct Evaluation<'a> {
    pub(crate) scores: &'a [f64],
    current: &'a [f64],
    options: Option<OptionScores<'a>>,
    pub(crate) sampling: &'a Sampling,
    pub(crate) folds: Option<&'a Folds>,
    pub(crate) noisy_ranking: bool,
    /// The events behind the scores, with each person's current chance of treatment.
    pub(crate) events: Option<(&'a Events, &'a [f64])>,
}

/// The scores of a decision with several options.
#[derive(Debug, Clone, Copy)]
pub struct OptionScores<'a> {
    /// For each option, each person's score for its benefit.
    pub scores: &'a [&'a [f64]],
    /// What each person got.
    pub received: &'a Received,
    /// For each treated person, the chance of their own option among the treated who are like them.
    pub shares: &'a [f64],
}

/// What a policy is compared with.
#[derive(Clone, Copy)]
enum Against<'a> {
    Nobody,
    /// Everyone has these chances of the options.
    Lottery(&'a [f64]),
    Current,
}

impl Against<'_> {
    fn lottery(self, option: usize) -> f64 {
        if let Against::Lottery(rates) = self { rates[option] } else { 0.0 }
    }
}

/// An estimate with each row's influence on it.
struct Linear {
    estimate: f64,
    influence: Vec<f64>,
}

impl<'a> Evaluation<'a> {
    /// From each person's score for the benefit, and their score for the gain of the current decisions.
    pub fn new(scores: &'a [f64], current: &'a [f64], sampling: &'a Sampling) -> Result<Evaluation<'a>, Error> {
        Data::check_values("the score", scores, sampling.rows())?;
        Data::check_values("the score of the current decision", current, sampling.rows())?;
        Ok(Evaluation { scores, current, options: None, sampling, folds: None, noisy_ranking: false, events: None })
    }

    /// Says that the policies were built within these folds. Each fold is then compared with its own lottery.
    pub fn within(self, folds: &'a Folds) -> Result<Evaluation<'a>, Error> {
        Data::check_length("the fold", folds.rows(), self.sampling.rows())?;
        Ok(Evaluation { folds: Some(folds), ..self })
    }

    /// Says whether the ranking may be mostly noise. Its folds then depend on each other, so the
    /// variance of the gain over a lottery is counted twice.
    pub fn noisy_ranking(self, noisy_ranking: bool) -> Evaluation<'a> {
        Evaluation { noisy_ranking, ..self }
    }

    /// Says that the outcome is mostly one value, so that intervals must allow for the events that did not come.
    #[doc(hidden)]
    pub fn with_events(self, events: Option<&'a Events>, propensity: &'a [f64]) -> Evaluation<'a> {
        Evaluation { events: events.map(|events| (events, propensity)), ..self }
    }

    /// Adds each option's scores, for a decision with several.
    #[doc(hidden)]
    pub fn with_options(self, options: Option<OptionScores<'a>>) -> Evaluation<'a> {
        Evaluation { options, ..self }
    }

    /// The gains of a policy with these chances of treatment.
    pub fn gains(&self, probabilities: &[f64]) -> Result<Gains, Error> {
        self.gains_of(&[probabilities])
    }

    /// The gains of a policy with these chances of each option. Its lottery gives each option as often as it does.
    #[doc(hidden)]
    pub fn gains_of(&self, chances: &[impl AsRef<[f64]>]) -> Result<Gains, Error> {
        let chances = self.checked(chances)?;
        let over_random = self.over_random(&chances);
        let rate = |chances: &&[f64]| chances[0] + self.sampling.mean(|row| chances[row] - chances[0]);
        let rates = Vec::from_iter(chances.iter().map(rate));
        let interval = |linear: &Linear, against: Against| {
            let change = |row| {
                self.change(row, |option| chances[option][row] - against.lottery(option)) - self.now(against, row)
            };
            self.interval(linear, Some(&over_random), change)
        };
        Ok(Gains {
            gain: interval(&self.mean(|row| self.gain(&chances, row)), Against::Nobody),
            gain_over_current: interval(
                &self.mean(|row| self.gain(&chances, row) - self.current[row]),
                Against::Current,
            ),
            gain_over_random: interval(&over_random, Against::Lottery(&rates)),
        })
    }

    /// The first of those gains alone.
    #[doc(hidden)]
    pub fn gain_of(&self, chances: &[Vec<f64>]) -> Result<Estimate, Error> {
        self.paired(&self.checked(chances)?)
    }

    /// A policy's gains among some people, over treating nobody and over the current decisions. With another policy's
    /// chances to take `less`, the first is the gain over that policy.
    /// Without `chances`, the policy is the current decisions. None if the people have no weight.
    #[doc(hidden)]
    pub fn gains_among(
        &self,
        chances: Option<&[Vec<f64>]>,
        less: Option<&[Vec<f64>]>,
        is_member: impl Fn(usize) -> bool,
    ) -> Result<Option<[Estimate; 2]>, Error> {
        let share = self.sampling.mean(|row| f64::from(is_member(row)));
        let (chances, units) =
            (chances.map(|chances| self.checked(chances)).transpose()?, self.sampling.units_among(&is_member));
        let changes = chances.as_ref().zip(less).map(|(own, less)| self.changes(own, less)).transpose()?;
        let chances = changes.as_ref().map(|changes| changes.iter().map(Vec::as_slice).collect()).or(chances);
        let scaled = |row: usize, value: f64| if is_member(row) { value / share } else { 0.0 };
        let among = |value: &dyn Fn(usize) -> f64| {
            let estimate = self.sampling.mean(|row| scaled(row, value(row)));
            Linear {
                estimate,
                influence: (0..self.sampling.rows()).map(|row| scaled(row, value(row) - estimate)).collect(),
            }
        };
        let interval = |linear: Linear, over_random: Option<&Linear>, change: &dyn Fn(usize) -> f64| {
            Estimate::new(
                linear.estimate,
                self.interval(&linear, over_random, |row| scaled(row, change(row))).std_error,
                units,
            )
        };
        let now = |row| self.now(Against::Current, row);
        Ok(match chances {
            _ if share == 0.0 => None,
            None => Some([interval(among(&|row| self.current[row]), None, &now), Estimate::exact(0.0)]),
            Some(chances) => {
                let noise =
                    self.noisy_ranking.then(|| self.over_random(&chances)).map(|all| among(&|row| all.influence[row]));
                let (gain, change) =
                    (|row| self.gain(&chances, row), |row| self.change(row, |option| chances[option][row]));
                Some([
                    interval(among(&gain), noise.as_ref(), &change),
                    interval(among(&|row| gain(row) - self.current[row]), noise.as_ref(), &|row| {
                        change(row) - now(row)
                    }),
                ])
            }
        })
    }

    /// The gains of the decisions that were made.
    pub fn current_gains(&self, decisions: &[bool]) -> Result<Gains, Error> {
        Data::check_length("the decision", decisions.len(), self.sampling.rows())?;
        let gain = self.mean(|row| self.current[row]);
        let mut over_random = Linear { estimate: gain.estimate, influence: gain.influence.clone() };
        let mut rates = Vec::new();
        for option in 0..self.option_count() {
            let got =
                |row: usize| self.options.map_or(decisions[row], |options| options.received.of(row) == Some(option));
            let (rate, average) = (self.mean(|row| f64::from(got(row))), self.mean(|row| self.scores_of(option)[row]));
            over_random.estimate -= rate.estimate * average.estimate;
            for (row, influence) in over_random.influence.iter_mut().enumerate() {
                *influence -= rate.estimate * average.influence[row] + average.estimate * rate.influence[row];
            }
            rates.push(rate.estimate);
        }
        let now = |row| self.now(Against::Current, row);
        Ok(Gains {
            gain: self.interval(&gain, None, now),
            gain_over_current: Estimate::exact(0.0),
            gain_over_random: self
                .interval(&over_random, None, |row| now(row) - self.change(row, |option| rates[option])),
        })
    }

    /// The gain of the first policy less that of the second, with a paired interval.
    pub fn difference(&self, first: &[f64], second: &[f64]) -> Result<Estimate, Error> {
        self.difference_of(&[first], &[second])
    }

    /// The same, given their chances of each option.
    #[doc(hidden)]
    pub fn difference_of<C: AsRef<[f64]>>(&self, first: &[C], second: &[C]) -> Result<Estimate, Error> {
        let changes = self.changes(first, second)?;
        self.paired(&Vec::from_iter(changes.iter().map(Vec::as_slice)))
    }

    fn changes(&self, first: &[impl AsRef<[f64]>], second: &[impl AsRef<[f64]>]) -> Result<Vec<Vec<f64>>, Error> {
        let less = |(first, second): (&[f64], &[f64])| {
            first.iter().zip(second).map(|(first, second)| first - second).collect()
        };
        Ok(self.checked(first)?.into_iter().zip(self.checked(second)?).map(less).collect())
    }

    /// What these changes in the chances gain.
    fn paired(&self, changes: &[&[f64]]) -> Result<Estimate, Error> {
        let over_random = self.noisy_ranking.then(|| self.over_random(changes));
        let change = |row| self.change(row, |option| changes[option][row]);
        Ok(self.interval(&self.mean(|row| self.gain(changes, row)), over_random.as_ref(), change))
    }

    fn checked<'c>(&self, chances: &'c [impl AsRef<[f64]>]) -> Result<Vec<&'c [f64]>, Error> {
        if chances.len() != self.option_count() {
            return Err(Error::Options { found: chances.len(), options: self.option_count() });
        }
        let checked = |chances: &'c [f64]| check_probabilities(chances, self.sampling.rows()).map(|()| chances);
        chances.iter().map(AsRef::as_ref).map(checked).collect()
    }

    fn option_count(&self) -> usize {
        self.options.map_or(1, |options| options.scores.len())
    }

    fn scores_of(&self, option: usize) -> &'a [f64] {
        self.options.map_or(self.scores, |options| options.scores[option])
    }

    /// One person's score for the gain of these chances.
    fn gain(&self, chances: &[&[f64]], row: usize) -> f64 {
        chances.iter().enumerate().map(|(option, chances)| chances[row] * self.scores_of(option)[row]).sum()
    }

    fn mean(&self, value: impl Fn(usize) -> f64) -> Linear {
        let estimate = self.sampling.mean(&value);
        Linear { estimate, influence: (0..self.sampling.rows()).map(|row| value(row) - estimate).collect() }
    }

    /// The covariance of chance and score within folds, summed over the options.
    fn over_random(&self, chances: &[&[f64]]) -> Linear {
        let fold = |row: usize| self.folds.map_or(0, |folds| folds.of(row));
        let centres = |values: &[f64]| -> Vec<f64> {
            // Working from the first value makes a lottery's covariance exactly zero.
            let mut totals = vec![(0.0, 0.0); self.folds.map_or(1, Folds::count)];
            for (row, value) in values.iter().enumerate() {
                let ((sum, total), weight) = (&mut totals[fold(row)], self.sampling.weight(row));
                (*sum, *total) = (*sum + weight * (value - values[0]), *total + weight);
            }
            totals.into_iter().map(|(sum, total)| if total > 0.0 { values[0] + sum / total } else { 0.0 }).collect()
        };
        let mut products = vec![0.0; self.sampling.rows()];
        for (option, chances) in chances.iter().enumerate() {
            let scores = self.scores_of(option);
            let (rates, averages) = (centres(chances), centres(scores));
            for (row, product) in products.iter_mut().enumerate() {
                *product += (chances[row] - rates[fold(row)]) * (scores[row] - averages[fold(row)]);
            }
        }
        self.mean(|row| products[row])
    }

    /// The change in the chance of a yes-or-no treatment that would lean on a person's outcome as much as these
    /// changes in the chances of each option do.
    fn change(&self, row: usize, change: impl Fn(usize) -> f64) -> f64 {
        match self.options.and_then(|options| Some((options.received.of(row)?, options.shares[row]))) {
            Some((option, share)) => change(option) / share,
            None => (0..self.option_count()).map(change).sum(),
        }
    }

    /// The same for the current decisions, if they are what a policy is compared with.
    fn now(&self, against: Against, row: usize) -> f64 {
        self.events.filter(|_| matches!(against, Against::Current)).map_or(0.0, |(_, propensity)| propensity[row])
    }

    /// `change(row)` is the difference in the chance of treatment between the two policies compared.
    fn interval(&self, linear: &Linear, over_random: Option<&Linear>, change: impl Fn(usize) -> f64) -> Estimate {
        let unseen = self.events.map_or(0.0, |(events, _)| events.unseen_error(self.sampling, change));
        let std_error = |linear: &Linear| self.sampling.std_error(|row| linear.influence[row]);
        let extra = over_random.filter(|_| self.noisy_ranking).map_or(0.0, std_error);
        self.sampling.interval(linear.estimate, std_error(linear).hypot(extra).hypot(unseen))
    }
}
