//! Ordinary cohorts that invite a confident wrong answer. Each must get the right one, or a warning of the cause.

use serde_json::Value;

use crate::support::{CLINIC_ROLES, Desk, QUICK, Sheet, assert_near, at, distance, number, warning};

/// The site sways both the decision and the outcome, and the treatment does nothing.
const SITES: &str = r#"
[noise]
coin = "bernoulli(0.5)"
u_site = "uniform(0, 1)"
u_severity = "normal(0, 1)"
u_treated = "logistic(0, 1)"
u_y = "normal(0, 1)"

[variables]
sex = "coin"
site = "floor(SITES * u_site)"
_quality = "1.5 * sin(1000 * site)"
severity = "u_severity"
treated = "u_treated < _quality"
y = "_quality - 0.5 * severity + u_y"
"#;
const ROLES: &str = "--protected sex --mediators severity --decision treated --outcome y --bootstrap 0";

/// A trial whose benefit is 0.5 + severity.
const TRIAL: &str = r#"
[noise]
coin = "bernoulli(0.5)"
u_severity = "normal(0, 1)"
u_treated = "bernoulli(0.5)"
u_y = "normal(0, 1)"

[variables]
sex = "coin"
severity = "u_severity"
treated = "u_treated"
y = "treated * (0.5 + severity) + u_y"
"#;

fn with_sites(sites: usize) -> Desk {
    let desk = Desk::new();
    desk.sample(&SITES.replace("SITES", &sites.to_string()), "--rows 4000", "cases.csv");
    desk
}

fn with_trial(rows: usize) -> (Desk, Sheet) {
    let desk = Desk::new();
    let cases = desk.sample(TRIAL, &format!("--rows {rows}"), "cases.csv");
    (desk, cases)
}

fn study(desk: &Desk, flags: &str) -> Value {
    desk.json(&format!("run cases.csv {ROLES} --format csv {flags}"))
}

#[track_caller]
fn assert_warns(results: &Value, code: &str, phrase: &str) {
    let message = warning(results, code).unwrap_or_else(|| panic!("no {code} in {:#}", results["warnings"]));
    assert!(message.contains(phrase), "{message}");
}

#[track_caller]
fn assert_no_benefit(results: &Value) {
    let std_error = number(results, "average_benefit.std_error");
    assert!(std_error < 0.06, "{std_error}");
    assert_near(number(results, "average_benefit"), 0.0, 3.0 * std_error);
}

#[test]
fn four_hundred_sites_are_adjusted_for_and_those_with_one_arm_are_counted() {
    let results = study(&with_sites(400), "--confounders site --categorical site");
    assert_no_benefit(&results);
    assert_warns(&results, "poor-overlap", "of the 400 levels of \"site\", everyone got the same decision");
    assert_eq!(at(&results, "balance.1.column"), "site");
    assert!(number(&results, "balance.1.before") > 0.5 && number(&results, "balance.1.after") < 0.1);
    assert_eq!(warning(&results, "imbalance"), None);
}

#[test]
fn a_site_can_be_both_the_cluster_and_a_confounder_and_as_the_cluster_alone_is_warned_of() {
    let desk = with_sites(40);
    assert_no_benefit(&study(&desk, "--confounders site --categorical site --cluster site"));
    assert_warns(&study(&desk, "--cluster site"), "imbalance", "Name it in --confounders as well");
}

#[test]
fn codes_read_as_numbers_and_a_false_claim_of_a_trial_leave_an_imbalance() {
    let desk = with_sites(400);
    assert_warns(&study(&desk, "--confounders site --learner linear --splits 1"), "imbalance", "\"site\"");
    let results = study(&desk, "--confounders site --categorical site --propensity 0.5");
    assert_warns(&results, "imbalance", "leave out --propensity");
}

#[test]
fn every_spelling_of_a_date_gives_the_study_of_its_days() {
    let (desk, cases) = with_trial(600);
    // The days of March 2021, whose first is 18,687 days after that of 1970.
    let benefits = |spell: &dyn Fn(usize) -> String, flags: &str| {
        desk.save("cases.csv", &cases.with("day", |row, _| spell(1 + row % 31)));
        let results = study(&desk, &format!("--confounders day --learner linear --splits 1 {flags}"));
        (at(&results, "cohort.covariates.0.kind").clone(), desk.sheet("results/decisions.csv").numbers("benefit"))
    };
    let (kind, expected) = benefits(&|day| (18_686 + day).to_string(), "");
    assert_eq!(kind, "number");
    let forms = ["2021-03-DD", "DDMar2021", "March DD, 2021", "DD/03/2021", "03/DD/2021"];
    for form in forms {
        let (kind, found) = benefits(&|day| form.replace("DD", &format!("{day:02}")), "");
        assert!(kind == "date" && found == expected, "{form}");
    }
}

#[test]
fn a_day_and_a_month_that_cannot_be_told_apart_need_their_order_which_the_policy_keeps() {
    let (desk, cases) = with_trial(600);
    desk.save("cases.csv", &cases.with("day", |row, _| format!("{:02}/{:02}/2021", 1 + row % 12, 1 + row % 7)));
    desk.refuses(&format!("run cases.csv {ROLES} --confounders day"), 1, &["\"day\"", "--date-order"]);
    assert_eq!(study(&desk, "--confounders day --date-order mdy")["format"], 2);

    desk.ok("apply results/policy.json cases.csv --out again.csv");
    assert_eq!(desk.sheet("again.csv").numbers("benefit"), desk.sheet("results/decisions.csv").numbers("benefit"));
}

#[test]
fn with_no_event_among_the_treated_the_interval_holds_zero_and_the_events_are_counted() {
    let (desk, cases) = with_trial(4_000);
    let cases = cases.with("treated", |row, _| u8::from(row % 20 == 0)).with("y", |row, _| u8::from(row % 250 == 1));
    desk.save("cases.csv", &cases);
    let results = study(&desk, "--lower-is-better");
    assert_warns(&results, "few-events", "Of the 200 treated people, none has");
    // No event in 200 is consistent with a risk of up to 1.5%, against the others' 0.42%.
    assert!(number(&results, "average_benefit.low") < -0.005);

    let gap = desk.json("decompose cases.csv --protected treated --target y");
    assert!(number(&gap, "gap.total.high") > 0.005 && warning(&gap, "few-events").is_some());
}

#[test]
fn wild_values_count_as_missing_unless_they_are_kept() {
    let (desk, cases) = with_trial(2_000);
    let benefits = |code: &str, flags: &str| {
        desk.save("cases.csv", &cases.overwriting("severity", code, |row| row % 100 == 7));
        (
            study(&desk, &format!("--learner linear --splits 1 {flags}")),
            desk.sheet("results/decisions.csv").numbers("benefit"),
        )
    };
    let (_, as_missing) = benefits("", "");
    for code in ["999999", "-9999"] {
        let (results, found) = benefits(code, "");
        assert_warns(&results, "wild-values", "\"severity\" has 20 values");
        assert!(found == as_missing);
    }
    let (results, found) = benefits("999999", "--keep-wild severity");
    assert!(warning(&results, "wild-values").is_none() && distance(&found, &as_missing) > 0.01);
}

#[test]
fn a_wild_value_wins_no_place_on_a_waiting_list() {
    let (desk, cases) = with_trial(2_000);
    study(&desk, "--budget 30%");
    desk.save("waiting.csv", &cases.rows(0..500).overwriting("severity", "999999", |row| row < 10));
    let placed = |flags: &str| {
        let ran = desk.ok(&format!("apply results/policy.json waiting.csv --places 20 --out decided.csv {flags}"));
        (desk.sheet("decided.csv").rows(0..10).sum("bf"), ran.stderr.contains("warning[wild-values]"))
    };
    assert_eq!(placed(""), (0.0, true));
    assert_eq!(placed("--keep-wild severity"), (10.0, false));
}

#[test]
fn repeated_rows_are_warned_of_unless_a_cluster_accounts_for_them() {
    let (desk, cases) = with_trial(500);
    desk.save("cases.csv", &cases.with("person", |row, _| row).rows((0..2_000).map(|row| row / 4)));
    assert_warns(&study(&desk, "--learner linear --splits 1"), "repeated-rows", "1,500 of the 2,000 rows");
    desk.ok("apply results/policy.json cases.csv --out decided.csv").notes("warning[repeated-rows]");
    assert_eq!(warning(&study(&desk, "--learner linear --splits 1 --cluster person"), "repeated-rows"), None);
}

#[test]
fn rows_that_repeat_because_there_are_few_kinds_are_no_fault() {
    let (desk, cases) = with_trial(2_000);
    let sign = |_, value: &str| u8::from(value.starts_with('-'));
    desk.save("cases.csv", &cases.with("severity", sign).with("y", sign));
    assert_eq!(warning(&study(&desk, "--learner linear --splits 1"), "repeated-rows"), None);
}

#[test]
fn losing_the_sicker_is_warned_of_and_losing_rows_at_random_is_not() {
    let (desk, cases) = with_trial(2_000);
    let severity = cases.numbers("severity");
    desk.save("cases.csv", &cases.overwriting("y", "", |row| row % 2 == 0 && severity[row] > 0.0));
    assert_warns(&study(&desk, "--learner linear --splits 1"), "selective-loss", "\"severity\"");
    desk.save("cases.csv", &cases.overwriting("y", "", |row| row % 3 == 0));
    assert_eq!(warning(&study(&desk, "--learner linear --splits 1"), "selective-loss"), None);
}

#[test]
fn a_covariate_that_restates_the_outcome_is_named_and_nobody_is_ranked_on_rounding_error() {
    let (desk, cases) = with_trial(2_000);
    let y = cases.numbers("y");
    let amounts = cases.with("status", |row, _| 3.0 * y[row] + 1.0);
    let classes = cases.with("status", |row, _| ["died", "home"][usize::from(y[row] > 0.0)]);
    for cases in [amounts, classes.with("y", |row, _| u8::from(y[row] > 0.0))] {
        desk.save("cases.csv", &cases);
        let results = study(&desk, "--mediators status");
        assert_warns(&results, "outcome-leak", "\"status\" all but restates the outcome");
        assert_eq!(number(&results, "policies.bf.rate"), 0.0);
    }
}

#[test]
fn poor_overlap_names_the_column_that_decided() {
    let (desk, cases) = Desk::with_clinic(2_000);
    let age = cases.numbers("age");
    let oldest = age.iter().copied().fold(f64::MIN, f64::max);
    let middle = age.iter().copied().fold(f64::MAX, f64::min).midpoint(oldest);
    desk.save("cases.csv", &cases.overwriting("treated", "0", |row| age[row] > middle));
    assert_warns(&desk.study(""), "poor-overlap", "going chiefly by \"age\"");
}

#[test]
fn the_summary_says_how_each_column_was_read() {
    let (desk, _) = Desk::with_clinic(500);
    let ran = desk.ok(&format!("run cases.csv {CLINIC_ROLES} {QUICK}"));
    ran.says("Read as").says("age, visits, severity").says("ward (3 levels");
}

/// A quarter of people have both `a` and `b`, and only they benefit.
#[test]
fn the_rule_is_the_same_in_any_order_of_rows_and_keeps_to_the_budget() {
    let (desk, cases) = with_trial(3_000);
    let noise = cases.numbers("severity");
    let treated = cases.numbers("treated");
    let flag = |row: usize, bit: usize| ((row >> bit) & 1) as f64;
    let cases = (cases.with("a", |row, _| flag(row, 0)).with("b", |row, _| flag(row, 1)))
        .with("c", |row, _| flag(row, 2))
        .with("y", |row, _| treated[row] * (3.0 * flag(row, 0) * flag(row, 1) - 0.5) + noise[row]);
    let roles = "--protected sex --mediators a,b,c --decision treated --outcome y --bootstrap 0";
    for stride in [1, 7, 11, 13, 17, 2_999] {
        desk.save("cases.csv", &cases.rows((0..3_000).map(|row| row * stride % 3_000)));
        let results = desk.json(&format!("run cases.csv {roles} --budget 30%"));
        let lines = at(&results, "policies.bf.rule.lines").as_array().unwrap();
        let treating = Vec::from_iter(lines.iter().filter(|line| line["treat"] == true));
        assert_eq!((lines.len(), treating.len()), (3, 1), "{lines:#?}");
        assert_eq!(treating[0]["conditions"], serde_json::json!(["a > 0", "b > 0"]));
    }
    let (desk, _) = with_trial(3_000);
    for budget in [0.05, 0.21, 0.5] {
        let rate =
            number(&study(&desk, &format!("--learner linear --splits 1 --budget {budget}")), "policies.bf.rule.rate");
        assert!(rate <= budget && rate > budget - 0.03, "{rate} for {budget}");
    }
}
