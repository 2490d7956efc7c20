use benefair_benefit::{BenefitModel, Error, Estimator, Learner, Splits};
use benefair_cohort::Folds;
use benefair_learn::Linfa;
use linfa::prelude::{Dataset, Fit, Predict};
use linfa_linear::LinearRegression;
use ndarray::Array2;

use crate::{World, uniform};

#[test]
fn every_learner_finds_most_of_the_variation_and_can_be_saved() {
    let world = World::varied(4_000);
    let cohort = world.cohort();
    for &learner in Learner::ALL.iter().filter(|&&learner| learner != Learner::Constant) {
        let benefits = Estimator::new(learner.name().parse().unwrap()).estimate(&cohort).unwrap();
        let bound = if learner == Learner::Auto { 0.08 } else { 0.25 };
        assert!(world.error(benefits.fitted()) < bound, "{learner}: {}", world.error(benefits.fitted()));
        assert!((benefits.candidates().iter().map(|candidate| candidate.weight).sum::<f64>() - 1.0).abs() < 1e-12);
        let loaded: BenefitModel = serde_json::from_str(&serde_json::to_string(benefits.model()).unwrap()).unwrap();
        assert_eq!(loaded.predict(cohort.people()).unwrap(), benefits.fitted());
    }
}

#[test]
fn shifting_the_outcome_changes_nothing_and_scaling_it_scales_the_benefit() {
    let world = World::varied(1_000);
    for &learner in Learner::ALL {
        let fitted = |factor: f64, shift: f64| {
            let outcomes = world.outcomes.iter().map(|outcome| factor * outcome + shift).collect();
            Estimator::new(learner).estimate(&World { outcomes, ..world.clone() }.cohort()).unwrap().fitted().to_vec()
        };
        let plain = fitted(1.0, 0.0);
        for (factor, shift) in [(1.0, 1234.5), (0.003, 0.0), (-7e5, 1.0)] {
            assert!(
                fitted(factor, shift).iter().zip(&plain).all(|(found, plain)| (found / factor - plain).abs() < 1e-6),
                "{learner} at {factor}·y + {shift}"
            );
        }
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let cohort = World::varied(1_500).cohort();
    for &learner in Learner::ALL {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| Estimator::new(learner).estimate(&cohort).unwrap())
        });
        assert_eq!(
            (one.fitted(), one.out_of_fold(), one.scores()),
            (three.fitted(), three.out_of_fold(), three.scores())
        );
    }
}

#[test]
fn every_learner_uses_the_weights_and_ignores_their_scale() {
    // Treatment does nothing for half the rows, which have a ninth of the others' weight.
    let mut world = World::new(4_000, 1, |_| 0.5, |_| 1.0);
    let idle = |row: usize| row % 4 < 2;
    (0..4_000).filter(|&row| idle(row) && world.decisions[row]).for_each(|row| world.outcomes[row] -= 1.0);
    for &learner in Learner::ALL {
        let [small, large] = [0.1, 300.0].map(|unit| {
            let weights: Vec<f64> = (0..4_000).map(|row| unit * if idle(row) { 1.0 } else { 9.0 }).collect();
            let sampling = world.sampling.clone().with_weights(&weights).unwrap();
            Estimator::new(learner).estimate(&World { sampling, ..world.clone() }.cohort()).unwrap().fitted().to_vec()
        });
        assert!((world.sampling.mean(|row| small[row]) - 0.9).abs() < 0.12, "{learner}");
        assert!(small.iter().zip(large).all(|(small, large)| (small - large).abs() < 1e-6), "{learner}");
    }
}

#[test]
fn covariates_in_another_order_are_refused() {
    let mut world = World::varied(300);
    let benefits = Estimator::default().estimate(&world.cohort()).unwrap();
    world.columns.reverse();
    assert!(matches!(benefits.model().predict(world.cohort().people()), Err(Error::OtherCovariates { .. })));
}

#[test]
fn on_the_callers_folds_a_persons_out_of_fold_benefit_is_that_of_the_model_without_them() {
    let cohort = World::varied(600).cohort();
    let folds = Folds::from_labels(&Vec::from_iter((0..600).map(|row| row / 200))).unwrap();
    let benefits = Estimator::default().estimate_on(&cohort, folds).unwrap();
    assert_eq!(benefits.model_without(1).predict(cohort.people()).unwrap()[200..400], benefits.out_of_fold()[200..400]);
}

#[test]
fn the_outcome_of_a_row_without_weight_changes_nothing() {
    let mut world = World::varied(600);
    world.outcomes.iter_mut().for_each(|outcome| *outcome = f64::from(*outcome > 0.0));
    world.sampling = world.sampling.with_weights(&Vec::from_iter((0..600).map(|row| f64::from(row > 0)))).unwrap();
    let [plain, wild] = [0.0, 9.0].map(|outcome| {
        world.outcomes[0] = outcome;
        Estimator::default().estimate(&world.cohort()).unwrap().fitted().to_vec()
    });
    assert_eq!(plain, wild);
}

#[test]
fn a_binary_outcomes_means_are_chances() {
    let mut world = World::varied(1_500);
    world.outcomes.iter_mut().for_each(|outcome| *outcome = f64::from(*outcome > 0.0));
    let benefits = Estimator::default().estimate(&world.cohort()).unwrap();
    let means = [benefits.predictions().untreated(), benefits.predictions().treated()].concat();
    assert!(
        means.iter().all(|mean| (0.0..=1.0).contains(mean))
            && benefits.fitted().iter().all(|benefit| benefit.abs() <= 1.0)
    );
}

#[test]
fn the_heterogeneity_test_keeps_its_level_and_has_power() {
    let found = |benefit: fn(f64) -> f64, cohorts: u64| {
        let cohort = |seed| World::new(600, seed, |severity| 0.2 + 0.6 * severity, benefit).cohort();
        (0..cohorts)
            .filter(|&seed| Estimator::new(Learner::Linear).estimate(&cohort(seed)).unwrap().heterogeneity().is_found())
            .count()
    };
    assert!(found(|_| 1.0, 200) <= 16);
    assert_eq!(found(|severity| 2.0 * severity, 10), 10);
}

#[test]
fn a_linfa_model_is_a_base_learner_where_no_weights_are_needed() {
    let world = World::varied(3_000);
    let estimate =
        |learner| Estimator::new(learner).base(Linfa::unweighted(LinearRegression::new())).estimate(&world.cohort());
    for learner in [Learner::T, Learner::X, Learner::Dr] {
        assert!(world.error(estimate(learner).unwrap().fitted()) < 0.1);
    }
    assert!(matches!(estimate(Learner::R), Err(Error::Learn(benefair_learn::Error::Unweighted))));
    assert!(matches!(estimate(Learner::Auto), Err(Error::NoBase(Learner::Auto))));
}

#[test]
fn the_estimator_is_a_linfa_estimator() {
    let world = World::varied(3_000);
    let pair =
        |value: &dyn Fn(usize) -> [f64; 2]| Array2::from_shape_fn((3_000, 2), |(row, column)| value(row)[column]);
    let records = pair(&|row| [world.groups[row].indicator(), world.columns[0].values()[row]]);
    let targets = pair(&|row| [f64::from(world.decisions[row]), world.outcomes[row]]);
    let model = Estimator::default().fit(&Dataset::new(records.clone(), targets)).unwrap();
    assert!(world.error(&model.predict(&records).to_vec()) < 0.1);
}

#[test]
fn in_every_split_a_person_is_judged_by_the_model_without_their_fold() {
    let cohort = World::varied(600).cohort();
    let estimator = Estimator::default().splits(Splits::Exactly(3));
    let benefits = estimator.estimate(&cohort).unwrap();
    let folds = Vec::from_iter(benefits.splits().iter().map(|split| split.folds()));
    assert!(folds.len() == 3 && folds[0] != folds[1] && folds[1] != folds[2]);
    for (at, split) in benefits.splits().iter().enumerate() {
        let predicted = benefits.model_in(at, 2).predict(cohort.people()).unwrap();
        assert!(folds[at].held_out(2).into_iter().all(|row| predicted[row] == split.benefits()[0][row]));
    }
    let beside = Estimator::new(Learner::Constant).estimate_beside(&cohort, &benefits).unwrap();
    assert!(beside.splits().iter().map(|split| split.folds()).eq(folds));
}

/// Everyone's risk is much the same here, so one odds ratio alone would rank people by noise.
#[test]
fn one_odds_ratio_does_not_crowd_out_a_faint_trend() {
    let rises = |seed: &u64| {
        let (mut world, lots) = (World::new(1_500, *seed, |_| 0.5, |own| 0.2 * own), uniform(1_500, "event", *seed));
        let chance = |row: usize| 0.5 + (f64::from(world.decisions[row]) - 0.5) * world.benefits[row];
        world.outcomes = (0..1_500).map(|row| f64::from(lots[row] < chance(row))).collect();
        let benefits = Estimator::default().splits(Splits::Exactly(1)).estimate(&world.cohort()).unwrap();
        let (fitted, all) = (benefits.fitted(), &world.sampling);
        let mean = all.mean(|row| fitted[row]);
        let covariance = all.mean(|row| (fitted[row] - mean) * (world.benefits[row] - 0.1));
        covariance / all.mean(|row| (fitted[row] - mean).powi(2)).sqrt() > 0.5 * 0.2 / 12_f64.sqrt()
    };
    assert!((0..8).filter(rises).count() >= 5);
}

/// No constant could come nearer to the benefits than their standard deviation.
#[test]
fn one_odds_ratio_shows_who_benefits_most_in_a_small_trial() {
    let ratios = (0..6).map(|seed| {
        let (mut world, lots) = (World::new(1_500, seed, |_| 0.5, |severity| severity), uniform(1_500, "event", seed));
        let severity = world.benefits.clone();
        let chance = |row: usize, treated: bool| 1.0 / (1.0 + (8.0 * severity[row] - 3.0 - f64::from(treated)).exp());
        world.outcomes = (0..1_500).map(|row| f64::from(lots[row] < chance(row, world.decisions[row]))).collect();
        world.benefits = (0..1_500).map(|row| chance(row, true) - chance(row, false)).collect();
        let benefits = Estimator::default().splits(Splits::Exactly(1)).estimate(&world.cohort()).unwrap();
        world.error(benefits.fitted()) / world.error(&[world.benefits.iter().sum::<f64>() / 1_500.0; 1_500])
    });
    let ratios = Vec::from_iter(ratios);
    assert!(ratios.iter().sum::<f64>() / 6.0 < 0.6, "{ratios:?}");
}
