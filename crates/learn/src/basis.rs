//! A column as the ridge sees it: centred linear terms, indicators and a natural cubic spline.

use benefair_cohort::vectorised;
use serde::{Deserialize, Serialize};

/// Terms that are read from one column and share one penalty.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Terms {
    Linear(Scale),
    /// Whether the value is missing, less the share that is.
    Missing(f64),
    /// For each level, whether the value is that level, less its share.
    Indicators(Vec<(usize, f64)>),
    Spline(Spline),
}

/// Standardises a value after holding it within `low` and `high`. A missing value gives 0.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Scale {
    low: f64,
    high: f64,
    mean: f64,
    deviation: f64,
}

/// The curved part of a natural cubic spline, orthogonal to the constant and the linear term.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Spline {
    scale: Scale,
    knots: Vec<f64>,
    /// Per inner knot: the intercept and slope to subtract, and a factor.
    adjustments: Vec<[f64; 3]>,
}

fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted[((sorted.len() - 1) as f64 * share).round() as usize]
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

impl Scale {
    /// None for a constant column.
    pub(crate) fn fit(sorted: &[f64]) -> Option<Scale> {
        let (mut low, mut high) = (*sorted.first()?, *sorted.last()?);
        // Fences keep one wild value from setting the scale or the slope.
        let tail = (1.0 / sorted.len() as f64).max(0.01);
        let (first, last) = (quantile(sorted, tail), quantile(sorted, 1.0 - tail));
        if first < last {
            low = low.max(first - 1.5 * (last - first));
            high = high.min(last + 1.5 * (last - first));
        }
        let held = || sorted.iter().map(|value| value.clamp(low, high));
        let centre = mean(held());
        let deviation = match held().all(|value| value == low || value == high) {
            // A rare flag would otherwise take huge values and escape its penalty.
            true => (high - low) / 2.0,
            false => mean(held().map(|value| (value - centre).powi(2))).sqrt(),
        };
        (deviation > 0.0).then_some(Scale { low, high, mean: centre, deviation })
    }

    #[inline(always)]
    fn apply(&self, value: f64) -> f64 {
        let standard = (value.max(self.low).min(self.high) - self.mean) / self.deviation;
        if value.is_nan() { 0.0 } else { standard }
    }
}

impl Spline {
    /// A fine spline has more knots, some far in the tails. None for a column with at most 10 values.
    pub(crate) fn fit(sorted: &[f64], scale: Scale, fine: bool) -> Option<Spline> {
        if sorted.chunk_by(|a, b| a == b).count() <= 10 {
            return None;
        }
        let shares: &[f64] = match fine {
            false => &[0.02, 0.15, 0.38, 0.62, 0.85, 0.98],
            true => &[0.002, 0.02, 0.1, 0.28, 0.5, 0.72, 0.9, 0.98, 0.998],
        };
        let mut knots: Vec<f64> = shares.iter().map(|&share| scale.apply(quantile(sorted, share))).collect();
        knots.dedup_by(|next, kept| *next - *kept < 1e-3);
        let inner = knots.len().checked_sub(2).filter(|&inner| inner > 0)?;
        let mut spline = Spline { scale, knots, adjustments: vec![[0.0, 0.0, 1.0]; inner] };

        let sample: Vec<f64> = sorted.iter().copied().step_by(sorted.len().div_ceil(10_000)).collect();
        let linear: Vec<f64> = sample.iter().map(|&value| scale.apply(value)).collect();
        let centre = mean(linear.iter().copied());
        let variance = mean(linear.iter().map(|z| (z - centre).powi(2)));
        let mut terms = vec![0.0; inner * sample.len()];
        spline.fill(&sample, &mut terms);
        let mut total_variance = 0.0;
        for (index, term) in terms.chunks(sample.len()).enumerate() {
            let pairs = || term.iter().zip(&linear);
            let slope = mean(pairs().map(|(term, z)| term * (z - centre))) / variance;
            let intercept = mean(pairs().map(|(term, z)| term - slope * z));
            // With this factor, one penalty on the coefficients approximates the integral of f''².
            let factor = (spline.knots[index + 2] - spline.knots[index]).sqrt().recip();
            total_variance += mean(pairs().map(|(term, z)| (factor * (term - intercept - slope * z)).powi(2)));
            spline.adjustments[index] = [intercept, slope, factor];
        }
        spline.adjustments.iter_mut().for_each(|[_, _, factor]| *factor /= total_variance.sqrt());
        (total_variance > 1e-12).then_some(spline)
    }

    /// Each term's second derivative is a hat over three neighbouring knots.
    #[inline(always)]
    fn fill(&self, values: &[f64], out: &mut [f64]) {
        let mut linear = values.to_vec();
        linear.iter_mut().for_each(|value| *value = self.scale.apply(*value));
        let terms = out.chunks_mut(values.len()).zip(self.knots.windows(3)).zip(&self.adjustments);
        for ((term, knots), &[intercept, slope, factor]) in terms {
            let knots = [knots[0], knots[1], knots[2]];
            let per_width = [(knots[1] - knots[0]).recip(), (knots[2] - knots[1]).recip()];
            for ((out, z), value) in term.iter_mut().zip(&linear).zip(values) {
                let cube = |at: usize| (z - knots[at]).max(0.0).powi(3);
                let bend = (cube(0) - cube(1)) * per_width[0] - (cube(1) - cube(2)) * per_width[1];
                let adjusted = (bend - intercept - slope * z) * factor;
                *out = if value.is_nan() { 0.0 } else { adjusted };
            }
        }
    }
}

impl Terms {
    pub(crate) fn indicators(levels: &[usize], counts: &[usize]) -> Terms {
        let total = counts.iter().sum::<usize>() as f64;
        Terms::Indicators(levels.iter().map(|&level| (level, counts[level] as f64 / total)).collect())
    }

    pub(crate) fn len(&self) -> usize {
        match self {
            Terms::Linear(_) | Terms::Missing(_) => 1,
            Terms::Indicators(levels) => levels.len(),
            Terms::Spline(spline) => spline.adjustments.len(),
        }
    }

    /// Of indicators, the one at this place.
    pub(crate) fn only(&self, at: usize) -> Terms {
        if let Terms::Indicators(levels) = self { Terms::Indicators(vec![levels[at]]) } else { self.clone() }
    }

    pub(crate) fn is_spline(&self) -> bool {
        matches!(self, Terms::Spline(_))
    }

    pub(crate) fn is_valid(&self) -> bool {
        match self {
            Terms::Linear(scale) => scale.deviation > 0.0,
            Terms::Missing(_) | Terms::Indicators(_) => true,
            Terms::Spline(Spline { scale, knots, adjustments }) => {
                scale.deviation > 0.0 && knots.len() == adjustments.len() + 2 && knots.is_sorted_by(|a, b| a < b)
            }
        }
    }

    /// Writes the terms of `values`, which are not empty, one whole term after another.
    pub(crate) fn fill(&self, values: &[f64], out: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || self.write(values, out),
        );
    }

    #[inline(always)]
    fn write(&self, values: &[f64], out: &mut [f64]) {
        #[inline(always)]
        fn write(out: &mut [f64], values: &[f64], term: impl Fn(f64) -> f64) {
            out.iter_mut().zip(values).for_each(|(out, &value)| *out = term(value));
        }
        match self {
            &Terms::Linear(scale) => write(out, values, |value| scale.apply(value)),
            Terms::Missing(share) => write(out, values, |value| f64::from(value.is_nan()) - share),
            Terms::Indicators(levels) => {
                for (out, &(level, share)) in out.chunks_mut(values.len()).zip(levels) {
                    let level = level as f64;
                    write(out, values, |value| if value.is_nan() { 0.0 } else { f64::from(value == level) - share });
                }
            }
            Terms::Spline(spline) => spline.fill(values, out),
        }
    }
}
