//! Checks a formula's words and rewrites it with binary operators only.
//!
//! Given the text itself, exmex would read `-x^2` as `(-x)^2` and `minutes` as `min` and `utes`,
//! and it has no calls of three arguments.

use super::functions::FUNCTIONS;
use super::precedence::{EXPONENT_SIGN, SIGN, THEN};
use super::step::Step;
use crate::error::suggest;

const MAX_LENGTH: usize = 2000;
const MAX_NESTING: usize = 32;
/// Longer symbols come first, so that `<=` is not read as `<`.
const COMPARISONS: [&str; 6] = ["<=", ">=", "==", "!=", "<", ">"];
const ARITHMETIC: [&str; 5] = ["+", "-", "*", "/", "^"];

#[derive(Default)]
pub(super) struct Tokens {
    /// The formula with each operand replaced by its index.
    pub(super) text: String,
    pub(super) operands: Vec<Step>,
    pub(super) inputs: Vec<String>,
    current: Bracket,
    outer: Vec<Bracket>,
    after_value: bool,
}

/// What has been read since the innermost open bracket.
#[derive(Default)]
struct Bracket {
    call: Option<(&'static str, Step)>,
    commas: usize,
    in_exponent: bool,
    compared: bool,
}

pub(super) fn read(formula: &str) -> Result<Tokens, String> {
    let length = formula.chars().count();
    if length > MAX_LENGTH {
        return Err(format!("the formula has {length} characters and the limit is {MAX_LENGTH}; split it up"));
    }
    let mut tokens = Tokens::default();
    let mut rest = formula.trim_start();
    while !rest.is_empty() {
        rest = if tokens.after_value { tokens.operator(rest)? } else { tokens.value(rest)? }.trim_start();
    }
    if !tokens.after_value {
        return Err("the formula ends too soon; finish it with a number or a name".to_owned());
    }
    if !tokens.outer.is_empty() {
        return Err("a bracket is never closed; add \")\"".to_owned());
    }
    Ok(tokens)
}

impl Tokens {
    /// Reads a number, a name, a sign or an opening bracket, and returns what follows.
    fn value<'a>(&mut self, text: &'a str) -> Result<&'a str, String> {
        if let Some(rest) = text.strip_prefix('(') {
            self.open(None)?;
            return Ok(rest);
        }
        if let Some(rest) = text.strip_prefix(['-', '+']) {
            self.operand(Step::Number(if text.starts_with('-') { -1.0 } else { 1.0 }));
            self.symbol(if self.current.in_exponent { EXPONENT_SIGN } else { SIGN });
            return Ok(rest);
        }
        let (word, rest) = text.split_at(word_length(text));
        if word.is_empty() {
            return Err(format!("expected a number, a name or \"(\" at {:?}", excerpt(text)));
        }
        if starts_number(word) {
            let number = word.parse().ok().filter(|number: &f64| number.is_finite());
            let problem = || format!("{word:?} is not a finite number; write products with \"*\", as in 2 * x");
            self.operand(Step::Number(number.ok_or_else(problem)?));
        } else if let Some(arguments) = rest.trim_start().strip_prefix('(') {
            let problem = || format!("there is no function {word:?}; {}", suggest(word, FUNCTIONS.map(|f| f.0)));
            self.open(Some(FUNCTIONS.into_iter().find(|function| function.0 == word).ok_or_else(problem)?))?;
            return Ok(arguments);
        } else {
            let input = self.inputs.iter().position(|name| name == word).unwrap_or(self.inputs.len());
            if input == self.inputs.len() {
                self.inputs.push(word.to_owned());
            }
            self.operand(Step::Input(input));
        }
        Ok(rest)
    }

    /// Reads an operator, a comma or a closing bracket, and returns what follows.
    fn operator<'a>(&mut self, text: &'a str) -> Result<&'a str, String> {
        if let Some(rest) = text.strip_prefix(')') {
            self.close()?;
            return Ok(rest);
        }
        if let Some(rest) = text.strip_prefix(',').filter(|_| self.current.call.is_some()) {
            self.current = Bracket { call: self.current.call, commas: self.current.commas + 1, ..Bracket::default() };
            self.symbol(THEN);
            return Ok(rest);
        }
        let Some(symbol) = COMPARISONS.into_iter().chain(ARITHMETIC).find(|symbol| text.starts_with(symbol)) else {
            return Err(format!("expected one of + - * / ^ < <= > >= == != at {:?}", excerpt(text)));
        };
        // Conventions differ on both of these, so neither is guessed.
        if symbol == "^" && self.current.in_exponent {
            return Err("a^b^c is ambiguous; write a^(b^c) or (a^b)^c".to_owned());
        }
        if COMPARISONS.contains(&symbol) && std::mem::replace(&mut self.current.compared, true) {
            return Err("comparisons cannot be chained; write (a < b) * (b < c)".to_owned());
        }
        self.current.in_exponent = symbol == "^";
        self.symbol(symbol);
        Ok(&text[symbol.len()..])
    }

    fn open(&mut self, call: Option<(&'static str, Step)>) -> Result<(), String> {
        if self.outer.len() == MAX_NESTING {
            return Err(format!("brackets nest deeper than the limit of {MAX_NESTING}; split the formula up"));
        }
        self.outer.push(std::mem::replace(&mut self.current, Bracket { call, ..Bracket::default() }));
        self.text.push('(');
        Ok(())
    }

    fn close(&mut self) -> Result<(), String> {
        let outer = self.outer.pop().ok_or("a \")\" closes no bracket; remove it")?;
        let closed = std::mem::replace(&mut self.current, outer);
        if let Some((name, function)) = closed.call {
            let expected = match function {
                Step::Ternary(_) => 3,
                Step::Binary(_) => 2,
                _ => 1,
            };
            if closed.commas + 1 != expected {
                let plural = if expected == 1 { "" } else { "s" };
                return Err(format!("give {name} {expected} argument{plural}, not {}", closed.commas + 1));
            }
            self.symbol(THEN);
            self.operand(function);
        }
        self.text.push(')');
        Ok(())
    }

    fn operand(&mut self, step: Step) {
        self.text.push_str(&self.operands.len().to_string());
        self.operands.push(step);
        self.after_value = true;
    }

    fn symbol(&mut self, symbol: &str) {
        self.text.push_str(symbol);
        self.after_value = false;
    }
}

fn starts_number(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_digit() || c == '.')
}

/// The length in bytes of the name or number that `text` starts with.
fn word_length(text: &str) -> usize {
    let belongs = |&(at, c): &(usize, char)| {
        let in_number = c == '.' || (matches!(c, '-' | '+') && text[..at].ends_with(['e', 'E']));
        c.is_alphanumeric() || c == '_' || (starts_number(text) && in_number)
    };
    text.char_indices().find(|character| !belongs(character)).map_or(text.len(), |(at, _)| at)
}

fn excerpt(text: &str) -> String {
    text.chars().take(20).collect()
}
