use super::spelling::warnings_with_keywords;
use crate::results::Warning;
use crate::saving::RESULTS;
use crate::table::OwnedColumn;

/// What a job gives.
#[derive(Default)]
pub struct Finished {
    /// The name and text of each file that the command would write, but for a table.
    pub files: Vec<(String, String)>,
    /// What the command would print.
    pub summary: String,
    /// Each warning's code and message.
    pub warnings: Vec<(String, String)>,
    /// The table that it makes, if any.
    pub columns: Vec<OwnedColumn>,
    /// A study's table of scores, if that was asked for.
    pub scores: Vec<OwnedColumn>,
}

impl Finished {
    pub(super) fn new(warnings: &[Warning]) -> Finished {
        Finished { warnings: warnings_with_keywords(warnings), ..Finished::default() }
    }

    pub(super) fn with_results(self, json: String, summary: String) -> Finished {
        Finished { summary, ..self }.with_file(RESULTS, json)
    }

    pub(super) fn with_file(mut self, name: &str, text: String) -> Finished {
        self.files.push((name.to_owned(), text));
        self
    }
}
