//! `--take-up`: the decision is an offer, and people choose whether to use it.

use crate::support::{Desk, Dice, Sheet, assert_near, at, mean, number, warning};

const ROLES: &str = "--id id --protected sex --mediators kind,age --decision offer --outcome y --take-up took \
    --propensity 0.5 --format csv --bootstrap 0 --learner linear --splits 1";
/// What taking part does for each kind of person.
const IF_TAKEN: [f64; 2] = [1.0, 2.0];
/// The offer moves so many more of the first kind that it does them more good.
const MOVED: [f64; 2] = [0.8, 0.25];

/// Two thirds of the women are of the second kind, and a third of the men.
fn kind(row: usize) -> usize {
    usize::from(row / 2 % 3 <= row % 2)
}

/// The keenest `unasked` find a place anyway, and would do better without one too.
fn programme(rows: usize, seed: u64, unasked: f64, moved: [f64; 2]) -> Desk {
    let dice = Dice(seed);
    let offer = |row: usize| f64::from(dice.uniform(row, 0) < 0.5);
    let took = |row: usize| f64::from(dice.uniform(row, 1) < unasked + offer(row) * moved[kind(row)]);
    let cases = Sheet::blank(rows)
        .with("id", |row, _| row)
        .with("sex", |row, _| ["man", "woman"][row % 2])
        .with("kind", |row, _| ["ready", "hesitant"][kind(row)])
        .with("age", |row, _| dice.normal(row, 2))
        .with("offer", |row, _| offer(row))
        .with("took", |row, _| took(row))
        .with("y", |row, _| took(row) * IF_TAKEN[kind(row)] - 2.0 * dice.uniform(row, 1) + 0.5 * dice.normal(row, 3));
    let desk = Desk::new();
    desk.save("cases.csv", &cases);
    desk
}

#[track_caller]
fn assert_estimates(results: &serde_json::Value, path: &str, truth: f64) {
    assert_near(number(results, path), truth, 3.5 * number(results, &format!("{path}.std_error")));
}

#[test]
fn taking_part_is_told_from_being_offered_whether_or_not_others_find_a_place() {
    for unasked in [0.15, 0.0] {
        let desk = programme(6_000, 1, unasked, MOVED);
        let results = desk.json(&format!("run cases.csv {ROLES} --budget 30%"));
        for (path, second) in
            [("take_up", 0.5), ("take_up.by_group.man", 1.0 / 3.0), ("take_up.by_group.woman", 2.0 / 3.0)]
        {
            let extra = (1.0 - second) * MOVED[0] + second * MOVED[1];
            let of_offer = (1.0 - second) * MOVED[0] * IF_TAKEN[0] + second * MOVED[1] * IF_TAKEN[1];
            assert_estimates(&results, &format!("{path}.extra"), extra);
            assert_estimates(&results, &format!("{path}.benefit_of_offer"), of_offer);
            assert_estimates(&results, &format!("{path}.benefit_if_taken"), of_offer / extra);
        }
        assert_estimates(&results, "take_up.gap.indirect", (MOVED[1] - MOVED[0]) / 3.0);
        assert_estimates(&results, "take_up.gap.direct", 0.0);
        assert_eq!(results["warnings"], serde_json::json!([]));
    }
}

#[test]
fn an_amount_gives_the_benefit_of_each_unit() {
    let desk = programme(4_000, 2, 0.15, MOVED);
    let in_places = desk.json(&format!("run cases.csv {ROLES} --out places"));
    desk.save(
        "cases.csv",
        &desk.sheet("cases.csv").spelling("took", ["0", "40"]).overwriting("took", "39", |row| row == 1),
    );
    let in_hours = desk.json(&format!("run cases.csv {ROLES}"));
    assert_eq!(at(&in_hours, "take_up.is_binary"), false);
    assert_near(
        40.0 * number(&in_hours, "take_up.benefit_if_taken"),
        number(&in_places, "take_up.benefit_if_taken"),
        0.02,
    );
}

#[test]
fn a_budget_of_offers_and_one_of_places_used_rank_in_opposite_orders() {
    let desk = programme(10_000, 3, 0.15, MOVED);
    let offers = |flags: &str, out: &str| {
        let results = desk.json(&format!("run cases.csv {ROLES} {flags} --out {out}"));
        let chances = desk.sheet(&format!("{out}/decisions.csv")).numbers("bf_probability");
        let total = |worth: [f64; 2]| mean(chances.iter().enumerate().map(|(row, chance)| chance * worth[kind(row)]));
        (results, total([0, 1].map(|kind| MOVED[kind] * IF_TAKEN[kind])), total(MOVED))
    };
    let (results, gain, used) = offers("--budget 30%", "offers");
    assert!(gain >= 0.95 * 0.3 * MOVED[0] * IF_TAKEN[0], "{gain}");
    assert_estimates(&results, "policies.bf.places_used", used);

    let (results, gain, used) = offers("--spend-per-person 0.1 --add graded", "used");
    let graded = desk.sheet("used/decisions.csv").numbers("graded_probability");
    let [first, second] =
        [0, 1].map(|own| mean((0..graded.len()).filter(|&row| kind(row) == own).map(|row| graded[row])));
    assert!(first < second, "a graded lottery leans the same way: {first} and {second}");
    assert!(gain / used >= 0.95 * IF_TAKEN[1], "{gain} for {used}");
    assert_near(used, 0.1, 0.01);
    assert_estimates(&results, "policies.bf.places_used", used);

    desk.save("new.csv", &desk.sheet("cases.csv").columns(&["id", "sex", "kind", "age"]).rows(0..1_000));
    desk.ok("apply used/policy.json new.csv --spend 50 --out decided.csv");
    let decided = desk.sheet("decided.csv");
    let expected: f64 = decided.numbers("take_up").iter().zip(decided.numbers("bf")).map(|(used, bf)| used * bf).sum();
    assert!((49.0..=50.0).contains(&expected), "{expected}");
    let explained = desk.json("explain used/policy.json new.csv --row 3");
    assert_near(number(&explained, "take_up"), decided.numbers("take_up")[3], 1e-9);
}

#[test]
fn a_weak_offer_says_nothing_of_taking_part() {
    let desk = programme(2_000, 4, 0.4, [0.01, 0.01]);
    let results = desk.json(&format!("run cases.csv {ROLES}"));
    assert!(warning(&results, "weak-offer").unwrap().contains("\"took\""));
    assert!(results["take_up"]["benefit_if_taken"].is_null());
    desk.refuses(&format!("run cases.csv {ROLES} --spend 100 --out spent"), 2, &["\"took\"", "--budget"]);
}

#[test]
fn a_column_that_the_offer_lowers_or_that_restates_it_is_named() {
    let desk = programme(2_000, 5, 0.15, MOVED);
    let cases = desk.sheet("cases.csv");
    desk.save("cases.csv", &cases.spelling("took", ["1", "0"]));
    let results = desk.json(&format!("run cases.csv {ROLES} --out lowered"));
    assert!(warning(&results, "weak-offer").unwrap().contains("lowers"));
    assert!(results["take_up"]["benefit_if_taken"].is_null());

    let offers = cases.texts("offer");
    desk.save("cases.csv", &cases.with("took", |row, _| offers[row]));
    assert!(warning(&desk.json(&format!("run cases.csv {ROLES}")), "reading").unwrap().contains("\"took\""));
}
