//! How strong a hidden confounder each measured covariate would be, had it been left out.

use benefair_cohort::{Cohort, Covariate, Levels, Sampling, Seed, WithinLevels, in_order};
use benefair_learn::{Features, Regressor, Ridge, Task};
use rand::seq::index;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::balance::outcomes_within_arms;
use crate::{Benefits, Error, overlap};

/// This many covariates are left out in turn: those that go most with both the decision and the outcome.
const MOST_TRIED: usize = 5;
const MOST_LISTED: usize = 40;
const MOST_ROWS: usize = 10_000;
/// A weaker covariate than this is no yardstick.
const WEAKEST: f64 = 0.001;
/// A column stands in for another if either explains this share of the other's variance.
const STANDS_IN: f64 = 0.7;
/// The bias has no bound at a share of 1.
const LARGEST_SHARE: f64 = 0.99;

/// The measured covariate that would bias an effect most if it were hidden.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StrongestCovariate {
    /// The column.
    pub column: String,
    /// The columns that can stand in for it. They are left out with it, and its shares are theirs together.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub together_with: Vec<String>,
    /// The share that it explains of the outcome's variance, once the other columns have explained theirs.
    pub outcome_share: f64,
    /// The share that it explains of the variance of the inverse-propensity weights.
    pub weights_share: f64,
    /// The strength of a hidden twin of it, as a [`Sensitivity`](crate::Sensitivity) gives one.
    pub strength: f64,
}

impl Benefits {
    /// The strongest of the cohort's [features](benefair_cohort::People::features), by ridge models with and without it.
    /// None if none explains part of both the outcome and the weights.
    pub fn strongest_covariate(&self, cohort: &Cohort) -> Result<Option<StrongestCovariate>, Error> {
        self.predictions().check(cohort)?;
        let columns = cohort.people().features();
        let rows = sample(cohort);
        let sampled =
            (Vec::from_iter(columns.iter().map(|column| column.select(&rows))), Sampling::uniform(rows.len()));
        let mut left_out = vec![Vec::new()];
        let suspects = suspects(cohort, &columns, MOST_TRIED);
        left_out.par_extend(suspects.into_par_iter().map(|at| with_stand_ins(at, &sampled)));
        let fit = |left_out: &Vec<usize>| self.variances(cohort, &without(&columns, left_out)?, &rows);
        let variances: Vec<_> = left_out.par_iter().map(fit).collect();
        let variances = variances.into_iter().collect::<Result<Vec<_>, Error>>()?;

        let (noise, weights) = variances[0];
        let describe = |(left_out, &(noise_without, weights_without)): (&Vec<usize>, &(f64, f64))| {
            let outcome_share = (1.0 - noise / noise_without).max(0.0);
            let weights_share = (1.0 - weights_without / weights).max(0.0);
            let mut together_with = Vec::from_iter(left_out.iter().map(|&at| columns[at].name().to_owned()));
            let (column, strength) = (together_with.remove(0), strength_of_a_twin(outcome_share, weights_share));
            StrongestCovariate { column, together_with, outcome_share, weights_share, strength }
        };
        let tried = left_out.iter().zip(&variances).skip(1).map(describe);
        Ok(tried.filter(|covariate| covariate.strength >= WEAKEST).max_by(|a, b| a.strength.total_cmp(&b.strength)))
    }

    /// How far each of the cohort's [features](benefair_cohort::People::features) moves the odds of treatment, given the
    /// others: its position, and the factor that 95% of people stay within. Of very many, it tries the likeliest.
    #[doc(hidden)]
    pub fn odds_moved(&self, cohort: &Cohort) -> Result<Vec<(usize, f64)>, Error> {
        let (columns, rows) = (cohort.people().features(), sample(cohort));
        let log_odds = |left_out: &[usize]| {
            let chances = chances(cohort, &self.seen(cohort, &without(&columns, left_out)?)?, &rows, Ridge::linear())?;
            Ok::<_, Error>(Vec::from_iter(chances.into_iter().map(|chance| (chance / (1.0 - chance)).ln())))
        };
        let with_all = log_odds(&[])?;
        let of_column = |at: usize| {
            let mut moves = Vec::from_iter(log_odds(&[at])?.iter().zip(&with_all).map(|(own, all)| (own - all).abs()));
            Ok((at, moves.select_nth_unstable_by(rows.len() * 19 / 20, f64::total_cmp).1.exp()))
        };
        in_order(suspects(cohort, &columns, MOST_LISTED).into_par_iter().map(of_column))
    }

    /// The columns as a model of the decision sees them.
    fn seen(&self, cohort: &Cohort, columns: &[Covariate]) -> Result<Features, Error> {
        let within = WithinLevels::find(columns, cohort.decisions(), cohort.sampling(), self.folds());
        let mut seen = within.map_or_else(|| columns.to_vec(), |within| within.in_place_of(columns));
        seen.truncate(Features::MAX_COLUMNS);
        Ok(Features::new(seen)?)
    }

    /// The variance of the outcome's residuals, and of the inverse-propensity weights, given these columns.
    fn variances(&self, cohort: &Cohort, columns: &[Covariate], rows: &[usize]) -> Result<(f64, f64), Error> {
        let (sampling, decisions, known) = (cohort.sampling(), cohort.decisions(), cohort.known_sampling());
        let features = self.seen(cohort, columns)?;
        let chances = chances(cohort, &features, rows, Ridge::splines())?;
        let arms = Ridge::splines().regress_switched(
            &features,
            &Task::new(rows, cohort.outcomes(), &known, Seed::default()),
            decisions,
        )?;
        let means = arms.map(|arm| features.predict(&arm, rows));

        let (mut noise, mut weights) = (0.0, 0.0);
        for (at, &row) in rows.iter().enumerate() {
            let chance = chances[at];
            noise += known.weight(row) * (cohort.outcomes()[row] - means[usize::from(decisions[row])][at]).powi(2);
            weights += sampling.weight(row) / (chance * (1.0 - chance));
        }
        Ok((noise, weights))
    }
}

/// A blank in a column's place keeps a model possible when it is the only one.
fn without(columns: &[Covariate], left_out: &[usize]) -> Result<Vec<Covariate>, Error> {
    let mut columns = columns.to_vec();
    for &at in left_out {
        columns[at] = Covariate::numeric("blank", vec![0.0; columns[at].values().len()])?;
    }
    Ok(columns)
}

/// The chances of treatment in these rows, by a model of those rows.
fn chances(cohort: &Cohort, features: &Features, rows: &[usize], model: Ridge) -> Result<Vec<f64>, Error> {
    let treated = Vec::from_iter(cohort.decisions().iter().map(|&treated| f64::from(treated)));
    let task = Task::new(rows, &treated, cohort.sampling(), Seed::default()).as_probability();
    let (low, high) = overlap::limits(cohort);
    Ok(features.predict(&model.regress(features, &task)?.clamped(low, high), rows))
}

/// A share s is of what is left *without* the covariate. Its twin would explain as much of what is left *with* it,
/// which is the share s ÷ (1 − s) (Chernozhukov and others, arXiv:2112.13398).
fn strength_of_a_twin(outcome_share: f64, weights_share: f64) -> f64 {
    let [outcome, weights] = [outcome_share, weights_share].map(|share| (share / (1.0 - share)).min(LARGEST_SHARE));
    // The bias is proportional to √(outcome × weights ÷ (1 − weights)).
    let square = outcome * weights / (1.0 - weights);
    ((square * square + 4.0 * square).sqrt() - square) / 2.0
}

/// The suspect, then any columns that would take over its part if it alone were left out.
fn with_stand_ins(suspect: usize, (columns, sampling): &(Vec<Covariate>, Sampling)) -> Vec<usize> {
    let explains = |by: &Covariate, of: &Covariate| {
        let values = of.values();
        let mean = sampling.mean_among(|row| !values[row].is_nan(), |row| values[row]).unwrap_or(0.0);
        let value = |row: usize| if values[row].is_nan() { mean } else { values[row] };
        Levels::of(by).association(sampling, value).share > STANDS_IN
    };
    let own = &columns[suspect];
    let stands_in = |&at: &usize| at != suspect && (explains(&columns[at], own) || explains(own, &columns[at]));
    [suspect].into_iter().chain((0..columns.len()).filter(stands_in)).collect()
}

fn sample(cohort: &Cohort) -> Vec<usize> {
    let counted: Vec<usize> = (0..cohort.people().len()).filter(|&row| cohort.sampling().weight(row) > 0.0).collect();
    let chosen =
        index::sample(&mut Seed::default().stream("yardstick", 0), counted.len(), counted.len().min(MOST_ROWS));
    let mut rows: Vec<usize> = chosen.into_iter().map(|at| counted[at]).collect();
    rows.sort_unstable();
    rows
}

fn suspects(cohort: &Cohort, columns: &[Covariate], most: usize) -> Vec<usize> {
    let (sampling, outcomes) = (cohort.sampling().without_clusters(), outcomes_within_arms(cohort));
    let suspicion = |column: &Covariate| {
        let levels = Levels::of(column);
        let decision = levels.association(&sampling, |row| f64::from(cohort.decisions()[row])).share;
        // Other columns can mask a link with one of the two, so the other still counts.
        (decision + WEAKEST) * (levels.association(&sampling, |row| outcomes[row]).share + WEAKEST)
    };
    let suspicions: Vec<f64> = columns.par_iter().map(suspicion).collect();
    let mut suspects = Vec::from_iter(0..columns.len());
    suspects.sort_by(|&a, &b| suspicions[b].total_cmp(&suspicions[a]));
    suspects.truncate(most);
    suspects
}
