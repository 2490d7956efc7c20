//! The same tables give the same cohort however they are stored.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use benefair_mimic::{Options, VentilationCohort, build};
use benefair_table::Format;
use chrono::NaiveDateTime;
use flate2::Compression;
use flate2::write::GzEncoder;
use polars::prelude::{Column, DataFrame, DataType, ParquetReader, ParquetWriter, SerReader, TimeUnit};

use crate::hospital::*;

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn write_gzip(path: &Path, text: &str) {
    fs::write(path.with_extension("csv.gz"), gzip(text.as_bytes())).unwrap();
}

/// With the types of MIMIC-IV's own schema: 32-bit ids, doubles and timestamps.
pub(crate) fn write_parquet(path: &Path, text: &str) {
    write_columns(path, text, |name, cells| typed(name, cells, &DataType::Int32, TimeUnit::Microseconds));
}

fn records(text: &str) -> Vec<Vec<String>> {
    let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
    reader.into_records().map(|record| record.unwrap().iter().map(str::to_owned).collect()).collect()
}

fn write_columns(path: &Path, text: &str, column: impl Fn(&str, Vec<Option<&str>>) -> Column) {
    let records = records(text);
    let (names, rows) = records.split_first().unwrap();
    let cells = |at: usize| rows.iter().map(|row| Some(row[at].as_str()).filter(|cell| !cell.is_empty())).collect();
    let columns = names.iter().enumerate().map(|(at, name)| column(name, cells(at))).collect();
    let mut frame = DataFrame::new(rows.len(), columns).unwrap();
    let file = File::create(path.with_extension("parquet")).unwrap();
    ParquetWriter::new(file).with_row_group_size(Some(3)).finish(&mut frame).unwrap();
}

fn typed(name: &str, cells: Vec<Option<&str>>, ids: &DataType, unit: TimeUnit) -> Column {
    if name.ends_with("time") {
        let per_second = if unit == TimeUnit::Nanoseconds { 1_000_000_000 } else { 1_000_000 };
        let second = |text| NaiveDateTime::parse_from_str(text, "%Y-%m-%d %H:%M:%S").unwrap().and_utc().timestamp();
        let ticks: Vec<_> = cells.into_iter().map(|cell| cell.map(|text| second(text) * per_second)).collect();
        return Column::new(name.into(), ticks).cast(&DataType::Datetime(unit, None)).unwrap();
    }
    if cells.iter().flatten().any(|cell| cell.parse::<f64>().is_err()) {
        return Column::new(name.into(), cells);
    }
    let numbers: Vec<_> = cells.into_iter().map(|cell| cell.map(|text| text.parse::<f64>().unwrap())).collect();
    Column::new(name.into(), numbers).cast(if name.ends_with("id") { ids } else { &DataType::Float64 }).unwrap()
}

/// A treated stay with something in every table, a control, and a stay that is excluded.
fn hospital() -> Hospital {
    Hospital::treated()
        .chart(RESP_RATE, TREATED - HOUR, 24.5)
        .chart(FIO2, 20 * HOUR, 40.0)
        .gas(21 * HOUR, 130.0) // 1
        .lab_in(PLATELETS, 21 * HOUR, 90.0, "K/uL") // 2
        .lab_in(BILIRUBIN, 21 * HOUR, 34.0, "umol/L")
        .infusion(NOREPINEPHRINE, 22 * HOUR, TREATED, 0.1) // 3
        .output(FOLEY, 23 * HOUR, 150.0) // 4
        .patient("M")
        .chart(SATURATION, CONTROL - HOUR, 96.0)
        .chart(SATURATION, CONTROL, 94.5)
        .patient("M")
        .ventilated(0)
}

#[track_caller]
fn assert_same_cohort(write: impl Fn(&Path, &str)) {
    let folder = hospital().write_with(write);
    assert_eq!(build(folder.path(), &Options::default(), |_| {}).unwrap(), hospital().build());
}

fn written(cohort: &VentilationCohort, format: Format) -> Vec<u8> {
    let mut bytes = Vec::new();
    cohort.write(&mut bytes, format).unwrap();
    bytes
}

#[test]
fn the_cohort_is_written_with_one_row_per_stay() {
    let expected = "stay_id,subject_id,sex,age,sofa,resp_rate,pao2,o2_pre,o2_post,ventilated,stability\n\
                    1,1,F,62,10,24.5,130,95,98,1,0\n\
                    2,2,M,62,0,,,96,94.5,0,-6.25\n";
    let cohort = hospital().build();
    assert_eq!(String::from_utf8(written(&cohort, Format::Csv)).unwrap(), expected);
    let frame = ParquetReader::new(std::io::Cursor::new(written(&cohort, Format::Parquet))).finish().unwrap();
    assert_eq!((frame.shape(), frame.column("pao2").unwrap().null_count()), ((2, 11), 1));
}

#[test]
fn gzip_reads_like_plain_csv() {
    assert_same_cohort(write_gzip);
}

#[test]
fn every_member_of_an_archive_is_read() {
    assert_same_cohort(|path, text| {
        let members: Vec<u8> = text.as_bytes().chunks(50).flat_map(gzip).collect();
        fs::write(path.with_extension("csv.gz"), members).unwrap();
    });
}

#[test]
fn an_archive_that_was_unpacked_but_not_renamed_is_read() {
    assert_same_cohort(|path, text| fs::write(path.with_extension("csv.gz"), text).unwrap());
}

#[test]
fn parquet_reads_like_csv_whatever_its_types() {
    assert_same_cohort(write_parquet);
    for ids in [DataType::Int64, DataType::Float64] {
        assert_same_cohort(|path, text| {
            write_columns(path, text, |name, cells| typed(name, cells, &ids, TimeUnit::Nanoseconds));
        });
    }
    assert_same_cohort(|path, text| write_columns(path, text, |name, cells| Column::new(name.into(), cells)));
}

#[test]
fn order_case_quoting_and_line_endings_do_not_matter() {
    assert_same_cohort(|path, text| {
        let mut records = records(text);
        records[0].iter_mut().for_each(|name| name.make_ascii_uppercase());
        records[1..].reverse();
        let mut style = csv::WriterBuilder::new();
        style.quote_style(csv::QuoteStyle::Always).terminator(csv::Terminator::CRLF);
        let mut writer = style.from_writer("\u{feff}".as_bytes().to_vec());
        records.iter().for_each(|record| writer.write_record(record.iter().rev()).unwrap());
        fs::write(path.with_extension("csv"), writer.into_inner().unwrap()).unwrap();
    });
}

#[test]
fn the_tables_may_lie_directly_in_the_folder() {
    assert_same_cohort(|path, text| {
        write_gzip(&path.parent().unwrap().with_file_name(path.file_name().unwrap()), text);
    });
}

#[test]
fn progress_rises_through_a_large_table_to_the_size_of_the_files() {
    let filler = "1,2153-01-01 03:00:00,220045,80,80,bpm\n".repeat(200_000);
    let hospital = hospital().row("icu/chartevents", &filler);
    let size: u64 = hospital.tables.values().map(|text| text.len() as u64).sum();
    let mut reports = Vec::new();
    build(hospital.write().path(), &Options::default(), |progress| reports.push(progress)).unwrap();
    assert!(reports.is_sorted_by_key(|progress| progress.bytes_read));
    assert!(reports.iter().any(|progress| (size / 4..size * 3 / 4).contains(&progress.bytes_read)));
    let last = reports.last().unwrap();
    assert_eq!((last.table, last.bytes_read, last.bytes_total), ("chartevents", size, size));
}
