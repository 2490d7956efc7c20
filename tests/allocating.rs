//! `allocate`, on tables small enough to work out by hand.

use serde_json::Value;

use crate::support::{Desk, assert_near, number, warning};

/// Group a has the five best benefits. Only one person of b benefits at all.
const PEOPLE: &str = "name,group,gain,fair\n\
    a1,a,9,9\na2,a,8,8\na3,a,7,3\na4,a,6,2\na5,a,5,1\nb1,b,4,7\nb2,b,0,6\nb3,b,-1,0\nb4,b,-2,0\nb5,b,-3,0\n";
const ALLOCATE: &str = "allocate people.csv --protected group --benefit gain --format csv";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("people.csv", PEOPLE);
    desk
}

/// The results, and the names of those whom a policy treats.
fn treated(policy: &str, flags: &str) -> (Value, String) {
    let desk = desk();
    let results = desk.json(&format!("{ALLOCATE} --id name {flags}"));
    let decisions = desk.sheet("results/decisions.csv");
    let chosen = decisions.texts("name").into_iter().zip(decisions.texts(policy)).filter(|(_, draw)| *draw == "1");
    (results, Vec::from_iter(chosen.map(|(name, _)| name)).join(" "))
}

#[test]
fn bf_treats_those_who_benefit_most() {
    let (results, names) = treated("bf", "--places 4");
    assert_eq!(names, "a1 a2 a3 a4");
    assert_near(number(&results, "policies.bf.predicted_gain"), 3.0, 1e-12);
}

#[test]
fn spare_places_go_to_nobody_who_would_not_benefit() {
    let (results, names) = treated("bf", "--budget 90%");
    assert_eq!(names, "a1 a2 a3 a4 a5 b1");
    assert!(warning(&results, "not-scarce").is_some());
}

#[test]
fn cf_ranks_by_the_counterfactual_benefit_and_says_whom_that_does_not_help() {
    let (results, names) = treated("cf", "--places 4 --counterfactual-benefit fair");
    assert_eq!(names, "a1 a2 b1 b2");
    assert!(warning(&results, "treats-without-benefit").is_some());
}

#[test]
fn ut_meets_its_cap_whichever_group_is_ahead() {
    for groups in ["--x0 a", "--x0 b"] {
        let (results, names) = treated("ut", &format!("--places 4 --max-gap 40% {groups}"));
        assert_eq!(names, "a1 a2 a3 b1");
        assert!(warning(&results, "gap-above-cap").is_none());
    }
}

#[test]
fn a_cap_that_cannot_be_met_warns_unless_it_is_strict() {
    let (results, names) = treated("ut", "--places 4 --max-gap 0");
    assert_eq!(names, "a1 a2 a3 b1");
    assert!(warning(&results, "gap-above-cap").unwrap().contains("--strict-gap"));
    let (results, names) = treated("ut", "--places 4 --max-gap 0 --strict-gap");
    assert_eq!(names, "a1 b1");
    assert!(warning(&results, "gap-above-cap").is_none());
}

#[test]
fn only_the_policies_that_the_columns_allow_are_written() {
    let desk = desk();
    let columns = |flags: &str| {
        desk.ok(&format!("{ALLOCATE} --places 4 {flags}"));
        desk.sheet("results/decisions.csv").names.join(" ")
    };
    assert_eq!(columns(""), "row benefit bf_probability bf");
    assert_eq!(columns("--max-gap 0.5"), "row benefit bf_probability bf ut_probability ut");
    assert_eq!(
        columns("--counterfactual-benefit fair --id name"),
        "row name benefit counterfactual_benefit bf_probability bf cf_probability cf ut_probability ut"
    );
    assert_eq!(Vec::from_iter(desk.files("results").into_keys()), ["decisions.csv", "results.json"]);
}

#[test]
fn percentiles_put_the_whole_boundary_percentile_to_the_lot() {
    let desk = Desk::new();
    let people = crate::support::Sheet::blank(1_000).with("group", |row, _| row % 2).with("gain", |row, _| row + 1);
    desk.save("people.csv", &people);
    desk.ok(&format!("{ALLOCATE} --places 25 --percentiles"));
    for (row, chance) in desk.sheet("results/decisions.csv").numbers("bf_probability").into_iter().enumerate() {
        assert_near(chance, if row >= 980 { 1.0 } else { f64::from(row >= 970) / 2.0 }, 1e-9);
    }
}

#[test]
fn a_percentage_is_the_very_same_share() {
    let desk = desk();
    assert_eq!(desk.json(&format!("{ALLOCATE} --budget 33.3%")), desk.json(&format!("{ALLOCATE} --budget 0.333")));
}

#[test]
fn settings_with_nothing_to_act_on_are_refused() {
    let desk = desk();
    desk.refuses(ALLOCATE, 2, &["--budget", "--places"]);
    desk.refuses(&format!("{ALLOCATE} --places 4 --strict-gap"), 2, &["--max-gap"]);
    desk.refuses(&format!("{ALLOCATE} --places 4 --treated yes"), 2, &["--decision"]);
    desk.refuses(&format!("{ALLOCATE} --places 4 --weights fair"), 2, &["--weights"]);
}

#[test]
fn an_id_cannot_take_the_name_of_an_output_column() {
    let desk = Desk::new();
    desk.write("people.csv", PEOPLE.replace("name", "row"));
    desk.refuses(&format!("{ALLOCATE} --places 4 --id row"), 1, &["\"row\"", "rename"]);
}
