//! Several options, costs, places for each option, and doses.

use crate::output::assert_nulls_are_explained;
use crate::support::{CLINIC_ROLES, Desk, QUICK, Sheet, assert_near, at, distance, mean, number, warning};

const COURSES: &str = "--protected sex --confounders age --mediators schooling,months_out --decision course \
    --options short,evening,long --outcome earnings";
const OPTIONS: [&str; 3] = ["short", "evening", "long"];
const POLICIES: [&str; 3] = ["bf", "cf", "ut"];

fn courses(rows: usize) -> (Desk, Sheet) {
    let desk = Desk::new();
    desk.ok(&format!("simulate courses --rows {rows} --truth --out cases.csv"));
    let cases = desk.sheet("cases.csv");
    (desk, cases)
}

/// What the options in a column cost in all, at 1, the fee and 3.
fn bill(cases: &Sheet, options: Vec<&str>) -> f64 {
    let cost = |(option, fee): (&str, f64)| {
        OPTIONS.iter().position(|own| *own == option).map_or(0.0, |at| [1.0, fee, 3.0][at])
    };
    options.into_iter().zip(cases.numbers("fee")).map(cost).sum()
}

fn given(decisions: &Sheet, policy: &str) -> [usize; 3] {
    let drawn = decisions.texts(&format!("{policy}_option"));
    OPTIONS.map(|option| drawn.iter().filter(|own| **own == option).count())
}

#[test]
fn options_with_costs_are_estimated_and_shared_within_what_is_spent_now() {
    let (desk, cases) = courses(6_000);
    let results = desk.json(&format!("run cases.csv {COURSES} --cost 1,fee,3 --format csv --bootstrap 20"));
    assert_nulls_are_explained(&results);
    for option in OPTIONS {
        let found = at(&results, &format!("by_option.{option}.average_benefit"));
        let truth = mean(cases.numbers(&format!("true_benefit_{option}")));
        assert_near(number(found, "estimate"), truth, 3.0 * number(found, "std_error"));
    }
    let (decisions, money) = (desk.sheet("results/decisions.csv"), bill(&cases, cases.texts("course")));
    assert_near(6_000.0 * number(&results, "policies.current.spend"), money, 1e-6);
    for policy in POLICIES {
        let spent = bill(&cases, decisions.texts(&format!("{policy}_option")));
        assert!(money - 3.0 < spent && spent <= money + 1e-6, "{policy} spends {spent} of {money}");
        assert_eq!(given(&decisions, policy).iter().sum::<usize>() as f64, decisions.sum(policy));
    }
    let gain_of = |option| {
        let chances = decisions.numbers(&format!("bf_probability_{option}"));
        mean(
            chances
                .iter()
                .zip(cases.numbers(&format!("true_benefit_{option}")))
                .map(|(chance, benefit)| chance * benefit),
        )
    };
    let truth: f64 = OPTIONS.map(gain_of).iter().sum();
    assert_near(number(&results, "policies.bf.gain"), truth, 3.0 * number(&results, "policies.bf.gain.std_error"));
    assert!(number(&results, "policies.bf.gain_over_current.low") > 0.0);

    let spend = |group: &str| number(&results, &format!("policies.current.by_group.{group}.spend"));
    assert_near(
        number(&results, "policies.current.by_group.male.spend_gap.total"),
        spend("male") - spend("female"),
        1e-9,
    );
    let lines = at(&results, "policies.bf.rule.lines").as_array().unwrap();
    assert!(lines.iter().any(|line| line["option"] == "long") && number(&results, "policies.bf.rule.agreement") > 0.55);

    desk.ok("apply results/policy.json cases.csv --out again.csv").notes("--spend");
    let columns = [
        "benefit_evening",
        "counterfactual_benefit_long",
        "bf_probability_short",
        "cf_probability_long",
        "ut_probability",
    ];
    assert!(desk.sheet("again.csv").columns(&columns) == decisions.columns(&columns));
    let applied = desk.json("apply results/policy.json cases.csv --spend 500 --out again.csv");
    let spent = bill(&cases, desk.sheet("again.csv").texts("bf_option"));
    assert!(497.0 < spent && spent <= 500.0 + 1e-9);
    assert_near(number(&applied, "policies.bf.spend"), spent, 1e-9);
    desk.refuses("apply results/policy.json cases.csv --places 5 --out again.csv", 2, &["--spend"]);
}

#[test]
fn each_option_fills_its_own_places_in_the_study_and_for_new_people() {
    let (desk, _) = courses(1_500);
    let results = desk
        .json(&format!("run cases.csv {COURSES} {QUICK} --places 100,0,40 --max-gap 0 --remove total --format csv"));
    assert!(
        number(&results, "policies.bf.by_option.long.price") > number(&results, "policies.bf.by_option.short.price")
    );
    assert_near(number(&results, "policies.ut.gap.total"), 0.0, 1e-6);
    let decisions = desk.sheet("results/decisions.csv");
    assert_eq!(POLICIES.map(|policy| given(&decisions, policy)), [[100, 0, 40]; 3]);

    desk.ok("apply results/policy.json cases.csv --out again.csv");
    let columns = ["bf_probability_short", "cf_probability_long", "ut_probability_short"];
    assert!(desk.sheet("again.csv").columns(&columns) == decisions.columns(&columns));
    desk.ok("apply results/policy.json cases.csv --places 5,6,7 --out again.csv");
    assert_eq!(POLICIES.map(|policy| given(&desk.sheet("again.csv"), policy)), [[5, 6, 7]; 3]);

    desk.ok("run cases.csv --study results/study.toml --out again --threads 1");
    desk.assert_same_files("results", "again");
}

#[test]
fn an_option_that_some_could_never_get_is_never_given_to_them() {
    let (desk, cases) = courses(5_000);
    let is_late = |row: usize| row.is_multiple_of(4);
    let courses = cases.texts("course");
    let kept = (0..5_000).filter(|&row| !(is_late(row) && courses[row] == "long"));
    let cases = cases.with("late", |row, _| u8::from(is_late(row))).rows(Vec::from_iter(kept));
    desk.save("cases.csv", &cases);
    let results = desk.json(&format!("run cases.csv {COURSES} --confounders late --bootstrap 0 --format csv"));
    assert!(
        warning(&results, "poor-overlap").unwrap().contains("never got the option \"long\", going chiefly by \"late\"")
    );
    assert_near(number(&results, "by_option.long.share_closed"), mean(cases.numbers("late")), 0.01);
    assert_near(number(&results, "by_option.long.average_benefit"), mean(cases.numbers("true_benefit_long")), 0.3);

    desk.ok("apply results/policy.json cases.csv --places 2000 --out again.csv");
    for decisions in [desk.sheet("results/decisions.csv"), desk.sheet("again.csv")] {
        let (benefits, chances) = (decisions.texts("benefit_long"), decisions.numbers("bf_probability_long"));
        let mut late = cases.numbers("late").into_iter().enumerate().filter(|(_, late)| *late == 1.0);
        assert!(
            late.all(|(row, _)| benefits[row].is_empty() && chances[row] == 0.0) && chances.iter().sum::<f64>() > 500.0
        );
    }
}

#[test]
fn options_that_help_opposite_people_are_told_apart_under_confounding() {
    let model = r#"
        [noise]
        coin = "bernoulli(0.5)"
        u_w = "normal(0, 1)"
        u_any = "logistic(0, 1)"
        u_which = "logistic(0, 1)"
        u_y = "normal(0, 1)"
        [variables]
        sex = "coin"
        w = "u_w"
        d = "(u_any < 0.5 + 0.5 * w) * (1 + (u_which < w))"
        y = "2 * w + (d == 1) * w - (d == 2) * w + u_y"
    "#;
    let desk = Desk::new();
    let w = desk.sample(model, "--rows 4000", "cases.csv").numbers("w");
    let results = desk.json(
        "run cases.csv --protected sex --mediators w --decision d --options 1,2 --outcome y --bootstrap 0 --format csv",
    );
    assert!(number(&results, "heterogeneity.p_value") < 1e-6);
    for (option, sign) in [(1, 1.0), (2, -1.0)] {
        assert_near(number(&results, &format!("by_option.{option}.average_benefit")), 0.0, 0.15);
        let found = desk.sheet("results/decisions.csv").numbers(&format!("benefit_{option}"));
        assert!(distance(&found, &Vec::from_iter(w.iter().map(|w| sign * w))) < 0.2);
    }
}

#[test]
fn a_dose_is_cut_into_bands_that_cost_their_extra_dose() {
    let model = r#"
        [noise]
        coin = "bernoulli(0.5)"
        u_w = "normal(0, 1)"
        u_dose = "uniform(0, 8)"
        u_y = "normal(0, 1)"
        [variables]
        sex = "coin"
        w = "u_w"
        dose = "round(clamp(u_dose + 0.7 * w, 0, 8))"
        response = "dose - dose * dose / 9"
        y = "w + response + u_y"
    "#;
    let desk = Desk::new();
    let cases = desk.sample(model, "--rows 5000", "cases.csv");
    let line = "run cases.csv --protected sex --mediators w --decision dose --outcome y --bootstrap 0";
    let results = desk.json(&format!("{line} --doses 2,4,7"));
    let doses = cases.numbers("dose");
    let in_band = |column: &str, low: f64, high: f64| {
        mean(
            cases
                .numbers(column)
                .into_iter()
                .zip(&doses)
                .filter(|(_, dose)| (low..high).contains(dose))
                .map(|(value, _)| value),
        )
    };
    for (name, low, high) in [("2-4", 2.0, 4.0), ("4-7", 4.0, 7.0), ("7+", 7.0, 9.0)] {
        let band = &results["by_option"][name];
        assert_eq!(band["rows"], doses.iter().filter(|&&dose| low <= dose && dose < high).count());
        assert_near(number(band, "cost"), in_band("dose", low, high) - in_band("dose", 0.0, 2.0), 1e-9);
        assert_near(
            number(band, "average_benefit"),
            in_band("response", low, high) - in_band("response", 0.0, 2.0),
            0.2,
        );
    }
    assert_eq!(number(&results, "policies.bf.by_option.7+.rate"), 0.0);
    desk.ok("apply results/policy.json cases.csv --spend-per-person 1 --out decided.csv").says("Given 2-4");

    let automatic = desk.json(&format!("{line} --doses auto --learner linear --splits 1"));
    assert_eq!(automatic["by_option"].as_object().unwrap().len(), 4);
    desk.ok("run cases.csv --study results/study.toml --out again");
    desk.assert_same_files("results", "again");
    desk.refuses(&format!("{line} --doses 2,40"), 1, &["nobody in the band 40+", "from 0 to 8"]);
    desk.refuses(&format!("{line} --doses 4,2"), 1, &["rising numbers"]);
}

#[test]
fn a_yes_or_no_decision_with_one_cost_for_all_is_the_same_as_with_places() {
    let (desk, _) = Desk::with_clinic(500);
    desk.study("--places 100 --max-gap 0.01");
    let results = desk.json(&format!(
        "run cases.csv {CLINIC_ROLES} {QUICK} --cost 20 --spend 2000 --max-spend-gap 0.2 --format csv --out money"
    ));
    assert_near(number(&results, "policies.bf.spend"), 4.0, 1e-9);
    for policy in POLICIES {
        let [by_places, by_money] = ["results", "money"]
            .map(|folder| desk.sheet(&format!("{folder}/decisions.csv")).numbers(&format!("{policy}_probability")));
        assert!(distance(&by_places, &by_money) < 1e-9, "{policy}");
    }
}

#[test]
fn allocate_takes_a_column_for_each_option() {
    let desk = Desk::new();
    desk.write("list.csv", "group,ward,icu,far\na,3,4,1\na,1,9,1\nb,2,,1\nb,-1,5,5\n");
    let line = "allocate list.csv --protected group --benefit ward,icu --format csv";
    for (flags, expected) in [
        ("--places 1,1", ["ward", "icu", "", ""]),
        ("--places 3", ["icu", "icu", "", "icu"]),
        ("--cost far,3 --spend 5", ["ward", "icu", "ward", ""]),
        ("--cost 0,3 --spend 3", ["ward", "icu", "ward", ""]),
    ] {
        assert_nulls_are_explained(&desk.json(&format!("{line} {flags}")));
        let decisions = desk.sheet("results/decisions.csv");
        assert_eq!(decisions.texts("bf_option"), expected, "{flags}");
        assert_eq!(decisions.texts("benefit_icu")[2], "");
    }
}

#[test]
fn costs_and_options_that_cannot_hold_are_refused_with_the_remedy() {
    let (desk, cases) = courses(300);
    let line = format!("run cases.csv {COURSES} {QUICK}");
    for (flags, code, phrases) in [
        ("--cost 1,-2,3", 2, &["--cost", "zero or more"][..]),
        ("--cost 1,2", 2, &["--cost lists 2 for 3 options"]),
        ("--cost 1,fees,3", 1, &["did you mean \"fee\""]),
        ("--cost 1,2,3 --budget 0.3", 2, &["--spend"]),
        ("--cost 1,2,3 --max-gap 0.1", 2, &["--max-spend-gap"]),
        ("--cost 1,2,3 --spend 10 --spend-per-person 1", 2, &["not both"]),
        ("--cost 1,2,3 --spend 30%", 2, &["--spend", "a number"]),
        ("--spend 100", 2, &["--cost"]),
        ("--places 1,2", 2, &["--places lists 2 for 3 options"]),
        ("--treated short", 2, &["--treated", "--options"]),
        ("--options weekend", 1, &["--options lists \"weekend\", which is not in column"]),
        ("--options long", 1, &["\"long\" twice"]),
        ("--untreated none,long", 1, &["both list \"long\""]),
    ] {
        desk.refuses(&format!("{line} {flags}"), code, phrases);
    }
    for (fee, phrases) in [("-1", ["negative cost", "line 7"]), ("", ["missing cost", "line 7"])] {
        desk.save("cases.csv", &cases.overwriting("fee", fee, |row| row == 5));
        desk.refuses(&format!("{line} --cost 1,fee,3"), 1, &phrases);
    }
    desk.save("cases.csv", &cases.overwriting("course", "weekend", |row| row < 3));
    desk.refuses(&format!("{line} --options weekend"), 1, &["\"weekend\" in 3 rows", "leave it out of --options"]);
    desk.refuses("run cases.csv --protected sex --decision course --outcome earnings", 1, &["--options", "--doses"]);
}
