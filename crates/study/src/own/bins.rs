//! A column in a few bins with round ends, and the words for any set of them.

use std::collections::BTreeSet;

use benefair_cohort::{Covariate, Kind};
use benefair_table::spell_date;

use super::condition::{Condition, Passes};
use crate::results::wording::Wording;

const MOST_CUTS: usize = 24;
const MOST_LEVELS: usize = 12;

/// Bin 0 is for a missing value or a rare level. Then come the ranges between the cuts, or the commonest levels.
pub(super) struct Binned<'a> {
    column: &'a Covariate,
    wording: &'a Wording,
    is_date: bool,
    cuts: Vec<f64>,
    levels: Vec<usize>,
    /// Each person's bin, and the number of people in each.
    pub(super) bins: Vec<u8>,
    pub(super) sizes: Vec<usize>,
    /// The bin of the median or of the commonest level. A missing value goes with it if nobody in the study had one.
    pub(super) usual: usize,
    pub(super) can_be_missing: bool,
}

impl<'a> Binned<'a> {
    pub(super) fn new(column: &'a Covariate, wording: &'a Wording, is_date: bool) -> Binned<'a> {
        let (sorted, mut cuts, mut levels) = (sorted(column), Vec::new(), Vec::new());
        if *column.kind() == Kind::Numeric {
            cuts = round_cuts(&sorted, is_date);
        } else {
            let mut runs = Vec::from_iter(sorted.chunk_by(|a, b| a == b));
            runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
            levels.extend(runs.iter().take(MOST_LEVELS).map(|run| run[0] as usize));
        }
        let bin = |value: f64| match column.kind() {
            _ if value.is_nan() => 0,
            Kind::Numeric => 1 + cuts.partition_point(|&cut| cut < value),
            _ => levels.iter().position(|&level| level == value as usize).map_or(0, |at| at + 1),
        };
        let bins = Vec::from_iter(column.values().iter().map(|&value| bin(value) as u8));
        let mut sizes = vec![0; 1 + levels.len().max(cuts.len() + 1)];
        bins.iter().for_each(|&bin| sizes[usize::from(bin)] += 1);
        let usual = sorted.get(sorted.len() / 2).filter(|_| levels.is_empty()).map_or(1, |&median| bin(median));
        Binned { column, wording, is_date, cuts, levels, bins, sizes, usual, can_be_missing: true }
    }

    pub(super) fn has_levels(&self) -> bool {
        !self.levels.is_empty()
    }

    /// That a person is in one of the chosen bins. Chosen ranges must be neighbours.
    pub(super) fn condition(&self, is_chosen: impl Fn(usize) -> bool) -> Condition {
        let (name, if_missing) = (self.column.name(), is_chosen(0));
        let (chosen, others): (Vec<usize>, Vec<usize>) = (1..self.sizes.len()).partition(|&bin| is_chosen(bin));
        let levels = |bins: &[usize]| Vec::from_iter(BTreeSet::from_iter(bins.iter().map(|bin| self.levels[bin - 1])));
        let has_rare = matches!(self.column.kind(), Kind::Categorical(all) if all.len() > self.levels.len());
        let passes = match (chosen.first(), chosen.last()) {
            _ if has_rare && if_missing && self.has_levels() => Passes::AllBut(levels(&others)),
            (Some(first), Some(last)) if !self.has_levels() => Passes::Between {
                over: first.checked_sub(2).map(|at| self.cuts[at]),
                up_to: self.cuts.get(last - 1).copied(),
            },
            _ => Passes::AnyOf(levels(&chosen)),
        };
        let (mut plain, mut values) = (self.plain(&passes), self.values(&passes));
        if if_missing && self.can_be_missing && !matches!(&passes, Passes::AnyOf(levels) if levels.is_empty()) {
            values += " (or missing)";
            plain += if self.column.values().iter().any(|value| value.is_nan()) { " or missing" } else { "" };
        }
        Condition {
            column: name.to_owned(),
            label: self.wording.column(name).to_owned(),
            values,
            plain,
            passes,
            if_missing,
        }
    }

    fn level(&self, level: usize) -> &str {
        if let Kind::Categorical(names) = self.column.kind() { &names[level] } else { "" }
    }

    fn plain(&self, passes: &Passes) -> String {
        let (name, spell) =
            (self.column.name(), |cut: f64| if self.is_date { spell_date(cut) } else { cut.to_string() });
        let listed =
            |levels: &[usize], between| Vec::from_iter(levels.iter().map(|&level| self.level(level))).join(between);
        match passes {
            Passes::Between { over, up_to } => match (over.map(spell), up_to.map(spell)) {
                (Some(low), Some(high)) => format!("{low} < {name} ≤ {high}"),
                (Some(low), None) => format!("{name} > {low}"),
                (None, Some(high)) => format!("{name} ≤ {high}"),
                (None, None) => format!("{name} is not missing"),
            },
            Passes::AnyOf(levels) if levels.is_empty() => format!("{name} is missing"),
            Passes::AnyOf(levels) => format!("{name} is {}", listed(levels, " or ")),
            Passes::AllBut(levels) => format!("{name} is not {}", listed(levels, " and not ")),
        }
    }

    fn values(&self, passes: &Passes) -> String {
        let spell = |value: f64| self.wording.number(self.column, value, self.is_date);
        let listed = |levels: &[usize]| {
            let worded = |&level: &usize| self.wording.value(self.column.name(), self.level(level));
            Vec::from_iter(levels.iter().map(worded)).join(" or ")
        };
        match passes {
            Passes::Between { over, up_to } => {
                let mut few =
                    Wording::few_values(self.column).filter(|all| *all == [0.0, 1.0] || self.are_labelled(all));
                few.iter_mut()
                    .for_each(|all| all.retain(|&own| *over < Some(own) && up_to.is_none_or(|high| own <= high)));
                match (few, over.map(spell), up_to.map(spell)) {
                    (Some(few), ..) => Vec::from_iter(few.into_iter().map(spell)).join(" or "),
                    (_, Some(low), Some(high)) => format!("over {low}, up to {high}"),
                    (_, Some(low), None) => format!("over {low}"),
                    (_, None, Some(high)) => format!("up to {high}"),
                    (_, None, None) => "any value".to_owned(),
                }
            }
            Passes::AnyOf(levels) if levels.is_empty() => "missing".to_owned(),
            Passes::AnyOf(levels) => listed(levels),
            Passes::AllBut(levels) => format!("anything but {}", listed(levels)),
        }
    }

    fn are_labelled(&self, values: &[f64]) -> bool {
        values.iter().map(f64::to_string).all(|value| self.wording.value(self.column.name(), &value) != value)
    }

    /// The values that nearly all of the study's people had, in words. None for levels, which the conditions name.
    pub(super) fn usual_range(&self) -> Option<String> {
        let sorted = Some(sorted(self.column)).filter(|_| !self.has_levels() && self.cuts.len() > 1)?;
        let [low, high] = [sorted.len() / 200, sorted.len() - 1 - sorted.len() / 200].map(|at| sorted[at]);
        let (slack, spell) = ((high - low) / 50.0, |value| self.wording.number(self.column, value, self.is_date));
        let [low, high] = [(low - slack, low), (high, high + slack)]
            .map(|(from, to)| roundest(from.max(sorted[0]), to.min(sorted[sorted.len() - 1] + slack / 5.0).next_up()));
        Some(format!("{}: {} to {}", self.wording.column(self.column.name()), spell(low), spell(high)))
    }
}

fn sorted(column: &Covariate) -> Vec<f64> {
    super::column::sorted(column.values().iter().copied())
}

/// The roundest number between each two neighbouring values or, if there are many, quantiles.
fn round_cuts(sorted: &[f64], is_date: bool) -> Vec<f64> {
    let mut marks = sorted.to_vec();
    marks.dedup();
    if marks.len() > MOST_CUTS + 1 {
        marks = (0..=MOST_CUTS).map(|at| sorted[at * (sorted.len() - 1) / MOST_CUTS]).collect();
        marks.dedup();
    }
    // A date in a rule means the whole of that day.
    let cut = |&[low, high]: &[f64; 2]| if is_date { (low.floor() + 1.0).next_down() } else { roundest(low, high) };
    let mut cuts = Vec::from_iter(marks.array_windows().map(cut));
    cuts.dedup();
    cuts
}

/// The number with the fewest digits from `low` up to, but not, `high`. A last digit of 5 counts as half a digit.
fn roundest(low: f64, high: f64) -> f64 {
    let largest = low.abs().max(high.abs()).log10().ceil() as i32;
    let on_grid = |(exponent, step): (i32, f64)| {
        let steps = (low / (step * 10_f64.powi(exponent))).floor();
        // Going through text gives the number that prints shortest.
        let near = [0.0, 1.0]
            .into_iter()
            .filter_map(|more| format!("{}e{exponent}", (steps + more) * step + 0.0).parse().ok());
        near.into_iter().find(|cut| (low..high).contains(cut))
    };
    (0..16).flat_map(|digits| [(largest - digits, 5.0), (largest - digits, 1.0)]).find_map(on_grid).unwrap_or(low)
}

#[cfg(test)]
mod tests {
    use super::roundest;

    #[test]
    fn the_roundest_number_in_a_range_is_found() {
        let cases = [(-0.3, 0.2, 0.0), (58.0, 63.0, 60.0), (62.0, 67.0, 65.0), (62.0, 65.0, 62.0), (0.27, 0.34, 0.3)];
        for (low, high, wanted) in
            cases.into_iter().chain([(0.0, 1.0, 0.0), (-1.26, -1.22, -1.25), (950.0, 1200.0, 1e3)])
        {
            assert_eq!(roundest(low, high), wanted, "from {low} to {high}");
        }
    }
}
