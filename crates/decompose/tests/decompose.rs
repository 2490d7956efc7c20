//! Decompositions in worlds whose effects are known.

use benefair_cohort::{Bootstrap, Covariate, Estimate, Gap, Group, People, Sampling, Seed};
use benefair_decompose::{Decomposer, Decomposition, Error, Transport};
use rand::RngExt;

/// z is 1 for 30% of x0 and 70% of x1; w1 = 0.5x + z + noise; w2 = w1 + 0.25x + noise; t = x + 3z + w1 + 2·w2 + noise.
/// So direct = 1, indirect = 0.5 + 2·0.75 = 2, and spurious = 0.4·(3 + 1 + 2) = 2.4.
struct World {
    groups: Vec<Group>,
    z: Vec<f64>,
    w1: Vec<f64>,
    w2: Vec<f64>,
    target: Vec<f64>,
}

const TRUTH: [f64; 4] = [5.4, 1.0, 2.0, 2.4];

impl World {
    fn new(rows: usize) -> World {
        let mut rng = Seed::new(1).stream("world", 0);
        let mut world = World { groups: vec![], z: vec![], w1: vec![], w2: vec![], target: vec![] };
        for _ in 0..rows {
            let z = f64::from(rng.random::<bool>());
            let x = f64::from(rng.random::<f64>() < 0.3 + 0.4 * z);
            let mut noise = || (0..4).map(|_| rng.random_range(-1.0..1.0)).sum::<f64>();
            let w1 = 0.5 * x + z + noise();
            let w2 = w1 + 0.25 * x + noise();
            world.target.push(x + 3.0 * z + w1 + 2.0 * w2 + noise());
            world.groups.push(Group::from(x == 1.0));
            [(&mut world.z, z), (&mut world.w1, w1), (&mut world.w2, w2)]
                .into_iter()
                .for_each(|(column, value)| column.push(value));
        }
        world
    }

    fn decomposer(&self, confounders: bool, mediators: bool, sampling: &Sampling) -> Decomposer {
        let columns = |wanted: bool, columns: &[(&str, &Vec<f64>)]| {
            columns
                .iter()
                .filter(|_| wanted)
                .map(|(name, values)| Covariate::numeric(name, values.to_vec()).unwrap())
                .collect()
        };
        let people = People::new(
            self.groups.clone(),
            columns(confounders, &[("z", &self.z)]),
            columns(mediators, &[("w1", &self.w1), ("w2", &self.w2)]),
        );
        Decomposer::new(&people.unwrap(), sampling, 5, Seed::new(1)).unwrap()
    }
}

fn assert_matches(gap: Gap, truth: [f64; 4]) {
    assert!((gap.direct.estimate + gap.indirect.estimate + gap.spurious.estimate - gap.total.estimate).abs() < 1e-12);
    for ((name, effect), truth) in gap.parts().into_iter().zip(truth) {
        assert!(
            (effect.estimate - truth).abs() <= 3.5 * effect.std_error + 1e-9 && effect.std_error < 0.1,
            "{name}: {effect:?}"
        );
    }
}

#[test]
fn the_three_effects_add_up_and_match_a_world_where_all_differ() {
    let world = World::new(30_000);
    assert_matches(
        world.decomposer(true, true, &Sampling::uniform(30_000)).observed(&world.target).unwrap().gap(),
        TRUTH,
    );
}

#[test]
fn weights_undo_a_biased_sample() {
    let full = World::new(60_000);
    let kept: Vec<usize> =
        (0..60_000).filter(|&row| full.z[row] == 0.0 || full.groups[row] == Group::X0 || row % 3 == 0).collect();
    let pick = |values: &[f64]| kept.iter().map(|&row| values[row]).collect();
    let groups = kept.iter().map(|&row| full.groups[row]).collect();
    let world = World { groups, z: pick(&full.z), w1: pick(&full.w1), w2: pick(&full.w2), target: pick(&full.target) };
    let weights: Vec<f64> =
        world.z.iter().zip(&world.groups).map(|(z, group)| 1.0 + 2.0 * z * group.indicator()).collect();
    let sampling = Sampling::uniform(kept.len()).with_weights(&weights).unwrap();
    assert_matches(world.decomposer(true, true, &sampling).observed(&world.target).unwrap().gap(), TRUTH);
}

#[test]
fn a_function_that_ignores_the_group_has_no_direct_effect_at_all() {
    let world = World::new(20_000);
    let gap = world.decomposer(true, true, &Sampling::uniform(20_000)).known(&world.w2, &world.w2).unwrap().gap();
    assert_eq!(gap.direct, Estimate::exact(0.0));
    assert_matches(gap, [1.15, 0.0, 0.75, 0.4]);
}

#[test]
fn an_empty_role_has_an_effect_of_exactly_zero() {
    let (world, sampling) = (World::new(500), Sampling::uniform(500));
    for (confounders, mediators) in [(true, false), (false, true), (false, false)] {
        let decomposer = world.decomposer(confounders, mediators, &sampling);
        for gap in [decomposer.observed(&world.target), decomposer.known(&world.w1, &world.w1)]
            .map(|parts| parts.unwrap().gap())
        {
            assert_eq!(
                (gap.spurious != Estimate::exact(0.0), gap.indirect != Estimate::exact(0.0)),
                (confounders, mediators)
            );
        }
    }
}

#[test]
fn either_model_being_right_is_enough() {
    let (world, sampling) = (World::new(60_000), Sampling::uniform(60_000));
    let of_z = |function: fn(f64) -> f64| Vec::from_iter(world.z.iter().map(|&z| function(z)));
    let (regression, membership) = (of_z(|z| 3.0 + 6.0 * z), of_z(|z| 0.3 + 0.4 * z));
    for (regression, membership) in [(&regression, &of_z(|_| 0.5)), (&of_z(|_| 0.0), &membership)] {
        let transport = Transport::Modelled { regression, membership };
        assert_matches(
            Decomposition::new(&world.target, &world.groups, &sampling, transport, transport).unwrap().gap(),
            [5.4, 3.0, 0.0, 2.4],
        );
    }
}

#[test]
fn the_bootstrap_agrees_with_the_influence_function() {
    let world = World::new(3_000);
    let sampling = Sampling::uniform(3_000).with_clusters((0..3_000).map(|row| row / 4)).unwrap();
    let parts = world.decomposer(true, true, &sampling).observed(&world.target).unwrap();
    let resampled = parts.bootstrap(&Bootstrap::new(1_000, Seed::new(1)).unwrap()).unwrap();
    for ((_, formula), (_, resampled)) in parts.gap().parts().into_iter().zip(resampled.parts()) {
        assert!(
            (resampled.estimate - formula.estimate).abs() < 1e-9
                && (resampled.std_error / formula.std_error - 1.0).abs() < 0.08
        );
    }
}

#[test]
fn groups_that_do_not_overlap_are_reported() {
    let (mut world, sampling) = (World::new(2_000), Sampling::uniform(2_000));
    assert!(world.decomposer(true, true, &sampling).unmatched_share(Group::X0) < 0.01);
    world.w1.iter_mut().zip(&world.groups).for_each(|(w, group)| *w += 20.0 * group.indicator());
    assert!(world.decomposer(true, true, &sampling).unmatched_share(Group::X0) > 0.9);
}

#[test]
fn a_group_that_reaches_beyond_the_other_is_the_one_reported() {
    let (mut world, sampling) = (World::new(4_000), Sampling::uniform(4_000));
    (0..4_000).step_by(2).for_each(|row| world.w1[row] += 20.0 * world.groups[row].indicator());
    let decomposer = world.decomposer(true, true, &sampling);
    assert!(decomposer.unmatched_share(Group::X0) < 0.01 && (decomposer.unmatched_share(Group::X1) - 0.5).abs() < 0.05);
}

#[test]
fn a_group_of_one_is_refused() {
    let people = People::new(vec![Group::X0, Group::X0, Group::X1], vec![], vec![]).unwrap();
    assert!(matches!(
        Decomposer::new(&people, &Sampling::uniform(3), 2, Seed::new(1)),
        Err(Error::LoneGroup(Group::X1))
    ));
}
