use benefair_scm::{Model, Noise, World};

use crate::{SEED, assert_near, assert_says, mean, on_threads};

#[test]
fn units_are_the_same_for_any_thread_count_and_sample_size() {
    let model = Model::built_in("icu").unwrap();
    let outcomes = |count| model.units(count, SEED).unwrap().values("y", &World::factual()).unwrap();
    let many = on_threads(1, || outcomes(140_000));
    assert_eq!(many, on_threads(3, || outcomes(140_000)));
    assert_eq!(many[..1500], outcomes(1500));
}

#[test]
fn each_noise_has_its_mean_and_variance() {
    let cases = [
        (Noise::Uniform { low: 1.0, high: 4.0 }, 2.5, 0.75),
        (Noise::Normal { mean: -1.0, deviation: 2.0 }, -1.0, 4.0),
        (Noise::Logistic { mean: 1.0, scale: 0.5 }, 1.0, std::f64::consts::PI.powi(2) / 12.0),
        (Noise::Exponential { rate: 2.0 }, 0.5, 0.25),
        (Noise::Bernoulli { chance: 0.2 }, 0.2, 0.16),
        (Noise::Poisson { mean: 900.0 }, 900.0, 900.0),
        (Noise::Categorical { chances: vec![0.5, 0.0, 0.5] }, 1.0, 1.0_f64),
    ];
    for (noise, centre, variance) in cases {
        let model = Model::builder().noise("u", noise).formula("v", "u").build().unwrap();
        let values = model.units(200_000, SEED).unwrap().values("u", &World::factual()).unwrap();
        assert_near(mean(values.iter().copied()), centre, 0.01 * variance.sqrt());
        assert_near(mean(values.iter().map(|value| (value - centre).powi(2))), variance, 0.03 * variance);
    }
}

#[test]
fn an_intervention_changes_only_what_follows_it() {
    let model = Model::built_in("surgery").unwrap();
    let units = model.units(3000, SEED).unwrap();
    let treated = model.intervene("d", 1.0).unwrap().units(3000, SEED).unwrap().columns().unwrap();
    assert_eq!(treated[1].values(), units.values("w", &World::factual()).unwrap());
    assert_eq!(treated[2].values(), [1.0; 3000]);
    assert_eq!(treated[3].values(), units.oracle().unwrap().potential_outcomes().unwrap()[1]);
    assert_says(model.intervene("d", 2.0), &["\"d\" is 2.0", "0 or 1"]);
    assert_says(model.intervene("dd", 1.0), &["did you mean \"d\""]);
}

#[test]
fn one_unit_answers_nested_counterfactuals() {
    let model = Model::built_in("surgery").unwrap();
    let unit = model.unit(&[("u_x", 1.0), ("u_w", 0.64), ("u_d", 0.5), ("resilience", 0.42)]).unwrap();
    let value = |name, world: &World| unit.values(name, world).unwrap()[0];
    let as_male = World::factual().set_as_in("w", World::factual().set("x", 0.0));
    assert_near(value("w", &World::factual()), 0.4, 1e-12);
    assert_near(value("w", &as_male), 0.8, 1e-12);
    assert_eq!(["x", "d", "y"].map(|name| value(name, &World::factual())), [1.0, 0.0, 0.0]);
    assert_eq!(["x", "d", "y"].map(|name| value(name, &as_male)), [1.0, 1.0, 1.0]);
    assert_says(model.unit(&[("u_x", 1.0)]), &["\"u_w\"", "one value"]);
}
