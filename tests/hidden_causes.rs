//! `--gamma`: what still holds when the records miss something that swayed who was treated.

use benefair::cohort::normal_quantile;
use serde_json::Value;

use crate::support::{Desk, Dice, Sheet, assert_near, at, mean, number};

const ROLES: &str =
    "--id id --protected sex --confounders kind,age --decision d --outcome y --format csv --bootstrap 0";
const QUICK: &str = "--learner linear --splits 1 --budget 25%";
const KINDS: [&str; 4] = ["a", "b", "c", "d"];
const CHANCES: [f64; 4] = [0.3, 0.5, 0.7, 0.5];
const BENEFITS: [f64; 4] = [1.5, 0.8, 0.2, -0.5];

/// Four kinds of person. The functions are given a row, and then whether it was treated.
fn cohort(rows: usize, dice: Dice, chance: impl Fn(usize) -> f64, outcome: impl Fn(usize, f64) -> f64) -> Desk {
    let treated = |row: usize| f64::from(dice.uniform(row, 0) < chance(row));
    let cases = Sheet::blank(rows)
        .with("id", |row, _| row)
        .with("sex", |row, _| ["man", "woman"][row / 4 % 2])
        .with("kind", |row, _| KINDS[row % 4])
        .with("age", |row, _| dice.normal(row, 1))
        .with("d", |row, _| treated(row))
        .with("y", |row, _| outcome(row, treated(row)));
    let desk = Desk::new();
    desk.save("cases.csv", &cases);
    desk
}

/// The noise is normal, with each kind's standard deviation.
fn normal_world(rows: usize, spreads: [f64; 4]) -> Desk {
    let dice = Dice(1);
    let outcome = |row: usize, treated: f64| treated * BENEFITS[row % 4] + spreads[row % 4] * dice.normal(row, 2);
    cohort(rows, dice, |row| CHANCES[row % 4], outcome)
}

fn of_kind(values: &[f64], kind: usize) -> f64 {
    mean(values.iter().copied().skip(kind).step_by(4))
}

fn ends(results: &Value, path: &str) -> [f64; 2] {
    ["worst", "best"].map(|end| number(results, &format!("{path}.{end}")))
}

#[test]
fn with_no_hidden_cause_the_bounds_are_the_plain_estimates() {
    let desk = normal_world(2_000, [1.0; 4]);
    let plain = desk.json(&format!("run cases.csv {ROLES} {QUICK} --out plain"));
    let results = desk.json(&format!("run cases.csv {ROLES} {QUICK} --gamma 1"));
    for (end, field) in ["worst", "best"].into_iter().flat_map(|end| ["estimate", "low", "high"].map(|own| (end, own)))
    {
        let same = |bounded: &str, own: &str| {
            assert_near(
                number(&results, &format!("{bounded}.{end}.{field}")),
                number(&plain, &format!("{own}.{field}")),
                1e-9,
            );
        };
        same("hidden_causes.average_benefit", "average_benefit");
        for gain in ["gain", "gain_over_current", "gain_over_random"] {
            same(&format!("policies.bf.{gain}_bounds"), &format!("policies.bf.{gain}"));
        }
    }
    let decisions = desk.sheet("results/decisions.csv");
    assert_eq!(decisions.numbers("benefit_worst"), decisions.numbers("benefit"));
    assert_eq!(decisions.numbers("benefit_best"), decisions.numbers("benefit"));
    assert_eq!(decisions.numbers("safe_probability"), decisions.numbers("bf_probability"));
}

#[test]
fn each_kind_of_person_gets_the_sharp_bounds_of_normal_noise() {
    let (spreads, gamma) = ([1.0, 0.5, 2.0, 1.0], 2.0);
    let desk = normal_world(8_000, spreads);
    desk.ok(&format!("run cases.csv {ROLES} --budget 25% --gamma {gamma}"));
    let decisions = desk.sheet("results/decisions.csv");
    let density = (-0.5 * normal_quantile(gamma / (gamma + 1.0)).powi(2)).exp() / std::f64::consts::TAU.sqrt();
    for (kind, (benefit, spread)) in BENEFITS.into_iter().zip(spreads).enumerate() {
        let margin = spread * (gamma - 1.0 / gamma) * density;
        assert_near(of_kind(&decisions.numbers("benefit_worst"), kind), benefit - margin, 0.15 * spread);
        assert_near(of_kind(&decisions.numbers("benefit_best"), kind), benefit + margin, 0.15 * spread);
    }
}

#[test]
fn a_binary_outcome_gets_its_closed_form() {
    let (dice, gamma, means) = (Dice(2), 1.5_f64, [[0.2, 0.6], [0.5, 0.7], [0.8, 0.9], [0.4, 0.3]]);
    let outcome = |row: usize, treated: f64| f64::from(dice.uniform(row, 2) < means[row % 4][treated as usize]);
    let desk = cohort(12_000, dice, |row| CHANCES[row % 4], outcome);
    let results = desk.json(&format!("run cases.csv {ROLES} {QUICK} --gamma {gamma}"));
    let most = |mean: f64| (gamma * mean).min(1.0 - (1.0 - mean) / gamma);
    let least = |mean: f64| 1.0 - most(1.0 - mean);
    let bound = |treated: &dyn Fn(f64) -> f64, untreated: &dyn Fn(f64) -> f64| {
        let of_kind = |([without, with], e): ([f64; 2], f64)| {
            e * with + (1.0 - e) * treated(with) - (1.0 - e) * without - e * untreated(without)
        };
        mean(means.into_iter().zip(CHANCES).map(of_kind))
    };
    let [worst, best] = ends(&results, "hidden_causes.average_benefit");
    assert_near(worst, bound(&least, &most), 0.025);
    assert_near(best, bound(&most, &least), 0.025);
    assert_near(best - worst, bound(&most, &least) - bound(&least, &most), 0.005);
}

/// A hidden cause doubles or halves the odds of treatment, and makes kind `c` seem to gain the most.
fn misleading_world() -> (Desk, [f64; 4]) {
    let (dice, benefits) = (Dice(3), [1.0, 0.4, 0.1, 0.0]);
    let is_favoured = move |row: usize| f64::from(dice.uniform(row, 3) < 0.5);
    let outcome = |row: usize, treated: f64| {
        treated * benefits[row % 4] + [0.0, 0.0, 4.0, 0.0][row % 4] * is_favoured(row) + 0.5 * dice.normal(row, 2)
    };
    (cohort(8_000, dice, |row| (1.0 + is_favoured(row)) / 3.0, outcome), benefits)
}

#[test]
fn safe_is_not_misled_and_the_bounds_hold_the_true_gains() {
    let (desk, benefits) = misleading_world();
    let results = desk.json(&format!("run cases.csv {ROLES} --budget 25% --gamma 2"));
    let decisions = desk.sheet("results/decisions.csv");
    let gain = |name: &str| {
        let chances = decisions.numbers(&format!("{name}_probability"));
        mean((0..4).map(|kind| benefits[kind] * of_kind(&chances, kind)))
    };
    assert!(gain("safe") >= 0.9 * 0.25 && gain("bf") < 0.5 * gain("safe"), "{} {}", gain("safe"), gain("bf"));
    assert!(number(&results, "policies.bf.gain.low") > gain("bf"), "the plain estimate is misled");
    for name in ["safe", "bf"] {
        let end = |path: &str| number(&results, &format!("policies.{name}.gain_bounds.{path}"));
        assert!(end("worst.low") <= gain(name) && gain(name) <= end("best.high"), "{name}");
    }
    assert_eq!(at(&results, "recommendation.policy"), "safe");
    assert!(desk.read("results/report.html").contains("hidden cause"));

    let explained = desk.json("explain results/policy.json cases.csv --row 2");
    assert_near(number(&explained, "benefit_worst"), decisions.numbers("benefit_worst")[2], 1e-9);
    desk.ok("apply results/policy.json cases.csv --out decided.csv");
    assert_eq!(desk.sheet("decided.csv").numbers("benefit_best"), decisions.numbers("benefit_best"));
}

#[test]
fn safe_leaves_places_empty_before_it_treats_anyone_who_may_be_harmed() {
    let desk = normal_world(4_000, [1.0; 4]);
    let results = desk.json(&format!("run cases.csv {ROLES} --learner linear --splits 1 --budget 90% --gamma 2"));
    let decisions = desk.sheet("results/decisions.csv");
    let (worst, treated) = (decisions.numbers("benefit_worst"), decisions.numbers("safe"));
    assert!(worst.iter().zip(treated).all(|(&worst, treated)| treated == f64::from(worst > 0.0)));
    assert_near(number(&results, "hidden_causes.share_who_surely_benefit"), 0.5, 0.05);
}

#[test]
fn a_finding_holds_up_to_the_strength_at_which_it_is_said_to_fail() {
    let desk = normal_world(2_000, [1.0; 4]);
    let run = |gamma: f64| desk.json(&format!("run cases.csv {ROLES} {QUICK} --gamma {gamma} --out at{gamma}"));
    let results = run(1.2);
    let fails_at = number(&results, "hidden_causes.fails_at.average_benefit");
    let least = |gamma: f64| number(&run(gamma), "hidden_causes.average_benefit.worst.low");
    assert!(least(0.99 * fails_at) > 0.0 && least(1.01 * fails_at) < 0.0);

    let curve = at(&results, "hidden_causes.curve").as_array().unwrap();
    let widens = |[before, after]: [[f64; 2]; 2]| after[0] < before[0] && before[1] < after[1];
    assert!(curve.windows(2).all(|pair| widens([0, 1].map(|at| ends(&pair[at], "gain")))));
    let moved = |column: &str| number(&results, &format!("hidden_causes.odds_moved_by.{column}"));
    assert!(moved("kind") > 1.8 && moved("age") < 1.3, "{} {}", moved("kind"), moved("age"));
}

#[test]
fn a_strength_under_one_is_refused_and_so_is_any_in_a_trial() {
    let desk = normal_world(1_000, [1.0; 4]);
    desk.refuses(&format!("run cases.csv {ROLES} --gamma 0.8"), 2, &["--gamma", "1"]);
    desk.save("cases.csv", &desk.sheet("cases.csv").with("p", |row, _| CHANCES[row % 4]));
    desk.refuses(&format!("run cases.csv {ROLES} --propensity p --gamma 1.5"), 2, &["--gamma", "--propensity"]);
    for (flags, speaks_of_them) in [("--out past", true), ("--propensity p --out trial", false)] {
        desk.ok(&format!("run cases.csv {ROLES} {QUICK} {flags}"));
        let report = desk.read(&format!("{}/report.html", flags.rsplit(' ').next().unwrap())).to_lowercase();
        assert_eq!(
            ["hidden factor", "hidden cause", "hidden confound"].iter().any(|own| report.contains(own)),
            speaks_of_them
        );
    }
}
