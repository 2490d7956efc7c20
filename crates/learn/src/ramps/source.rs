//! What ramps are made of: each linear term of the basis, and each summary that the caller adds.

use crate::function::Node;
use crate::{Features, Function};

/// Ramps start and end at this many quantiles.
const KNOTS: usize = 256;
/// So many rows at each end lie outside the bulk.
const FARTHEST: usize = 8;
/// The search scores ramps on at most this many bins.
pub(super) const BINS: usize = 32;

/// A number for each person that a term may use as it would a column, such as their expected outcome.
#[derive(Debug, Clone)]
pub struct Summary {
    function: Function,
    values: Vec<f64>,
}

impl Summary {
    /// Terms are fitted on the `values`, one per row, and use the `function` to predict.
    pub fn new(function: &Function, values: &[f64]) -> Summary {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let variance = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64;
        let factor = if variance > 1e-12 { variance.sqrt().recip() } else { 0.0 };
        let values = values.iter().map(|value| (value - mean) * factor).collect();
        Summary { function: function.rescaled(factor, -mean * factor), values }
    }
}

/// One number for each person.
pub(super) struct Source {
    /// Distinct quantiles, rising from the least value to the greatest.
    pub(super) knots: Vec<f64>,
    /// For each eighth of the people, the knot at which it ends.
    pub(super) eighths: [usize; 7],
    /// The knots between which all but the farthest few lie. A product of two far values would rest on one person.
    pub(super) bulk: (usize, usize),
    /// The bin of each row that the search uses, and each bin's mean.
    pub(super) bins: Vec<u8>,
    pub(super) centres: Vec<f64>,
    pub(super) is_summary: bool,
}

impl Source {
    fn new(values: &[f64], is_summary: bool) -> Source {
        let mut sorted = values.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let quantile = |at: usize, of: usize| sorted[at * (sorted.len() - 1) / of];
        let mut knots: Vec<f64> = (0..=KNOTS).map(|at| quantile(at, KNOTS)).collect();
        knots.dedup_by(|next, kept| *next - *kept < 1e-6);
        let knot_of = |value: f64| knots.partition_point(|&knot| knot < value - 1e-6).min(knots.len() - 1);
        let eighths = std::array::from_fn(|at| knot_of(quantile(at + 1, 8)));
        let tail = FARTHEST.min(sorted.len() / 10);
        let bulk = (knot_of(sorted[tail]), knot_of(sorted[sorted.len() - 1 - tail]));
        let bulk = if bulk.0 < bulk.1 { bulk } else { (0, knots.len() - 1) };

        let stride = knots.len().div_ceil(BINS);
        let edges: Vec<f64> = knots.iter().step_by(stride).take(BINS - 1).map(|knot| knot + 1e-6).collect();
        let bins: Vec<u8> = values.iter().map(|&value| edges.partition_point(|&edge| edge < value) as u8).collect();
        let mut sums = vec![(0.0, 0.0_f64); edges.len() + 1];
        for (&bin, value) in bins.iter().zip(values) {
            let (sum, count) = &mut sums[usize::from(bin)];
            (*sum, *count) = (*sum + value, *count + 1.0);
        }
        let centres = sums.into_iter().map(|(sum, count)| sum / count.max(1.0)).collect();
        Source { knots, eighths, bulk, bins, centres, is_summary }
    }
}

/// All the sources. The summaries come first.
pub(super) struct Sources<'a> {
    features: &'a Features,
    summaries: &'a [Summary],
    pub(super) each: Vec<Source>,
}

impl<'a> Sources<'a> {
    pub(super) fn new(features: &'a Features, summaries: &'a [Summary], searched: &[usize]) -> Sources<'a> {
        let mut sources = Sources { features, summaries, each: Vec::new() };
        let mut values = vec![0.0; searched.len()];
        for at in 0..summaries.len() + features.encoder().width(false) {
            sources.fill(at, searched, &mut values);
            sources.each.push(Source::new(&values, at < summaries.len()));
        }
        sources
    }

    /// Writes one source's values at the rows.
    pub(super) fn fill(&self, source: usize, rows: &[usize], out: &mut [f64]) {
        match self.summaries.get(source) {
            Some(summary) => out.iter_mut().zip(rows).for_each(|(out, &row)| *out = summary.values[row]),
            None => self.features.fill_term(source - self.summaries.len(), rows, out),
        }
    }

    pub(super) fn function(&self, source: usize) -> Function {
        match self.summaries.get(source) {
            Some(summary) => summary.function.clone(),
            None => {
                let mut coefficients = vec![0.0; source - self.summaries.len()];
                coefficients.push(1.0);
                Function::new(Node::Linear(coefficients))
            }
        }
    }
}
