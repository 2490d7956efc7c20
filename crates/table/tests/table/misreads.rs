//! Forms that could pass for other data, or for damage.

use benefair_cohort::Kind;
use benefair_table::{Decision, Error, Outcome, Roles, StudyData};
use rust_xlsxwriter::{Format, Formula, Worksheet};

use crate::binary_forms::{fill, workbook};
use crate::common::*;
use crate::packed_forms::zipped;

#[track_caller]
fn assert_noted(data: &Result<StudyData, Error>, parts: &[&str]) {
    let notes = &data.as_ref().unwrap().origin.notes;
    assert!(notes.iter().any(|note| parts.iter().all(|part| note.contains(part))), "{notes:?} lacks {parts:?}");
}

fn sheet(grid: &Grid, change: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    workbook(|book| {
        let sheet = book.add_worksheet();
        fill(sheet, grid, 0, 0);
        change(sheet);
    })
}

/// A study whose outcome is 0 or 1, with `code` in every tenth row.
fn with_code(code: &str, good: &[&str]) -> Result<StudyData, Error> {
    let grid =
        changed(grid(), "score", |row, _| if row % 10 == 0 { code.to_owned() } else { (row % 3 / 2).to_string() });
    open(csv(&grid)).study(
        &roles(),
        &Decision::new("treated"),
        &set(Outcome::new("score"), |outcome| outcome.good = strings(good)),
    )
}

#[test]
fn a_code_in_a_yes_or_no_column_is_missing_and_not_a_number_or_a_bad_outcome() {
    for good in [&[][..], &["1"]] {
        for code in ["9", "-99", "-1", "88", ".a", "\\N", "#VALUE!", "#DIV/0!", "#WERT!", "Err:502"] {
            let data = with_code(code, good).unwrap();
            assert_eq!((data.origin.tally.rows_used, data.cohort.binary_outcome()), (54, Some((0.0, 1.0))), "{code}");
            assert_eq!(data.origin.wild.len(), usize::from(code.parse::<f64>().is_ok()), "{code}");
        }
    }
    assert_noted(&with_code("#REF!", &[]), &["\"score\"", "\"#REF!\" on line 2"]);
    assert_noted(&with_code("Unknown", &["1"]), &["`bad` takes in \"Unknown\""]);
    assert_eq!(with_code("9", &["1", "9"]).unwrap().origin.tally.rows_used, ROWS);
    assert_eq!(with_code("2", &[]).unwrap().origin.tally.rows_used, ROWS);

    assert_eq!(study(csv(&with_cell(grid(), "treated", 3, "9"))).unwrap().origin.tally.rows_used, ROWS - 1);
    let smokers = study(csv(&changed(grid(), "age", |row, _| [1, 2, 2, 9][row % 4].to_string()))).unwrap();
    assert_eq!(
        present(smokers.cohort.people().confounders()[0].values()),
        each(|row| [Some(1.0), Some(2.0), Some(2.0), None][row % 4])
    );
}

#[test]
fn a_row_of_totals_is_found_by_its_word_in_any_column_or_by_its_sum() {
    let sum: f64 = each(income).iter().sum();
    for last in
        ["99,Total,,5,,,", "99,Female Total,,5,,,", "99,F,,5,Grand total,,", "99,All,,5,,,", &format!("99,F,,{sum},,,")]
    {
        assert_refused(study(csv(&grid()) + last), &["line 62", "totals"]);
    }
    assert!(study(csv(&changed(grid(), "city", |row, _| ["Partial", "Total"][row % 2].to_owned()))).is_ok());
}

#[test]
fn points_that_may_mark_thousands_are_not_taken_for_decimals() {
    let points = |row: usize, _: &str| if row < 5 { (900 + row).to_string() } else { format!("{row}.250") };
    let whole = changed(changed(grid(), "income", points), "score", |row, _| row.to_string());
    for grid in [whole.clone(), changed(grid(), "income", points)] {
        assert_refused(study(joined(&grid, "\t")), &["\"income\"", "\"5.250\"", "`decimal=comma`"]);
    }
    let as_text = sheet(&whole, |sheet| {
        for row in 0..ROWS {
            sheet
                .write(row as u32 + 1, 3, points(row, ""))
                .unwrap()
                .write(row as u32 + 1, 6, format!("{row},5"))
                .unwrap();
        }
    });
    assert_eq!(study(as_text).unwrap().cohort.people().mediators()[0].values()[4..6], [904.0, 5_250.0]);
}

#[test]
fn amounts_and_bounds_are_named_for_what_they_are() {
    for form in ["USD {}", "R${}", "kr {}", "Rs. {}", "{} CHF", "'{}", "\"=\"\"{}\"\"\"", "{} kg/m2", "{}:30"] {
        let grid = changed(grid(), "income", |row, _| form.replace("{}", &row.to_string()));
        assert_refused(study(csv(&grid)), &["\"income\"", "plain numbers"]);
    }
    assert!(study(csv(&changed(grid(), "city", |row, _| format!("Ward {}", row % 20)))).is_ok());
    for bound in [">89", "<0.5", "90+", "≥ 90"] {
        let message = study(csv(&with_cell(grid(), "age", 5, bound))).unwrap_err().to_string();
        assert!(
            message.contains("is a bound") && message.contains("line 7") && !message.contains("`missing`"),
            "{message}"
        );
    }
}

#[test]
fn a_level_called_na_is_pointed_out_and_can_be_kept() {
    let text = csv(&grid()).replace("Bern", "NA");
    assert_noted(&study(&text), &["\"city\" is NA in 20 of 60 rows", "`keep-na`"]);
    let kept = study_with(&text, &options(|o| o.keep_na = strings(&["city"]))).unwrap();
    assert_eq!(kept.cohort.people().mediators()[1].kind(), &Kind::Categorical(strings(&["NA", "São Paulo", "Zürich"])));
    let again = open(&text).batches(&kept.schema, None, None).unwrap().next().unwrap().unwrap();
    assert_eq!(again.people.mediators()[1].values(), kept.cohort.people().mediators()[1].values());
    // In a file from R, every gap is NA.
    assert!(study(text.replace(",,", ",NA,")).unwrap().origin.notes.is_empty());
}

#[test]
fn an_id_keys_one_lot_however_it_is_written() {
    let ids = |id: fn(usize) -> String| open(csv(&changed(grid(), "id", |row, _| id(row))));
    let keys = |id| {
        let ids = study_of(&ids(id)).unwrap().origin.ids.unwrap();
        Vec::from_iter((1..ROWS).map(|row| ids.key(row).into_owned()))
    };
    let plain = keys(|row| (100_000 * row).to_string());
    assert_eq!(keys(|row| format!("{}.0", 100_000 * row)), plain);
    assert_eq!(keys(|row| if row == 0 { "first".to_owned() } else { format!("{row}e+05") }), plain);

    assert_refused(study_of(&ids(|_| "1.23457E+11".to_owned())), &["\"id\"", "a spreadsheet rounded", "line 2"]);
    let mut batches =
        ids(|row| (row / 2).to_string()).batches(&study(csv(&grid())).unwrap().schema, Some("id"), None).unwrap();
    batches.next().unwrap().unwrap();
    assert!(batches.notes()[0].contains("share one lot"));
}

#[test]
fn hidden_rows_merged_cells_and_bare_formulas_are_not_passed_over() {
    let hidden = study(sheet(&grid(), |sheet| (9..12).for_each(|row| drop(sheet.set_row_hidden(row)))));
    assert_noted(&hidden, &["3 hidden rows", "sheet row 10"]);
    assert_clean(hidden);

    let merged = study(sheet(&grid(), |sheet| drop(sheet.merge_range(4, 4, 6, 4, "Bern", &Format::new()))));
    assert_noted(&merged, &["\"city\" has merged cells", "sheet row 5"]);
    assert_eq!(merged.unwrap().cohort.people().mediators()[1].values()[3..6], [0.0; 3]);
    assert_refused(
        study(sheet(&grid(), |sheet| drop(sheet.merge_range(4, 3, 4, 4, "7", &Format::new())))),
        &["\"city\" is merged", "row 5"],
    );

    assert_refused(
        study(sheet(&grid(), |sheet| drop(sheet.write(4, 3, Formula::new("1+1"))))),
        &["\"income\"", "never calculated", "row 5"],
    );
    assert_clean(study(sheet(&grid(), |sheet| drop(sheet.write(1, 3, Formula::new("899+1").set_result("900"))))));
}

#[test]
fn an_ods_sheet_has_hidden_rows_and_merged_cells_too_and_cannot_repeat_without_end() {
    let ods = |rows: String| {
        let content = format!(
            "<office:document-content><table:table table:name=\"Cases\">{rows}</table:table></office:document-content>"
        );
        let kind = b"application/vnd.oasis.opendocument.spreadsheet";
        open_with(
            zipped(&[("mimetype", kind), ("META-INF/manifest.xml", b"<a/>"), ("content.xml", content.as_bytes())]),
            &options(|_| {}),
        )
    };
    let cell = |text: &str, more: &str| {
        format!("<table:table-cell office:value-type=\"string\" {more}><text:p>{text}</text:p></table:table-cell>")
    };
    let row = |cells: [String; 2], more: &str| format!("<table:table-row {more}>{}</table:table-row>", cells.concat());
    let rows = [
        row([cell("sex", ""), cell("pay", "")], ""),
        row([cell("F", "table:number-rows-spanned=\"2\""), cell("1", "")], ""),
        row(["<table:covered-table-cell/>".to_owned(), cell("3", "")], ""),
        row([cell("M", ""), cell("5", "")], "table:visibility=\"filter\" table:number-rows-repeated=\"2\""),
    ];
    let data = ods(rows.concat()).unwrap().target(&Roles::new("sex"), &Outcome::new("pay")).unwrap();
    assert_eq!(data.values, [1.0, 3.0, 5.0, 5.0]);
    assert!(
        data.origin.notes[0].starts_with("2 hidden rows, from sheet row 4") && data.origin.notes[1].contains("merged")
    );
    let wide = cell("1", "table:number-columns-repeated=\"8000\"");
    assert_refused(ods(row([wide.clone(), wide], "table:number-rows-repeated=\"1000000\"")), &["number of cells"]);
}

#[test]
fn a_header_may_have_labels_below_it_or_two_tiers() {
    let mut labelled = grid();
    labelled.insert(1, HEADER.iter().map(|name| format!("The {name} of the patient")).collect());
    for data in [study(csv(&labelled)), study(sheet(&labelled, |_| {}))] {
        assert_noted(&data, &["2 holds labels"]);
        assert!(
            data.as_ref().unwrap().origin.labels.contains(&("age".to_owned(), "The age of the patient".to_owned()))
        );
        assert_clean(data);
    }
    labelled[1] = strings(&HEADER);
    assert_clean(study(sheet(&labelled, |sheet| {
        for column in [0, 1, 5, 6] {
            sheet.merge_range(0, column, 1, column, HEADER[usize::from(column)], &Format::new()).unwrap();
        }
        sheet.merge_range(0, 2, 0, 4, "At entry", &Format::new()).unwrap();
    })));
}

#[test]
fn a_quoted_note_may_hold_as_many_commas_as_a_row() {
    for note in ["\"a, b, c\nd, e, f, g, h, i\"", "\"seen\na, b, c, d, e, f, g, h\""] {
        assert_clean(study(csv(&with_column(grid(), "notes", |row| if row == 9 { note } else { "" }.to_owned()))));
    }
}

#[test]
fn tables_from_r_have_row_names_empty_texts_and_backslashes() {
    let grid = with_column(grid(), "notes", |row| ["", "said \\\"no, thanks\\\" twice", "fine"][row % 3].to_owned());
    let line = |(number, cells): (usize, &Vec<String>)| {
        let cell = |(at, text): (usize, &String)| match text.parse::<f64>() {
            Ok(_) if at > 0 => text.clone(),
            _ if at == 2 && text.is_empty() => "NA".to_owned(),
            _ => format!("\"{text}\""),
        };
        (number > 0).then(|| format!("\"{number}\"")).into_iter().chain(cells.iter().enumerate().map(cell)).collect()
    };
    for delimiter in [" ", ",", "\t"] {
        assert_clean(study(joined(&grid.iter().enumerate().map(line).collect(), delimiter)));
    }
}

#[test]
fn a_workbook_whose_zip_times_differ_is_not_damaged() {
    let mut bytes = sheet(&grid(), |_| {});
    bytes[11] ^= 0x10;
    assert_clean(study(bytes));
}

#[test]
fn json_and_web_pages_are_named() {
    for (text, found) in
        [("[{\"a\":1}]", "JSON"), ("{\"a\":1}\n{\"a\":2}", "JSON"), ("\n<TABLE border=1>", "a web page")]
    {
        assert_refused(study(text), &[found]);
    }
}
