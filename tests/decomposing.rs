//! `decompose`.

use crate::support::{CHAIN, Desk, Sheet, assert_effects, assert_near, number};

/// 30% of 200 women are hired, and 50% of 300 men.
fn applicants() -> Desk {
    let (desk, is_man) = (Desk::new(), |row| row >= 200);
    let people = Sheet::blank(500).with("sex", |row, _| if is_man(row) { "man" } else { "woman" });
    let result = |row, _: &str| if row % 10 < if is_man(row) { 5 } else { 3 } { "hired" } else { "refused" };
    desk.save("people.csv", &people.with("result", result).with("firm", |row, _| row % 10));
    desk
}

const DECOMPOSE: &str = "decompose people.csv --protected sex --target result";

#[test]
fn a_plain_gap_has_the_textbook_interval_and_writes_nothing() {
    let desk = applicants();
    let results = desk.json(&format!("{DECOMPOSE} --x0 woman --good hired"));
    assert_effects(&results, "gap", [0.2, 0.0, 0.0], 1e-12);
    let textbook = (0.3_f64 * 0.7 / 200.0 + 0.25 / 300.0).sqrt();
    assert_near(number(&results, "gap.total.std_error"), textbook, 0.01 * textbook);
    assert_near(number(&results, "bootstrap_gap.total.std_error"), textbook, 0.2 * textbook);
    assert_eq!(desk.files("").len(), 1);
}

#[test]
fn two_unnamed_groups_are_taken_alphabetically_and_the_summary_says_so() {
    let ran = applicants().ok(&format!("{DECOMPOSE} --good hired"));
    ran.says("x0 = man (300), x1 = woman (200)").says("hired for 50.0% of x0 and 30.0% of x1").says("total -20.0");
}

#[test]
fn good_or_treated_says_which_value_counts_as_one() {
    let desk = applicants();
    let expected = desk.json(&format!("{DECOMPOSE} --good hired"));
    for flags in ["--treated hired", "--bad refused", "--untreated refused"] {
        assert_eq!(desk.json(&format!("{DECOMPOSE} {flags}"))["gap"], expected["gap"]);
    }
    desk.refuses(DECOMPOSE, 1, &["\"hired\"", "\"refused\"", "--good"]);
    desk.refuses(&format!("{DECOMPOSE} --good hired --treated hired"), 2, &["not both"]);
}

#[test]
fn an_effect_with_no_columns_to_carry_it_is_exactly_zero() {
    let desk = Desk::new();
    desk.sample(CHAIN, "--rows 500", "people.csv");
    let line = "decompose people.csv --protected x --target gain";
    assert_eq!(number(&desk.json(&format!("{line} --confounders z")), "gap.indirect.high"), 0.0);
    assert_eq!(number(&desk.json(&format!("{line} --mediators first")), "gap.spurious.high"), 0.0);
}

#[test]
fn rescaling_the_weights_changes_no_interval() {
    let desk = applicants();
    let people = desk.sheet("people.csv");
    let [small, large] = [1, 1_000].map(|scale| {
        desk.save("people.csv", &people.with("times", |row, _| scale * (1 + row % 3)));
        desk.json(&format!("{DECOMPOSE} --good hired --weights times"))
    });
    assert_near(number(&small, "gap.total.high"), number(&large, "gap.total.high"), 1e-12);
}

#[test]
fn copies_of_a_row_in_one_cluster_add_no_precision() {
    let desk = applicants();
    let once = desk.json(&format!("{DECOMPOSE} --good hired"));
    let people = desk.sheet("people.csv").with("person", |row, _| row);
    desk.save("people.csv", &people.rows((0..2_000).map(|row| row % 500)));
    let copied = desk.json(&format!("{DECOMPOSE} --good hired --cluster person"));
    assert_near(number(&copied, "gap.total.std_error") / number(&once, "gap.total.std_error"), 1.0, 0.01);
}
