//! A cap that is met without looking at anyone's group, against a linear programme.

use benefair_cohort::{Cost, Costs, Membership, Sampling, Seed};
use benefair_policy::{Menu, OwnScore, Recipe, Score, Sharing, Supply, Terms};
use minilp::{ComparisonOp, OptimizationDirection, Problem};
use rand::RngExt;

use super::assert_near;

const PEOPLE: usize = 36;

/// What one person's option adds to a group's expected spending per member.
fn lean(menu: &Menu, shares: &[f64], option: usize, row: usize) -> f64 {
    menu.sampling().weight(row) * menu.cost(option, row) * shares[row]
        / menu.sampling().mean(|row| shares[row])
        / PEOPLE as f64
}

/// The greatest gain per person within the cap, among policies that spend at least so much. None if there is no such policy.
fn best(menu: &Menu, own: &OwnScore, terms: &Terms, least: f64) -> Option<f64> {
    let mut problem = Problem::new(OptimizationDirection::Maximize);
    let mut chances = Vec::new();
    for row in 0..PEOPLE {
        let is_beaten = |a: usize| {
            (0..menu.options())
                .any(|b| menu.cost(b, row) < menu.cost(a, row) && own.values[b][row] >= own.values[a][row])
        };
        for option in (0..menu.options()).filter(|&option| own.values[option][row] > 0.0 && !is_beaten(option)) {
            let worth = menu.sampling().weight(row) * own.values[option][row] / PEOPLE as f64;
            chances.push((problem.add_var(worth, (0.0, 1.0)), option, row));
        }
        let own = Vec::from_iter(chances.iter().filter(|own| own.2 == row).map(|own| (own.0, 1.0)));
        problem.add_constraint(own, ComparisonOp::Le, 1.0);
    }
    let spending = |shares: &[f64], only: Option<usize>| {
        let counted = chances.iter().filter(|own| only.is_none_or(|only| only == own.1));
        Vec::from_iter(counted.map(|&(chance, option, row)| (chance, lean(menu, shares, option, row))))
    };
    let everyone = [1.0; PEOPLE];
    if let Some(budget) = terms.supply.per_person {
        problem.add_constraint(spending(&everyone, None), ComparisonOp::Le, budget);
    }
    for (own, &most) in terms.supply.by_option.iter().enumerate() {
        problem.add_constraint(spending(&everyone, Some(own)), ComparisonOp::Le, most);
    }
    problem.add_constraint(spending(&everyone, None), ComparisonOp::Ge, least - 1e-9);
    let floor = problem.add_var(0.0, (-10.0, 10.0));
    for shares in &own.groups {
        let above = [spending(shares, None), vec![(floor, -1.0)]].concat();
        problem.add_constraint(&above, ComparisonOp::Ge, 0.0);
        problem.add_constraint(&above, ComparisonOp::Le, terms.max_gap?);
    }
    problem.solve().ok().map(|solution| solution.objective())
}

#[test]
fn a_blind_cap_equals_a_linear_programme() {
    let mut missed = 0;
    for seed in 0..360 {
        let mut rng = Seed::new(seed).stream("table", 0);
        let (groups, options, kinds) =
            (rng.random_range(2..5), rng.random_range(1..3), [4, 9, PEOPLE][seed as usize % 3]);
        // People of one kind are alike in every allowed column, so they tie.
        let mut list = |low: f64| Vec::from_iter((0..kinds).map(|_| rng.random_range(low..2.0))).repeat(PEOPLE / kinds);
        let odds = Vec::from_iter((0..groups).map(|_| Vec::from_iter(list(0.1).iter().map(|odds| odds.powi(3)))));
        let share =
            |own: &Vec<f64>| (0..PEOPLE).map(|row| own[row] / odds.iter().map(|all| all[row]).sum::<f64>()).collect();
        let values = Vec::from_iter((0..options).map(|_| list(-0.7)));
        let own =
            [OwnScore { name: "own".into(), values, groups: odds.iter().map(share).collect(), ..OwnScore::default() }];
        let costs = Costs::new((0..options).map(|_| Cost::Each(list(0.3))).collect(), PEOPLE).unwrap();
        let sampling = Sampling::uniform(PEOPLE).with_weights(&list(0.5)).unwrap();

        let indices = Vec::from_iter((0..PEOPLE).map(|row| (row % groups) as u8));
        let lists = own[0].values.iter().map(Vec::as_slice).collect();
        let menu = Menu::new(Membership::Many { indices: &indices, count: groups }, lists, &sampling).unwrap();
        let menu = menu.with_costs((seed % 5 < 2).then_some(&costs)).unwrap().with_own(&own).unwrap();
        let budget = rng.random_range(0.1..0.6);
        let supply =
            if seed % 5 == 4 { Supply::by_option(vec![budget / 2.0; options]) } else { Supply::per_person(budget) };
        let terms =
            Terms { supply, max_gap: Some(rng.random_range(0.0..0.1)), strict: seed % 2 == 0, percentiles: false };
        let score = Score::Own { name: "own".into(), costs: Vec::new() };
        let recipes =
            [Sharing::OneThreshold, Sharing::CappedBlind].map(|sharing| Recipe::new("", score.clone(), sharing));
        let [plain, capped] = &terms.allot(&recipes, &menu).unwrap().policies[..] else { panic!("both are built") };

        let spent = |chances| sampling.mean(|row| menu.spent_on(chances, row));
        let least = if terms.strict { 0.0 } else { spent(&plain.chances) };
        let found = sampling.mean(|row| menu.predicted_gain(&capped.chances, row));
        assert!(spent(&capped.chances) >= least - 1e-7 && spent(&capped.chances) <= budget + 1e-9, "seed {seed}");
        assert!(capped.chances.iter().all(|chances| (0..PEOPLE).all(|row| chances[row] == chances[row % kinds])));
        let optimum = best(&menu, &own[0], &terms, least);
        assert_eq!(capped.misses_cap, optimum.is_none(), "seed {seed}");
        optimum.into_iter().for_each(|optimum| assert_near(found, optimum, 1e-6));
        missed += usize::from(capped.misses_cap);
    }
    assert!((10..170).contains(&missed), "{missed}");
}
