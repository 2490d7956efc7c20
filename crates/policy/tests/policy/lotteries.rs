//! The flat and the graded lottery, against their closed forms, on one machine and in parts.

use benefair_cohort::{Cost, Costs, Membership, Sampling, normal_quantile, normal_tail};
use benefair_policy::{Census, Grid, Menu, Recipe, Score, Sharing, Supply, Terms, any_option};

use crate::assert_near;

const PEOPLE: usize = 500;

/// Values spread evenly over a range, in an order that depends on the `step`.
fn spread(low: f64, high: f64, step: usize) -> Vec<f64> {
    (0..PEOPLE).map(|person| low + (high - low) * (person * step % PEOPLE) as f64 / PEOPLE as f64).collect()
}

fn terms(per_person: f64) -> Terms {
    Terms { supply: Supply::per_person(per_person), max_gap: None, strict: false, percentiles: false }
}

fn menu<'a>(benefits: &'a [Vec<f64>], costs: Option<&'a Costs>) -> Menu<'a> {
    let groups = Membership::Many { indices: &[0; PEOPLE], count: 2 };
    Menu::new(groups, benefits.iter().map(Vec::as_slice).collect(), &Sampling::uniform(PEOPLE))
        .unwrap()
        .with_costs(costs)
        .unwrap()
}

#[test]
fn a_graded_chance_is_the_normal_distribution_of_the_log_benefit() {
    let benefits = [spread(-0.5, 2.0, 7)];
    let menu = menu(&benefits, None);
    for (error, budget) in [(0.3, 0.3), (0.05, 0.1), (1.0, 0.6), (100.0, 0.3)] {
        let recipes = [Recipe::BF, Recipe::new("graded", Score::Benefit, Sharing::Graded { error })];
        let built = terms(budget).allot(&recipes, &menu).unwrap().policies;
        let [boundary, middle] = [0, 1].map(|policy| built[policy].rule.thresholds().unwrap()[0].benefit);
        let width = (error / boundary).min(3.0);
        for (&benefit, &chance) in benefits[0].iter().zip(&built[1].chances[0]) {
            let expected = if benefit > 0.0 { normal_tail(-(benefit / middle).ln() / width) } else { 0.0 };
            assert_near(chance, expected, 0.011);
        }
        assert_near(built[1].chances[0].iter().sum(), budget * PEOPLE as f64, 1e-7);
    }
}

#[test]
fn a_graded_lottery_is_algorithm_1_on_copies() {
    let (benefits, error) = ([spread(-0.5, 2.0, 7)], 0.4);
    let recipes = [Recipe::BF, Recipe::new("graded", Score::Benefit, Sharing::Graded { error })];
    let built = terms(0.3).allot(&recipes, &menu(&benefits, None)).unwrap().policies;
    let width = error / built[0].rule.thresholds().unwrap()[0].benefit;
    let copy = |at: usize| {
        (benefits[0][at / 100] * (width * normal_quantile(((at % 100) as f64 + 0.5) / 100.0)).exp(), at / 100)
    };
    let mut copies = Vec::from_iter((0..100 * PEOPLE).map(copy));
    copies.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut expected = vec![0.0; PEOPLE];
    copies[..30 * PEOPLE].iter().for_each(|&(_, person)| expected[person] += 0.01);
    built[1].chances[0].iter().zip(expected).for_each(|(&chance, expected)| assert_near(chance, expected, 1e-9));
}

/// With so great an error the exact chances are about proportional to the benefits, which differ by 4%.
#[test]
fn a_graded_lottery_of_very_few_places_is_still_flat() {
    let graded = [Recipe::new("graded", Score::Benefit, Sharing::Graded { error: 1e4 })];
    let benefits = [spread(51.0, 53.0, 7), spread(51.0, 53.0, 3)];
    for rate in [0.002, 0.006, 0.016, 0.054] {
        let by_option = Supply { per_person: None, by_option: vec![rate / 2.0; 2], ..Supply::per_person(0.0) };
        for (options, supply) in [(1, Supply::per_person(rate)), (2, by_option)] {
            let terms = Terms { supply, ..terms(rate) };
            let built = terms.allot(&graded, &menu(&benefits[..options], None)).unwrap().policies;
            any_option(&built[0].chances).into_iter().for_each(|chance| assert_near(chance, rate, 0.04 * rate));
        }
    }
}

#[test]
fn a_small_graded_chance_is_near_the_normal_distribution_for_its_size() {
    let benefits = [spread(0.5, 2.0, 7)];
    let recipes = [Recipe::BF, Recipe::new("graded", Score::Benefit, Sharing::Graded { error: 2.0 })];
    let built = terms(0.01).allot(&recipes, &menu(&benefits, None)).unwrap().policies;
    let [boundary, middle] = [0, 1].map(|policy| built[policy].rule.thresholds().unwrap()[0].benefit);
    for (&benefit, &chance) in benefits[0].iter().zip(&built[1].chances[0]) {
        let expected = normal_tail(-(benefit / middle).ln() * boundary / 2.0);
        assert_near(chance, expected, 0.15 * expected);
    }
    assert_near(built[1].chances[0].iter().sum(), 5.0, 1e-7);
}

/// The second option is dearer on average, and cheaper for some.
fn two_options() -> ([Vec<f64>; 2], Costs, [Recipe; 2]) {
    let costs = [spread(0.5, 4.0, 3), spread(1.0, 5.0, 11)];
    let means = Vec::from_iter(costs.iter().map(|own| own.iter().sum::<f64>() / PEOPLE as f64));
    let recipes = [
        Recipe::new(
            "lottery",
            Score::Average { benefits: vec![1.0, 1.2], costs: means.clone() },
            Sharing::OneThreshold,
        ),
        Recipe::new("graded", Score::BenefitAtMeanCost { costs: means }, Sharing::Graded { error: 0.1 }),
    ];
    ([spread(0.5, 1.5, 7), spread(0.7, 1.7, 13)], Costs::new(costs.map(Cost::Each).to_vec(), PEOPLE).unwrap(), recipes)
}

#[test]
fn a_lottery_gives_everyone_the_same_chances_and_spends_the_money_whatever_each_costs() {
    let (benefits, costs, recipes) = two_options();
    let menu = menu(&benefits, Some(&costs));
    for money in [0.3, 2.0, 2.4, 2.6] {
        let built = terms(money).allot(&recipes, &menu).unwrap().policies;
        assert!(built[0].chances.iter().all(|chances| chances.iter().all(|&chance| chance == chances[0])));
        assert_near(any_option(&built[0].chances)[0], (money / recipes[0].score.mean_costs()[0]).min(1.0), 1e-9);
        for policy in built {
            assert_near(menu.spending(&policy.chances).iter().sum(), money * PEOPLE as f64, 1e-6);
        }
    }
}

#[test]
fn counts_of_the_people_give_the_same_lotteries() {
    let (benefits, costs, recipes) = two_options();
    let menu = menu(&benefits, Some(&costs));
    for terms in [terms(0.02), terms(0.3), terms(2.4)] {
        let mut grid = Grid::default();
        let counted = loop {
            match Census::of(&menu, &recipes, |_| 1.0, &grid).unwrap().settle(&recipes, &terms, &grid).unwrap() {
                (_, Some(finer)) => grid = finer,
                (counted, None) => break counted,
            }
        };
        for (counted, listed) in counted.policies.iter().zip(terms.allot(&recipes, &menu).unwrap().policies) {
            let found = counted.rule.chances(&menu).unwrap().concat();
            found
                .into_iter()
                .zip(listed.chances.concat())
                .for_each(|(found, expected)| assert_near(found, expected, 1e-9));
        }
    }
}

#[test]
fn someone_who_cannot_have_the_best_option_has_the_same_chance_of_the_next() {
    let (benefits, costs, [lottery, _]) = two_options();
    let closed = [Vec::from_iter((0..PEOPLE).map(|person| person % 3 == 0)), vec![false; PEOPLE]];
    let free = Recipe { score: Score::Average { benefits: vec![2.0, 1.0], costs: Vec::new() }, ..lottery.clone() };
    for (recipe, costs) in [(free, None), (lottery, Some(&costs))] {
        let menu = menu(&benefits, costs).with_closed(&closed).unwrap();
        let chances = terms(0.3).allot(&[recipe], &menu).unwrap().policies.remove(0).chances;
        let any = any_option(&chances);
        assert!(any.iter().all(|&chance| chance == any[0]) && chances[1][0] == any[0] && chances[0][1] == any[0]);
        assert_near(menu.spending(&chances).iter().sum(), 0.3 * PEOPLE as f64, 1e-6);
    }
}
