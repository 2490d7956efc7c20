//! Who enters the cohort, in which arm, and with what outcome.

use benefair_mimic::{Exclusion, Options, Sex};

use crate::hospital::*;

/// Whether the stay is treated and its reference hour, or `None` if it is excluded. The saturation is
/// 50 plus half the hour, charted hourly, so the first one after the reference time gives that time away.
fn arm(hospital: Hospital, change: impl FnOnce(&mut Options)) -> Option<(bool, f64)> {
    let hospital = (0..80).fold(hospital, |h, hour| h.chart(SATURATION, hour * HOUR, 50.0 + hour as f64 / 2.0));
    let cohort = hospital.build_with(|options| {
        options.post_hours = 0.999_75;
        change(options);
    });
    cohort.ok().map(|cohort| (cohort.stays()[0].ventilated, (cohort.stays()[0].o2_post - 50.0) * 2.0))
}

#[test]
fn ventilation_after_the_first_hour_and_up_to_48_is_the_treatment() {
    let starts = [-HOUR, HOUR, HOUR + 1, 48 * HOUR, 48 * HOUR + 1];
    let arms = starts.map(|start| arm(Hospital::new().ventilated(start), |_| {}));
    assert_eq!(arms, [None, None, Some((true, 2.0)), Some((true, 48.0)), Some((false, 12.0))]);
}

#[test]
fn a_stay_arrives_with_its_first_heart_rate_but_its_hours_count_from_admission() {
    let arriving = |hospital: Hospital| hospital.chart(HEART_RATE, 9 * HOUR, 80.0).chart(HEART_RATE, 5 * HOUR, 80.0);
    let starts = [3 * HOUR, 6 * HOUR, 6 * HOUR + 1, 49 * HOUR];
    let arms = starts.map(|start| arm(arriving(Hospital::new().ventilated(start)), |_| {}));
    assert_eq!(arms, [None, None, Some((true, 7.0)), Some((false, 12.0))]);
    let charted_early = Hospital::new().ventilated(HOUR).chart(HEART_RATE, -3 * HOUR, 80.0);
    assert_eq!(arm(charted_early, |_| {}), None);
}

#[test]
fn the_first_ventilation_sets_the_reference_time() {
    let hospital = Hospital::new().ventilated(40 * HOUR).ventilated(5 * HOUR).ventilated(70 * HOUR);
    assert_eq!(arm(hospital, |_| {}), Some((true, 5.0)));
}

#[test]
fn options_move_the_arrival_the_deadline_and_the_controls_hour() {
    let ventilated = |hour| Hospital::new().ventilated(hour * HOUR);
    assert_eq!(arm(ventilated(2), |o| o.arrival_hours = 2.0), None);
    assert_eq!(arm(ventilated(1), |o| o.arrival_hours = 0.0), Some((true, 1.0)));
    assert_eq!(arm(ventilated(60), |o| o.decision_hours = 72.0), Some((true, 60.0)));
    assert_eq!(arm(Hospital::new(), |o| o.control_hour = 24.0), Some((false, 24.0)));
}

#[test]
fn non_invasive_ventilation_counts_only_on_request() {
    let hospital = Hospital::new().procedure(NON_INVASIVE, 5 * HOUR, 7 * HOUR);
    assert_eq!(arm(hospital.clone(), |_| {}), Some((false, 12.0)));
    assert_eq!(arm(hospital, |o| o.non_invasive = true), Some((true, 5.0)));
}

#[test]
fn a_candidate_desaturates_between_admission_and_the_reference_time() {
    let kept = |time, value| {
        let hospital = Hospital::control().chart(SATURATION, time, value);
        hospital.build_with(|o| o.candidate_saturation = Some(90.0)).is_ok()
    };
    assert_eq!([-1, 0, CONTROL - 1, CONTROL].map(|time| kept(time, 90.0)), [false, true, true, false]);
    assert!(!kept(HOUR, 91.0));
}

#[test]
fn every_stay_is_in_the_cohort_or_counted_under_one_exclusion() {
    let hospital = Hospital::control().chart(SATURATION, HOUR, 90.0);
    let hospital = hospital.patient("M").ventilated(0).patient("F").ventilated(HOUR).monitored(HOUR);
    let hospital = hospital.patient("").monitored(CONTROL);
    let hospital = hospital.patient("M").ventilated(TREATED).chart(SATURATION, TREATED, 90.0);
    let hospital = hospital.patient("M").chart(SATURATION, CONTROL - 1, 90.0);
    let hospital = hospital.patient("M").monitored(CONTROL);
    let cohort = hospital.build_with(|o| o.candidate_saturation = Some(90.0)).unwrap();
    let steps: Vec<_> = cohort.exclusions().iter().map(|step| (step.reason, step.stays, step.treated)).collect();
    let expected = [
        (Exclusion::VentilatedOnArrival, 2, 0),
        (Exclusion::UnknownSexOrAge, 1, 0),
        (Exclusion::NoSaturationBefore, 1, 1),
        (Exclusion::NoSaturationAfter, 1, 0),
        (Exclusion::NotACandidate, 1, 0),
    ];
    assert_eq!(steps, expected);
    assert_eq!((cohort.stays_read(), cohort.stays().len()), (7, 1));
}

#[test]
fn age_is_counted_to_the_year_of_the_hospital_admission() {
    let stay = Hospital::control().stay();
    assert_eq!((stay.sex, stay.age), (Sex::Female, 62));
}

#[test]
fn stability_is_minus_the_squared_shortfall_from_97() {
    let stability = |after| {
        let hospital = Hospital::new().chart(SATURATION, CONTROL - 1, 90.0).chart(SATURATION, CONTROL, after);
        hospital.stay().stability.to_string()
    };
    assert_eq!([90.0, 96.5, 97.0, 100.0].map(stability), ["-49", "-0.25", "0", "0"]);
}

#[test]
fn a_laboratory_result_serves_each_of_the_patients_stays_that_it_precedes() {
    let hospital = Hospital::control().admitted(16 * HOUR).monitored(28 * HOUR).lab(PLATELETS, 10 * HOUR, 10.0);
    let cohort = hospital.lab(BILIRUBIN, 20 * HOUR, 2.0).build();
    let stays: Vec<_> = cohort.stays().iter().map(|stay| (stay.stay_id, stay.subject_id, stay.sofa)).collect();
    assert_eq!(stays, [(1, 1, 4), (2, 1, 6)]);
}

#[test]
fn the_study_names_the_cohorts_columns_and_records_its_definition() {
    let cohort = Hospital::control().build_with(|o| o.candidate_saturation = Some(96.0)).unwrap();
    let text = cohort.study();
    let study: toml::Table = text.parse().unwrap();
    let expected = toml::toml! {
        id = "stay_id"
        cluster = "subject_id"
        protected = "sex"
        x0 = ["F"]
        x1 = ["M"]
        confounders = ["age"]
        mediators = ["sofa", "resp_rate", "pao2", "o2_pre"]
        decision = "ventilated"
        treated = ["1"]
        outcome = "stability"
        budget = "current"
        remove = "direct"
        baseline = "x1"
        percentiles = true
    };
    assert_eq!(study, expected);
    assert!(text.contains("control-hour 12") && text.contains("candidate-saturation 96"), "{text}");
}
