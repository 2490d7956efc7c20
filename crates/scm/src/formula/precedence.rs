//! Orders a formula's operations with exmex, by evaluating it over postfix programs in place of numbers.

use std::num::ParseIntError;
use std::str::FromStr;

use exmex::{BinOp, Express, FlatEx, MakeOperators, Operator};

use super::functions::unless_nan;
use super::step::Step;

/// Joins two programs: it separates a call's arguments, and puts the function after them.
pub(super) const THEN: &str = ";";
/// Multiplies by a sign. It binds less tightly than a power, so that `-x^2` is `-(x^2)`.
pub(super) const SIGN: &str = "~";
/// The same within an exponent, as in `2^-x`.
pub(super) const EXPONENT_SIGN: &str = "#";

/// The steps of `text`, in which each number is an index into `operands`.
pub(super) fn postfix(text: &str, operands: &[Step]) -> Result<Vec<Step>, String> {
    let program = FlatEx::<Program, Operators>::parse_wo_compile(text)
        .and_then(|expression| expression.eval(&[]))
        .map_err(|_| "the formula cannot be read; check its operators and brackets")?;
    let step = |item| match item {
        Item::Operand(index) => operands[index],
        Item::Operator(apply) => Step::Binary(apply),
    };
    Ok(program.0.into_iter().map(step).collect())
}

#[derive(Debug, Clone)]
enum Item {
    Operand(usize),
    Operator(fn(f64, f64) -> f64),
}

#[derive(Debug, Clone, Default)]
struct Program(Vec<Item>);

impl Program {
    fn then(mut self, next: Program) -> Program {
        self.0.extend(next.0);
        self
    }

    fn combine(self, right: Program, apply: fn(f64, f64) -> f64) -> Program {
        self.then(right).then(Program(vec![Item::Operator(apply)]))
    }
}

impl FromStr for Program {
    type Err = ParseIntError;

    fn from_str(index: &str) -> Result<Program, ParseIntError> {
        Ok(Program(vec![Item::Operand(index.parse()?)]))
    }
}

#[derive(Debug, Clone)]
struct Operators;

impl MakeOperators<Program> for Operators {
    fn make<'a>() -> Vec<Operator<'a, Program>> {
        let operator = |symbol, prio, apply| Operator::make_bin(symbol, BinOp { apply, prio, is_commutative: false });
        vec![
            operator(THEN, 0, Program::then as fn(Program, Program) -> Program),
            operator("<", 1, |l, r| l.combine(r, |a, b| unless_nan(a, b, f64::from(a < b)))),
            operator("<=", 1, |l, r| l.combine(r, |a, b| unless_nan(a, b, f64::from(a <= b)))),
            operator(">", 1, |l, r| l.combine(r, |a, b| unless_nan(a, b, f64::from(a > b)))),
            operator(">=", 1, |l, r| l.combine(r, |a, b| unless_nan(a, b, f64::from(a >= b)))),
            operator("==", 1, |l, r| l.combine(r, |a, b| unless_nan(a, b, f64::from(a == b)))),
            operator("!=", 1, |l, r| l.combine(r, |a, b| unless_nan(a, b, f64::from(a != b)))),
            operator("+", 2, |l, r| l.combine(r, |a, b| a + b)),
            operator("-", 2, |l, r| l.combine(r, |a, b| a - b)),
            operator("*", 3, |l, r| l.combine(r, |a, b| a * b)),
            operator("/", 3, |l, r| l.combine(r, |a, b| a / b)),
            operator(SIGN, 4, |l, r| l.combine(r, |a, b| a * b)),
            operator("^", 5, |l, r| l.combine(r, |a, b| unless_nan(a, b, a.powf(b)))),
            operator(EXPONENT_SIGN, 6, |l, r| l.combine(r, |a, b| a * b)),
        ]
    }
}
