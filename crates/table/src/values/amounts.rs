//! Words that are a number with something added: a currency, a unit or a bound.

use super::number::is_number;

/// Those that are written with letters. Any other word before a number names a category, as in `Ward 12`.
const CURRENCIES: &str = "aed ars aud bdt bgn brl cad chf clp cny cop czk dkk egp eur ft fr gbp ghs hkd huf idr ils inr isk jpy kes kr \
    krw ksh kč lkr mxn myr ngn nok nzd pen php pkr pln rm rmb ron rp rs rub sar sek sfr sgd thb try twd tzs uah ugx usd vnd zar zł";
const SIGNS: &str = "$€£¥₹₽₩₺₪₦₱฿₫";

/// Whether the word is like `$1,200`, `USD 5`, `12%`, `70 kg/m2`, `(4.5)`, `="7"` or `8:30`.
pub(super) fn is_amount(word: &str) -> bool {
    let (before, rest) = word.split_at(word.find(|c: char| c.is_ascii_digit()).unwrap_or(word.len()));
    let letters = before.trim_matches(|c: char| !c.is_alphabetic()).to_lowercase();
    let is_currency =
        before.contains(|c| SIGNS.contains(c)) || CURRENCIES.split_whitespace().any(|code| code == letters);
    let is_sign = before.chars().all(|c| "(-+='\" ".contains(c));
    // An e may open an exponent or a unit.
    let (number, unit) = rest.split_at(rest.find(|c: char| c.is_alphabetic() || c == ':').unwrap_or(rest.len()));
    let number = number.trim_end_matches(|c| SIGNS.contains(c) || "%°/)-\"' ".contains(c));
    let is_one_unit = !unit.contains(|c: char| c.is_ascii_digit()) || unit.contains(['/', ':']);
    (is_currency || is_sign) && is_number(number) && is_one_unit
}

/// Whether the word is like `>89`, `<= 0.5` or `90+`.
pub(super) fn is_bound(word: &str) -> bool {
    let number = match word.strip_prefix(['<', '>', '≤', '≥']) {
        Some(rest) => Some(rest.trim_start_matches('=')),
        None => {
            [" or older", " or over", " or more", " and over", "+"].iter().find_map(|ending| word.strip_suffix(ending))
        }
    };
    number.is_some_and(|number| is_number(number.trim()))
}
