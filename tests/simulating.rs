//! `simulate`, and what it says about a faulty model file.

use crate::support::{CLINIC, Desk, assert_near, distance, mean};

const SMALL: &str = "[noise]\nu = \"normal(0, 1)\"\n[variables]\na = \"u\"\nb = \"2 * a\"\n";

#[track_caller]
fn refuses_model(from: &str, to: &str, phrases: &[&str]) {
    let desk = Desk::new();
    desk.write("world.toml", SMALL.replace(from, to));
    desk.refuses("simulate world.toml --rows 100 --out people.csv", 1, phrases).notes("world.toml");
}

#[test]
fn the_truth_is_the_models_own_formula() {
    let (_, cases) = Desk::with_clinic(300);
    let [sex, age, visits, severity] = ["sex", "age", "visits", "severity"].map(|name| cases.numbers(name));
    let wards = cases.texts("ward");
    let benefit = |row: usize| {
        let ward = if wards[row] == "west" { 0.4 } else { 0.0 };
        2.0 + 0.5 * sex[row] + 0.02 * (age[row] - 60.0) + ward + 0.1 * visits[row] + 0.6 * severity[row]
    };
    assert_near(distance(&cases.numbers("true_benefit"), &Vec::from_iter((0..300).map(benefit))), 0.0, 1e-9);
    let without_sex = Vec::from_iter((0..300).map(|row| benefit(row) - 0.5 * sex[row]));
    assert_near(distance(&cases.numbers("true_benefit_direct"), &without_sex), 0.0, 1e-9);
}

#[test]
fn the_baseline_group_keeps_its_true_benefit() {
    let cases = Desk::new().sample(CLINIC, "--rows 100 --truth --baseline x1", "cases.csv");
    let (own, moved) = (cases.numbers("true_benefit"), cases.numbers("true_benefit_total"));
    for (row, sex) in cases.texts("sex").into_iter().enumerate() {
        assert!(if sex == "1" { moved[row] == own[row] } else { moved[row] > own[row] });
    }
}

#[test]
fn an_intervention_gives_the_same_people_their_potential_outcomes() {
    let (desk, cases) = Desk::with_clinic(200);
    for (value, potential) in [(0, "true_y0"), (1, "true_y1")] {
        let forced = desk.sample(CLINIC, &format!("--rows 200 --do treated={value}"), "forced.csv");
        assert_eq!(forced.texts("severity"), cases.texts("severity"));
        assert_eq!(forced.texts("health"), cases.texts(potential));
    }
}

#[test]
fn more_rows_extend_fewer_and_another_seed_gives_other_people() {
    let desk = Desk::new();
    let [few, more, other] =
        ["50", "3000", "50 --seed 1"].map(|rows| desk.sample(SMALL, &format!("--rows {rows}"), "a.csv"));
    assert_eq!(more.rows(0..50), few);
    assert_ne!(other, few);
}

#[test]
fn in_the_flat_world_everyone_benefits_by_one() {
    let desk = Desk::new();
    desk.ok("simulate flat --rows 100 --truth --out flat.csv");
    assert_near(distance(&desk.sheet("flat.csv").numbers("true_benefit"), &[1.0; 100]), 0.0, 1e-9);
}

#[test]
fn the_intensive_care_world_ventilates_about_one_in_eight() {
    let desk = Desk::new();
    desk.ok("simulate icu --rows 10000 --out icu.csv");
    assert_near(mean(desk.sheet("icu.csv").numbers("d")), 0.125, 0.025);
}

#[test]
fn a_cycle_is_traced() {
    refuses_model("a = \"u\"", "a = \"u + b\"", &["depends on itself", "line"]);
}

#[test]
fn an_unknown_name_is_placed() {
    refuses_model("2 * a", "2 * height", &["\"b\"", "line 5", "height"]);
    refuses_model("[variables]", "[variable]", &["line 3", "variables"]);
}

#[test]
fn a_bad_distribution_is_placed() {
    refuses_model("normal(0, 1)", "normal(0, -1)", &["\"u\"", "line 2"]);
    refuses_model("normal(0, 1)", "gauss(0, 1)", &["\"u\"", "line 2", "normal"]);
}

#[test]
fn a_formula_that_gives_no_number_is_placed() {
    refuses_model("2 * a", "sqrt(a)", &["\"b\"", "line 5", "NaN"]);
    refuses_model("2 * a", "1 / (a - a)", &["\"b\"", "line 5", "inf"]);
}

#[test]
fn a_formula_has_limits_and_reaches_nothing_outside_the_model() {
    refuses_model("2 * a", &format!("{}a{}", "(".repeat(500), ")".repeat(500)), &["line 5", "32"]);
    refuses_model("2 * a", &format!("a{}", " + a".repeat(5_000)), &["line 5", "2000"]);
    refuses_model("2 * a", "read(a)", &["line 5", "read"]);
    refuses_model("[noise]", &format!("#{}\n[noise]", "-".repeat(1 << 20)), &["1 MiB"]);
}

#[test]
fn a_newer_model_file_is_refused() {
    refuses_model("[noise]", "format = 3\n[noise]", &["format"]);
}

#[test]
fn the_truth_needs_roles() {
    let desk = Desk::new();
    desk.write("world.toml", SMALL);
    desk.refuses("simulate world.toml --rows 10 --truth --out a.csv", 1, &["world.toml", "[roles]"]);
}

#[test]
fn a_wrong_model_or_intervention_is_explained() {
    let desk = Desk::new();
    desk.refuses("simulate surgary --rows 10 --out a.csv", 1, &["did you mean \"surgery\"?"]);
    desk.refuses("simulate surgery --rows 10 --out a.csv --do q=1", 1, &["--do", "\"q\""]);
    desk.refuses("simulate surgery --rows 10 --out a.csv --do d", 2, &["d=1"]);
    desk.refuses("simulate surgery --rows 10 --out a.csv --do d=1 --do d=0", 2, &["twice"]);
    desk.refuses("simulate surgery --rows 10 --out a.csv --baseline x1", 2, &["--truth"]);
}
