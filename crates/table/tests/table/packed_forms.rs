//! Archives, folders of parts, and files that claim more than they hold.

use std::io::{Cursor, Write};
use std::path::Path;

use benefair_table::polars::prelude::{DataFrame, ParquetCompression, ParquetWriter};
use benefair_table::{ReadOptions, Table};

use crate::binary_forms::{frame, parquet};
use crate::common::*;

pub(crate) fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn save(folder: &Path, name: &str, bytes: impl AsRef<[u8]>) {
    std::fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
    std::fs::write(folder.join(name), bytes).unwrap();
}

#[test]
fn a_table_may_be_zipped_or_packed_with_zstd_or_padded() {
    let text = csv(&grid()).into_bytes();
    assert_clean(study(zstd::encode_all(&text[..], 3).unwrap()));
    assert_clean(study([gzip(&text), vec![0; 512]].concat()));
    assert_clean(study(zipped(&[
        ("README.txt", b"Read me"),
        ("__MACOSX/._cases.csv", b"\0"),
        ("data/cases.csv", &text),
    ])));
    assert_clean(study(zipped(&[("cases.parquet", &parquet(frame(), 99))])));
    assert_refused(study(zipped(&[("a.csv", &text), ("b.csv", &text)])), &["\"a.csv\" and \"b.csv\"", "unzip"]);
    assert_refused(study([gzip(&text), b"more".to_vec()].concat()), &["damaged"]);
    assert_refused(study(gzip(&gzip(&gzip(&gzip(&text))))), &["archives within archives"]);
}

#[test]
fn a_file_that_swells_as_no_table_does_is_refused() {
    let rows = format!("{}\n{}", HEADER.join(","), format!("1,M,1,1,{},1,1\n", "a".repeat(4_000)).repeat(17_000));
    assert_refused(study(zstd::encode_all(rows.as_bytes(), 1).unwrap()), &["300 times its size"]);
    assert_refused(study(zipped(&[("cases.csv", rows.as_bytes())])), &["300 times its size"]);
}

#[test]
fn a_parquet_file_that_claims_too_much_is_refused_before_it_is_believed() {
    let mut constant = DataFrame::new_infer_height(vec![benefair_table::polars::prelude::Column::new(
        "sex".into(),
        vec![true; 6_000_000],
    )])
    .unwrap();
    let mut bytes = Vec::new();
    ParquetWriter::new(&mut bytes).with_row_group_size(Some(6_000_000)).finish(&mut constant).unwrap();
    assert_refused(open_with(bytes, &ReadOptions::default()), &["6000000", "for each of its bytes"]);

    // The first page's header follows the magic number, and its unpacked size follows its kind.
    let mut bytes = Vec::new();
    ParquetWriter::new(&mut bytes).with_compression(ParquetCompression::Snappy).finish(&mut frame()).unwrap();
    bytes[7..14].copy_from_slice(&[0xfe, 0xff, 0xff, 0xff, 0x0f, 0x15, 0x10]);
    assert_refused(open(bytes).summary(), &["300 times its size"]);
}

#[test]
fn a_folder_is_its_parts_in_order_with_the_keys_in_their_names() {
    let folder = tempfile::tempdir().unwrap();
    let read = || Table::open(folder.path(), &ReadOptions::default());
    for (part, name) in
        ["site=a%2Fb/part-2", "site=a%2Fb/part-10", "site=__HIVE_DEFAULT_PARTITION__/part-0"].iter().enumerate()
    {
        let name = format!("batch={}/{name}.parquet", part / 2);
        save(folder.path(), &name, parquet(frame().slice(20 * part as i64, 20), 7));
    }
    save(folder.path(), "_SUCCESS", "");
    save(folder.path(), "batch=0/.part-2.parquet.crc", "crc");
    assert_clean(study_of(&read().unwrap()));
    let columns = read().unwrap().summary().unwrap();
    let site = columns.iter().find(|column| column.name == "site").unwrap();
    assert_eq!((&site.levels, site.missing), (&Some(strings(&["a/b"])), 20));

    save(folder.path(), "batch=2/site=c/other.parquet", parquet(frame().drop("age").unwrap(), 99));
    assert_refused(study_of(&read().unwrap()), &["other.parquet", "lacks the column \"age\""]);
    save(folder.path(), "notes.csv", "a,b");
    assert_refused(read(), &["\"notes.csv\", which is not a part"]);
    save(folder.path(), "_delta_log/0.json", "{}");
    assert_refused(read(), &["Delta table"]);
}
