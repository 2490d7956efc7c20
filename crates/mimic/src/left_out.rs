//! The count of rows that the cohort would have used but could not trust.

use std::collections::BTreeMap;
use std::fmt;

/// What is wrong with a row.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Flaw {
    /// The value is outside the plausible range, or the event ends before it starts.
    Implausible,
    /// The value is in this unit, which cannot be converted.
    UnknownUnit(String),
    /// The value is blank or not a finite number.
    NoNumber,
    /// A dose per minute comes without a plausible body weight.
    NoWeight,
    /// A PO2 comes from a specimen that is not labelled arterial.
    NotArterial,
    /// The order was entered in error and rewritten.
    Rewritten,
    /// The row's stay is blank or not in `icustays`.
    UnknownStay,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Flaw::Implausible => f.write_str("implausible value"),
            Flaw::UnknownUnit(unit) => write!(f, "unknown unit {unit:?}"),
            Flaw::NoNumber => f.write_str("no number"),
            Flaw::NoWeight => f.write_str("no plausible body weight"),
            Flaw::NotArterial => f.write_str("not labelled arterial"),
            Flaw::Rewritten => f.write_str("order rewritten"),
            Flaw::UnknownStay => f.write_str("stay not in icustays"),
        }
    }
}

/// How many values of one measurement were left out for one flaw.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct LeftOut {
    /// The measurement in words, such as `oxygen saturation`.
    pub measurement: &'static str,
    /// Why the values were not used.
    pub flaw: Flaw,
    /// How many there were.
    pub count: u64,
}

#[derive(Default)]
pub(crate) struct Tally(BTreeMap<(&'static str, Flaw), u64>);

impl Tally {
    pub(crate) fn count(&mut self, measurement: &'static str, flaw: Flaw) {
        *self.0.entry((measurement, flaw)).or_default() += 1;
    }

    pub(crate) fn into_list(self) -> Vec<LeftOut> {
        self.0.into_iter().map(|((measurement, flaw), count)| LeftOut { measurement, flaw, count }).collect()
    }
}
