//! Numbers as people write them.

use crate::Decimal;

/// Whole numbers from this size up are not all distinct as `f64`.
pub(crate) const INEXACT: f64 = (1_u64 << 53) as f64;

/// What a text says of itself, before the decimal mark is known.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    /// The same number with either mark.
    Plain(f64),
    /// A number with this mark only.
    Only(Decimal, f64),
    /// `1.234` or `1,234`.
    Ambiguous,
    NotANumber,
}

pub(crate) fn reading(text: &str) -> Reading {
    match (parse(text, Decimal::Point), parse(text, Decimal::Comma)) {
        (Some(point), Some(comma)) if point == comma => Reading::Plain(point),
        (Some(_), Some(_)) => Reading::Ambiguous,
        (Some(number), None) => Reading::Only(Decimal::Point, number),
        (None, Some(number)) => Reading::Only(Decimal::Comma, number),
        (None, None) => Reading::NotANumber,
    }
}

pub(crate) fn is_number(text: &str) -> bool {
    reading(text) != Reading::NotANumber
}

/// The number that a trimmed text spells with this decimal mark.
pub(crate) fn parse(text: &str, decimal: Decimal) -> Option<f64> {
    let point = decimal == Decimal::Point;
    if text.starts_with(|first: char| first.is_ascii_alphabetic()) {
        None
    } else if text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'e' | b'E') || point && byte == b'.')
    {
        text.parse().ok()
    } else {
        parse_formatted(text, if point { '.' } else { ',' })
    }
}

/// The ASCII form of a full-width character.
pub(crate) fn narrow(c: char) -> char {
    if ('\u{ff01}'..='\u{ff5e}').contains(&c) { char::from((u32::from(c) - 0xfee0) as u8) } else { c }
}

fn parse_formatted(text: &str, mark: char) -> Option<f64> {
    let plain = |c: char| match narrow(c) {
        '\u{2212}' => Some('-'),
        '\u{a0}' | '\u{202f}' | '\u{2009}' => Some(' '),
        '\u{2019}' => Some('\''),
        c @ ('0'..='9' | '-' | '+' | 'e' | 'E' | '.' | ',' | ' ' | '\'') => Some(c),
        _ => None,
    };
    let text: String = text.chars().map(plain).collect::<Option<_>>()?;
    let (sign, unsigned) = text.split_at(usize::from(text.starts_with(['-', '+'])));
    let (whole, rest) = unsigned.split_at(unsigned.find([mark, 'e', 'E']).unwrap_or(unsigned.len()));
    if rest.contains(|c| c != mark && (c == '.' || c == ',')) {
        return None;
    }
    let mut digits = sign.to_owned();
    match whole.chars().find(|c| !c.is_ascii_digit()) {
        None => digits.push_str(whole),
        Some(separator) if is_grouped(whole, separator) => digits.extend(whole.split(separator)),
        Some(_) => return None,
    }
    digits.extend(rest.chars().map(|c| if c == mark { '.' } else { c }));
    digits.parse().ok()
}

/// Whether `separator` marks off thousands, or lakhs and crores as in `12,34,567`.
fn is_grouped(whole: &str, separator: char) -> bool {
    let groups: Vec<&str> = whole.split(separator).collect();
    let [first, middle @ .., last] = groups.as_slice() else { return false };
    let middle_is = |length: usize| middle.iter().all(|group| group.len() == length);
    matches!(separator, '.' | ',' | ' ' | '\'')
        && groups.iter().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && last.len() == 3
        && (middle_is(3) || separator == ',' && first.len() < 3 && middle_is(2))
}

/// Whether the text is a whole number that `f64` would confuse with its neighbours.
pub(crate) fn is_long_integer(text: &str) -> bool {
    let digits = text.strip_prefix('-').unwrap_or(text);
    digits.len() > 15
        && digits.bytes().all(|byte| byte.is_ascii_digit())
        && digits.parse().is_ok_and(|number: f64| number >= INEXACT)
}

/// The shortest text that reads back as this number.
pub(crate) fn spell(number: f64) -> String {
    // Adding zero turns a negative zero into a plain one.
    let number = number + 0.0;
    if number == 0.0 || (1e-5..1e16).contains(&number.abs()) { number.to_string() } else { format!("{number:e}") }
}

/// The same number in the other precision: what 0.1 becomes in single precision, or the 0.1 that was meant by that.
pub(crate) fn twin(number: f64) -> Option<f64> {
    let single = number as f32;
    let (stored, meant): (f64, f64) = (f64::from(single), single.to_string().parse().ok()?);
    let twin = if number == meant { stored } else { meant };
    ((number == meant) != (number == stored) && meant.fract() != 0.0).then_some(twin)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn separators_count_only_where_they_mark_off_thousands() {
        for text in ["1,234,567.5", "1 234 567.5", "1'234'567.5", "12,34,567.5", "+1234567.5", "1.2345675E6"] {
            assert_eq!(parse(text, Decimal::Point), Some(1_234_567.5), "{text}");
        }
        for text in ["1.234.567,5", "1\u{a0}234\u{a0}567,5", "1,2345675e6"] {
            assert_eq!(parse(text, Decimal::Comma), Some(1_234_567.5), "{text}");
        }
        for text in ["1,2,3", "1 2", "1.2.3", "1,234 567,8.9", "10²", "1-234", "2020-01-02", "-", "", "inf", "-inf"] {
            assert_eq!(reading(text), Reading::NotANumber, "{text}");
        }
    }

    #[test]
    fn only_three_digits_after_a_short_whole_part_are_ambiguous() {
        assert_eq!(reading("1,234"), Reading::Ambiguous);
        assert_eq!(reading("-123.456"), Reading::Ambiguous);
        assert_eq!(reading("0,234"), Reading::Only(Decimal::Comma, 0.234));
        assert_eq!(reading("1234.567"), Reading::Only(Decimal::Point, 1234.567));
        assert_eq!(reading("\u{2212}12"), Reading::Plain(-12.0));
    }

    proptest! {
        #[test]
        fn a_spelt_number_reads_back_exactly(number in proptest::num::f64::NORMAL) {
            prop_assert_eq!(parse(&spell(number), Decimal::Point), Some(number));
            prop_assert_eq!(parse(&spell(number).replace('.', ","), Decimal::Comma), Some(number));
        }
    }
}
