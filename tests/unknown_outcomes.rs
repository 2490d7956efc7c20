//! Outcomes that are missing or cut short, and trials whose chances differ by row.

use serde_json::Value;

use crate::output::assert_nulls_are_explained;
use crate::support::{Desk, QUICK, Sheet, assert_near, at, distance, mean, number, warning};

const SURVEY: &str = "run cases.csv --protected sex --confounders age --mediators need --decision trained";
const RELAPSE: &str = "run cases.csv --protected sex --confounders age --mediators severity --decision treated";
const TIMED: &str = "--time days --event relapsed --horizon 730";

fn simulated(model: &str, rows: usize) -> (Desk, Sheet) {
    let desk = Desk::new();
    desk.ok(&format!("simulate {model} --rows {rows} --truth --out cases.csv"));
    let cases = desk.sheet("cases.csv");
    (desk, cases)
}

/// How many standard errors an estimate lies from the truth.
fn miss(results: &Value, path: &str, truth: f64) -> f64 {
    (number(results, path) - truth).abs() / number(at(results, path), "std_error")
}

#[track_caller]
fn assert_same_findings(first: &Value, second: &Value) {
    // Only the labels name the outcome's column.
    let [mut first, mut second] = [first, second].map(Value::clone);
    [&mut first, &mut second].into_iter().for_each(|results| results["cohort"]["value_labels"] = Value::Null);
    for (field, value) in first.as_object().unwrap() {
        if !["settings", "provenance", "format", "survival", "warnings"].contains(&field.as_str()) {
            assert!(*value == second[field], "{field}");
        }
    }
}

/// The chance of no event by the horizon, and the mean time before one up to then.
pub(crate) fn kaplan_meier(mut people: Vec<(f64, bool)>, horizon: f64) -> [f64; 2] {
    people.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
    let (mut survival, mut area, mut last) = (1.0, 0.0, 0.0);
    for (at, &(time, event)) in people.iter().enumerate().filter(|(_, person)| person.0 <= horizon) {
        (area, last) = (area + survival * (time - last), time);
        survival *= 1.0 - f64::from(event) / (people.len() - at) as f64;
    }
    [survival, area + survival * (horizon - last)]
}

#[test]
fn adjusting_answers_for_everyone_and_dropping_does_not() {
    let (desk, cases) = simulated("survey", 12_000);
    let (truth, line) =
        (cases.numbers("true_benefit"), format!("{SURVEY} --outcome earnings --format csv --bootstrap 0"));
    let dropped = desk.json(&line);
    assert!(miss(&dropped, "average_benefit", mean(truth.clone())) > 4.0);
    assert!(warning(&dropped, "selective-loss").unwrap().contains("--missing-outcomes adjust"));

    let results = desk.json(&format!("{line} --missing-outcomes adjust"));
    assert_nulls_are_explained(&results);
    assert!(miss(&results, "average_benefit", mean(truth.clone())) < 3.0);
    assert_eq!((&results["format"], &results["warnings"]), (&2.into(), &Value::Array(Vec::new())));
    assert_eq!(
        results["unknown_outcomes"]["rows"],
        cases.texts("earnings").iter().filter(|cell| cell.is_empty()).count()
    );

    let decisions = desk.sheet("results/decisions.csv");
    assert!(decisions.rows.len() == 12_000 && distance(&decisions.numbers("benefit"), &truth) < 0.2);
    let gain = mean(decisions.numbers("bf_probability").iter().zip(&truth).map(|(chance, benefit)| chance * benefit));
    assert!(miss(&results, "policies.bf.gain", gain) < 3.0);
    assert!(desk.read("results/report.html").contains("fared like similar people"));
}

#[test]
fn every_learner_and_every_option_allows_for_missing_outcomes() {
    let (desk, cases) = simulated("survey", 3_000);
    for learner in ["paper", "s", "t", "x", "dr", "r", "linear", "forest"] {
        let flags = "--outcome earnings --missing-outcomes adjust --folds 2 --bootstrap 0 --format csv";
        desk.ok(&format!("{SURVEY} {flags} --learner {learner} --splits 1"));
        let error = distance(&desk.sheet("results/decisions.csv").numbers("benefit"), &cases.numbers("true_benefit"));
        assert!(error < 0.7, "{learner}: {error}");
    }

    let (desk, cases) = simulated("courses", 9_000);
    let (months, course) = (cases.numbers("months_out"), cases.texts("course"));
    let is_lost = |row: usize| months[row] > 7.0 && row % 5 < if course[row] == "long" { 4 } else { 3 };
    desk.save("cases.csv", &cases.overwriting("earnings", "", is_lost));
    let results = desk.json(
        "run cases.csv --protected sex --confounders age --mediators schooling,months_out --decision course \
         --options short,evening,long --outcome earnings --cost 1,fee,3 --missing-outcomes adjust --bootstrap 0",
    );
    for option in ["short", "evening", "long"] {
        let truth = mean(cases.numbers(&format!("true_benefit_{option}")));
        assert!(miss(&results, &format!("by_option.{option}.average_benefit"), truth) < 3.0, "{option}");
    }
}

#[test]
fn censored_people_count_and_the_curves_end_at_the_true_survival() {
    let (desk, cases) = simulated("relapse", 8_000);
    let truth = mean(cases.numbers("true_benefit"));
    let results = desk.json(&format!("{RELAPSE} {TIMED} --bootstrap 20 --format csv"));
    assert_nulls_are_explained(&results);
    assert!(miss(&results, "average_benefit", truth) < 3.0);
    assert_eq!(results["warnings"], Value::Array(Vec::new()));
    assert!(distance(&desk.sheet("results/decisions.csv").numbers("benefit"), &cases.numbers("true_benefit")) < 0.05);

    let curves = results["survival"]["curves"].as_array().unwrap();
    assert_eq!(curves.len(), 6);
    for (curve, truth) in curves.iter().zip(["true_y0", "true_y1"]) {
        assert_eq!(curve["survival"][0], 1.0);
        assert_near(curve["survival"][50].as_f64().unwrap(), mean(cases.numbers(truth)), 0.03);
    }
    desk.ok("run cases.csv --study results/study.toml --out again");
    desk.assert_same_files("results", "again");
    desk.ok("apply results/policy.json cases.csv --out decided.csv");
}

#[test]
fn with_nothing_to_adjust_for_the_benefit_is_that_of_kaplan_and_meier() {
    let (desk, cases) = simulated("relapse", 2_000);
    // Groups that mean nothing leave censoring to depend on the arm alone.
    desk.save("cases.csv", &cases.with("side", |row, _| row % 2));
    let (days, relapsed, treated) = (cases.numbers("days"), cases.numbers("relapsed"), cases.numbers("treated"));
    let [untreated, treated] = [0.0, 1.0].map(|arm| {
        kaplan_meier(
            (0..2_000).filter(|&row| treated[row] == arm).map(|row| (days[row], relapsed[row] == 1.0)).collect(),
            730.0,
        )
    });
    for (at, measure) in ["survival", "time"].into_iter().enumerate() {
        let line = format!("run cases.csv --protected side --decision treated {TIMED} --measure {measure} {QUICK}");
        assert!(miss(&desk.json(&line), "average_benefit", treated[at] - untreated[at]) < 0.25, "{measure}");
        let reversed = desk.json(&format!("{line} --lower-is-better"));
        assert!(miss(&reversed, "average_benefit", untreated[at] - treated[at]) < 0.25, "{measure}");
    }
}

#[test]
fn with_every_outcome_known_the_results_are_the_plain_studys() {
    let (desk, cases) = simulated("relapse", 1_500);
    let known = cases.texts("well_at_730");
    let cases = cases.rows((0..1_500).filter(|&row| !known[row].is_empty()));
    let days = cases.numbers("days");
    desk.save("cases.csv", &cases.with("days_well", |row, _| days[row].min(730.0)));
    let study = |flags: &str| desk.json(&format!("{RELAPSE} {flags} --bootstrap 10"));
    let plain = study("--outcome well_at_730");
    assert_same_findings(&study("--outcome well_at_730 --missing-outcomes adjust"), &plain);
    assert_same_findings(&study(TIMED), &plain);
    assert_same_findings(&study(&format!("{TIMED} --measure time")), &study("--outcome days_well"));
}

#[test]
fn a_horizon_that_few_reach_is_warned_of_with_one_that_many_do() {
    let (desk, cases) = simulated("relapse", 2_000);
    let (days, relapsed) = (cases.numbers("days"), cases.numbers("relapsed"));
    let closing = |row: usize| 200.0 + (row % 550) as f64;
    let cases = cases.with("relapsed", |row, _| u8::from(relapsed[row] == 1.0 && days[row] <= closing(row)));
    desk.save("cases.csv", &cases.with("days", |row, _| days[row].min(closing(row))));
    let line = format!("{RELAPSE} --time days --event relapsed {QUICK} --horizon");
    let results = desk.json(&format!("{line} 700"));
    let (_, advised) = warning(&results, "few-followed").unwrap().split_once("--horizon ").unwrap();
    let advised: f64 = advised.trim_end_matches('.').parse().unwrap();
    desk.ok("apply results/policy.json cases.csv --out decided.csv").notes("few-followed");
    assert!(advised > 200.0 && warning(&desk.json(&format!("{line} {advised}")), "few-followed").is_none());
}

#[test]
fn people_without_a_time_are_left_out_or_kept_as_never_followed() {
    let (desk, cases) = simulated("relapse", 600);
    desk.save("cases.csv", &cases.overwriting("days", "", |row| row < 30).overwriting("relapsed", "", |row| row == 99));
    let line = format!("{RELAPSE} {TIMED} {QUICK}");
    assert_eq!(desk.json(&line)["cohort"]["rows_used"], 569);
    assert_eq!(desk.json(&format!("{line} --missing-outcomes adjust"))["cohort"]["rows_used"], 600);
}

#[test]
fn a_column_of_chances_undoes_the_confounding_by_site() {
    let (desk, cases) = simulated("survey", 4_000);
    let (untreated, treated) = (cases.numbers("true_y0"), cases.numbers("true_y1"));
    let chance = |row: usize| [0.2, 0.8][row % 2];
    let is_treated = |row: usize| ((row / 2 % 5) as f64) < 5.0 * chance(row);
    let earnings = |row: usize| 3.0 * (row % 2) as f64 + if is_treated(row) { treated[row] } else { untreated[row] };
    let trial = cases.with("trained", |row, _| u8::from(is_treated(row))).with("earnings", |row, _| earnings(row));
    desk.save("cases.csv", &trial.with("chance", |row, _| chance(row)).with("reversed", |row, _| 1.0 - chance(row)));

    let (line, truth) =
        (format!("{SURVEY} --outcome earnings --bootstrap 0 --format csv"), cases.numbers("true_benefit"));
    assert!(miss(&desk.json(&format!("{line} --propensity 0.5")), "average_benefit", mean(truth.clone())) > 10.0);
    for learner in ["auto", "t"] {
        let results = desk.json(&format!("{line} --propensity chance --learner {learner}"));
        assert!(
            miss(&results, "average_benefit", mean(truth.clone())) < 3.0
                && warning(&results, "propensity-mismatch").is_none()
        );
        assert_eq!((&results["format"], &results["settings"]["propensity"]), (&2.into(), &"chance".into()));
        assert!(distance(&desk.sheet("results/decisions.csv").numbers("benefit"), &truth) < 0.6, "{learner}");
    }
    assert!(warning(&desk.json(&format!("{line} --propensity reversed")), "propensity-mismatch").is_some());
}

#[test]
fn times_events_and_chances_that_cannot_hold_are_refused_with_the_remedy() {
    let (desk, cases) = simulated("relapse", 300);
    let cases = cases.with("chance", |_, _| 0.5);
    let line = format!("{RELAPSE} {TIMED} --propensity chance {QUICK}");
    for (column, text, phrases) in [
        ("days", "-3", &["line 9", "negative time -3"][..]),
        ("days", "soon", &["line 9", "\"soon\""]),
        ("relapsed", "2", &["line 9", "not yes or no", "--bad"]),
        ("chance", "0", &["line 9", "above 0 and below 1"]),
        ("chance", "1", &["line 9", "above 0 and below 1"]),
        ("chance", "", &["line 9", "no propensity"]),
    ] {
        desk.save("cases.csv", &cases.overwriting(column, text, |row| row == 7));
        desk.refuses(&line, 1, phrases);
    }
    desk.save("cases.csv", &cases);
    for (flags, code, phrases) in [
        ("--time days --event relapsed --horizon 1200", 1, &["--horizon is 1200", "is 1100"][..]),
        ("--time days --event relapsed --horizon 0", 2, &["--horizon", "above 0"]),
        ("--time days --event relapsed", 2, &["--horizon"]),
        ("--time days --horizon 9", 2, &["--event"]),
        ("--outcome days --horizon 9", 2, &["take the place of --outcome"]),
        ("--time days --event relapsed --horizon 9 --good 0", 2, &["--bad"]),
        ("--outcome days --propensity chances", 1, &["did you mean \"chance\""]),
    ] {
        desk.refuses(&format!("{RELAPSE} {flags}"), code, phrases);
    }
    let (expected, words) = (desk.json(&line), cases.spelling("relapsed", ["well", "ill"]));
    desk.save("cases.csv", &words);
    assert_same_findings(&desk.json(&format!("{line} --bad ill")), &expected);
    desk.save("cases.csv", &cases.overwriting("well_at_730", "", |row| row > 30));
    desk.refuses(&format!("{RELAPSE} --outcome well_at_730 --missing-outcomes adjust"), 1, &["with a known outcome"]);
}
