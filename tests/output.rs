//! The files that a study writes, and the fields that scripts rely on.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{CLINIC_ROLES, Desk, QUICK, assert_near, at, mean, number};

/// Calls `visit` with the path of every value, leaving out positions in lists.
fn walk(value: &Value, path: &str, visit: &mut dyn FnMut(&str, &Value)) {
    visit(path, value);
    match value {
        Value::Array(items) => items.iter().for_each(|item| walk(item, path, visit)),
        Value::Object(fields) => {
            fields.iter().for_each(|(key, field)| walk(field, format!("{path}.{key}").trim_start_matches('.'), visit));
        }
        _ => {}
    }
}

#[track_caller]
pub(crate) fn assert_nulls_are_explained(results: &Value) {
    let reasons = results["unavailable"].as_array().unwrap();
    let explained = Vec::from_iter(reasons.iter().map(|reason| reason["field"].as_str().unwrap()));
    let mut unexplained = BTreeSet::new();
    walk(results, "", &mut |path, value| {
        if value.is_null() && !explained.iter().any(|field| path == *field || path.starts_with(&format!("{field}."))) {
            unexplained.insert(path.to_owned());
        }
    });
    assert!(unexplained.is_empty(), "{unexplained:?}");
}

#[test]
fn a_study_writes_five_files_and_each_promised_field() {
    let (desk, _) = Desk::with_clinic(500);
    let results = desk.json(&format!("run cases.csv {CLINIC_ROLES}"));
    let files = ["decisions.parquet", "policy.json", "report.html", "results.json", "study.toml"];
    assert_eq!(Vec::from_iter(desk.files("results").into_keys()), files);
    assert_eq!([&results["format"], &results["cohort"]["rows_read"], &results["cohort"]["rows_used"]], [1, 500, 500]);
    assert!((0.0..=1.0).contains(&number(&results, "heterogeneity.p_value")) && results["warnings"].is_array());

    let mut estimates = vec!["average_benefit".to_owned()];
    let mut gaps = ["benefit_gap", "fitted_benefit_gap", "counterfactual_gap.benefit", "counterfactual_gap.cf"]
        .map(str::to_owned)
        .to_vec();
    for name in ["current", "bf", "cf", "ut"] {
        let policy = &results["policies"][name];
        assert_near(number(policy, "rate_x1") - number(policy, "rate_x0"), number(policy, "gap.total"), 1e-9);
        assert_near(number(policy, "rate"), number(&results, "policies.current.rate"), 1e-9);
        assert!(policy["benefit_fairness"]["p_value"].is_number() && policy["benefit_fairness"]["bins"].is_array());
        estimates
            .extend(["gain", "gain_over_current", "gain_over_random"].map(|gain| format!("policies.{name}.{gain}")));
        gaps.push(format!("policies.{name}.gap"));
    }
    let effects = |gap: String| ["total", "direct", "indirect", "spurious"].map(|effect| format!("{gap}.{effect}"));
    for path in estimates.into_iter().chain(gaps.into_iter().flat_map(effects)) {
        let [estimate, error, low, high] =
            ["estimate", "std_error", "low", "high"].map(|part| number(at(&results, &path), part));
        assert_near(high - estimate, 1.96 * error, 0.01 * error + 1e-12);
        assert_near(estimate - low, 1.96 * error, 0.01 * error + 1e-12);
    }
}

#[test]
fn decisions_have_one_line_for_each_row_used_and_agree_with_the_results() {
    let (desk, cases) = Desk::with_clinic(300);
    let cases = cases.overwriting("sex", "", |row| row == 0).overwriting("treated", "NA", |row| row < 3);
    desk.save("cases.csv", &cases.overwriting("health", ".", |row| row == 4).with("no", |row, _| 1_000 + row));
    let results = desk.study("--id no --remove total");
    let left_out = json!([
        {"reason": "missing-group", "column": "sex", "rows": 1},
        {"reason": "missing-decision", "column": "treated", "rows": 2},
        {"reason": "missing-outcome", "column": "health", "rows": 1},
    ]);
    assert_eq!(results["cohort"]["left_out"], left_out);

    let decisions = desk.sheet("results/decisions.csv");
    let columns = "row no benefit counterfactual_benefit bf_probability bf cf_probability cf ut_probability ut \
                   benefit_low benefit_high";
    assert_eq!(decisions.names.join(" "), columns);
    assert_eq!(decisions.numbers("row"), Vec::from_iter([3].into_iter().chain(5..300).map(f64::from)));
    assert_eq!(decisions.texts("no")[..2], ["1003", "1005"]);
    for policy in ["bf", "cf", "ut"] {
        let chances = decisions.numbers(&format!("{policy}_probability"));
        assert_near(mean(chances), number(&results["policies"][policy], "rate"), 1e-12);
        assert_eq!(decisions.sum(policy), number(&results, "budget.places"));
    }
}

#[test]
fn parquet_decisions_hold_the_same_numbers_as_csv() {
    let (desk, _) = Desk::with_clinic(200);
    desk.study("");
    desk.ok(&format!("run cases.csv {CLINIC_ROLES} {QUICK}")).notes("out of date: decisions.csv");
    let [csv, parquet] = ["csv", "parquet"].map(|format| {
        let roles = "--protected bf --benefit benefit --counterfactual-benefit counterfactual_benefit";
        desk.json(&format!("allocate results/decisions.{format} {roles} --decision cf --out {format}"))
    });
    assert_eq!(csv, parquet);
}

#[test]
fn every_null_of_a_study_has_its_reason() {
    let (desk, cases) = Desk::with_clinic(300);
    let is_well = |_, health: &str| u8::from(health.parse::<f64>().unwrap() > 50.5);
    let sex = cases.numbers("sex");
    let treated = cases.numbers("treated");
    desk.save("binary.csv", &cases.with("health", is_well));
    desk.save("exact.csv", &cases.with("health", |row, _| treated[row] * (1.0 + sex[row])));
    let bare = "--protected sex --decision treated --outcome health";
    let lines = [
        format!("cases.csv {CLINIC_ROLES}"),
        format!("cases.csv {CLINIC_ROLES} --lower-is-better --propensity 0.4 --bootstrap 0"),
        format!("binary.csv {CLINIC_ROLES} --bootstrap 0"),
        format!("binary.csv {CLINIC_ROLES} --lower-is-better --bootstrap 10"),
        format!("cases.csv {bare} --bootstrap 10"),
        format!("exact.csv {bare} --bootstrap 10"),
    ];
    for line in lines {
        assert_nulls_are_explained(&desk.json(&format!("run {line}")));
    }
}

#[test]
fn every_null_of_the_smaller_jobs_has_its_reason() {
    let desk = Desk::new();
    desk.write("two.csv", "group,gain\na,1\nb,2\n");
    desk.write("four.csv", "group,gain\na,1\na,2\nb,3\nb,4\n");
    for line in [
        "decompose four.csv --target gain --bootstrap 0",
        "decompose four.csv --target gain --bootstrap 10",
        "allocate two.csv --benefit gain --places 1 --max-gap 0",
        "allocate four.csv --benefit gain --places 1",
    ] {
        assert_nulls_are_explained(&desk.json(&format!("{line} --protected group")));
    }
}

#[test]
fn the_reference_names_every_field() {
    let (desk, _) = Desk::with_clinic(200);
    let reference = include_str!("../docs/output.md");
    let words = BTreeSet::from_iter(reference.split(|c: char| !c.is_alphanumeric() && c != '_'));
    let all = [
        desk.json("demo --rows 1500 --bootstrap 10 --out demo"),
        desk.json("demo courses --rows 900 --bootstrap 10 --places 100,100,100 --out demo"),
        desk.json("demo regions --rows 900 --bootstrap 10 --maxmin --out demo"),
        desk.json("demo relapse --rows 900 --bootstrap 10 --out demo"),
        desk.study(""),
        desk.json("apply results/policy.json cases.csv --out decided.csv"),
        desk.json("decompose cases.csv --protected sex --target health --cluster age"),
        desk.json("allocate cases.csv --protected sex --benefit true_benefit --decision treated"),
    ];
    let mut absent = BTreeSet::new();
    for results in &all {
        walk(results, "", &mut |path, _| {
            let (parent, key) = path.rsplit_once('.').unwrap_or(("", path));
            let is_a_name = ["by_group", "by_option", "value_labels"].iter().any(|end| parent.ends_with(end));
            if !path.starts_with("settings.") && !is_a_name && !words.contains(key) {
                absent.insert(path.to_owned());
            }
        });
    }
    assert!(absent.is_empty(), "{absent:?}");
}
