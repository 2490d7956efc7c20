//! `explain`, against the decisions of `apply` and a benefit whose coefficients are known.

use crate::support::{CHAIN, CHAIN_ROLES, Desk, Sheet, assert_near, at, mean, number};

fn studied(flags: &str) -> (Desk, Sheet) {
    let desk = Desk::new();
    let cases = desk.sample(CHAIN, "--rows 3000", "cases.csv").with("name", |row, _| format!("p{row}"));
    desk.save("cases.csv", &cases);
    desk.ok(&format!(
        "run cases.csv {CHAIN_ROLES} --decision d --outcome y --id name --budget 30% --bootstrap 0 {flags}"
    ));
    (desk, cases)
}

#[test]
fn an_explanation_has_the_decision_that_apply_makes_and_the_boundary_that_it_used() {
    let (desk, _) = studied("--remove total");
    for flags in ["", "--places 200"] {
        desk.ok(&format!("apply results/policy.json cases.csv --out decided.csv {flags}"));
        let decided = desk.sheet("decided.csv");
        for row in [0, 7, 2_999] {
            let explained = desk.json(&format!("explain results/policy.json cases.csv --person p{row} {flags}"));
            assert_eq!(explained, desk.json(&format!("explain results/policy.json cases.csv --row {row} {flags}")));
            for column in ["benefit", "benefit_low", "benefit_high", "counterfactual_benefit"] {
                assert_near(number(&explained, column), decided.numbers(column)[row], 1e-9);
            }
            for (policy, ranked) in [("bf", "benefit"), ("cf", "counterfactual_benefit")] {
                assert_eq!(explained["policies"][policy]["treated"], decided.numbers(policy)[row] == 1.0);
                let boundary = number(&explained, &format!("policies.{policy}.boundary"));
                let mut people =
                    decided.numbers(ranked).into_iter().zip(decided.numbers(&format!("{policy}_probability")));
                assert!(people.all(
                    |(benefit, chance)| (benefit - boundary).abs() < 1e-6 || (benefit > boundary) == (chance > 0.0)
                ));
            }
        }
    }
}

#[test]
fn a_factor_is_its_coefficient_times_the_persons_distance_from_the_mean() {
    let (desk, cases) = studied("--labels second=Schooling");
    for row in 0..5 {
        let explained = desk.json(&format!("explain results/policy.json cases.csv --row {row}"));
        let factors = at(&explained, "factors").as_array().unwrap();
        for (column, coefficient) in [("x", 0.6), ("z", -0.83), ("first", 0.5), ("second", 1.0)] {
            let (factor, values) = (factors.iter().find(|own| own["column"] == column).unwrap(), cases.numbers(column));
            assert_near(number(factor, "effect"), coefficient * (values[row] - mean(values)), 0.15);
        }
        let direct = 0.6 * cases.numbers("x")[row];
        assert_near(number(&explained, "benefit") - number(&explained, "counterfactual_benefit"), direct, 0.15);
    }
    desk.ok("explain results/policy.json cases.csv --person p3")
        .says("p3")
        .says("Schooling")
        .says("Without the direct pathway");
}

#[test]
fn a_person_who_is_not_there_or_is_there_twice_is_refused() {
    let (desk, cases) = studied("--learner linear --splits 1");
    desk.refuses("explain results/policy.json cases.csv --person nobody", 2, &["\"nobody\""]);
    desk.refuses("explain results/policy.json cases.csv --row 3000", 2, &["beyond the table"]);
    desk.refuses("explain results/policy.json cases.csv", 2, &["--person"]);
    desk.save("twice.csv", &cases.rows([0, 1, 0]));
    desk.refuses("explain results/policy.json twice.csv --person p0", 2, &["p0"]);
}

#[test]
fn a_notice_says_what_apply_decided_in_the_users_words_and_without_ours() {
    let (desk, cases) = Desk::with_clinic(1_500);
    let cases = cases.with("fit", |row, _| u8::from(row != 3));
    desk.save("cases.csv", &cases);
    desk.save("new.csv", &cases.rows(0..12));
    let labels = "--labels 'severity=How <ill> they are' --labels 'fit=Fit for surgery'";
    desk.study(&format!(
        "--eligible fit --add mm,lottery,graded,need,tree,points --blind --compare age --gamma 1.1 {labels}"
    ));
    let policies = ["bf", "cf", "ut", "mm", "lottery", "graded", "limited", "safe", "tree", "points", "need", "by_age"];
    for policy in policies {
        desk.ok(&format!("apply results/policy.json new.csv --places 4 --policy {policy} --out decided.csv"));
        let decided = desk.sheet("decided.csv");
        for row in 0..5 {
            let line = format!("explain results/policy.json new.csv --places 4 --policy {policy} --row {row} --plain");
            let words = desk.ok(&line).stdout.replace('\n', " ");
            let (is_treated, chance) =
                (decided.numbers(policy)[row] == 1.0, decided.numbers(&format!("{policy}_probability"))[row]);
            assert_eq!(words.contains("A place is offered"), is_treated, "{words}");
            assert_eq!(words.contains(" the lot."), 0.0 < chance && chance < 1.0, "{words}");
            assert_eq!(words.contains("not eligible (Fit for surgery)"), row == 3, "{words}");
            assert_eq!(words.contains("What counted"), row != 3 && policy != "lottery", "{words}");
            assert_eq!(words.contains("- sex: "), row != 3 && ["bf", "cf", "ut", "mm"].contains(&policy), "{words}");
            for ours in ["bf", "cf", "ut", "mm", "by_age", "severity", "interval", "boundary", "pathway", "probability"]
            {
                assert!(!words.split([' ', ':', '.', ',']).any(|word| word == ours), "{ours} in {words}");
            }
        }
    }
    desk.ok("explain results/policy.json new.csv --row 0 --policy bf --notice notice.html");
    assert!(desk.read("notice.html").contains("How &lt;ill&gt; they are"));
    desk.refuses("explain results/policy.json new.csv --row 0 --notice new.csv", 1, &["overwrite"]);
}
