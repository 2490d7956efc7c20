//! The opening sentences claim only what the intervals support.

use benefair::cohort::Estimate;
use benefair::results::{Results, WarningCode};

use crate::page::{assert_omits, assert_says, body, section};
use crate::studies::{self, BARE, HARMFUL, HUGE_COST, ORDINARY, TOO_SMALL};

fn between(low: f64, high: f64) -> Estimate {
    let mut estimate = Estimate::exact((low + high) / 2.0);
    (estimate.low, estimate.high) = (low, high);
    estimate
}

fn opening(change: impl FnOnce(&mut Results)) -> String {
    let mut results = ORDINARY.clone();
    change(&mut results);
    section(&results, "findings")
}

#[test]
fn the_treatment_helps_or_harms_only_if_its_interval_excludes_zero() {
    let with = |low, high| opening(|results| results.average_benefit = between(low, high));
    assert_says(
        &with(1.0, 3.0),
        "The treatment helps on average. Its benefit, measured as the rise in health, is +2.0 (+1.0 to +3.0).",
    );
    assert_says(&with(-3.0, -1.0), "The treatment harms on average");
    assert_says(&with(-0.1, 9.0), "It is unclear whether the treatment helps");
    assert_says(&with(0.0, 9.0), "It is unclear whether the treatment helps");
}

#[test]
fn the_benefit_varies_only_if_the_test_rejects() {
    assert_says(&opening(|results| results.heterogeneity.p_value = 0.01), "The benefit varies");
    assert_says(&opening(|results| results.heterogeneity.p_value = 0.06), "no evidence that the benefit varies");
}

#[test]
fn the_group_that_is_ahead_is_named_only_if_the_gap_is_clear() {
    let with = |low, high| opening(|results| results.policies.current.gap.total = between(low, high));
    assert_says(&with(0.01, 0.05), "The group male is now treated more often");
    assert_says(&with(-0.05, -0.01), "The group female is now treated more often");
    assert_omits(&with(-0.01, 0.3), "more often");
}

#[test]
fn an_interval_that_only_just_clears_zero_is_not_rounded_to_it() {
    assert_says(&opening(|results| results.policies.current.gap.total = between(0.0002, 0.05)), "(+0.02 to +5.00)");
}

#[test]
fn only_the_pathways_that_differ_from_zero_are_named() {
    let text = opening(|results| {
        let gap = &mut results.policies.current.gap;
        (gap.direct, gap.indirect, gap.spurious) = (between(-0.1, 0.5), between(0.01, 0.03), between(-0.01, 0.01));
    });
    assert_says(&text, "+2.0 points (+1.0 to +3.0) to the groups’ differences in severity.");
    assert_says(&text, "The direct part cannot be told from zero");
    assert_omits(&text, "different mix of age");
}

#[test]
fn no_pathway_is_named_if_the_groups_barely_overlap() {
    let mut warning = TOO_SMALL.warnings[0].clone();
    warning.code = WarningCode::PoorGroupOverlap;
    assert_says(&opening(|results| results.warnings.push(warning)), "too unlike for a reliable split");
}

#[test]
fn a_long_list_of_mediators_is_not_blamed_on_its_first_few() {
    let mut results = studies::MANY_COLUMNS.clone();
    results.policies.current.gap.indirect = between(0.01, 0.03);
    assert_says(&section(&results, "findings"), "differences in the 300 mediators taken together");
}

#[test]
fn a_policy_does_better_only_if_its_gain_over_the_current_decisions_is_clear() {
    let with = |lows: [f64; 3], high| {
        opening(|results| {
            let policies = &mut results.policies;
            for (policy, low) in [&mut policies.bf, &mut policies.cf, &mut policies.ut].into_iter().zip(lows) {
                policy.gains.gain_over_current = between(low, high);
            }
        })
    };
    assert_says(&with([0.1; 3], 0.5), "each policy would do better");
    assert_says(&with([0.1, -0.1, 0.1], 0.5), "the benefit-fair and utilitarian policies would do better");
    assert_says(&with([-0.1; 3], 0.5), "no policy is shown to do better");
    assert_omits(&with([-0.1; 3], 0.5), "It gains");
    assert_says(&with([-0.5; 3], -0.1), "each policy would do worse");
}

#[test]
fn a_gap_is_wider_or_narrower_than_now_only_if_the_intervals_say_so() {
    let with = |low, high| {
        opening(|results| {
            let policies = &mut results.policies;
            policies.current.gap.total = between(0.05, 0.1);
            for policy in [&mut policies.bf, &mut policies.cf, &mut policies.ut] {
                policy.gap.total = between(low, high);
            }
        })
    };
    assert_says(&with(-0.3, -0.2), "wider than now");
    assert_says(&with(-0.01, 0.02), "narrower than now");
    assert_omits(&with(0.09, 0.3), "than now");
}

#[test]
fn a_comparison_at_another_rate_of_treatment_says_so() {
    const CAVEAT: &str = "reflects how many are treated";
    assert_says(&section(&BARE, "findings"), CAVEAT);
    assert_omits(&section(&ORDINARY, "findings"), CAVEAT);
}

#[test]
fn a_small_sample_draws_no_conclusion_anywhere() {
    assert!(TOO_SMALL.warns(WarningCode::SmallSample) && TOO_SMALL.average_benefit.low > 0.0);
    let text = section(&TOO_SMALL, "findings");
    assert_says(&text, "too few people to conclude");
    assert!(!text.contains(|letter: char| letter.is_ascii_digit()), "{text}");
    for claim in ["helps on average", "The benefit varies", "treated more often"] {
        assert_omits(&body(&TOO_SMALL), claim);
    }
    assert_says(&section(&TOO_SMALL, "remaining-gap"), "It is unclear whether either group benefits more");
}

#[test]
fn lowering_a_cost_counts_as_helping() {
    assert_says(
        &section(&HUGE_COST, "findings"),
        "helps on average. Its benefit, measured as the fall in health, is +",
    );
}

#[test]
fn policies_that_treat_nobody_are_said_to() {
    assert_says(&section(&HARMFUL, "findings"), "all three policies treat nobody");
}

#[test]
fn every_warning_comes_before_the_first_figure() {
    for (_, results) in studies::all() {
        let text = body(results);
        let (opening, _) = text.split_once("Step 1").unwrap();
        assert_eq!(opening.contains("before acting."), !results.warnings.is_empty());
        for warning in &results.warnings {
            assert_says(opening, &benefair::printable(&warning.message));
        }
    }
}
