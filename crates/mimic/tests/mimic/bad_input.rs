//! Broken tables are errors that name the fault; bad values are counted and left out.

use std::fs;
use std::path::Path;

use benefair_mimic::{Flaw, Options, build};

use crate::formats::{gzip, write_gzip, write_parquet};
use crate::hospital::*;

#[track_caller]
fn assert_fails(folder: &Path, words: &[&str]) {
    let message = build(folder, &Options::default(), |_| {}).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn a_missing_folder_is_named() {
    assert_fails(&Hospital::control().write().path().join("elsewhere"), &["elsewhere", "not a folder"]);
}

#[test]
fn every_missing_table_is_named() {
    let mut hospital = Hospital::control();
    hospital.tables.remove("hosp/labevents");
    hospital.tables.remove("icu/outputevents");
    assert_fails(hospital.write().path(), &["hosp/labevents", "icu/outputevents"]);
}

#[test]
fn a_missing_column_is_named_before_any_table_is_read() {
    let mut hospital = Hospital::control();
    hospital.tables.entry("icu/chartevents").and_modify(|text| *text = text.replace("valuenum", "number"));
    for folder in [hospital.write(), hospital.write_with(write_parquet)] {
        let error = build(folder.path(), &Options::default(), |_| panic!("a table was read")).unwrap_err().to_string();
        assert!(error.contains("chartevents") && error.contains("\"valuenum\""), "{error}");
    }
}

#[test]
fn an_archive_cut_at_any_byte_is_named() {
    let hospital = Hospital::control();
    let folder = hospital.write_with(write_gzip);
    let archive = gzip(hospital.tables["icu/chartevents"].as_bytes());
    for length in 0..archive.len() {
        fs::write(folder.path().join("icu/chartevents.csv.gz"), &archive[..length]).unwrap();
        let words = ["chartevents.csv.gz", "truncated"];
        assert_fails(folder.path(), if length == 1 { &words[..1] } else { &words });
    }
}

#[test]
fn an_archive_with_a_wrong_checksum_is_named() {
    let hospital = Hospital::control();
    let folder = hospital.write_with(write_gzip);
    let mut archive = gzip(hospital.tables["icu/chartevents"].as_bytes());
    let checksum = archive.len() - 8;
    archive[checksum] ^= 1;
    fs::write(folder.path().join("icu/chartevents.csv.gz"), archive).unwrap();
    assert_fails(folder.path(), &["chartevents.csv.gz", "damaged"]);
}

#[test]
fn a_truncated_parquet_file_is_named() {
    let folder = Hospital::control().write_with(write_parquet);
    let path = folder.path().join("icu/chartevents.parquet");
    let bytes = fs::read(&path).unwrap();
    fs::write(&path, &bytes[..bytes.len() / 2]).unwrap();
    assert_fails(folder.path(), &["chartevents.parquet"]);
}

#[test]
fn a_cut_row_is_named() {
    let hospital = Hospital::control().row("icu/chartevents", "1,2153-01-01 0");
    assert_fails(hospital.write().path(), &["chartevents.csv", "row 3 has 2 fields"]);
}

#[test]
fn an_unclosed_quote_does_not_swallow_the_table() {
    let row = "1,2153-01-01 03:00:00,220045,80,80,";
    for later_rows in [0, 3, 500_000] {
        let rest = format!("\n{row}bpm").repeat(later_rows);
        let hospital = Hospital::control().row("icu/chartevents", &format!("{row}\"bpm{rest}"));
        assert_fails(hospital.write().path(), &["chartevents.csv", "quoted field never ends at row 3"]);
    }
}

#[test]
fn an_unreadable_time_or_id_is_named_with_its_row_and_column() {
    let hospital = Hospital::control().row("icu/chartevents", "1,1/1/53 14:00,220277,90,90,%");
    assert_fails(hospital.write().path(), &["chartevents.csv", "row 3", "\"charttime\"", "\"1/1/53 14:00\""]);
    let hospital = Hospital::control().row("icu/icustays", "1,1,\x1b[2J,MICU,2153-01-01 03:00:00");
    assert_fails(hospital.write().path(), &["icustays.csv", "row 2", "\"stay_id\"", r"\u{1b}[2J"]);
}

#[test]
fn a_stay_listed_twice_is_named() {
    let hospital = Hospital::control().row("icu/icustays", "1,1,1,MICU,2153-01-01 03:00:00");
    assert_fails(hospital.write().path(), &["icustays.csv", "row 2", "stay_id 1"]);
}

#[test]
fn an_empty_cohort_says_what_emptied_it() {
    assert_fails(Hospital::new().ventilated(0).write().path(), &["ventilated on arrival: 1"]);
}

#[test]
fn impossible_options_are_named() {
    let message = |change: fn(&mut Options)| Hospital::control().build_with(change).unwrap_err().to_string();
    assert!(message(|o| o.arrival_hours = -1.0).starts_with("arrival-hours is -1"));
    assert!(message(|o| o.pre_hours = 0.0).starts_with("pre-hours is 0"));
    assert!(message(|o| o.sofa_hours = f64::NAN).starts_with("sofa-hours is NaN"));
    assert!(message(|o| o.pao2_hours = f64::INFINITY).starts_with("pao2-hours is inf"));
    assert!(message(|o| o.candidate_saturation = Some(0.96)).starts_with("candidate-saturation is 0.96"));
    assert!(message(|o| o.arrival_hours = 48.0).contains("more than arrival-hours"));
    assert!(message(|o| o.control_hour = 46.0).contains("control-hour plus post-hours (49)"));
}

#[test]
fn saturations_outside_50_to_100_and_alarm_limits_are_not_used() {
    let charted = |hospital: Hospital, value| hospital.chart(SATURATION, CONTROL - 60, value);
    let hospital = [49.0, 50.0, 100.0, 101.0].into_iter().fold(Hospital::control(), charted);
    let hospital = hospital.chart(226253, CONTROL - 60, 85.0);
    assert_eq!(hospital.stay().o2_pre, (95.0 + 50.0 + 100.0) / 3.0);
    assert_eq!(hospital.left_out(), [("oxygen saturation", Flaw::Implausible, 2)]);
}

#[test]
fn each_kind_of_bad_value_is_counted_and_changes_nothing() {
    let hospital = Hospital::control()
        .chart(PRESSURE, HOUR, -23.0)
        .chart(EYE, HOUR, 2.5)
        .chart(RESP_RATE, CONTROL - 60, f64::NAN)
        .gas_from("VEN.", HOUR, 40.0)
        .lab_in(CREATININE, HOUR, 30.0, "umol/L")
        .order(DOPAMINE, HOUR, 2 * HOUR, "10,mL/hour,80,Stopped")
        .order(DOBUTAMINE, HOUR, 2 * HOUR, "10,mcg/kg/min,80,Rewritten")
        .order(EPINEPHRINE, HOUR, 2 * HOUR, "10,mcg/min,0,Stopped")
        .infusion(NOREPINEPHRINE, 2 * HOUR, HOUR, 0.5)
        .row("icu/procedureevents", &format!("1,{0},{0},{INVASIVE},Rewritten", clock(5 * HOUR)))
        .row("icu/chartevents", &format!("99,{},{SATURATION},90,90,%", clock(CONTROL)))
        .row("icu/chartevents", &format!(",{},{SATURATION},90,90,%", clock(CONTROL)));
    assert_eq!(hospital.stay(), Hospital::control().stay());
    let expected = [
        ("PaO2", Flaw::NotArterial, 1),
        ("coma scale, eye", Flaw::Implausible, 1),
        ("creatinine", Flaw::UnknownUnit("umol/L".to_owned()), 1),
        ("dobutamine", Flaw::Rewritten, 1),
        ("dopamine", Flaw::UnknownUnit("mL/hour".to_owned()), 1),
        ("epinephrine", Flaw::NoWeight, 1),
        ("mean arterial pressure", Flaw::Implausible, 1),
        ("norepinephrine", Flaw::Implausible, 1),
        ("oxygen saturation", Flaw::UnknownStay, 2),
        ("respiratory rate", Flaw::NoNumber, 1),
        ("ventilation", Flaw::Rewritten, 1),
    ];
    assert_eq!(hospital.left_out(), expected);
}
