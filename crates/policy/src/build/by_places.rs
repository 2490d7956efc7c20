//! Shares out options that each have their own places, by prices.

use super::blur::Blur;
use super::cap::{Cap, Standing};
use super::causally_fair::Solver;
use super::prices::Prices;
use super::rule::Test;
use super::scores::Scores;
use super::transport::Room;

const ANY_NUMBER: Room = Room { least: 0.0, most: f64::INFINITY };
/// The search for a floor ends once no other could do this much more good, or after this many.
const CLOSE_ENOUGH: f64 = 1e-6;
const MOST_FLOORS: usize = 30;
/// Prices need every copy of a blurred score to be listed, so a large cohort gets fewer copies of each person.
const MOST_COPIES: usize = 200_000;
const FEWEST_EACH: usize = 4;

pub(super) struct ByPlaces<'a> {
    scores: Scores<'a>,
    cases: Vec<usize>,
    places: Vec<f64>,
    /// The prices that are the same for every group.
    common: Prices,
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

impl Solver for ByPlaces<'_> {
    fn is_scarce(&self) -> bool {
        self.common.is_scarce()
    }

    fn one_threshold(&self) -> Test {
        Test::Prices(self.common.clone())
    }

    fn max_min(&self) -> Option<Test> {
        None
    }

    /// The boundary is the mean price of a place.
    fn graded(&self, error: f64) -> (Test, Blur) {
        let worth: f64 = self.common.options.iter().zip(&self.places).map(|(price, places)| price * places).sum();
        let copies = (MOST_COPIES / self.cases.len().max(1)).clamp(FEWEST_EACH, Blur::COPIES);
        let blur = Blur::new(error, worth / self.places.iter().sum::<f64>(), copies);
        let (prices, _) = Prices::solve(&self.scores, (&self.cases, blur.factors()), &self.places, &[ANY_NUMBER]);
        (Test::Prices(prices), blur)
    }

    /// The best policy in which every group's rate lies within the cap of one floor.
    ///
    /// The good done is concave in the floor, and the prices give its slope, so the best floor lies where the tangents
    /// on either side meet. Unless the cap is strict it is concave only in stretches, and the peak found may be local.
    fn capped(&self, cap: Cap) -> Test {
        let groups = self.standings();
        if cap.is_met_by(groups.iter().copied()) {
            return self.one_threshold();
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
        Test::Prices(if high.value > low.value { high } else { low }.prices)
    }
}

impl<'a> ByPlaces<'a> {
    /// Each option's places are given as a share of the people.
    pub(super) fn new(scores: Scores<'a>, shares: &[f64]) -> ByPlaces<'a> {
        let weight = scores.weight_of(&Scores::factual(scores.menu).of(scores.rows));
        let (cases, places) = (scores.of(scores.rows), Vec::from_iter(shares.iter().map(|share| share * weight)));
        let (common, _) = Prices::solve(&scores, (&cases, &[1.0]), &places, &[ANY_NUMBER]);
        ByPlaces { scores, cases, places, common }
    }

    fn above(&self, floor: f64, groups: &[Standing], cap: Cap) -> AboveFloor {
        let without = |group: &Standing| Room {
            least: (group.size * (1.0 - floor - cap.gap)).max(0.0),
            most: group.size - group.eligible.min(floor * group.size),
        };
        let rooms = Vec::from_iter(groups.iter().map(without));
        let (prices, value) = Prices::solve(&self.scores, (&self.cases, &[1.0]), &self.places, &rooms);
        // A higher floor lowers both bounds on those who go without. A price's sign says which bound holds.
        let slope = |((group, room), &price): ((&Standing, &Room), &f64)| {
            let moves = if price > 0.0 { cap.strict || floor * group.size < group.eligible } else { room.least > 0.0 };
            -price * group.size * f64::from(moves)
        };
        let slope = groups.iter().zip(&rooms).zip(&prices.without).map(slope).sum();
        AboveFloor { floor, value: value.unwrap_or(f64::NEG_INFINITY), slope, prices }
    }

    /// Each group under the common prices.
    fn standings(&self) -> Vec<Standing> {
        let (scores, menu) = (&self.scores, self.scores.menu);
        let mut groups = vec![Standing::default(); menu.groups.count()];
        for &case in &self.cases {
            let (group, weight, mut chances) =
                (menu.groups.of(scores.person(case)), scores.weight(case), vec![0.0; menu.options()]);
            self.common.decide(scores, (case, &[1.0]), group, &mut chances);
            groups[group].size += weight;
            groups[group].treated += weight * chances.iter().sum::<f64>();
            groups[group].eligible +=
                weight * f64::from((0..menu.options()).any(|option| scores.benefit(option, case).is_some()));
        }
        groups
    }
}
