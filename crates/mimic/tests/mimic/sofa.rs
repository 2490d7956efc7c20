//! Each threshold of the SOFA score, from both sides.

use benefair_mimic::Flaw;

use crate::hospital::*;

const EARLIER: i64 = TREATED - 2 * HOUR;

#[track_caller]
fn assert_scores(cases: &[(f64, u8)], record: impl Fn(f64) -> Hospital) {
    for &(value, points) in cases {
        assert_eq!(record(value).sofa(), points, "at {value}");
    }
}

fn infused(drug: u32) -> impl Fn(f64) -> Hospital {
    move |rate| Hospital::treated().infusion(drug, EARLIER, EARLIER + HOUR, rate)
}

/// A second stay, with a blood gas on 50% oxygen from the end of the first, which was ventilated until `weaned`.
fn readmitted(ratio: f64, weaned: i64) -> Hospital {
    let hospital = Hospital::new().procedure(INVASIVE, 0, weaned).admitted(8 * HOUR).monitored(20 * HOUR);
    hospital.gas(2 * HOUR, ratio / 2.0).lab(LAB_FIO2, 2 * HOUR, 50.0)
}

#[test]
fn a_stay_with_no_data_scores_zero() {
    assert_eq!(Hospital::treated().sofa(), 0);
}

#[test]
fn oxygenation_scores_at_most_two_without_ventilation() {
    let cases = [(400.0, 0), (399.0, 1), (300.0, 1), (299.0, 2), (199.0, 2), (99.0, 2)];
    assert_scores(&cases, |ratio| Hospital::treated().chart(FIO2, EARLIER, 50.0).gas(EARLIER, ratio / 2.0));
}

#[test]
fn oxygenation_scores_three_and_four_only_during_ventilation() {
    assert_scores(&[(400.0, 0), (200.0, 2), (199.0, 3), (100.0, 3), (99.0, 4)], |ratio| readmitted(ratio, 3 * HOUR));
    assert_eq!(readmitted(99.0, HOUR).sofa(), 2);
}

#[test]
fn a_blood_gas_without_an_fio2_is_not_scored() {
    assert_eq!(Hospital::treated().gas(EARLIER, 50.0).sofa(), 0);
}

#[test]
fn an_fio2_charted_as_a_fraction_means_the_same_as_a_percentage() {
    assert_scores(&[(220.0, 0), (219.0, 1)], |pao2| Hospital::treated().chart(FIO2, EARLIER, 0.55).gas(EARLIER, pao2));
}

#[test]
fn the_specimens_own_fio2_wins_and_otherwise_the_latest() {
    let charted = Hospital::treated().chart(FIO2, EARLIER, 50.0).chart(FIO2, EARLIER - HOUR, 100.0).gas(EARLIER, 160.0);
    assert_eq!(charted.sofa(), 1);
    assert_eq!(charted.lab(LAB_FIO2, EARLIER, 30.0).sofa(), 0);
}

#[test]
fn platelets_score_below_150_100_50_and_20() {
    let cases = [(150.0, 0), (149.0, 1), (100.0, 1), (99.0, 2), (50.0, 2), (49.0, 3), (20.0, 3), (19.0, 4)];
    assert_scores(&cases, |count| Hospital::treated().lab_in(PLATELETS, EARLIER, count, "K/uL"));
}

#[test]
fn bilirubin_scores_from_1_2_and_2_6_and_12() {
    let cases = [(1.1, 0), (1.2, 1), (1.9, 1), (2.0, 2), (5.9, 2), (6.0, 3), (11.9, 3), (12.0, 4)];
    assert_scores(&cases, |level| Hospital::treated().lab_in(BILIRUBIN, EARLIER, level, "mg/dL"));
}

#[test]
fn creatinine_scores_at_each_of_its_four_thresholds() {
    let cases = [(1.1, 0), (1.2, 1), (1.9, 1), (2.0, 2), (3.4, 2), (3.5, 3), (4.9, 3), (5.0, 4)];
    assert_scores(&cases, |level| Hospital::treated().lab_in(CREATININE, EARLIER, level, "mg/dL"));
}

#[test]
fn mean_pressure_scores_below_70_however_it_is_measured() {
    for item in [PRESSURE, 220181, 225312] {
        assert_scores(&[(70.0, 0), (69.0, 1)], |pressure| Hospital::treated().chart(item, EARLIER, pressure));
    }
}

#[test]
fn vasopressors_score_by_drug_and_dose() {
    assert_scores(&[(0.0, 0), (0.1, 2), (20.0, 2)], infused(DOBUTAMINE));
    assert_scores(&[(0.0, 0), (5.0, 2), (5.02, 2), (5.1, 3), (15.0, 3), (15.04, 3), (16.0, 4)], infused(DOPAMINE));
    for drug in [NOREPINEPHRINE, EPINEPHRINE] {
        assert_scores(&[(0.0, 0), (0.01, 3), (0.1, 3), (f64::from(0.1_f32), 3), (0.1003, 3), (0.11, 4)], infused(drug));
    }
}

#[test]
fn doses_in_other_units_are_converted() {
    let cases =
        [("8,mcg/min", 3), ("8.1,mcg/min", 3), ("9,mcg/min", 4), ("0.0001,mg/kg/min", 3), ("0.00011,mg/kg/min", 4)];
    for (dose, points) in cases {
        let hospital = Hospital::treated().order(NOREPINEPHRINE, EARLIER, TREATED, &format!("{dose},80,Stopped"));
        assert_eq!(hospital.sofa(), points, "{dose}");
    }
}

#[test]
fn the_coma_scale_scores_below_15_13_10_and_6() {
    let cases = [
        ([4, 5, 6], 0),
        ([3, 5, 6], 1),
        ([3, 4, 6], 1),
        ([3, 4, 5], 2),
        ([2, 3, 5], 2),
        ([2, 3, 4], 3),
        ([1, 2, 3], 3),
        ([1, 1, 3], 4),
    ];
    for (components, points) in cases {
        let assessment = [EYE, VERBAL, MOTOR].into_iter().zip(components);
        let hospital = assessment.fold(Hospital::treated(), |h, (item, value)| h.chart(item, EARLIER, value.into()));
        assert_eq!(hospital.sofa(), points, "{components:?}");
    }
}

#[test]
fn the_coma_scale_is_the_worst_assessment_not_the_sum_of_the_worst_components() {
    let first = Hospital::treated().chart(EYE, EARLIER, 2.0);
    let second = first.chart(VERBAL, EARLIER + HOUR, 3.0);
    assert_eq!(second.clone().chart(EYE, EARLIER + HOUR, 4.0).sofa(), 1, "13 both times");
    assert_eq!(second.sofa(), 2, "the eyes were not seen to recover, so 11");
}

#[test]
fn a_days_urine_scores_below_500_and_200() {
    let cases = [(500.0, 0), (499.0, 3), (200.0, 3), (199.0, 4), (100.0, 4)];
    let day = |volume: f64| Hospital::treated().output(FOLEY, 7 * HOUR, 100.0).output(226560, EARLIER, volume - 100.0);
    assert_scores(&cases, day);
}

#[test]
fn bladder_irrigant_is_not_urine() {
    let irrigated = |out| Hospital::treated().output(227488, EARLIER, 3000.0).output(227489, EARLIER, out);
    assert_scores(&[(3500.0, 0), (3400.0, 3), (2900.0, 0)], irrigated);
    assert_eq!(irrigated(2900.0).left_out(), [("daily urine less irrigant", Flaw::Implausible, 1)]);
}

#[test]
fn the_score_adds_the_worst_value_of_each_part() {
    let hospital = Hospital::treated()
        .chart(FIO2, EARLIER, 40.0)
        .gas(EARLIER, 100.0) // 2
        .lab(PLATELETS, EARLIER - HOUR, 40.0) // 3
        .lab(PLATELETS, EARLIER, 140.0)
        .lab(BILIRUBIN, EARLIER, 1.5) // 1
        .infusion(NOREPINEPHRINE, EARLIER, TREATED, 0.2) // 4
        .chart(PRESSURE, EARLIER, 60.0)
        .chart(MOTOR, EARLIER, 5.0) // 1
        .output(FOLEY, EARLIER, 300.0) // 3
        .lab(CREATININE, EARLIER, 2.0);
    assert_eq!(hospital.sofa(), 14);
}
