use benefair_scm::{Error, Model, World};
use proptest::prelude::*;

use crate::{assert_near, assert_says};

fn evaluate(formula: &str) -> Result<f64, Error> {
    let model = Model::builder().formula("x", "3").formula("minutes", "7").formula("e", "2").formula("y", formula);
    Ok(model.build()?.unit(&[])?.values("y", &World::factual())?[0])
}

#[test]
fn operators_bind_as_in_mathematics() {
    let cases = [
        ("-x^2", -9.0),
        ("(-x)^2", 9.0),
        ("10 - x - 2", 5.0),
        ("10 - x + 2", 9.0),
        ("x - 2 + 1", 2.0),
        ("12 / x / 2", 2.0),
        ("12 / x * 2", 8.0),
        ("12 / -x * 2", -8.0),
        ("2^-x * 8", 1.0),
        ("2^-abs(x)", 0.125),
        ("2 * -x^2", -18.0),
        ("1 - -x", 4.0),
        ("--x", 3.0),
        ("2^(x^2)", 512.0),
        ("2^2 * x^2", 36.0),
        ("1 + 1 < x", 1.0),
        ("(x >= 3) + (x <= 2) + (x == 3) + (x != 3) + (x > 3)", 2.0),
        ("1e-1 * x + .5 + 2E+1", 20.8),
        ("minutes-e-1", 4.0),
        ("max(1, min(x, 2) + 3) * 2", 10.0),
        ("-max(x, 1)^2", -9.0),
        ("if(x < 2, ln(-1), if(x > 2, 5, 6))", 5.0),
        ("clamp(x, -1, 1 + 1)", 2.0),
        ("logit(logistic(x)) + normal_quantile(normal_cdf(1))", 4.0),
        ("1 +\n\t2", 3.0),
    ];
    for (formula, expected) in cases {
        assert!((evaluate(formula).unwrap() - expected).abs() < 1e-8, "{formula}");
    }
}

#[test]
fn the_longest_formulas_keep_their_order() {
    assert_near(evaluate(&format!("0{}", "-1".repeat(999))).unwrap(), -999.0, 0.0);
    assert_near(evaluate(&format!("0{}", "-2*x+1".repeat(333))).unwrap(), -5.0 * 333.0, 0.0);
    assert_near(evaluate(&format!("{}x{}", "abs(".repeat(32), ")".repeat(32))).unwrap(), 3.0, 0.0);
}

#[test]
fn formulas_past_the_limits_are_refused() {
    assert_says(evaluate(&"1+".repeat(100_000)), &["limit is 2000"]);
    assert_says(evaluate(&format!("{}x{}", "(".repeat(33), ")".repeat(33))), &["limit of 32"]);
}

#[test]
fn a_malformed_formula_says_what_is_wrong() {
    let cases = [
        ("", "ends too soon"),
        ("x +", "ends too soon"),
        ("(x", "never closed"),
        ("x)", "closes no bracket"),
        ("2x", "2 * x"),
        ("x = 1", "expected one of"),
        ("x ** 2", "expected a number"),
        ("(1, 2)", "expected one of"),
        ("2^x^2", "ambiguous"),
        ("1 < x < 2", "chained"),
        ("sqr(x)", "did you mean \"sqrt\""),
        ("max(x)", "2 arguments, not 1"),
        ("minuts", "did you mean \"minutes\""),
    ];
    for (formula, problem) in cases {
        assert_says(evaluate(formula), &["\"y\"", problem]);
    }
}

#[test]
fn no_operation_hides_a_nan() {
    for formula in ["ln(-x) < 1", "max(ln(-x), 1)", "if(ln(-x), 1, 1)", "ln(-x)^0", "clamp(x, 2, 1)", "normal_cdf(0/0)"]
    {
        assert_says(evaluate(formula), &["\"y\" is NaN"]);
    }
}

proptest! {
    #[test]
    fn any_text_gives_a_finite_value_or_an_error(text in r"(x|1|2\.5|é|max\(|exp\(|if\(|[-+*/^<=(), ]){0,12}") {
        prop_assert!(evaluate(&text).map_or(true, f64::is_finite));
    }
}
