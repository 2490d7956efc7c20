//! Means of scores, and what can be made of them: a mean that is moved to a bound, and a ratio.

use benefair_cohort::{Estimate, Sampling};

/// A mean, with each row's influence on it.
pub(super) struct Mean {
    estimate: f64,
    influence: Vec<f64>,
}

impl Mean {
    pub(super) fn among(sampling: &Sampling, is_member: impl Fn(usize) -> bool, score: impl Fn(usize) -> f64) -> Mean {
        let (estimate, share) =
            (sampling.mean_among(&is_member, &score).unwrap_or(0.0), sampling.mean(|row| f64::from(is_member(row))));
        let influence = |row: usize| if is_member(row) && share > 0.0 { (score(row) - estimate) / share } else { 0.0 };
        Mean { estimate, influence: (0..sampling.rows()).map(influence).collect() }
    }

    /// This mean, plus so many times another.
    pub(super) fn plus(&self, times: f64, other: &Mean) -> Mean {
        let influence = self.influence.iter().zip(&other.influence).map(|(own, other)| own + times * other);
        Mean { estimate: self.estimate + times * other.estimate, influence: influence.collect() }
    }

    fn variance(&self, sampling: &Sampling) -> f64 {
        sampling.std_error(|row| self.influence[row]).powi(2)
    }

    pub(super) fn interval(&self, sampling: &Sampling) -> Estimate {
        sampling.interval(self.estimate, self.variance(sampling).sqrt())
    }

    /// The `reported` estimate of this mean, moved by another. It keeps whatever else its interval allows for.
    pub(super) fn moved(&self, reported: Estimate, by: &Mean, sampling: &Sampling) -> Estimate {
        let more = self.plus(1.0, by).variance(sampling) - self.variance(sampling);
        let mut own = reported;
        (own.estimate, own.std_error) = (own.estimate + by.estimate, (own.std_error.powi(2) + more).max(0.0).sqrt());
        let margin = quantile(reported) * own.std_error;
        (own.low, own.high) = (own.estimate - margin, own.estimate + margin);
        own
    }
}

/// The standard errors from an estimate to the end of its interval.
fn quantile(own: Estimate) -> f64 {
    if own.std_error > 0.0 { (own.high - own.estimate) / own.std_error } else { 1.96 }
}

/// One mean over another, each with its reported estimate. The interval is Fieller's: every ratio r for which the first
/// less r times the second cannot be told from zero. None if that has no ends.
pub(super) fn ratio(
    (top, above): (&Mean, Estimate),
    (bottom, below): (&Mean, Estimate),
    sampling: &Sampling,
) -> Option<Estimate> {
    let covariance = (top.plus(1.0, bottom).variance(sampling) - top.plus(-1.0, bottom).variance(sampling)) / 4.0;
    let (square, [of_top, of_bottom]) = (quantile(above).powi(2), [above, below].map(|own| own.std_error.powi(2)));
    let a = Some(below.estimate.powi(2) - square * of_bottom).filter(|&a| a > 0.0)?;
    let (b, c) = (above.estimate * below.estimate - square * covariance, above.estimate.powi(2) - square * of_top);
    let (root, mut own) = ((b * b - a * c).max(0.0).sqrt(), Estimate::exact(above.estimate / below.estimate));
    let variance = of_top - 2.0 * own.estimate * covariance + own.estimate.powi(2) * of_bottom;
    (own.std_error, own.low, own.high) =
        (variance.max(0.0).sqrt() / below.estimate.abs(), (b - root) / a, (b + root) / a);
    Some(own)
}
