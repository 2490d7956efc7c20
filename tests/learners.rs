//! Every learner, on an easy world and on awkward tables.

use serde_json::Value;

use crate::support::{CLINIC, CLINIC_ROLES, Desk, Sheet, assert_near, distance, mean, number, warning};

const LEARNERS: [&str; 9] = ["auto", "paper", "s", "t", "x", "dr", "r", "linear", "forest"];

fn benefits(desk: &Desk, cases: &Sheet, flags: &str) -> (Value, Vec<f64>) {
    desk.save("cases.csv", cases);
    let results = desk.json(&format!("run cases.csv {CLINIC_ROLES} --bootstrap 0 --format csv {flags}"));
    (results, desk.sheet("results/decisions.csv").numbers("benefit"))
}

/// Checks that the average benefit's interval is honest, and that the fit is within `error` of the truth.
#[track_caller]
fn assert_sensible(desk: &Desk, cases: &Sheet, flags: &str, error: f64) -> Value {
    let ((results, fitted), truth) = (benefits(desk, cases, flags), cases.numbers("true_benefit"));
    let found = distance(&fitted, &truth);
    assert!(found < error, "with {flags:?} the benefit is wrong by {found}");
    assert_near(number(&results, "average_benefit"), mean(truth), 4.0 * number(&results, "average_benefit.std_error"));
    results
}

#[test]
fn every_learner_explains_most_of_the_benefit_and_can_be_saved() {
    let (desk, cases) = Desk::with_clinic(1_500);
    for learner in LEARNERS {
        // The benefit's spread is 0.9, so this is three quarters of its variance.
        let results = assert_sensible(&desk, &cases, &format!("--learner {learner} --splits 1"), 0.45);
        assert_eq!(results["settings"]["learner"], learner);
        desk.ok("apply results/policy.json cases.csv --out again.csv");
        assert!(desk.sheet("again.csv").texts("benefit") == desk.sheet("results/decisions.csv").texts("benefit"));
    }
}

#[test]
fn every_learner_keeps_the_benefit_of_a_binary_outcome_within_one() {
    let (desk, cases) = Desk::with_clinic(400);
    let cases = cases.with("health", |_, health| u8::from(health.parse::<f64>().unwrap() > 50.5));
    for learner in LEARNERS {
        let (_, fitted) = benefits(&desk, &cases, &format!("--learner {learner} --splits 1 --folds 2"));
        assert!(fitted.iter().all(|benefit| benefit.abs() <= 1.0), "{learner}");
    }
}

#[test]
fn the_default_reports_each_candidate_with_weights_that_add_up_to_one() {
    let (desk, cases) = Desk::with_clinic(500);
    let (results, _) = benefits(&desk, &cases, "");
    let candidates = results["candidates"].as_array().unwrap();
    assert!(candidates.len() > 1 && candidates.iter().all(|candidate| number(candidate, "loss") > 0.0));
    assert_near(candidates.iter().map(|candidate| number(candidate, "weight")).sum(), 1.0, 1e-9);
}

#[test]
fn the_benefit_follows_the_outcomes_scale_and_ignores_its_origin() {
    let (desk, cases) = Desk::with_clinic(500);
    let (_, plain) = benefits(&desk, &cases, "");
    let (_, moved) = benefits(&desk, &cases.with("health", |_, old| 1e3 * old.parse::<f64>().unwrap() - 7e5), "");
    assert_near(distance(&Vec::from_iter(moved.iter().map(|benefit| benefit / 1e3)), &plain), 0.0, 1e-4);
}

#[test]
fn a_constant_a_duplicate_and_an_empty_column_do_no_harm() {
    let (desk, cases) = Desk::with_clinic(600);
    let ages = cases.texts("age");
    let wider = cases.with("site", |_, _| "A").with("one", |_, _| 1).with("years", |row, _| ages[row]);
    let wider = wider.with("blank", |_, _| "");
    assert_sensible(&desk, &wider, "--confounders site,years --mediators one,blank --remove total", 0.3);
}

#[test]
fn more_columns_than_rows_give_a_finite_fit() {
    let (desk, mut cases) = Desk::with_clinic(100);
    let names = Vec::from_iter((0..120).map(|column| format!("n{column}")));
    let lines = |line: fn(&String) -> String| String::from_iter(names.iter().map(line));
    let (noise, variables) =
        (lines(|name| format!("u_{name} = 'normal(0, 1)'\n")), lines(|name| format!("{name} = 'u_{name}'\n")));
    let extra = desk.sample(&format!("[noise]\n{noise}[variables]\n{variables}"), "--rows 100", "noise.csv");
    cases.names.extend(extra.names);
    cases.rows.iter_mut().zip(extra.rows).for_each(|(row, extra)| row.extend(extra));
    // Knowing only the average would be wrong by 0.9.
    let results = assert_sensible(&desk, &cases, &format!("--confounders {}", names.join(",")), 1.1);
    assert!(warning(&results, "small-sample").is_some());
}

#[test]
fn a_level_with_one_member_does_no_harm() {
    let (desk, cases) = Desk::with_clinic(600);
    assert_sensible(&desk, &cases.overwriting("ward", "annex", |row| row == 5), "--remove total", 0.3);
}

#[test]
fn one_extreme_covariate_does_not_spoil_the_others_benefits() {
    let (desk, cases) = Desk::with_clinic(600);
    let (_, fitted) = benefits(&desk, &cases.overwriting("severity", "1e9", |row| row == 0), "--remove total");
    assert!(fitted[0].abs() < 20.0, "{}", fitted[0]);
    assert_near(distance(&fitted[1..], &cases.numbers("true_benefit")[1..]), 0.0, 0.3);
}

#[test]
fn one_extreme_outcome_is_pointed_out() {
    let (desk, cases) = Desk::with_clinic(600);
    let (results, _) = benefits(&desk, &cases.overwriting("health", "1e6", |row| row == 17), "");
    assert!(warning(&results, "influential-row").unwrap().contains("row 17"));
}

#[test]
fn a_decision_that_a_covariate_settles_gives_a_finite_fit_and_a_warning() {
    let desk = Desk::new();
    let model = CLINIC.replace("u_treated < -0.8 + 0.3 * sex + 0.3 * severity", "severity > 1");
    let (results, fitted) = benefits(&desk, &desk.sample(&model, "--rows 600", "cases.csv"), "");
    assert!(fitted.iter().all(|benefit| benefit.abs() < 20.0));
    assert!(warning(&results, "poor-overlap").is_some());
}

#[test]
fn a_treatment_given_to_one_in_fifty_is_still_estimated() {
    let desk = Desk::new();
    let cases =
        desk.sample(&CLINIC.replace("u_treated < -0.8", "u_treated < -4.35"), "--rows 3000 --truth", "cases.csv");
    assert_near(mean(cases.numbers("treated")), 0.02, 0.01);
    assert_sensible(&desk, &cases, "", 0.45);
}

#[test]
fn a_trials_propensity_replaces_the_estimate_and_a_wrong_one_is_noticed() {
    let desk = Desk::new();
    let model = CLINIC.replace("-0.8 + 0.3 * sex + 0.3 * severity", "0");
    let cases = desk.sample(&model, "--rows 600 --truth", "cases.csv");
    let results = assert_sensible(&desk, &cases, "--propensity 50%", 0.3);
    assert!(results["overlap"].is_null() && warning(&results, "propensity-mismatch").is_none());
    assert!(warning(&desk.study("--propensity 0.2"), "propensity-mismatch").is_some());
}
