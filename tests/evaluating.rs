//! `evaluate`: a saved policy, judged on other people's outcomes.

use crate::support::{Comers, Desk, assert_near, at, mean, number, warning};

const EVALUATE: &str = "evaluate results/policy.json later.csv";

#[test]
fn gains_are_those_of_the_saved_policy_among_the_new_people() {
    let desk = Desk::with_a_policy("--add lottery");
    let later = Comers { seed: 1, rows: 6_000, shift: 0.7 }.sheet();
    // The second hospital treats the sicker more often.
    let [lots, severity, gain] = ["lot", "sev", "gain"].map(|name| later.numbers(name));
    let treated = Vec::from_iter(
        lots.iter().zip(&severity).map(|(&lot, &own)| f64::from(lot < 0.3 + 0.4 * f64::from(own > 0.7))),
    );
    desk.save("later.csv", &later.treated(&treated, 1.0));
    for flags in ["", "--budget 10%"] {
        let results = desk.json(&format!("{EVALUATE} {flags} --out check"));
        desk.ok(&format!("apply results/policy.json later.csv {flags} --out decided.csv"));
        for name in ["bf", "cf", "lottery"] {
            let chances = desk.sheet("decided.csv").numbers(&format!("{name}_probability"));
            let rate = mean(chances.iter().copied());
            assert_near(number(&results, &format!("policies.{name}.rate")), rate, 1e-9);
            let others = [
                ("gain", vec![0.0; gain.len()]),
                ("gain_over_current", treated.clone()),
                ("gain_over_random", vec![rate; gain.len()]),
            ];
            for (field, other) in others {
                let (path, truth) = (
                    format!("policies.{name}.{field}"),
                    mean((0..gain.len()).map(|row| (chances[row] - other[row]) * gain[row])),
                );
                assert_near(
                    number(&results, &path),
                    truth,
                    3.5 * number(&results, &format!("{path}.std_error")) + 1e-9,
                );
            }
        }
        assert_eq!(at(&results, "finding"), "beats-lottery");
        assert_near(number(&results, "calibration_slope"), 1.0, 0.25);
        assert_eq!(
            (at(&results, "shifts.0.column"), at(&results, "shifts.0.is_marked")),
            (&"sev".into(), &true.into())
        );
        assert!(warning(&results, "population-shift").is_some());
    }
    assert!(desk.read("check/report.html").contains("does good here, and more than a lottery"));
}

#[test]
fn a_treatment_that_no_longer_helps_is_found_out() {
    let desk = Desk::with_a_policy("");
    for (times, finding) in [(-1.0, "harms"), (0.0, "falls-short")] {
        desk.save("later.csv", &Comers::usual(8_000, 2).in_a_trial(times));
        let results = desk.json(&format!("{EVALUATE} --propensity 0.5"));
        assert_eq!(at(&results, "finding"), finding);
        assert!(warning(&results, "stopped-working").is_some());
    }
}

#[test]
fn nothing_is_concluded_from_the_policys_own_people_or_its_own_decisions() {
    let desk = Desk::with_a_policy("");
    let results = desk.json("evaluate results/policy.json cases.csv");
    assert_eq!(at(&results, "finding"), "wait");
    assert!(warning(&results, "repeated-rows").unwrap().contains("own people"));

    let later = Comers::usual(3_000, 3);
    desk.save("later.csv", &later);
    desk.ok("apply results/policy.json later.csv --out decided.csv");
    desk.save("later.csv", &later.treated(&desk.sheet("decided.csv").numbers("bf"), 1.0));
    let results = desk.json(EVALUATE);
    assert_eq!(at(&results, "finding"), "wait");
    assert!(warning(&results, "cannot-learn").is_some());
    desk.refuses(&format!("{EVALUATE} --out results"), 2, &["holds a study"]);
}

#[test]
fn nothing_is_concluded_from_a_table_that_holds_some_of_the_study_or_has_other_units() {
    let (desk, later) = (Desk::with_a_policy(""), Comers::usual(2_000, 5).in_a_trial(1.0));
    desk.save("later.csv", &later);
    assert_eq!(at(&desk.json(EVALUATE), "finding"), "beats-lottery");

    let study = desk.read("cases.csv");
    let some = Vec::from_iter(study.lines().skip(1).take(2_000)).join("\n");
    desk.write("later.csv", format!("{}{some}\n", desk.read("later.csv")));
    let results = desk.json(EVALUATE);
    assert_eq!(at(&results, "finding"), "wait");
    assert!(warning(&results, "repeated-rows").unwrap().contains("0% of these seem to be"));

    for (times, phrase) in [(52.0, "times more"), (0.1, "times less")] {
        let outcomes = later.numbers("y");
        desk.save("later.csv", &later.clone().with("y", |row, _| times * outcomes[row]));
        let results = desk.json(EVALUATE);
        assert_eq!(at(&results, "finding"), "wait");
        assert!(warning(&results, "population-shift").unwrap().contains(phrase));
    }
}

#[test]
fn a_renamed_outcome_keeps_the_studys_direction_and_its_words_for_missing() {
    let desk = Desk::with_a_policy("--lower-is-better --missing -999 --policy bf");
    let later = Comers::usual(3_000, 4).in_a_trial(1.0);
    let outcomes = later.texts("y");
    let renamed = later.with("cost", |row, _| if row < 10 { "-999" } else { outcomes[row] });
    desk.save("later.csv", &renamed.columns(&["sex", "age", "sev", "ward", "d", "cost"]));
    let results = desk.json(&format!("{EVALUATE} --outcome cost"));
    assert_eq!(at(&results, "cohort.rows_used"), 2_990);
    assert_near(number(&results, "average_benefit"), -0.5, 0.15);
}

#[test]
fn a_policys_direct_effect_is_exact_and_a_blind_one_has_none() {
    let desk = Desk::with_a_policy("--blind");
    let (study, judged) = (desk.read("results/results.json"), desk.json("evaluate results/policy.json cases.csv"));
    let study: serde_json::Value = serde_json::from_str(&study).unwrap();
    assert_eq!(number(&judged, "policies.limited.gap.direct"), 0.0);
    for name in ["bf", "cf"] {
        let direct = format!("policies.{name}.gap.direct");
        assert_near(number(&judged, &direct), number(&study, &direct), 1e-12);
    }
}
