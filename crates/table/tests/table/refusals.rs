//! Bad input ends in one error that says what, where and what to do.

use benefair_table::{Decision, Outcome, ReadOptions, Table, limits};

use crate::common::*;

#[test]
fn a_file_that_is_absent_empty_or_of_another_kind_is_named() {
    assert_refused(Table::open("no such.csv", &ReadOptions::default()), &["\"no such.csv\": cannot read"]);
    assert_refused(Table::open(".", &ReadOptions::default()), &["folder"]);
    for text in ["", "\n\n", "\u{feff}", &HEADER.join(",")] {
        assert_refused(study(text), &["no rows of data"]);
    }
    assert_refused(study(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"), &["xls file is damaged"]);
    assert_refused(study((0..=255).collect::<Vec<u8>>()), &["not a table"]);
}

#[test]
fn a_short_or_long_line_is_named_by_its_number_in_the_file() {
    let text = format!("Title\r\n\r\n{}", csv(&grid()).replace('\n', "\r\n"));
    assert_refused(study(&text[..text.len() - 12]), &["line 63 has 5 fields and the header has 7"]);
    assert_refused(study(csv(&with_cell(grid(), "income", 4, "1,901"))), &["line 6 has 8 fields"]);
}

#[test]
fn a_stray_delimiter_cannot_hide_behind_an_empty_last_cell() {
    for row in [0, 4] {
        let grid = with_cell(with_column(grid(), "notes", |_| String::new()), "id", row, "1,2");
        assert_refused(study(csv(&grid)), &["fields"]);
    }
}

#[test]
fn a_stray_quote_cannot_swallow_rows() {
    let once = with_cell(with_column(grid(), "notes", |_| "none".to_owned()), "notes", 50, "\"tall");
    assert_refused(study(csv(&once)), &["quote", "line 52"]);
    assert_refused(study(csv(&with_cell(once, "notes", 55, "\"short"))), &["quote", "line 52"]);
}

#[test]
fn a_row_of_totals_is_not_taken_for_a_person() {
    assert_refused(study(csv(&grid()) + "Total,,2970,5000,,30,285\n"), &["line 62", "totals"]);
}

#[test]
fn an_unknown_column_gets_the_nearest_name() {
    let table = open(csv(&grid()));
    assert_refused(
        table.study(&roles(), &Decision::new("traeted"), &Outcome::new("score")),
        &["did you mean \"treated\""],
    );
    assert_refused(open_with(csv(&grid()), &options(|o| o.categorical = strings(&["citty"]))), &["\"city\""]);
}

#[test]
fn a_column_has_one_role_and_a_role_has_one_column() {
    let table = open(csv(&grid()));
    assert_refused(
        table.study(&roles(), &Decision::new("treated"), &Outcome::new("AGE")),
        &["`outcome`", "`confounders`"],
    );
    assert_refused(study(csv(&with_column(grid(), "age", |_| "1".into()))), &["more than one column is named \"age\""]);
    assert_clean(study(csv(&with_column(with_column(grid(), "x", |_| "1".into()), "x", |_| "2".into()))));
}

#[test]
fn stray_words_never_turn_numbers_into_categories() {
    let parts = ["\"age\"", "\"old\"", "line 7", "`missing`", "`categorical`"];
    assert_refused(study(csv(&with_cell(grid(), "age", 5, "old"))), &parts);
    let mostly_words = changed(grid(), "age", |row, cell| if row < 5 { cell } else { "old" }.to_owned());
    assert_refused(study(csv(&mostly_words)), &parts);
    assert_refused(study(csv(&changed(grid(), "income", |_, cell| format!("${cell}")))), &["\"$900\"", "unit"]);
    assert_refused(study(csv(&changed(grid(), "income", |_, cell| format!("{cell}-")))), &["\"900-\"", "sign"]);
    assert_refused(study(csv(&with_cell(grid(), "score", 5, "absent"))), &["\"score\"", "line 7", "`missing`"]);
}

#[test]
fn infinite_values_are_named_by_their_line() {
    for (column, value) in [("age", "Inf"), ("score", "-inf"), ("income", "1e999")] {
        let grid = with_cell(with_cell(grid(), "sex", 0, ""), column, 8, value);
        assert_refused(study(csv(&grid)), &[column, "infinite", "line 10"]);
    }
}

#[test]
fn weights_are_not_negative_or_all_zero() {
    let with = |weight: fn(usize) -> &'static str| {
        let table = open(csv(&with_column(grid(), "w", |row| weight(row).to_owned())));
        table.study(&set(roles(), |r| r.weights = Some("w".into())), &Decision::new("treated"), &Outcome::new("score"))
    };
    assert_refused(with(|row| if row == 3 { "-2" } else { "1" }), &["\"w\" has the negative weight -2 on line 5"]);
    assert_refused(with(|_| "0"), &["\"w\" is zero in every row"]);
    assert_refused(with(|row| ["1", "0"][row % 2]), &["nobody with a positive weight in group x0 (\"F\")"]);
}

#[test]
fn an_empty_group_or_arm_is_described_in_the_users_words() {
    assert_refused(study(csv(&changed(grid(), "sex", |_, _| "F".into()))), &["\"sex\" has only the value \"F\""]);
    let men_only = changed(grid(), "treated", |row, cell| if row % 2 == 1 { "0" } else { cell }.to_owned());
    assert_refused(study(csv(&men_only)), &["\"treated\" has 0 treated (\"1\") among those whose \"sex\" is \"F\""]);
}

#[test]
fn a_constant_outcome_is_refused() {
    assert_refused(study(csv(&changed(grid(), "score", |_, _| "2.5".into()))), &["\"score\" is 2.5 for everyone"]);
    assert_refused(study(csv(&changed(grid(), "score", |_, _| "no".into()))), &["is bad (\"no\") for everyone"]);
}

#[test]
fn too_few_rows_are_explained_by_those_left_out() {
    let grid = changed(grid(), "score", |row, cell| if row < 30 { "" } else { cell }.to_owned());
    assert_refused(study(csv(&grid)), &["30 of the 60 rows", "at least 40", "30 rows with no value in \"score\""]);
}

#[test]
fn ids_are_present_and_distinct() {
    assert_refused(
        study(csv(&with_cell(grid(), "id", 9, "0002"))),
        &["\"0002\" on line 4 and again on line 11", "`cluster`"],
    );
    assert_refused(study(csv(&with_cell(grid(), "id", 9, ""))), &["\"id\" has no id on line 11"]);
}

#[test]
fn users_text_cannot_drive_a_terminal() {
    let message = study(csv(&with_cell(grid(), "age", 5, "\u{1b}[2J\u{202e}"))).unwrap_err().to_string();
    assert!(message.contains("\\u{1b}[2J") && !message.contains(['\u{1b}', '\u{202e}']), "{message}");
}

#[test]
fn each_limit_is_enforced() {
    let wide = vec![vec!["x".to_owned(); limits::COLUMNS + 1]; 2];
    assert_refused(study(csv(&wide)), &["number of columns", "20000"]);
    assert_refused(
        study(csv(&with_cell(grid(), "city", 1, &"x".repeat(limits::CELL_BYTES + 1)))),
        &["line 3", "64 KiB"],
    );
    assert_refused(study(csv(&grid()) + &"x".repeat(limits::ROW_BYTES + (1 << 20))), &["line 62", "16 MiB"]);
    for rows in [limits::LEVELS + 1, 20 * limits::LEVELS] {
        let body: String =
            (0..rows).map(|row| format!("{row},{},1,1,town {row},{},{row}\n", row % 2, row / 2 % 2)).collect();
        assert_refused(study(format!("{}\n{body}", HEADER.join(","))), &["\"city\"", "limit of 1000"]);
    }
}
