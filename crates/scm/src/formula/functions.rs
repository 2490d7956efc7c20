use benefair_cohort::{normal_quantile, normal_tail};

use super::step::Step::{self, Binary, Ternary, Unary};

/// The functions that a formula may call.
pub(super) const FUNCTIONS: [(&str, Step); 19] = [
    ("if", Ternary(choose)),
    ("min", Binary(|a, b| unless_nan(a, b, a.min(b)))),
    ("max", Binary(|a, b| unless_nan(a, b, a.max(b)))),
    ("clamp", Ternary(|a, low, high| if low <= high { a.clamp(low, high) } else { f64::NAN })),
    ("abs", Unary(f64::abs)),
    ("sqrt", Unary(f64::sqrt)),
    ("exp", Unary(f64::exp)),
    ("ln", Unary(f64::ln)),
    ("log10", Unary(f64::log10)),
    ("floor", Unary(f64::floor)),
    ("ceil", Unary(f64::ceil)),
    ("round", Unary(f64::round)),
    ("sin", Unary(f64::sin)),
    ("cos", Unary(f64::cos)),
    ("tanh", Unary(f64::tanh)),
    ("logistic", Unary(|a| 1.0 / (1.0 + (-a).exp()))),
    ("logit", Unary(|p| (p / (1.0 - p)).ln())),
    ("normal_cdf", Unary(|a| normal_tail(-a))),
    ("normal_quantile", Unary(|p| if (0.0..=1.0).contains(&p) { normal_quantile(p) } else { f64::NAN })),
];

fn choose(condition: f64, yes: f64, no: f64) -> f64 {
    unless_nan(condition, 0.0, if condition == 0.0 { no } else { yes })
}

/// Keeps a NaN alive through operations that would hide it, so that it is reported.
pub(super) fn unless_nan(a: f64, b: f64, result: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { result }
}
