//! Each window's edges, to the second, and the option that moves them.

use benefair_mimic::{Options, Stay};

use crate::hospital::*;

/// Checks that an event changes the stay when it is at most `hours` before the reference time, and only then.
#[track_caller]
fn assert_looks_back(hours: i64, change: fn(&mut Options), event: impl Fn(Hospital, i64) -> Hospital) {
    for (hospital, reference) in [(Hospital::control(), CONTROL), (Hospital::treated(), TREATED)] {
        let mediators = |stay: Stay| (stay.sofa, stay.resp_rate, stay.pao2, stay.o2_pre);
        let without = mediators(hospital.stay_with(change));
        let counts = |time| mediators(event(hospital.clone(), time).stay_with(change)) != without;
        let start = reference - hours * HOUR;
        assert_eq!([start - 1, start, reference - 1, reference].map(counts), [false, true, true, false]);
    }
}

#[test]
fn o2_pre_covers_the_three_hours_before_the_reference_time() {
    assert_looks_back(3, |_| {}, |h, time| h.chart(SATURATION, time, 80.0));
    assert_looks_back(5, |o| o.pre_hours = 5.0, |h, time| h.chart(SATURATION, time, 80.0));
}

#[test]
fn o2_post_covers_the_reference_time_and_the_three_hours_after() {
    let edges = [-1, 0, 3 * HOUR, 3 * HOUR + 1];
    let charted = |offset| Hospital::treated().chart(SATURATION, TREATED + offset, 80.0);
    assert_eq!(edges.map(|offset| charted(offset).stay().o2_post), [98.0, 89.0, 89.0, 98.0]);
    assert_eq!(charted(4 * HOUR).stay_with(|o| o.post_hours = 4.0).o2_post, 89.0);
}

#[test]
fn resp_rate_covers_the_three_hours_before() {
    assert_looks_back(3, |_| {}, |h, time| h.chart(RESP_RATE, time, 20.0));
    assert_looks_back(6, |o| o.resp_rate_hours = 6.0, |h, time| h.chart(RESP_RATE, time, 20.0));
}

#[test]
fn resp_rate_is_the_mean_of_both_items_or_missing() {
    let hospital = Hospital::control().chart(RESP_RATE, CONTROL - 60, 20.0).chart(224690, CONTROL - 600, 25.0);
    assert_eq!(hospital.stay().resp_rate, Some(22.5));
    assert_eq!(Hospital::control().stay().resp_rate, None);
}

#[test]
fn pao2_covers_the_day_before_even_outside_the_icu() {
    assert_looks_back(24, |_| {}, |h, time| h.gas(time, 80.0));
    assert_looks_back(6, |o| o.pao2_hours = 6.0, |h, time| h.gas(time, 80.0));
    assert_looks_back(48, |o| o.pao2_hours = 48.0, |h, time| h.gas(time, 80.0));
}

#[test]
fn pao2_is_the_last_arterial_value_or_missing() {
    let hospital = Hospital::control().gas(5 * HOUR, 90.0).gas(2 * HOUR, 70.0).gas_from("VEN.", 8 * HOUR, 40.0);
    assert_eq!(hospital.stay().pao2, Some(90.0));
    assert_eq!(Hospital::control().stay().pao2, None);
}

#[test]
fn sofa_covers_the_day_before() {
    assert_looks_back(24, |_| {}, |h, time| h.lab(PLATELETS, time, 10.0));
    assert_looks_back(24, |_| {}, |h, time| h.lab(BILIRUBIN, time, 10.0));
    assert_looks_back(24, |_| {}, |h, time| h.lab(CREATININE, time, 10.0));
    assert_looks_back(24, |_| {}, |h, time| h.chart(PRESSURE, time, 50.0));
    assert_looks_back(24, |_| {}, |h, time| h.chart(MOTOR, time, 1.0));
    assert_looks_back(6, |o| o.sofa_hours = 6.0, |h, time| h.lab(PLATELETS, time, 10.0));
}

#[test]
fn a_blood_gas_scores_by_the_sofa_window_not_the_pao2_window() {
    let drawn = |time| Hospital::treated().gas(time, 100.0).chart(FIO2, time - HOUR, 50.0);
    assert_eq!(drawn(6 * HOUR).stay_with(|o| o.pao2_hours = 1.0).sofa, 2);
    assert_eq!(drawn(6 * HOUR - 1).stay_with(|o| o.pao2_hours = 48.0).sofa, 0);
}

#[test]
fn an_fio2_holds_for_four_hours_and_never_backwards() {
    let drawn = 20 * HOUR;
    let edges = [drawn - 4 * HOUR - 1, drawn - 4 * HOUR, drawn, drawn + 1];
    assert_eq!(edges.map(|time| Hospital::treated().gas(drawn, 100.0).chart(FIO2, time, 50.0).sofa()), [0, 2, 2, 0]);
}

#[test]
fn an_infusion_counts_if_it_ran_at_any_time_in_the_day_before() {
    let sofa = |start, end| Hospital::treated().infusion(DOBUTAMINE, start, end, 5.0).sofa();
    assert_eq!(sofa(0, 6 * HOUR), 0);
    assert_eq!(sofa(0, 6 * HOUR + 1), 2);
    assert_eq!(sofa(0, 60 * HOUR), 2);
    assert_eq!(sofa(TREATED - 1, 60 * HOUR), 2);
    assert_eq!(sofa(TREATED, 60 * HOUR), 0);
}

#[test]
fn urine_covers_the_day_before() {
    let edges = [6 * HOUR - 1, 6 * HOUR, TREATED - 1, TREATED];
    assert_eq!(edges.map(|time| Hospital::treated().output(FOLEY, time, 100.0).sofa()), [0, 4, 4, 0]);
}

#[test]
fn urine_is_scored_only_over_a_full_day() {
    let oliguric = |start| Hospital::new().ventilated(start).monitored(start).output(FOLEY, start - HOUR, 100.0);
    assert_eq!(oliguric(24 * HOUR).sofa(), 4);
    assert_eq!(oliguric(24 * HOUR - 1).sofa(), 0);
    assert_eq!(oliguric(TREATED).stay_with(|o| o.sofa_hours = 23.0).sofa, 0);
    assert_eq!(oliguric(TREATED).output(FOLEY, HOUR, 900.0).stay_with(|o| o.sofa_hours = 48.0).sofa, 4);
}
