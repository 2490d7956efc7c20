//! What was really given, how people fared, and the refit on those.

use crate::support::{Comers, Desk, OPEN, assert_near, at, mean, number, warning};

#[test]
fn an_override_uses_or_frees_a_place_and_a_correction_is_a_new_entry() {
    let (desk, people) = (Desk::with_a_policy(""), Comers::usual(100, 1));
    desk.ok(&format!("{OPEN} --policy bf --places 30 --expect 100"));
    let treated = desk.decide(&people, "").numbers("treated");
    let left = 30.0 - treated.iter().sum::<f64>();
    let [refused, chosen] = [0.0, 1.0].map(|own| Vec::from_iter((0..100).filter(|&row| treated[row] == own)));
    let record = |rows: &[usize], given: &str| {
        desk.record(&people.rows(rows.iter().copied()).with("d", |_, _| given).columns(&["id", "d"]))
    };
    assert_near(number(&record(&chosen[..3], "no"), "limits.0.left"), left + 3.0, 0.0);
    assert_eq!(at(&record(&chosen[..3], "no"), "unchanged"), 3);
    assert_eq!(at(&record(&chosen[..1], "1"), "corrected"), 1);
    let overdrawn = record(&refused[..20], "1");
    assert!(warning(&overdrawn, "off-pace").unwrap().contains(&format!("by {}", 18.0 - left)));

    let status = desk.json("ledger status q.db");
    assert_eq!([number(&status, "overrides"), number(&status, "places_left")], [22.0, left - 18.0]);
    let women = refused[..20].iter().filter(|&&row| people.texts("sex")[row] == "woman").count();
    assert_eq!(at(&status, "by_group.woman.added"), women);
    assert_eq!(desk.decide(&Comers { seed: 2, rows: 5, shift: 2.0 }.sheet(), "").sum("treated"), 0.0);
    assert_eq!(desk.decide(&people, "").numbers("treated"), treated, "the decisions stand");
}

#[test]
fn a_table_with_one_bad_record_records_nothing() {
    let desk = Desk::with_a_policy("");
    desk.ok(&format!("{OPEN} --places 3 --expect 10"));
    desk.decide(&Comers::usual(5, 1), "");
    for (table, phrases) in [
        ("id,d\n100000,1\n7,1\n", ["\"7\"", "check the id"]),
        ("id,d\n100000,1\n100001,maybe\n", ["\"maybe\"", "line 3"]),
        ("id,y\n100000,1\n100001,well\n", ["\"well\"", "a number"]),
        ("id,result\n100000,1\n", ["nothing to record", "\"y\""]),
    ] {
        desk.write("records.csv", table);
        desk.refuses("ledger record q.db records.csv", 1, &phrases);
    }
}

#[test]
fn a_column_that_is_not_recorded_and_an_outcome_unlike_the_studys_are_named() {
    let desk = Desk::with_a_policy("");
    desk.ok(&format!("{OPEN} --places 3 --expect 10"));
    desk.decide(&Comers::usual(5, 1), "");
    desk.write("records.csv", "id,age,y\n100000,61,1.5\n");
    assert_eq!(at(&desk.json("ledger record q.db records.csv"), "warnings"), &serde_json::json!([]));
    desk.write("records.csv", "id,y,given\n100000,-999,0\n100001,2,0\n");
    let recorded = desk.json("ledger record q.db records.csv");
    assert!(warning(&recorded, "reading").unwrap().contains("from \"given\""));
    assert!(warning(&recorded, "wild-values").unwrap().contains("-999 for the id \"100000\" (rows affected: 1)"));
}

#[test]
fn an_id_that_lost_its_zeros_gets_no_second_lot() {
    let desk = Desk::with_a_policy("");
    desk.ok(&format!("{OPEN} --places 3 --expect 10"));
    let arrive =
        |id: &str, age: usize| desk.write("one.csv", format!("id,sex,age,sev,ward\n{id},man,{age},0.5,north\n"));
    arrive("007", 60);
    desk.ok("ledger decide q.db one.csv --out first.csv");
    arrive("7", 60);
    desk.refuses("ledger decide q.db one.csv --out second.csv", 1, &["\"7\"", "\"007\""]);
    arrive("7", 61);
    desk.ok("ledger decide q.db one.csv --out second.csv");
    desk.refuses("ledger status none.db", 1, &["none.db", "ledger open"]);
}

#[test]
fn a_time_to_an_event_counts_if_it_ended_in_one_or_reached_the_horizon() {
    let (desk, terms) = (
        Desk::with_a_policy(""),
        "--places 30 --expect 100 --explore 100% --time days --event died --bad 1 --horizon 30",
    );
    desk.refuses(&format!("{OPEN} {terms}"), 2, &["--follow-up"]);
    desk.ok(&format!("{OPEN} {terms} --follow-up 0"));
    desk.decide(&Comers { seed: 1, rows: 4, shift: 2.0 }.sheet(), "");
    desk.write("records.csv", "id,days,died\n100000,3,yes\n100001,30,0\n100002,12,no\n100003,45,1\n");
    desk.ok("ledger record q.db records.csv");
    let status = desk.json("ledger status q.db");
    assert_eq!([at(&status, "compared"), at(&status, "lacking_outcome")], [3, 1]);
    desk.write("records.csv", "id,died\n100000,dead\n");
    desk.refuses("ledger record q.db records.csv", 1, &["\"dead\""]);
}

#[test]
fn a_refit_on_the_export_finds_the_true_benefit_whatever_the_overrides() {
    let (desk, people) = (Desk::with_a_policy(""), Comers::usual(8_000, 1));
    desk.ok(&format!("{OPEN} --budget 30% --expect 8000 --explore 40% --seed 1"));
    let decided = desk.decide(&people, "");
    let (chances, untreated, gain) = (decided.numbers("probability"), people.numbers("y0"), people.numbers("gain"));
    // Staff withhold the treatment from those who would do well without it, which would mislead a comparison by what was given.
    let follows = |row: usize| f64::from(untreated[row] < 7.5);
    let given = Vec::from_iter(decided.numbers("treated").iter().enumerate().map(|(row, own)| own * follows(row)));
    desk.record(&people.treated(&given, 1.0).columns(&["id", "d", "y"]));
    let compared = Vec::from_iter((0..8_000).filter(|&row| (0.005..=0.995).contains(&chances[row])));
    let truth = mean(compared.iter().map(|&row| follows(row) * gain[row]));

    let status = desk.json("ledger status q.db");
    assert_near(number(&status, "average_benefit"), truth, 3.5 * number(&status, "average_benefit.std_error"));
    for name in ["refit.csv", "refit.parquet"] {
        desk.ok(&format!("ledger export q.db --out {name}")).notes("not compared");
        let results = desk.json(&format!("run {name} --study refit.study.toml --bootstrap 0 --out again"));
        assert_eq!(
            [number(&results, "cohort.rows_read"), number(&results, "cohort.rows_used")],
            [8_000.0, compared.len() as f64]
        );
        assert_near(number(&results, "average_benefit"), truth, 3.5 * number(&results, "average_benefit.std_error"));
        assert_near(number(&results, "take_up.extra"), mean(compared.iter().map(|&row| follows(row))), 0.05);
        assert_eq!(at(&results, "recommendation.action"), "rank");
    }
    assert_eq!(desk.sheet("refit.csv").numbers("probability"), chances);
}
