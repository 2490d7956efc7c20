//! Parquet, Arrow IPC, xlsx and DataFrames give the clean file's result.

use benefair_table::polars::prelude::*;
use benefair_table::{ColumnType, Outcome, ReadOptions, Roles, Table};
use rust_xlsxwriter::{ExcelDateTime, Workbook, Worksheet};

use crate::common::*;

/// The cohort with categorical, decimal, boolean and small integer columns, and some odd ones with no role.
pub(crate) fn frame() -> DataFrame {
    let mut frame = df!(
        "score" => each(|row| score(row) as f32),
        "id" => each(|row| format!("{row:04}")),
        "sex" => each(|row| ["M", "F"][row % 2]),
        "age" => each(|row| age(row).map(|age| age as u8)),
        "city" => each(|row| CITIES[city(row)]),
        "treated" => each(treated),
        "day" => each(|row| 19_723 + row as i32),
        "lists" => each(|row| Series::new("".into(), [row as i32])),
    )
    .unwrap();
    let cents = Int128Chunked::from_vec("income".into(), each(|row| (income(row) * 100.0) as i128));
    frame.with_column(cents.into_decimal(12, 2).unwrap().into_column()).unwrap();
    for (name, kind) in [("city", DataType::from_categories(Categories::global())), ("day", DataType::Date)] {
        frame.with_column(frame.column(name).unwrap().cast(&kind).unwrap()).unwrap();
    }
    frame
}

pub(crate) fn parquet(mut frame: DataFrame, rows_per_group: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    ParquetWriter::new(&mut bytes).with_row_group_size(Some(rows_per_group)).finish(&mut frame).unwrap();
    bytes
}

fn ipc(mut frame: DataFrame, compression: Option<IpcCompression>, level: CompatLevel) -> Vec<u8> {
    let mut bytes = Vec::new();
    IpcWriter::new(&mut bytes).with_compression(compression).with_compat_level(level).finish(&mut frame).unwrap();
    bytes
}

/// Writes the grid with its corner at `top` and `left`, with numbers as numbers.
pub(crate) fn fill(sheet: &mut Worksheet, grid: &Grid, top: u32, left: u16) {
    for (cells, row) in grid.iter().zip(top..) {
        for (cell, column) in cells.iter().zip(left..) {
            match cell.parse::<f64>() {
                Ok(number) if column > left => sheet.write(row, column, number).unwrap(),
                _ => sheet.write(row, column, cell).unwrap(),
            };
        }
    }
}

pub(crate) fn workbook(build: impl FnOnce(&mut Workbook)) -> Vec<u8> {
    set(Workbook::new(), build).save_to_buffer().unwrap()
}

#[test]
fn a_frame_gives_the_clean_result_however_it_is_chunked() {
    let chunked = frame().slice(0, 25).vstack(&frame().slice(25, 35)).unwrap();
    for frame in [frame(), chunked] {
        assert_clean(study_of(&Table::from_frame(&frame, &ReadOptions::default()).unwrap()));
    }
}

#[test]
fn parquet_gives_the_clean_result_whatever_its_row_groups() {
    assert_clean(study(parquet(frame(), 1000)));
    assert_clean(study(parquet(frame(), 7)));
}

#[test]
fn arrow_ipc_gives_the_clean_result_in_old_and_new_layouts() {
    assert_clean(study(ipc(frame(), None, CompatLevel::newest())));
    assert_clean(study(ipc(frame(), Some(IpcCompression::LZ4), CompatLevel::oldest())));
}

#[test]
fn a_row_group_longer_than_one_stretch_keeps_its_rows_in_order() {
    let rows = 70_000;
    let column = |index: i32| Column::new(format!("c{index}").into(), (index..rows + index).collect::<Vec<_>>());
    let table = open(parquet(DataFrame::new_infer_height((0..100).map(column).collect()).unwrap(), 1 << 20));
    let names: Vec<&str> = table.names().iter().map(String::as_str).collect();
    let frames: Vec<DataFrame> = table.frames(&names).unwrap().map(Result::unwrap).collect();
    assert!(frames.len() > 1);
    assert!(frames.iter().flat_map(|frame| frame["c9"].i32().unwrap().into_no_null_iter()).eq(9..rows + 9));
}

#[test]
fn frames_come_a_row_group_at_a_time_with_the_columns_asked_for() {
    let table = open(parquet(frame(), 20));
    let frames: Vec<DataFrame> = table.frames(&["day", "age"]).unwrap().map(Result::unwrap).collect();
    assert_eq!(frames.len(), 3);
    assert!(frames[1].equals_missing(&frame().select(["day", "age"]).unwrap().slice(20, 20)));
    assert_refused(open(csv(&grid())).frames(&["age"]), &["not Parquet"]);
}

#[test]
fn dates_are_read_as_days_but_lists_cannot_be_covariates() {
    let table = open(parquet(frame(), 1000));
    let summary = table.summary().unwrap();
    assert_eq!((summary[6].kind, summary[7].kind), (ColumnType::Dates, ColumnType::Unreadable));
    let with =
        |column| table.target(&set(Roles::new("sex"), |r| r.mediators = strings(&[column])), &Outcome::new("score"));
    // The first of January 2024 is 19,723 days after that of 1970.
    assert_eq!(with("day").unwrap().people.mediators()[0].values(), each(|row| 19_723.0 + row as f64));
    assert_refused(with("lists"), &["\"lists\"", "not a number, text or date"]);
}

#[test]
fn typed_ids_keep_their_type() {
    let frame = df!("g" => [0, 1], "y" => [1.5, 2.5], "big" => [i64::MAX, i64::MAX - 1], "text" => ["7", "8"]).unwrap();
    let table = open(parquet(frame, 10));
    let ids = |name: &str| {
        let roles = set(Roles::new("g"), |roles| roles.id = Some(name.into()));
        table.target(&roles, &Outcome::new("y")).unwrap().origin.ids.unwrap()
    };
    assert_eq!(ids("big").integers(), Some(&[i64::MAX, i64::MAX - 1][..]));
    assert_eq!((ids("text").integers(), &*ids("text").text(1)), (None, "8"));
}

#[test]
fn a_sheet_gives_the_clean_result_under_a_title_and_beside_dates() {
    assert_clean(study(workbook(|book| fill(book.add_worksheet(), &grid(), 0, 0))));
    assert_clean(study(workbook(|book| {
        book.add_worksheet().write(0, 0, "read me").unwrap();
        let sheet = book.add_worksheet();
        sheet.write(0, 0, "Cases").unwrap();
        let mut grid = with_cell(grid(), "age", 3, "#N/A");
        grid.insert(9, vec![]);
        fill(sheet, &grid, 2, 1);
        let format = rust_xlsxwriter::Format::new().set_num_format("yyyy-mm-dd");
        sheet.write(2, 8, "seen").unwrap();
        sheet.write_with_format(3, 8, ExcelDateTime::from_ymd(2024, 1, 31).unwrap(), &format).unwrap();
    })));
}

#[test]
fn of_several_sheets_with_tables_one_must_be_named() {
    let bytes = workbook(|book| {
        fill(book.add_worksheet().set_name("Notes").unwrap(), &vec![strings(&["age", "in years"]); 2], 0, 0);
        fill(book.add_worksheet().set_name("Cases").unwrap(), &grid(), 0, 0);
    });
    let with = |sheet: &str| study_with(&bytes, &options(|o| o.sheet = Some(sheet.into())));
    assert_refused(study(&bytes), &["\"Notes\" and \"Cases\"", "`sheet`"]);
    assert_clean(with("cases"));
    assert_clean(with("2"));
    assert_refused(with("Case"), &["did you mean \"Cases\""]);
}

#[test]
fn a_sheets_errors_name_its_own_rows() {
    let bytes = workbook(|book| fill(book.add_worksheet(), &with_cell(grid(), "age", 5, "old"), 2, 0));
    assert_refused(study(bytes), &["\"old\"", "sheet row 9"]);
}

#[test]
fn a_workbook_that_would_decompress_past_the_limit_is_refused() {
    let mut bytes = workbook(|book| fill(book.add_worksheet(), &grid(), 0, 0));
    let entry = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&(3_u32 << 30).to_le_bytes());
    assert_refused(study(bytes), &["decompressed workbook", "1 GiB"]);
}

#[test]
fn a_setting_for_another_format_is_refused() {
    let sheet = workbook(|book| fill(book.add_worksheet(), &grid(), 0, 0));
    assert_refused(open_with(&sheet, &options(|o| o.delimiter = ";".parse().ok())), &["`delimiter` does not apply"]);
    assert_refused(open_with(parquet(frame(), 99), &options(|o| o.header_row = Some(2))), &["`header-row`", "Parquet"]);
    assert_refused(Table::from_frame(&frame(), &options(|o| o.encoding = Some("utf-8".into()))), &["`encoding`"]);
    assert_refused(open_with(csv(&grid()), &options(|o| o.sheet = Some("1".into()))), &["`sheet`", "text file"]);
}

#[test]
fn a_file_cut_short_is_an_error_in_every_format() {
    let sheet = workbook(|book| fill(book.add_worksheet(), &grid(), 0, 0));
    for bytes in [parquet(frame(), 20), ipc(frame(), None, CompatLevel::newest()), sheet, gzip(csv(&grid()).as_bytes())]
    {
        for length in [12, bytes.len() / 2, bytes.len() - 3] {
            assert_refused(study(&bytes[..length]), &["damaged or cut short"]);
        }
    }
}

#[test]
fn a_damaged_byte_never_causes_a_panic() {
    benefair_table::silence_caught_panics();
    for bytes in [parquet(frame(), 1000), ipc(frame(), None, CompatLevel::newest())] {
        for at in 0..bytes.len() {
            let _ = study(set(bytes.clone(), |bytes| bytes[at] ^= 0x15));
        }
    }
}
