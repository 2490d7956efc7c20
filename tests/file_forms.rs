//! A few files as people save them. The table crate tests every form.

use std::io::Write;
use std::process::Stdio;

use crate::support::{CLINIC_ROLES, Desk, QUICK, Ran, Sheet, warning};

fn clean() -> (Desk, Sheet) {
    let (desk, cases) = Desk::with_clinic(200);
    let cases = cases.overwriting("age", "", |row| row % 9 == 0).with("patient", |row, _| format!("{row:04}"));
    desk.save("cases.csv", &cases);
    (desk, cases)
}

#[track_caller]
fn assert_reads_as_clean(save: impl FnOnce(&Sheet) -> Vec<u8>, flags: &str) {
    let (desk, cases) = clean();
    desk.study("--id patient");
    let expected = desk.read("results/decisions.csv");
    desk.write("cases.csv", save(&cases));
    desk.study(&format!("--id patient {flags}"));
    assert!(desk.read("results/decisions.csv") == expected);
    assert_eq!(desk.sheet("results/decisions.csv").texts("patient")[7], "0007");
    // The study file has to carry whatever settled the file's form.
    desk.ok("run cases.csv --study results/study.toml --out again");
    desk.assert_same_files("results", "again");
}

#[test]
fn a_european_export_with_a_title_reads_as_the_clean_file() {
    let save = |cases: &Sheet| {
        let text = cases.overwriting("age", "#N/A", |row| row % 9 == 0).to_csv().replace(',', ";").replace('.', ",");
        format!("\u{feff}Clinic export\n\n{text}\n").replace('\n', "\r\n").into_bytes()
    };
    assert_reads_as_clean(save, "");
}

#[test]
fn excels_unicode_text_reads_as_the_clean_file() {
    let save = |cases: &Sheet| {
        let text = format!("\u{feff}{}", cases.to_csv().replace(',', "\t"));
        text.encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    assert_reads_as_clean(save, "");
}

#[test]
fn a_gzipped_file_with_its_own_code_for_missing_reads_as_the_clean_file() {
    let save = |cases: &Sheet| {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(cases.overwriting("age", "-99", |row| row % 9 == 0).to_csv().as_bytes()).unwrap();
        packer.finish().unwrap()
    };
    assert_reads_as_clean(save, "--missing -99");
}

#[test]
fn flags_settle_an_unusual_delimiter_and_header() {
    let save = |cases: &Sheet| format!("a^b\n{}", cases.to_csv().replace(',', "^")).into_bytes();
    assert_reads_as_clean(save, "--delimiter ^ --header-row 2 --decimal point --encoding utf-8");
}

#[test]
fn parquet_and_csv_give_the_same_study() {
    let (desk, _) = Desk::with_clinic(200);
    desk.ok("simulate model.toml --rows 200 --out cases.parquet");
    for format in ["csv", "parquet"] {
        desk.ok(&format!("run cases.{format} {CLINIC_ROLES} {QUICK} --out {format}"));
    }
    desk.assert_same_files("csv", "parquet");
}

#[test]
fn a_guessed_code_page_is_mentioned() {
    let (desk, cases) = clean();
    let text = cases.to_csv().replace("east", "entr\u{e9}e");
    desk.write("cases.csv", Vec::from_iter(text.chars().map(|letter| letter as u8)));
    assert!(warning(&desk.study(""), "reading").unwrap().contains("--encoding"));
}

#[test]
fn a_value_can_hold_a_comma() {
    let (desk, cases) = clean();
    desk.save("cases.csv", &cases.spelling("sex", ["women, girls", "men, boys"]));
    assert_eq!(desk.study(r"--x0 'women\, girls'")["cohort"]["groups"]["x0"]["name"], "women, girls");
    desk.ok("run cases.csv --study results/study.toml --out again");
    desk.assert_same_files("results", "again");
}

#[test]
#[cfg(unix)]
fn a_table_can_come_through_a_pipe() {
    let (desk, cases) = clean();
    let line = "decompose /dev/stdin --target health --protected sex --quiet";
    let mut child = desk.command(line).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(cases.to_csv().as_bytes()).unwrap();
    Ran::from(child.wait_with_output().unwrap()).says("200 of 200 used");
}
