//! Nothing from the reference time on may reach a mediator.

use benefair_mimic::Stay;

use crate::hospital::*;

fn mediators(stay: Stay) -> (u8, Option<f64>, Option<f64>, f64) {
    (stay.sofa, stay.resp_rate, stay.pao2, stay.o2_pre)
}

/// Every measurement that a mediator uses, at its worst.
fn collapse(hospital: Hospital, time: i64) -> Hospital {
    let charted = [(SATURATION, 60.0), (RESP_RATE, 50.0), (FIO2, 100.0), (PRESSURE, 30.0)];
    let charted = charted.into_iter().chain([EYE, VERBAL, MOTOR].map(|item| (item, 1.0)));
    let tested = [(LAB_FIO2, 100.0), (PLATELETS, 5.0), (BILIRUBIN, 20.0), (CREATININE, 9.0)];
    let drugs = [(NOREPINEPHRINE, 1.0), (EPINEPHRINE, 1.0), (DOPAMINE, 20.0), (DOBUTAMINE, 5.0)];
    let hospital = charted.fold(hospital.gas(time, 40.0), |h, (item, value)| h.chart(item, time, value));
    let hospital = tested.into_iter().fold(hospital, |h, (item, value)| h.lab(item, time, value));
    let hospital = drugs.into_iter().fold(hospital, |h, (drug, rate)| h.infusion(drug, time, time + HOUR, rate));
    hospital.output(FOLEY, time, 0.0)
}

#[test]
fn a_collapse_from_the_reference_time_on_changes_no_mediator() {
    for (hospital, reference) in [(Hospital::control(), CONTROL), (Hospital::treated(), TREATED)] {
        let hospital = hospital.chart(RESP_RATE, reference - 60, 18.0).gas(reference - 60, 90.0);
        for delay in [0, 1, HOUR, 30 * HOUR] {
            let stay = collapse(hospital.clone(), reference + delay).stay();
            assert_eq!(mediators(stay), (0, Some(18.0), Some(90.0), 95.0), "{delay} s later");
        }
    }
}

#[test]
fn the_same_collapse_a_second_earlier_changes_them_all() {
    // Four points for each organ but the lungs, which were not yet ventilated.
    let stay = collapse(Hospital::treated(), TREATED - 1).stay();
    assert_eq!(mediators(stay), (22, Some(50.0), Some(40.0), 77.5));
}

#[test]
fn a_late_fio2_is_not_used_even_from_the_same_specimen() {
    assert_eq!(Hospital::treated().gas(TREATED - 60, 90.0).lab(LAB_FIO2, TREATED, 100.0).sofa(), 0);
}

#[test]
fn a_dose_raised_at_the_reference_time_scores_at_its_earlier_rate() {
    let hospital = Hospital::treated().infusion(NOREPINEPHRINE, TREATED - HOUR, TREATED, 0.05);
    assert_eq!(hospital.infusion(NOREPINEPHRINE, TREATED, TREATED + HOUR, 0.5).sofa(), 3);
}

#[test]
fn later_urine_does_not_make_up_the_day() {
    assert_eq!(Hospital::treated().output(FOLEY, TREATED - HOUR, 100.0).output(FOLEY, TREATED, 900.0).sofa(), 4);
}

#[test]
fn another_patients_events_change_nothing() {
    let cohort = collapse(Hospital::control().patient("M").monitored(CONTROL), CONTROL - 1).build();
    assert_eq!(mediators(cohort.stays()[0].clone()), (0, None, None, 95.0));
}
