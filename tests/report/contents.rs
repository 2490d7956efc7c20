//! What the report holds, for ordinary and degenerate studies.

use benefair::results::Results;
use serde_json::Value;

use crate::page::{assert_omits, assert_says, body, section, tags};
use crate::studies::{self, BARE, HARMFUL, MANY_COLUMNS, ORDINARY, SURGERY, TINY};

#[test]
fn the_steps_have_their_figures_and_the_report_ends_with_the_settings() {
    let text = body(&ORDINARY);
    let mut rest = text.as_str();
    for title in [
        "The main choices",
        "Gain against gap",
        "What is assumed to cause what",
        "The current gap in treatment, by pathway",
        "Who is treated now, by benefit and group",
        "What other budgets would gain",
        "as a short rule",
        "The gap under the benefit-fair policy",
        "The gap in benefit",
        "How the benefit is spread",
        "Each policy’s gap in treatment",
        "Price of fairness",
        "Who gains or loses a place",
        "Gaps in the counterfactual world",
        "under each choice of pathway",
        "How alike the treated and the untreated are",
        "The candidate models",
        "Assumptions",
        "Rows left out",
        "Settings",
    ] {
        rest = rest.split_once(title).unwrap_or_else(|| panic!("{title:?} is missing or out of order")).1;
    }
}

#[test]
fn a_missing_value_shows_its_reason() {
    let cases = [
        (&BARE, &["curves", "bootstrap", "overlap", "types", "pathways.indirect"][..]),
        (
            &HARMFUL,
            &[
                "cf_ut_overlap",
                "policies.bf.rule",
                "policies.bf.sensitivity",
                "policies.current.principal_fairness_if_no_harm",
            ],
        ),
    ];
    for (results, fields) in cases {
        for field in fields {
            let mut results = Results::clone(results);
            let missing = results.unavailable.iter_mut().find(|missing| missing.field == *field).expect(field);
            missing.reason = format!("the reason for {field}");
            assert_says(&body(&results), &format!("the reason for {field}"));
        }
    }
}

#[test]
fn no_study_shows_a_broken_number_or_an_unexplained_blank() {
    for (name, results) in studies::all() {
        let html = results.to_html();
        for broken in ["NaN", "inf%", "+inf", "−inf", "give no reason"] {
            assert!(!html.contains(broken), "{name} holds {broken}");
        }
    }
}

#[test]
fn the_offsetting_direct_part_is_explained_only_where_mediators_are_adjusted() {
    const EXPLANATION: &str = "Why the causally fair policy can show a direct part";
    assert_says(&body(&SURGERY), EXPLANATION);
    assert_omits(&body(&ORDINARY), EXPLANATION);
}

#[test]
fn only_a_simulated_study_shows_the_truth_and_the_oracle() {
    let truth = section(&SURGERY, "truth");
    for words in
        ["Estimates and true values", "The oracle’s view", "The decision-maker’s view", "not principal fairness"]
    {
        assert_says(&truth, words);
    }
    assert_omits(&body(&ORDINARY), "oracle");
}

#[test]
fn unequal_chances_are_qualified_if_the_error_of_the_model_could_explain_them() {
    let with = |p_value_for_true_benefit| {
        let mut results = ORDINARY.clone();
        let audit = &mut results.policies.current.benefit_fairness;
        (audit.p_value, audit.statistic) = (Some(0.003), Some(-3.0));
        audit.p_value_for_true_benefit = Some(p_value_for_true_benefit);
        section(&results, "current")
    };
    assert_says(&with(0.4), "at equal estimated benefit, the group female is treated more often");
    assert_says(&with(0.4), "neither confirmed nor ruled out");
    assert_omits(&with(0.01), "neither confirmed nor ruled out");
}

#[test]
fn principal_fairness_is_marked_as_assuming_no_harm() {
    assert_says(&section(&SURGERY, "fairness"), "the assumption that treatment harms nobody");
}

#[test]
fn hundreds_of_mediators_are_counted_in_the_diagram_and_listed_in_the_settings() {
    assert_says(&section(&MANY_COLUMNS, "roles"), "+ 297 more");
    assert_says(&section(&MANY_COLUMNS, "settings"), "laboratory_value_299");
}

#[test]
fn tiny_units_are_not_rounded_to_zero() {
    assert_says(&section(&TINY, "findings"), "helps on average");
    assert_says(&section(&TINY, "by-benefit"), "× 10−");
}

#[test]
fn every_link_leads_to_a_part_of_the_page() {
    for (name, results) in studies::all() {
        let html = results.to_html();
        for link in tags(&html).filter_map(|tag| tag.strip_prefix("a href=\"#").map(str::to_owned)) {
            assert_eq!(html.matches(&format!(" id=\"{link}")).count(), 1, "{link} in {name}");
        }
    }
}

#[test]
fn results_read_back_from_json_give_the_same_report() {
    for (name, results) in studies::all() {
        let read: Results = serde_json::from_str(&serde_json::to_string(results).unwrap()).unwrap();
        assert!(read.to_html() == results.to_html(), "{name}");
    }
}

/// Changes every value in a tree, counting them in `seen`.
fn damage(value: &mut Value, seen: &mut usize, change: &dyn Fn(&mut Value, usize)) {
    *seen += 1;
    change(value, *seen);
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| damage(item, seen, change)),
        Value::Object(fields) => fields.values_mut().for_each(|field| damage(field, seen, change)),
        _ => {}
    }
}

#[test]
fn damaged_results_never_panic() {
    const EXTREMES: [f64; 7] = [0.0, f64::MAX, -1.0, 5e-324, f64::MIN, 1e-300, 1e17];
    for round in 0..3 * EXTREMES.len() {
        let mut json = serde_json::to_value(&*SURGERY).unwrap();
        let settings = json["settings"].clone();
        // A stride of zero makes all values alike; the others mix them.
        let pick = |seen: usize| round + seen * (round / EXTREMES.len());
        damage(&mut json, &mut 0, &|value, seen| match value {
            Value::Number(number) if number.is_f64() => *value = EXTREMES[pick(seen) % EXTREMES.len()].into(),
            Value::Number(_) => *value = [0, u64::MAX][pick(seen) % 2].into(),
            // An interval with one end is refused on reading.
            Value::Array(items) if items.len() == 2 && items[0].is_number() => {}
            Value::Array(items) => items.truncate([0, 1, 3, usize::MAX][pick(seen) % 4]),
            _ => {}
        });
        json["settings"] = if round % 2 == 0 { settings } else { serde_json::json!({ "seed": u64::MAX }) };
        let results: Results = serde_json::from_value(json).unwrap();
        assert!(results.to_html().ends_with("</html>"));
    }
}
