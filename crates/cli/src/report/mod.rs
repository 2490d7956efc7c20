//! `report.html`: one file, for readers who are not statisticians.

use crate::results::Results;

impl Results {
    /// The report, as one HTML document that needs no network.
    pub fn to_html(&self) -> String {
        String::new()
    }
}
