//! `apply`: a saved policy put to work.

use serde_json::Value;

use crate::support::{CLINIC, CLINIC_ROLES, Desk, assert_near, mean, number, warning};

const APPLY: &str = "apply results/policy.json new.csv --out decided.csv";
const COVARIATES: [&str; 5] = ["severity", "visits", "ward", "age", "sex"];

/// A study with a budget of 30%, and other people from its world in `new.csv`.
fn studied(new_rows: usize) -> Desk {
    let (desk, _) = Desk::with_clinic(1_000);
    desk.study("--budget 0.3");
    let new = desk.sample(CLINIC, &format!("--rows {new_rows} --seed 1"), "new.csv");
    desk.save("new.csv", &new.columns(&COVARIATES));
    desk
}

#[test]
fn the_studys_own_rows_get_the_same_benefits_and_chances_in_any_order() {
    let (desk, cases) = Desk::with_clinic(600);
    let cases = cases.overwriting("visits", "", |row| row % 7 == 0).overwriting("ward", "", |row| row % 11 == 0);
    desk.save("cases.csv", &cases.with("share", |row, _| 1 + row % 3));
    desk.save("new.csv", &cases.reversed().columns(&COVARIATES));
    let choices = [
        "--remove direct --percentiles",
        "--remove indirect --baseline x1 --max-gap 5%",
        "--remove total --weights share",
        "--remove total --unfair-mediators visits --categorical visits --places 101",
        "--budget 100% --max-gap 0 --strict-gap",
    ];
    for flags in choices {
        desk.ok(&format!("run cases.csv {CLINIC_ROLES} --bootstrap 0 --format csv {flags}"));
        desk.ok(APPLY);
        let (studied, applied) = (desk.sheet("results/decisions.csv"), desk.sheet("decided.csv").reversed());
        assert_eq!(applied.names, studied.names);
        for column in ["benefit", "counterfactual_benefit", "bf_probability", "cf_probability", "ut_probability"] {
            assert!(applied.texts(column) == studied.texts(column), "{column} with {flags}");
        }
    }
}

#[test]
fn saved_thresholds_meet_the_budget_on_average_and_say_so() {
    let desk = studied(5_000);
    desk.ok(APPLY).says("5,000 of 5,000 decided").notes("30.0% is met only on average");
    // The threshold was found among 1,000 people, so the rate has a standard error of 0.016.
    assert_near(mean(desk.sheet("decided.csv").numbers("bf")), 0.3, 0.06);
}

#[test]
fn a_budget_or_places_rank_the_new_people_afresh() {
    let desk = studied(200);
    for (flags, places) in [("--places 17", 17), ("--budget 45%", 90), ("--budget 0.333", 66)] {
        let results = desk.json(&format!("{APPLY} {flags}"));
        assert!(results["ranked_afresh"] == true && warning(&results, "budget-on-average").is_none());
        let decided = desk.sheet("decided.csv");
        assert_eq!(["bf", "cf", "ut"].map(|policy| decided.sum(policy)), [f64::from(places); 3]);
        let (benefits, treated) = (decided.numbers("benefit"), decided.numbers("bf"));
        let among = |arm: f64| benefits.iter().zip(&treated).filter(move |pair| *pair.1 == arm).map(|pair| *pair.0);
        assert!(among(1.0).fold(f64::MAX, f64::min) >= among(0.0).fold(f64::MIN, f64::max));
    }
}

#[test]
fn a_fresh_ranking_takes_a_new_cap() {
    let desk = studied(1_000);
    let results = desk.json(&format!("{APPLY} --budget 0.3 --max-gap 0"));
    let rate = |group: &str| number(&results["ut"], group) / number(&results["people"], group);
    assert_near(rate("x1"), rate("x0"), 0.005);
    desk.refuses(&format!("{APPLY} --max-gap 0"), 2, &["--budget or --places"]);
    desk.refuses(&format!("{APPLY} --budget current"), 2, &["--budget"]);
}

#[test]
fn more_places_than_new_people_are_simply_not_scarce() {
    let desk = studied(12);
    assert!(warning(&desk.json(&format!("{APPLY} --places 40")), "not-scarce").is_some());
    assert_eq!(desk.sheet("decided.csv").sum("bf"), 12.0);
}

#[test]
fn a_study_file_can_hold_the_settings_of_apply() {
    let desk = studied(200);
    desk.write("daily.toml", "places = 9\n");
    desk.ok(&format!("{APPLY} --study daily.toml"));
    assert_eq!(desk.sheet("decided.csv").sum("bf"), 9.0);
    desk.study("");
    desk.ok(&format!("{APPLY} --study results/study.toml")).says("by the saved thresholds").notes("budget");
}

#[test]
fn people_with_no_group_are_left_out_and_counted() {
    let desk = studied(50);
    let new = desk.sheet("new.csv");
    desk.save("new.csv", &new.overwriting("sex", "", |row| row == 1 || row == 2));
    assert!(warning(&desk.json(APPLY), "rows-dropped").unwrap().contains("2 of 50"));
    assert_eq!(desk.sheet("decided.csv").texts("row")[..2], ["0", "3"]);
    desk.save("new.csv", &new.with("sex", |_, _| ""));
    desk.refuses(APPLY, 1, &["nobody to decide for"]);
}

#[test]
fn a_missing_covariate_column_is_named() {
    let desk = studied(50);
    desk.save("new.csv", &desk.sheet("new.csv").columns(&COVARIATES[1..]));
    desk.refuses(APPLY, 1, &["new.csv", "\"severity\""]);
}

#[test]
fn a_fault_late_in_a_long_file_leaves_no_partial_decisions() {
    let desk = studied(70_000);
    desk.save("new.csv", &desk.sheet("new.csv").overwriting("age", "old", |row| row == 69_999));
    desk.refuses(APPLY, 1, &["\"age\"", "70001"]);
}

#[test]
#[cfg(target_os = "linux")]
fn memory_does_not_grow_with_the_file() {
    let desk = studied(1_000);
    let text = desk.read("new.csv");
    let (header, rows) = text.split_once('\n').unwrap();
    let [short, long] = [300, 1_200].map(|copies| {
        desk.write("new.csv", format!("{header}\n{}", rows.repeat(copies)));
        desk.peak_memory(&format!("{APPLY} --threads 2"))
    });
    // Keeping just the two benefits would take 16 bytes a row.
    assert!((long - short) / 900_000.0 < 12.0, "{short} and {long} bytes");
}

#[test]
fn a_damaged_policy_is_refused() {
    let desk = studied(10);
    let whole = desk.read("results/policy.json");
    let damaged = [
        String::new(),
        whole[..whole.len() / 2].to_owned(),
        whole.replacen("\"budget\":0.3", "\"budget\":0.4", 1),
        whole.replacen("\"west\"", "\"east\"", 1),
        desk.read("results/results.json"),
        desk.read("new.csv"),
        "[".repeat(100_000),
    ];
    for text in damaged {
        desk.write("results/policy.json", text);
        desk.refuses(APPLY, 1, &["policy.json", "not a whole Benefair policy"]);
    }
}

#[test]
fn a_newer_policy_asks_for_an_upgrade() {
    let desk = studied(10);
    desk.write("results/policy.json", desk.read("results/policy.json").replacen("\"format\":3", "\"format\":4", 1));
    desk.refuses(APPLY, 1, &["policy.json", "format 4", "upgrade"]);
}

#[test]
fn a_policy_survives_being_indented_and_saved_on_windows() {
    let desk = studied(10);
    desk.ok(APPLY);
    let (expected, policy) = (desk.read("decided.csv"), desk.read("results/policy.json").parse::<Value>().unwrap());
    desk.write("results/policy.json", format!("\u{feff}{policy:#}").replace('\n', "\r\n"));
    desk.ok(APPLY);
    assert_eq!(desk.read("decided.csv"), expected);
}
