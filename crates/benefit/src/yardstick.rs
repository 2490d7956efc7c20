//! How strong a hidden confounder each measured covariate would be, had it been left out.

use benefair_cohort::{Cohort, Covariate, Levels, Seed, WithinLevels};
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

/// The measured covariate that would bias an effect most if it were hidden.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StrongestCovariate {
    /// The column.
    pub column: String,
    /// The share that it explains of the outcome's variance, once the other columns have explained theirs.
    pub outcome_share: f64,
    /// The share that it explains of the variance of the inverse-propensity weights.
    pub weights_share: f64,
    /// The one share of both that allows the same bias, as a [`Sensitivity`](crate::Sensitivity) gives it.
    pub strength: f64,
}

impl Benefits {
    /// The strongest of the cohort's [features](benefair_cohort::People::features), by ridge models with and without it.
    /// None if none explains part of both the outcome and the weights.
    pub fn strongest_covariate(&self, cohort: &Cohort) -> Result<Option<StrongestCovariate>, Error> {
        self.predictions().check(cohort)?;
        let columns = cohort.people().features();
        let left_out: Vec<Option<usize>> =
            [None].into_iter().chain(suspects(cohort, &columns).into_iter().map(Some)).collect();
        let fit = |left_out: &Option<usize>| {
            // A blank in its place keeps a model possible when it is the only column.
            let mut columns = columns.clone();
            if let Some(at) = *left_out {
                columns[at] = Covariate::numeric("blank", vec![0.0; cohort.people().len()])?;
            }
            self.variances(cohort, &columns)
        };
        let variances: Vec<_> = left_out.par_iter().map(fit).collect();
        let variances = variances.into_iter().collect::<Result<Vec<_>, Error>>()?;

        let (noise, weights) = variances[0];
        let describe = |(at, &(noise_without, weights_without)): (&usize, &(f64, f64))| {
            let outcome_share = (1.0 - noise / noise_without).max(0.0);
            let weights_share = (1.0 - weights_without / weights).max(0.0);
            // The bias is proportional to √(outcome share × weights share ÷ (1 − weights share)).
            let square = outcome_share * weights_share / (1.0 - weights_share);
            let strength = ((square * square + 4.0 * square).sqrt() - square) / 2.0;
            StrongestCovariate { column: columns[*at].name().to_owned(), outcome_share, weights_share, strength }
        };
        let tried = left_out.iter().flatten().zip(&variances[1..]).map(describe);
        Ok(tried.filter(|covariate| covariate.strength >= WEAKEST).max_by(|a, b| a.strength.total_cmp(&b.strength)))
    }

    /// The variance of the outcome's residuals, and of the inverse-propensity weights, given these columns.
    fn variances(&self, cohort: &Cohort, columns: &[Covariate]) -> Result<(f64, f64), Error> {
        let (sampling, decisions) = (cohort.sampling(), cohort.decisions());
        let rows = sample(cohort);
        let within = WithinLevels::find(columns, decisions, sampling, self.folds());
        let mut seen = within.map_or_else(|| columns.to_vec(), |within| within.in_place_of(columns));
        seen.truncate(Features::MAX_COLUMNS);
        let features = Features::new(seen)?;

        let treated: Vec<f64> = decisions.iter().map(|&treated| f64::from(treated)).collect();
        let known = cohort.known_sampling();
        let task = |targets, sampling| Task::new(&rows, targets, sampling, Seed::default());
        let chances =
            features.predict(&Ridge::splines().regress(&features, &task(&treated, sampling).as_probability())?, &rows);
        let arms = Ridge::splines().regress_switched(&features, &task(cohort.outcomes(), &known), decisions)?;
        let means = arms.map(|arm| features.predict(&arm, &rows));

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
