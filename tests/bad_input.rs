//! Unusable input ends in one clear error, a telling exit code and no output.

use std::io::Write;

use crate::support::{CLINIC_ROLES, Desk, Sheet};

#[track_caller]
fn refuses_table(edit: impl FnOnce(&Sheet) -> Sheet, flags: &str, phrases: &[&str]) {
    let (desk, cases) = Desk::with_clinic(200);
    desk.save("cases.csv", &edit(&cases));
    let ran = desk.refuses(&format!("run cases.csv {CLINIC_ROLES} {flags}"), 1, phrases);
    assert_eq!(ran.notes("cases.csv").stderr.lines().count(), 1);
}

#[test]
fn an_unknown_column_is_met_with_the_nearest_name() {
    let (desk, _) = Desk::with_clinic(200);
    for (right, wrong) in [("sex", "sexx"), ("age", "aeg"), ("severity", "severty"), ("health", "helth")] {
        let line = format!("run cases.csv {}", CLINIC_ROLES.replace(right, wrong));
        desk.refuses(&line, 1, &["cases.csv", &format!("no column {wrong:?}"), &format!("did you mean {right:?}?")]);
    }
}

#[test]
fn a_column_cannot_have_two_roles() {
    refuses_table(Sheet::clone, "--confounders visits", &["\"visits\"", "--confounders", "--mediators", "one role"]);
    refuses_table(Sheet::clone, "--weights health", &["\"health\"", "--outcome", "--weights"]);
}

#[test]
fn an_empty_group_is_named() {
    refuses_table(|cases| cases.with("sex", |_, _| "F"), "", &["\"sex\"", "only the value \"F\""]);
    refuses_table(Sheet::clone, "--x1 2", &["--x1", "\"2\"", "not in column \"sex\""]);
    refuses_table(Sheet::clone, "--x0 0,1", &["\"sex\""]);
}

#[test]
fn an_empty_arm_is_named() {
    refuses_table(|cases| cases.with("treated", |_, _| 0), "", &["\"treated\""]);
    let no_women_treated = |cases: &Sheet| {
        let sex = cases.texts("sex");
        cases.overwriting("treated", "0", |row| sex[row] == "0").spelling("sex", ["Female", "Male"])
    };
    refuses_table(no_women_treated, "", &["Female", "treated"]);
}

#[test]
fn a_constant_outcome_is_refused() {
    refuses_table(|cases| cases.with("health", |_, _| 50), "", &["\"health\"", "varies"]);
}

#[test]
fn an_infinite_value_is_placed_by_column_and_line() {
    for column in ["age", "severity", "health"] {
        let edit = |cases: &Sheet| cases.overwriting(column, "-inf", |row| row == 7);
        refuses_table(edit, "", &[&format!("{column:?}"), "infinite", "line 9"]);
    }
}

#[test]
fn a_negative_weight_is_placed_by_column_and_line() {
    let edit = |cases: &Sheet| cases.with("share", |row, _| if row == 3 { -1 } else { 1 });
    refuses_table(edit, "--weights share", &["\"share\"", "negative", "line 5"]);
}

#[test]
fn a_stray_word_does_not_turn_numbers_into_categories() {
    let edit = |cases: &Sheet| cases.overwriting("age", "unknown", |row| row == 10);
    refuses_table(edit, "", &["\"age\"", "\"unknown\"", "line 12", "--missing"]);
}

#[test]
fn a_decision_in_words_must_be_explained() {
    let edit = |cases: &Sheet| cases.spelling("treated", ["usual care", "surgery"]);
    refuses_table(edit, "", &["\"usual care\"", "\"surgery\"", "--treated"]);
}

#[test]
fn a_two_valued_outcome_in_words_must_be_explained() {
    let edit = |cases: &Sheet| cases.with("health", |row, _| ["alive", "dead"][row % 2]);
    refuses_table(edit, "", &["\"alive\"", "\"dead\"", "--good"]);
}

#[test]
fn too_few_rows_are_refused_with_the_rows_that_were_left_out() {
    refuses_table(|cases| cases.rows(0..12), "", &["12", "at least 40"]);
    refuses_table(|cases| cases.overwriting("health", "NA", |row| row >= 30), "", &["at least 40", "170 rows"]);
}

#[test]
fn too_few_clusters_are_refused() {
    refuses_table(|cases| cases.with("school", |row, _| row % 3), "--cluster school", &["3 clusters", "fewer folds"]);
}

#[test]
fn a_budget_out_of_range_is_a_wrong_command_line() {
    let (desk, _) = Desk::with_clinic(200);
    for budget in ["0", "-0.1", "-5%", "1.5", "30", "101%", "NaN", "inf", "half"] {
        let ran = desk.refuses(&format!("run cases.csv {CLINIC_ROLES} --budget {budget}"), 2, &["0.3 or 30%"]);
        assert_eq!(ran.stderr.matches("--budget").count(), 1, "{}", ran.stderr);
    }
    desk.refuses(&format!("run cases.csv {CLINIC_ROLES} --places 0"), 2, &["--places"]);
    desk.refuses(&format!("run cases.csv {CLINIC_ROLES} --places 201"), 1, &["--places", "200"]);
}

#[test]
fn an_absent_or_empty_file_is_named() {
    let desk = Desk::new();
    let line = format!("run cases.csv {CLINIC_ROLES}");
    desk.refuses(&line, 1, &["cases.csv", "cannot read"]);
    for text in ["", "\n\n", "sex,age,ward,visits,severity,treated,health\n"] {
        desk.write("cases.csv", text);
        desk.refuses(&line, 1, &["cases.csv", "no rows"]);
    }
}

#[test]
fn a_truncated_file_is_refused_in_every_format() {
    let (desk, cases) = Desk::with_clinic(200);
    let text = cases.to_csv();
    desk.write("cut.csv", &text[..text.trim_end().rfind('\n').unwrap() + 6]);
    desk.refuses(&format!("run cut.csv {CLINIC_ROLES}"), 1, &["cut.csv", "line 201"]);

    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(text.as_bytes()).unwrap();
    desk.ok("simulate model.toml --rows 200 --out whole.parquet");
    let parquet = std::fs::read(desk.path("whole.parquet")).unwrap();
    for (name, bytes) in [("cut.csv.gz", packer.finish().unwrap()), ("cut.parquet", parquet)] {
        for kept in [bytes.len() / 2, bytes.len() - 3] {
            desk.write(name, &bytes[..kept]);
            desk.refuses(&format!("run {name} {CLINIC_ROLES}"), 1, &[name, "cut short"]);
        }
    }
}

#[test]
fn mimic_names_the_table_that_it_cannot_find() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("database")).unwrap();
    desk.refuses("mimic database --out cohort.csv", 1, &["database", "icustays"]);
    desk.refuses("mimic database --out cohort.csv --pre-hours -1", 2, &["pre-hours"]);
}
