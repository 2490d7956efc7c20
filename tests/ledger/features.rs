//! Each feature of a study, and some pairs of them, from its policy to an evaluation, a ledger and a refit.

use serde_json::Value;

use crate::support::{Desk, Feature, Mixed, assert_near, at, number, warning};

fn check(features: &[Feature], seed: u64) {
    let (desk, has) = (Desk::new(), |feature| features.contains(&feature));
    let [cases, later] = [seed, seed + 1_000].map(|seed| Mixed { features, rows: 960, seed });
    desk.write("cases.csv", cases.csv());
    desk.write("later.csv", later.csv());
    if desk.run(&format!("run cases.csv {} --learner linear --splits 1 --folds 2 --bootstrap 0", cases.flags())).code
        == Some(2)
    {
        return;
    }
    let known = match (has(Feature::Known), cases.options()) {
        (false, _) => "",
        (true, 1) => "--propensity pa",
        (true, _) => "--propensity pa,pb",
    };
    let evaluated = desk.json(&format!("evaluate results/policy.json later.csv --folds 2 {known}"));
    desk.ok(&format!(
        "apply results/policy.json later.csv {} --out applied.csv",
        if has(Feature::Units) && has(Feature::Weights) { "--weights w" } else { "" }
    ));
    let (applied, policies) = (desk.sheet("applied.csv"), at(&evaluated, "policies").as_object().unwrap());
    let of_options =
        applied.names.iter().filter(|name| name.starts_with("bf_probability")).skip(usize::from(cases.options() > 1));
    let chances = Vec::from_iter(of_options.map(|name| applied.numbers(name)));
    let truth = later.gain(|option, row| chances[option][row]);
    assert_near(
        number(&evaluated, "policies.bf.gain"),
        truth,
        4.0 * number(&evaluated, "policies.bf.gain.std_error") + 1e-9,
    );

    let limit = match (has(Feature::Places), cases.is_spent()) {
        (true, true) => "--places 96,96 --spend 384",
        (true, false) => "--places 96,96",
        (false, true) => "--spend 384",
        (false, false) => "--places 288",
    };
    let open = |name: &str| {
        format!(
            "ledger open {name}.db results/policy.json --like cases.csv --policy {name} {limit} --expect 960 --explore 50% --follow-up 0 --seed 1"
        )
    };
    if has(Feature::Units) {
        desk.refuses(&open("bf"), 2, &["--unit"]);
        return;
    }
    desk.save("few.csv", &desk.sheet("later.csv").rows(0..60));
    for name in policies.keys().filter(|name| *name != "current") {
        desk.ok(&open(name));
        let answers =
            desk.json(&format!("ledger decide {name}.db {}", if name == "bf" { "later.csv" } else { "few.csv" }));
        assert!(at(&answers, "limits").as_array().unwrap().iter().all(|limit| number(limit, "left") >= 0.0), "{name}");
    }
    refit(&desk, &desk.json("ledger decide bf.db later.csv"));
}

/// Whatever was decided, the outcomes are those of the table.
fn refit(desk: &Desk, answers: &Value) {
    let later = desk.sheet("later.csv");
    let treated = Vec::from_iter(at(answers, "decisions").as_array().unwrap().iter().map(|own| own["treated"] == true));
    assert!(later.numbers("may").iter().zip(&treated).all(|(&may, &treated)| may == 1.0 || !treated));
    desk.save(
        "records.csv",
        &later
            .with("took", |row, _| u8::from(treated[row] && row % 5 > 0))
            .columns(&["id", "y", "days", "harm", "took"]),
    );
    desk.ok("ledger record bf.db records.csv");
    let status = desk.json("ledger status bf.db --out watch");
    assert_eq!(at(&status, "treated"), treated.iter().filter(|&&own| own).count());
    desk.ok("ledger export bf.db --out refit.csv");
    let results = desk.json("run refit.csv --study refit.study.toml --bootstrap 0 --out again");
    assert_eq!(warning(&results, "propensity-mismatch"), None);
}

#[test]
fn every_feature_is_evaluated_and_kept_in_a_ledger() {
    let pairs = Feature::pairs().into_iter().step_by(11).map(Vec::from);
    let checks = Feature::ALL.map(|own| vec![own]).into_iter().chain(pairs).zip(0..);
    let fails = |(features, seed): &(Vec<Feature>, u64)| std::panic::catch_unwind(|| check(features, *seed)).is_err();
    assert_eq!(Vec::from_iter(checks.filter(fails).map(|(features, _)| features)), Vec::<Vec<Feature>>::new());
}
