//! Outcomes other than the main one: reported for every policy, and weighed in if they have a worth.

use crate::support::{Desk, Dice, Sheet, assert_near, at, logistic, mean, number, warning};

const RUN: &str = "run cases.csv --protected sex --confounders age,noise --mediators sev --decision d --outcome y --budget 30% --bootstrap 0 --format csv";

/// The sicker gain more, and the old bleed from the treatment. The columns `gain` and `harm` are the true effects.
fn ward(rows: usize, seed: u64) -> Sheet {
    let dice = Dice(seed);
    let (age, severity) = (|row: usize| dice.normal(row, 0), |row: usize| dice.normal(row, 1) + 0.3 * (row % 2) as f64);
    let treated = |row: usize| f64::from(dice.uniform(row, 2) < logistic(0.5 * severity(row) - 0.3 * age(row)));
    let (gain, risk) = (
        |row: usize| 1.0 + 0.6 * severity(row),
        |row: usize, given: f64| 0.05 + given * 0.5 * logistic(2.0 * age(row)),
    );
    Sheet::blank(rows)
        .with("sex", |row, _| row % 2)
        .with("age", |row, _| age(row))
        .with("noise", |row, _| dice.normal(row, 3))
        .with("sev", |row, _| severity(row))
        .with("d", |row, _| treated(row))
        .with("y", |row, _| treated(row) * gain(row) - severity(row) + dice.normal(row, 4))
        .with("bleeding", |row, _| if dice.uniform(row, 5) < risk(row, treated(row)) { "yes" } else { "no" })
        .with("visits", |row, _| {
            if row % 10 == 3 {
                String::new()
            } else {
                (3.0 - 2.0 * treated(row) + age(row) + dice.normal(row, 6)).to_string()
            }
        })
        .with("gain", |row, _| gain(row))
        .with("harm", |row, _| risk(row, 1.0) - risk(row, 0.0))
}

#[test]
fn weighing_a_side_effect_nets_nearly_the_best_and_more_than_ignoring_it() {
    let (desk, new) = (Desk::new(), ward(10_000, 1));
    desk.save("cases.csv", &ward(4_000, 2));
    desk.save("new.csv", &new);
    let net =
        Vec::from_iter(new.numbers("gain").into_iter().zip(new.numbers("harm")).map(|(gain, harm)| gain - 4.0 * harm));
    let nets = |also: &str| {
        desk.ok(&format!("{RUN} --also {also}"));
        desk.ok("apply results/policy.json new.csv --policy advised --budget 30% --out decided.csv");
        mean(desk.sheet("decided.csv").numbers("bf").into_iter().zip(&net).map(|(treated, net)| treated * net))
    };
    let mut falling = net.clone();
    falling.sort_by(|a, b| b.total_cmp(a));
    let (best, ignoring, weighing) = (0.3 * mean(falling[..3_000].to_vec()), nets("bleeding"), nets("bleeding=-4"));
    assert!(weighing > 0.9 * best && weighing > ignoring + 0.1 * best, "{best} {ignoring} {weighing}");
    assert_near(mean(desk.sheet("decided.csv").numbers("benefit")), mean(net), 0.15);
}

#[test]
fn each_policys_effects_are_those_of_the_world_in_all_and_by_group() {
    let (desk, cases) = (Desk::new(), ward(6_000, 3));
    desk.save("cases.csv", &cases);
    let results = desk.json(&format!("{RUN} --learner linear --splits 1 --also bleeding=-4,visits --add lottery"));
    let (harm, decisions) = (cases.numbers("harm"), desk.sheet("results/decisions.csv"));
    let holds = |path: String, truth: f64| {
        assert_near(number(&results, &path), truth, 3.0 * number(&results, &format!("{path}.std_error")))
    };
    for policy in ["current", "bf", "lottery"] {
        let chances =
            if policy == "current" { cases.numbers("d") } else { decisions.numbers(&format!("{policy}_probability")) };
        holds(format!("policies.{policy}.also.bleeding"), mean((0..harm.len()).map(|row| chances[row] * harm[row])));
        holds(format!("policies.{policy}.also.visits"), -2.0 * mean(chances.clone()));
        let reference = at(&results, "reference").as_str().unwrap();
        holds(
            format!("policies.{policy}.by_group.{reference}.also.bleeding"),
            mean((0..harm.len()).step_by(2).map(|row| chances[row] * harm[row])),
        );
        let [gain, bleeding, net] =
            ["gain", "also.bleeding", "net_gain"].map(|field| number(&results, &format!("policies.{policy}.{field}")));
        assert_near(net, gain - 4.0 * bleeding, 1e-9);
    }
    assert!(
        at(&results, "cohort.rows_used") == 6_000 && warning(&results, "reading").unwrap().contains("600 of 6,000")
    );
    assert!(desk.read("results/report.html").contains("What each policy does to every outcome"));
}

#[test]
fn an_outcome_that_is_only_reported_changes_no_decision_and_a_grave_harm_changes_the_advice() {
    let desk = Desk::new();
    let cases = ward(2_000, 4);
    let treated = cases.numbers("d");
    desk.save("cases.csv", &cases.with("toll", |row, _| treated[row] + Dice(5).normal(row, 0)));
    let study = |flags: &str| {
        (desk.json(&format!("{RUN} --learner linear --splits 1 {flags}")), desk.read("results/decisions.csv"))
    };
    assert_eq!(study("").1, study("--also toll,bleeding").1);
    assert_eq!(at(&study("--also toll=-9").0, "recommendation.action"), "nobody");
}

#[test]
fn a_column_that_cannot_be_an_outcome_is_refused() {
    let desk = Desk::new();
    desk.save(
        "cases.csv",
        &ward(400, 6).with("note", |row, _| ["mild", "bad", "none"][row % 3]).with("same", |_, _| 2),
    );
    for (also, code, phrase) in [
        ("note", 1, "numbers, or yes and no"),
        ("same", 1, "the same for everyone"),
        ("y", 1, "--outcome"),
        ("visits=much", 2, "as a number"),
    ] {
        desk.refuses(&format!("{RUN} --also {also}"), code, &[phrase]);
    }
}
