use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::{counted, quoted};

/// Why rows were left out. A row with several reasons counts under the first, in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reason {
    /// The protected column is missing.
    MissingGroup,
    /// The protected value is in neither `x0` nor `x1`.
    UnlistedGroup,
    /// The decision is missing.
    MissingDecision,
    /// The decision is in neither `treated` nor `untreated`.
    UnlistedDecision,
    /// The outcome or target is missing.
    MissingOutcome,
    /// The outcome or target is in neither `good` nor `bad`.
    UnlistedOutcome,
    /// The benefit is missing.
    MissingBenefit,
    /// The counterfactual benefit is missing.
    MissingCounterfactualBenefit,
    /// The weight is missing.
    MissingWeight,
    /// The cluster is missing.
    MissingCluster,
}

/// The rows left out for one reason. It displays as, say, `3 rows with no group in "sex"`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LeftOut {
    /// Why.
    pub reason: Reason,
    /// The column at fault.
    pub column: String,
    /// How many.
    pub rows: usize,
}

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let what = match self.reason {
            Reason::MissingGroup => "no group",
            Reason::UnlistedGroup => "a value of neither group",
            Reason::MissingDecision => "no decision",
            Reason::UnlistedDecision => "a value that is neither treated nor untreated",
            Reason::MissingOutcome => "no value",
            Reason::UnlistedOutcome => "a value that is neither good nor bad",
            Reason::MissingBenefit => "no benefit",
            Reason::MissingCounterfactualBenefit => "no counterfactual benefit",
            Reason::MissingWeight => "no weight",
            Reason::MissingCluster => "no cluster",
        };
        write!(f, "{} with {what} in {}", counted(self.rows, "row"), quoted(&self.column))
    }
}

/// What became of the input's rows: each is either used or left out for one reason.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tally {
    /// The data rows read. Titles, the header and empty rows are not data rows.
    pub rows_read: usize,
    /// The rows used.
    pub rows_used: usize,
    /// The others, in the order of [`Reason`].
    pub left_out: Vec<LeftOut>,
}

impl Tally {
    pub(crate) fn read(&mut self, rows: usize) {
        self.rows_read += rows;
        self.rows_used += rows;
    }

    /// Leaves out each row that is still `kept` and `fails`.
    pub(crate) fn leave_out(&mut self, kept: &mut [bool], reason: Reason, column: &str, fails: impl Fn(usize) -> bool) {
        let mut rows = 0;
        for (_, kept) in kept.iter_mut().enumerate().filter(|(row, kept)| **kept && fails(*row)) {
            *kept = false;
            rows += 1;
        }
        self.rows_used -= rows;
        match self.left_out.binary_search_by_key(&reason, |entry| entry.reason) {
            Ok(index) => self.left_out[index].rows += rows,
            Err(index) if rows > 0 => self.left_out.insert(index, LeftOut { reason, column: column.to_owned(), rows }),
            Err(_) => {}
        }
    }

    /// A remark in brackets for an error that the rows left out may explain.
    pub(crate) fn aside(&self) -> String {
        let reasons: Vec<String> = self.left_out.iter().map(LeftOut::to_string).collect();
        if reasons.is_empty() { String::new() } else { format!(" (left out: {})", reasons.join(", ")) }
    }
}
