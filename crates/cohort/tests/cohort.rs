//! The shared types against textbook values.

use benefair_cohort::{
    Bootstrap, Cohort, Covariate, Error, Folds, Group, Kind, People, Sampling, Seed, nearest_name, normal_tail,
};
use rand::Rng;

fn close(found: f64, expected: f64, tolerance: f64) -> bool {
    (found - expected).abs() <= tolerance
}

#[test]
fn a_mean_has_students_interval() {
    let mean = Sampling::uniform(5).estimate_mean(&[1.0, 2.0, 3.0, 4.0, 5.0]);
    assert!(close(mean.std_error, 0.5_f64.sqrt(), 1e-12));
    assert!(close((mean.high - 3.0) / mean.std_error, 2.776, 1e-3));
    assert!(close(Sampling::uniform(2).estimate_mean(&[0.0, 2e-200]).std_error / 1e-200, 1.0, 1e-12));
    assert!(close(normal_tail(1.959_964), 0.025, 1e-7));
}

#[test]
fn rescaling_the_weights_changes_nothing() {
    let mean = |unit: f64| {
        Sampling::uniform(3).with_weights(&[unit, 2.0 * unit, 4.0 * unit]).unwrap().estimate_mean(&[7.0, 0.0, 7.0])
    };
    assert_eq!(mean(1.0), mean(1e300));
    assert!(close(mean(1.0).estimate, 5.0, 1e-12));
}

#[test]
fn copies_of_a_row_in_one_cluster_add_no_information() {
    let values = [1.0, 5.0, 2.0, 8.0];
    let copied =
        Sampling::uniform(12).with_clusters((0..12).map(|row| row % 4)).unwrap().estimate_mean(&values.repeat(3));
    assert!(close(copied.high, Sampling::uniform(4).estimate_mean(&values).high, 1e-12));
}

#[test]
fn the_bootstrap_agrees_with_the_formula_by_row_and_by_cluster() {
    let values: Vec<f64> = (0..2_000).map(|row| f64::from(row / 10 % 7)).collect();
    let clustered = Sampling::uniform(2_000).with_clusters((0..2_000).map(|row| row / 10)).unwrap();
    for sampling in [Sampling::uniform(2_000), clustered] {
        let mean =
            |weights: &[f64]| vec![weights.iter().zip(&values).map(|(w, value)| w * value).sum::<f64>() / 2_000.0];
        let errors = Bootstrap::new(1_000, Seed::new(1)).unwrap().std_errors(&sampling, mean);
        assert!(close(errors[0].unwrap() / sampling.estimate_mean(&values).std_error, 1.0, 0.08));
    }
}

#[test]
fn folds_spread_a_rare_stratum_and_keep_clusters_whole() {
    let sampling = Sampling::uniform(300).with_clusters((0..300).map(|row| row / 3)).unwrap();
    let folds = Folds::stratified(5, &sampling, |row| u8::from(row % 30 == 0), Seed::new(1)).unwrap();
    assert!((0..300).all(|row| folds.of(row) == folds.of(row / 3 * 3)));
    for fold in 0..5 {
        let rows = folds.held_out(fold);
        assert_eq!(
            (rows.len(), rows.iter().filter(|&row| row % 30 == 0).count(), folds.training(fold).len()),
            (60, 2, 240)
        );
    }
    let parts: Vec<Vec<f64>> =
        (0..5).map(|fold| folds.held_out(fold).into_iter().map(|row| row as f64).collect()).collect();
    assert_eq!(folds.join(&parts), Vec::from_iter((0..300).map(f64::from)));
}

#[test]
fn streams_differ_by_seed_purpose_and_index() {
    let first = |seed, purpose, index| Seed::new(seed).stream(purpose, index).next_u64();
    assert_eq!(first(1, "a", 0), first(1, "a", 0));
    assert!([first(2, "a", 0), first(1, "b", 0), first(1, "a", 1)].iter().all(|&other| other != first(1, "a", 0)));
}

#[test]
fn a_cohort_that_cannot_support_a_study_is_refused() {
    let cohort = |rows: usize, group: fn(usize) -> bool, treated: fn(usize) -> bool, outcome: fn(usize) -> f64| {
        let people = People::new((0..rows).map(|row| Group::from(group(row))).collect(), vec![], vec![])?;
        Cohort::new(people, (0..rows).map(treated).collect(), (0..rows).map(outcome).collect(), Sampling::uniform(rows))
            .map(|_| ())
    };
    let (odd, third, rising) = (|row| row % 2 == 1, |row| row % 3 == 0, |row| row as f64);
    assert_eq!(cohort(60, odd, third, rising), Ok(()));
    assert_eq!(cohort(12, odd, third, rising), Err(Error::TooFewRows { found: 12, needed: 40 }));
    assert_eq!(cohort(60, |_| false, third, rising), Err(Error::EmptyGroup(Group::X1)));
    assert!(matches!(
        cohort(60, odd, odd, rising),
        Err(Error::SmallArm { group: Group::X0, treated: true, count: 0, .. })
    ));
    assert_eq!(cohort(60, odd, third, |_| 2.0), Err(Error::ConstantOutcome(2.0)));
    assert!(matches!(cohort(60, odd, third, |row| 1.0 / row as f64), Err(Error::Value { row: 0, .. })));
}

#[test]
fn bad_columns_and_weights_are_refused() {
    assert!(
        Covariate::numeric("age", vec![f64::NAN, f64::INFINITY])
            .unwrap_err()
            .to_string()
            .contains("\"age\" is inf at row 1")
    );
    assert!(Covariate::new("ward", Kind::Categorical(vec!["a".into()]), vec![1.0]).is_err());
    assert_eq!(Sampling::uniform(2).with_weights(&[1.0, -1.0]).unwrap_err(), Error::Weight { row: 1, value: -1.0 });
    assert_eq!(Sampling::uniform(2).with_weights(&[0.0, 0.0]).unwrap_err(), Error::NoWeight);
    assert!(Sampling::uniform(2).with_clusters(["a", "a"]).is_err());
    let age = Covariate::numeric("age", vec![1.0]).unwrap();
    assert!(matches!(People::new(vec![Group::X0], vec![age.clone()], vec![age]), Err(Error::Duplicate { .. })));
}

#[test]
fn a_misspelt_name_finds_its_neighbour_and_a_strange_one_does_not() {
    let known = ["sex", "age", "mediators"];
    assert_eq!(
        ["Sxe", "mediater", "zzzz"].map(|given| nearest_name(given, known)),
        [Some("sex"), Some("mediators"), None]
    );
}
