//! Files as other programs write them. `../files/make.py` made them.

use std::path::Path;

use benefair_cohort::{Kind, Seed};
use benefair_table::{Decision, Outcome, Table};
use rand::RngExt;

use crate::common::*;

const SPSS: [&str; 3] = ["cohort.sav", "cohort.zsav", "plain.sav"];
const OTHERS: [&str; 7] =
    ["cohort.dta", "old.dta", "cohort.xpt", "cohort.xls", "cohort.ods", "rare.parquet", "indexed.parquet"];

fn bytes(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files").join(name)).unwrap()
}

fn covariate(table: &Table, name: &str) -> benefair_cohort::Covariate {
    let roles = set(roles(), |roles| (roles.confounders, roles.mediators) = (strings(&[name]), Vec::new()));
    table.target(&roles, &Outcome::new("score")).unwrap().people.confounders()[0].clone()
}

#[test]
fn every_format_gives_the_clean_result_and_its_dates() {
    for name in SPSS.into_iter().chain(OTHERS) {
        let table = open(bytes(name));
        assert_eq!(study_of(&table).unwrap().origin.notes, [""; 0], "{name}");
        assert_clean(study_of(&table));
        assert_eq!(covariate(&table, "seen").values(), each(|row| 100.0 * row as f64), "{name}");
        assert_clean(study(gzip(&bytes(name))));
    }
}

#[test]
fn a_labelled_value_is_named_by_its_label_or_its_code() {
    for name in ["cohort.sav", "cohort.dta"] {
        let table = open(bytes(name));
        for treated in ["operated", "1"] {
            let decision = set(Decision::new("treated"), |decision| decision.treated = strings(&[treated]));
            let data = table.study(&roles(), &decision, &Outcome::new("score")).unwrap();
            assert_eq!(
                (data.cohort.decisions(), &data.decision.treated),
                (&each(crate::common::treated)[..], &strings(&["Operated"]))
            );
            assert!(data.origin.labels.contains(&("age".to_owned(), "Age at entry".to_owned())));
        }
        let without_bern = open_with(bytes(name), &options(|o| o.missing = strings(&["bern"]))).unwrap();
        assert_eq!(covariate(&without_bern, "city").kind(), &Kind::Categorical(strings(&CITIES[1..])));
    }
}

#[test]
fn a_labelled_file_is_read_under_a_study_of_labels_or_of_codes() {
    let codes =
        changed(changed(grid(), "sex", |row, _| (row % 2).to_string()), "city", |row, _| (1 + row % 3).to_string());
    for (grid, first_level) in [(grid(), 2.0), (codes, 0.0)] {
        let schema = study_with(csv(&grid), &options(|o| o.categorical = strings(&["city"]))).unwrap().schema;
        let mut batches = open(bytes("cohort.sav")).batches(&schema, None, None).unwrap();
        let people = batches.next().unwrap().unwrap().people;
        assert_eq!((people.len(), people.mediators()[1].values()[0]), (ROWS, first_level));
        assert!(batches.unseen_levels().is_empty());
    }
}

#[test]
fn long_texts_of_spss_are_whole_and_may_be_declared_missing() {
    let table = open(bytes("cohort.zsav"));
    let notes = Vec::from_iter((0..3).map(|row| format!("{}{row}{}", "é".repeat(150), "x".repeat(300))));
    assert_eq!(covariate(&table, "a_long_note").kind(), &Kind::Categorical(notes));
    assert_eq!(present(covariate(&table, "ward").values()), each(|row| (row % 3 < 2).then_some((row % 3) as f64)));
}

#[test]
fn an_index_that_pandas_keeps_in_the_metadata_is_a_column() {
    assert_eq!(covariate(&open(bytes("indexed.parquet")), "number").values(), each(|row| 1000.0 + 2.0 * row as f64));
}

#[test]
fn a_file_cut_short_is_never_a_smaller_table() {
    for name in SPSS.into_iter().chain(OTHERS) {
        let whole = bytes(name);
        assert_refused(study(&whole[..whole.len() * 2 / 3 + 1]), &["damaged or cut short"]);
    }
}

#[test]
fn damage_to_an_spss_file_gives_an_error_or_a_table() {
    let mut refused = 0;
    for seed in 0..1_500 {
        let (mut rng, mut damaged) = (Seed::new(seed).stream("damage", 0), bytes(SPSS[seed as usize % 3]));
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(4..damaged.len().min(5_000) - 4);
            let values = [rng.random(), [0xff; 4], [0xff, 0xff, 0xff, 0x7f], [0; 4]];
            damaged[at..at + 4].copy_from_slice(&values[rng.random_range(0..4)]);
        }
        if let Err(error) = open_with(&damaged, &options(|_| {})).and_then(|table| table.summary()) {
            assert!(!error.to_string().contains("contradict each other"), "seed {seed} panicked");
            refused += 1;
        }
    }
    assert!((100..1_400).contains(&refused), "{refused}");
}
