//! The report can be passed around: it runs only its own script, fetches nothing and shows nobody.

use crate::page::{assert_omits, assert_says, section, tags};
use crate::studies::{self, HOSTILE, HOSTILE_LABELS, HOSTILE_NAMES, ORDINARY, ROWS};

#[test]
fn hostile_names_stay_text() {
    let settings = section(&HOSTILE_NAMES, "settings");
    for name in HOSTILE {
        assert_says(&settings, &benefair::printable(name));
    }
    let html = HOSTILE_NAMES.to_html();
    assert!(tags(&html).all(|tag| !tag.contains("document.title")));
    assert!(!html.contains(['\u{202e}', '\u{7}']));
}

#[test]
fn hostile_labels_stay_text() {
    let brief = section(&HOSTILE_LABELS, "brief");
    assert_says(&brief, HOSTILE[0]);
    assert!(tags(&HOSTILE_LABELS.to_html()).all(|tag| !tag.contains("document.title")));
}

#[test]
fn text_in_edited_results_stays_text() {
    let mut results = studies::HARMFUL.clone();
    results.warnings.iter_mut().for_each(|warning| warning.message = HOSTILE.concat());
    results.unavailable.iter_mut().for_each(|missing| missing.reason = HOSTILE.concat());
    results.candidates.iter_mut().for_each(|candidate| candidate.name = HOSTILE.concat());
    results.bootstrap.iter_mut().for_each(|bootstrap| bootstrap.method = HOSTILE.concat());
    let html = results.to_html();
    assert!(tags(&html).all(|tag| !tag.contains("document.title")));
    assert!(!html.contains(['\u{202e}', '\u{7}']));
}

#[test]
fn groups_whose_long_names_start_alike_are_told_apart() {
    let mut results = ORDINARY.clone();
    let groups = &mut results.cohort.groups;
    [groups.x0.name, groups.x1.name] = ["first", "second"].map(|end| format!("{} {end}", HOSTILE[5]));
    assert_says(&section(&results, "findings"), "W… (x1)");
}

#[test]
fn the_page_has_no_script_but_the_sliders_and_refers_to_nothing_outside_itself() {
    for (name, results) in studies::all() {
        let slider = concat!("<script>", include_str!("../../crates/study/src/report/slider.js"), "</script>");
        let html = results.to_html().replacen(slider, "", 1);
        for tag in tags(&html) {
            let element = tag.split(' ').next().unwrap();
            assert!(!["script", "link", "img", "image", "iframe", "object", "use"].contains(&element), "{name}: {tag}");
            assert!(!tag.contains("src=") && !tag.contains(" on"), "{name}: {tag}");
            assert!(!tag.contains("href=") || tag.contains("href=\"#"), "{name}: {tag}");
        }
        for reference in ["url(", "@import", "://"] {
            assert_omits(&html, reference);
        }
    }
}

#[test]
fn no_id_or_outcome_of_an_individual_is_shown() {
    let html = ORDINARY.to_html();
    for row in 0..ROWS {
        assert!(!html.contains(&studies::id(row)) && !html.contains(&format!("{:.6}", studies::health(row))));
    }
}
