//! The warning that new people are unlike the study's.

use crate::support::{CLINIC, Desk, Sheet, warning};

/// A clinic in which a few values are missing and one ward is rare, which is what tempts a false alarm.
fn patients(desk: &Desk, rows: usize, seed: u64) -> Sheet {
    let people = desk.sample(CLINIC, &format!("--rows {rows} --seed {seed}"), "sample.csv");
    people.overwriting("age", "", |row| row % 40 == 3).overwriting("ward", "annex", |row| row % 50 == 7)
}

fn studied(rows: usize, seed: u64) -> Desk {
    let desk = Desk::new();
    desk.save("cases.csv", &patients(&desk, rows, seed));
    desk.study("");
    desk
}

fn shift(desk: &Desk, people: &Sheet) -> Option<String> {
    desk.save("new.csv", people);
    warning(&desk.json("apply results/policy.json new.csv --out decided.csv"), "population-shift").map(str::to_owned)
}

#[test]
fn batches_of_any_size_from_the_same_world_raise_no_alarm() {
    let desk = studied(1_000, 0);
    let fresh = patients(&desk, 20_000, 1);
    for size in [1, 2, 5, 20, 100] {
        for batch in 0..20 {
            assert_eq!(shift(&desk, &fresh.rows(batch * size..(batch + 1) * size)), None, "{size} people");
        }
    }
    assert_eq!(shift(&desk, &fresh), None);
}

#[test]
fn a_small_studys_own_noise_raises_no_alarm() {
    for seed in 0..8 {
        let desk = studied(50, seed);
        assert_eq!(shift(&desk, &patients(&desk, 3_000, 100)), None);
    }
}

#[test]
fn a_change_of_units_is_noticed_even_in_a_few_people() {
    let desk = studied(1_000, 0);
    let in_months = patients(&desk, 3, 1).with("age", |_, years| 12.0 * years.parse::<f64>().unwrap());
    let message = shift(&desk, &in_months).unwrap();
    assert!(message.contains("\"age\"") && message.contains("units") && !message.contains("severity"), "{message}");
}

#[test]
fn sicker_people_another_mix_and_a_lost_measurement_are_each_named() {
    let desk = studied(1_000, 0);
    let fresh = patients(&desk, 200, 1);
    let changes = [
        ("severity", fresh.with("severity", |_, old| old.parse::<f64>().unwrap() + 1.2)),
        ("ward", fresh.overwriting("ward", "east", |row| row % 4 > 0)),
        ("sex", fresh.overwriting("sex", "1", |row| row % 4 > 0)),
        ("visits", fresh.overwriting("visits", "", |row| row % 2 == 0)),
    ];
    for (column, people) in changes {
        assert!(shift(&desk, &people).is_some_and(|message| message.contains(&format!("{column:?}"))), "{column}");
    }
}
