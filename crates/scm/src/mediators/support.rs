use benefair_cohort::LARGEST;
use serde::{Deserialize, Serialize};

use super::tally::{Tally, rises};

/// A column with more distinct values is described by ranges.
const MOST_LISTED: usize = 256;
/// A hole in the support is at least this share of the range, with this many values on either side.
const HOLE: f64 = 0.05;
const BESIDE_HOLE: usize = 10;
const MOST_DECIMALS: u8 = 4;

/// The values that a measurement can take.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Support {
    Listed(Vec<f64>),
    /// Ranges as start, end, start, end and so on, and the decimals to which all values were recorded.
    Ranges {
        ends: Vec<f64>,
        decimals: Option<u8>,
    },
}

impl Support {
    /// The tally is not empty.
    pub(super) fn new(tally: &Tally) -> Support {
        let values = &tally.values;
        if values.len() <= MOST_LISTED.min(tally.rows / 4).max(1) {
            return Support::Listed(values.clone());
        }
        let (low, high) = (values[0], values[values.len() - 1]);
        let is_hole = |&next: &usize| values[next] - values[next - 1] > HOLE * (high - low);
        let holes = (BESIDE_HOLE..values.len().saturating_sub(BESIDE_HOLE)).filter(is_hole);
        let ends = [low].into_iter().chain(holes.flat_map(|next| [values[next - 1], values[next]])).chain([high]);
        let recorded_to = |&decimals: &u8| {
            let factor = 10_f64.powi(decimals.into());
            values.iter().all(|value| (value * factor).round() / factor == *value)
        };
        Support::Ranges { ends: ends.collect(), decimals: (0..=MOST_DECIMALS).find(recorded_to) }
    }

    /// The lowest and highest value.
    pub(super) fn range(&self) -> (f64, f64) {
        let (Support::Listed(points) | Support::Ranges { ends: points, .. }) = self;
        (points[0], points[points.len() - 1])
    }

    /// The nearest value within the range.
    pub(super) fn hold(&self, value: f64) -> f64 {
        let (low, high) = self.range();
        value.max(low).min(high)
    }

    /// A possible value next to `value`. Over a uniform `dither` its mean is `value`: rounding to the
    /// nearest would lose any shift of less than half a step.
    pub(super) fn snap(&self, value: f64, dither: f64) -> f64 {
        let value = self.hold(value);
        let (Support::Listed(points) | Support::Ranges { ends: points, .. }) = self;
        let next = points.partition_point(|&point| point < value);
        let either = |low: f64, high: f64, dither: f64| if value - low > dither * (high - low) { high } else { low };
        match *self {
            _ if points[next] == value => value,
            Support::Listed(_) => either(points[next - 1], points[next], dither),
            Support::Ranges { .. } if next % 2 == 0 => either(points[next - 1], points[next], 0.5),
            Support::Ranges { decimals: None, .. } => value,
            Support::Ranges { decimals: Some(decimals), .. } => {
                let factor = 10_f64.powi(decimals.into());
                self.hold((value * factor + dither).floor() / factor)
            }
        }
    }

    pub(super) fn is_valid(&self) -> bool {
        match self {
            Support::Listed(values) => rises(values),
            Support::Ranges { ends, decimals } => {
                let bounded = !ends.is_empty() && ends.iter().all(|end| end.abs() <= LARGEST);
                bounded && ends.len() % 2 == 0 && ends.is_sorted() && *decimals <= Some(MOST_DECIMALS)
            }
        }
    }
}
