use benefair_cohort::{Bootstrap, Group, Sampling, Seed};
use benefair_policy::{Allocator, Budget, Counterfactual, Error, Pool};
use rand::RngExt;

use crate::{allocator, alternating, assert_near};

fn bf(benefits: &[f64], allocator: Allocator) -> Vec<f64> {
    let (groups, sampling) = alternating(benefits.len());
    allocator.allocate(&Pool::new(&groups, benefits, &sampling).unwrap()).unwrap().bf.probabilities
}

#[test]
fn benefits_that_differ_by_rounding_are_tied() {
    assert_eq!(bf(&[0.1 + 0.2, 0.3, 0.300_001, 0.1], allocator(0.5)), [0.5, 0.5, 1.0, 0.0]);
}

#[test]
fn a_benefit_that_is_zero_but_for_rounding_is_not_treated() {
    assert_eq!(bf(&[0.1 + 0.2 - 0.3, 0.5, 0.0, -1.0], allocator(1.0)), [0.0, 1.0, 0.0, 0.0]);
}

#[test]
fn the_benefits_units_do_not_matter() {
    for unit in [1e-30, 1.0, 1e30] {
        assert_eq!(bf(&[3.0, 1.0, 2.0, 4.0].map(|benefit| benefit * unit), allocator(0.5)), [1.0, 0.0, 0.0, 1.0]);
    }
}

#[test]
fn percentiles_share_the_boundary_percentile_by_lot() {
    let benefits: Vec<f64> = (1..=1000).map(f64::from).collect();
    let chances = bf(&benefits, allocator(0.253).percentiles(true));
    assert!(chances[..740].iter().all(|&chance| chance == 0.0) && chances[750..].iter().all(|&chance| chance == 1.0));
    chances[740..750].iter().for_each(|&chance| assert_near(chance, 0.3, 1e-9));
}

#[test]
fn percentiles_keep_a_few_great_benefits_apart_from_a_large_tie_below() {
    let benefits: Vec<f64> = (0..400).map(|row| if row < 3 { 100.0 } else { 1.0 }).collect();
    let chances = bf(&benefits, allocator(0.1).percentiles(true));
    assert_eq!(chances[..4], [1.0, 1.0, 1.0, 37.0 / 397.0]);
}

/// Large pools take the sampled shortcut, which must give what sorting gives.
#[test]
fn selection_agrees_with_sorting_on_large_pools() {
    const PEOPLE: usize = 40_000;
    let mut rng = Seed::new(1).stream("test", 0);
    for (levels, weighted) in [(1.0, false), (3.0, true), (50.0, false), (1e12, false), (1e12, true)] {
        let benefits: Vec<f64> = (0..PEOPLE).map(|_| (rng.random::<f64>() * levels).ceil() / levels - 0.2).collect();
        // A few huge weights make the sample miss its bracket.
        let weights: Vec<f64> =
            (0..PEOPLE).map(|_| if weighted { rng.random::<f64>().powi(-2) } else { 1.0 }).collect();
        let (groups, sampling) = alternating(PEOPLE);
        let sampling = if weighted { sampling.with_weights(&weights).unwrap() } else { sampling };
        let pool = Pool::new(&groups, &benefits, &sampling).unwrap();
        let mut order = Vec::from_iter((0..PEOPLE).filter(|&row| benefits[row] > 0.0));
        order.sort_by(|&a, &b| benefits[b].total_cmp(&benefits[a]));
        for share in [0.0001, 0.3, 0.79, 0.81, 1.0] {
            let (mut expected, mut left) = (vec![0.0; PEOPLE], share * weights.iter().sum::<f64>());
            for tie in order.chunk_by(|&a, &b| benefits[a] == benefits[b]) {
                let weight: f64 = tie.iter().map(|&row| weights[row]).sum();
                tie.iter().for_each(|&row| expected[row] = (left / weight).clamp(0.0, 1.0));
                left -= weight;
            }
            let found = allocator(share).allocate(&pool).unwrap().bf;
            found.probabilities.iter().zip(expected).for_each(|(&found, expected)| assert_near(found, expected, 1e-4));
            assert_eq!(pool.thresholds(&[Budget::share(share).unwrap()]).unwrap()[0].benefit, found.policy.x0.benefit);
        }
    }
}

#[test]
fn copies_are_ranked_before_they_are_averaged() {
    let (groups, sampling) = alternating(2);
    let copies = Counterfactual::from_copies([(0, 1.0, 2.5), (1, 0.5, 1.0), (1, 0.5, 3.0)]).unwrap();
    let pool = Pool::new(&groups, &[1.0, 1.0], &sampling).unwrap().with_counterfactual(&copies).unwrap();
    assert_eq!(copies.benefits(), [2.5, 2.0]);
    assert_eq!(allocator(0.5).allocate(&pool).unwrap().cf.unwrap().probabilities, [0.5, 0.5]);
}

/// The median of n uniform values has the standard error 1 / (2√n).
#[test]
fn a_thresholds_interval_is_that_of_a_quantile() {
    let benefits: Vec<f64> = (1..=2_500).map(|rank| f64::from(rank) / 2_500.0).collect();
    let (groups, sampling) = alternating(benefits.len());
    let pool = Pool::new(&groups, &benefits, &sampling).unwrap();
    let intervals =
        allocator(0.5).allocate(&pool).unwrap().threshold_intervals(&pool, &Bootstrap::new(800, Seed::new(1)).unwrap());
    assert_near(intervals.unwrap().bf.std_error, 0.01, 0.001);
}

#[test]
fn bad_input_is_refused() {
    let (groups, sampling) = alternating(2);
    for benefit in [f64::NAN, f64::INFINITY] {
        assert!(Pool::new(&groups, &[1.0, benefit], &sampling).unwrap_err().to_string().contains("row 1"));
    }
    assert!(Pool::new(&[Group::X0], &[1.0, 2.0], &sampling).is_err());
    assert!(["0", "1.5", "-3%", "NaN", "many"].iter().all(|text| text.parse::<Budget>().is_err()));
    assert_eq!("25 %".parse(), Budget::share(0.25));
    assert_eq!(Budget::places(3).share_of(&sampling), Err(Error::Places { places: 3, people: 2 }));
    let weighted = Sampling::uniform(2).with_weights(&[1.0, 2.0]).unwrap();
    assert_eq!(Budget::places(1).share_of(&weighted), Err(Error::PlacesWithWeights));
    let pool = Pool::new(&groups, &[1.0, 2.0], &sampling).unwrap();
    assert_eq!(allocator(0.5).max_gap(-0.1).allocate(&pool), Err(Error::Cap(-0.1)));
    assert_eq!(allocator(0.5).strict_gap(true).allocate(&pool), Err(Error::NoCap));
    assert_eq!(Counterfactual::from_copies([(0, 0.5, 1.0)]), Err(Error::Copies));
    assert_eq!(Counterfactual::from_copies([(1, 1.0, 1.0)]), Err(Error::Copies));
}
