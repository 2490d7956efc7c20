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

/// A file with every `old` replaced by `new`, which is as long.
fn patched(name: &str, old: &[u8], new: &[u8]) -> Vec<u8> {
    let mut all = bytes(name);
    let places = Vec::from_iter((0..all.len()).filter(|&at| all[at..].starts_with(old)));
    assert!(!places.is_empty());
    places.into_iter().for_each(|at| all[at..at + old.len()].copy_from_slice(new));
    all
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
fn a_stata_date_may_be_aligned_to_the_left() {
    let table = open(patched("old.dta", b"%td\0", b"%-td"));
    assert_eq!(covariate(&table, "seen").values(), each(|row| 100.0 * row as f64));
}

#[test]
fn a_weight_that_spss_declares_is_offered() {
    let mut file = bytes("plain.sav");
    file[76..80].copy_from_slice(&4_i32.to_le_bytes());
    let table = open(file);
    assert!(study_of(&table).unwrap().origin.notes[0].contains("\"income\" as its weight"));
    let weighted = set(roles(), |roles| (roles.weights, roles.mediators) = (Some("income".to_owned()), Vec::new()));
    assert_eq!(table.target(&weighted, &Outcome::new("score")).unwrap().origin.notes, [""; 0]);
}

#[test]
fn a_text_that_spss_cut_within_a_character_keeps_the_rest() {
    let table = open(patched("cohort.sav", b"ng      ", b"ng\xe2\x82    "));
    assert_eq!(
        covariate(&table, "ward").kind(),
        &Kind::Categorical(strings(&["north wing of the old house", "south wing"]))
    );
}

#[test]
fn a_portable_file_of_spss_is_named() {
    let text = format!("{:456}SPSSPORT{:96}", "ASCII SPSS PORT FILE", "A8/");
    let lines = Vec::from_iter(text.as_bytes().chunks(80));
    assert_refused(study(lines.join(&b"\r\n"[..])), &["portable", ".sav"]);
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

#[test]
fn a_length_of_stata_is_checked_against_the_bytes_that_are_there() {
    let mut file = bytes("cohort.dta");
    let at = file.windows(5).position(|tag| tag == b"<lbl>").unwrap() + 5;
    file[at..at + 4].copy_from_slice(&0x7fff_fff0_u32.to_le_bytes());
    assert_refused(study(file), &["claims more bytes"]);
}

#[test]
fn an_spss_file_that_counts_too_few_cases_is_not_read_short() {
    for name in SPSS {
        let mut file = bytes(name);
        file[80..84].copy_from_slice(&50_i32.to_le_bytes());
        assert_refused(study(file), &["more cases than it says"]);
    }
}

#[test]
fn a_number_of_single_precision_is_named_as_it_was_typed() {
    let single = |number: f32| f64::from(number).to_string();
    let doses = changed(grid(), "treated", |row, _| single(if treated(row) { 0.1 } else { 0.0 }));
    let file = csv(&changed(doses, "age", |row, _| single(if row % 7 == 3 { 77.7 } else { 20.0 + row as f32 })));
    let table = open_with(file, &options(|o| o.missing = strings(&["77.7"]))).unwrap();
    for given in ["0.1", "0.10000000149011612"] {
        let decision = set(Decision::new("treated"), |decision| decision.treated = strings(&[given]));
        let data = table.study(&roles(), &decision, &Outcome::new("score"));
        assert_eq!(data.as_ref().unwrap().decision.treated, ["0.1"]);
        assert_clean(data);
    }
}

#[test]
fn a_level_is_found_in_either_precision() {
    let levels = |spell: fn(f32) -> String| csv(&changed(grid(), "city", |row, _| spell([0.1, 0.2, 1234.56][row % 3])));
    let forms = [levels(|own| own.to_string()), levels(|own| f64::from(own).to_string())];
    for (studied, new) in [(0, 1), (1, 0), (1, 1)] {
        let schema = study_with(&forms[studied], &options(|o| o.categorical = strings(&["city"]))).unwrap().schema;
        let people = open(&forms[new]).batches(&schema, None, None).unwrap().next().unwrap().unwrap().people;
        assert_eq!(people.mediators()[1].values(), each(|row| (row % 3) as f64));
    }
}

#[test]
fn a_header_that_comes_again_is_named_and_a_value_like_its_name_is_not() {
    for mark in ["", "\u{feff}"] {
        let joined = format!("{}{mark}{}", csv(&grid()), csv(&grid()));
        assert_refused(study(joined), &["line 62 repeats the header"]);
    }
    let words = |row: usize| format!("{},{}\n", ["sex", "other"][row % 2], ["score", "none"][row / 2 % 2]);
    assert!(open(format!("sex,score\n{}", each(words).concat())).summary().is_ok());
}
