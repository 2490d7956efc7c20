//! The names that a reader sees in place of columns and codes.

use crate::support::{CLINIC_ROLES, Desk, QUICK, at};

#[test]
fn a_study_files_labels_reach_the_report_and_change_no_decision() {
    let (desk, _) = Desk::with_clinic(600);
    let wording = "[labels]\nhealth = 'Well-being'\nseverity = 'Illness, as scored'\n\
                   [value-labels]\n'sex:0' = 'Women'\n'sex:1' = 'Men'\n[units]\nhealth = 'QALYs'\n";
    desk.write("labelled.toml", wording);
    desk.study("--out plain");
    let results = desk.study("--study labelled.toml");
    assert_eq!(at(&results, "cohort.labels.health"), "Well-being");
    assert!(desk.read("plain/decisions.csv") == desk.read("results/decisions.csv"));

    let report = desk.read("results/report.html");
    let (brief, _) = report.split_once("id=\"brief\"").unwrap().1.split_once("</section>").unwrap();
    for words in ["Well-being", "Illness, as scored", "Women", "Men", "QALYs"] {
        assert!(brief.contains(words), "{words}");
    }
    assert!(!brief.contains("sex = "));

    desk.ok("run cases.csv --study results/study.toml --out again");
    desk.assert_same_files("results", "again");
}

#[test]
fn a_warning_calls_a_group_what_the_report_does() {
    let (desk, cases) = Desk::with_clinic(600);
    desk.save("cases.csv", &cases.overwriting("sex", "0", |row| row >= 30));
    let warnings = at(&desk.study("--value-labels sex:0=Women,sex:1=Men"), "warnings").to_string();
    assert!(warnings.contains("the group Men") && !warnings.contains("sex = "), "{warnings}");
}

#[test]
fn a_flag_reads_as_yes_or_no_but_a_code_does_not() {
    let (desk, _) = Desk::with_clinic(400);
    let labels = &desk.study("")["cohort"]["value_labels"];
    assert_eq!(labels["treated:1"], "yes");
    assert!(labels["sex:1"].is_null());
}

#[test]
fn a_label_for_nothing_is_refused() {
    let (desk, _) = Desk::with_clinic(100);
    let run = format!("run cases.csv {CLINIC_ROLES} {QUICK}");
    desk.refuses(&format!("{run} --labels helth=Health"), 2, &["--labels", "did you mean \"health\""]);
    desk.refuses(&format!("{run} --value-labels sex=Women"), 2, &["COLUMN:VALUE"]);
    desk.refuses(&format!("{run} --value-labels sex:F=Women"), 2, &["no value", "such as \"0\""]);
    desk.refuses(&format!("{run} --units health"), 2, &["--units"]);
}

#[test]
fn the_labels_of_several_protected_columns_name_their_combinations() {
    let (desk, cases) = Desk::with_clinic(600);
    desk.save("cases.csv", &cases.with("town", |row, _| ["hill", "harbour"][row % 2]));
    let wording = "--labels town=Home --value-labels sex:0=Women,sex:1=Men,town:HILL=Upland";
    desk.ok(&format!("run cases.csv --protected town,sex --decision treated --outcome health {QUICK} {wording}"));
    let report = desk.read("results/report.html");
    for words in ["Upland &amp; Women", "harbour &amp; Men", "Home and sex"] {
        assert!(report.contains(words), "{words}");
    }
    desk.ok("explain results/policy.json cases.csv --row 0 --policy bf --plain").says("Home and sex: Upland & ");
}
