//! More than two groups, and combinations of columns.

use serde_json::Value;

use crate::output::assert_nulls_are_explained;
use crate::support::{Desk, QUICK, Sheet, assert_near, at, mean, number, warning};

const REGIONS: &str =
    "--protected region --confounders age --mediators smoker,risk --decision screened --outcome health";
const NAMES: [&str; 4] = ["north", "east", "south", "west"];

fn regions(rows: usize) -> (Desk, Sheet) {
    let desk = Desk::new();
    desk.ok(&format!("simulate regions --rows {rows} --truth --out cases.csv"));
    let cases = desk.sheet("cases.csv");
    (desk, cases)
}

fn mean_in(cases: &Sheet, region: &str, values: &[f64]) -> f64 {
    mean(cases.texts("region").iter().zip(values).filter(|(own, _)| **own == region).map(|(_, value)| *value))
}

fn in_groups(results: &Value, policy: &str, field: &str) -> [f64; 4] {
    NAMES.map(|name| number(results, &format!("policies.{policy}.by_group.{name}.{field}")))
}

fn spread(values: [f64; 4]) -> f64 {
    values.into_iter().fold(f64::MIN, f64::max) - values.into_iter().fold(f64::MAX, f64::min)
}

#[test]
fn each_group_is_compared_with_the_largest_and_matches_the_truth() {
    let (desk, cases) = regions(12_000);
    let results =
        desk.json(&format!("run cases.csv {REGIONS} --budget 0.3 --max-gap 2% --maxmin --format csv --bootstrap 50"));
    assert_eq!((&results["format"], &results["reference"]), (&2.into(), &"north".into()));
    assert_nulls_are_explained(&results);
    let (screened, benefits) = (cases.numbers("screened"), cases.numbers("true_benefit"));
    for (name, direct) in [("south", 0.3), ("east", 0.0), ("west", -0.5)] {
        let now = at(&results, &format!("policies.current.by_group.{name}"));
        assert_near(
            number(now, "gap.total"),
            mean_in(&cases, name, &screened) - mean_in(&cases, "north", &screened),
            1e-9,
        );
        assert_near(number(now, "bootstrap_gap.total.std_error") / number(now, "gap.total.std_error"), 1.0, 0.3);
        let own = at(&results, &format!("by_option.1.by_group.{name}"));
        assert_near(
            number(own, "average_benefit"),
            mean_in(&cases, name, &benefits),
            3.0 * number(own, "average_benefit.std_error"),
        );
        assert_near(number(own, "benefit_gap.direct"), direct, 3.0 * number(own, "benefit_gap.direct.std_error"));
        assert_eq!(number(&results, &format!("policies.cf.by_group.{name}.gap.direct")), 0.0);
    }
    assert!(at(&results, "policies.current.by_group.north.gap").is_null());

    // The fields for two groups set the reference against all the others, with the error of a difference in shares.
    let now = &results["policies"]["current"];
    assert_near(number(now, "gap.total"), number(now, "rate_x1") - number(now, "rate_x0"), 1e-9);
    let variance = |side: &str| {
        let rate = number(now, &format!("rate_{side}"));
        rate * (1.0 - rate) / number(&results, &format!("cohort.groups.{side}.rows"))
    };
    assert_near(number(now, "gap.total.std_error") / (variance("x0") + variance("x1")).sqrt(), 1.0, 0.01);

    assert!(spread(in_groups(&results, "bf", "rate")) > 0.1);
    assert_near(spread(in_groups(&results, "ut", "rate")), 0.02, 1e-6);
    assert_near(spread(in_groups(&results, "mm", "predicted_gain")), 0.0, 1e-6);
    let decisions = desk.sheet("results/decisions.csv");
    assert_eq!(decisions.names[11..], ["mm_probability", "mm"]);
    assert_eq!(["bf", "cf", "ut", "mm"].map(|policy| decisions.sum(policy)), [3_600.0; 4]);
}

#[test]
fn each_groups_mediators_are_moved_to_any_baseline_and_the_saved_policy_agrees() {
    // The smallest group's direct effect then has a standard error of 0.09.
    let (desk, _) = regions(30_000);
    desk.ok("simulate regions --rows 30000 --truth --baseline east --out truth.csv");
    let truth = desk.sheet("truth.csv");
    for pathway in ["direct", "indirect", "total"] {
        desk.ok(&format!(
            "run cases.csv {REGIONS} {QUICK} --budget 0.3 --remove {pathway} --baseline East --format csv"
        ));
        let decisions = desk.sheet("results/decisions.csv");
        for name in NAMES {
            let shift = |sheet: &Sheet, own: &str, moved: &str| {
                mean_in(&truth, name, &sheet.numbers(moved)) - mean_in(&truth, name, &sheet.numbers(own))
            };
            let found = shift(&decisions, "benefit", "counterfactual_benefit");
            let tolerance = match (name, pathway) {
                ("east", _) => 0.0,
                (_, "indirect") => 0.08,
                _ => 0.27,
            };
            assert_near(found, shift(&truth, "true_benefit", &format!("true_benefit_{pathway}")), tolerance);
        }
        desk.ok("apply results/policy.json cases.csv --out again.csv").says("west");
        let columns = ["benefit", "counterfactual_benefit", "bf_probability", "cf_probability", "ut_probability"];
        assert!(desk.sheet("again.csv").columns(&columns) == decisions.columns(&columns));
    }
}

#[test]
fn combinations_are_groups_and_small_ones_are_pooled_with_nobody_dropped() {
    let (desk, cases) = regions(1_000);
    let tier = |row: usize, _: &str| if row.is_multiple_of(25) { "gold" } else { "plain" };
    desk.save("cases.csv", &cases.with("tier", tier));
    let roles = REGIONS.replace("region", "region,tier");
    let results = desk.json(&format!("run cases.csv {roles} {QUICK} --reference south,plain --remove total"));
    let groups = results["cohort"]["all_groups"].as_array().unwrap();
    let names = Vec::from_iter(groups.iter().map(|group| group["name"].as_str().unwrap()));
    assert_eq!(names, ["south & plain", "east & plain", "north & plain", "west & plain", "small groups"]);
    assert_eq!((&groups[4]["rows"], &results["cohort"]["rows_used"]), (&40.into(), &1_000.into()));
    assert!(warning(&results, "small-groups").unwrap().contains("\"north & gold\""));

    let applied = desk.json("apply results/policy.json cases.csv --places 100 --out decided.csv");
    assert_eq!(applied["people_by_group"]["small groups"], 40);
    desk.save("new.csv", &desk.sheet("cases.csv").overwriting("tier", "tin", |row| row == 3));
    desk.refuses("apply results/policy.json new.csv --out decided.csv", 1, &["\"tin\"", "line 5", "never saw"]);

    desk.ok("run cases.csv --study results/study.toml --out again");
    desk.assert_same_files("results", "again");
}

#[test]
fn a_group_too_small_for_an_estimate_gets_null_and_a_reason() {
    let (desk, cases) = regions(600);
    for rows in [1, 3] {
        desk.save("cases.csv", &cases.overwriting("region", "isle", |row| row < rows));
        let results =
            desk.json(&format!("run cases.csv {REGIONS} --min-group 1 --remove total --maxmin --bootstrap 10"));
        let isle = at(&results, "policies.bf.by_group.isle");
        assert!(isle["gap"].is_null() && isle["gain"].is_null() && isle["rate"].is_number());
        assert_nulls_are_explained(&results);
    }
}

#[test]
fn decompose_splits_each_groups_gap_as_it_would_for_that_pair() {
    let (desk, _) = regions(2_000);
    let line = "decompose cases.csv --target risk --protected region --confounders age --mediators smoker";
    let all = desk.json(&format!("{line} --reference east"));
    for name in ["north", "south", "west"] {
        let pair = desk.json(&format!("{line} --x0 east --x1 {name}"));
        for part in ["total", "direct", "indirect", "spurious"] {
            assert_near(
                number(&all, &format!("by_group.{name}.gap.{part}")),
                number(&pair, &format!("gap.{part}")),
                1e-9,
            );
        }
    }
    desk.ok(line).says("Holm").says("west");
}

#[test]
fn a_column_whose_name_has_a_comma_wins_and_two_values_take_a_reference() {
    let desk = Desk::new();
    desk.write("pay.csv", "a,b,\"a,b\",pay\n1,1,p,1\n1,2,p,2\n2,1,q,5\n2,2,q,6\n");
    let results = desk.json("decompose pay.csv --target pay --protected a,b --reference q");
    assert_eq!((&results["format"], &results["reference"]), (&1.into(), &"q".into()));
    assert_near(number(&results, "by_group.p.gap.total"), -4.0, 1e-12);
}

#[test]
fn settings_of_groups_that_cannot_hold_are_refused_with_the_remedy() {
    let (desk, cases) = regions(300);
    let line = format!("run cases.csv {REGIONS} {QUICK}");
    desk.refuses(&format!("{line} --reference nort"), 1, &["--reference", "did you mean \"north\""]);
    desk.refuses(&format!("{line} --reference north --x1 east"), 2, &["--reference", "--x1"]);
    desk.refuses(&format!("{line} --baseline x1"), 2, &["name the --baseline"]);
    desk.refuses(&format!("{line} --baseline mars"), 2, &["\"mars\"", "\"north\""]);
    desk.save("cases.csv", &cases.with("region", |row, _| row / 2));
    desk.refuses(&format!("{line} --min-group 1"), 1, &["150", "--min-group"]);
}
