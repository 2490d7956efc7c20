//! What a study recommends, in worlds where the right advice is known.

use serde_json::Value;

use crate::support::{CHAIN, CHAIN_ROLES, Desk, assert_near, at, number};

fn advice(benefit: &str, rows: usize) -> (Value, String) {
    let desk = Desk::new();
    desk.sample(
        &CHAIN.replace("6 + 0.6 * x + 0.5 * first + second - 0.83 * z", benefit),
        &format!("--rows {rows}"),
        "cases.csv",
    );
    let results =
        desk.json(&format!("run cases.csv {CHAIN_ROLES} --decision d --outcome y --budget 30% --bootstrap 0"));
    (results, desk.read("results/report.html"))
}

#[track_caller]
fn assert_advises((results, report): &(Value, String), action: &str, headline: &str, gain: f64) {
    assert_eq!(at(results, "recommendation.action"), action);
    assert!(report.split_once("id=\"brief\"").unwrap().1[..200].contains(headline));
    let error = number(results, "recommendation.gain_over_current.std_error");
    assert_near(number(results, "recommendation.gain_over_current"), gain, 4.0 * error);
}

// In each world half are treated today, at random.

#[test]
fn a_benefit_that_varies_is_ranked_even_if_it_harms_on_average() {
    // Half of the people gain 1, and the others lose 3.
    let study = advice("4 * x - 3", 2_000);
    assert_advises(&study, "rank", "to those who would benefit most", 0.3 + 0.5);
    assert_eq!(number(&study.0, "recommendation.by_group.x = 0.rate"), 0.0);
}

#[test]
fn an_even_benefit_is_shared_by_lottery_and_a_smaller_budget_loses() {
    let study = advice("1", 2_000);
    assert_advises(&study, "lottery", "by lottery", 0.3 - 0.5);
    assert!(study.1.contains("It would do worse than today"));
    assert_eq!(at(&study.0, "recommendation.policy"), "graded");
    assert_near(number(&study.0, "policies.graded.rate"), 0.3, 1e-9);
    // With nothing to grade by, the chances are close to flat.
    assert!(
        ["0", "1"].iter().all(|end| (number(&study.0, &format!("recommendation.chances.{end}")) - 0.3).abs() < 0.1)
    );
}

#[test]
fn an_even_harm_is_given_to_nobody() {
    assert_advises(&advice("-1", 2_000), "nobody", "Do not give this treatment", 0.5);
}

#[test]
fn no_effect_is_called_unproven() {
    assert_advises(&advice("0", 2_000), "unproven", "not shown to help", 0.0);
}

#[test]
fn too_few_people_get_no_advice() {
    let (results, report) = advice("4 * x - 3", 120);
    assert_eq!(at(&results, "recommendation.action"), "wait");
    assert!(report.contains("Decide nothing") && !report.contains("What it gains over today"));
}

/// The benefit is uniform from 0 to 2, and today a random 30% are treated. The best 30% gain 0.51 where those gain 0.3,
/// and the next 30% add 0.33.
#[test]
fn the_gain_over_today_is_split_into_choosing_better_and_having_more_places() {
    let (desk, mut held) = (Desk::new(), [0, 0]);
    for seed in 0..40 {
        let dice = crate::support::Dice(seed);
        let (benefit, is_treated) = (|row| 2.0 * dice.uniform(row, 0), |row: usize| row % 10 < 3);
        let cases = crate::support::Sheet::blank(2_000)
            .with("x", |row, _| row / 10 % 2)
            .with("w", |row, _| benefit(row))
            .with("d", |row, _| u8::from(is_treated(row)))
            .with("y", |row, _| f64::from(is_treated(row)) * benefit(row) + dice.normal(row, 1));
        desk.save("cases.csv", &cases);
        let line = "run cases.csv --protected x --mediators w --decision d --outcome y --learner linear --splits 1 --bootstrap 0";
        let advice = desk.json(&format!("{line} --budget 0.6"))["recommendation"].take();
        let [choice, places] = ["gain_from_choice", "gain_from_places"].map(|part| &advice[part]);
        let sum = number(choice, "estimate") + number(places, "estimate");
        assert!((sum - number(&advice, "gain_over_current")).abs() < 1e-9);
        for ((part, truth), held) in [(choice, 0.21), (places, 0.33)].into_iter().zip(&mut held) {
            *held += usize::from((number(part, "low")..number(part, "high")).contains(&truth));
        }
        if seed == 0 {
            let advice = &desk.json(line)["recommendation"];
            assert_eq!(
                (&advice["gain_from_choice"], number(advice, "gain_from_places")),
                (&advice["gain_over_current"], 0.0)
            );
        }
    }
    assert!(held.iter().all(|&times| times >= 34), "{held:?}");
}
