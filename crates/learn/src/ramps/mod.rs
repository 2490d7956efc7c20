//! A Bayesian sum of ramps.
//!
//! The function is a sum of a few terms, each a line, a step, a bend or a product of those. The prior favours
//! few terms and plain ones. A dictionary of the terms that could matter is grown in rounds, a sampler visits
//! its subsets, and the fit is the mean over them all. Averaging in place of choosing keeps the fit steady.

mod chain;
mod design;
mod growth;
mod search;
mod source;
mod subset;
mod term;

use rayon::prelude::*;

use self::growth::{Effort, Growth, Run};
use self::source::Sources;
pub use self::source::Summary;
use crate::{Error, Features, Function, Task};

/// The dictionary is grown on at most this many rows. The last round uses them all.
const SEARCHED_ROWS: usize = 20_000;
/// In the prior, all the columns together count as much as this many summaries.
const COLUMNS_AS_SUMMARIES: f64 = 5.0;
/// The columns' part is split: a share to each that a related fit used, and this many shares to all alike.
const EVEN_SHARES: f64 = 3.0;

/// The settings of a Bayesian sum of ramps.
#[derive(Debug, Clone, Copy, Default)]
pub struct Ramps<'a> {
    /// Further sources of terms.
    pub summaries: &'a [Summary],
    /// A related fit's [`Posterior::relevance`], which the prior then leans toward.
    pub related: Option<&'a [f64]>,
    /// Whether to sample for long enough that the seed hardly matters.
    pub thorough: bool,
    /// Rows at which to find the posterior's spread.
    pub probes: &'a [usize],
}

/// A fitted sum of ramps.
#[derive(Debug, Clone)]
pub struct Posterior {
    /// The posterior mean.
    pub mean: Function,
    /// For each linear term of the basis, the chance that it has a part in the sum.
    pub relevance: Vec<f64>,
    /// The posterior variance at each of the probes.
    pub variances: Vec<f64>,
}

impl Ramps<'_> {
    /// Fits the task by weighted least squares.
    pub fn fit(&self, features: &Features, task: &Task) -> Result<Posterior, Error> {
        let mut examples = task.examples(features, None)?;
        let (mean, deviation) = examples.standardise();
        let sample =
            (examples.rows.len() > SEARCHED_ROWS).then(|| task.shuffled(&examples, SEARCHED_ROWS, 0).in_order());
        let searched = sample.as_ref().unwrap_or(&examples);
        let sources = Sources::new(features, self.summaries, &searched.rows);
        let (chances, effort) = (self.chances(&sources), self.effort(searched.rows.len()));
        let growth = Growth { task, examples: &examples, searched, sources: &sources, chances: &chances, effort };
        let runs: Vec<Run> = (0..effort.runs).into_par_iter().map(|run| growth.run(run, self.probes)).collect();

        let share = 1.0 / runs.len() as f64;
        let parts = runs.iter().flat_map(|run| run.mean.iter().map(|(term, slope)| (&term[..], share * slope)));
        let relevance = |source: usize| runs.iter().map(|run| share * run.relevance[source]).sum();
        let draws = Vec::from_iter(runs.iter().flat_map(|run| &run.draws));
        let of_the_mean = runs.iter().map(|run| share * run.noise).sum::<f64>() / examples.total_weight();
        let variance = |at: usize| {
            let mean = |power: i32| draws.iter().map(|draw| draw[at].powi(power)).sum::<f64>() / draws.len() as f64;
            ((mean(2) - mean(1).powi(2)).max(0.0) + of_the_mean) * deviation * deviation
        };
        Ok(Posterior {
            mean: term::function(&sources, &Vec::from_iter(parts)).rescaled(deviation, mean),
            relevance: (self.summaries.len()..chances.len()).map(relevance).collect(),
            variances: (0..self.probes.len()).map(variance).collect(),
        })
    }

    /// Each source's prior chance.
    fn chances(&self, sources: &Sources) -> Vec<f64> {
        let (summaries, columns) = (self.summaries.len(), sources.each.len() - self.summaries.len());
        let related = |at: usize| self.related.map_or(0.0, |related| related[at]);
        let total: f64 = (0..columns).map(related).sum();
        let for_summaries = summaries as f64 / (summaries as f64 + COLUMNS_AS_SUMMARIES);
        let of_column =
            |at: usize| (1.0 - for_summaries) * (EVEN_SHARES / columns as f64 + related(at)) / (EVEN_SHARES + total);
        std::iter::repeat_n(for_summaries / summaries as f64, summaries).chain((0..columns).map(of_column)).collect()
    }

    /// With many rows each term costs more, and fewer of them stay in doubt.
    fn effort(&self, rows: usize) -> Effort {
        let terms = |work: f64, most: usize| ((work / rows as f64).sqrt() as usize).min(most);
        let runs = if rows > SEARCHED_ROWS / 2 { 2 } else { 4 };
        match self.thorough {
            true => Effort { runs, terms: terms(6e8, 300), steps: 600, last_steps: 3_000 },
            false => Effort { runs: 1, terms: terms(3e8, 200), steps: 300, last_steps: 800 },
        }
    }
}
