//! Every policy is audited, compared, applied and explained alike, whatever the groups and the options.

use serde_json::Value;

use crate::support::{Desk, TRIAL, Trial, assert_near, at, number};

fn study(desk: &Desk, flags: &str) -> Value {
    desk.json(&format!("run {TRIAL} --bootstrap 0 {flags}"))
}

/// The text of the report's figure or table with this title.
fn figure(report: &str, title: &str) -> String {
    report.split_once(&format!("<figcaption>{title}")).unwrap().1.split_once("</figure>").unwrap().0.to_owned()
}

#[test]
fn unfairness_to_one_group_does_not_cancel_the_favour_to_another() {
    let desk = Trial { rows: 1_000, rates: &[0.5, 0.8, 0.2], ..Trial::default() }.desk();
    let results = study(&desk, "--reference g0 --budget 30%");
    assert!(number(&results, "policies.current.benefit_fairness.p_value") < 1e-6);
    let audit = |group: &str, field: &str| {
        number(&results, &format!("policies.current.by_group.{group}.benefit_fairness.{field}"))
    };
    assert!(audit("g1", "statistic") > 4.0 && audit("g2", "statistic") < -4.0);
    assert_eq!(number(&results, "policies.bf.benefit_fairness.p_value"), 1.0);

    let report = desk.read("results/report.html");
    let tests = figure(&report, "Do equal benefits get equal chances?");
    assert!(report.contains("Benefit fairness") && tests.contains(">g1<") && tests.contains(">g2<"));
}

#[test]
fn every_policy_is_in_every_comparison() {
    for rates in [&[0.6; 2][..], &[0.6; 3]] {
        let desk = Trial { rates, ..Trial::default() }.desk();
        desk.ok(&format!("run {TRIAL} --bootstrap 10 --budget 30% --maxmin --add lottery,graded"));
        let report = desk.read("results/report.html");
        for title in [
            "What each policy gives out",
            "Each policy’s gap in treatment",
            "What each policy gains",
            "Gain against gap",
            "Who gains or loses a place",
            "Each group’s gain over treating nobody",
            "Do equal benefits get equal chances?",
            "How strong a hidden factor",
        ] {
            for name in ["bf", "cf", "ut", "mm", "lottery", "graded"] {
                assert!(figure(&report, title).contains(&format!("<code>{name}</code>")), "{title} lacks {name}");
            }
        }
    }
}

#[test]
fn a_study_with_the_max_min_policy_still_takes_places_for_each_option() {
    let desk = Trial { options: &["a", "b", "c"], ..Trial::default() }.desk();
    study(&desk, "--untreated none --options a,b,c --maxmin --budget 30%");
    let apply = "apply results/policy.json cases.csv --places 10,20,30 --out decided.csv";
    for (flag, has_max_min) in [("", true), ("--maxmin=false", false)] {
        desk.ok(&format!("{apply} {flag}"));
        let decided = desk.sheet("decided.csv");
        assert!(["bf", "cf", "ut"].iter().all(|name| decided.sum(name) == 60.0));
        assert_eq!(decided.names.contains(&"mm".to_owned()), has_max_min);
        assert!(!has_max_min || (58.0..=60.0).contains(&decided.sum("mm")));
    }
}

#[test]
fn no_column_of_ours_takes_a_users_name() {
    let trial = Trial { options: &["low", "high"], ..Trial::default() };
    let desk = Desk::new();
    desk.save("cases.csv", &trial.sheet().with("lottery", |row, _| row + 1_000));
    study(&desk, "--untreated none --options low,high --id lottery --add lottery");
    desk.ok("apply results/policy.json cases.csv --out decided.csv");
    for decided in [desk.sheet("results/decisions.csv"), desk.sheet("decided.csv")] {
        assert!(decided.names.iter().all(|name| decided.names.iter().filter(|other| *other == name).count() == 1));
        let [best, least, low, high] =
            ["benefit", "benefit_low", "benefit_of_low", "benefit_of_high"].map(|name| decided.numbers(name));
        assert!((0..800).all(|row| best[row] == low[row].max(high[row]) && least[row] < best[row]));
        assert_eq!(decided.numbers("lottery")[0], 1_000.0);
        assert!(decided.numbers("lottery_").iter().all(|&drawn| drawn <= 1.0));
    }
}

#[test]
fn a_studys_switches_can_be_turned_off_for_new_people() {
    // Under two thirds of the first group benefit, so it cannot keep up with the second.
    let desk = Trial { effect: 0.5, direct: 1.0, ..Trial::default() }.desk();
    let flags = ["--strict-gap", "--percentiles", "--maxmin"];
    let limits = "--budget 90% --max-gap 0";
    let apply = |folder: &str, flag: &str| {
        desk.ok(&format!("apply {folder}/policy.json cases.csv --budget 75.3% {flag} --out decided.csv"));
        desk.read("decided.csv")
    };
    study(&desk, &format!("{limits} {} --out all", flags.join(" ")));
    for flag in flags {
        study(&desk, &format!("{limits} {} --out others", flags.join(" ").replace(flag, "")));
        let turned_off = apply("all", &format!("{flag}=false"));
        assert!(turned_off == apply("others", "") && turned_off != apply("all", ""), "{flag}");
    }
    desk.refuses(
        "apply all/policy.json cases.csv --strict-gap=false --out decided.csv",
        2,
        &["--strict-gap", "add --budget"],
    );
}

/// Checks the explanations of some rows against what `apply` decided with the same flags.
#[track_caller]
fn assert_explained_as_applied(desk: &Desk, flags: &str, rows: impl IntoIterator<Item = usize>) {
    desk.ok(&format!("apply results/policy.json cases.csv {flags} --out decided.csv"));
    let decided = desk.sheet("decided.csv");
    for row in rows {
        let explained = desk.json(&format!("explain results/policy.json cases.csv {flags} --row {row}"));
        for column in ["benefit", "counterfactual_benefit"] {
            assert_near(number(&explained, column), decided.numbers(column)[row], 1e-12);
        }
        for (name, own) in explained["policies"].as_object().unwrap() {
            let chance = decided.numbers(&format!("{name}_probability"))[row];
            assert_near(number(own, "probability"), chance, 1e-12);
            assert_eq!(own["treated"], decided.numbers(name)[row] == 1.0);
            if let Some((score, boundary)) = own["score"].as_f64().zip(own["boundary"].as_f64()) {
                assert!(if chance > 0.0 { score >= boundary } else { score < boundary }, "{name} in row {row}: {own}");
            }
            if let Some(option) = own["option"].as_str() {
                assert_eq!(decided.texts(&format!("{name}_option"))[row], option);
                assert_near(number(own, "option_benefit"), decided.numbers(&format!("benefit_{option}"))[row], 1e-12);
            }
        }
    }
}

#[test]
fn an_explanation_follows_a_best_option_that_changes_without_the_pathway() {
    let desk = Trial { options: &["a", "b"], ..Trial::default() }.desk();
    study(&desk, "--untreated none --options a,b --budget 60% --remove total --add graded");
    let decisions = desk.sheet("results/decisions.csv");
    let [a, b, other_a, other_b] = ["benefit_a", "benefit_b", "counterfactual_benefit_a", "counterfactual_benefit_b"]
        .map(|name| decisions.numbers(name));
    let changed = Vec::from_iter((0..800).filter(|&row| (a[row] > b[row]) != (other_a[row] > other_b[row])).take(4));
    assert_eq!(changed.len(), 4);
    for flags in ["", "--places 300,300"] {
        assert_explained_as_applied(&desk, flags, changed.iter().copied().chain(0..4));
    }
    let explained = desk.json(&format!("explain results/policy.json cases.csv --row {}", changed[0]));
    assert_ne!(explained["option"], explained["counterfactual_option"]);
}

#[test]
fn an_explanation_says_that_no_pathway_is_removed_without_scarcity() {
    let desk = Trial { effect: 0.3, direct: 0.5, ..Trial::default() }.desk();
    study(&desk, "--reference g0 --budget 100%");
    let decisions = desk.sheet("results/decisions.csv");
    let (own, without) = (decisions.numbers("benefit"), decisions.numbers("counterfactual_benefit"));
    let row = (0..800).find(|&row| own[row] > 0.0 && without[row] < 0.0).unwrap();
    assert_explained_as_applied(&desk, "", [row]);
    let explain = format!("explain results/policy.json cases.csv --row {row}");
    assert_eq!(at(&desk.json(&explain), "policies.cf.score").as_f64(), Some(own[row]));
    assert!(
        desk.ok(&explain).stdout.split_whitespace().collect::<Vec<_>>().join(" ").contains("no pathway was removed")
    );
}
