//! How strong a hidden confounder each measured covariate would be, had it been left out.

use benefair_cohort::{Cohort, Covariate, Levels, Sampling, Seed, WithinLevels};
use benefair_learn::{Features, Regressor, Ridge, Task};
use rand::seq::index;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::balance::outcomes_within_arms;
use crate::{Benefits, Error, overlap};

/// This many covariates are left out in turn: those that go most with both the decision and the outcome.
const MOST_TRIED: usize = 5;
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
        left_out.par_extend(suspects(cohort, &columns).into_par_iter().map(|at| with_stand_ins(at, &sampled)));
        let fit = |left_out: &Vec<usize>| {
            // A blank in its place keeps a model possible when it is the only column.
            let mut columns = columns.clone();
            for &at in left_out {
                columns[at] = Covariate::numeric("blank", vec![0.0; cohort.people().len()])?;
            }
            self.variances(cohort, &columns, &rows)
        };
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

    /// The variance of the outcome's residuals, and of the inverse-propensity weights, given these columns.
    fn variances(&self, cohort: &Cohort, columns: &[Covariate], rows: &[usize]) -> Result<(f64, f64), Error> {
        let (sampling, decisions) = (cohort.sampling(), cohort.decisions());
        let within = WithinLevels::find(columns, decisions, sampling, self.folds());
        let mut seen = within.map_or_else(|| columns.to_vec(), |within| within.in_place_of(columns));
        seen.truncate(Features::MAX_COLUMNS);
        let features = Features::new(seen)?;

        let treated: Vec<f64> = decisions.iter().map(|&treated| f64::from(treated)).collect();
        let known = cohort.known_sampling();
        let task = |targets, sampling| Task::new(rows, targets, sampling, Seed::default());
        let chances =
            features.predict(&Ridge::splines().regress(&features, &task(&treated, sampling).as_probability())?, rows);
        let arms = Ridge::splines().regress_switched(&features, &task(cohort.outcomes(), &known), decisions)?;
        let means = arms.map(|arm| features.predict(&arm, rows));

        let (low, high) = overlap::limits(cohort);
        let (mut noise, mut weights) = (0.0, 0.0);
        for (at, &row) in rows.iter().enumerate() {
            let chance = chances[at].clamp(low, high);
            noise += known.weight(row) * (cohort.outcomes()[row] - means[usize::from(decisions[row])][at]).powi(2);
            weights += sampling.weight(row) / (chance * (1.0 - chance));
        }
        Ok((noise, weights))
    }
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

fn suspects(cohort: &Cohort, columns: &[Covariate]) -> Vec<usize> {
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
    suspects.truncate(MOST_TRIED);
    suspects
}
