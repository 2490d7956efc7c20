//! Every two features together: a study runs or is refused with a reason, keeps its limits, and is carried out as studied.

use serde_json::Value;

use crate::support::{Desk, Feature, Mixed, assert_near, at, number};

/// The pairs that cannot go together, and what the refusal says.
const REFUSED: [([Feature; 2], &str); 2] =
    [([Feature::Weights, Feature::Places], "weights"), ([Feature::Known, Feature::Gamma], "--propensity")];

fn check(pair: [Feature; 2], seed: u64) {
    let (desk, cohort) = (Desk::new(), Mixed { features: &pair, rows: 960, seed });
    desk.write("cases.csv", cohort.csv());
    let line =
        format!("run cases.csv {} --learner linear --splits 2 --folds 2 --bootstrap 0 --format csv", cohort.flags());
    if let Some((_, reason)) = REFUSED.iter().find(|(refused, _)| *refused == pair) {
        desk.refuses(&line, 2, &[reason]);
        return;
    }
    let results = desk.json(&line);
    for (option, truth) in at(&results, "by_option").as_object().unwrap().values().zip(cohort.truth()) {
        assert_near(number(option, "average_benefit"), truth, 4.0 * number(option, "average_benefit.std_error"));
    }
    let limit = if cohort.is_spent() { 0.4 } else { 0.3 };
    check_limits(&results, pair, limit);
    let report = desk.read("results/report.html");
    assert!(
        report.contains("</html>") && !report.contains(">NaN") && !desk.read("results/decisions.csv").contains("NaN")
    );
    check_draws(&desk, &results, pair, limit);
    // A unit's mean is weighted, so the same people get the same chances only with their weights.
    check_carried_out(&desk, &results, if pair == [Feature::Weights, Feature::Units] { "--weights w" } else { "" });
}

fn check_draws(desk: &Desk, results: &Value, pair: [Feature; 2], limit: f64) {
    let (cases, decisions) = (desk.sheet("cases.csv"), desk.sheet("results/decisions.csv"));
    let rows = Vec::from_iter(decisions.numbers("row").into_iter().map(|row| row as usize));
    let [may, must, class] = ["may", "must", "class"].map(|name| cases.rows(rows.iter().copied()).numbers(name));
    for name in at(results, "policies").as_object().unwrap().keys().filter(|name| *name != "current") {
        let treated = decisions.numbers(name);
        assert!((0..rows.len()).all(|at| must[at] <= treated[at] && treated[at] <= may[at]), "{name}");
        let eligible = Vec::from_iter((0..rows.len()).filter(|&at| may[at] == 1.0));
        let is_split = |pair: &[usize]| class[pair[0]] == class[pair[1]] && treated[pair[0]] != treated[pair[1]];
        assert!(!pair.contains(&Feature::Units) || !eligible.windows(2).any(is_split), "{name}");
        let sites = at(results, &format!("policies.{name}")).get("by_site").and_then(Value::as_object);
        assert_eq!(sites.map(|sites| sites.len()), pair.contains(&Feature::PlacesBy).then_some(4));
        assert!(
            sites.into_iter().flat_map(|sites| sites.values()).all(|site| number(site, "spend") <= limit + 1e-8),
            "{name}"
        );
    }
}

fn check_limits(results: &Value, pair: [Feature; 2], limit: f64) {
    let policies = at(results, "policies").as_object().unwrap();
    for policy in policies.iter().filter(|(name, _)| *name != "current").map(|(_, policy)| policy) {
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

fn check_carried_out(desk: &Desk, results: &Value, flags: &str) {
    desk.ok(&format!("apply results/policy.json cases.csv {flags} --out decided.csv"));
    let (studied, applied) = (desk.sheet("results/decisions.csv"), desk.sheet("decided.csv"));
    let explained = desk.json(&format!("explain results/policy.json cases.csv {flags} --row 7"));
    for name in at(results, "policies").as_object().unwrap().keys().filter(|name| *name != "current") {
        let chances = studied.numbers(&format!("{name}_probability"));
        assert_eq!(chances, applied.numbers(&format!("{name}_probability")), "{name}");
        assert_near(number(&explained, &format!("policies.{name}.probability")), chances[7], 1e-12);
        assert_eq!(at(&explained, &format!("policies.{name}.treated")), applied.numbers(name)[7] == 1.0);

        let needs =
            at(results, &format!("policies.{name}.columns")).as_array().unwrap().iter().filter_map(Value::as_str);
        let needs = Vec::from_iter(needs.chain(["id", "w"]));
        if !needs.contains(&"grp") {
            desk.save("few.csv", &desk.sheet("cases.csv").columns(&needs));
            desk.ok(&format!("apply results/policy.json few.csv {flags} --policy {name} --out few-decided.csv"));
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
