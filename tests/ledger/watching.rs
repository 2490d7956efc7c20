//! The status: what it estimates, and when it raises an alarm.

use std::time::{SystemTime, UNIX_EPOCH};

use benefair::table::spell_moment;
use serde_json::{Value, json};

use crate::support::{Comers, Desk, OPEN, Sheet, at, mean, number, warning};

/// Decides, and records the outcomes of a treatment with so many times its benefit.
fn follow(desk: &Desk, people: &Sheet, times: f64) -> (Sheet, Value) {
    let decided = desk.decide(people, "");
    desk.record(&people.treated(&decided.numbers("treated"), times).columns(&["id", "y"]));
    (decided, desk.json("ledger status q.db --out watch"))
}

#[test]
fn a_policy_that_works_raises_nothing_and_its_gains_are_held() {
    let (desk, people) = (Desk::with_a_policy(""), Comers::usual(4_000, 1));
    let opened = desk.json(&format!("{OPEN} --budget 30% --expect 4000 --explore 30% --seed 1"));
    assert_eq!(at(&desk.json("ledger status q.db --out watch"), "warnings"), &json!([]));
    let (decided, status) = follow(&desk, &people, 1.0);
    assert_eq!(at(&status, "warnings"), &json!([]));
    let (chances, gain) = (decided.numbers("probability"), people.numbers("gain"));
    let compared = Vec::from_iter((0..4_000).filter(|&row| (0.005..=0.995).contains(&chances[row])));
    let rate = mean(compared.iter().map(|&row| chances[row]));
    let weights: [(&str, &dyn Fn(f64) -> f64); 3] =
        [("average_benefit", &|_| 1.0), ("gain", &|own| own), ("gain_over_random", &|own| own - rate)];
    for (field, weight) in weights {
        let truth = mean(compared.iter().map(|&row| weight(chances[row]) * gain[row]));
        let [low, high] = ["low", "high"].map(|end| number(&status, &format!("{field}.{end}")));
        assert!(0.0 < low && low < truth && truth < high, "{field}: {truth} in {low} to {high}");
    }
    // The noise has a standard deviation of 1.
    let margin = number(&status, "average_benefit.high") - number(&status, "average_benefit");
    assert!((0.85..1.25).contains(&(margin / number(&opened, "margin"))), "{margin}");
    assert!(desk.read("watch/status.html").contains("The gain as people have come"));
}

#[test]
fn a_treatment_that_turns_harmful_is_caught_despite_a_good_past() {
    let desk = Desk::with_a_policy("");
    desk.ok(&format!("{OPEN} --budget 30% --expect 12000 --explore 30% --seed 1"));
    assert_eq!(warning(&follow(&desk, &Comers::usual(8_000, 1), 1.0).1, "stopped-working"), None);
    let (_, status) = follow(&desk, &Comers::usual(4_000, 2), -0.3);
    assert!(
        number(&status, "gain.low") > 0.0 && warning(&status, "stopped-working").unwrap().contains("among the last")
    );
}

#[test]
fn an_outcome_counts_only_once_its_follow_up_has_passed() {
    let today = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs_f64() / 86_400.0;
    let people =
        Comers::usual(1_000, 1).with("came", |row, _| spell_moment(today - if row < 600 { 40.0 } else { 5.0 }));
    let desk = Desk::with_a_policy("");
    desk.ok(&format!("{OPEN} --budget 30% --expect 2000 --explore 50% --follow-up 30 --seed 1"));
    let decided = desk.decide(&people, "--arrived came");
    let outcomes = people.treated(&decided.numbers("treated"), 1.0).columns(&["id", "y"]);
    desk.record(&outcomes.rows(0..300));
    assert!(warning(&desk.json("ledger status q.db"), "selective-loss").is_some());
    desk.record(&outcomes.rows(300..600));
    let before = desk.json("ledger status q.db");
    desk.record(&outcomes.rows(600..1_000).overwriting("y", "-50", |_| true));
    assert_eq!(desk.json("ledger status q.db"), before);
    assert_eq!(at(&before, "too_soon"), decided.numbers("probability")[600..].iter().filter(|&&own| own > 0.0).count());
}

#[test]
fn each_alarm_names_its_trouble() {
    let desk = Desk::with_a_policy("");
    desk.ok(&format!("{OPEN} --policy bf --places 300 --expect 1000 --from 2027-01-01 --until 2027-03-31"));
    let people =
        Comers { seed: 1, rows: 600, shift: 1.0 }.sheet().with("came", |row, _| format!("2027-01-{:02}", 1 + row / 30));
    let (treated, sexes) = (desk.decide(&people, "--arrived came").numbers("treated"), people.texts("sex"));
    let given =
        Vec::from_iter((0..600).map(|row| if sexes[row] == "man" && row % 8 == 0 { 1.0 } else { treated[row] }));
    desk.record(&people.treated(&given, 1.0));
    let status = desk.json("ledger status q.db");
    for (code, phrase) in [
        ("cannot-learn", "--explore"),
        ("off-pace", "600 have arrived, where 217"),
        ("unequal-overrides", "\"man\""),
        ("population-shift", "\"sev\""),
    ] {
        assert!(
            warning(&status, code).is_some_and(|message| message.contains(phrase)),
            "{code}: {}",
            status["warnings"]
        );
    }
    assert!(status["average_benefit"].is_null());
}

#[test]
fn a_blind_policy_needs_no_group_but_counts_any_that_is_given() {
    let (desk, people) = (Desk::with_a_policy("--decide-by sev"), Comers::usual(60, 1));
    assert_eq!(at(&desk.json(&format!("{OPEN} --places 20 --expect 60")), "columns"), &json!(["id", "sev"]));
    desk.decide(&people.rows(0..25).columns(&["id", "sev"]), "");
    desk.decide(&people.rows(25..60), "");
    let status = desk.json("ledger status q.db");
    assert_eq!(at(&status, "by_group.(not given).arrivals"), 25);
    assert_eq!(
        at(&status, "by_group.man.arrivals"),
        people.texts("sex")[25..].iter().filter(|&&sex| sex == "man").count()
    );
}
