//! Text files as people save them give the clean file's result.

use benefair_table::Decimal;

use crate::common::*;

fn decimal_commas(grid: Grid) -> Grid {
    ["income", "score"].iter().fold(grid, |grid, column| changed(grid, column, |_, cell| cell.replace('.', ",")))
}

fn quoted(grid: Grid) -> Grid {
    grid.into_iter().map(|cells| cells.iter().map(|cell| format!("\"{cell}\"")).collect()).collect()
}

fn thousands(row: usize, separator: &str, mark: &str) -> String {
    let plain = format!("{:.2}", income(row)).replace('.', mark);
    let (high, low) = plain.split_at(plain.len() - 6);
    if high.is_empty() { plain.clone() } else { format!("{high}{separator}{low}") }
}

#[test]
fn a_clean_file_gives_the_values_written() {
    assert_clean(study(csv(&grid())));
}

#[test]
fn gzip_is_recognised_by_content_even_in_several_parts() {
    let text = csv(&grid());
    assert_clean(study(gzip(text.as_bytes())));
    assert_clean(study([gzip(&text.as_bytes()[..500]), gzip(&text.as_bytes()[500..])].concat()));
}

#[test]
fn byte_order_marks_and_utf16_change_nothing() {
    for text in [format!("\u{feff}{}", csv(&quoted(grid()))), joined(&grid(), "\t")] {
        assert_clean(study(&text));
        assert_clean(study(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()));
        assert_clean(study(text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()));
    }
}

#[test]
fn the_western_code_page_is_read_with_a_note() {
    let data = study(encoding_rs::WINDOWS_1252.encode(&csv(&grid())).0);
    assert!(data.as_ref().unwrap().origin.notes[0].contains("`encoding`"));
    assert_clean(data);
}

#[test]
fn one_western_byte_in_a_utf8_file_changes_nothing() {
    let text = csv(&grid());
    let (before, after) = text.split_once('ü').unwrap();
    assert_clean(study([before.as_bytes(), b"\xfc", after.as_bytes()].concat()));
}

#[test]
fn another_code_page_needs_its_name_unless_its_column_has_no_role() {
    let russian = csv(&changed(grid(), "city", |row, _| ["Москва", "Омск"][row % 2].to_owned()));
    let bytes = encoding_rs::WINDOWS_1251.encode(&russian).0;
    assert_refused(study(&bytes), &["\"city\"", "line 2", "`encoding`"]);
    let data = study_with(&bytes, &options(|o| o.encoding = Some("cp1251".into()))).unwrap();
    assert_eq!(
        data.schema.mediators().last().unwrap().1,
        benefair_cohort::Kind::Categorical(strings(&["Москва", "Омск"]))
    );

    let with_notes = csv(&with_column(grid(), "notes", |_| "\u{1}".to_owned())).into_bytes();
    assert_clean(study(with_notes.iter().map(|&byte| if byte == 1 { 0xee } else { byte }).collect::<Vec<_>>()));
}

#[test]
fn every_usual_delimiter_is_detected() {
    for delimiter in [";", "\t", "|", ", ", " ; "] {
        assert_clean(study(joined(&grid(), delimiter)));
    }
    assert_clean(study(format!("sep=:\n{}", joined(&grid(), ":"))));
    assert_clean(study_with(joined(&grid(), "~"), &options(|o| o.delimiter = "~".parse().ok())));
}

#[test]
fn spaces_separate_single_or_aligned_columns() {
    assert_clean(study(joined(&quoted(grid()), " ")));
    let filled = changed(grid(), "age", |_, cell| if cell.is_empty() { "NA" } else { cell }.to_owned());
    let cities = changed(filled, "city", |_, cell| format!("\"{cell}\""));
    let aligned: Grid = cities.iter().map(|cells| cells.iter().map(|cell| format!("{cell:>12}")).collect()).collect();
    assert_clean(study(joined(&aligned, " ")));
}

#[test]
fn line_ends_change_nothing() {
    let text = csv(&grid());
    for text in [text.replace('\n', "\r\n"), text.replace('\n', "\r"), text.trim_end().to_owned()] {
        assert_clean(study(text));
    }
}

#[test]
fn decimal_commas_are_detected_with_any_delimiter() {
    assert_clean(study(joined(&decimal_commas(grid()), ";")));
    assert_clean(study(joined(&decimal_commas(grid()), "\t")));
    assert_clean(study(csv(&quoted(decimal_commas(grid())))));
}

#[test]
fn thousands_separators_are_dropped() {
    let grouped = quoted(changed(grid(), "income", |row, _| thousands(row, ",", ".")));
    assert_clean(study(csv(&grouped)));
    assert_clean(study(joined(&grouped, ", ")));
    for separator in [".", " ", "\u{a0}", "'"] {
        let grid = changed(decimal_commas(grid()), "income", |row, _| thousands(row, separator, ","));
        assert_clean(study(joined(&grid, ";")));
    }
}

#[test]
fn an_ambiguous_number_is_settled_by_the_other_columns_or_the_flag() {
    let first_income = |text: &str, decimal| {
        let data = study_with(text, &options(|o| o.decimal = decimal))?;
        Ok(data.cohort.people().mediators()[0].values()[0])
    };
    let grid = changed(grid(), "income", |row, _| format!("1,{}", 200 + row));
    assert_eq!(first_income(&joined(&grid, "\t"), None).unwrap(), 1200.0);
    assert_eq!(
        first_income(&joined(&changed(grid.clone(), "score", |_, c| c.replace('.', ",")), ";"), None).unwrap(),
        1.2
    );

    let alone = joined(&changed(grid, "score", |row, _| row.to_string()), ";");
    assert_refused(first_income(&alone, None), &["\"income\"", "\"1,200\"", "line 2", "`decimal=point`"]);
    assert_refused(first_income(&alone.replace(',', "."), None), &["\"1.200\"", "`decimal=point`"]);
    assert_eq!(first_income(&alone, Some(Decimal::Point)).unwrap(), 1200.0);
    assert_eq!(first_income(&alone, Some(Decimal::Comma)).unwrap(), 1.2);
}

#[test]
fn one_mistyped_number_does_not_change_how_its_column_is_read() {
    let grid = with_cell(changed(grid(), "income", |row, _| format!("1,{}", 200 + row)), "income", 9, "1,23");
    assert_refused(study(joined(&grid, "\t")), &["\"income\"", "`decimal=point`"]);
}

#[test]
fn titles_and_empty_rows_are_not_data_rows() {
    let text = csv(&grid());
    for title in
        ["Cases, by year\n\n", "Cases,,,,,,\n,,,,,,\n", "Exported,2024\nBy,me\n", ",Person,Person,Person,,Study,\n"]
    {
        assert_clean(study(format!("{title}{text}")));
    }
    assert_clean(study(text.replace("\n0007", "\n\n   \n,,,,,,\n0007") + ",,,,,,\n\n"));
}

#[test]
fn the_header_row_can_be_given() {
    let text = format!("a,b,c,d,e,f,g\n\n{}", csv(&grid()));
    assert_refused(study(&text), &["`header-row`"]);
    assert_clean(study_with(&text, &options(|o| o.header_row = Some(3))));
    assert_refused(study_with(&text, &options(|o| o.header_row = Some(2))), &["`header-row` is 2"]);
}

#[test]
fn an_unnamed_index_column_does_no_harm() {
    let indexed = |header: &[&str]| -> Grid {
        let prefix = |row: usize| if row == 0 { strings(header) } else { vec![row.to_string()] };
        grid().into_iter().enumerate().map(|(row, cells)| [prefix(row), cells].concat()).collect()
    };
    assert_clean(study(csv(&indexed(&[""]))));
    assert_clean(study(joined(&indexed(&[]), "\t")));
}

#[test]
fn a_separator_may_end_every_row() {
    let text = csv(&grid()).replace('\n', ",\n");
    assert_clean(study(&text));
    assert_clean(study(text.replacen(",\n", "\n", 1)));
}

#[test]
fn stray_spaces_letter_case_and_decomposed_accents_change_nothing() {
    let mut grid =
        changed(grid(), "sex", |row, cell| if row < 4 { cell.to_lowercase() } else { format!(" {cell}\u{a0}") });
    for (row, city) in [(0, "ZÜRICH"), (1, "são  paulo "), (3, "Zu\u{308}rich")] {
        grid = with_cell(grid, "city", row, city);
    }
    grid[0] = HEADER.iter().map(|name| format!("{} ", name.to_uppercase())).collect();
    let data = study(csv(&grid));
    assert_eq!(data.as_ref().unwrap().origin.roles.x0, ["F"]);
    assert_clean(data);
}

#[test]
fn the_usual_words_for_missing_and_the_users_own_mean_missing() {
    let with =
        |word: &str| csv(&changed(grid(), "age", |_, cell| if cell.is_empty() { word } else { cell }.to_owned()));
    for word in ["NA", "\"NA\"", "N/A", "n/a", ".", "#N/A", "NaN", "NULL", " "] {
        assert_clean(study(with(word)));
    }
    for word in ["Unknown", "-99", "-99.0"] {
        assert_clean(study_with(with(word), &options(|o| o.missing = strings(&["unknown", "-99"]))));
    }
}

#[test]
fn a_quoted_cell_may_hold_delimiters_and_line_breaks() {
    assert_clean(study(csv(&with_column(grid(), "notes", |_| "\"one, two;\nthree \"\"four\"\"\"".to_owned()))));
}
