//! Whether weighting has made the treated and the untreated alike. It needs no guess at what went wrong.

use benefair_cohort::{Association, Cohort, Covariate, Kind, Levels, Sampling};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// The usual limit for a standardised difference.
const TOLERABLE: f64 = 0.1;
/// A cohort has many columns, so each test must seldom pass by chance.
const BY_CHANCE: f64 = 2e-4;
const STANDARD_ERRORS: f64 = 3.7;
/// A column predicts the outcome if it explains this share of its variance within the arms.
const PREDICTIVE: f64 = 0.005;
const MOST_CAUSES: usize = 3;

/// How much the treated and the untreated differ in one column.
///
/// For numbers it is the treated's mean less the untreated's, in standard deviations. For a category of more than two
/// levels it is the root mean square of the levels' relative differences, less what chance gives, and has no sign.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Balance {
    /// The column.
    pub column: String,
    /// The difference as the people are.
    pub before: f64,
    /// The difference once they are weighted by their chances of treatment.
    pub after: f64,
    /// Whether more is left than chance explains, in a column that also predicts the outcome.
    pub imbalanced: bool,
}

/// The balance of each feature, given each person's chance of treatment and their weight, which is negative if untreated.
pub(crate) fn of_weights(cohort: &Cohort, chances: &[f64], weights: &[f64]) -> Vec<Balance> {
    let arms = Arms::new(cohort, chances, weights);
    cohort.people().features().par_iter().map(|column| arms.balance(column)).collect()
}

/// The same for one option against none, given each person's chance of the option among those two.
pub(crate) fn of_comparison(cohort: &Cohort, chances: &[f64]) -> Vec<Balance> {
    let weight = |(&treated, &chance): (&bool, &f64)| match treated {
        // Nobody like them got the other decision.
        _ if chance == f64::from(treated) => 0.0,
        true => 1.0 / chance,
        false => -1.0 / (1.0 - chance),
    };
    let weights = Vec::from_iter(cohort.decisions().iter().zip(chances).map(weight));
    of_weights(cohort, chances, &weights)
}

/// The positions of the features in which, within an arm, the known outcomes do not stand for everyone.
/// `stands_for` says how many people each person's outcome counts for.
pub(crate) fn unrepresented(cohort: &Cohort, stands_for: &[f64]) -> Vec<usize> {
    let (sampling, outcomes) = (cohort.sampling(), outcomes_within_arms(cohort));
    let unclustered = sampling.without_clusters();
    let misses = |levels: &Levels, treated: bool| {
        let in_arm = |row: usize| f64::from(cohort.decisions()[row] == treated);
        let share = sampling.mean(in_arm);
        let excess = |row: usize| in_arm(row) * (stands_for[row] - 1.0) / share;
        levels.association(sampling, excess).p_value < BY_CHANCE
            && levels.association(&unclustered, excess).variance.sqrt() > TOLERABLE
    };
    let matters =
        |levels: &Levels| (misses(levels, false) || misses(levels, true)) && predicts(levels, sampling, &outcomes);
    let columns = cohort.people().features();
    (0..columns.len()).into_par_iter().filter(|&at| views(&columns[at]).iter().any(matters)).collect()
}

/// Levels show what a mean hides: a U shape, missing values, or numbers that are codes. The column's own come first.
fn views(column: &Covariate) -> Vec<Levels> {
    [Levels::of(column)].into_iter().chain(Levels::as_codes(column)).collect()
}

fn predicts(levels: &Levels, sampling: &Sampling, outcomes: &[f64]) -> bool {
    let Association { share, p_value, .. } = levels.association(sampling, |row| outcomes[row]);
    share > PREDICTIVE && p_value < 0.01
}

pub(crate) fn causes_of_treatment(cohort: &Cohort, chances: &[f64]) -> Vec<usize> {
    let sampling = cohort.sampling().without_clusters();
    let log_odds: Vec<f64> = chances.iter().map(|chance| (chance / (1.0 - chance)).ln()).collect();
    let share = |column: &Covariate| Levels::of(column).association(&sampling, |row| log_odds[row]).share;
    let shares: Vec<f64> = cohort.people().features().par_iter().map(share).collect();
    let largest = shares.iter().copied().fold(0.0, f64::max);
    let mut causes: Vec<usize> = (0..shares.len()).filter(|&at| shares[at] > largest / 3.0).collect();
    causes.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
    causes.truncate(MOST_CAUSES);
    causes
}

/// What every column is judged with.
struct Arms<'a> {
    sampling: &'a Sampling,
    unclustered: Sampling,
    /// Each person's weight, negative if untreated: as they are, and after adjustment.
    before: Vec<f64>,
    after: &'a [f64],
    /// The decision less its chance.
    surprises: Vec<f64>,
    /// The outcome less its arm's mean.
    outcomes: Vec<f64>,
}

impl<'a> Arms<'a> {
    fn new(cohort: &'a Cohort, chances: &[f64], after: &'a [f64]) -> Arms<'a> {
        let (sampling, decisions) = (cohort.sampling(), cohort.decisions());
        let rate = sampling.mean(|row| f64::from(decisions[row]));
        let surprise = |row: usize| if after[row] == 0.0 { 0.0 } else { f64::from(decisions[row]) - chances[row] };
        Arms {
            before: decisions.iter().map(|&treated| if treated { 1.0 / rate } else { -1.0 / (1.0 - rate) }).collect(),
            surprises: (0..decisions.len()).map(surprise).collect(),
            outcomes: outcomes_within_arms(cohort),
            unclustered: sampling.without_clusters(),
            sampling,
            after,
        }
    }

    fn balance(&self, column: &Covariate) -> Balance {
        let views = views(column);
        let (before, after, differs_in_mean) = match column.kind() {
            Kind::Categorical(names) if names.len() > 2 => {
                (self.spread(&views[0], &self.before), self.spread(&views[0], self.after), false)
            }
            _ => {
                let (after, std_error) = self.difference(column.values(), self.after);
                let differs = after.abs() > TOLERABLE.max(STANDARD_ERRORS * std_error);
                (self.difference(column.values(), &self.before).0, after, differs)
            }
        };
        let predicts_outcome = |levels: &Levels| predicts(levels, self.sampling, &self.outcomes);
        let imbalanced = (differs_in_mean && predicts_outcome(&views[0]))
            || views.iter().any(|levels| self.differs_by_level(levels) && predicts_outcome(levels));
        Balance { column: column.name().to_owned(), before, after, imbalanced }
    }

    fn spread(&self, levels: &Levels, weights: &[f64]) -> f64 {
        levels.association(&self.unclustered, |row| weights[row]).variance.sqrt()
    }

    fn differs_by_level(&self, levels: &Levels) -> bool {
        levels.association(self.sampling, |row| self.surprises[row]).p_value < BY_CHANCE
            && self.spread(levels, self.after) > TOLERABLE
    }

    /// The standardised difference of the values that are present, with its standard error.
    fn difference(&self, values: &[f64], weights: &[f64]) -> (f64, f64) {
        let sampling = self.sampling;
        let in_arm = |row: usize, treated: bool| !values[row].is_nan() && (self.before[row] > 0.0) == treated;
        let variance = |treated: bool| {
            let mean = sampling.mean_among(|row| in_arm(row, treated), |row| values[row])?;
            sampling.mean_among(|row| in_arm(row, treated), |row| (values[row] - mean).powi(2))
        };
        // Each arm's weighted mean, and its total weight.
        let [untreated, treated] = [false, true].map(|treated| {
            let weight = |row: usize| if in_arm(row, treated) { weights[row].abs() } else { 0.0 };
            let total = sampling.mean(weight);
            (sampling.mean(|row| if in_arm(row, treated) { weight(row) * values[row] } else { 0.0 }) / total, total)
        });
        let influence = |row: usize| {
            let (mean, total) = if self.before[row] > 0.0 { treated } else { untreated };
            if values[row].is_nan() { 0.0 } else { weights[row] * (values[row] - mean) / total }
        };
        // Where the column alone tells the arms apart, they have no spread of their own.
        let within = variance(false).zip(variance(true)).map_or(0.0, |(a, b)| a.midpoint(b).sqrt());
        let deviation = within.max((treated.0 - untreated.0).abs() / 10.0);
        let difference = (treated.0 - untreated.0) / deviation;
        let varies = deviation > 1e-12 * treated.0.abs();
        if difference.is_finite() && varies {
            (difference, sampling.std_error(influence) / deviation)
        } else {
            (0.0, 0.0)
        }
    }
}

pub(crate) fn outcomes_within_arms(cohort: &Cohort) -> Vec<f64> {
    let (decisions, outcomes) = (cohort.decisions(), cohort.outcomes());
    let known = cohort.known_sampling();
    let means =
        [false, true].map(|arm| known.mean_among(|row| decisions[row] == arm, |row| outcomes[row]).unwrap_or(0.0));
    let centred =
        |row: usize| if cohort.is_known(row) { outcomes[row] - means[usize::from(decisions[row])] } else { 0.0 };
    (0..outcomes.len()).map(centred).collect()
}
