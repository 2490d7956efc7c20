//! The notice of a decision, as text and as one sheet to hand over.

use maud::html;

use super::{card, names};
use crate::Error;
use crate::error::refuse;
use crate::results::words::{printable, shortened};
use crate::results::{Explanation, Notice};

const TITLE: &str = "The decision on a place";
const WIDTH: usize = 76;
/// A longer detail is cut, so that the sheet stays one.
const LONGEST_DETAIL: usize = 160;

impl Explanation {
    /// The notice as plain text. It is an error if no policy was chosen or advised.
    pub fn to_notice(&self) -> Result<String, Error> {
        let notice = self.checked_notice()?;
        let wrapped = |text: &str, first: &str| {
            let indent = " ".repeat(first.len());
            textwrap::fill(
                &printable(text),
                textwrap::Options::new(WIDTH).initial_indent(first).subsequent_indent(&indent),
            )
        };
        let mut parts =
            vec![wrapped(&self.notice_title(), ""), wrapped(&notice.decision, ""), wrapped(&notice.reason, "")];
        if !notice.counted.is_empty() {
            parts.push(format!(
                "What counted:\n{}",
                Vec::from_iter(notice.counted.iter().map(|own| wrapped(own, "- "))).join("\n")
            ));
        }
        parts.extend((!notice.cautions.is_empty()).then(|| wrapped(&notice.cautions.join(" "), "")));
        Ok(parts.join("\n\n") + "\n")
    }

    /// The same as an HTML document that prints on one sheet.
    pub fn to_notice_html(&self) -> Result<String, Error> {
        let notice = self.checked_notice()?;
        let body = html! {
            main.notice {
                h1 { (names::text(&self.notice_title())) }
                p.decision { (names::text(&notice.decision)) }
                h2 { "How it was decided" }
                p { (names::text(&notice.reason)) }
                @if !notice.counted.is_empty() {
                    h2 { "What counted" }
                    ul { @for detail in &notice.counted { li { (names::text(&shortened(detail, LONGEST_DETAIL))) } } }
                }
                @if !notice.cautions.is_empty() {
                    h2 { "What to keep in mind" }
                    @for caution in &notice.cautions { p { (caution) } }
                }
            }
        };
        Ok(card::sheet(TITLE, body))
    }

    fn notice_title(&self) -> String {
        self.id.as_ref().map_or(TITLE.to_owned(), |id| format!("{TITLE} for {}", shortened(id, LONGEST_DETAIL)))
    }

    fn checked_notice(&self) -> Result<&Notice, Error> {
        match &self.notice {
            Some(notice) => Ok(notice),
            None => refuse(
                "a notice is of one decision, and the study advised no policy; name the one in use with `policy`",
            ),
        }
    }
}
