//! Data that breaks naive fits.

use benefair_benefit::{Error, Estimator, Learner};
use benefair_cohort::{Covariate, Kind};

use crate::{World, uniform};

/// Every learner is finite, and the default's error is within `bound`.
#[track_caller]
fn assert_sensible(world: &World, bound: f64) {
    for &learner in Learner::ALL {
        let benefits = Estimator::new(learner).estimate(&world.cohort()).unwrap();
        assert!(benefits.fitted().iter().chain(benefits.scores().benefit()).all(|value| value.is_finite()));
        assert!(
            learner != Learner::Auto || world.error(benefits.fitted()) < bound,
            "{}",
            world.error(benefits.fitted())
        );
    }
}

#[test]
fn constant_duplicated_empty_and_rare_columns_do_no_harm() {
    let mut world = World::varied(1_500);
    let rare = Kind::Categorical(["common", "other", "once", "never"].map(String::from).to_vec());
    world.columns.extend([
        Covariate::numeric("constant", vec![3.0; 1_500]).unwrap(),
        Covariate::numeric("empty", vec![f64::NAN; 1_500]).unwrap(),
        Covariate::numeric("copy", world.columns[0].values().to_vec()).unwrap(),
        Covariate::new(
            "rare",
            rare,
            (0..1_500).map(|row| if row == 7 { 2.0 } else { f64::from(row % 3 == 0) }).collect(),
        )
        .unwrap(),
    ]);
    assert_sensible(&world, 0.15);
}

#[test]
fn one_wild_outcome_or_covariate_does_not_set_everyones_benefit() {
    let mut world = World::varied(2_000);
    let mut severity = world.columns[0].values().to_vec();
    (severity[3], world.outcomes[5]) = (1e12, 1e12);
    world.columns[0] = world.columns[0].with_values(severity).unwrap();
    assert_sensible(&world, 0.2);
}

#[test]
fn more_columns_than_rows_give_a_finite_fit() {
    let mut world = World::new(80, 1, |_| 0.5, |_| 1.0);
    world
        .columns
        .extend((0..120).map(|column| Covariate::numeric(&column.to_string(), uniform(80, "extra", column)).unwrap()));
    let benefits = Estimator::default().estimate(&world.cohort()).unwrap();
    assert!(world.error(benefits.fitted()) < 0.7);
}

#[test]
fn a_two_percent_treatment_rate_is_enough() {
    let world = World::new(6_000, 1, |severity| 0.01 + 0.02 * severity, |severity| 2.0 * severity);
    assert_sensible(&world, 0.25);
    assert!(!Estimator::default().estimate(&world.cohort()).unwrap().overlap().unwrap().is_poor());
}

#[test]
fn a_stratum_that_is_never_treated_is_reported_with_its_share() {
    let world = World::new(3_000, 1, |severity| if severity < 0.2 { 0.0 } else { 0.5 }, |_| 1.0);
    let overlap = Estimator::default().estimate(&world.cohort()).unwrap().overlap().unwrap().clone();
    assert!(overlap.is_poor() && (overlap.share_extrapolated - 0.2).abs() < 0.06, "{overlap:?}");
}

#[test]
fn perfect_separation_is_finite_and_reported() {
    let world = World::new(1_000, 1, |severity| f64::from(severity > 0.5), |_| 1.0);
    let benefits = Estimator::default().estimate(&world.cohort()).unwrap();
    assert!(
        benefits.overlap().unwrap().share_clipped > 0.9 && benefits.fitted().iter().all(|benefit| benefit.abs() < 10.0)
    );
}

#[test]
fn an_arm_within_one_cluster_is_an_error() {
    let mut world = World::varied(400);
    world.sampling =
        world.sampling.with_clusters((0..400).map(|row| if world.decisions[row] { 0 } else { row + 1 })).unwrap();
    assert!(matches!(Estimator::default().estimate(&world.cohort()), Err(Error::ArmInOneFold { treated: true })));
}
