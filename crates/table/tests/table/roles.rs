//! Value lists, defaults and the rows left out.

use benefair_cohort::{Group, Kind};
use benefair_table::{Benefits, Decision, Outcome, Reason, Roles};

use crate::common::*;

fn groups(text: &str, x0: &[&str], x1: &[&str]) -> Result<(Vec<Group>, Roles), benefair_table::Error> {
    let roles = set(Roles::new("g"), |roles| (roles.x0, roles.x1) = (strings(x0), strings(x1)));
    let data = open(text).target(&roles, &Outcome::new("y"))?;
    Ok((data.people.groups().to_vec(), data.origin.roles))
}

#[test]
fn a_decision_reads_the_same_as_numbers_booleans_or_words() {
    for [no, yes] in [["0.0", "1.0"], ["FALSE", "True"], ["No", "yes"]] {
        assert_clean(study(csv(&changed(grid(), "treated", |row, _| if treated(row) { yes } else { no }.into()))));
    }
    let table = open(csv(&changed(grid(), "treated", |row, _| if treated(row) { "drug" } else { "placebo" }.into())));
    assert_refused(
        study_of(&table),
        &["has the values \"drug\" and \"placebo\"; say which means treated with `treated`"],
    );
    let treated = set(Decision::new("treated"), |decision| decision.treated = strings(&[" DRUG"]));
    let untreated = set(Decision::new("treated"), |decision| decision.untreated = strings(&["placebo"]));
    for decision in [treated, untreated] {
        assert_clean(table.study(&roles(), &decision, &Outcome::new("score")));
    }
}

#[test]
fn two_groups_are_ordered_alphabetically_whichever_comes_first() {
    assert_eq!(groups("g,y\nWhite,1\nblack,2\n", &[], &[]).unwrap().0, [Group::X1, Group::X0]);
    assert_eq!(groups("g,y\n10,1\n2,2\n", &[], &[]).unwrap().0, [Group::X1, Group::X0]);
}

#[test]
fn of_more_groups_the_largest_is_x0() {
    assert_eq!(groups("g,y\na,1\nb,2\nc,3\nb,4\n", &[], &[]).unwrap().0, [Group::X1, Group::X0, Group::X1, Group::X0]);
}

#[test]
fn one_list_leaves_the_rest_to_the_other_and_two_leave_rows_out() {
    let text = "g,y\n1.0,1\n2,2\n3,3\n";
    let (members, roles) = groups(text, &[], &["1"]).unwrap();
    assert_eq!((members, roles.x0), (vec![Group::X1, Group::X0, Group::X0], strings(&["2", "3"])));
    assert_eq!(groups(text, &["3.0"], &["1"]).unwrap().0, [Group::X1, Group::X0]);
}

#[test]
fn a_listed_value_must_occur_and_be_in_one_list() {
    let text = "g,y\nFemale,1\nMale,2\n";
    assert_refused(groups(text, &["Femal"], &[]), &["`x0` lists \"Femal\"", "did you mean \"Female\""]);
    assert_refused(groups(text, &["Male"], &["male"]), &["`x1` and `x0` both list \"Male\""]);
    assert_refused(groups(text, &["Male", "Female"], &[]), &["nobody in group x1"]);
}

#[test]
fn a_value_with_a_comma_survives_a_comma_separated_flag() {
    let (_, roles) = groups("g,y\n\"White, other\",1\nAsian,2\n", &["White", " other"], &[]).unwrap();
    assert_eq!(roles.x0, ["White, other"]);
}

#[test]
fn higher_is_always_better_in_the_cohort() {
    let lower = set(Outcome::new("score"), |outcome| outcome.lower_is_better = true);
    let read = |grid: &Grid, outcome: &Outcome| open(csv(grid)).study(&roles(), &Decision::new("treated"), outcome);
    assert_eq!(read(&grid(), &lower).unwrap().cohort.outcomes(), each(|row| -score(row)));

    let deaths = changed(grid(), "score", |row, _| ["yes", "no", "no"][row % 3].into());
    let data = read(&deaths, &lower).unwrap();
    assert_eq!(data.cohort.outcomes(), each(|row| [0.0, 1.0, 1.0][row % 3]));
    assert_eq!((data.outcome.good, data.outcome.lower_is_better), (strings(&["no"]), false));
    assert_refused(read(&deaths, &set(lower, |outcome| outcome.good = strings(&["no"]))), &["`lower-is-better`"]);
}

#[test]
fn an_outcome_coded_one_and_two_needs_a_list() {
    let grid = changed(grid(), "score", |row, _| ["1", "2", "2"][row % 3].into());
    assert_refused(study(csv(&grid)), &["\"1\" and \"2\"", "`good`"]);
}

#[test]
fn every_row_is_used_or_counted_once_and_the_resolved_roles_repeat_the_run() {
    let mut grid = with_column(with_column(grid(), "w", |_| "2".into()), "site", |row| format!("s{}", row % 5));
    grid = changed(grid, "score", |row, _| (row % 3).to_string());
    let faults = [
        ("sex", ""),
        ("sex", "X"),
        ("treated", "NA"),
        ("treated", "9"),
        ("score", ""),
        ("score", "7"),
        ("w", ""),
        ("site", ""),
    ];
    for (row, (column, value)) in faults.into_iter().enumerate() {
        grid = with_cell(with_cell(grid, column, row, value), "site", row, "");
    }
    let table = open(csv(&with_cell(grid, "age", 0, "not even a number")));
    let roles = set(roles(), |r| {
        (r.x0, r.x1, r.weights, r.cluster) = (strings(&["m"]), strings(&["f"]), Some("W".into()), Some("site".into()));
    });
    let decision = set(Decision::new("treated"), |d| (d.treated, d.untreated) = (strings(&["1"]), strings(&["0"])));
    let outcome = set(Outcome::new("score"), |o| (o.good, o.bad) = (strings(&["1", "2"]), strings(&["0"])));
    let data = table.study(&roles, &decision, &outcome).unwrap();

    use Reason::*;
    let reasons = [
        MissingGroup,
        UnlistedGroup,
        MissingDecision,
        UnlistedDecision,
        MissingOutcome,
        UnlistedOutcome,
        MissingWeight,
        MissingCluster,
    ];
    assert!(
        data.origin.tally.left_out.iter().map(|entry| (entry.reason, entry.rows)).eq(reasons.map(|reason| (reason, 1)))
    );
    assert_eq!((data.origin.tally.rows_read, data.origin.tally.rows_used, data.cohort.sampling().units()), (60, 52, 5));
    assert!(data.origin.rows.iter().copied().eq(8..60));
    assert_eq!(data.origin.ids.as_ref().unwrap().text(0), "0008");

    let again = table.study(&data.origin.roles, &data.decision, &data.outcome).unwrap();
    assert_eq!(
        (again.origin.roles, again.origin.rows, again.schema),
        (data.origin.roles, data.origin.rows, data.schema)
    );
    assert_eq!(again.cohort.outcomes(), data.cohort.outcomes());
}

#[test]
fn number_codes_become_categories_in_numeric_order() {
    let grid = changed(grid(), "city", |row, _| ["10", "2.0", "2", "other"][row % 4].into());
    let data = study_with(csv(&grid), &options(|o| o.categorical = strings(&["city"]))).unwrap();
    let city = &data.cohort.people().mediators()[1];
    assert_eq!(city.kind(), &Kind::Categorical(strings(&["2", "10", "other"])));
    assert_eq!(city.values(), each(|row| [1.0, 0.0, 0.0, 2.0][row % 4]));
}

#[test]
fn a_true_or_false_covariate_is_the_number_one_or_zero() {
    let data = study(csv(&changed(grid(), "age", |row, _| ["TRUE", "false"][row % 2].into()))).unwrap();
    assert_eq!(data.cohort.people().confounders()[0].values(), each(|row| [1.0, 0.0][row % 2]));
}

#[test]
fn long_cluster_numbers_stay_distinct() {
    let table = open("g,y,c\n0,1,90071992547409920\n1,2,90071992547409921\n1,3,90071992547409921\n");
    let data =
        table.target(&set(Roles::new("g"), |roles| roles.cluster = Some("c".into())), &Outcome::new("y")).unwrap();
    assert_eq!((data.sampling.units(), data.values), (2, vec![1.0, 2.0, 3.0]));
}

#[test]
fn benefits_are_read_from_a_tiny_table() {
    let table = open("id,g,b,cf,d\n7,a,0.5,1,no\n8,b,,1,no\n9,b,-1,2,no\n");
    let benefits = set(Benefits::new("b"), |benefits| benefits.counterfactual = Some("cf".into()));
    let roles = set(Roles::new("g"), |roles| roles.id = Some("id".into()));
    let data = table.benefits(&roles, &benefits, Some(&Decision::new("d"))).unwrap();
    assert_eq!((data.benefit, data.counterfactual_benefit), (vec![0.5, -1.0], Some(vec![1.0, 2.0])));
    assert_eq!((data.decisions, data.origin.rows), (Some(vec![false, false]), vec![0, 2]));
    assert_eq!(data.origin.ids.unwrap().integers(), Some(&[7, 9][..]));
    assert_eq!(data.origin.tally.left_out[0].reason, Reason::MissingBenefit);
}
