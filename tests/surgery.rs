//! The cancer surgery example, in which the benefit is w / 3 and every result has a closed form.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use serde_json::Value;

use crate::support::{Desk, Sheet, assert_effects, assert_near, distance, mean, number};

/// With 50,000 people in each group, a gap's standard error is at most 0.0032.
const ROWS: usize = 100_000;
const RATE: f64 = 0.01;
/// The benefit has a density of 3, so a threshold is three times as precise as a rate.
const THRESHOLD: f64 = RATE / 3.0;
/// An effect also rests on a regression.
const EFFECT: f64 = 0.015;

fn given_the_truth(flags: &str) -> (Desk, Value) {
    let desk = Desk::new();
    desk.ok(&format!("simulate surgery --rows {ROWS} --truth --out people.csv"));
    let roles = "--protected x --mediators w --benefit true_benefit";
    let results = desk.json(&format!("allocate people.csv {roles} --budget 50% --format csv {flags}"));
    (desk, results)
}

/// A woman has the benefit of the man whose severity has the same rank.
fn true_counterfactual_benefit(people: &Sheet) -> Vec<f64> {
    let as_man = |(x, w): (f64, f64)| if x == 1.0 { (1.0 - (1.0 - w).powi(2)).sqrt() } else { w };
    people.numbers("x").into_iter().zip(people.numbers("w")).map(|person| as_man(person) / 3.0).collect()
}

#[test]
fn benefit_fairness_treats_three_men_for_each_woman_and_is_not_principal_fairness() {
    let (desk, results) = given_the_truth("");
    assert_near(number(&results, "policies.bf.thresholds.x0.benefit"), 1.0 / 6.0, THRESHOLD);
    assert_eq!(results["policies"]["bf"]["thresholds"]["x0"], results["policies"]["bf"]["thresholds"]["x1"]);
    assert_near(number(&results, "policies.bf.rate_x0"), 0.75, RATE);
    assert_near(number(&results, "policies.bf.rate_x1"), 0.25, RATE);
    assert_effects(&results, "policies.bf.gap", [0.0, -0.5, 0.0], EFFECT);
    assert_effects(&results, "fitted_benefit_gap", [0.0, -1.0 / 9.0, 0.0], THRESHOLD);

    let (people, treated) = (desk.sheet("people.csv"), desk.sheet("results/decisions.csv").numbers("bf"));
    let (groups, types) = (people.texts("x"), people.texts("true_type"));
    let among_helped =
        |x| mean((0..ROWS).filter(|&row| groups[row] == x && types[row] == "helped").map(|row| treated[row]));
    // Only one woman in nine is helped, which triples the error.
    assert_near(among_helped("0"), 7.0 / 8.0, 3.0 * RATE);
    assert_near(among_helped("1"), 0.5, 3.0 * RATE);
}

#[test]
fn causal_benefit_fairness_closes_the_gap_by_offsetting_the_indirect_effect() {
    let (desk, results) = given_the_truth("--counterfactual-benefit true_benefit_indirect");
    let (people, decisions) = (desk.sheet("people.csv"), desk.sheet("results/decisions.csv"));
    let counterfactual = true_counterfactual_benefit(&people);
    assert_near(distance(&decisions.numbers("counterfactual_benefit"), &counterfactual), 0.0, 1e-9);
    assert_near(number(&results, "policies.cf.thresholds.x1.benefit"), FRAC_1_SQRT_2 / 3.0, THRESHOLD);
    assert_near(number(&results, "policies.cf.gap.total"), 0.0, RATE);
    assert_effects(&results, "policies.cf.gap", [SQRT_2 - 1.0, 1.0 - SQRT_2, 0.0], EFFECT);

    // With the cap that cf sets, ut treats the same people.
    let (cf, ut) = (decisions.numbers("cf"), decisions.numbers("ut"));
    assert_near(mean(cf.iter().zip(&ut).map(|(cf, ut)| (cf - ut).abs())), 0.0, RATE);

    let world = people.columns(&["x"]).with("w", |row, _| 3.0 * counterfactual[row]).with("cf", |row, _| cf[row]);
    desk.save("world.csv", &world);
    let in_that_world = desk.json("decompose world.csv --target cf --protected x --mediators w --bootstrap 0");
    assert_effects(&in_that_world, "gap", [0.0; 3], EFFECT);
}

#[test]
fn a_cap_of_a_fifth_gives_each_group_its_own_threshold() {
    let (_, results) = given_the_truth("--max-gap 0.2");
    assert_near(number(&results, "policies.ut.thresholds.x0.benefit"), 0.4_f64.sqrt() / 3.0, THRESHOLD);
    assert_near(number(&results, "policies.ut.thresholds.x1.benefit"), (1.0 - 0.4_f64.sqrt()) / 3.0, THRESHOLD);
    assert_near(number(&results, "policies.ut.rate_x0"), 0.6, RATE);
    assert_near(number(&results, "policies.ut.rate_x1"), 0.4, RATE);
    assert_near(number(&results, "policies.ut.gap.total"), -0.2, 1e-8);
}

#[test]
fn a_study_of_200_000_rows_finds_the_same_policies_without_the_truth() {
    let desk = Desk::new();
    desk.ok("simulate surgery --rows 200000 --out people.csv");
    let results = desk.json(
        "run people.csv --protected x --mediators w --decision d --outcome y --budget 0.5 --remove total \
         --bootstrap 0 --format csv",
    );
    assert_near(number(&results, "policies.bf.rate_x0"), 0.75, 0.04);
    assert_near(number(&results, "policies.bf.rate_x1"), 0.25, 0.04);
    assert_near(number(&results, "policies.cf.gap.total"), 0.0, 0.04);
    assert_effects(&results, "policies.cf.gap", [SQRT_2 - 1.0, 1.0 - SQRT_2, 0.0], 0.04);
    assert_effects(&results, "counterfactual_gap.cf", [0.0; 3], 0.04);
    assert_near(number(&results, "average_benefit"), 1.0 / 6.0, 4.0 * number(&results, "average_benefit.std_error"));
    assert_near(number(&results, "policies.bf.principal_fairness_if_no_harm.x0.helped"), 7.0 / 8.0, 0.04);
    assert_near(number(&results, "policies.bf.principal_fairness_if_no_harm.x1.helped"), 0.5, 0.04);

    // The benefit ranges over a third, and a tenth of that would blur the policies.
    let learned = desk.sheet("results/decisions.csv").numbers("counterfactual_benefit");
    assert_near(distance(&learned, &true_counterfactual_benefit(&desk.sheet("people.csv"))), 0.0, 0.02);
}

#[test]
fn the_demo_needs_no_file_and_shows_the_truth_beside_its_estimates() {
    let desk = Desk::new();
    desk.ok("demo --rows 4000").says("male").says("True gain").says("need not be principal fairness");
    let results = serde_json::from_str(&desk.read("results/results.json")).unwrap();
    assert_near(number(&results, "truth.average_benefit"), 1.0 / 6.0, 0.002);
    assert_effects(&results, "truth.benefit_gap", [0.0, -1.0 / 9.0, 0.0], 0.002);
    assert_effects(&results, "truth.decision_gap", [0.0, -1.0 / 3.0, 0.0], 0.005);
}
