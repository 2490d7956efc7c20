//! Judging over several splits into folds.

use serde_json::Value;

use crate::support::{Desk, Dice, Sheet, assert_near, at, mean, number};

const RUN: &str = "run cases.csv --protected x --confounders a,b,c --decision d --outcome y --budget 30% \
    --learner linear --bootstrap 0 --format csv";

/// A trial whose benefit rises by `slope` with each of three columns.
fn trial(slope: f64) -> Desk {
    let (desk, dice) = (Desk::new(), Dice(0));
    let sum = |row: usize| (0..3).map(|column| dice.normal(row, column)).sum::<f64>();
    let cases = Sheet::blank(1_200)
        .with("x", |row, _| row / 2 % 2)
        .with("a", |row, _| dice.normal(row, 0))
        .with("b", |row, _| dice.normal(row, 1))
        .with("c", |row, _| dice.normal(row, 2))
        .with("d", |row, _| row % 2)
        .with("y", |row, _| (row % 2) as f64 * (0.5 + slope * sum(row)) + dice.normal(row, 3));
    desk.save("cases.csv", &cases);
    desk
}

/// The standard deviation of a figure.
fn deviation(studies: &[Value], path: &str) -> f64 {
    let (values, count) = (Vec::from_iter(studies.iter().map(|study| number(study, path))), studies.len() as f64);
    let centre = mean(values.iter().copied());
    (values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (count - 1.0)).sqrt()
}

#[test]
fn another_seed_hardly_moves_a_faint_gain_over_a_lottery_or_the_test() {
    const GAIN: &str = "policies.bf.gain_over_random";
    let desk = trial(0.07);
    let studies = |flags: &str| Vec::from_iter((0..6).map(|seed| desk.json(&format!("{RUN} --seed {seed} {flags}"))));
    let (steady, single) = (studies(""), studies("--splits 1"));
    assert!(deviation(&steady, GAIN) < number(&steady[0], &format!("{GAIN}.std_error")) / 3.0);
    assert!(deviation(&steady, GAIN) < deviation(&single, GAIN));
    assert!(deviation(&steady, "heterogeneity.statistic") < 0.25);
}

#[test]
fn a_clear_result_needs_fewer_splits_than_a_faint_one() {
    let [faint, clear] = [0.07, 2.0].map(|slope| trial(slope).json(RUN));
    assert!(number(&clear, "splits") <= 3.0 && number(&faint, "splits") >= 10.0);
    assert!(at(&clear, "recommendation").get("is_close").is_none_or(|is_close| is_close == false));
}

#[test]
fn the_figures_of_several_splits_still_add_up() {
    let desk = trial(0.07);
    let results = desk.json(&format!("{RUN} --splits 4 --add lottery"));
    assert_eq!(at(&results, "splits"), 4);
    let figure = |path: &str| number(&results, path);
    assert_near(figure("policies.lottery.gain"), 0.3 * figure("average_benefit"), 1e-12);
    assert_eq!(at(&results, "recommendation.lottery_gain"), at(&results, "policies.lottery.gain"));
    let over_today = figure("policies.bf.gain") - figure("policies.current.gain");
    assert_near(figure("policies.bf.gain_over_current"), over_today, 1e-12);
}

#[test]
fn the_number_of_splits_has_limits() {
    let desk = trial(0.0);
    for splits in [0, 101] {
        desk.refuses(&format!("{RUN} --splits {splits}"), 2, &["--splits", "from 1 to 100"]);
    }
    desk.refuses(&format!("{RUN} --splits -1"), 2, &["--splits", "without a sign"]);
}
