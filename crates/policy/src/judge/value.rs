use benefair_cohort::Error as Data;
use benefair_cohort::{End, Estimate, Events, Folds, Limits, Margins, Received, Sampling};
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
    /// A lottery keeps to these too.
    limits: Limits<'a>,
    /// Who is left out of the comparison of treated with untreated, and has scores of 0. Empty if nobody is.
    left_out: &'a [bool],
    /// Some if each gain is one end of its range under hidden causes.
    bound: Option<(&'a Margins, End)>,
}

/// The scores of a decision with several options.
#[derive(Debug, Clone, Copy)]
pub struct OptionScores<'a> {
    /// For each option, each person's score for its benefit.
    pub scores: &'a [Vec<f64>],
    /// What each person got.
    pub received: &'a Received,
    /// For each treated person, the chance of their own option among the treated who are like them.
    pub shares: &'a [f64],
}

/// What a policy is compared with.
#[derive(Clone, Copy)]
enum Against<'a> {
    Nobody,
    /// For each option, each person's chance of it.
    Lottery(&'a [Vec<f64>]),
    Current,
}

impl Against<'_> {
    fn lottery(self, option: usize, row: usize) -> f64 {
        if let Against::Lottery(rates) = self { rates[option][row] } else { 0.0 }
    }
}

/// An estimate with each row's influence on it.
struct Linear {
    estimate: f64,
    influence: Vec<f64>,
}

impl Linear {
    fn add(&mut self, times: f64, other: Linear) {
        self.estimate += times * other.estimate;
        self.influence.iter_mut().zip(other.influence).for_each(|(own, other)| *own += times * other);
    }
}

impl<'a> Evaluation<'a> {
    /// From each person's score for the benefit, and their score for the gain of the current decisions.
    pub fn new(scores: &'a [f64], current: &'a [f64], sampling: &'a Sampling) -> Result<Evaluation<'a>, Error> {
        Data::check_values("the score", scores, sampling.rows())?;
        Data::check_values("the score of the current decision", current, sampling.rows())?;
        Ok(Evaluation {
            scores,
            current,
            options: None,
            sampling,
            folds: None,
            noisy_ranking: false,
            events: None,
            limits: Limits::default(),
            left_out: &[],
            bound: None,
        })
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

    /// Has each lottery draw only among those whom a policy is free to choose, and within each site.
    #[doc(hidden)]
    pub fn with_limits(self, limits: Limits<'a>, left_out: &'a [bool]) -> Evaluation<'a> {
        Evaluation { limits, left_out, ..self }
    }

    /// Has each gain be one end of its range, given the scores of the margins.
    #[doc(hidden)]
    pub fn at_bound(self, margins: &'a Margins, end: End) -> Evaluation<'a> {
        Evaluation { bound: Some((margins, end)), ..self }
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
        let rates = Vec::from_iter(chances.iter().map(|chances| self.by_lot(|row| chances[row])));
        let interval = |linear: &Linear, against: Against| {
            let change = |row| {
                self.change(row, |option| chances[option][row] - against.lottery(option, row)) - self.now(against, row)
            };
            self.interval(linear, Some(&over_random), change)
        };
        Ok(Gains {
            gain: interval(&self.mean(|row| self.gain(&chances, row)), Against::Nobody),
            gain_over_current: interval(&self.mean(|row| self.over_current(&chances, row)), Against::Current),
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
            None => Some([interval(among(&|row| self.current_gain(row)), None, &now), Estimate::exact(0.0)]),
            Some(chances) => {
                let noise =
                    self.noisy_ranking.then(|| self.over_random(&chances)).map(|all| among(&|row| all.influence[row]));
                let (gain, change) =
                    (|row| self.gain(&chances, row), |row| self.change(row, |option| chances[option][row]));
                Some([
                    interval(among(&gain), noise.as_ref(), &change),
                    interval(among(&|row| self.over_current(&chances, row)), noise.as_ref(), &|row| {
                        change(row) - now(row)
                    }),
                ])
            }
        })
    }

    /// A policy's gain over treating nobody among each of some sets of rows, unless they are too few for an interval.
    /// Without `chances`, the policy is the current decisions.
    #[doc(hidden)]
    pub fn gains_within(
        &self,
        chances: Option<&[Vec<f64>]>,
        sets: &[Vec<usize>],
    ) -> Result<Vec<Option<Estimate>>, Error> {
        let chances = chances.map(|chances| self.checked(chances)).transpose()?;
        let noise = chances.as_ref().filter(|_| self.noisy_ranking).map(|chances| self.over_random(chances).influence);
        let within = |rows: &Vec<usize>| {
            let sampling = self.sampling.select(rows).ok().filter(|sampling| sampling.units_with_weight() > 1)?;
            let of = |value: &dyn Fn(usize) -> f64| {
                sampling.estimate_mean(&Vec::from_iter(rows.iter().map(|&row| value(row))))
            };
            let gain = of(&|row| chances.as_ref().map_or(self.current_gain(row), |chances| self.gain(chances, row)));
            let change = |at: usize| match &chances {
                Some(chances) => self.change(rows[at], |option| chances[option][rows[at]]),
                None => self.now(Against::Current, rows[at]),
            };
            let unseen = self.events.map_or(0.0, |(events, _)| events.select(rows).unseen_error(&sampling, change));
            let extra = noise.as_ref().map_or(0.0, |noise| of(&|row| noise[row]).std_error);
            Some(sampling.interval(gain.estimate, gain.std_error.hypot(extra).hypot(unseen)))
        };
        Ok(sets.iter().map(within).collect())
    }

    /// The gains of the decisions that were made.
    pub fn current_gains(&self, decisions: &[bool]) -> Result<Gains, Error> {
        Data::check_length("the decision", decisions.len(), self.sampling.rows())?;
        let (gain, mut over_random) = (self.mean(|row| self.current_gain(row)), self.mean(|row| self.current[row]));
        let mut rates = Vec::new();
        for option in 0..self.option_count() {
            let got =
                |row: usize| self.options.map_or(decisions[row], |options| options.received.of(row) == Some(option));
            let scores = self.scores_of(option);
            let (rate, average) = (self.by_lot(|row| f64::from(got(row))), self.by_lot(|row| scores[row]));
            let by_lot = self.mean(|row| rate[row] * scores[row] + average[row] * (f64::from(got(row)) - rate[row]));
            over_random.add(-1.0, by_lot);
            rates.push(rate);
        }
        over_random.add(1.0, self.mean(|row| self.doubt(row, |option| -rates[option][row], -1.0)));
        let now = |row| self.now(Against::Current, row);
        Ok(Gains {
            gain: self.interval(&gain, None, now),
            gain_over_current: Estimate::exact(0.0),
            gain_over_random: self
                .interval(&over_random, None, |row| now(row) - self.change(row, |option| rates[option][row])),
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
        self.options.map_or(self.scores, |options| &options.scores[option])
    }

    /// One person's score for the gain of these chances, if there are no hidden causes.
    fn plain_gain(&self, chances: &[&[f64]], row: usize) -> f64 {
        chances.iter().enumerate().map(|(option, chances)| chances[row] * self.scores_of(option)[row]).sum()
    }

    fn gain(&self, chances: &[&[f64]], row: usize) -> f64 {
        self.plain_gain(chances, row) + self.doubt(row, |option| chances[option][row], 0.0)
    }

    /// What the current decisions led to was seen, so only the other side of a comparison with them is in doubt.
    fn over_current(&self, chances: &[&[f64]], row: usize) -> f64 {
        self.plain_gain(chances, row) - self.current[row] + self.doubt(row, |option| chances[option][row], 1.0)
    }

    fn current_gain(&self, row: usize) -> f64 {
        self.current[row] + self.doubt(row, |_| 0.0, -1.0)
    }

    /// What any bound adds to a score that gives each option's outcome a `weight`. With the untreated outcome's, the
    /// weights add up to the `total`.
    fn doubt(&self, row: usize, weight: impl Fn(usize) -> f64, total: f64) -> f64 {
        self.bound.map_or(0.0, |(margins, end)| margins.of_sum(weight, total, end, row))
    }

    fn mean(&self, value: impl Fn(usize) -> f64) -> Linear {
        let estimate = self.sampling.mean(&value);
        Linear { estimate, influence: (0..self.sampling.rows()).map(|row| value(row) - estimate).collect() }
    }

    /// For each row, the mean of some values in its class. Equal values give exactly that value.
    fn means_by(&self, class: impl Fn(usize) -> usize, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let rows = 0..self.sampling.rows();
        let mut sums: Vec<Option<[f64; 3]>> = vec![None; rows.clone().map(&class).max().map_or(0, |last| last + 1)];
        for row in rows.clone() {
            let [first, sum, total] = sums[class(row)].get_or_insert([value(row), 0.0, 0.0]);
            *sum += self.sampling.weight(row) * (value(row) - *first);
            *total += self.sampling.weight(row);
        }
        let mean = |[first, sum, total]: [f64; 3]| if total > 0.0 { first + sum / total } else { first };
        rows.map(|row| sums[class(row)].map_or(0.0, mean)).collect()
    }

    /// The mean of some values among those with whom each person would draw lots.
    fn by_lot(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        self.means_by(|row| 4 * self.limits.site_of(row) + self.limits.status_of(row) as usize, value)
    }

    /// The covariance of chance and score within folds, summed over the options.
    fn over_random(&self, chances: &[&[f64]]) -> Linear {
        let fold = |row: usize| self.folds.map_or(0, |folds| folds.of(row));
        let (mut products, mut changes) = (vec![0.0; self.sampling.rows()], Vec::new());
        for (option, chances) in chances.iter().enumerate() {
            let scores = self.scores_of(option);
            // Without sites, each fold has a lottery of its own.
            let pool = |row: usize| if self.limits.sites.is_empty() { fold(row) } else { self.limits.site_of(row) };
            let by_lot = self.means_by(|row| 4 * pool(row) + self.limits.status_of(row) as usize, |row| chances[row]);
            let beyond_lots = |row: usize| chances[row] - by_lot[row];
            let (rates, averages) = (self.means_by(fold, beyond_lots), self.means_by(fold, |row| scores[row]));
            for (row, product) in products.iter_mut().enumerate() {
                *product += (beyond_lots(row) - rates[row]) * (scores[row] - averages[row]);
            }
            changes.extend(self.bound.map(|_| Vec::from_iter((0..products.len()).map(beyond_lots))));
        }
        self.mean(|row| products[row] + self.doubt(row, |option| changes[option][row], 0.0))
    }

    /// The change in the chance of a yes-or-no treatment that would lean on a person's outcome as much as these
    /// changes in the chances of each option do.
    fn change(&self, row: usize, change: impl Fn(usize) -> f64) -> f64 {
        match self.options.and_then(|options| Some((options.received.of(row)?, options.shares[row]))) {
            _ if self.left_out.get(row) == Some(&true) => 0.0,
            Some((option, share)) => change(option) / share,
            None => (0..self.option_count()).map(change).sum(),
        }
    }

    /// The same for the current decisions, if they are what a policy is compared with.
    fn now(&self, against: Against, row: usize) -> f64 {
        let counts = matches!(against, Against::Current) && self.left_out.get(row) != Some(&true);
        self.events.filter(|_| counts).map_or(0.0, |(_, propensity)| propensity[row])
    }

    /// `change(row)` is the difference in the chance of treatment between the two policies compared.
    fn interval(&self, linear: &Linear, over_random: Option<&Linear>, change: impl Fn(usize) -> f64) -> Estimate {
        let unseen = self.events.map_or(0.0, |(events, _)| events.unseen_error(self.sampling, change));
        let std_error = |linear: &Linear| self.sampling.std_error(|row| linear.influence[row]);
        let extra = over_random.filter(|_| self.noisy_ranking).map_or(0.0, std_error);
        self.sampling.interval(linear.estimate, std_error(linear).hypot(extra).hypot(unseen))
    }
}
