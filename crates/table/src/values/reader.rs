use std::borrow::Cow;
use std::sync::Arc;

use super::number::{self, Reading};
use super::{ValueLabels, spelling};
use crate::Decimal;
use crate::cells::{Cell, Cells, Flaw};

/// What a cell means.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value<'a> {
    Missing,
    Number(f64),
    Word(Cow<'a, str>),
}

/// Counts of the cells that show which decimal mark is in use, and of those that need to know.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Evidence {
    pub(crate) point: usize,
    pub(crate) comma: usize,
    ambiguous: usize,
}

impl Evidence {
    pub(crate) fn of<'a>(texts: impl Iterator<Item = &'a str>) -> Evidence {
        let mut evidence = Evidence::default();
        for text in texts.filter(|text| text.contains(['.', ','])) {
            match number::reading(spelling::trim(text)) {
                Reading::Only(Decimal::Point, _) => evidence.point += 1,
                Reading::Only(Decimal::Comma, _) => evidence.comma += 1,
                Reading::Ambiguous => evidence.ambiguous += 1,
                Reading::Plain(_) | Reading::NotANumber => {}
            }
            if evidence.point + evidence.comma >= 1000 {
                break;
            }
        }
        evidence
    }
}

/// How one table writes numbers and missing values.
#[derive(Debug, Clone, Default)]
pub(crate) struct Conventions {
    /// The mark that the user gave.
    pub(crate) decimal: Option<Decimal>,
    /// What the top of the file shows, over all its columns.
    pub(crate) evidence: Evidence,
    /// Whether decimal commas are likely enough that `1.234` needs evidence, as with semicolons.
    pub(crate) doubt_point: bool,
    /// Whether commas separate the fields, so that one column's decimal comma says little of another's.
    pub(crate) doubt_comma: bool,
    pub(crate) missing: Vec<String>,
    /// For one column, whether words such as `NA` are values.
    pub(crate) keeps_na: bool,
    /// For one column, the labels of its codes.
    pub(crate) value_labels: Option<Arc<ValueLabels>>,
}

/// Reads one column's cells in order.
#[derive(Debug)]
pub(crate) struct Reader {
    conventions: Conventions,
    decimal: Option<Decimal>,
    missing_keys: Vec<String>,
    missing_numbers: Vec<f64>,
    /// Whether values are labels, so that a long integer must keep every digit.
    labels: bool,
}

impl Reader {
    pub(crate) fn new(conventions: &Conventions, labels: bool) -> Reader {
        let mut missing_keys: Vec<String> = conventions.missing.iter().map(|word| spelling::key(word)).collect();
        missing_keys.extend(
            conventions.value_labels.as_ref().map_or(Vec::new(), |labels| labels.codes_labelled(&missing_keys)),
        );
        let listed = missing_keys.iter().filter_map(|key| key.parse().ok());
        let missing_numbers = listed.flat_map(|own| [Some(own), number::twin(own)]).flatten().collect();
        Reader { conventions: conventions.clone(), decimal: conventions.decimal, missing_keys, missing_numbers, labels }
    }

    pub(crate) fn decimal(&self) -> Option<Decimal> {
        self.decimal
    }

    pub(crate) fn value_labels(&self) -> Option<&ValueLabels> {
        self.conventions.value_labels.as_deref()
    }

    pub(crate) fn values<'a>(&'a mut self, cells: &'a Cells) -> impl Iterator<Item = Result<Value<'a>, Flaw>> {
        if self.decimal.is_none() && cells.text().contains(['.', ',']) {
            self.decimal = self.settle(cells);
        }
        cells.iter().map(|cell| self.read(cell))
    }

    /// The decimal mark by the column's own numbers or else by the file's, unless they leave a doubt.
    fn settle(&self, cells: &Cells) -> Option<Decimal> {
        let texts = || cells.iter().filter_map(|cell| if let Cell::Text(text) = cell { Some(text) } else { None });
        let own = Evidence::of(texts());
        let Conventions { evidence: file, doubt_point, doubt_comma, .. } = self.conventions;
        if own.point + own.comma > 0 {
            // One mistyped number must not overrule the rest of the file.
            return match own.point >= own.comma {
                true => (own.point >= own.ambiguous || file.comma == 0 || !doubt_point).then_some(Decimal::Point),
                false => (own.comma >= own.ambiguous || file.point == 0).then_some(Decimal::Comma),
            };
        }
        let has_comma = || texts().any(|text| text.contains(',') && number::is_number(spelling::trim(text)));
        // Beside 950, and with never one or two decimals, 2.331 is likely to be in the thousands.
        let is_in_hundreds = |cell: Cell| match cell {
            Cell::Text(text) => spelling::trim(text).parse().is_ok_and(|whole: u16| (100..1_000).contains(&whole)),
            Cell::Number(number) => number.fract() == 0.0 && (100.0..1_000.0).contains(&number),
            _ => false,
        };
        let may_be_thousands =
            || own.ambiguous >= if file.point > 0 { 10 } else { 3 } && !has_comma() && cells.iter().any(is_in_hundreds);
        match (file.point > 0, file.comma > 0) {
            _ if own.ambiguous == 0 => None,
            (true, _) | (_, false) if may_be_thousands() => None,
            (false, true) if doubt_comma && may_be_thousands() => None,
            (true, false) => Some(Decimal::Point),
            (false, true) => (!doubt_comma).then_some(Decimal::Comma),
            _ => (!doubt_point && (file.comma == 0 || doubt_comma) && !has_comma()).then_some(Decimal::Point),
        }
    }

    fn read<'a>(&self, cell: Cell<'a>) -> Result<Value<'a>, Flaw> {
        Ok(match cell {
            Cell::Empty => Value::Missing,
            Cell::Flawed(flaw) => return Err(flaw),
            Cell::Time(_) => return Err(Flaw::Type),
            Cell::Number(number) => self.number(number),
            Cell::Integer(integer) if self.labels && (integer as f64).abs() >= number::INEXACT => {
                self.word(integer.to_string().into())
            }
            Cell::Integer(integer) => self.number(integer as f64),
            Cell::Text(text) => {
                let text = spelling::trim(text);
                self.parse(text).map_or_else(|| self.word(text.into()), |number| self.number(number))
            }
        })
    }

    /// A number that is ambiguous, or has the other mark, stays a word, which a numeric column refuses.
    fn parse(&self, text: &str) -> Option<f64> {
        match self.decimal {
            _ if self.labels && number::is_long_integer(text) => None,
            Some(decimal) => number::parse(text, decimal),
            None if !text.contains(['.', ',']) => number::parse(text, Decimal::Point),
            None => match number::reading(text) {
                Reading::Plain(number) | Reading::Only(_, number) => Some(number),
                Reading::Ambiguous | Reading::NotANumber => None,
            },
        }
    }

    fn number<'a>(&self, number: f64) -> Value<'a> {
        let missing = number.is_nan() || self.missing_numbers.contains(&number);
        if missing { Value::Missing } else { Value::Number(number + 0.0) }
    }

    fn word<'a>(&self, word: Cow<'a, str>) -> Value<'a> {
        let listed = || !self.missing_keys.is_empty() && self.missing_keys.contains(&spelling::key(&word));
        let is_missing = if self.conventions.keeps_na { word.is_empty() } else { spelling::is_missing(&word) };
        if is_missing || listed() { Value::Missing } else { Value::Word(word) }
    }
}
