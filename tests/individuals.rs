//! What a study says of each person's benefit: its interval, its calibration and its drivers.

use serde_json::Value;

use crate::support::{CHAIN, CHAIN_ROLES, Desk, Sheet, assert_near, at, distance, mean, number, warning};

/// The chain's trial, with another benefit and noise of deviation 2.
fn trial(desk: &Desk, benefit: &str, rows: usize, seed: u64) -> Sheet {
    let model = CHAIN
        .replace("6 + 0.6 * x + 0.5 * first + second - 0.83 * z", benefit)
        .replace("normal(0, 0.3)", "normal(0, 2)");
    desk.sample(&model, &format!("--rows {rows} --seed {seed}"), "cases.csv")
}

fn study(desk: &Desk, flags: &str) -> (Value, Sheet) {
    let line =
        format!("run cases.csv {CHAIN_ROLES} --decision d --outcome y --budget 30% --bootstrap 0 --format csv {flags}");
    (desk.json(&line), desk.sheet("results/decisions.csv"))
}

fn held(decisions: &Sheet, truth: &[f64]) -> f64 {
    let [low, high] = ["benefit_low", "benefit_high"].map(|end| decisions.numbers(end));
    mean(truth.iter().enumerate().map(|(row, truth)| f64::from((low[row]..=high[row]).contains(truth))))
}

#[test]
fn intervals_hold_most_people_without_being_much_wider_than_the_error() {
    let (mut shares, mut widths, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    for (seed, benefit) in ["1", "z", "first * second", "2 * (second > 0.5)"].iter().cycle().take(8).enumerate() {
        let desk = Desk::new();
        let truth = trial(&desk, benefit, 1_500, seed as u64).numbers("gain");
        let (_, decisions) = study(&desk, "");
        shares.push(held(&decisions, &truth));
        widths.push(distance(&decisions.numbers("benefit_high"), &decisions.numbers("benefit")));
        errors.push(distance(&decisions.numbers("benefit"), &truth));
    }
    assert!(mean(shares.clone()) > 0.88, "{shares:?}");
    assert!(mean(widths.clone()) < 3.5 * mean(errors.clone()), "{widths:?} against {errors:?}");
}

#[test]
fn apply_gives_the_same_intervals_and_they_hold_for_new_people() {
    let desk = Desk::new();
    trial(&desk, "z + second", 2_000, 1);
    let (_, decisions) = study(&desk, "");
    for flags in ["", "--places 10"] {
        desk.ok(&format!("apply results/policy.json cases.csv --out again.csv {flags}"));
        let columns = ["benefit", "benefit_low", "benefit_high"];
        assert!(desk.sheet("again.csv").columns(&columns) == decisions.columns(&columns));
    }
    let truth = trial(&desk, "z + second", 500, 2).numbers("gain");
    desk.ok("apply results/policy.json cases.csv --out new.csv");
    assert!(held(&desk.sheet("new.csv"), &truth) > 0.8);
}

#[test]
fn a_learner_that_cannot_follow_the_benefit_admits_it_in_its_intervals() {
    let desk = Desk::new();
    let truth = trial(&desk, "2 * z * second", 2_000, 1).numbers("gain");
    assert!(held(&study(&desk, "--learner linear --splits 1").1, &truth) > 0.9);
}

#[test]
fn the_tenths_and_the_drivers_follow_a_known_benefit() {
    let desk = Desk::new();
    let cases = trial(&desk, "3 * z + second", 4_000, 1);
    let (results, _) = study(&desk, "");

    let mut truth = cases.numbers("gain");
    truth.sort_by(f64::total_cmp);
    let tenths = results["calibration"].as_array().unwrap();
    assert_eq!(tenths.len(), 10);
    for (tenth, people) in tenths.iter().zip(truth.chunks(400)) {
        assert_near(
            number(tenth, "true_benefit"),
            mean(people.to_vec()),
            4.0 * number(tenth, "true_benefit.std_error"),
        );
    }

    // Swapping a column moves the benefit by its coefficient times the difference of two of its values.
    let variance = |name: &str| {
        let values = cases.numbers(name);
        distance(&values, &vec![mean(values.clone()); values.len()]).powi(2)
    };
    let share = 9.0 * variance("z") / (9.0 * variance("z") + variance("second"));
    assert_eq!([at(&results, "drivers.0.column"), at(&results, "drivers.1.column")], ["z", "second"]);
    assert_near(number(&results, "drivers.0.importance"), share, 0.04);
    let bands = at(&results, "drivers.0.bands").as_array().unwrap();
    assert!(bands.len() >= 4 && bands.iter().map(|band| number(band, "true_benefit")).is_sorted());
    assert_near(bands.iter().map(|band| number(band, "share")).sum(), 1.0, 1e-9);
}

#[test]
fn a_ranking_that_is_no_better_than_chance_comes_with_a_lottery() {
    let desk = Desk::new();
    trial(&desk, "1", 1_000, 1);
    let (results, decisions) = study(&desk, "");
    assert!(warning(&results, "no-heterogeneity").is_some() && results["recommendation"]["policy"] == "graded");
    assert_eq!(decisions.sum("graded"), 300.0);
    let (_, lottery) = study(&desk, "--learner constant");
    for policy in ["bf", "cf", "ut"] {
        lottery.numbers(&format!("{policy}_probability")).into_iter().for_each(|chance| assert_near(chance, 0.3, 1e-9));
        assert_eq!(lottery.sum(policy), 300.0);
    }
}

#[test]
fn another_seed_moves_few_places() {
    let desk = Desk::new();
    trial(&desk, "1 + 0.7 * z", 800, 1);
    let chances = [0, 1, 2].map(|seed| study(&desk, &format!("--seed {seed}")).1.numbers("bf_probability"));
    for other in &chances[1..] {
        let lost = mean(chances[0].iter().zip(other).map(|(first, other)| (first - other).max(0.0))) / 0.3;
        assert!(lost <= 0.07, "{lost}");
    }
}

#[test]
fn a_deciles_rate_has_wilsons_interval() {
    let desk = Desk::new();
    trial(&desk, "z", 1_000, 1);
    let (results, _) = study(&desk, "--learner linear --splits 1");
    let bin = at(&results, "policies.current.benefit_fairness.bins.3");
    let (people, rate) = (number(bin, "share_x0") * 1_000.0, number(bin, "rate_x0"));
    // Each end is the rate from which the one observed lies 1.96 of that end's own deviations away.
    for end in ["interval_x0.0", "interval_x0.1"].map(|path| number(bin, path)) {
        assert_near((end - rate).abs() / (end * (1.0 - end) / people).sqrt(), 1.96, 0.01);
    }
}
