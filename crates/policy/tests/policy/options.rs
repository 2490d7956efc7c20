//! Any groups, options and costs, against a linear-programming solver, on random small menus with many ties.

use benefair_cohort::{Cost, Costs, Membership, Sampling, Seed};
use benefair_policy::{
    Allotment, Allotments, Counterfactual, Menu, Recipe, Rule, Score, Sharing, Supply, Terms, any_option,
};
use minilp::ComparisonOp::{Eq, Ge, Le};
use minilp::{OptimizationDirection, Problem, Variable};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::assert_near;

const CLOSE: f64 = 1e-6;

#[derive(Debug, Clone)]
struct Case {
    groups: Vec<u8>,
    group_count: usize,
    /// By option, then by person.
    benefits: Vec<Vec<f64>>,
    costs: Option<Vec<Vec<f64>>>,
    weights: Option<Vec<f64>>,
    /// A share of the greatest useful budget, and of the greatest cost.
    budget: f64,
    cap: f64,
    places: Vec<usize>,
}

fn cases(
    groups: std::ops::RangeInclusive<usize>,
    options: std::ops::RangeInclusive<usize>,
) -> impl Strategy<Value = Case> {
    use prop::collection::vec;
    (groups, options, 6..28_usize).prop_flat_map(|(group_count, options, people)| {
        let benefit = prop_oneof![3 => (-1..6).prop_map(f64::from), 1 => -1.0..6.0];
        let cost = prop_oneof![3 => (0..4).prop_map(f64::from), 1 => 0.1..3.0];
        let lists = (vec(vec(benefit, people), options), prop::option::of(vec(vec(cost, people), options)));
        let weights = prop::option::of(vec((1..4).prop_map(f64::from), people));
        let limits = (1..=20, 0..8, vec(0..8_usize, options));
        (vec(0..group_count as u8, people), lists, weights, limits).prop_map(
            move |(mut groups, lists, weights, limits)| {
                (0..group_count).for_each(|group| groups[group] = group as u8);
                let (budget, cap) = (f64::from(limits.0) / 25.0, f64::from(limits.1) / 20.0);
                Case { groups, group_count, benefits: lists.0, costs: lists.1, weights, budget, cap, places: limits.2 }
            },
        )
    })
}

/// A programme with one variable for each person and option.
struct Programme<'a> {
    case: &'a Case,
    problem: Problem,
    chances: Vec<(usize, usize, Variable)>,
}

impl Case {
    fn people(&self) -> usize {
        self.groups.len()
    }

    fn cost(&self, option: usize, person: usize) -> f64 {
        self.costs.as_ref().map_or(1.0, |costs| costs[option][person])
    }

    /// A person's part of their group or, given none, of everyone. It is 0 if they are not in it.
    fn part(&self, person: usize, group: Option<usize>) -> f64 {
        let weight = |row: usize| {
            let is_in = group.is_none_or(|group| usize::from(self.groups[row]) == group);
            f64::from(is_in) * self.weights.as_ref().map_or(1.0, |weights| weights[row])
        };
        weight(person) / (0..self.people()).map(weight).sum::<f64>()
    }

    fn mean(&self, chances: &[Vec<f64>], group: Option<usize>, of: impl Fn(usize, usize) -> f64) -> f64 {
        let pairs = (0..chances.len()).flat_map(|option| (0..self.people()).map(move |person| (option, person)));
        pairs.map(|(option, person)| self.part(person, group) * chances[option][person] * of(option, person)).sum()
    }

    fn gain(&self, chances: &[Vec<f64>], group: Option<usize>) -> f64 {
        self.mean(chances, group, |option, person| self.benefits[option][person])
    }

    fn spending(&self, chances: &[Vec<f64>], group: Option<usize>) -> f64 {
        self.mean(chances, group, |option, person| self.cost(option, person))
    }

    fn spread(&self, chances: &[Vec<f64>]) -> f64 {
        let all = || (0..self.group_count).map(|group| self.spending(chances, Some(group)));
        all().fold(0.0, f64::max) - all().fold(f64::MAX, f64::min)
    }

    /// What it costs per person of a group to give each their best option, and of equals the cheapest.
    fn saturation(&self, group: usize) -> f64 {
        let best = |person: usize| {
            let points =
                (0..self.benefits.len()).map(|option| (self.benefits[option][person], -self.cost(option, person)));
            -points.fold((0.0, 0.0), |best, point| if point > best { point } else { best }).1
        };
        (0..self.people()).map(|person| self.part(person, Some(group)) * best(person)).sum()
    }

    fn with_menu<T>(&self, job: impl FnOnce(&Menu) -> T) -> T {
        let uniform = Sampling::uniform(self.people());
        let sampling = self.weights.as_ref().map_or(uniform.clone(), |weights| uniform.with_weights(weights).unwrap());
        let costs = self
            .costs
            .clone()
            .map(|costs| Costs::new(costs.into_iter().map(Cost::Each).collect(), self.people()).unwrap());
        let groups = Membership::Many { indices: &self.groups, count: self.group_count };
        let menu = Menu::new(groups, self.benefits.iter().map(Vec::as_slice).collect(), &sampling).unwrap();
        job(&menu.with_costs(costs.as_ref()).unwrap())
    }

    fn terms(&self, strict: bool) -> Terms {
        Terms { supply: Supply::per_person(self.budget), max_gap: Some(self.cap), strict, percentiles: false }
    }

    fn with_places(self) -> (Case, Terms) {
        let shares = self.places.iter().map(|&places| places as f64 / self.people() as f64).collect();
        let terms = Terms { supply: Supply::by_option(shares), ..self.terms(true) };
        (Case { costs: None, weights: None, ..self }, terms)
    }

    fn allot(&self, terms: &Terms) -> Allotments {
        let mut recipes = Recipe::PAPER.to_vec();
        recipes.push(Recipe::new("mm", Score::Benefit, Sharing::MaxMin));
        let built = self.with_menu(|menu| terms.allot(&recipes, menu).unwrap());
        for policy in &built.policies {
            for person in 0..self.people() {
                let own = || policy.chances.iter().map(|chances| chances[person]);
                assert!(own().all(|chance| chance >= 0.0) && own().sum::<f64>() < 1.0 + 1e-9);
                assert!(own().zip(&self.benefits).all(|(chance, benefits)| chance == 0.0 || benefits[person] > 0.0));
            }
        }
        built
    }

    fn policy(&self, name: &str, terms: &Terms) -> Allotment {
        self.allot(terms).get(name).unwrap().clone()
    }

    /// With `objective` false, the caller adds its own.
    fn programme(&self, supply: &Supply, objective: bool) -> Programme<'_> {
        let (mut problem, mut chances) = (Problem::new(OptimizationDirection::Maximize), Vec::new());
        for person in 0..self.people() {
            let first = chances.len();
            for (option, benefits) in self.benefits.iter().enumerate() {
                let value = f64::from(objective) * self.part(person, None) * benefits[person];
                chances.push((option, person, problem.add_var(value, (0.0, f64::from(benefits[person] > 0.0)))));
            }
            problem.add_constraint(chances[first..].iter().map(|chance| (chance.2, 1.0)), Le, 1.0);
        }
        let mut programme = Programme { case: self, problem, chances };
        if let Some(budget) = supply.per_person {
            programme.problem.add_constraint(programme.spending(None), Le, budget);
        }
        for (own, &share) in supply.by_option.iter().enumerate() {
            programme.problem.add_constraint(programme.sum(None, |option, _| f64::from(option == own)), Le, share);
        }
        programme
    }
}

impl Programme<'_> {
    fn sum(&self, group: Option<usize>, of: impl Fn(usize, usize) -> f64) -> Vec<(Variable, f64)> {
        self.chances
            .iter()
            .map(|&(option, person, chance)| (chance, self.case.part(person, group) * of(option, person)))
            .collect()
    }

    fn spending(&self, group: Option<usize>) -> Vec<(Variable, f64)> {
        self.sum(group, |option, person| self.case.cost(option, person))
    }

    /// Keeps every group within the cap of a floor, but for the `saturated` ones, which lie below it.
    /// No group is brought up to the floor by spending more than does it good.
    fn capped(mut self, saturated: impl Fn(usize) -> bool) -> Self {
        let floor = self.problem.add_var(0.0, (0.0, 10.0));
        for group in 0..self.case.group_count {
            let (spending, saturation) = (self.spending(Some(group)), self.case.saturation(group));
            let above_floor = [&spending[..], &[(floor, -1.0)]].concat();
            self.problem.add_constraint(above_floor.clone(), Le, self.case.cap);
            self.problem.add_constraint(spending, if saturated(group) { Eq } else { Le }, saturation);
            self.problem.add_constraint(above_floor, if saturated(group) { Le } else { Ge }, 0.0);
        }
        self
    }

    fn optimum(self) -> Option<f64> {
        self.problem.solve().ok().map(|solution| solution.objective())
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn bf_does_the_most_good_that_the_money_can(case in cases(2..=3, 1..=5)) {
        let terms = case.terms(false);
        let bf = case.policy("bf", &terms).chances;
        prop_assert!(case.spending(&bf, None) <= case.budget + 1e-9);
        assert_near(case.gain(&bf, None), case.programme(&terms.supply, true).optimum().unwrap(), CLOSE);
    }

    #[test]
    fn bf_does_the_most_good_that_each_options_places_can(case in cases(2..=3, 1..=5)) {
        let (case, terms) = case.with_places();
        let bf = case.policy("bf", &terms);
        for (chances, &places) in bf.chances.iter().zip(&case.places) {
            prop_assert!(chances.iter().sum::<f64>() <= places as f64 + 1e-9);
        }
        assert_near(case.gain(&bf.chances, None), case.programme(&terms.supply, true).optimum().unwrap(), CLOSE);
        let saved: Rule = serde_json::from_str(&serde_json::to_string(&bf.rule).unwrap()).unwrap();
        prop_assert_eq!(case.with_menu(|menu| saved.chances(menu).unwrap()), bf.chances);
    }

    #[test]
    fn people_with_the_same_benefits_and_costs_get_the_same_chances(mut case in cases(2..=3, 1..=4)) {
        case.benefits.iter_mut().chain(case.costs.iter_mut().flatten()).for_each(|list| list[1] = list[0]);
        for (case, terms) in [(case.clone(), case.terms(false)), case.with_places()] {
            prop_assert!(case.policy("bf", &terms).chances.iter().all(|chances| chances[0] == chances[1]));
        }
    }

    #[test]
    fn strict_ut_does_the_most_good_within_the_cap(case in cases(2..=6, 1..=3)) {
        let terms = case.terms(true);
        let ut = case.policy("ut", &terms).chances;
        prop_assert!(case.spending(&ut, None) <= case.budget + 1e-9 && case.spread(&ut) <= case.cap + 1e-8);
        assert_near(case.gain(&ut, None), case.programme(&terms.supply, true).capped(|_| false).optimum().unwrap(), CLOSE);
    }

    #[test]
    fn lenient_ut_lets_only_saturated_groups_lag(case in cases(2..=5, 1..=2)) {
        let terms = case.terms(false);
        let Allotment { chances: ut, misses_cap, .. } = case.policy("ut", &terms);
        let with_saturated = |set: usize| case.programme(&terms.supply, true).capped(|group| set >> group & 1 == 1).optimum();
        let best = (0..1 << case.group_count).filter_map(with_saturated).fold(0.0, f64::max);
        prop_assert!(case.spending(&ut, None) <= case.budget + 1e-9);
        assert_near(case.gain(&ut, None), best, CLOSE);
        prop_assert_eq!(misses_cap, case.spread(&ut) > case.cap + 1e-7);
    }

    #[test]
    fn strict_ut_keeps_to_each_options_places_and_to_the_cap(case in cases(2..=4, 2..=4)) {
        let (case, terms) = case.with_places();
        let ut = case.policy("ut", &terms).chances;
        prop_assert!(ut.iter().zip(&case.places).all(|(chances, &places)| chances.iter().sum::<f64>() <= places as f64 + 1e-8));
        prop_assert!(case.spread(&ut) <= case.cap + 1e-8);
        assert_near(case.gain(&ut, None), case.programme(&terms.supply, true).capped(|_| false).optimum().unwrap(), 1e-5);
    }

    /// Each group, from the worst off up, gains all that it can while those below it keep their gains.
    #[test]
    fn mm_raises_the_least_gain_and_then_the_next(case in cases(2..=5, 1..=3)) {
        let terms = case.terms(false);
        let mm = case.policy("mm", &terms).chances;
        prop_assert!(case.spending(&mm, None) <= case.budget + 1e-9);
        let mut gains = Vec::from_iter((0..case.group_count).map(|group| (case.gain(&mm, Some(group)), group)));
        gains.sort_by(|a, b| a.0.total_cmp(&b.0));
        for settled in 0..gains.len() {
            let mut programme = case.programme(&terms.supply, false);
            let least = programme.problem.add_var(1.0, (0.0, 10.0));
            for (rank, &(gain, group)) in gains.iter().enumerate() {
                let own = programme.sum(Some(group), |option, person| case.benefits[option][person]);
                match rank < settled {
                    true => programme.problem.add_constraint(own, Ge, gain - 1e-10),
                    false => programme.problem.add_constraint([own, vec![(least, -1.0)]].concat(), Ge, 0.0),
                }
            }
            assert_near(gains[settled].0, programme.optimum().unwrap(), 1e-5);
        }
    }

    #[test]
    fn the_draw_never_passes_the_money_or_any_options_places(case in cases(2..=4, 1..=5), seed in 0..1_000_u64) {
        let case = Case { weights: None, ..case };
        for (case, terms) in [(case.clone(), case.terms(false)), case.with_places()] {
            for policy in case.allot(&terms).policies {
                let drawn = case.with_menu(|menu| terms.draw(menu, &policy.chances, Seed::new(seed))).unwrap().as_chances();
                match terms.supply.per_person {
                    Some(budget) => prop_assert!(case.spending(&drawn, None) <= budget + 1e-9),
                    None => prop_assert!(drawn.iter().zip(&case.places).all(|(got, &most)| got.iter().sum::<f64>() <= most as f64)),
                }
                let mut pairs = drawn.iter().flatten().zip(policy.chances.iter().flatten());
                prop_assert!(pairs.all(|(&got, &chance)| got == chance || (0.0 < chance && chance < 1.0)));
            }
        }
    }
}

#[test]
fn the_draw_keeps_each_persons_chance_of_each_option() {
    let chances = vec![vec![0.5, 0.2, 0.3, 0.0, 0.6, 0.4], vec![0.25, 0.2, 0.7, 0.5, 0.1, 0.25]];
    let case = Case {
        groups: vec![0, 1, 0, 1, 0, 1],
        group_count: 2,
        benefits: vec![vec![1.0; 6]; 2],
        costs: Some(vec![vec![1.0, 2.0, 1.0, 5.0, 3.0, 0.0], vec![4.0; 6]]),
        weights: None,
        budget: 10.0,
        cap: 1.0,
        places: vec![2, 2],
    };
    const DRAWS: u64 = 4_000;
    for (case, terms) in [(case.clone(), case.terms(false)), case.with_places()] {
        let draw =
            |seed| case.with_menu(|menu| terms.draw(menu, &chances, Seed::new(seed))).unwrap().as_chances().concat();
        let draws = Vec::from_iter((0..DRAWS).map(draw));
        for (at, chance) in chances.concat().into_iter().enumerate() {
            assert_near(draws.iter().map(|drawn| drawn[at]).sum::<f64>() / DRAWS as f64, chance, 0.03);
        }
    }
}

#[test]
fn cf_ranks_by_the_counterfactual_benefits_and_the_factual_costs_and_skips_closed_options() {
    let (groups, sampling) = (Membership::Many { indices: &[0, 1, 2], count: 3 }, Sampling::uniform(3));
    let counterfactual =
        [[1.0, 4.0, 9.0], [1.0, 6.0, 1.0]].map(|benefits| Counterfactual::new(benefits.to_vec()).unwrap());
    let costs = Costs::new(vec![Cost::Same(1.0), Cost::Each(vec![2.0, 2.0, 9.0])], 3).unwrap();
    let closed = [vec![false, false, true], vec![false; 3]];
    let menu = Menu::new(groups, vec![&[5.0, 1.0, 9.0], &[8.0, 1.0, 1.0]], &sampling).unwrap();
    let menu = menu
        .with_costs(Some(&costs))
        .unwrap()
        .with_closed(&closed)
        .unwrap()
        .with_counterfactual(&counterfactual)
        .unwrap();
    let terms = Terms { supply: Supply::per_person(0.5), max_gap: None, strict: false, percentiles: false };
    let built = terms.allot(&Recipe::PAPER, &menu).unwrap().policies;
    assert_eq!(built[0].chances, [[0.5, 0.0, 0.0], [0.5, 0.0, 0.0]]);
    assert_eq!(any_option(&built[1].chances), [0.0, 1.0, 0.0]);
}
