//! The flat and the graded lottery, and carrying out the advice.

use serde_json::Value;

use crate::support::{Desk, TRIAL, Trial, assert_near, at, mean, number};

fn study(desk: &Desk, flags: &str) -> Value {
    desk.json(&format!("run {TRIAL} --bootstrap 0 {flags}"))
}

/// Checks that `apply --policy advised` gives the study's own chances, which are those of the first page.
#[track_caller]
fn assert_advice_is_carried_out(desk: &Desk, results: &Value) -> Vec<f64> {
    let name = at(results, "recommendation.policy").as_str().unwrap();
    let applied = desk.json("apply results/policy.json cases.csv --policy advised --out decided.csv");
    assert_eq!(Vec::from_iter(applied["policies"].as_object().unwrap().keys()), [name]);
    assert_eq!(applied.get("bf").is_some(), name == "bf");

    let column = format!("{name}_probability");
    let chances = desk.sheet("decided.csv").numbers(&column);
    assert_eq!(chances, desk.sheet("results/decisions.csv").numbers(&column));
    let promised =
        at(results, "recommendation.by_option").as_object().unwrap().values().map(|rate| rate.as_f64().unwrap());
    assert_near(mean(chances.iter().copied()), promised.sum(), 1e-9);
    assert_eq!(
        at(results, "recommendation.gain_over_current"),
        at(results, &format!("policies.{name}.gain_over_current"))
    );
    chances
}

#[test]
fn with_costs_a_lottery_does_not_favour_the_cheap() {
    let trial = Trial { slope: 0.0, ..Trial::default() };
    let (desk, fees) = (trial.desk(), trial.sheet().numbers("fee"));
    let results = study(&desk, "--cost fee --spend-per-person 0.5 --add lottery");
    let flat = 0.5 / mean(fees.iter().copied());
    let decisions = desk.sheet("results/decisions.csv");
    decisions.numbers("lottery_probability").into_iter().for_each(|chance| assert_near(chance, flat, 1e-9));
    assert!(
        decisions.numbers("lottery").iter().zip(&fees).map(|(drawn, fee)| drawn * fee).sum::<f64>() <= 400.0 + 1e-9
    );

    assert_eq!(at(&results, "recommendation.action"), "lottery");
    let chances = assert_advice_is_carried_out(&desk, &results);
    for is_cheap in [true, false] {
        let own = chances.iter().zip(&fees).filter(|&(_, &fee)| (fee < 2.25) == is_cheap).map(|(chance, _)| *chance);
        assert_near(mean(own), flat, 0.02);
    }

    let line = format!("run {} --bootstrap 0 --cost fee --spend-per-person 0.5", TRIAL.replace("linear", "constant"));
    let results = desk.json(&line);
    assert_eq!(at(&results, "recommendation.policy"), "lottery");
    assert_advice_is_carried_out(&desk, &results).into_iter().for_each(|chance| assert_near(chance, flat, 1e-9));
}

#[test]
fn a_treatment_that_is_unproven_can_still_be_given_by_lot() {
    let desk = Trial { effect: -0.05, slope: 0.0, ..Trial::default() }.desk();
    let results = study(&desk, "--budget 30%");
    assert_eq!(at(&results, "recommendation.action"), "unproven");
    assert_eq!(at(&results, "recommendation.policy"), "lottery");
    assert_advice_is_carried_out(&desk, &results).into_iter().for_each(|chance| assert_near(chance, 0.3, 1e-9));
    assert_eq!(desk.sheet("results/decisions.csv").sum("lottery"), 240.0);

    // It reads nothing about a person.
    desk.save("fees.csv", &desk.sheet("cases.csv").columns(&["fee"]));
    desk.ok("apply results/policy.json fees.csv --policy advised --places 17 --out decided.csv")
        .notes("warning[unproven]")
        .notes("no column \"grp\"");
    assert_eq!(desk.sheet("decided.csv").names, ["row", "lottery_probability", "lottery"]);
    assert_eq!(desk.sheet("decided.csv").sum("lottery"), 17.0);
    desk.refuses("apply results/policy.json fees.csv --policy bf --out other.csv", 1, &["grp"]);
}

#[test]
fn graded_chances_rise_with_the_benefit_and_spend_the_budget() {
    let desk = Trial { effect: 0.5, slope: 0.4, ..Trial::default() }.desk();
    let results = study(&desk, "--budget 30% --add graded,lottery");
    let decisions = desk.sheet("results/decisions.csv");
    let mut people =
        Vec::from_iter(decisions.numbers("benefit").into_iter().zip(decisions.numbers("graded_probability")));
    people.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert!(people.windows(2).all(|pair| pair[0].1 <= pair[1].1));
    assert!(people[0].0 < 0.0 && people.iter().all(|&(benefit, chance)| benefit > 0.0 || chance == 0.0));
    assert!(people.iter().filter(|(_, chance)| 0.0 < *chance && *chance < 1.0).count() > 80);
    assert_near(number(&results, "policies.graded.rate"), 0.3, 1e-9);
    assert_eq!(decisions.sum("graded"), 240.0);

    let gain = |name: &str| number(&results, &format!("policies.{name}.gain"));
    for name in ["current", "cf", "lottery", "graded"] {
        assert_near(number(&results, &format!("policies.{name}.gain_over_bf")), gain(name) - gain("bf"), 1e-9);
    }
    assert!(
        decisions
            .names
            .ends_with(&["lottery_probability", "lottery", "graded_probability", "graded"].map(String::from))
    );
    assert_eq!(results["format"], 3);
}

#[test]
fn the_lotteries_keep_to_costs_that_differ_by_person_and_to_each_options_places() {
    let trial = Trial { options: &["a", "b"], slope: 0.3, ..Trial::default() };
    let (desk, cases) = (trial.desk(), trial.sheet());
    let results =
        study(&desk, "--untreated none --options a,b --cost fee,fare --spend-per-person 1.5 --add lottery,graded");
    for name in ["lottery", "graded"] {
        assert_near(number(&results, &format!("policies.{name}.spend")), 1.5, 1e-9);
        let decisions = desk.sheet("results/decisions.csv");
        let (drawn, costs) =
            (decisions.texts(&format!("{name}_option")), [cases.numbers("fee"), cases.numbers("fare")]);
        let paid = |(row, option): (usize, &&str)| {
            ["a", "b"].iter().position(|own| own == option).map_or(0.0, |at| costs[at][row])
        };
        assert!((1_190.0..=1_200.0 + 1e-6).contains(&drawn.iter().enumerate().map(paid).sum::<f64>()));
    }

    let results = study(&desk, "--untreated none --options a,b --places 40,80 --add lottery,graded");
    assert!(
        ["bf", "lottery", "graded"]
            .iter()
            .all(|name| number(&results, &format!("policies.{name}.benefit_fairness.p_value")) == 1.0)
    );
    let decisions = desk.sheet("results/decisions.csv");
    decisions.numbers("lottery_probability_b").into_iter().for_each(|chance| assert_near(chance, 0.1, 1e-9));
    assert_near(decisions.sum("graded_probability_a"), 40.0, 1e-6);
    assert_near(decisions.sum("graded_probability_b"), 80.0, 1e-6);
}

#[test]
fn a_ranking_that_treats_everyone_is_not_advised_over_the_lottery_that_does_too() {
    let desk = Trial { effect: 4.0, ..Trial::default() }.desk();
    let scarce = study(&desk, "--budget 30%");
    assert_eq!(at(&scarce, "recommendation.policy"), "bf");
    assert_advice_is_carried_out(&desk, &scarce);

    let results = study(&desk, "--budget 100%");
    assert!(number(&results, "heterogeneity.p_value") < 0.05);
    assert_eq!(at(&results, "recommendation.action"), "lottery");
    assert!(assert_advice_is_carried_out(&desk, &results).into_iter().all(|chance| chance == 1.0));
    assert!(desk.read("results/report.html").contains("Treat everyone"));
}

#[test]
fn the_first_page_presents_the_policy_that_the_user_names() {
    let desk = Trial::default().desk();
    desk.ok(&format!("run {TRIAL} --bootstrap 0 --budget 30% --policy mm")).says("Follow the max-min policy");
    let results = desk.read("results/results.json").parse().unwrap();
    assert_eq!(at(&results, "recommendation.in_place_of"), "bf");
    assert_advice_is_carried_out(&desk, &results);
    assert_eq!(desk.read("results/report.html").matches("Follow the max-min policy").count(), 3);
}

#[test]
fn asking_for_advice_that_was_not_given_is_an_error() {
    for (trial, reason) in [
        (Trial { effect: -1.0, slope: 0.0, ..Trial::default() }, "harms"),
        (Trial { rows: 150, ..Trial::default() }, "too few"),
    ] {
        let desk = trial.desk();
        let results = study(&desk, "--budget 30%");
        assert!(at(&results, "recommendation.policy").is_null());
        assert_eq!(results["policies"].as_object().unwrap().len(), 4);
        desk.refuses(
            "apply results/policy.json cases.csv --policy advised --out a.csv",
            2,
            &["no policy was advised", reason],
        );
        desk.ok("apply results/policy.json cases.csv --policy bf --out a.csv");
    }
}

#[test]
fn a_policy_that_was_not_built_needs_a_fresh_ranking() {
    let desk = Trial::default().desk();
    study(&desk, "--budget 30%");
    let apply = "apply results/policy.json cases.csv --out decided.csv";
    desk.refuses(&format!("{apply} --policy graded"), 2, &["did not build graded", "--budget", "--add graded"]);
    desk.refuses(&format!("{apply} --policy best"), 2, &["\"best\"", "advised, bf"]);
    desk.refuses(&format!("{apply} --budget 30% --policy bf --add lottery"), 2, &["--add"]);
    desk.ok(&format!("{apply} --policy graded --budget 30% --max-gap 1%")).notes("warning[policy-left-out]");
    let afresh = desk.sheet("decided.csv").numbers("graded_probability");
    study(&desk, "--budget 30% --add graded");
    assert_eq!(afresh, desk.sheet("results/decisions.csv").numbers("graded_probability"));
}

#[test]
fn a_graded_lottery_of_a_few_places_is_saved_and_leaves_nobody_out_on_noise() {
    let desk = Trial { slope: 0.0, ..Trial::default() }.desk();
    study(&desk, "--places 3 --add graded");
    let chances = desk.sheet("results/decisions.csv").numbers("graded_probability");
    assert!(chances.iter().all(|&chance| chance > 0.0));
    desk.ok("apply results/policy.json cases.csv --policy graded --out decided.csv");
    assert_eq!(desk.sheet("decided.csv").numbers("graded_probability"), chances);
}

#[test]
fn given_benefits_can_be_shared_by_a_flat_lottery_but_not_a_graded_one() {
    let desk = Trial::default().desk();
    let allocate = "allocate cases.csv --protected grp --benefit sev --places 80 --format csv";
    let results = desk.json(&format!("{allocate} --policy lottery"));
    assert_near(number(&results, "policies.lottery.rate_x1"), 0.1, 1e-9);
    assert_eq!(desk.sheet("results/decisions.csv").names, ["row", "benefit", "lottery_probability", "lottery"]);
    desk.refuses(&format!("{allocate} --add graded"), 2, &["only a study"]);
    desk.refuses(&format!("{allocate} --policy advised"), 2, &["no advice"]);
    desk.refuses(&format!("{allocate} --policy cf"), 2, &["--counterfactual-benefit"]);
}

#[test]
fn advice_that_a_cap_does_not_bind_says_so() {
    let desk = Trial::default().desk();
    desk.ok(&format!("run {TRIAL} --bootstrap 0 --budget 30% --max-gap 2%"));
    assert!(desk.read("results/report.html").split_once("What it gains").unwrap().0.contains("not held to the cap"));
    desk.ok("apply results/policy.json cases.csv --policy advised --out a.csv").notes("These decisions have no cap");
    assert!(!desk.ok("apply results/policy.json cases.csv --policy ut --out a.csv").stderr.contains("policy-left-out"));
}
