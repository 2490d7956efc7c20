//! Faults that users have met in other tools for causal effects and fair decisions.

use crate::support::{
    CHAIN, CHAIN_ROLES, CLINIC, CLINIC_ROLES, Desk, QUICK, Sheet, assert_effects, assert_near, mean, number, warning,
};

#[test]
fn equal_benefits_share_the_places_by_lot_and_between_the_groups() {
    let desk = Desk::new();
    let people = Sheet::blank(100).with("group", |row, _| if row < 40 { "a" } else { "b" }).with("gain", |_, _| 1);
    desk.save("people.csv", &people);
    let mut wins = [0.0; 100];
    for seed in 0..40 {
        desk.ok(&format!(
            "allocate people.csv --protected group --benefit gain --budget 30% --format csv --seed {seed}"
        ));
        let decisions = desk.sheet("results/decisions.csv");
        decisions.numbers("bf_probability").into_iter().for_each(|chance| assert_near(chance, 0.3, 1e-12));
        assert_eq!((decisions.rows(0..40).sum("bf"), decisions.rows(40..100).sum("bf")), (12.0, 18.0));
        wins.iter_mut().zip(decisions.numbers("bf")).for_each(|(wins, treated)| *wins += treated / 40.0);
    }
    // Each ten rows have 400 lots, so four standard errors are 0.09.
    wins.chunks(10).for_each(|ten| assert_near(mean(ten.iter().copied()), 0.3, 0.09));
}

#[test]
fn a_budget_can_be_a_number_of_beds() {
    let (desk, _) = Desk::with_clinic(400);
    assert_eq!(desk.study("--places 37 --remove total")["budget"]["places"], 37);
    let decisions = desk.sheet("results/decisions.csv");
    assert_eq!(["bf", "cf", "ut"].map(|policy| decisions.sum(policy)), [37.0; 3]);
}

#[test]
fn a_benefit_that_does_not_vary_is_called_a_lottery() {
    let desk = Desk::new();
    desk.ok("simulate flat --rows 2000 --out flat.csv");
    let roles = "--protected x --confounders frailty,income --mediators illness --decision d --outcome y";
    desk.ok(&format!("run flat.csv {roles} --bootstrap 0"))
        .says("no better than a lottery")
        .notes("[no-heterogeneity]");
}

#[test]
fn a_ward_that_always_treats_is_reported_with_its_share() {
    let desk = Desk::new();
    let model = CLINIC.replace("u_treated < -0.8", "u_treated < 100 * (ward == 2) - 0.8");
    let cases = desk.sample(&model, "--rows 2000", "cases.csv");
    let results = desk.json(&format!("run cases.csv {CLINIC_ROLES} --bootstrap 0"));
    let share = number(&results, "overlap.share_extrapolated");
    assert_near(share, mean(cases.texts("ward").into_iter().map(|ward| f64::from(ward == "west"))), 0.05);
    assert!(warning(&results, "poor-overlap").unwrap().contains(&format!("{:.1}%", 100.0 * share)));
}

#[test]
fn a_group_with_fewer_treated_people_than_folds_still_gets_finite_results() {
    let (desk, cases) = Desk::with_clinic(400);
    let (sex, treated) = (cases.texts("sex"), cases.texts("treated"));
    let surplus = Vec::from_iter((0..400).filter(|&row| sex[row] == "0" && treated[row] == "1").skip(2));
    desk.save("cases.csv", &cases.rows((0..400).filter(|row| !surplus.contains(row))));
    let results = desk.json(&format!("run cases.csv {CLINIC_ROLES} --folds 10"));
    assert!(warning(&results, "small-sample").is_some());
}

#[test]
fn the_spelling_of_the_decision_changes_nothing() {
    let (desk, cases) = Desk::with_clinic(300);
    let expected = desk.study("");
    for (words, flag) in [(["false", "true"], ""), (["No", "Yes"], ""), (["waiting", "admitted"], "--treated admitted")]
    {
        desk.save("cases.csv", &cases.spelling("treated", words));
        // The one option is named after the value that means treated.
        let renamed = expected["policies"].to_string().replace("{\"1\":", &format!("{{{:?}:", words[1]));
        assert_eq!(desk.study(flag)["policies"].to_string(), renamed);
        let summary = desk.ok(&format!("run cases.csv {CLINIC_ROLES} {QUICK} {flag}"));
        summary.says(&format!("treated = {}, untreated = {}", words[1], words[0]));
    }
}

#[test]
fn a_new_person_with_missing_values_is_scored_as_in_the_study() {
    let (desk, cases) = Desk::with_clinic(500);
    let cases = cases.overwriting("severity", "", |row| row % 5 == 0).overwriting("ward", "NA", |row| row % 10 == 0);
    desk.save("cases.csv", &cases);
    assert_eq!(desk.study("--remove total")["cohort"]["rows_used"], 500);
    // Here the two columns are empty throughout, so the file alone cannot tell their types.
    desk.save("new.csv", &cases.rows((0..500).step_by(10)));
    desk.ok("apply results/policy.json new.csv --out decided.csv");
    let (studied, columns) = (desk.sheet("results/decisions.csv"), ["benefit", "counterfactual_benefit"]);
    assert_eq!(desk.sheet("decided.csv").columns(&columns), studied.rows((0..500).step_by(10)).columns(&columns));
}

#[test]
fn new_people_are_matched_by_the_names_of_columns_and_levels() {
    let (desk, cases) = Desk::with_clinic(400);
    desk.study("");
    let apply = "apply results/policy.json new.csv --out decided.csv";
    let west =
        Vec::from_iter(cases.texts("ward").into_iter().zip(0..).filter(|ward| ward.0 == "west").map(|ward| ward.1));
    let new = cases.rows(west.clone()).columns(&["severity", "ward", "sex", "visits", "age"]);
    let benefits = |new: &Sheet| {
        desk.save("new.csv", new);
        (desk.json(apply), desk.sheet("decided.csv").numbers("benefit"))
    };
    assert_eq!(benefits(&new).1, desk.sheet("results/decisions.csv").rows(west).numbers("benefit"));

    let [unseen, missing] = ["annex", ""].map(|ward| benefits(&new.overwriting("ward", ward, |row| row < 3)));
    assert_eq!(unseen.1, missing.1);
    assert!(warning(&unseen.0, "unseen-levels").unwrap().contains("\"annex\""));

    desk.save("new.csv", &new.overwriting("sex", "2", |row| row == 4));
    desk.refuses(apply, 1, &["\"sex\"", "\"2\"", "never saw", "line 6"]);
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let desk = Desk::new();
    desk.write("model.toml", CLINIC);
    for threads in [1, 3] {
        let lines = [
            format!("simulate model.toml --rows 5000 --truth --out {threads}/cases.parquet"),
            format!("run 1/cases.parquet {CLINIC_ROLES} --remove total --bootstrap 20 --out {threads}/run"),
            format!("apply 1/run/policy.json 1/cases.parquet --out {threads}/decided.parquet"),
            format!("decompose 1/cases.parquet --target health --protected sex --mediators ward --out {threads}/gap"),
            format!("allocate 1/cases.parquet --benefit visits --protected sex --places 99 --out {threads}/places"),
            format!("demo icu --rows 1000 --learner forest --splits 1 --bootstrap 0 --out {threads}/demo"),
        ];
        for line in lines {
            desk.ok(&format!("{line} --threads {threads}"));
        }
    }
    desk.assert_same_files("1", "3");
}

#[test]
fn asking_twice_about_one_person_gets_one_answer() {
    let (desk, cases) = Desk::with_clinic(400);
    desk.save("cases.csv", &cases.with("patient", |row, _| format!("p{row}")));
    // With no covariates a whole group is tied, so its members are decided by lot.
    desk.ok("run cases.csv --protected sex --decision treated --outcome health --id patient --budget 0.25");
    let people = desk.sheet("cases.csv");
    desk.save("twice.csv", &people.rows((0..400).chain((0..400).rev())));
    desk.ok("apply results/policy.json twice.csv --out decided.csv");
    let decided = desk.sheet("decided.csv").columns(&["patient", "bf_probability", "bf", "cf", "ut"]);
    assert!(decided.numbers("bf_probability").iter().any(|chance| chance.fract() > 0.0));
    assert_eq!(decided.rows(0..400), decided.rows(400..800).reversed());

    desk.ok("apply results/policy.json twice.csv --out redrawn.csv --seed 1");
    assert_ne!(desk.sheet("redrawn.csv").texts("bf"), decided.texts("bf"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_studys_memory_grows_no_faster_than_its_rows() {
    let desk = Desk::new();
    let [small, large] = [10_000, 40_000].map(|rows| {
        desk.sample(CHAIN, &format!("--rows {rows}"), "cases.csv");
        desk.peak_memory(&format!("run cases.csv {CHAIN_ROLES} --decision d --outcome y {QUICK} --threads 2"))
    });
    // One byte for each pair of people would be 50 kB for each added row.
    assert!(large < 4.0 * small && (large - small) / 30_000.0 < 3_000.0, "{small} and {large} bytes");
}

#[test]
fn a_ranking_that_fits_noise_earns_no_credit() {
    let desk = Desk::new();
    let model = CHAIN.replace("d * gain + u_y", "d * 0.1 + u_y");
    let over_a_lottery = (0..10).map(|seed| {
        desk.sample(&model, &format!("--rows 400 --seed {seed}"), "cases.csv");
        let flags = "--decision d --outcome y --learner t --splits 1 --budget 0.3 --bootstrap 0";
        let gain = &desk.json(&format!("run cases.csv {CHAIN_ROLES} {flags}"))["policies"]["bf"]["gain_over_random"];
        number(gain, "estimate") / number(gain, "std_error")
    });
    // The true gain is zero, so the mean of ten z-scores has a spread of at most 0.32.
    assert_near(mean(over_a_lottery), 0.0, 1.0);
}

#[test]
fn a_cost_gives_the_same_study_as_its_negative() {
    let (desk, cases) = Desk::with_clinic(300);
    let expected = desk.study("");
    desk.save("cases.csv", &cases.with("health", |_, health| format!("-{health}")));
    let results = desk.study("--lower-is-better");
    assert!(number(&results, "average_benefit.low") > 0.0);
    assert_eq!(results["policies"], expected["policies"]);
    desk.ok(&format!("run cases.csv {CLINIC_ROLES} {QUICK} --lower-is-better")).says("health: lower is better");
}

#[test]
fn each_effect_is_told_from_the_others_along_a_chain_of_mediators() {
    let desk = Desk::new();
    desk.sample(CHAIN, "--rows 12000", "cases.csv");
    let gap = desk.json(&format!("decompose cases.csv --target gain {CHAIN_ROLES}"));
    assert_effects(&gap, "gap", [0.6, 0.95, -0.4], 0.09);
    let study = desk.json(&format!("run cases.csv {CHAIN_ROLES} --decision d --outcome y {QUICK}"));
    assert_effects(&study, "benefit_gap", [0.6, 0.95, -0.4], 0.09);
    assert_effects(&study, "fitted_benefit_gap", [0.6, 0.95, -0.4], 0.09);
}

#[test]
fn a_counterfactual_count_is_one_that_someone_had() {
    let model = r#"
        noise = { coin = "bernoulli(0.5)", u_w = "normal(0, 0.5)", u_d = "bernoulli(0.5)", u_y = "normal(0, 1)" }
        variables = { x = "coin", w = "min(floor(exp(0.8 * x + u_w)), 6)", d = "u_d", y = "d * (1 + w) + u_y" }
    "#;
    let desk = Desk::new();
    desk.sample(model, "--rows 2000", "cases.csv");
    for budget in [0.1, 0.3, 0.6, 0.9] {
        let roles = "--protected x --mediators w --decision d --outcome y --remove total";
        let results = desk.json(&format!("run cases.csv {roles} {QUICK} --budget {budget} --format csv"));
        // The boundary is some counterfactual person's benefit, which gives away their count.
        let boundary = number(&results, "policies.cf.thresholds.x0.benefit");
        let (cases, benefits) = (desk.sheet("cases.csv"), desk.sheet("results/decisions.csv").numbers("benefit"));
        let in_x0 = cases.texts("x").into_iter().zip(benefits).filter(|(x, _)| *x == "0");
        let possible = Vec::from_iter(in_x0.map(|(_, benefit)| benefit));
        assert!(possible.iter().any(|benefit| (benefit - boundary).abs() < 1e-6), "{boundary}");
        let least = possible.into_iter().fold(f64::INFINITY, f64::min);
        let moved = desk.sheet("results/decisions.csv").numbers("counterfactual_benefit");
        assert!(moved.into_iter().all(|benefit| benefit > least - 1e-9));
    }
}

#[test]
fn a_weight_of_two_is_a_repeated_row() {
    let (desk, cases) = Desk::with_clinic(300);
    desk.save("weighted.csv", &cases.with("times", |row, _| 1 + u8::from(row < 120)));
    desk.save("repeated.csv", &cases.rows((0..300).chain(0..120)));
    let flags = "--protected sex --benefit true_benefit --counterfactual-benefit true_benefit_total --decision treated";
    let weighted = desk.json(&format!("allocate weighted.csv {flags} --weights times"));
    let repeated = desk.json(&format!("allocate repeated.csv {flags}"));
    for policy in ["current", "bf", "cf", "ut"] {
        for field in ["rate", "rate_x0", "rate_x1", "gap.total", "predicted_gain"] {
            let path = format!("policies.{policy}.{field}");
            assert_near(number(&weighted, &path), number(&repeated, &path), 1e-9);
        }
    }
}

#[test]
fn weights_reach_every_model() {
    let desk = Desk::new();
    let real = desk.sample(CHAIN, "--rows 8000", "real.csv");
    // Nearly weightless rows from a world where the groups are swapped and treatment harms.
    let other =
        CHAIN.replace("x = \"coin\"", "x = \"1 - coin\"").replace("0.5 * x", "-x").replace("d * gain", "-d * gain");
    let mut cases = real.with("share", |_, _| 1.0);
    cases.rows.extend(desk.sample(&other, "--rows 4000 --seed 1", "other.csv").with("share", |_, _| 1e-6).rows);
    desk.save("cases.csv", &cases);
    let flags = "--decision d --outcome y --weights share --remove total --bootstrap 0 --folds 2 --format csv";
    let results = desk.json(&format!("run cases.csv {CHAIN_ROLES} {flags}"));
    assert_near(number(&results, "average_benefit"), mean(real.numbers("gain")), 0.05);
    assert_effects(&results, "benefit_gap", [0.6, 0.95, -0.4], 0.12);
    assert_effects(&results, "fitted_benefit_gap", [0.6, 0.95, -0.4], 0.12);
    assert_effects(&results, "counterfactual_gap.benefit", [0.0, 0.0, -0.4], 0.12);
}

#[test]
fn a_policy_saved_in_format_1_still_decides_as_it_did() {
    crate::formats::assert_saved_policies_decide_as_recorded();
}
