//! What holds of learned mediators whatever the data.

use benefair_cohort::{Covariate, Group, Kind, People, Sampling};
use benefair_scm::{Copies, MediatorModel, Model};
use proptest::prelude::*;
use serde_json::Value;

use crate::{SEED, assert_near, assert_says, on_threads};

/// The patients of `icu`, with further mediators so that every family is present.
fn patients(count: usize) -> People {
    let people = Model::built_in("icu").unwrap().units(count, SEED).unwrap().people().unwrap();
    let (rate, saturation) = (people.mediators()[2].values(), people.mediators()[3].values());
    let wards = Kind::Categorical(["east", "west", "north"].map(String::from).to_vec());
    let dose = |&value: &f64| if value > 97.5 { f64::NAN } else { (value * 1e3 % 7.0 - 3.0).max(0.0) };
    let more = [
        Covariate::new("ward", wards, rate.iter().map(|rate| rate.floor() % 3.0).collect()).unwrap(),
        Covariate::numeric("dose", saturation.iter().map(dose).collect()).unwrap(),
    ];
    with_mediators(&people, [people.mediators(), &more].concat())
}

fn with_mediators(people: &People, mediators: Vec<Covariate>) -> People {
    People::new(people.groups().to_vec(), people.confounders().to_vec(), mediators).unwrap()
}

fn fit(people: &People, unfair: Option<&[&str]>) -> MediatorModel {
    MediatorModel::fit(people, &Sampling::uniform(people.len()), Group::X0, unfair, SEED).unwrap()
}

fn bits(people: &People, row: usize) -> Vec<u64> {
    people.features().iter().map(|column| column.values()[row].to_bits()).collect()
}

/// Each person's copies, as their share and the bits of their values.
fn families(copies: &Copies) -> Vec<Vec<(f64, Vec<u64>)>> {
    let mut families = vec![Vec::new(); copies.sources().last().map_or(0, |last| last + 1)];
    let columns = copies.people().features();
    for (copy, &row) in copies.sources().iter().enumerate() {
        families[row].push((copies.shares()[copy], columns.iter().map(|c| c.values()[copy].to_bits()).collect()));
    }
    families
}

fn assert_well_formed(people: &People, copies: &Copies) {
    let families = families(copies);
    assert!(copies.sources().is_sorted() && families.len() == people.len());
    let unchanged = 1 + people.confounders().len();
    for (row, family) in families.iter().enumerate() {
        let own = bits(people, row);
        assert!(family.len() <= MediatorModel::MAX_COPIES);
        assert_near(family.iter().map(|copy| copy.0).sum(), 1.0, 1e-12);
        for (at, (share, values)) in family.iter().enumerate() {
            assert!(*share > 0.0 && values[..unchanged] == own[..unchanged]);
            assert!(family[..at].iter().all(|earlier| earlier.1 != *values));
        }
        assert!(people.groups()[row] == Group::X1 || *family == [(1.0, own)]);
    }
}

#[test]
fn copies_are_few_distinct_and_leave_the_baseline_alone() {
    let people = patients(2000);
    assert_well_formed(&people, &fit(&people, None).apply(&people).unwrap());
}

#[test]
fn a_persons_copies_depend_on_nobody_else() {
    let people = patients(2000);
    let model = fit(&people, None);
    let all = families(&model.apply(&people).unwrap());
    for rows in [(0..2000).rev().step_by(3).collect(), vec![7], vec![8, 8], vec![]] {
        let expected: Vec<_> = rows.iter().map(|&row| all[row].clone()).collect();
        assert_eq!(families(&model.apply(&people.select(&rows)).unwrap()), expected);
    }
}

#[test]
fn a_saved_model_is_the_same_for_any_thread_count_and_gives_the_same_copies() {
    let people = patients(4000);
    let model = on_threads(1, || fit(&people, None));
    let saved = serde_json::to_string(&on_threads(3, || fit(&people, None))).unwrap();
    assert_eq!(saved, serde_json::to_string(&model).unwrap());
    let loaded: MediatorModel = serde_json::from_str(&saved).unwrap();
    assert_eq!(families(&loaded.apply(&people).unwrap()), families(&model.apply(&people).unwrap()));
}

/// Pointers to every part of a document, but only to the first and last of a list of numbers.
fn pointers(value: &Value, at: String, found: &mut Vec<String>) {
    match value {
        Value::Object(fields) => fields.iter().for_each(|(key, field)| pointers(field, format!("{at}/{key}"), found)),
        Value::Array(items) => (items.iter().enumerate())
            .filter(|(index, item)| !item.is_number() || *index == 0 || index + 1 == items.len())
            .for_each(|(index, item)| pointers(item, format!("{at}/{index}"), found)),
        _ => {}
    }
    found.push(at);
}

#[test]
fn a_damaged_model_is_refused_or_still_gives_valid_copies() {
    let people = patients(600);
    let saved = serde_json::to_value(fit(&people, None)).unwrap();
    let few = people.select(&Vec::from_iter(0..12));
    let (mut places, mut refused) = (Vec::new(), 0);
    pointers(&saved, String::new(), &mut places);
    for place in &places {
        for damage in [Value::from(0), 99.into(), 1e308.into(), (-1e308).into(), Value::Array(vec![]), Value::Null] {
            let mut damaged = saved.clone();
            *damaged.pointer_mut(place).unwrap() = damage;
            match serde_json::from_value::<MediatorModel>(damaged).map(|model| model.apply(&few)) {
                Ok(Ok(copies)) => assert_well_formed(&few, &copies),
                _ => refused += 1,
            }
        }
    }
    assert!(refused > places.len());
}

#[test]
fn fair_mediators_keep_their_values() {
    let people = patients(2000);
    let copies = fit(&people, Some(&["breathing_rate"])).apply(&people).unwrap();
    for (factual, moved) in people.mediators().iter().zip(copies.people().mediators()) {
        let same = factual.values().iter().zip(moved.values()).all(|(a, b)| a.to_bits() == b.to_bits());
        assert_eq!(same, factual.name() != "breathing_rate");
    }
    let misspelt = MediatorModel::fit(&people, &Sampling::uniform(2000), Group::X0, Some(&["sepsys"]), SEED);
    assert_says(misspelt, &["did you mean \"sepsis\""]);
}

/// Half of the people are in each group.
fn one_mediator(kind: Kind, values: Vec<f64>) -> People {
    let groups = (0..values.len()).map(|row| Group::from(2 * row >= values.len())).collect();
    People::new(groups, vec![], vec![Covariate::new("w", kind, values).unwrap()]).unwrap()
}

#[test]
fn one_discrete_mediator_gets_exactly_the_baselines_weighted_distribution() {
    for levels in [2, 5] {
        let values: Vec<f64> =
            (0..600_usize).map(|row| ((row * row / 7 + row / 300 * (row % 3)) % levels) as f64).collect();
        let weights: Vec<f64> =
            values.iter().enumerate().map(|(row, w)| if row < 300 { 1.0 + 2.0 * w } else { 3.0 }).collect();
        let sampling = Sampling::uniform(600).with_weights(&weights).unwrap();
        for kind in [Kind::Numeric, Kind::Categorical((0..levels).map(|level| level.to_string()).collect())] {
            let people = one_mediator(kind, values.clone());
            let model = MediatorModel::fit(&people, &sampling, Group::X0, None, SEED).unwrap();
            let copies = model.apply(&people.select(&people.rows_in(Group::X1))).unwrap();
            for level in (0..levels).map(|level| level as f64) {
                let expected = sampling.mean_among(|row| row < 300, |row| f64::from(values[row] == level)).unwrap();
                let moved = copies.people().mediators()[0].values().iter().zip(copies.shares());
                assert_near(moved.map(|(&w, share)| f64::from(w == level) * share / 300.0).sum(), expected, 1e-9);
            }
        }
    }
}

#[test]
fn weights_shape_a_continuous_mediator_and_rows_of_no_weight_do_not() {
    // Both groups are uniform, but weights of 2w give the baseline the quantile function √u.
    let mut values: Vec<f64> = (0..4000).map(|row| (f64::from(row % 2000) + 0.5) / 2000.0 + 1e-7).collect();
    let mut weights: Vec<f64> =
        values.iter().enumerate().map(|(row, w)| if row < 2000 { 2.0 * w } else { 1.0 }).collect();
    (values[0], weights[0]) = (1e9, 0.0);
    let people = one_mediator(Kind::Numeric, values.clone());
    let sampling = Sampling::uniform(4000).with_weights(&weights).unwrap();
    let copies = MediatorModel::fit(&people, &sampling, Group::X0, None, SEED).unwrap().apply(&people).unwrap();
    for (moved, own) in copies.people().mediators()[0].values().iter().zip(values).skip(2010) {
        assert_near(*moved, own.sqrt(), 0.02);
    }
}

#[test]
fn values_never_seen_are_brought_into_range_or_kept() {
    let moved =
        |fitted: &People, new: People| fit(fitted, None).apply(&new).unwrap().people().mediators()[0].values().to_vec();
    let same = |values: Vec<f64>| [values.clone(), values].concat();
    for top in [1, 5, 499] {
        let fitted = one_mediator(Kind::Numeric, same((0..500).map(|row| f64::from(row % (top + 1))).collect()));
        let found = moved(&fitted, one_mediator(Kind::Numeric, same(vec![-1e50, 1e50, f64::NAN])));
        assert!(found[3..5] == [0.0, f64::from(top)] && found[5].is_nan(), "{found:?}");
    }
    let levels = |count: usize| Kind::Categorical((0..count).map(|level| level.to_string()).collect());
    let fitted = one_mediator(levels(3), (0..90).map(|row| f64::from(row % 3)).collect());
    assert_eq!(moved(&fitted, one_mediator(levels(4), vec![0.0, 3.0])), [0.0, 3.0]);
    assert_says(fit(&fitted, None).apply(&one_mediator(levels(2), vec![0.0, 1.0])), &["mediator \"w\""]);
    assert_says(fit(&fitted, None).apply(&patients(2)), &["confounder \"age\""]);
}

#[test]
fn a_very_large_group_is_sampled_and_says_so() {
    let people = one_mediator(Kind::Numeric, (0..200_002).map(|row| f64::from(row % 2)).collect());
    assert_eq!(fit(&people, None).sampled_rows(), Some(2 * MediatorModel::MAX_ROWS_PER_GROUP));
    assert_eq!(fit(&patients(100), None).sampled_rows(), None);
}

fn awkward_column(rows: usize) -> impl Strategy<Value = Vec<f64>> {
    let value = |style: u8| match style {
        0 => Just(f64::NAN).boxed(),
        1 => Just(2.5).boxed(),
        2 => (0..4).prop_map(f64::from).boxed(),
        3 => prop_oneof![Just(0.0), Just(f64::NAN), 0.0..1.0].boxed(),
        4 => prop_oneof![9 => -1.0..1.0, 1 => Just(1e100), 1 => Just(-1e100)].boxed(),
        5 => (1e-300..1e-299).boxed(),
        _ => (0.0..30.0).prop_map(f64::exp).boxed(),
    };
    (0..7_u8).prop_flat_map(move |style| prop::collection::vec(value(style), rows))
}

proptest! {
    #[test]
    fn awkward_data_give_valid_copies_from_a_model_that_loads(
        (columns, in_x1) in (2..90_usize).prop_flat_map(|rows| (prop::collection::vec(awkward_column(rows), 3), 1..rows)),
    ) {
        let groups = (0..columns[0].len()).map(|row| Group::from(row < in_x1)).collect();
        let named = ["a", "b", "c", "again"].into_iter().zip(columns.iter().chain(&columns[1..]));
        let mut columns: Vec<_> = named.map(|(name, values)| Covariate::numeric(name, values.clone()).unwrap()).collect();
        let people = People::new(groups, vec![columns.remove(0)], columns).unwrap();
        let model: MediatorModel = serde_json::from_str(&serde_json::to_string(&fit(&people, None)).unwrap()).unwrap();
        assert_well_formed(&people, &model.apply(&people).unwrap());
    }
}
