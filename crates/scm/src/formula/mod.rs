//! Formulas, compiled to postfix steps that each act on a whole column.

mod functions;
mod precedence;
mod step;
mod tokens;

use std::borrow::Cow;

use self::step::Step;

/// A parsed formula. It has no loops and no access to anything but its inputs.
#[derive(Debug, Clone)]
pub(crate) struct Formula(Vec<Step>);

impl Formula {
    /// The formula and the names of its inputs, or what is wrong with the text.
    pub(crate) fn parse(text: &str) -> Result<(Formula, Vec<String>), String> {
        let tokens = tokens::read(text)?;
        Ok((Formula(precedence::postfix(&tokens.text, &tokens.operands)?), tokens.inputs))
    }

    /// Evaluates on columns of equal length. A column of one value stands for a constant.
    pub(crate) fn evaluate(&self, inputs: &[&[f64]]) -> Vec<f64> {
        let mut stack: Vec<Cow<[f64]>> = Vec::new();
        for &step in &self.0 {
            let mut pop = || stack.pop().unwrap_or(Cow::Borrowed(&[f64::NAN]));
            let result = match step {
                Step::Number(number) => vec![number].into(),
                Step::Input(input) => inputs[input].into(),
                Step::Unary(apply) => pop().iter().map(|&a| apply(a)).collect(),
                Step::Binary(apply) => {
                    let (b, a) = (pop(), pop());
                    (0..a.len().max(b.len())).map(|row| apply(at(&a, row), at(&b, row))).collect()
                }
                Step::Ternary(apply) => {
                    let (c, b, a) = (pop(), pop(), pop());
                    let rows = a.len().max(b.len()).max(c.len());
                    (0..rows).map(|row| apply(at(&a, row), at(&b, row), at(&c, row))).collect()
                }
            };
            stack.push(result);
        }
        stack.pop().map_or(vec![f64::NAN], Cow::into_owned)
    }
}

/// One row of a column that may be a constant.
#[inline]
pub(crate) fn at(column: &[f64], row: usize) -> f64 {
    column[row.min(column.len() - 1)]
}
