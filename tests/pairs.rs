//! Every two features together: a study runs or is refused with a reason, keeps its limits, and is carried out as studied.

use serde_json::Value;

use crate::support::{Desk, Feature, Mixed, assert_near, at, number};

/// The pairs that cannot go together, and what the refusal says.
const REFUSED: [([Feature; 2], &str); 3] = [
    ([Feature::Costs, Feature::Places], "cost"),
    ([Feature::MaxMin, Feature::Places], "maxmin"),
    ([Feature::Weights, Feature::Places], "weights"),
];

fn check(pair: [Feature; 2], seed: u64) {
    let (desk, cohort) = (Desk::new(), Mixed { features: &pair, rows: 960, seed });
    desk.write("cases.csv", cohort.csv());
    let line = format!("run cases.csv {} --learner linear --folds 2 --bootstrap 0 --format csv", cohort.flags());
    if let Some((_, reason)) = REFUSED.iter().find(|(refused, _)| *refused == pair) {
        desk.refuses(&line, 2, &[reason]);
        return;
    }
    let results = desk.json(&line);
    for (option, truth) in at(&results, "by_option").as_object().unwrap().values().zip(cohort.truth()) {
        assert_near(number(option, "average_benefit"), truth, 4.0 * number(option, "average_benefit.std_error"));
    }
    check_limits(&results, pair);
    let report = desk.read("results/report.html");
    assert!(
        report.contains("</html>") && !report.contains(">NaN") && !desk.read("results/decisions.csv").contains("NaN")
    );
    check_carried_out(&desk, &results);
}

fn check_limits(results: &Value, pair: [Feature; 2]) {
    let policies = at(results, "policies").as_object().unwrap();
    for policy in policies.iter().filter(|(name, _)| *name != "current").map(|(_, policy)| policy) {
        let limit = if pair.contains(&Feature::Costs) { 0.4 } else { 0.3 };
        assert!(number(policy, "spend") <= limit + 1e-9);
        if pair.contains(&Feature::Places) {
            assert!(at(policy, "by_option").as_object().unwrap().values().all(|own| number(own, "rate") <= 0.1 + 1e-9));
        }
    }
    if pair.contains(&Feature::Cap) {
        let spent =
            || at(results, "policies.ut.by_group").as_object().unwrap().values().map(|own| number(own, "spend"));
        assert!(spent().fold(0.0, f64::max) - spent().fold(f64::MAX, f64::min) <= 0.02 + 1e-6);
    }
}

fn check_carried_out(desk: &Desk, results: &Value) {
    desk.ok("apply results/policy.json cases.csv --out decided.csv");
    let (studied, applied) = (desk.sheet("results/decisions.csv"), desk.sheet("decided.csv"));
    let explained = desk.json("explain results/policy.json cases.csv --row 7");
    for name in at(results, "policies").as_object().unwrap().keys().filter(|name| *name != "current") {
        let chances = studied.numbers(&format!("{name}_probability"));
        assert_eq!(chances, applied.numbers(&format!("{name}_probability")), "{name}");
        assert_near(number(&explained, &format!("policies.{name}.probability")), chances[7], 1e-12);
        assert_eq!(at(&explained, &format!("policies.{name}.treated")), applied.numbers(name)[7] == 1.0);

        let needs =
            at(results, &format!("policies.{name}.columns")).as_array().unwrap().iter().filter_map(Value::as_str);
        let needs = Vec::from_iter(needs.chain(["id"]));
        if !needs.contains(&"grp") {
            desk.save("few.csv", &desk.sheet("cases.csv").columns(&needs));
            desk.ok(&format!("apply results/policy.json few.csv --policy {name} --out few-decided.csv"));
            assert_eq!(chances, desk.sheet("few-decided.csv").numbers(&format!("{name}_probability")), "{name}");
        }
    }
}

#[test]
fn every_pair_of_features_holds() {
    let checks = Feature::pairs().into_iter().zip(0..);
    let fails = |&(pair, seed): &([Feature; 2], u64)| std::panic::catch_unwind(|| check(pair, seed)).is_err();
    assert_eq!(Vec::from_iter(checks.filter(fails).map(|(pair, _)| pair)), Vec::<[Feature; 2]>::new());
}
