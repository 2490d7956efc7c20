//! Mistakes that users make are named, and the remedy that is offered helps.

use serde_json::Value;

use crate::support::{Desk, Dice, Sheet, Trial, assert_near, at, mean, number, warning};

const ROLES: &str = "cases.csv --protected grp --confounders age --mediators sev --decision d \
    --learner linear --splits 1 --folds 2 --bootstrap 0 --format csv";
const TIMES: &str = "--time days --event died --horizon 365";

fn study(desk: &Desk, cases: &Sheet, flags: &str) -> Value {
    desk.save("cases.csv", cases);
    desk.json(&format!("run {ROLES} {flags}"))
}

/// Eight trials, each with a desk and dice of its own.
fn trials(trial: impl Fn() -> Trial) -> impl Iterator<Item = (Desk, Sheet, Dice)> {
    (0..8).map(move |seed| (Desk::new(), Trial { seed, ..trial() }.sheet(), Dice(seed).others()))
}

fn large() -> Trial {
    Trial { rows: 2_000, ..Trial::default() }
}

fn followed(cases: &Sheet, death: impl Fn(usize) -> f64, end: impl Fn(usize) -> f64) -> Sheet {
    cases.with("died", |row, _| u8::from(death(row) <= end(row))).with("days", |row, _| death(row).min(end(row)).ceil())
}

#[track_caller]
fn assert_warns(results: &Value, code: &str, phrase: &str) {
    let message = warning(results, code).unwrap_or_else(|| panic!("no {code} in {}", results["warnings"]));
    assert!(message.contains(phrase), "{message}");
}

#[track_caller]
fn assert_benefit(results: &Value, truth: f64) {
    assert_ne!(at(results, "recommendation.action"), "wait", "{}", results["warnings"]);
    assert_near(number(results, "average_benefit"), truth, 3.5 * number(results, "average_benefit.std_error"));
}

#[test]
fn a_time_that_only_the_dead_have_is_named_and_no_flag_is_advised() {
    for (desk, cases, dice) in trials(large) {
        let treated = cases.numbers("d");
        let cases = followed(&cases, |row| -dice.uniform(row, 0).ln() * 700.0 * (1.0 + treated[row]), |_| 900.0);
        let died = cases.numbers("died");
        for flag in ["", "--missing-outcomes adjust"] {
            let results =
                study(&desk, &cases.overwriting("days", "", |row| died[row] == 0.0), &format!("{TIMES} {flag}"));
            assert_warns(&results, "missing-times", "\"days\" is missing for 100");
            assert_eq!(
                (warning(&results, "selective-loss"), at(&results, "recommendation.action")),
                (None, &"wait".into())
            );
        }
        let at_random = cases.overwriting("days", "", |row| row % 5 == 0);
        assert_benefit(&study(&desk, &at_random, TIMES), f64::exp(-365.0 / 1_400.0) - f64::exp(-365.0 / 700.0));
    }
}

#[test]
fn a_wait_for_treatment_is_named_and_a_later_start_mends_it() {
    for (desk, cases, dice) in trials(large) {
        let death = |row| -dice.uniform(row, 0).ln() * 500.0;
        let cases = followed(&cases, death, |_| 900.0)
            .overwriting("d", "0", |row| death(row) < 60.0 + 120.0 * dice.uniform(row, 1));
        let results = study(&desk, &cases, TIMES);
        assert_warns(&results, "early-events", "of the treated had the event");
        assert_eq!(at(&results, "recommendation.action"), "wait");

        let later = cases.with("days", |_, days| days.parse::<f64>().unwrap() - 180.0);
        assert_benefit(&study(&desk, &later.rows((0..2_000).filter(|&row| death(row) > 180.0)), TIMES), 0.0);
    }
}

#[test]
fn a_treatment_that_all_but_ends_the_event_is_not_taken_for_a_wait() {
    for (desk, cases, dice) in trials(large) {
        let treated = cases.numbers("d");
        let cases = followed(&cases, |row| -dice.uniform(row, 0).ln() * 300.0 * (1.0 + 49.0 * treated[row]), |_| 900.0);
        assert_eq!(warning(&study(&desk, &cases, TIMES), "early-events"), None);
    }
}

#[test]
fn an_option_that_nobody_was_followed_on_gets_no_estimate() {
    for (desk, cases, dice) in trials(|| Trial { options: &["old", "new"], ..large() }) {
        let arms = cases.texts("d");
        let end = |row: usize| if arms[row] == "new" { 30.0 + 90.0 * dice.uniform(row, 1) } else { 900.0 };
        desk.save("cases.csv", &followed(&cases, |row| -dice.uniform(row, 0).ln() * 600.0, end));
        let line = format!("run {ROLES} {TIMES} --untreated none");
        desk.refuses(&format!("{line} --options old,new"), 1, &["those who got \"new\"", "leave out that option"]);
        assert_benefit(&desk.json(&format!("{line} --options old")), 0.0);
    }
}

#[test]
fn a_cost_that_only_the_treated_have_is_named() {
    for (desk, cases, _) in trials(Trial::default) {
        let treated = cases.numbers("d");
        let results = study(
            &desk,
            &cases.overwriting("fee", "0", |row| treated[row] == 0.0 || row % 7 == 0),
            "--outcome y --cost fee",
        );
        assert_warns(&results, "cost-leak", "\"fee\"");
        assert_eq!(at(&results, "recommendation.action"), "wait");
        assert_benefit(&study(&desk, &cases, "--outcome y --cost fee"), 1.0);
    }
}

#[test]
fn costs_and_weights_are_checked_for_codes_and_slips() {
    for (desk, cases, _) in trials(Trial::default) {
        let coded = cases.overwriting("fee", "999999", |row| row % 25 == 0);
        assert_eq!(number(&study(&desk, &coded, "--outcome y --weights fee"), "cohort.rows_used"), 768.0);
        desk.refuses(&format!("run {ROLES} --outcome y --cost fee"), 1, &["\"fee\"", "999999", "--keep-wild"]);
        assert_eq!(warning(&study(&desk, &coded, "--outcome y --cost fee --keep-wild fee"), "wild-values"), None);
        let slip = study(&desk, &cases.overwriting("fee", "31500", |row| row == 3), "--outcome y --cost fee");
        assert_warns(&slip, "wild-values", "Correct it, or name the column");

        // New people's are checked too.
        let (apply, fresh) =
            ("apply results/policy.json new.csv --out decided.csv", "--spend-per-person 1 --weights age2");
        desk.save("new.csv", &coded.rows([0]));
        desk.refuses(apply, 1, &["\"fee\"", "999999", "--keep-wild"]);
        assert_eq!(warning(&desk.json(&format!("{apply} --keep-wild fee")), "wild-values"), None);
        desk.save("new.csv", &cases.with("age2", |row, _| if row == 3 { 31_500 } else { 1 + row % 7 }));
        assert_warns(&desk.json(&format!("{apply} {fresh}")), "wild-values", "\"age2\"");
    }
}

#[test]
fn a_group_that_holds_back_a_strict_cap_is_named() {
    for (desk, cases, _) in trials(Trial::default) {
        let (severity, flags) = (cases.numbers("sev"), "--outcome y --budget 30% --max-gap 2%");
        let least = severity.iter().copied().fold(0.0, f64::min);
        let stray = cases.overwriting("grp", "g11", |row| severity[row] == least);
        assert_warns(&study(&desk, &stray, &format!("{flags} --strict-gap")), "places-unused", "\"g11\"");
        for mended in [study(&desk, &stray, flags), study(&desk, &cases, &format!("{flags} --strict-gap"))] {
            assert_near(number(&mended, "policies.ut.rate"), 0.3, 1e-9);
            assert_eq!(warning(&mended, "places-unused"), None);
        }
    }
}

#[test]
fn doubtful_readings_offer_only_remedies_that_exist() {
    for (desk, cases, dice) in trials(Trial::default) {
        let named = study(&desk, &cases.with("2024", |row, _| row), "--outcome y --cost 2024");
        assert_warns(&named, "reading", "2024 is read as an amount");

        let cases = followed(&cases, |row| -dice.uniform(row, 0).ln() * 400.0, |_| 900.0);
        let cases = cases.spelling("died", ["Alive", "Dead"]).overwriting("died", "Unknown", |row| row % 10 == 0);
        let results = study(&desk, &cases, &format!("{TIMES} --bad Dead"));
        assert!(warning(&results, "reading").unwrap().ends_with("any value that means unknown."));
        let mended = study(&desk, &cases, &format!("{TIMES} --bad Dead --missing Unknown"));
        assert_eq!((warning(&mended, "reading"), number(&mended, "cohort.rows_used")), (None, 720.0));
    }
}

#[test]
fn people_decided_one_file_at_a_time_draw_lots_of_their_own() {
    for (desk, cases, _) in trials(Trial::default) {
        study(&desk, &cases, "--outcome y --budget 15% --add lottery");
        let treated = (0..100).map(|row| {
            desk.save("one.csv", &cases.rows([row]));
            let applied = desk.json("apply results/policy.json one.csv --policy lottery --out decided.csv");
            assert_warns(&applied, "no-id", "people who look the same");
            desk.sheet("decided.csv").sum("lottery")
        });
        assert_near(mean(treated), 0.15, 0.11);
    }
}

#[test]
fn a_value_that_nobody_lacked_before_is_named() {
    for (desk, cases, _) in trials(Trial::default) {
        let blank = cases.overwriting("sev", "", |row| row % 10 == 0);
        desk.save("new.csv", &blank);
        let line = "apply results/policy.json new.csv --out decided.csv";
        study(&desk, &cases, "--outcome y --budget 30%");
        assert_warns(
            &desk.json(line),
            "unseen-missing",
            "\"sev\" is missing for some of these people (rows affected: 80)",
        );
        let decided = desk.sheet("decided.csv");
        let (low, high, severity) =
            (decided.numbers("benefit_low"), decided.numbers("benefit_high"), cases.numbers("sev"));
        let holds = |row: usize| f64::from((low[row]..high[row]).contains(&(1.0 + 0.8 * severity[row])));
        assert!(mean((0..800).step_by(10).map(holds)) > 0.9);
        study(&desk, &blank, "--outcome y --budget 30%");
        assert_eq!(warning(&desk.json(line), "unseen-missing"), None);
    }
}

#[test]
fn outcomes_filled_in_by_kind_of_person_are_not_taken_for_copies() {
    for (desk, cases, _) in trials(large) {
        let coarse = |_, value: &str| (value.parse::<f64>().unwrap() / 10.0).round();
        let cases = cases.with("age", coarse).with("sev", |_, value| u8::from(value.starts_with('-')));
        let columns = ["age", "sev", "d"].map(|name| cases.texts(name));
        let kind = |row: usize| columns.each_ref().map(|column| column[row]);
        let filled =
            cases.with("y", |row, own| if row % 8 < 2 { format!("0.{}", kind(row).concat()) } else { own.to_owned() });
        assert_eq!(warning(&study(&desk, &filled, "--outcome y"), "repeated-rows"), None);
        assert_warns(&study(&desk, &cases.rows((0..2_000).chain(0..200)), "--outcome y"), "repeated-rows", "200 of");
    }
}
