//! New people under a study's schema.

use benefair_cohort::{Group, Kind};
use benefair_table::{Batch, Decimal, Decision, Error, Outcome, Reason, Schema};

use crate::common::*;

/// Policies of format 1 hold this form, so it must always load.
const SAVED: &str = r#"{
    "protected": {"column": "sex", "x0": ["F"], "x1": ["M"], "neither": ["X"]},
    "confounders": [{"kind": "numeric", "name": "age"}],
    "mediators": [
        {"kind": "numeric", "name": "income"},
        {"kind": "categorical", "name": "city", "levels": ["Bern", "São Paulo", "Zürich"]}
    ],
    "missing": ["-99"],
    "decimal_comma": false
}"#;

fn schema() -> Schema {
    serde_json::from_str(SAVED).unwrap()
}

fn read(text: &str, id: Option<&str>) -> Result<Vec<Batch>, Error> {
    open(text).batches(&schema(), id, None)?.collect()
}

#[test]
fn a_study_saves_its_schema_in_the_fixed_form() {
    let table = open_with(csv(&with_cell(grid(), "sex", 0, "X")), &options(|o| o.missing = strings(&["-99"]))).unwrap();
    let roles = set(roles(), |roles| (roles.x0, roles.x1) = (strings(&["f"]), strings(&["m"])));
    let data = table.study(&roles, &Decision::new("treated"), &Outcome::new("score")).unwrap();
    let mut saved = serde_json::to_value(&data.schema).unwrap();
    // Format 2 adds only the limits beyond which a number is wild.
    for role in ["confounders", "mediators"] {
        let fences = saved[role][0].as_object_mut().unwrap().remove("fences").unwrap();
        assert_eq!(Vec::from_iter(fences.as_object().unwrap().keys()), ["codes", "values"]);
    }
    assert_eq!(saved, serde_json::from_str::<serde_json::Value>(SAVED).unwrap());
}

#[test]
fn a_damaged_schema_does_not_load() {
    let faults = [
        (r#"["M"]"#, "[]"),
        (r#"["M"]"#, r#"["f"]"#),
        ("income", "age"),
        ("Bern", "ZÜRICH"),
        ("numeric", "ordinal"),
        ("missing", "mising"),
    ];
    for (good, bad) in faults {
        assert!(serde_json::from_str::<Schema>(&SAVED.replace(good, bad)).is_err(), "{bad}");
    }
}

#[test]
fn the_studys_own_rows_read_the_same_in_any_order_of_rows_and_columns() {
    let mut grid = grid();
    grid[1..].reverse();
    grid.iter_mut().for_each(|cells| cells.reverse());
    let batch = read(&csv(&grid), Some("id")).unwrap().remove(0);
    let people = batch.people.select(&each(|row| ROWS - 1 - row));
    assert_eq!(people.groups(), each(|row| Group::from(row % 2 == 0)));
    assert_eq!(present(people.confounders()[0].values()), each(age));
    assert_eq!(people.mediators()[0].values(), each(income));
    assert_eq!(people.mediators()[1].values(), each(|row| city(row) as f64));
    assert_eq!(batch.ids.unwrap().text(0), "0059");
}

#[test]
fn fewer_levels_keep_their_codes_and_unseen_ones_count_as_missing() {
    let table = open("city,SEX,age,income\n zürich,m,-99,1\nOslo,F,30,2\n7,F,31,3\n,F,32,4\n");
    let mut batches = table.batches(&schema(), None, None).unwrap();
    let people = batches.next().unwrap().unwrap().people;
    assert_eq!(people.mediators()[1].kind(), &Kind::Categorical(strings(&CITIES)));
    assert_eq!(present(people.mediators()[1].values()), [Some(2.0), None, None, None]);
    assert_eq!(present(people.confounders()[0].values())[..2], [None, Some(30.0)]);
    let [unseen] = batches.unseen_levels() else { panic!() };
    assert_eq!((&*unseen.column, unseen.rows, &*unseen.example), ("city", 2, "Oslo"));
}

#[test]
fn rows_without_a_usable_group_or_weight_are_counted() {
    let table = open("sex,age,income,city,w\n,1,1,Bern,1\nx,1,1,Bern,1\nF,1,1,Bern,\nM,1,1,Bern,2.5\n");
    let mut batches = table.batches(&schema(), None, Some("w")).unwrap();
    let batch = batches.next().unwrap().unwrap();
    assert_eq!((batch.rows, batch.weights), (vec![3], Some(vec![2.5])));
    let reasons = batches.tally().left_out.iter().map(|entry| entry.reason);
    assert!(reasons.eq([Reason::MissingGroup, Reason::UnlistedGroup, Reason::MissingWeight]));
}

#[test]
fn an_unseen_group_a_stray_word_or_a_lost_column_is_an_error() {
    assert_refused(
        read("sex,age,income,city\nF,1,1,Bern\nU,1,1,Bern\n", None),
        &["\"U\"", "line 3", "\"F\" and \"M\""],
    );
    assert_refused(read("sex,age,income,city\nF,old,1,Bern\n", None), &["\"old\"", "line 2"]);
    assert_refused(read("sex,age,city\nF,1,Bern\n", None), &["no column \"income\""]);
    assert_refused(read("sex,age,income,city\n", None), &["no rows"]);
}

#[test]
fn a_long_file_comes_in_batches_that_agree_on_the_type_of_ids() {
    let rows = 70_000;
    let text = "id,sex,age,income,city\n".to_owned()
        + &(0..rows).map(|row| format!("{row},F,{row},1,Bern\n")).collect::<String>();
    let batches = read(&text, Some("id")).unwrap();
    assert!(batches.len() > 1 && batches.iter().all(|batch| batch.ids.as_ref().unwrap().integers().is_some()));
    assert!(batches.iter().flat_map(|batch| batch.rows.clone()).eq(0..rows));

    let batches = read(&(text.clone() + "007,F,1,1,Bern\n"), Some("id")).unwrap();
    assert!(batches.iter().all(|batch| batch.ids.as_ref().unwrap().integers().is_none()));
    assert_refused(read(&(text + "1,F,old,1,Bern\n"), None), &["line 70002"]);
}

#[test]
fn a_number_that_the_study_read_with_a_decimal_comma_is_not_silently_read_otherwise() {
    let grid =
        changed(changed(grid(), "income", |row, _| format!("1.{}", 200 + row)), "score", |row, _| row.to_string());
    let comma = options(|o| o.decimal = Some(Decimal::Comma));
    let schema = study_with(csv(&grid), &comma).unwrap().schema;
    let first = |table: benefair_table::Table| table.batches(&schema, None, None).unwrap().next().unwrap();
    assert_refused(first(open(csv(&grid))), &["`decimal=point`"]);
    assert_eq!(first(open_with(csv(&grid), &comma).unwrap()).unwrap().people.mediators()[0].values()[0], 1200.0);
}
