//! The search for a tree against brute force, and the table of points against a sum that is known.

use benefair_cohort::{Cost, Costs, Membership, Sampling, Seed};
use benefair_policy::{Leaf, Menu, Problem, Scale, Side, Supply, Terms};
use rand::RngExt;

use super::{alternating, assert_near};

fn terms(budget: f64) -> Terms {
    Terms { supply: Supply::per_person(budget), max_gap: None, strict: false, percentiles: false }
}

fn scales(count: usize, ranks: u8, people: usize, rng: &mut impl RngExt) -> Vec<Scale> {
    let scale = |_| Scale { ranks: (0..people).map(|_| rng.random_range(0..ranks)).collect(), count: ranks.into() };
    (0..count).map(scale).collect()
}

fn is_in(leaf: &Leaf, scales: &[Scale], row: usize) -> bool {
    leaf.iter().all(|side| (usize::from(scales[side.scale].ranks[row]) > side.cut) == side.is_above)
}

/// By duality, the most that some leaves can gain is the least of the budget's price plus their surpluses at it.
fn gain(leaves: &[Leaf], scales: &[Scale], menu: &Menu, budget: f64) -> f64 {
    let totals = |leaf: &Leaf| {
        let sum =
            |value: &dyn Fn(usize) -> f64| menu.sampling().mean(|row| value(row) * f64::from(is_in(leaf, scales, row)));
        let of_option = |option: usize| (sum(&|row| menu.benefits()[option][row]), sum(&|row| menu.cost(option, row)));
        Vec::from_iter((0..menu.options()).map(of_option).chain([(0.0, 0.0)]))
    };
    let totals = Vec::from_iter(leaves.iter().map(totals));
    let kinks =
        totals.iter().flat_map(|own| own.iter().flat_map(move |a| own.iter().map(move |b| (a.0 - b.0) / (a.1 - b.1))));
    let bound = |price: f64| {
        let surplus =
            |own: &Vec<(f64, f64)>| own.iter().map(|(benefit, cost)| benefit - price * cost).fold(0.0, f64::max);
        price * budget + totals.iter().map(surplus).sum::<f64>()
    };
    kinks.filter(|price| price.is_finite() && *price > 0.0).map(bound).fold(bound(0.0), f64::min)
}

#[test]
fn a_tree_of_two_levels_equals_brute_force() {
    for seed in 0..40 {
        let (mut rng, people, options) = (Seed::new(seed).stream("table", 0), 40, 1 + seed as usize % 2);
        let scales = scales(3, 4, people, &mut rng);
        let mut list = |low: f64| Vec::from_iter((0..people).map(|_| rng.random_range(low..2.0)));
        let benefits = Vec::from_iter((0..options).map(|_| list(-1.0)));
        let costs = Costs::new((0..options).map(|_| Cost::Each(list(0.2))).collect(), people).unwrap();
        let (groups, sampling) = (alternating(people).0, Sampling::uniform(people).with_weights(&list(0.5)).unwrap());
        let menu =
            Menu::new(Membership::Two(&groups), benefits.iter().map(Vec::as_slice).collect(), &sampling).unwrap();
        let (menu, budget) =
            (menu.with_costs((seed % 4 > 1).then_some(&costs)).unwrap(), 0.1 + 0.1 * (seed % 7) as f64);

        let questions = || (0..3).flat_map(|scale| (0..3).map(move |cut| (scale, cut)));
        let side = |(scale, cut), is_above| Side { scale, cut, is_above };
        let mut best = 0.0_f64;
        for (first, low, high) in
            questions().flat_map(|a| questions().flat_map(move |b| questions().map(move |c| (a, b, c))))
        {
            let leaves = [(false, low), (true, high)]
                .map(|(is_above, next)| [false, true].map(|then| vec![side(first, is_above), side(next, then)]));
            best = best.max(gain(leaves.as_flattened(), &scales, &menu, budget));
        }
        let found = Problem::new(&menu, &Vec::from_iter(0..people), &terms(budget)).unwrap().tree(&scales, 2);
        assert!(found.iter().all(|leaf| leaf.len() <= 2));
        // A question that earns under a thousandth of the gain over a lottery is not asked.
        assert_near(
            gain(&found, &scales, &menu, budget),
            best,
            1e-3 * (best - gain(&[vec![]], &scales, &menu, budget)) + 1e-9,
        );
    }
}

#[test]
fn a_benefit_that_needs_two_questions_at_once_is_found_at_any_depth_and_nothing_else_is_asked() {
    let (people, mut rng) = (3_000, Seed::new(1).stream("table", 0));
    let (scales, (groups, sampling)) = (scales(30, 8, people, &mut rng), alternating(people));
    let benefits =
        Vec::from_iter((0..people).map(|row| f64::from((scales[27].ranks[row] > 3) != (scales[9].ranks[row] > 3))));
    let menu = Menu::new(Membership::Two(&groups), vec![&benefits], &sampling).unwrap();
    for depth in 2..=4 {
        let found = Problem::new(&menu, &Vec::from_iter(0..people), &terms(0.45)).unwrap().tree(&scales, depth);
        assert_near(gain(&found, &scales, &menu, 0.45), 0.45, 1e-9);
        assert!(found.iter().flatten().all(|side| [9, 27].contains(&side.scale) && side.cut == 3), "{found:?}");
    }
}

#[test]
fn points_order_people_as_a_sum_of_steps_does() {
    let (people, mut rng) = (2_000, Seed::new(2).stream("table", 0));
    let (scales, (groups, sampling)) = (scales(8, 7, people, &mut rng), alternating(people));
    let step = |scale: usize, cut: u8, row: usize| f64::from(scales[scale].ranks[row] > cut);
    let benefits =
        Vec::from_iter((0..people).map(|row| 1.5 + 3.0 * step(1, 4, row) + 2.0 * step(4, 2, row) - step(6, 3, row)));
    let menu = Menu::new(Membership::Two(&groups), vec![&benefits], &sampling).unwrap();
    let (table, _) = Problem::new(&menu, &Vec::from_iter(0..people), &terms(0.3)).unwrap().points(&scales);

    assert!(
        table.iter().all(|column| [1, 4, 6].contains(&column.scale) && column.points.iter().all(|&points| points < 10))
    );
    let total = |row: usize| -> u8 {
        table
            .iter()
            .map(|own| own.points[own.cuts.partition_point(|&cut| cut < scales[own.scale].ranks[row].into())])
            .sum()
    };
    let (mut by_points, mut by_benefit) = (Vec::from_iter(0..people), benefits.clone());
    by_points.sort_by_key(|&row| total(row));
    by_benefit.sort_by(f64::total_cmp);
    let (found, best) = (by_points[1_400..].iter().map(|&row| benefits[row]).sum(), by_benefit[1_400..].iter().sum());
    // A band that earns under 0.3% of the gain over a lottery is left out.
    assert_near(found, best, 3e-3 * (best - 0.3 * benefits.iter().sum::<f64>()));
}
