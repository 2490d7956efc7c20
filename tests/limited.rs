//! Policies on fewer columns, and rankings by need or by a score that the user has.

use serde_json::Value;

use crate::support::{Desk, Dice, Sheet, TRIAL, Trial, assert_near, at, logistic, mean, number, warning};

const ROLES: &str = "cases.csv --protected grp --confounders age,frail --mediators sev --decision d --outcome y --id id \
    --learner linear --splits 1 --folds 2 --bootstrap 0 --format csv --budget 30%";

/// The benefit is 1 + 0.8·sev + 0.5·frail, and half a unit more in g1. Frailty confounds, and so does the group.
fn ward(rows: usize, seed: u64) -> (Desk, Sheet) {
    let (desk, dice) = (Desk::new(), Dice(seed));
    let (group, frail) = (|row: usize| (row % 2) as f64, |row| dice.normal(row, 0));
    let severity = |row| dice.normal(row, 1) + group(row) - 0.5;
    let benefit = |row| 1.0 + 0.8 * severity(row) + 0.5 * frail(row) + 0.5 * group(row);
    let treated = |row| f64::from(dice.uniform(row, 2) < logistic(frail(row) - 0.5 * group(row)));
    let untreated = |row| 0.5 * severity(row) - 1.5 * frail(row);
    let cases = Sheet::blank(rows)
        .with("id", |row, _| row)
        .with("grp", |row, _| format!("g{}", row % 2))
        .with("age", |row, _| (60.0 + 12.0 * dice.normal(row, 3)).round())
        .with("sev", |row, _| severity(row))
        .with("frail", |row, _| frail(row))
        .with("rank", |row, _| (100.0 - 10.0 * severity(row)).round())
        .with("untreated", |row, _| untreated(row))
        .with("benefit", |row, _| benefit(row))
        .with("d", |row, _| treated(row))
        .with("y", |row, _| untreated(row) + treated(row) * benefit(row) + dice.normal(row, 4));
    desk.save("cases.csv", &cases);
    (desk, cases)
}

fn assert_covers(results: &Value, path: &str, truth: f64) {
    assert_near(number(results, path), truth, 3.0 * number(results, &format!("{path}.std_error")));
}

/// That nobody is passed over for someone with a lower score.
fn assert_in_order(scores: &[f64], chances: &[f64]) {
    let mut people = Vec::from_iter(scores.iter().zip(chances));
    people.sort_by(|a, b| a.0.total_cmp(b.0));
    assert!(people.windows(2).all(|pair| pair[0].1 <= pair[1].1 && (pair[0].0 < pair[1].0 || pair[0].1 == pair[1].1)));
}

#[test]
fn a_limited_policy_is_adjusted_for_every_column_and_reads_only_its_own() {
    let (desk, cases) = ward(6_000, 1);
    let results = desk.json(&format!("run {ROLES} --decide-by SEV,age"));
    let (decided, severity, benefit) =
        (desk.sheet("results/decisions.csv"), cases.numbers("sev"), cases.numbers("benefit"));
    // The chance of g1 at a severity is its logistic.
    let error = |(score, sev): (f64, &f64)| (score - 1.0 - 0.8 * sev - 0.5 * logistic(*sev)).powi(2);
    assert!(mean(decided.numbers("limited_score").into_iter().zip(&severity).map(error)).sqrt() < 0.1);
    let [limited, bf] = ["limited", "bf"].map(|name| decided.numbers(&format!("{name}_probability")));
    assert_covers(
        &results,
        "policies.limited.gain_over_bf",
        mean((0..6_000).map(|row| (limited[row] - bf[row]) * benefit[row])),
    );
    assert_eq!(number(&results, "policies.limited.gap.direct"), 0.0);
    assert!(number(&results, "policies.limited.gap.indirect.low") > 0.2);
    assert_near(number(&results, "allowed_columns.group_auc.g1"), 0.760, 0.02);
    assert_eq!(at(&results, "recommendation.policy"), "limited");
    assert!(at(&results, "policies").get("limited_ut").is_none());

    // Its decisions are the same without the other columns, and whatever they hold.
    desk.save("few.csv", &cases.columns(&["sev", "id", "age"]));
    desk.save("other.csv", &cases.overwriting("grp", "", |row| row % 3 == 0).overwriting("frail", "words", |_| true));
    for limit in ["", "--places 500"] {
        let [few, other] = ["few", "other"].map(|name| {
            desk.ok(&format!("apply results/policy.json {name}.csv --policy advised {limit} --out decided.csv"));
            desk.read("decided.csv")
        });
        assert!(few == other && few.starts_with("row,id,limited_probability,limited,limited_score\n"));
    }
    assert_eq!(desk.sheet("decided.csv").sum("limited"), 500.0);
    let explained = desk.json("explain results/policy.json few.csv --policy limited --row 5");
    assert_eq!(number(&explained, "policies.limited.score"), decided.numbers("limited_score")[5]);
    assert_eq!(at(&explained, "factors").as_array().unwrap()[0]["column"], "sev");
    desk.refuses("apply results/policy.json few.csv --out decided.csv", 2, &["\"grp\"", "--policy", "limited"]);
}

#[test]
fn with_no_ranking_the_advised_lottery_is_blind_too() {
    let mut graded = 0;
    for seed in 0..8 {
        let (desk, cases) = (Desk::new(), Trial { seed, slope: 0.1, direct: 0.2, ..Trial::default() }.sheet());
        desk.save("cases.csv", &cases);
        let results = desk.json(&format!("run {TRIAL} --blind --budget 30% --bootstrap 0"));
        let name = at(&results, "recommendation.policy").as_str().unwrap();
        graded += usize::from(name == "graded");
        desk.save("few.csv", &cases.columns(&["age", "sev"]));
        desk.ok("apply results/policy.json few.csv --policy advised --out decided.csv");
        let column = format!("{name}_probability");
        assert_eq!(desk.sheet("decided.csv").numbers(&column), desk.sheet("results/decisions.csv").numbers(&column));
    }
    assert!(graded > 0);
}

#[test]
fn a_blind_cap_holds_for_new_people_and_at_another_budget() {
    let ((desk, _), (_, new)) = (ward(6_000, 2), ward(30_000, 3));
    desk.ok(&format!("run {ROLES} --blind --max-gap 5%")).says("stand-ins");
    assert!(desk.read("results/report.html").contains("on average only"));
    desk.save("new.csv", &new.columns(&["id", "age", "sev", "frail"]));
    for (flags, rate, cap) in [("", 0.3, 0.05), ("--budget 50% --max-gap 12%", 0.5, 0.12)] {
        desk.ok(&format!("apply results/policy.json new.csv --policy limited_ut {flags} --out decided.csv"))
            .says("stand-ins");
        let chances = desk.sheet("decided.csv").numbers("limited_ut_probability");
        let [first, second] = [0, 1].map(|group| mean(chances.iter().copied().skip(group).step_by(2)));
        assert_near(first.midpoint(second), rate, 0.02);
        assert_near(second - first, cap, 0.025);
    }
}

#[test]
fn a_blind_cap_that_cannot_be_reached_is_named_and_a_strict_one_is_met() {
    // Only the north benefits, and four in five there are of g1.
    let desk = Desk::new();
    let people = Sheet::blank(200)
        .with("site", |row, _| ["north", "south"][row / 100])
        .with("grp", |row, _| format!("g{}", usize::from((row % 5 > 0) == (row < 100))))
        .with("b", |row, _| if row < 100 { 1.0 } else { -1.0 });
    desk.save("people.csv", &people);
    let line = "allocate people.csv --protected grp --confounders site --benefit b --budget 25% --blind --max-gap 6%";
    let loose = desk.json(line);
    assert!(at(&loose, "warnings").to_string().contains("limited_ut stays above its cap"));
    assert_near(number(&loose, "policies.limited_ut.rate"), 0.25, 1e-9);
    let strict = desk.json(&format!("{line} --strict-gap"));
    assert_near(number(&strict, "policies.limited_ut.rate_x1"), 0.08, 1e-9);
    assert_near(number(&strict, "policies.limited_ut.rate_x0"), 0.02, 1e-9);
    assert!(at(&strict, "warnings").to_string().contains("leaving unused 80.0%"));
}

#[test]
fn a_cap_that_does_not_bind_changes_neither_the_decisions_nor_their_gain() {
    let (desk, _) = ward(1_000, 7);
    let results = desk.json(&format!("run {ROLES} --decide-by age --max-gap 5%"));
    assert_eq!(at(&results, "policies.limited.by_group"), at(&results, "policies.limited_ut.by_group"));
    assert!(desk.read("results/report.html").contains("Here it decides just as"));
}

#[test]
fn a_cost_that_may_not_be_read_does_not_sway_a_chance_and_is_still_paid() {
    let desk = Trial::default().desk();
    desk.ok(&format!("run {TRIAL} --cost fee --spend-per-person 0.6 --bootstrap 0 --decide-by sev"));
    let (cases, decided) = (desk.sheet("cases.csv"), desk.sheet("results/decisions.csv"));
    assert_near(
        mean(cases.numbers("fee").iter().zip(decided.numbers("limited_probability")).map(|(a, b)| a * b)),
        0.6,
        1e-9,
    );
    desk.save("new.csv", &cases.overwriting("fee", "3", |_| true));
    desk.ok("apply results/policy.json new.csv --out decided.csv");
    assert_eq!(desk.sheet("decided.csv").numbers("limited_probability"), decided.numbers("limited_probability"));
    desk.save("new.csv", &cases.columns(&["sev"]));
    desk.refuses("apply results/policy.json new.csv --policy limited --spend 100 --out decided.csv", 2, &["\"fee\""]);
}

#[test]
fn an_option_with_an_age_limit_stays_closed_without_the_protected_column() {
    let (desk, cases) = (Desk::new(), Trial { rows: 3_000, options: &["a", "b"], ..Trial::default() }.sheet());
    let (ages, given) = (cases.numbers("age"), cases.texts("d"));
    let cases = cases.rows((0..3_000).filter(|&row| ages[row] <= 60.0 || given[row] != "a"));
    desk.save("cases.csv", &cases);
    let flags = "--untreated none --options a,b --budget 50% --bootstrap 0 --blind --add tree,points,need,lottery";
    let results = desk.json(&format!("run {TRIAL} {flags}"));
    assert!(at(&results, "policies.tree.not_for.a").to_string().contains("age: over 5"));
    assert!(desk.read("results/card.html").contains("Never give"));
    desk.save("few.csv", &cases.columns(&["age", "sev"]));
    for name in ["limited", "tree", "points", "need", "lottery"] {
        desk.ok(&format!("apply results/policy.json few.csv --policy {name} --out decided.csv"));
        let chances = desk.sheet("decided.csv").numbers(&format!("{name}_probability_a"));
        assert!(chances.iter().zip(cases.numbers("age")).all(|(&chance, age)| age <= 60.0 || chance == 0.0), "{name}");
        assert_eq!(chances, desk.sheet("results/decisions.csv").numbers(&format!("{name}_probability_a")));
    }
}

#[test]
fn a_blind_cap_scores_a_person_by_the_options_that_they_can_have() {
    let (desk, cases) = (Desk::new(), Trial { rows: 3_000, options: &["a", "b"], ..Trial::default() }.sheet());
    let (ages, given) = (cases.numbers("age"), cases.texts("d"));
    desk.save("cases.csv", &cases.rows((0..3_000).filter(|&row| ages[row] <= 60.0 || given[row] != "a")));
    desk.ok(&format!("run {TRIAL} --untreated none --options a,b --budget 30% --bootstrap 0 --blind --max-gap 0"));
    let decided = desk.sheet("results/decisions.csv");
    let (scores, chances) = (decided.numbers("limited_ut_score"), decided.numbers("limited_ut_probability"));
    assert_ne!(chances, decided.numbers("limited_probability"));
    let scores_at = |chance: f64| scores.iter().zip(&chances).filter(move |own| *own.1 == chance).map(|own| *own.0);
    assert!(scores_at(0.0).fold(f64::MIN, f64::max) < scores_at(1.0).fold(f64::MAX, f64::min));
}

#[test]
fn need_and_a_compared_score_serve_in_turn_and_are_judged_by_what_they_gain() {
    let (desk, cases) = ward(4_000, 4);
    desk.save("cases.csv", &cases.overwriting("rank", "", |row| row % 50 == 0));
    let results = desk.json(&format!("run {ROLES} --add need --compare Rank:low,age"));
    let (decided, benefit) = (desk.sheet("results/decisions.csv"), cases.numbers("benefit"));
    assert_eq!(at(&results, "settings.mediators").to_string(), r#"["sev","rank"]"#);
    assert!(warning(&results, "reading").unwrap().contains("by_rank serves them last (rows affected: 80)"));

    let rank = cases.numbers("rank");
    let lowest_first = Vec::from_iter((0..4_000).map(|row| if row % 50 == 0 { -1e9 } else { -rank[row] }));
    assert_in_order(&lowest_first, &decided.numbers("by_rank_probability"));
    assert_in_order(&cases.numbers("age"), &decided.numbers("by_age_probability"));
    let expected = decided.numbers("expected_untreated");
    assert_in_order(&Vec::from_iter(expected.iter().map(|own| -own)), &decided.numbers("need_probability"));
    assert!(mean(expected.iter().zip(cases.numbers("untreated")).map(|(a, b)| (a - b).powi(2))).sqrt() < 0.25);

    let bf = decided.numbers("bf_probability");
    for name in ["need", "by_rank", "by_age"] {
        let chances = decided.numbers(&format!("{name}_probability"));
        assert_eq!(decided.sum(name), 1_200.0);
        assert_covers(
            &results,
            &format!("policies.{name}.gain"),
            mean((0..4_000).map(|row| chances[row] * benefit[row])),
        );
        let in_g1 = mean((1..4_000).step_by(2).map(|row| (chances[row] - bf[row]) * benefit[row]));
        assert_covers(&results, &format!("policies.{name}.by_group.g1.gain_over_bf"), in_g1);
        let at_own_budget = &at(&results, &format!("policies.{name}.gain_by_budget"))[2];
        assert_near(number(at_own_budget, "gain"), number(&results, &format!("policies.{name}.gain")), 1e-9);
    }
    let report = desk.read("results/report.html");
    assert!(report.contains("does less good than ranking by benefit") && report.contains(">g1</bdi> loses most"));

    let explained = desk.json("explain results/policy.json cases.csv --policy by_age --row 1");
    let (ages, chances) = (cases.numbers("age"), decided.numbers("by_age_probability"));
    let youngest = (0..4_000).filter(|&row| chances[row] > 0.0).map(|row| ages[row]).fold(f64::MAX, f64::min);
    assert_near(number(&explained, "policies.by_age.boundary"), youngest, 1e-4);

    desk.ok("run cases.csv --study results/study.toml --out again");
    assert_eq!(desk.read("again/decisions.csv"), desk.read("results/decisions.csv"));
}

#[test]
fn a_lower_outcome_that_is_better_puts_the_highest_first_in_need() {
    let (desk, cases) = ward(1_000, 5);
    desk.ok(&format!("run {ROLES} --add need --lower-is-better"));
    let decided = desk.sheet("results/decisions.csv");
    let expected = decided.numbers("expected_untreated");
    assert_in_order(&expected, &decided.numbers("need_probability"));
    assert!(mean(expected.iter().zip(cases.numbers("untreated")).map(|(a, b)| (a - b).abs())) < 0.3);
}

#[test]
fn settings_that_cannot_be_met_are_named() {
    let (desk, cases) = ward(400, 6);
    desk.save("cases.csv", &cases.with("band", |row, _| ["low", "high", "mid"][row % 3]));
    let refusals: [(&str, &[&str]); 16] = [
        ("--compare sev:lo", &[":low"]),
        ("--decide-by sev,y", &["\"y\"", "not known before"]),
        ("--decide-by sevv", &["--decide-by", "\"sevv\"", "\"sev\""]),
        ("--decide-by rank", &["\"rank\"", "--mediators"]),
        ("--decide-by sev,grp --blind", &["\"grp\"", "--blind"]),
        ("--decide-by sev,sev", &["\"sev\" twice"]),
        ("--compare band", &["\"band\"", "number"]),
        ("--compare nothing:low", &["--compare", "\"nothing\""]),
        ("--compare y", &["\"y\"", "another role"]),
        ("--add tree --depth 5", &["--depth", "1 to 4"]),
        ("--depth 2", &["--depth", "tree"]),
        ("--blind --policy bf", &["bf", "--blind"]),
        ("--decide-by sev --compare age --policy by_age", &["by_age", "--decide-by"]),
        ("--add limited", &["--decide-by"]),
        ("--blind --add limited_ut", &["--max-gap"]),
        ("--policy by_age", &["--compare"]),
    ];
    for (flags, phrases) in refusals {
        desk.refuses(&format!("run {ROLES} {flags}"), 2, phrases);
    }
    desk.ok(&format!("run {ROLES} --blind"));
    desk.refuses(
        "apply results/policy.json cases.csv --policy tree --budget 20% --out a.csv",
        2,
        &["no score for tree"],
    );
    desk.refuses("apply results/policy.json cases.csv --policy limited_ut --budget 20% --out a.csv", 2, &["--max-gap"]);
    desk.refuses("allocate cases.csv --protected grp --benefit benefit --budget 20% --add need", 2, &["need"]);
}
