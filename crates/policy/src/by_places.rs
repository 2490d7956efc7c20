//! `bf`, `cf` and `ut` for options that each have their own places.

use crate::cap::{Cap, Standing};
use crate::cases::Cases;
use crate::prices::Prices;
use crate::rule::Test;
use crate::transport::Room;
use crate::{Menu, Ranking, Rule};

const ANY_NUMBER: Room = Room { least: 0.0, most: f64::INFINITY };
/// The search for a floor ends once no other could do this much more good, or after this many.
const CLOSE_ENOUGH: f64 = 1e-6;
const MOST_FLOORS: usize = 30;

/// People who share the places: everyone, or one fold.
pub(crate) struct Applicants<'a> {
    cases: Cases<'a>,
    people: Vec<usize>,
    places: Vec<f64>,
    benefit_fair: Prices,
}

/// The best policy that keeps every group's rate within the cap of one floor.
struct AboveFloor {
    floor: f64,
    prices: Prices,
    /// The good that it does, and how fast that changes with the floor.
    value: f64,
    slope: f64,
}

impl AboveFloor {
    /// A group cannot reach the floor if the options that help it have too few places.
    fn is_feasible(&self) -> bool {
        self.value.is_finite()
    }
}

impl<'a> Applicants<'a> {
    /// Each option's places are given as a share of the people.
    pub(crate) fn new(menu: &'a Menu<'a>, rows: Option<&[usize]>, shares: &[f64]) -> Applicants<'a> {
        let cases = Cases::factual(menu);
        let people = cases.of(rows);
        let weight: f64 = people.iter().map(|&person| cases.weight(person)).sum();
        let places = Vec::from_iter(shares.iter().map(|share| share * weight));
        let (benefit_fair, _) = Prices::solve(&cases, &people, &places, &[ANY_NUMBER]);
        Applicants { cases, people, places, benefit_fair }
    }

    pub(crate) fn is_scarce(&self) -> bool {
        self.benefit_fair.is_scarce()
    }

    pub(crate) fn bf(&self) -> Rule {
        Rule { ranks_by: Ranking::Benefit, test: Test::Prices(self.benefit_fair.clone()) }
    }

    pub(crate) fn cf(&self) -> Option<Rule> {
        let copies = Cases::counterfactual(self.cases.menu)?;
        if !self.is_scarce() {
            return Some(self.bf());
        }
        let (prices, _) = Prices::solve(&copies, &copies.of(Some(&self.people)), &self.places, &[ANY_NUMBER]);
        Some(Rule { ranks_by: Ranking::CounterfactualBenefit, test: Test::Prices(prices) })
    }

    /// The best policy in which every group's rate lies within the cap of one floor.
    ///
    /// The good done is concave in the floor, and the prices give its slope, so the best floor lies where the tangents
    /// on either side meet. Unless the cap is strict it is concave only in stretches, and the peak found may be local.
    pub(crate) fn ut(&self, cap: Cap) -> Rule {
        let groups = self.standings();
        if cap.is_met_by(groups.iter().copied()) {
            return self.bf();
        }
        let peopled = || groups.iter().filter(|group| group.size > 0.0);
        let mut highest = peopled().map(|group| group.treated / group.size).fold(0.0, f64::max);
        if cap.strict {
            highest = peopled().map(|group| group.eligible / group.size).fold(highest, f64::min);
        }
        let (mut low, mut high) = (self.above(0.0, &groups, cap), self.above(highest, &groups, cap));
        for _ in 0..MOST_FLOORS {
            if low.slope <= 0.0 || (high.is_feasible() && high.slope >= 0.0) {
                break;
            }
            let mut floor = low.floor.midpoint(high.floor);
            if high.is_feasible() {
                let rise = high.value - low.value - high.slope * (high.floor - low.floor);
                floor = (low.floor + rise / (low.slope - high.slope)).clamp(low.floor, high.floor);
                if low.value + low.slope * (floor - low.floor) <= low.value.max(high.value) * (1.0 + CLOSE_ENOUGH) {
                    break;
                }
            }
            let next = self.above(floor, &groups, cap);
            if next.is_feasible() && next.slope > 0.0 { low = next } else { high = next }
        }
        Rule { ranks_by: Ranking::Benefit, test: Test::Prices(if high.value > low.value { high } else { low }.prices) }
    }

    fn above(&self, floor: f64, groups: &[Standing], cap: Cap) -> AboveFloor {
        let without = |group: &Standing| Room {
            least: (group.size * (1.0 - floor - cap.gap)).max(0.0),
            most: group.size - group.eligible.min(floor * group.size),
        };
        let rooms = Vec::from_iter(groups.iter().map(without));
        let (prices, value) = Prices::solve(&self.cases, &self.people, &self.places, &rooms);
        // A higher floor lowers both bounds on those who go without. A price's sign says which bound holds.
        let slope = |((group, room), &price): ((&Standing, &Room), &f64)| {
            let moves = if price > 0.0 { cap.strict || floor * group.size < group.eligible } else { room.least > 0.0 };
            -price * group.size * f64::from(moves)
        };
        let slope = groups.iter().zip(&rooms).zip(&prices.without).map(slope).sum();
        AboveFloor { floor, value: value.unwrap_or(f64::NEG_INFINITY), slope, prices }
    }

    /// Each group under `bf`.
    fn standings(&self) -> Vec<Standing> {
        let menu = self.cases.menu;
        let mut groups = vec![Standing::default(); menu.groups.count()];
        for &person in &self.people {
            let (group, weight, mut chances) =
                (menu.groups.of(person), self.cases.weight(person), vec![0.0; menu.options()]);
            self.benefit_fair.decide(&self.cases, person, group, &mut chances);
            groups[group].size += weight;
            groups[group].treated += weight * chances.iter().sum::<f64>();
            groups[group].eligible +=
                weight * f64::from((0..menu.options()).any(|option| menu.would_benefit(option, person)));
        }
        groups
    }
}
