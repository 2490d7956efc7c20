use benefair_cohort::{Gap, Group, Pathway};
use benefair_scm::{Builder, CanonicalType, Model, Noise, Roles, Units, World};

use crate::{SEED, assert_near, assert_says, mean};

const UNIFORM: Noise = Noise::Uniform { low: 0.0, high: 1.0 };
const NORMAL: Noise = Noise::Normal { mean: 0.0, deviation: 1.0 };

fn surgery() -> Units {
    Model::built_in("surgery").unwrap().units(400_000, SEED).unwrap()
}

fn factual(units: &Units, name: &str) -> Vec<f64> {
    units.values(name, &World::factual()).unwrap()
}

/// Everything but the outcome. E[z | x1] − E[z | x0] = 1/2.
fn chain() -> Builder {
    Model::builder()
        .noise("u_z", UNIFORM)
        .noise("u_w", NORMAL)
        .noise("u_d", UNIFORM)
        .noise("u", UNIFORM)
        .noise("v", NORMAL)
        .formula("z", "u_z")
        .formula("x", "z > 0.5")
        .formula("w1", "2 * x + u_w")
        .formula("w2", "x + 3 * w1")
        .formula("d", "u_d < 0.5")
        .roles(Roles::new("x", "d", "y").with_confounders(&["z"]).with_mediators(&["w1", "w2"]))
}

#[track_caller]
fn assert_gap(gap: Gap<f64>, expected: [f64; 3], tolerance: f64) {
    for (found, expected) in [gap.direct, gap.indirect, gap.spurious].into_iter().zip(expected) {
        assert_near(found, expected, tolerance);
    }
    assert_near(gap.total, gap.direct + gap.indirect + gap.spurious, 1e-12);
}

#[test]
fn the_benefit_gap_of_surgery_is_all_indirect() {
    let units = surgery();
    let gap = units.oracle().unwrap().benefit_gap().unwrap();
    assert_gap(gap, [0.0, -1.0 / 9.0, 0.0], 0.001);
    assert_eq!([gap.direct, gap.spurious], [0.0, 0.0]);
    assert_near(units.oracle().unwrap().average_benefit().unwrap(), 1.0 / 6.0, 0.001);
}

#[test]
fn the_benefits_of_surgery_match_their_closed_forms() {
    let units = Model::built_in("surgery").unwrap().units(2000, SEED).unwrap();
    let (x, w) = (factual(&units, "x"), factual(&units, "w"));
    let truth = units.oracle().unwrap().columns(Group::X0).unwrap();
    let column = |name| truth.iter().find(|column| column.name() == name).unwrap().values();
    for row in 0..2000 {
        let moved = if x[row] == 1.0 { (1.0 - (1.0 - w[row]).powi(2)).sqrt() } else { w[row] };
        assert_near(column("true_benefit")[row], w[row] / 3.0, 1e-12);
        assert_near(column("true_benefit_direct")[row], w[row] / 3.0, 1e-12);
        assert_near(column("true_benefit_indirect")[row], moved / 3.0, 1e-9);
        assert_near(column("true_benefit_total")[row], moved / 3.0, 1e-9);
        assert_eq!(column("true_type")[row] == 2.0, column("true_y1")[row] > column("true_y0")[row]);
    }
}

#[test]
fn benefit_fairness_in_surgery_is_not_principal_fairness() {
    let units = surgery();
    let oracle = units.oracle().unwrap();
    let (x, benefit, types) = (factual(&units, "x"), oracle.benefit().unwrap(), oracle.types().unwrap());
    let moved = oracle.counterfactual_benefit(Pathway::Indirect, Group::X0).unwrap();
    let policy = oracle.policy(0.1).unwrap();
    assert!(!types.contains(&CanonicalType::Harmed));
    for (group, rate, rate_if_helped) in [(0.0, 0.75, 0.875), (1.0, 0.25, 0.5)] {
        let members = || (0..x.len()).filter(|&row| x[row] == group);
        let helped = || members().filter(|&row| types[row] == CanonicalType::Helped);
        let treated = |row: usize| f64::from(benefit[row] > 1.0 / 6.0);
        assert_near(mean(members().map(treated)), rate, 0.005);
        assert_near(mean(helped().map(treated)), rate_if_helped, 0.012);
        assert_near(mean(members().map(|row| f64::from(moved[row] > 0.5_f64.sqrt() / 3.0))), 0.5, 0.005);
        assert_near(mean(helped().map(|row| policy[row])), 0.6, 0.01);
    }
    assert_near(mean(policy), 0.1, 1e-9);
    assert_near(mean(oracle.policy(0.5).unwrap()), 1.0 / 6.0, 0.003);
    assert_says(oracle.policy(f64::NAN), &["from 0 to 1"]);
}

#[test]
fn models_that_agree_on_every_experiment_can_differ_in_who_is_helped() {
    // In both, P(Y_d0 = 1) = 0.4 and P(Y_d1 = 1) = 0.6. Only the coupling of the two differs, in group x1.
    let cases = [("u < 0.4 + 0.2 * d", [0.2, 0.2]), ("if(d * x, u > 0.4, u < 0.4 + 0.2 * d)", [0.2, 0.6])];
    for (outcome, shares) in cases {
        let units = chain().formula("y", outcome).build().unwrap().units(200_000, SEED).unwrap();
        let (x, d, y) = (factual(&units, "x"), factual(&units, "d"), factual(&units, "y"));
        let oracle = units.oracle().unwrap();
        let (potential, types) = (oracle.potential_outcomes().unwrap(), oracle.types().unwrap());
        for (group, share) in shares.into_iter().enumerate() {
            let members = || (0..x.len()).filter(|&row| x[row] == group as f64);
            for (arm, chance) in [0.4, 0.6].into_iter().enumerate() {
                assert_near(mean(members().filter(|&row| d[row] == arm as f64).map(|row| y[row])), chance, 0.01);
                assert_near(mean(members().map(|row| potential[arm][row])), chance, 0.01);
            }
            assert_near(mean(members().map(|row| f64::from(types[row] == CanonicalType::Helped))), share, 0.01);
        }
    }
}

#[test]
fn three_different_effects_are_told_apart_through_chained_mediators() {
    let model = chain().formula("y", "d * (5 * x + w1 + w2 - 4 * z + v)").build().unwrap();
    let units = model.units(200_000, SEED).unwrap();
    let oracle = units.oracle().unwrap();
    assert_gap(oracle.benefit_gap().unwrap(), [5.0, 9.0, -2.0], 0.08);
    assert_gap(oracle.gap("y").unwrap(), [2.5, 4.5, -1.0], 0.12);
    assert_gap(oracle.gap("w2").unwrap(), [0.0, 7.0, 0.0], 1e-9);
    assert_gap(oracle.gap("z").unwrap(), [0.0, 0.0, 0.5], 0.005);
    assert_says(oracle.types(), &["0 or 1"]);
}

#[test]
fn without_a_stated_mean_the_outcomes_noise_is_averaged_out() {
    let cases = [("u < 0.2 + d * z / 2", 0.001), ("normal_cdf(v) < d * z * u", 0.01), ("d * z * v^2 * u", 0.01)];
    for (outcome, tolerance) in cases {
        let units = chain().formula("y", outcome).build().unwrap().units(300, SEED).unwrap();
        let benefits = units.oracle().unwrap().benefit().unwrap();
        for (benefit, z) in benefits.into_iter().zip(factual(&units, "z")) {
            assert_near(benefit, z / 2.0, tolerance);
        }
    }
}

#[test]
fn noise_shared_with_a_covariate_needs_a_stated_mean() {
    let shared = chain().formula("_hidden", "u_w").formula("y", "d * (1 + _hidden)");
    let units = shared.clone().build().unwrap().units(100_000, SEED).unwrap();
    assert_says(units.oracle().unwrap().benefit(), &["\"y\" shares the noise \"u_w\""]);
    assert_near(units.oracle().unwrap().average_benefit().unwrap(), 1.0, 0.015);

    let stated = shared.mean("y", "d * (1 + w1 - 2 * x)").build().unwrap();
    let units = stated.units(100, SEED).unwrap();
    assert_near(units.oracle().unwrap().benefit().unwrap()[0], 1.0 + factual(&units, "u_w")[0], 1e-12);
    // Once w1 is set it says nothing of the noise, and the stated mean no longer holds.
    let units = stated.intervene("w1", 9.0).unwrap().units(100, SEED).unwrap();
    assert_near(units.oracle().unwrap().benefit().unwrap()[0], 1.0, 1e-9);
}

#[test]
fn a_wrong_mean_is_refused() {
    for wrong in ["0.2 + d * z / 3", "0.2 + d / 4", "0.2 + d * (1 - z) / 2"] {
        let model = chain().formula("y", "u < 0.2 + d * z / 2").mean("y", wrong).build().unwrap();
        assert_says(model.units(10, SEED).unwrap().oracle().unwrap().benefit(), &["disagrees"]);
    }
}

#[test]
fn icu_has_a_rare_decision_and_three_distinct_effects() {
    let units = Model::built_in("icu").unwrap().units(300_000, SEED).unwrap();
    let oracle = units.oracle().unwrap();
    assert_near(mean(factual(&units, "d")), 1.0 / 8.0, 0.015);
    for (gap, step) in [(oracle.gap("d").unwrap(), 0.006), (oracle.benefit_gap().unwrap(), 0.1)] {
        let mut effects = [0.0, gap.direct, gap.indirect, gap.spurious];
        effects.sort_by(f64::total_cmp);
        assert!(effects.windows(2).all(|pair| pair[1] - pair[0] > step), "{gap:?}");
    }
}

#[test]
fn everyone_in_flat_benefits_equally_though_the_treated_do_worse() {
    let units = Model::built_in("flat").unwrap().units(50_000, SEED).unwrap();
    assert!(units.oracle().unwrap().benefit().unwrap().iter().all(|benefit| (benefit - 1.0).abs() < 1e-12));
    let (d, y) = (factual(&units, "d"), factual(&units, "y"));
    let arm = |decision| mean((0..d.len()).filter(|&row| d[row] == decision).map(|row| y[row]));
    assert!(arm(1.0) < arm(0.0));
}
