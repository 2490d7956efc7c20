//! How a budget is split among any number of groups: under a cap on their spread, or for the group that gains least.

use super::benefit_fair::{Treated, algorithm_1};
use super::boundary::Sorted;
use super::cap::Cap;
use super::distribution::Distribution;

/// Enough halvings, and enough golden sections, to reach the precision of a float.
const HALVINGS: usize = 56;
const SECTIONS: usize = 70;

/// The most good that each amount of spending can do in one group. It is concave.
pub(crate) struct Frontier {
    /// The weight of the group's people.
    size: f64,
    sorted: Sorted,
    /// The good done with nothing, and then down to each of the sorted entries.
    values: Vec<f64>,
}

impl Frontier {
    /// `free` is the good that costs nothing.
    pub(crate) fn new(size: f64, benefits: &Distribution, free: f64) -> Frontier {
        let (sorted, mut values, mut spent) = (Sorted::of(benefits), vec![free], 0.0);
        for (at, &(benefit, down_to_here)) in sorted.cumulative().iter().enumerate() {
            values.push(values[at] + benefit * (down_to_here - spent));
            spent = down_to_here;
        }
        Frontier { size, sorted, values }
    }

    /// What it costs to treat everyone who benefits.
    fn most(&self) -> f64 {
        self.spent_before(self.sorted.cumulative().len())
    }

    fn spent_before(&self, entry: usize) -> f64 {
        entry.checked_sub(1).map_or(0.0, |last| self.sorted.cumulative()[last].1)
    }

    fn value(&self, spending: f64) -> f64 {
        let whole = self.sorted.cumulative().partition_point(|&(_, total)| total <= spending);
        let next = self.sorted.cumulative().get(whole).map_or(0.0, |&(benefit, _)| benefit);
        self.values[whole] + next * (spending - self.spent_before(whole))
    }

    /// The least spending that does this much good, or all that can be spent.
    fn spending(&self, value: f64) -> f64 {
        let Some(whole) = self.values.partition_point(|&reached| reached <= value).checked_sub(1) else { return 0.0 };
        let next = self.sorted.cumulative().get(whole);
        self.spent_before(whole) + next.map_or(0.0, |(benefit, _)| (value - self.values[whole]) / benefit)
    }

    /// The group's part of what Algorithm 1 spends on everyone.
    fn share_of(&self, treated: &Treated) -> f64 {
        let Treated::DownTo { boundary, chance } = treated else { return self.most() };
        let (above, at) = self.sorted.above_and_at(boundary.benefit);
        above + chance * at
    }
}

/// Each group's budget when the money goes to whichever gains least per person, until it has no more to gain.
pub(crate) fn max_min(groups: &[Frontier], budget: f64) -> Vec<f64> {
    let at_level = |level: f64| groups.iter().map(move |group| group.spending(level * group.size));
    let highest = groups.iter().filter(|group| group.size > 0.0).map(|group| group.value(group.most()) / group.size);
    at_level(highest_that(highest.fold(0.0, f64::max), |level| at_level(level).sum::<f64>() <= budget)).collect()
}

/// Each group's budget when spending per person must lie within the cap of a floor r, at the best r.
///
/// Unless the cap is strict, a group in which everyone who benefits is treated may lie below the floor.
pub(crate) fn within_cap(groups: &[Frontier], everyone: &mut Sorted, budget: f64, cap: Cap) -> Vec<f64> {
    let mut budgets = |floor: f64| fill(groups, everyone, budget, floor, floor + cap.gap);
    let mut value = |floor: f64| groups.iter().zip(budgets(floor)).map(|(group, own)| group.value(own)).sum::<f64>();

    // The value is concave in the floor between the points at which a group runs out of people who benefit.
    let peopled = groups.iter().filter(|group| group.size > 0.0);
    let mut ends = Vec::from_iter(peopled.map(|group| group.most() / group.size));
    ends.sort_by(f64::total_cmp);
    ends.truncate(if cap.strict { 1 } else { ends.len() });
    let needs = |floor: f64| groups.iter().map(|group| group.most().min(floor * group.size)).sum::<f64>();
    let affordable = highest_that(ends.last().copied().unwrap_or(0.0), |floor| needs(floor) <= budget);

    let (mut best, mut start) = ((0.0, value(0.0)), 0.0);
    for end in ends.into_iter().map(|end| end.min(affordable)) {
        if end > start {
            let peak = peak(start, end, &mut value);
            best = if peak.1 > best.1 { peak } else { best };
        }
        start = end;
    }
    budgets(best.0)
}

/// Gives each group the floor, then spends the rest in order of benefit, with no group passing the ceiling.
fn fill(groups: &[Frontier], everyone: &mut Sorted, budget: f64, floor: f64, ceiling: f64) -> Vec<f64> {
    let most = groups.iter().map(Frontier::most).sum();
    // Each group gets what Algorithm 1 would give it on some other budget, held within its bounds.
    let mut as_on = |other: f64| {
        let treated = algorithm_1(everyone, other);
        let bounded = move |group: &Frontier| {
            group.share_of(&treated).max(floor * group.size).min(ceiling * group.size).min(group.most())
        };
        groups.iter().map(bounded)
    };
    let other = highest_that(most, |other| as_on(other).sum::<f64>() <= budget);
    as_on(other).collect()
}

/// The highest value from 0 to `most` that passes a test which only lower values pass.
fn highest_that(most: f64, mut passes: impl FnMut(f64) -> bool) -> f64 {
    if passes(most) {
        return most;
    }
    let (mut low, mut high) = (0.0_f64, most);
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        *(if passes(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}

/// Where a concave function is greatest, and its value there, by golden sections.
fn peak(mut low: f64, mut high: f64, value: &mut impl FnMut(f64) -> f64) -> (f64, f64) {
    const GOLDEN: f64 = 0.618_033_988_749_894_9;
    let mut at = |point: f64| (point, value(point));
    let (mut left, mut right) = (at(high - GOLDEN * (high - low)), at(low + GOLDEN * (high - low)));
    for _ in 0..SECTIONS {
        if left.1 < right.1 {
            (low, left) = (left.0, right);
            right = at(low + GOLDEN * (high - low));
        } else {
            (high, right) = (right.0, left);
            left = at(high - GOLDEN * (high - low));
        }
    }
    if left.1 < right.1 { right } else { left }
}
