//! Files of each format, which every later release must read. Never rewrite them: add a new format's beside them.
//!
//! `fixtures/README.md` says how they were made.

use std::path::Path;

use benefair::results::{AllocationResults, ApplyResults, DecompositionResults, Explanation, Results, WarningCode};
use benefair::{SavedPolicy, Settings};
use serde_json::Value;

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

/// Checks that `found` has every recorded field, with its value. It may have gained others.
#[track_caller]
fn assert_holds(found: &Value, recorded: &Value, tolerance: f64, path: &str) {
    match (found, recorded) {
        (Value::Object(found), Value::Object(recorded)) => {
            // Messages are for people, and can change.
            for (key, recorded) in recorded.iter().filter(|(key, _)| *key != "message") {
                let found = found.get(key).unwrap_or_else(|| panic!("{path}.{key} is lost"));
                assert_holds(found, recorded, tolerance, &format!("{path}.{key}"));
            }
        }
        (Value::Array(found), Value::Array(recorded)) => {
            assert_eq!(found.len(), recorded.len(), "the length of {path}");
            for (at, (found, recorded)) in found.iter().zip(recorded).enumerate() {
                assert_holds(found, recorded, tolerance, &format!("{path}.{at}"));
            }
        }
        _ => {
            let is_near = found.as_f64().zip(recorded.as_f64()).is_some_and(|(a, b)| (a - b).abs() <= tolerance);
            assert!(is_near || found == recorded, "{path} is {found}, not {recorded}");
        }
    }
}

/// Opens a file of results, and checks that writing them again loses nothing.
macro_rules! open_whole {
    ($results:ty, $desk:expr, $file:expr) => {{
        let text = $desk.read($file);
        let results = <$results>::from_json(&text).unwrap();
        assert_holds(&results.to_json().unwrap().parse().unwrap(), &text.parse().unwrap(), 0.0, $file);
        results
    }};
}

#[test]
fn the_studies_of_2c31d4e_open_whole_decide_as_recorded_and_render() {
    let desk = desk();
    for (study, people, group) in [("two", "people.csv", "female"), ("many", "choices-people.csv", "hills")] {
        let file = |name: &str| format!("2c31d4e-{study}-{name}");
        let results = open_whole!(Results, desk, &file("results.json"));
        assert!(results.policies.mm.is_some());
        assert!(results.summary().contains(group) && results.to_html().contains(group));
        assert_eq!(toml::from_str::<Settings>(&desk.read(&file("study.toml"))).unwrap(), results.settings);

        // Reading a policy refuses any field that would be dropped.
        let policy = file("policy.json");
        desk.write("again.json", SavedPolicy::from_json(&desk.read(&policy)).unwrap().to_json().unwrap());
        for policy in [&policy, "again.json"] {
            for (job, flags) in [("apply", "--out decided.csv"), ("explain", "--row 3")] {
                let (found, name) = (desk.json(&format!("{job} {policy} {people} {flags}")), format!("{job}.json"));
                assert_holds(&found, &desk.read(&file(&name)).parse().unwrap(), 1e-6, &file(&name));
            }
            assert_decided_as_in(&desk, &file("decisions.csv"));
        }
        assert!(open_whole!(ApplyResults, desk, &file("apply.json")).summary().contains(group));
        let explanation = open_whole!(Explanation, desk, &file("explain.json"));
        assert!(explanation.summary().contains(&explanation.group));
    }
}

#[test]
fn the_allocation_and_the_decomposition_of_2c31d4e_open_whole_and_render() {
    let desk = desk();
    assert!(open_whole!(AllocationResults, desk, "2c31d4e-allocate.json").summary().contains("female"));
    assert!(open_whole!(DecompositionResults, desk, "2c31d4e-decompose.json").summary().contains("hills"));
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
fn files_of_format_3_still_open_and_decide_as_recorded() {
    let desk = desk();
    for (name, flags) in [("costs", "--spend 25"), ("places", "--places 3,4,5"), ("few", "--places 2")] {
        for (flags, recorded) in [("", "decisions"), (flags, "afresh")] {
            desk.ok(&format!("apply format-3-{name}-policy.json choices-people.csv {flags} --out decided.csv"));
            assert_decided_as_in(&desk, &format!("format-3-{name}-{recorded}.csv"));
        }
    }
    desk.ok("apply format-3-costs-policy.json choices-people.csv --policy advised --out decided.csv")
        .says("graded treats");
    let results = Results::from_json(&desk.read("format-3-costs-results.json")).unwrap();
    assert!(results.format == 3 && results.to_html().contains("Graded lottery"));
    assert_eq!(toml::from_str::<Settings>(&desk.read("format-3-costs-study.toml")).unwrap(), results.settings);
}

#[test]
fn saved_scores_other_than_the_benefit_still_decide_as_recorded() {
    let desk = desk();
    for (flags, recorded) in [("", "decisions"), ("--places 13", "afresh")] {
        desk.ok(&format!("apply format-3-limited-policy.json people.csv {flags} --out decided.csv"));
        assert_decided_as_in(&desk, &format!("format-3-limited-{recorded}.csv"));
    }
    let results = Results::from_json(&desk.read("format-3-limited-results.json")).unwrap();
    assert!(results.to_card().unwrap().contains("add up the points"));
}

#[test]
fn saved_limits_still_decide_as_recorded() {
    let desk = desk();
    for (flags, recorded) in [("", "decisions"), ("--places east=5,west=7", "afresh")] {
        desk.ok(&format!("apply format-3-sites-policy.json format-3-sites-people.csv {flags} --out decided.csv"));
        assert_decided_as_in(&desk, &format!("format-3-sites-{recorded}.csv"));
    }
    assert!(Results::from_json(&desk.read("format-3-sites-results.json")).unwrap().summary().contains("east"));
}

#[test]
fn saved_bounds_and_uses_still_decide_as_recorded() {
    let desk = desk();
    for (flags, recorded) in [("", "decisions"), ("--spend 6", "afresh")] {
        desk.ok(&format!("apply format-3-doubts-policy.json people.csv {flags} --out decided.csv"));
        assert_decided_as_in(&desk, &format!("format-3-doubts-{recorded}.csv"));
    }
    assert!(Results::from_json(&desk.read("format-3-doubts-results.json")).unwrap().summary().contains("taking part"));
}

#[test]
fn a_ledger_of_format_1_gives_its_answers_again_and_goes_on() {
    let desk = desk();
    desk.ok("ledger decide ledger-1.db ledger-1-people.csv --arrived came --out decided.csv");
    assert_eq!(desk.read("decided.csv"), desk.read("ledger-1-decisions.csv"));
    let (status, then): (_, Value) =
        (desk.json("ledger status ledger-1.db"), desk.read("ledger-1-status.json").parse().unwrap());
    for field in ["arrivals", "places_left", "limits", "treated", "overrides", "by_group"] {
        assert_eq!(status[field], then[field], "{field}");
    }
    desk.save("new.csv", &desk.sheet("ledger-1-people.csv").with("id", |row, _| row));
    assert_eq!(desk.json("ledger decide ledger-1.db new.csv --arrived came")["repeated"], 0);
    desk.ok("ledger export ledger-1.db --out cases.csv");
}

#[test]
fn a_policy_of_any_format_is_evaluated_and_kept_in_a_ledger() {
    let desk = desk();
    desk.ok("simulate source.toml --rows 1500 --seed 9 --out later.csv");
    desk.ok("simulate choices.toml --rows 1500 --seed 9 --out choices.csv");
    let by_flags = "later.csv --decision treated --outcome health";
    desk.refuses("evaluate mediators.policy.json later.csv", 2, &["--decision", "--outcome"]);
    for (policy, later, limit) in [
        ("mediators.policy.json", by_flags, "--places 400"),
        ("2c31d4e-two-policy.json", "later.csv --study 2c31d4e-two-study.toml", "--places 400"),
        ("2c31d4e-many-policy.json", "choices.csv --study 2c31d4e-many-study.toml", "--spend 900"),
    ] {
        let file = later.split(' ').next().unwrap();
        desk.save(file, &desk.sheet(file).with("id", |row, _| row));
        let results = desk.json(&format!("evaluate {policy} {later}"));
        desk.ok(&format!("apply {policy} {file} --out decided.csv"));
        assert_near(
            number(&results, "policies.cf.rate"),
            desk.sheet("decided.csv").sum("cf_probability") / 1_500.0,
            0.02,
        );
        desk.ok(&format!("ledger open {policy}.db {policy} --like {later} --policy cf {limit} --expect 1500"));
        desk.save("few.csv", &desk.sheet(file).rows(0..50));
        assert_eq!(desk.json(&format!("ledger decide {policy}.db few.csv"))["repeated"], 0);
        assert_eq!(desk.json(&format!("ledger record {policy}.db few.csv"))["recorded"], 50);
    }
}

#[test]
fn a_policy_of_an_earlier_format_has_no_advice_and_says_what_to_do() {
    let (desk, apply) = (desk(), "apply intervals-policy.json people.csv --out decided.csv");
    desk.refuses(&format!("{apply} --policy advised"), 2, &["no policy was advised", "earlier release"]);
    desk.refuses(&format!("{apply} --policy lottery --places 5"), 2, &["run the study again with --add lottery"]);
    desk.ok(&format!("{apply} --policy mm --places 5"));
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
    let newer = Results::from_json(&text.replacen("\"format\":1", "\"format\":4", 1));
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
