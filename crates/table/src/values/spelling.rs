//! When two texts are the same name or value.

use std::cmp::Ordering;

use unicode_normalization::UnicodeNormalization;

use super::number::{self, Reading, narrow};
use crate::Decimal;

const MISSING: [&str; 10] = ["", "NA", "N/A", ".", "#N/A", "NaN", "NULL", "#NULL!", "<NA>", "\\N"];
/// The errors of spreadsheets that end in no mark of their own.
const ERRORS: [&str; 8] = ["#NV", "#N/D", "#N/B", "#N/V", "#Н/Д", "#SAKNAS", "#GETTING_DATA", "#ERROR"];

fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\0' | '\u{200b}' | '\u{feff}')
}

pub(crate) fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => text,
        _ => text.trim_matches(is_blank),
    }
}

/// Whether a trimmed text is one of the usual ways to write a missing value.
pub(crate) fn is_missing(text: &str) -> bool {
    // Stata and SAS have .a to .z, and SAS also ._.
    let is_extended = matches!(text.as_bytes(), [b'.', b'a'..=b'z' | b'A'..=b'Z' | b'_']);
    is_extended || MISSING.iter().any(|word| word.eq_ignore_ascii_case(text)) || is_spreadsheet_error(text)
}

/// Whether a trimmed text is like `#VALUE!`, `#NAME?`, `#####` or `Err:502`, in any language.
pub(crate) fn is_spreadsheet_error(text: &str) -> bool {
    match text.strip_prefix('#') {
        Some(rest) if rest.ends_with(['!', '?']) => {
            rest.len() > 3 && !rest.contains(char::is_lowercase) && rest != "NULL!"
        }
        Some(rest) => ERRORS.contains(&text) || rest.len() > 1 && rest.bytes().all(|byte| byte == b'#'),
        None => text.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok()),
    }
}

/// The text with single spaces inside, none outside, and accents composed.
pub(crate) fn tidy(text: &str) -> String {
    let joined = text.split(is_blank).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    if joined.is_ascii() { joined } else { joined.nfc().collect() }
}

/// The form in which two names are compared.
pub(crate) fn fold(text: &str) -> String {
    tidy(text).chars().map(narrow).flat_map(char::to_lowercase).collect()
}

/// 1 for `true` and 0 for `false`.
pub(crate) fn truth(text: &str) -> Option<f64> {
    ["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(text)).map(|index| index as f64)
}

/// The form in which two values are compared: `1`, `1.0` and `true` are one value, as are `No` and ` no`.
///
/// Saved policies match their levels this way, so values that it keeps apart must stay apart.
pub(crate) fn key(text: &str) -> String {
    let text = fold(text);
    let number = match number::reading(&text) {
        _ if number::is_long_integer(&text) => None,
        Reading::Plain(number) | Reading::Only(_, number) => Some(number),
        Reading::Ambiguous if text.contains('.') => number::parse(&text, Decimal::Point),
        Reading::Ambiguous => None,
        Reading::NotANumber => truth(&text),
    };
    number.map_or(text, number::spell)
}

/// The key of a number's [twin](number::twin), which serves if its own is not found.
pub(crate) fn twin(key: &str) -> Option<String> {
    number::twin(key.parse().ok()?).map(number::spell)
}

/// A value without the long tail of digits that single precision gives it.
pub(crate) fn as_meant(text: &str) -> String {
    twin(text).filter(|meant| text.len() > 14 && meant.len() < text.len()).unwrap_or_else(|| text.to_owned())
}

/// The order of levels, by their keys: numbers by size, then words alphabetically.
pub(crate) fn order(a: &str, b: &str) -> Ordering {
    let size = |key: &str| key.parse().ok().filter(|number: &f64| number.is_finite()).unwrap_or(f64::INFINITY);
    size(a).total_cmp(&size(b)).then_with(|| a.cmp(b))
}

/// Whether a value, such as `0` or `yes`, means nothing without its column's name.
pub fn is_code(value: &str) -> bool {
    value.parse::<f64>().is_ok() || ["yes", "no", "true", "false", "y", "n"].contains(&value.to_lowercase().as_str())
}
