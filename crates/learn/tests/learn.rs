//! The learners on functions that are known.

use benefair_cohort::{Covariate, Folds, Kind, Sampling, Seed};
use benefair_learn::{
    Boosting, CrossFit, Encoder, Error, Features, Forest, Function, Linfa, Losses, Ramps, Regressor, Ridge,
    SingleIndex, Task,
};
use linfa::prelude::{Dataset, Fit, Predict};
use linfa_linear::LinearRegression;
use ndarray::{Array1, Array2};
use rand::RngExt;

const ROWS: usize = 4_000;

fn uniform(purpose: &str) -> Vec<f64> {
    let mut rng = Seed::new(1).stream(purpose, 0);
    (0..ROWS).map(|_| rng.random_range(-1.0..1.0)).collect()
}

fn features(columns: &[&[f64]]) -> Features {
    let column = |(at, values): (usize, &&[f64])| Covariate::numeric(&at.to_string(), values.to_vec()).unwrap();
    Features::new(columns.iter().enumerate().map(column).collect()).unwrap()
}

fn fit(regressor: &dyn Regressor, features: &Features, targets: &[f64], sampling: &Sampling) -> Function {
    regressor.regress(features, &Task::new(&Vec::from_iter(0..targets.len()), targets, sampling, Seed::new(1))).unwrap()
}

fn distance(found: &[f64], truth: impl Fn(usize) -> f64) -> f64 {
    (found.iter().enumerate().map(|(row, found)| (found - truth(row)).powi(2)).sum::<f64>() / found.len() as f64).sqrt()
}

/// The error in learning `truth` through uniform noise whose deviation is 0.29.
fn error(regressor: &dyn Regressor, features: &Features, truth: impl Fn(usize) -> f64) -> f64 {
    let targets: Vec<f64> = uniform("noise").iter().enumerate().map(|(row, noise)| truth(row) + noise / 2.0).collect();
    distance(&features.predict_all(&fit(regressor, features, &targets, &Sampling::uniform(ROWS))), truth)
}

fn all() -> [Box<dyn Regressor>; 4] {
    [
        Box::new(Boosting::default()),
        Box::new(Forest::default().trees(50)),
        Box::new(Ridge::splines().with_interactions()),
        Box::new(SingleIndex::default()),
    ]
}

#[test]
fn each_learner_finds_the_shape_that_it_is_made_for() {
    let [a, b, c] = ["a", "b", "c"].map(uniform);
    let features = features(&[&a, &b, &c]);
    assert!(error(&Ridge::linear(), &features, |row| 2.0 * a[row] - b[row]) < 0.02);
    assert!(error(&Ridge::splines(), &features, |row| (3.0 * a[row]).sin() + b[row].powi(2)) < 0.04);
    assert!(error(&Ridge::splines().with_interactions(), &features, |row| a[row] * b[row]) < 0.03);
    assert!(error(&SingleIndex::default(), &features, |row| (a[row] + b[row]).exp()) < 0.04);
    let step = |row: usize| f64::from(a[row] > 0.2 && b[row] < 0.5);
    assert!(error(&Boosting::default(), &features, step) < 0.1);
    assert!(error(&Forest::default(), &features, step) < 0.1);
}

#[test]
fn no_learner_makes_much_of_pure_noise() {
    let [a, b] = ["a", "b"].map(uniform);
    for regressor in all() {
        assert!(error(&*regressor, &features(&[&a, &b]), |_| 5.0) < 0.04);
    }
}

#[test]
fn every_learner_uses_levels_and_missingness() {
    let levels: Vec<f64> = (0..ROWS).map(|row| (row % 7) as f64).collect();
    let gappy: Vec<f64> = uniform("a").into_iter().map(|value| if value > 0.5 { f64::NAN } else { value }).collect();
    let kind = Kind::Categorical((0..7).map(|level| level.to_string()).collect());
    let columns =
        vec![Covariate::new("ward", kind, levels).unwrap(), Covariate::numeric("test", gappy.clone()).unwrap()];
    let features = Features::new(columns).unwrap();
    for regressor in all() {
        assert!(
            error(&*regressor, &features, |row| f64::from(row % 7 % 2 == 1) + f64::from(gappy[row].is_nan())) < 0.08
        );
    }
}

#[test]
fn every_learner_uses_weights() {
    let a = uniform("a");
    // Every other row has a slope of 4 and three times the weight, so the weighted slope is 3.
    let targets: Vec<f64> = (0..ROWS).map(|row| (row % 2 * 4) as f64 * a[row]).collect();
    let sampling = Sampling::uniform(ROWS).with_weights(&[1.0, 3.0].repeat(ROWS / 2)).unwrap();
    let features = features(&[&a]);
    for regressor in all() {
        let found = features.predict_all(&fit(&*regressor, &features, &targets, &sampling));
        let error = distance(&found, |row| 3.0 * a[row]);
        assert!(error < 0.25, "{error}");
    }
}

#[test]
fn a_switched_model_gives_both_sides() {
    let a = uniform("a");
    let switch: Vec<bool> = (0..ROWS).map(|row| row % 3 == 0).collect();
    let truth = |row: usize, on: bool| a[row] + f64::from(on) * (1.0 - 2.0 * a[row]);
    let targets: Vec<f64> = (0..ROWS).map(|row| truth(row, switch[row])).collect();
    let (features, rows, sampling) = (features(&[&a]), Vec::from_iter(0..ROWS), Sampling::uniform(ROWS));
    for regressor in all() {
        let sides = regressor
            .regress_switched(&features, &Task::new(&rows, &targets, &sampling, Seed::new(1)), &switch)
            .unwrap();
        for (side, on) in sides.iter().zip([false, true]) {
            assert!(distance(&features.predict_all(side), |row| truth(row, on)) < 0.2);
        }
    }
}

#[test]
fn a_probability_is_learned_and_stays_one_under_perfect_separation() {
    let (a, lots) = (uniform("a"), uniform("lot"));
    let (features, sampling) = (features(&[&a, &a]), Sampling::uniform(ROWS));
    let folds = Folds::stratified(5, &sampling, |_| 0, Seed::new(1)).unwrap();
    for (slope, tolerance) in [(3.0, 0.025), (1e9, 0.06)] {
        let chance = |row: usize| 1.0 / (1.0 + (-slope * a[row]).exp());
        let targets: Vec<f64> = (0..ROWS).map(|row| f64::from((lots[row] + 1.0) / 2.0 < chance(row))).collect();
        let found =
            CrossFit::probability(&features, &folds, &targets, &sampling, Seed::new(1)).unwrap().into_predictions();
        assert!(found.iter().all(|chance| (0.0..=1.0 + 1e-12).contains(chance)));
        assert!(distance(&found, chance) < tolerance);
    }
}

#[test]
fn a_rows_own_target_never_reaches_its_prediction() {
    let a = uniform("a");
    let (features, sampling) = (features(&[&a]), Sampling::uniform(ROWS));
    let folds = Folds::stratified(4, &sampling, |_| 0, Seed::new(1)).unwrap();
    let predict = |own: f64| {
        let targets: Vec<f64> = (0..ROWS).map(|row| if folds.of(row) == 0 { own } else { a[row] }).collect();
        let fit = |rows: &[usize], _| {
            Boosting::default().regress(&features, &Task::new(rows, &targets, &sampling, Seed::new(1)))
        };
        CrossFit::new(&features, &folds, fit).unwrap().predictions()[folds.held_out(0)[0]]
    };
    assert_eq!(predict(0.0), predict(100.0));
}

#[test]
fn the_best_blend_of_independent_errors_weights_them_by_precision() {
    let errors = [[1.0, 2.0], [1.0, -2.0]];
    let losses = Losses::new(2, 0..2, |_| 1.0, |row, candidate| errors[row][candidate]);
    assert_eq!([losses.of(0), losses.of(1)], [1.0, 4.0]);
    assert!((losses.best_blend()[0] - 0.8).abs() < 1e-9);
    // The slope of ½(w² + 4(1 − w)²) + ½(w + 4(1 − w)) is negative up to w = 1.1.
    assert_eq!(losses.aggregate(|_| 0.0), [1.0, 0.0]);
    // A handicap of 1 adds 1 to that slope of 5w − 5.5.
    assert!((losses.aggregate(|candidate| f64::from(candidate == 0))[0] - 0.9).abs() < 1e-9);
}

#[test]
fn a_saved_function_predicts_the_same_and_a_mismatched_one_is_refused() {
    let [a, b] = ["a", "b"].map(uniform);
    let (wide, targets) = (features(&[&a, &b]), Vec::from_iter((0..ROWS).map(|row| b[row] * (1.0 + a[row]))));
    for regressor in all() {
        let function = fit(&*regressor, &wide, &targets, &Sampling::uniform(ROWS));
        let (encoder, loaded): (Encoder, Function) =
            serde_json::from_str(&serde_json::to_string(&(wide.encoder(), &function)).unwrap()).unwrap();
        loaded.check(&encoder).unwrap();
        let one = encoder
            .encode(vec![Covariate::numeric("a", vec![a[9]]).unwrap(), Covariate::numeric("b", vec![b[9]]).unwrap()]);
        assert_eq!(one.unwrap().predict_all(&loaded)[0], wide.predict_all(&function)[9]);
        assert!(loaded.check(features(&[&[0.0, 1.0]]).encoder()).is_err());
    }
}

#[test]
fn our_learners_are_linfa_estimators() {
    let records = Array2::from_shape_vec((ROWS, 1), uniform("a")).unwrap();
    let targets: Array1<f64> = records.column(0).mapv(|a| 3.0 * a + 1.0);
    let model = Ridge::linear().fit(&Dataset::new(records, targets)).unwrap();
    assert!((model.predict(&ndarray::array![[0.5]])[0] - 2.5).abs() < 1e-3);
}

#[test]
fn a_linfa_learner_serves_as_a_base_unless_weights_are_needed() {
    let a = uniform("a");
    let (features, base) = (features(&[&a]), Linfa::unweighted(LinearRegression::new()));
    assert!(error(&base, &features, |row| 2.0 * a[row]) < 0.02);
    let (rows, sampling) =
        (Vec::from_iter(0..ROWS), Sampling::uniform(ROWS).with_weights(&[1.0, 3.0].repeat(ROWS / 2)).unwrap());
    assert!(matches!(base.regress(&features, &Task::new(&rows, &a, &sampling, Seed::new(1))), Err(Error::Unweighted)));
}

#[test]
fn ramps_find_lines_steps_and_products_and_know_their_error() {
    let [a, b, c, d] = ["a", "b", "c", "d"].map(uniform);
    let (features, noise) = (features(&[&a, &b, &c, &d]), uniform("noise"));
    let (rows, sampling) = (Vec::from_iter(0..ROWS), Sampling::uniform(ROWS));
    // The noise's deviation is 0.58, so one coefficient is known to 0.009. A step's edge costs more.
    let shapes: [(&dyn Fn(usize) -> f64, f64); 4] = [
        (&|_| 5.0, 0.03),
        (&|row| 2.0 * a[row] - b[row], 0.04),
        (&|row| a[row] * b[row] + c[row], 0.05),
        (&|row| f64::from(a[row] > 0.2), 0.07),
    ];
    for (truth, tolerance) in shapes {
        let targets = Vec::from_iter(rows.iter().map(|&row| truth(row) + noise[row]));
        let task = Task::new(&rows, &targets, &sampling, Seed::new(1));
        let posterior = Ramps { thorough: true, probes: &rows, ..Ramps::default() }.fit(&features, &task).unwrap();
        let error = distance(&features.predict_all(&posterior.mean), truth);
        let expected = (posterior.variances.iter().sum::<f64>() / ROWS as f64).sqrt();
        assert!(error < tolerance && error < 3.0 * expected && expected < tolerance, "{error}, {expected}");
    }
}
