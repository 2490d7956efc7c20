//! The tidy tables and the scores, against `results.json` and against arithmetic of our own.

use crate::support::{CLINIC_ROLES, Desk, Sheet, assert_near, number};

const TABLES: [&str; 7] = ["balance", "curves", "gaps", "groups", "options", "policies", "warnings"];

/// Checks every row against the field that `path` names for its keys, and returns how many there are.
fn check(table: &Sheet, keys: &[&str], results: &serde_json::Value, path: impl Fn(&[&str]) -> String) -> usize {
    let (keys, estimates) = (Vec::from_iter(keys.iter().map(|key| table.texts(key))), table.numbers("estimate"));
    for (row, high) in table.texts("high").into_iter().enumerate() {
        let pointer = path(&Vec::from_iter(keys.iter().map(|key| key[row])));
        let field = results.pointer(&pointer).expect(&pointer);
        assert_eq!(field.get("estimate").unwrap_or(field).as_f64(), Some(estimates[row]), "{pointer}");
        assert_eq!(field["high"].as_f64(), high.parse().ok(), "{pointer}");
    }
    estimates.len()
}

#[test]
fn each_row_of_a_table_is_a_field_of_the_results() {
    let desk = Desk::new();
    for model in ["surgery", "regions", "courses"] {
        let results =
            desk.json(&format!("demo {model} --rows 2000 --learner linear --splits 1 --bootstrap 10 --tables"));
        assert_eq!(Vec::from_iter(desk.files("results/tables").into_keys()), TABLES.map(|name| format!("{name}.csv")));
        let table = |name: &str| desk.sheet(&format!("results/tables/{name}.csv"));
        let count = |field: &serde_json::Value| field.as_object().unwrap().len();
        let (policies, groups) = (count(&results["policies"]), count(&results["policies"]["bf"]["by_group"]));

        let rows = check(&table("policies"), &["policy", "quantity"], &results, |keys| {
            format!("/policies/{}", keys.join("/"))
        });
        assert!(rows >= 5 * policies);
        let of_group = |keys: &[&str]| format!("/policies/{}/by_group/{}/{}", keys[0], keys[1], keys[2]);
        assert!(check(&table("groups"), &["policy", "group", "quantity"], &results, of_group) >= 2 * policies * groups);
        let of_gap = |keys: &[&str]| match keys[0] {
            "benefit" => format!("/by_option/{}/by_group/{}/benefit_gap/{}", keys[1], keys[2], keys[3]),
            "rate" => format!("/policies/{}/by_group/{}/gap/{}", keys[1], keys[2], keys[3]),
            _ => format!("/policies/{}/by_group/{}/spend_gap/{}", keys[1], keys[2], keys[3]),
        };
        assert!(
            check(&table("gaps"), &["quantity", "of", "group", "effect"], &results, of_gap)
                >= 4 * policies * (groups - 1)
        );
        let of_option = |keys: &[&str]| match keys[1] {
            "" => format!("/by_option/{}/{}", keys[0], keys[2]),
            group => format!("/by_option/{}/by_group/{group}/{}", keys[0], keys[2]),
        };
        assert!(check(&table("options"), &["option", "group", "quantity"], &results, of_option) > 2 * groups);
        let first = &results["curves"]["budget"][1];
        assert_eq!(
            [table("curves").numbers("at")[1], table("curves").numbers("estimate")[1]],
            [number(first, "budget"), number(first, "bf.estimate")]
        );
    }
}

#[test]
fn tables_and_scores_of_an_earlier_run_are_named_as_out_of_date() {
    let (desk, _) = Desk::with_clinic(300);
    let line =
        "run cases.csv --protected sex --decision treated --outcome health --learner linear --splits 1 --bootstrap 0";
    desk.ok(&format!("{line} --tables --scores"));
    desk.ok("run cases.csv --study results/study.toml --out again");
    desk.assert_same_files("results", "again");
    desk.ok(line).notes("out of date: scores.parquet, tables/");
}

#[test]
fn the_scores_follow_from_their_parts_and_their_mean_is_the_estimate() {
    use benefair::table::polars::prelude::{ParquetReader, SerReader};

    let (desk, cases) = Desk::with_clinic(600);
    desk.save("cases.csv", &cases.with("weight", |row, _| 1 + row % 3).overwriting("sex", "", |row| row == 0));
    let results = desk.json(&format!(
        "run cases.csv {CLINIC_ROLES} --learner linear --splits 3 --scores --weights weight --lower-is-better"
    ));
    let frame = ParquetReader::new(std::fs::File::open(desk.path("results/scores.parquet")).unwrap()).finish().unwrap();
    let column = |name: &str| {
        let all = frame.column(name).unwrap().cast(&benefair::table::polars::prelude::DataType::Float64).unwrap();
        Vec::from_iter(all.f64().unwrap().into_no_null_iter())
    };
    let [row, weight, d, y, p, m0, m1, score] =
        ["row", "weight", "treated", "outcome", "propensity", "untreated_mean", "treated_mean", "score"].map(column);
    assert_eq!((row[0], y[0]), (1.0, -cases.numbers("health")[1]));
    for at in 0..599 {
        let surprise = d[at] * (y[at] - m1[at]) / p[at] - (1.0 - d[at]) * (y[at] - m0[at]) / (1.0 - p[at]);
        assert_near(score[at], m1[at] - m0[at] + surprise, 1e-9);
    }
    let total: f64 = score.iter().zip(&weight).map(|(score, weight)| score * weight).sum();
    assert_near(total / weight.iter().sum::<f64>(), number(&results, "average_benefit"), 1e-9);
}
