//! Files of each format, which every later release must read. Never rewrite them: add a new format's beside them.
//!
//! `fixtures/README.md` says how they were made.

use std::path::Path;

use benefair::Settings;
use benefair::results::{Results, WarningCode};

use crate::support::{Desk, assert_near, number};

fn desk() -> Desk {
    let desk = Desk::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/fixtures").read_dir().unwrap() {
        let entry = entry.unwrap();
        std::fs::copy(entry.path(), desk.path(entry.file_name().to_str().unwrap())).unwrap();
    }
    desk
}

pub(crate) fn assert_saved_policies_decide_as_recorded() {
    let desk = desk();
    let files = desk.files("");
    let names = Vec::from_iter(files.keys().filter_map(|file| file.strip_suffix(".policy.json")));
    assert!(!names.is_empty());
    for name in names {
        desk.ok(&format!("apply {name}.policy.json people.csv --out decided.csv"));
        assert_decided_as_in(&desk, &format!("{name}.decisions.csv"));
    }
}

#[track_caller]
fn assert_decided_as_in(desk: &Desk, file: &str) {
    let (found, recorded) = (desk.sheet("decided.csv"), desk.sheet(file));
    assert_eq!(found.rows.len(), recorded.rows.len());
    for column in &recorded.names {
        if found.texts(column) == recorded.texts(column) {
            continue;
        }
        // Systems may round a logarithm differently.
        for (found, recorded) in found.numbers(column).into_iter().zip(recorded.numbers(column)) {
            assert!((found - recorded).abs() < 1e-6, "{column} of {file} is {found}, not {recorded}");
        }
    }
}

#[test]
fn places_go_to_the_people_who_drew_them_before() {
    let desk = desk();
    desk.ok("apply lottery.policy.json people.csv --places 13 --out decided.csv");
    assert_decided_as_in(&desk, "lottery.places.csv");
}

#[test]
fn files_of_format_2_still_open_and_decide_as_recorded() {
    let desk = desk();
    desk.ok("apply format-2-policy.json format-2-people.csv --out decided.csv").notes("warning[wild-values]");
    assert_decided_as_in(&desk, "format-2-decisions.csv");

    let results = Results::from_json(&desk.read("format-2-results.json")).unwrap();
    assert!(results.format == 2 && results.warns(WarningCode::WildValues));
    assert_eq!(toml::from_str::<Settings>(&desk.read("format-2-study.toml")).unwrap(), results.settings);
}

#[test]
fn policies_for_groups_options_and_costs_still_decide_as_recorded() {
    let desk = desk();
    let afresh = [("costs", "--spend 25 --maxmin"), ("places", "--places 3,4,5")];
    for (name, flags) in afresh {
        for (flags, recorded) in [("", "decisions"), (flags, "afresh")] {
            desk.ok(&format!("apply {name}-policy.json choices-people.csv {flags} --out decided.csv"));
            assert_decided_as_in(&desk, &format!("{name}-{recorded}.csv"));
        }
    }
    let results = Results::from_json(&desk.read("costs-results.json")).unwrap();
    assert_eq!(Vec::from_iter(results.by_option.keys()), ["short", "evening", "long"]);
    assert_eq!(toml::from_str::<Settings>(&desk.read("costs-study.toml")).unwrap(), results.settings);
    desk.ok("simulate choices.toml --rows 100 --truth --out cases.csv");
}

#[test]
fn a_policy_with_intervals_and_labels_still_decides_as_recorded() {
    let desk = desk();
    desk.ok("apply intervals-policy.json people.csv --out decided.csv");
    assert_decided_as_in(&desk, "intervals-decisions.csv");
    desk.ok("explain intervals-policy.json people.csv --row 0").says("95% interval").says("Illness");
    let results = Results::from_json(&desk.read("intervals-results.json")).unwrap();
    assert!(results.to_html().contains("Illness"));
    assert_eq!(toml::from_str::<Settings>(&desk.read("intervals-study.toml")).unwrap(), results.settings);
}

#[test]
fn a_policy_of_format_1_explains_a_decision_without_an_interval() {
    let desk = desk();
    let explained = desk.json("explain mediators.policy.json people.csv --row 3");
    assert_near(number(&explained, "benefit"), desk.sheet("mediators.decisions.csv").numbers("benefit")[3], 1e-6);
    assert!(explained["benefit_low"].is_null());
}

#[test]
fn results_of_format_1_still_open() {
    let text = desk().read("results.json");
    let results = Results::from_json(&text).unwrap();
    assert_eq!(results.average_benefit.estimate, number(&text.parse().unwrap(), "average_benefit"));
    assert!(results.summary().contains("True gain"));
}

#[test]
fn newer_or_damaged_results_are_refused() {
    let text = desk().read("results.json");
    let newer = Results::from_json(&text.replacen("\"format\":1", "\"format\":3", 1));
    assert!(newer.unwrap_err().to_string().contains("upgrade"));
    assert!(Results::from_json(&text[..text.len() / 2]).is_err());
}

#[test]
fn a_study_file_and_a_model_file_of_format_1_still_run() {
    let desk = desk();
    desk.ok("simulate model.toml --rows 500 --out cases.csv");
    let results = desk.json("run cases.csv --study study.toml");
    assert_near(number(&results, "policies.ut.rate"), 0.3, 1e-9);
    assert_near(number(&results, "policies.ut.gap.total"), 0.05, 1e-6);
    assert_eq!(results["settings"]["baseline"], "x1");
}
