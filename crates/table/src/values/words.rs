use std::collections::HashMap;
use std::sync::Arc;

use super::amounts::is_amount;
use super::date::Written;
use super::{number, spelling};
use crate::limits;

/// The distinct spellings in a column, numbered in order of appearance.
#[derive(Debug, Default)]
pub(crate) struct Words {
    codes: HashMap<Arc<str>, u32>,
    spellings: Vec<Arc<str>>,
}

impl Words {
    pub(crate) fn code(&mut self, word: &str) -> u32 {
        if let Some(&code) = self.codes.get(word) {
            return code;
        }
        let (word, code): (Arc<str>, u32) = (word.into(), self.spellings.len() as u32);
        self.spellings.push(word.clone());
        self.codes.insert(word, code);
        code
    }

    pub(crate) fn get(&self, code: u32) -> &str {
        &self.spellings[code as usize]
    }

    pub(crate) fn len(&self) -> usize {
        self.spellings.len()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        self.spellings.iter().map(|word| &**word)
    }

    /// Whether most of the first few are dates.
    pub(crate) fn start_with_dates(&self) -> bool {
        2 * self.iter().take(100).filter(|word| is_date(word)).count() > self.len().min(100)
    }

    /// What a column holds, given how often each word occurs, and its numeric cells and distinct numbers.
    pub(crate) fn verdict(&self, counts: &[usize], number_cells: usize, distinct_numbers: usize) -> Verdict {
        let present = || self.iter().zip(counts).filter(|(_, count)| **count > 0);
        let share = |test: fn(&str) -> bool| {
            present().filter(|(word, _)| test(word)).fold((0, 0), |sum, (_, count)| (sum.0 + 1, sum.1 + count))
        };
        let (all, all_cells) = share(|_| true);
        let truths = share(|word| spelling::truth(word).is_some());
        let numeric = share(|word| spelling::truth(word).is_some() || number::is_number(word));
        let (words, word_cells) = (all - numeric.0, all_cells - numeric.1);
        if truths.0 == all {
            Verdict::Numbers
        } else if words <= distinct_numbers + numeric.0 || word_cells <= number_cells + numeric.1 {
            Verdict::Mixed
        } else if 2 * share(is_date).0 > all {
            Verdict::Dates
        } else if all > 10 && 2 * share(is_amount).0 > all {
            Verdict::Amounts
        } else if (100..=limits::LEVELS).contains(&all) && 2 * all > all_cells && 2 * share(has_one_number).0 > all {
            // Whatever is written around these numbers, nearly everyone would have a level of their own.
            Verdict::Amounts
        } else {
            Verdict::Categories
        }
    }
}

/// What a column holds, when no setting says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Numbers,
    Categories,
    /// Numbers with too few words among them to be sure that it holds categories.
    Mixed,
    Dates,
    /// Numbers with a currency or unit.
    Amounts,
}

fn has_one_number(word: &str) -> bool {
    number::is_number(word.trim_matches(|c: char| !c.is_ascii_digit()))
}

fn is_date(word: &str) -> bool {
    Written::parse(word).is_some()
}
