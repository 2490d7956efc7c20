//! `--remove`, `--baseline` and `--unfair-mediators`.

use crate::support::{CHAIN, CHAIN_ROLES, CLINIC_ROLES, Desk, QUICK, assert_near, mean, number};

/// Checks how far each choice moves the benefit of those outside the baseline, from x0 to x1.
fn assert_shifts(baseline: &str, own_code: f64, sign: f64) {
    let desk = Desk::new();
    let groups = desk.sample(CHAIN, "--rows 8000", "cases.csv").numbers("x");
    // A mediator that is not named keeps its value, so `first` alone does not reach `second`.
    let choices = [
        ("direct", 0.6),
        ("indirect", 0.95),
        ("indirect --unfair-mediators first", 0.25),
        ("indirect --unfair-mediators second", 0.4),
        ("total", 0.6 + 0.95),
        ("total --unfair-mediators first", 0.6 + 0.25),
        ("total --unfair-mediators second", 0.6 + 0.4),
        ("total --unfair-mediators second,first", 0.6 + 0.95),
    ];
    for (choice, shift) in choices {
        let flags = format!("--decision d --outcome y --baseline {baseline} --remove {choice} --format csv");
        let results = desk.json(&format!("run cases.csv {CHAIN_ROLES} {QUICK} {flags}"));
        let decisions = desk.sheet("results/decisions.csv");
        let (own, moved) = (decisions.numbers("benefit"), decisions.numbers("counterfactual_benefit"));
        let (kept, others): (Vec<usize>, Vec<usize>) = (0..groups.len()).partition(|&row| groups[row] == own_code);
        assert!(kept.iter().all(|&row| own[row] == moved[row]), "{choice}");
        // The largest shift has a standard error of about 0.03.
        let found = mean(others.iter().map(|&row| moved[row] - own[row]));
        assert!((found - sign * shift).abs() < 0.1, "{choice} moved the benefit by {found}");

        let left = |effect: &str| number(&results["counterfactual_gap"]["benefit"], effect);
        assert_near(left("direct"), if choice.starts_with("indirect") { 0.6 } else { 0.0 }, 0.1);
        assert_near(left("direct") + left("indirect"), 0.6 + 0.95 - shift, 0.12);
    }
}

#[test]
fn each_pathway_moves_x1s_benefit_by_its_coefficients_and_leaves_x0s() {
    assert_shifts("x0", 0.0, -1.0);
}

#[test]
fn each_pathway_moves_x0s_benefit_by_its_coefficients_and_leaves_x1s() {
    assert_shifts("x1", 1.0, 1.0);
}

#[test]
fn with_the_direct_pathway_removed_cf_has_no_direct_effect_at_all() {
    let (desk, _) = Desk::with_clinic(800);
    for baseline in ["x0", "x1"] {
        let results = desk.json(&format!("run cases.csv {CLINIC_ROLES} --bootstrap 0 --baseline {baseline}"));
        assert_eq!(results["budget"]["scarce"], true);
        assert!(number(&results, "policies.bf.gap.direct.low") > 0.0);
        assert_eq!(number(&results, "policies.cf.gap.direct"), 0.0);
        assert_eq!(number(&results, "counterfactual_gap.benefit.direct"), 0.0);
    }
}

#[test]
fn with_one_binary_mediator_removing_the_total_pathway_closes_the_gap() {
    let model = r#"
        noise = { coin = "bernoulli(0.5)", u_w = "uniform(0, 1)", u_d = "bernoulli(0.5)", u_y = "normal(0, 1)" }
        variables = { x = "coin", w = "u_w < 0.3 + 0.4 * x", d = "u_d", y = "d * (1 + 2 * w + 0.5 * x) + u_y" }
    "#;
    let desk = Desk::new();
    desk.sample(model, "--rows 6000", "cases.csv");
    for (baseline, budget) in [("x0", 0.2), ("x0", 0.5), ("x1", 0.2), ("x1", 0.8)] {
        let results = desk.json(&format!(
            "run cases.csv --protected x --mediators w --decision d --outcome y --bootstrap 0 \
             --remove total --baseline {baseline} --budget {budget}"
        ));
        assert!(number(&results, "policies.bf.gap.total") > 0.3);
        // Three standard errors of a gap between two groups of 3,000.
        assert_near(number(&results, "policies.cf.gap.total"), 0.0, 0.04);
    }
}

#[test]
fn without_mediators_the_total_pathway_is_the_direct_one() {
    let (desk, _) = Desk::with_clinic(400);
    let line = format!("run cases.csv --protected sex --confounders age --decision treated --outcome health {QUICK}");
    let [direct, total] = ["direct", "total"].map(|pathway| desk.json(&format!("{line} --remove {pathway}")));
    assert_eq!(direct["policies"], total["policies"]);
    desk.refuses(&format!("{line} --remove indirect"), 2, &["--mediators"]);
}

#[test]
fn unfair_mediators_that_could_have_no_effect_are_refused() {
    let (desk, _) = Desk::with_clinic(200);
    let line = format!("run cases.csv {CLINIC_ROLES} --unfair-mediators");
    desk.refuses(&format!("{line} visits"), 2, &["--remove indirect"]);
    desk.refuses(&format!("{line} age --remove total"), 2, &["\"age\"", "--mediators"]);
    desk.refuses(&format!("{line} visit --remove total"), 2, &["did you mean \"visits\"?"]);
}
