use benefair_cohort::Error as Data;
use benefair_cohort::{Estimate, Events, Folds, Sampling};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::pool::check_probabilities;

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
    pub(crate) sampling: &'a Sampling,
    pub(crate) folds: Option<&'a Folds>,
    pub(crate) noisy_ranking: bool,
    /// The events behind the scores, with each person's current chance of treatment.
    pub(crate) events: Option<(&'a Events, &'a [f64])>,
}

/// What a policy is compared with.
#[derive(Clone, Copy)]
enum Against {
    /// Everyone has this chance.
    Lottery(f64),
    Current,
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
        Ok(Evaluation { scores, current, sampling, folds: None, noisy_ranking: false, events: None })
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

    /// The gains of a policy with these chances of treatment.
    pub fn gains(&self, probabilities: &[f64]) -> Result<Gains, Error> {
        check_probabilities(probabilities, self.sampling.rows())?;
        let over_random = self.over_random(probabilities);
        let interval = |linear: &Linear, against| {
            self.interval(linear, Some(&over_random), |row| probabilities[row] - self.chance(against, row))
        };
        let rate = probabilities[0] + self.sampling.mean(|row| probabilities[row] - probabilities[0]);
        let gain = |row: usize| probabilities[row] * self.scores[row];
        Ok(Gains {
            gain: interval(&self.mean(gain), Against::Lottery(0.0)),
            gain_over_current: interval(&self.mean(|row| gain(row) - self.current[row]), Against::Current),
            gain_over_random: interval(&over_random, Against::Lottery(rate)),
        })
    }

    /// The gains of the decisions that were made.
    pub fn current_gains(&self, decisions: &[bool]) -> Result<Gains, Error> {
        Data::check_length("the decision", decisions.len(), self.sampling.rows())?;
        let gain = self.mean(|row| self.current[row]);
        let (rate, average) = (self.mean(|row| f64::from(decisions[row])), self.mean(|row| self.scores[row]));
        let lottery = |row: usize| rate.estimate * average.influence[row] + average.estimate * rate.influence[row];
        let over_random = Linear {
            estimate: gain.estimate - rate.estimate * average.estimate,
            influence: (0..decisions.len()).map(|row| gain.influence[row] - lottery(row)).collect(),
        };
        Ok(Gains {
            gain: self.interval(&gain, None, |row| self.chance(Against::Current, row)),
            gain_over_current: Estimate::exact(0.0),
            gain_over_random: self
                .interval(&over_random, None, |row| self.chance(Against::Current, row) - rate.estimate),
        })
    }

    /// The gain of the first policy less that of the second, with a paired interval.
    pub fn difference(&self, first: &[f64], second: &[f64]) -> Result<Estimate, Error> {
        check_probabilities(first, self.sampling.rows())?;
        check_probabilities(second, self.sampling.rows())?;
        let change: Vec<f64> = first.iter().zip(second).map(|(first, second)| first - second).collect();
        Ok(self.interval(&self.mean(|row| change[row] * self.scores[row]), Some(&self.over_random(&change)), |row| {
            change[row]
        }))
    }

    fn mean(&self, value: impl Fn(usize) -> f64) -> Linear {
        let estimate = self.sampling.mean(&value);
        Linear { estimate, influence: (0..self.sampling.rows()).map(|row| value(row) - estimate).collect() }
    }

    /// The covariance of chance and score within folds.
    fn over_random(&self, probabilities: &[f64]) -> Linear {
        let fold = |row: usize| self.folds.map_or(0, |folds| folds.of(row));
        let centres = |values: &[f64]| -> Vec<f64> {
            // Working from the first value makes a lottery's covariance exactly zero.
            let centre = |own| self.sampling.mean_among(|row| fold(row) == own, |row| values[row] - values[0]);
            (0..self.folds.map_or(1, Folds::count))
                .map(|own| centre(own).map_or(0.0, |mean| values[0] + mean))
                .collect()
        };
        let (rates, averages) = (centres(probabilities), centres(self.scores));
        self.mean(|row| (probabilities[row] - rates[fold(row)]) * (self.scores[row] - averages[fold(row)]))
    }

    fn chance(&self, policy: Against, row: usize) -> f64 {
        match policy {
            Against::Lottery(rate) => rate,
            Against::Current => self.events.map_or(0.0, |(_, propensity)| propensity[row]),
        }
    }

    /// `change(row)` is the difference in the chance of treatment between the two policies compared.
    fn interval(&self, linear: &Linear, over_random: Option<&Linear>, change: impl Fn(usize) -> f64) -> Estimate {
        let unseen = self.events.map_or(0.0, |(events, _)| events.unseen_error(self.sampling, change));
        let std_error = |linear: &Linear| self.sampling.std_error(|row| linear.influence[row]);
        let extra = over_random.filter(|_| self.noisy_ranking).map_or(0.0, std_error);
        self.sampling.interval(linear.estimate, std_error(linear).hypot(extra).hypot(unseen))
    }
}
