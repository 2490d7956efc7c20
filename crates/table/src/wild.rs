//! Values that lie far outside the rest of their column, such as a code for "not recorded".

use serde::{Deserialize, Serialize};

use crate::Place;

/// A wild value is at least this many times as far from the median as any of the rest.
const FAR: f64 = 10.0;
/// A run of nines is a common code, so it need only be this many times as far.
const FAR_FOR_A_CODE: f64 = 2.0;
/// A tail like the rest's would leave so wide a gap with a chance of about e to the minus this.
const SURPRISE: f64 = 10.0;
/// The tail's heaviness is measured on a quarter of the rest, within these limits.
const TAIL_VALUES: (usize, usize) = (9, 50);
/// Wild values fill at most the first share of the rows, and the second if they are all different.
const FEW: (f64, f64) = (0.1, 0.02);
const FEWEST_FLAGS: usize = 20;
const MOST_FLAG_CODES: usize = 4;
const OPEN: f64 = benefair_cohort::LARGEST;

/// The wild values of one column.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct WildValues {
    /// The column.
    pub column: String,
    /// How many rows have one.
    pub rows: usize,
    /// The first of them.
    pub example: String,
    /// Where that is.
    pub place: Place,
    /// Whether they count as missing. Otherwise they were used as they are.
    pub are_missing: bool,
    /// Whether the column's role allows a missing value.
    #[doc(hidden)]
    pub may_be_missing: bool,
}

/// The limits of belief for one column.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Fences {
    /// Any value outside this range is wild.
    values: (f64, f64),
    /// So is a code outside this one.
    codes: (f64, f64),
}

/// No limit is NaN: none is worked out so, and JSON cannot hold one.
impl Eq for Fences {}

impl Fences {
    /// Nothing is wild.
    pub(crate) const NONE: Fences = Fences { values: (-OPEN, OPEN), codes: (-OPEN, OPEN) };

    /// The fences that the bulk of these values sets. NaN marks a missing one.
    pub(crate) fn around(values: impl Iterator<Item = f64>) -> Fences {
        let mut plain: Vec<f64> = values.filter(|&value| value.abs() <= OPEN && !is_code(value)).collect();
        if plain.len() <= TAIL_VALUES.0 {
            return Fences::NONE;
        }
        if let Some(fences) = Fences::around_a_flag(&plain) {
            return fences;
        }
        let (rows, middle) = (plain.len(), plain.len() / 2);
        let median = *plain.select_nth_unstable_by(middle, f64::total_cmp).1;
        let mut distances: Vec<f64> =
            plain.iter().map(|value| (value - median).abs()).filter(|&distance| distance > 0.0).collect();
        if distances.is_empty() {
            return Fences::NONE;
        }
        distances.sort_unstable_by(|a, b| b.total_cmp(a));

        let (wild, rest) = distances.split_at(count_wild(&distances, rows));
        let reach = rest[0];
        let far = reach * heaviness(rest).map_or(f64::INFINITY, |heaviness| (SURPRISE * heaviness).exp().max(FAR));
        let far = wild.last().map_or(far, |nearest| far.min(nearest / 2.0)).min(OPEN);
        let is_never_negative = plain.iter().all(|&value| value >= 0.0 || (value - median).abs() > far);
        let lowest_code = if is_never_negative { 0.0 } else { median - FAR_FOR_A_CODE * reach };
        Fences { values: (median - far, median + far), codes: (lowest_code, median + FAR_FOR_A_CODE * reach) }
    }

    /// The fences of a yes-or-no column: one of 0 and 1, or 1 and 2, whose only other values are codes such as 9 or −8.
    pub(crate) fn around_a_flag(values: &[f64]) -> Option<Fences> {
        let count = |wanted: f64| values.iter().filter(|&&value| value == wanted).count();
        let no = if values.contains(&0.0) { 0.0 } else { 1.0 };
        let mut codes = Vec::new();
        for &value in values.iter().filter(|&&value| value != no && value != no + 1.0) {
            codes.extend((!codes.contains(&value)).then_some(value));
            if codes.len() > MOST_FLAG_CODES || !is_flag_code(value) {
                return None;
            }
        }
        // A frequent −1 is more likely the low end of a scale.
        let is_flag =
            values.len() >= FEWEST_FLAGS && count(no).min(count(no + 1.0)) > 0 && 7 * count(-1.0) < values.len();
        is_flag.then_some(Fences { values: (-0.5, 6.5), codes: (-0.5, 6.5) })
    }

    /// The same for dates, in days, where people yet to come may have any date in the next century.
    pub(crate) fn around_dates(days: &[f64]) -> Fences {
        let Fences { values: (low, high), .. } = Fences::around(days.iter().copied());
        let high = high.max(low.midpoint(high) + 36_525.0);
        Fences { values: (low, high), ..Fences::NONE }
    }

    /// Whether the value is wild, for either reason.
    pub(crate) fn is_wild(&self, value: f64) -> bool {
        value < self.values.0 || value > self.values.1 || self.is_wild_code(value)
    }

    /// Whether the value is a run of nines that lies well outside the rest.
    pub(crate) fn is_wild_code(&self, value: f64) -> bool {
        (value < self.codes.0 || value > self.codes.1) && is_code(value)
    }
}

/// Whether the number is like 99, −999, 999.9 or 9998.
fn is_code(value: f64) -> bool {
    let size = value.abs();
    let is_just_below_a_power_of_ten = size >= 98.0 && size.log10().fract() > 0.995;
    if !is_just_below_a_power_of_ten {
        return false;
    }
    let digits = size.to_string().replace('.', "");
    let last = digits.trim_start_matches('9');
    last.is_empty() || (digits.len() >= 3 && ["7", "8"].contains(&last))
}

/// Whether surveys use the number for an answer that was not given.
pub(crate) fn is_flag_code(value: f64) -> bool {
    is_code(value)
        || [-1.0, -2.0, -3.0, 97.0].contains(&value)
        || [7.0, 8.0, 9.0, 66.0, 77.0, 88.0, 666.0, 777.0, 888.0].contains(&value.abs())
}

/// How many of the distances, which fall, lie beyond the innermost gap that the rest cannot explain.
fn count_wild(distances: &[f64], rows: usize) -> usize {
    let most = ((FEW.0 * rows as f64) as usize).min(distances.len() / 4);
    let is_cut = |&wild: &usize| {
        let gap = distances[wild - 1] / distances[wild];
        let distinct = || distances[..wild].chunk_by(|a, b| a == b).count() as f64;
        // In a tail of heaviness h, the log of the gap below the k-th value averages h/k.
        gap >= FAR
            && distinct() <= (FEW.1 * rows as f64).max(5.0)
            && heaviness(&distances[wild..]).is_some_and(|heaviness| wild as f64 * gap.ln() >= SURPRISE * heaviness)
    };
    (1..=most).rev().find(is_cut).unwrap_or(0)
}

/// Hill's estimate, from falling distances: about 0.1 for a normal tail, and 1/α for Pareto's. None from too few.
fn heaviness(distances: &[f64]) -> Option<f64> {
    let count = (distances.len() / 4).clamp(TAIL_VALUES.0, TAIL_VALUES.1);
    let base = distances.get(count)?;
    Some(distances[..count].iter().map(|distance| (distance / base).ln()).sum::<f64>() / count as f64)
}

/// Makes the wild values missing. Returns how many there were, and the position and value of the first.
pub(crate) fn remove(values: &mut [f64], fences: &Fences) -> Option<(usize, usize, f64)> {
    let wild: Vec<usize> = (0..values.len()).filter(|&at| fences.is_wild(values[at])).collect();
    let first = (wild.len(), *wild.first()?, values[*wild.first()?]);
    wild.into_iter().for_each(|at| values[at] = f64::NAN);
    Some(first)
}

#[cfg(test)]
mod tests {
    use benefair_cohort::Seed;
    use rand::RngExt;

    use super::*;

    fn sample(rows: usize, seed: u64, from_uniforms: fn(f64, f64) -> f64) -> Vec<f64> {
        let mut rng = Seed::new(seed).stream("values", 0);
        (0..rows).map(|_| from_uniforms(1.0 - rng.random::<f64>(), rng.random())).collect()
    }

    fn normal(u: f64, v: f64) -> f64 {
        (-2.0 * u.ln()).sqrt() * (std::f64::consts::TAU * v).cos()
    }

    fn wild(values: &[f64]) -> usize {
        let fences = Fences::around(values.iter().copied());
        values.iter().filter(|&&value| fences.is_wild(value)).count()
    }

    #[test]
    fn skewed_and_mostly_zero_columns_are_not_wild() {
        let kinds: [fn(f64, f64) -> f64; 6] = [
            |u, v| (10.0 + normal(u, v)).exp().round(),
            |u, v| (2.5 * normal(u, v)).exp(),
            |u, _| 20_000.0 / u,
            |u, v| if v < 0.97 { 0.0 } else { 100.0 / u.sqrt() },
            |u, _| (-3.0 * u.ln()).floor(),
            |u, _| f64::from(u < 0.01),
        ];
        for (kind, from_uniforms) in kinds.into_iter().enumerate() {
            let alarms =
                (0..100).filter(|&seed| wild(&sample([100, 3_000][seed as usize % 2], seed, from_uniforms)) > 0);
            assert!(alarms.count() <= 1, "kind {kind}");
        }
    }

    #[test]
    fn codes_and_slips_are_wild_however_often_a_code_is_used() {
        let heart_rate: fn(f64, f64) -> f64 = |u, v| (90.0 + 15.0 * normal(u, v)).round();
        let income: fn(f64, f64) -> f64 = |u, v| (10.0 + normal(u, v)).exp();
        let rating: fn(f64, f64) -> f64 = |u, _| (5.0 * u).ceil();
        let cases = [
            (heart_rate, 999_999.0, 1),
            (heart_rate, -9_999.0, 45),
            (heart_rate, 999.0, 1_800),
            (heart_rate, 7_200.0, 3),
            (heart_rate, 1e30, 150),
            (income, -9_999.0, 10),
            (income, 99_999_999.0, 1),
            (rating, 99.0, 300),
        ];
        for (from_uniforms, value, rows) in cases {
            let mut values = sample(3_000, 0, from_uniforms);
            values[..rows].fill(value);
            assert_eq!(wild(&values), rows, "{value}");
        }
    }

    #[test]
    fn a_run_of_nines_inside_the_range_is_a_value() {
        assert_eq!(wild(&Vec::from_iter((0..2_000).map(f64::from))), 0);
        assert_eq!(wild(&Vec::from_iter((0..2_000).map(|row| f64::from(88 + row % 12)))), 0);
    }
}
