//! A folder to work in, tables to edit, and worlds whose truth is known.

#[cfg(unix)]
mod chromium;
mod clinic;
mod desk;
mod dice;
mod mixed;
pub(crate) mod served;
mod sheet;
mod trial;
mod worlds;

#[cfg(unix)]
pub(crate) use chromium::Chromium;
pub(crate) use clinic::{Comers, OPEN};
pub(crate) use desk::{Desk, Ran};
pub(crate) use dice::{Dice, logistic};
pub(crate) use mixed::{Feature, Mixed};
use serde_json::Value;
pub(crate) use sheet::Sheet;
pub(crate) use trial::{TRIAL, Trial};
pub(crate) use worlds::{CHAIN, CHAIN_ROLES, CLINIC, CLINIC_ROLES, QUICK};

/// The number at a path such as `policies.bf.rate`. For an estimate with an interval, it is the estimate.
#[track_caller]
pub(crate) fn number(json: &Value, path: &str) -> f64 {
    let value = at(json, path);
    value.get("estimate").unwrap_or(value).as_f64().unwrap_or_else(|| panic!("{path} is {value}"))
}

#[track_caller]
pub(crate) fn at<'a>(json: &'a Value, path: &str) -> &'a Value {
    json.pointer(&format!("/{}", path.replace('.', "/"))).unwrap_or_else(|| panic!("there is no {path}"))
}

#[track_caller]
pub(crate) fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

/// Checks a gap's direct, indirect and spurious effects, and that they add up to its total.
#[track_caller]
pub(crate) fn assert_effects(json: &Value, path: &str, expected: [f64; 3], tolerance: f64) {
    let found = ["direct", "indirect", "spurious"].map(|effect| number(json, &format!("{path}.{effect}")));
    let is_near = found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() <= tolerance);
    assert!(is_near, "{path} is {found:?}, not within {tolerance} of {expected:?}");
    assert_near(found.iter().sum(), number(json, &format!("{path}.total")), 1e-9);
}

/// The message of the warning with this code, if there is one.
pub(crate) fn warning<'a>(json: &'a Value, code: &str) -> Option<&'a str> {
    json["warnings"].as_array()?.iter().find(|warning| warning["code"] == code)?["message"].as_str()
}

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// The root mean square of the differences.
pub(crate) fn distance(first: &[f64], second: &[f64]) -> f64 {
    assert_eq!(first.len(), second.len());
    mean(first.iter().zip(second).map(|(a, b)| (a - b).powi(2))).sqrt()
}
