//! The paper's two theorems, on random small pools with many ties.

use benefair_cohort::{Group, Sampling};
use benefair_policy::{Allocation, Allocator, Counterfactual, Pool};
use minilp::{ComparisonOp, OptimizationDirection, Problem};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{allocator, assert_near};

#[derive(Debug, Clone)]
struct Case {
    groups: Vec<Group>,
    benefits: Vec<f64>,
    counterfactual: Vec<f64>,
    weights: Vec<f64>,
    budget: f64,
    cap: f64,
}

fn cases() -> impl Strategy<Value = Case> {
    let benefit = || prop_oneof![(-2..6).prop_map(f64::from), -2.0..6.0];
    let people = prop::collection::vec((any::<bool>(), benefit(), benefit(), 1..4), 2..30);
    (people, any::<bool>(), 1..=20, 0..8).prop_map(|(people, weighted, budget, cap)| Case {
        groups: people
            .iter()
            .enumerate()
            .map(|(row, person)| Group::from(if row < 2 { row == 1 } else { person.0 }))
            .collect(),
        benefits: people.iter().map(|person| person.1).collect(),
        counterfactual: people.iter().map(|person| person.2).collect(),
        weights: people.iter().map(|person| if weighted { f64::from(person.3) } else { 1.0 }).collect(),
        budget: f64::from(budget) / 20.0,
        cap: f64::from(cap) / 20.0,
    })
}

impl Case {
    fn allocate(&self, allocator: Allocator) -> Allocation {
        let mut sampling = Sampling::uniform(self.groups.len());
        if self.weights.iter().any(|&weight| weight != 1.0) {
            sampling = sampling.with_weights(&self.weights).unwrap();
        }
        let counterfactual = Counterfactual::new(self.counterfactual.clone()).unwrap();
        let pool = Pool::new(&self.groups, &self.benefits, &sampling).unwrap();
        allocator.allocate(&pool.with_counterfactual(&counterfactual).unwrap()).unwrap()
    }

    fn shares(&self) -> Vec<f64> {
        self.weights.iter().map(|weight| weight / self.weights.iter().sum::<f64>()).collect()
    }

    /// Each person's part in the gap, if treated.
    fn gap_terms(&self) -> Vec<f64> {
        let size = |group| {
            self.groups.iter().zip(&self.weights).filter(|(own, _)| **own == group).map(|(_, w)| w).sum::<f64>()
        };
        self.groups
            .iter()
            .zip(&self.weights)
            .map(|(&group, w)| (2.0 * group.indicator() - 1.0) * w / size(group))
            .collect()
    }

    fn value(&self, chances: &[f64], benefits: &[f64]) -> f64 {
        (0..chances.len()).map(|row| self.shares()[row] * chances[row] * benefits[row]).sum()
    }

    /// The best value of any policy that treats only people who benefit and keeps the gap within `gap`.
    fn optimum(&self, benefits: &[f64], gap: (f64, f64)) -> f64 {
        let mut problem = Problem::new(OptimizationDirection::Maximize);
        let chance = |(&benefit, share): (&f64, f64)| problem.add_var(share * benefit, (0.0, f64::from(benefit > 0.0)));
        let chances: Vec<_> = benefits.iter().zip(self.shares()).map(chance).collect();
        problem.add_constraint(chances.iter().copied().zip(self.shares()), ComparisonOp::Le, self.budget);
        problem.add_constraint(chances.iter().copied().zip(self.gap_terms()), ComparisonOp::Ge, gap.0);
        problem.add_constraint(chances.iter().copied().zip(self.gap_terms()), ComparisonOp::Le, gap.1);
        problem.solve().unwrap().objective()
    }

    fn reordered(&self, order: &[usize]) -> Case {
        let pick = |values: &[f64]| order.iter().map(|&row| values[row]).collect();
        let groups = order.iter().map(|&row| self.groups[row]).collect();
        Case {
            groups,
            benefits: pick(&self.benefits),
            counterfactual: pick(&self.counterfactual),
            weights: pick(&self.weights),
            ..*self
        }
    }
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

fn chances(allocation: Allocation) -> [Vec<f64>; 3] {
    [allocation.bf.probabilities, allocation.cf.unwrap().probabilities, allocation.ut.unwrap().probabilities]
}

const ANY_GAP: (f64, f64) = (-2.0, 2.0);

proptest! {
    #![proptest_config(ProptestConfig { cases: 1_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn bf_is_optimal(case in cases()) {
        let bf = case.allocate(allocator(case.budget)).bf.probabilities;
        assert_near(case.value(&bf, &case.benefits), case.optimum(&case.benefits, ANY_GAP), 1e-7);
    }

    #[test]
    fn cf_is_optimal_on_the_counterfactual_benefit_under_scarcity_and_is_bf_without(case in cases()) {
        let who_benefit: Vec<f64> = case.benefits.iter().map(|&benefit| f64::from(benefit > 0.0)).collect();
        let [_, cf, _] = chances(case.allocate(allocator(case.budget)));
        if dot(&who_benefit, &case.shares()) > case.budget + 1e-9 {
            assert_near(case.value(&cf, &case.counterfactual), case.optimum(&case.counterfactual, ANY_GAP), 1e-7);
        } else {
            prop_assert_eq!(cf, who_benefit);
        }
    }

    #[test]
    fn strict_ut_meets_its_cap_and_is_optimal(case in cases()) {
        let allocation = case.allocate(allocator(case.budget).max_gap(case.cap).strict_gap(true));
        prop_assert!(!allocation.gap_above_cap);
        let [_, _, ut] = chances(allocation);
        prop_assert!(dot(&ut, &case.gap_terms()).abs() <= case.cap + 1e-8);
        assert_near(case.value(&ut, &case.benefits), case.optimum(&case.benefits, (-case.cap, case.cap)), 1e-7);
    }

    #[test]
    fn ut_is_optimal_and_misses_its_cap_only_when_the_lagging_group_is_exhausted(case in cases(), derived in any::<bool>()) {
        let allocation = case.allocate(if derived { allocator(case.budget) } else { allocator(case.budget).max_gap(case.cap) });
        let (missed, [_, cf, ut]) = (allocation.gap_above_cap, chances(allocation));
        let cap = if derived { dot(&cf, &case.gap_terms()).abs() } else { case.cap };
        let gap = dot(&ut, &case.gap_terms());
        prop_assert_eq!(missed, gap.abs() > cap + 1e-8);
        if missed {
            let behind = Group::from(gap < 0.0);
            prop_assert!((0..ut.len()).all(|row| case.groups[row] != behind || case.benefits[row] <= 0.0 || ut[row] == 1.0));
        }
        let allowed = cap.max(gap.abs()) + 1e-12;
        let value = case.value(&ut, &case.benefits);
        assert_near(value, case.optimum(&case.benefits, (-allowed, allowed)), 1e-7);
    }

    #[test]
    fn no_policy_exceeds_the_budget(case in cases(), strict in any::<bool>(), percentiles in any::<bool>()) {
        for policy in chances(case.allocate(allocator(case.budget).max_gap(case.cap).strict_gap(strict).percentiles(percentiles))) {
            prop_assert!(policy.iter().all(|chance| (0.0..=1.0).contains(chance)));
            prop_assert!(dot(&policy, &case.shares()) <= case.budget + 1e-9);
        }
    }

    #[test]
    fn equal_benefits_get_equal_chances_under_bf(case in cases(), percentiles in any::<bool>()) {
        let bf = case.allocate(allocator(case.budget).percentiles(percentiles)).bf.probabilities;
        for (a, b) in (0..bf.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            prop_assert!(case.benefits[a] != case.benefits[b] || bf[a] == bf[b]);
        }
    }

    #[test]
    fn row_order_changes_no_probability(
        (case, order) in cases().prop_flat_map(|case| (Just(Vec::from_iter(0..case.groups.len())).prop_shuffle(), Just(case))).prop_map(|(order, case)| (case, order)),
        percentiles in any::<bool>(),
    ) {
        let allocator = allocator(case.budget).percentiles(percentiles);
        for (before, after) in chances(case.allocate(allocator)).iter().zip(chances(case.reordered(&order).allocate(allocator))) {
            order.iter().zip(after).for_each(|(&row, chance)| assert_near(chance, before[row], 1e-9));
        }
    }

    #[test]
    fn a_weight_acts_as_repeated_rows(case in cases()) {
        let rows: Vec<usize> = (0..case.groups.len()).flat_map(|row| std::iter::repeat_n(row, case.weights[row] as usize)).collect();
        let repeated = Case { weights: vec![1.0; rows.len()], ..case.reordered(&rows) };
        let allocator = allocator(case.budget).max_gap(case.cap);
        for (weighted, repeated) in chances(case.allocate(allocator)).iter().zip(chances(repeated.allocate(allocator))) {
            rows.iter().zip(repeated).for_each(|(&row, chance)| assert_near(chance, weighted[row], 1e-9));
        }
    }
}
