//! The places go to those who gain most, at a pace that follows the arrivals, and no limit is passed.

use benefair::table::spell_moment;

use crate::support::{Comers, Desk, OPEN, Sheet, assert_near, at, mean, number, warning};

const QUARTER: &str = "--from 2027-01-01 --until 2027-03-31";
/// That first day, in days since 1970.
const START: f64 = 20_819.0;

fn over_the_quarter(people: Sheet) -> Sheet {
    let rows = people.rows.len() as f64;
    people.with("came", |row, _| spell_moment(START + 90.0 * (row as f64 + 0.5) / rows))
}

#[test]
fn three_hundred_places_gain_nearly_what_hindsight_would_whoever_comes() {
    let desk = Desk::with_a_policy("");
    for (rows, shift) in [(1_000, 0.0), (1_500, 0.0), (600, 0.0), (1_000, 0.6), (1_000, -0.6)] {
        let share = |seed: u64| {
            let _ = std::fs::remove_file(desk.path("q.db"));
            desk.ok(&format!("{OPEN} --policy bf --places 300 --expect 1000 {QUARTER}"));
            let decided = desk.decide(&over_the_quarter(Comers { seed, rows, shift }.sheet()), "--arrived came");
            let (mut benefits, treated) = (decided.numbers("benefit"), decided.numbers("treated"));
            assert!(decided.sum("treated") <= 300.0);
            let gain: f64 = benefits.iter().zip(treated).map(|(benefit, treated)| benefit * treated).sum();
            benefits.sort_by(|a, b| b.total_cmp(a));
            gain / benefits[..300].iter().map(|own| own.max(0.0)).sum::<f64>()
        };
        let share = mean((1..=3).map(share));
        assert!(share >= 0.97, "{rows} arrivals, shifted by {shift}: {share}");
    }
}

#[test]
fn one_at_a_time_decides_as_one_file_does_in_the_order_of_arrival() {
    let (desk, people) = (Desk::with_a_policy(""), over_the_quarter(Comers::usual(40, 1)));
    let open = format!("{OPEN} --places 12 --expect 40 {QUARTER} --explore 50% --seed 7");
    desk.ok(&open);
    let together = desk.decide(&people.reversed(), "--arrived came").reversed();
    std::fs::remove_file(desk.path("q.db")).unwrap();
    desk.ok(&open);
    for row in 0..40 {
        assert_eq!(desk.decide(&people.rows([row]), "--arrived came"), together.rows([row]));
    }
}

#[test]
fn a_reason_states_the_chance_that_was_recorded_and_how_the_lot_fell() {
    let desk = Desk::with_a_policy("--add graded");
    for policy in ["bf", "graded"] {
        let _ = std::fs::remove_file(desk.path("q.db"));
        desk.ok(&format!("{OPEN} --policy {policy} --places 30 --expect 100 --explore 40%"));
        let decided = desk.decide(&Comers::usual(60, 1), "");
        let people =
            decided.texts("reason").into_iter().zip(decided.numbers("probability")).zip(decided.numbers("treated"));
        let by_lot = Vec::from_iter(people.filter(|((_, chance), _)| (0.01..0.99).contains(chance)));
        assert!(by_lot.len() > 20);
        for ((reason, chance), treated) in by_lot {
            let end = format!(
                "about {} in 100. They {} the lot.",
                (100.0 * chance).round(),
                ["lost", "won"][treated as usize]
            );
            assert!(reason.ends_with(&end) && !reason.contains("not in the draw"), "{chance}: {reason}");
        }
    }
}

#[test]
fn one_mistyped_date_does_not_let_the_places_go() {
    let (desk, people) = (Desk::with_a_policy(""), over_the_quarter(Comers::usual(1_000, 1)));
    desk.ok(&format!("{OPEN} --policy bf --places 300 --expect 1000 {QUARTER}"));
    desk.decide(&people.rows(0..100).overwriting("came", "2027-03-31", |row| row == 50), "--arrived came");
    assert_near(desk.decide(&people.rows(100..400), "--arrived came").sum("treated"), 90.0, 25.0);
}

#[test]
fn dates_in_the_future_are_named_and_then_forgotten() {
    let (desk, people) = (Desk::with_a_policy(""), Comers::usual(203, 1));
    desk.ok(&format!("{OPEN} --policy bf --places 300 --expect 1000 --from 2000-01-01 --until 2999-12-31"));
    desk.save("slips.csv", &people.rows(0..3).with("came", |_, _| "2999-12-01"));
    let answers = desk.json("ledger decide q.db slips.csv --arrived came --out slips-decided.csv");
    assert!(warning(&answers, "reading").unwrap().contains("after today (people affected: 3)"));
    let treated = desk.decide(&people.rows(3..203).with("came", |_, _| "2020-01-01"), "--arrived came").sum("treated");
    assert!(treated < 90.0, "{treated}");
}

#[test]
fn asking_again_gives_the_same_answer_and_changed_values_get_no_second_lot() {
    let (desk, people) = (Desk::with_a_policy(""), Comers::usual(200, 1));
    desk.ok(&format!("{OPEN} --places 60 --expect 300 --explore 100%"));
    let first = desk.decide(&people, "");
    let respelt = people.with("sex", |_, own| own.to_uppercase()).with("id", |_, own| format!("{own}.0"));
    assert_eq!(desk.decide(&respelt.reversed(), "").reversed(), first);

    let newcomer_and_changed = Sheet {
        rows: [Comers::usual(1, 2).rows, people.overwriting("age", "33", |_| true).rows([5]).rows].concat(),
        ..people.clone()
    };
    desk.save("changed.csv", &newcomer_and_changed);
    desk.refuses("ledger decide q.db changed.csv", 1, &["\"100005\"", "\"age\""]);
    assert_eq!(at(&desk.json("ledger status q.db"), "arrivals"), 200);

    std::fs::remove_file(desk.path("q.db")).unwrap();
    desk.ok(&format!("{OPEN} --places 60 --expect 300 --explore 100%"));
    assert_ne!(desk.decide(&people, "").texts("treated"), first.texts("treated"), "the ids do not tell the lots");
}

#[test]
fn exploring_costs_and_teaches_what_opening_says() {
    let (desk, people) = (Desk::with_a_policy(""), Comers::usual(4_000, 1));
    let opened = desk.json(&format!("{OPEN} --policy bf --budget 30% --expect 4000 --explore 20% --seed 1"));
    let decided = desk.decide(&people, "");
    let (chances, mut benefits) = (decided.numbers("probability"), decided.numbers("benefit"));
    let gain: f64 = chances.iter().zip(&benefits).map(|(chance, benefit)| chance * benefit).sum();
    assert!(
        chances.iter().zip(&benefits).all(|(&chance, &benefit)| benefit > -0.4 || chance == 0.0),
        "the clearly harmed draw no lot"
    );
    benefits.sort_by(|a, b| b.total_cmp(a));
    assert_near(number(&opened, "cost_of_exploring"), 1.0 - gain / benefits[..1_200].iter().sum::<f64>(), 0.02);
    let by_lot = Vec::from_iter(chances.iter().filter(|&&chance| chance > 0.0 && chance < 1.0));
    let trial = 4.0 * by_lot.len() as f64 / mean(by_lot.iter().map(|&chance| 1.0 / (chance * (1.0 - chance))));
    assert_near(number(&opened, "trial_size") / trial, 1.0, 0.15);
    assert_near(
        decided.sum("treated"),
        chances.iter().sum(),
        3.5 * by_lot.iter().map(|&own| own * (1.0 - own)).sum::<f64>().sqrt(),
    );
}

#[test]
fn sites_and_rules_hold_and_room_is_kept_for_the_required() {
    let with_rules = |people: Sheet| {
        people.with("may", |row, _| u8::from(row % 7 != 3)).with("must", |row, _| u8::from(row % 14 == 0))
    };
    let (desk, people) = (Desk::with_a_policy(""), with_rules(Comers::usual(900, 1)));
    desk.save("cases.csv", &with_rules(desk.sheet("cases.csv")));
    let limits = "--eligible may --required must --places-by ward --places north=120,south=45,west=70,east=5";
    desk.ok(&format!("{OPEN} {limits} --expect 900 --explore 10% --seed 1"));
    let (treated, wards) = (desk.decide(&people, "").numbers("treated"), people.texts("ward"));
    assert!((0..900).all(|row| (row % 7 != 3 || treated[row] == 0.0) && (row % 14 != 0 || treated[row] == 1.0)));
    for (ward, places) in [("north", 120.0), ("south", 45.0), ("west", 70.0)] {
        let used: f64 = (0..900).filter(|&row| wards[row] == ward).map(|row| treated[row]).sum();
        assert!(0.9 * places <= used && used <= places, "{ward}: {used}");
    }

    let late = with_rules(Comers::usual(8, 2))
        .overwriting("ward", "East", |_| true)
        .overwriting("may", "1", |_| true)
        .overwriting("must", "1", |_| true);
    let decided = desk.decide(&late, "");
    assert_eq!(decided.numbers("treated"), [1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0]);
    assert!(decided.texts("reason")[7].contains("required, but nothing is left"));
    desk.ok("ledger status q.db").notes("some who are required (people affected: 3)");
    desk.save("new.csv", &with_rules(Comers::usual(1, 3)).overwriting("ward", "moon", |_| true));
    desk.refuses("ledger decide q.db new.csv", 1, &["\"moon\"", "line 2"]);
}

#[test]
fn terms_that_cannot_be_kept_are_refused_at_opening() {
    let desk = Desk::with_a_policy("");
    for (flags, phrase) in [
        ("--expect 100", "--places"),
        ("--places 30", "--expect"),
        ("--places 30 --expect 100 --unit ward", "one person at a time"),
        ("--places 30 --expect 100 --from 2027-01-01", "--until"),
        ("--places 30 --expect 100 --from 01/02/2027 --until 2027-03-01", "such as 2027-01-31"),
        ("--places 30 --expect 100 --from 2027-03-02 --until 2027-03-01", "before"),
        ("--places 30 --expect 100 --explore 2", "from 0 to 1"),
        ("--spend 30 --expect 100", "need costs"),
        ("--places 30 --expect 100 --policy tree", "--add tree"),
    ] {
        desk.refuses(&format!("{OPEN} {flags}"), 2, &[phrase]);
    }
    assert!(
        warning(&desk.json(&format!("{OPEN} --policy bf --places 30 --expect 100 {QUARTER}")), "cannot-learn")
            .is_some()
    );
    desk.refuses(&format!("{OPEN} --places 30 --expect 100"), 1, &["never overwritten"]);
    desk.save("late.csv", &Comers::usual(2, 1).with("came", |row, _| ["2027-03-31 23:59", "2027-04-01"][row]));
    desk.refuses("ledger decide q.db late.csv --arrived came", 1, &["100001", "ended on 2027-03-31"]);
}
