//! What the report calls things. Users' text is made printable here, and maud escapes it.

use benefair_cohort::{Gap, Pathway};
use maud::{Markup, Render, html};

use crate::recipes;
use crate::results::Policies;
use crate::results::words::{count, printable, shortened};

/// Longer names are cut in sentences and charts; the settings give them in full.
pub(super) const LONGEST: usize = 40;

/// Only text with a very long word may be broken anywhere; a table would break short words too.
fn isolated(role: Option<&str>, text: &str) -> Markup {
    let is_long = text.split(' ').any(|word| word.chars().count() > 12);
    let classes = Vec::from_iter(role.into_iter().chain(is_long.then_some("long")));
    html! { bdi class=[(!classes.is_empty()).then(|| classes.join(" "))] { (text) } }
}

/// Users' text in full.
pub(super) fn text(text: &str) -> Markup {
    isolated(None, &printable(text))
}

pub(super) fn column(name: &str) -> Markup {
    isolated(Some("column"), &shortened(name, LONGEST))
}

pub(super) fn value(value: &str) -> Markup {
    isolated(Some("name"), &shortened(value, LONGEST))
}

/// A label in place of a column's name.
pub(super) fn label(label: &str) -> Markup {
    isolated(Some("labelled"), &shortened(label, 2 * LONGEST))
}

/// As `a, b and c`, or past `most` names as `a, b and 7 more`.
pub(super) fn listed(names: &[String], most: usize, last_word: &str, show: impl Fn(&str) -> Markup) -> Markup {
    let shown = if names.len() > most { most.saturating_sub(1) } else { names.len() };
    let mut items = Vec::from_iter(names.iter().take(shown).map(|name| show(name)));
    items.extend((shown < names.len()).then(|| html! { (count(names.len() - shown)) " more" }));
    joined(&items, last_word)
}

pub(super) fn joined(items: &[Markup], last_word: &str) -> Markup {
    html! {
        @for (at, item) in items.iter().enumerate() {
            @if at > 0 && at + 1 == items.len() { " " (last_word) " " } @else if at > 0 { ", " }
            (item)
        }
    }
}

/// As in "with the direct pathway removed".
pub(super) fn pathway(pathway: Pathway) -> &'static str {
    match pathway {
        Pathway::Direct => "the direct pathway",
        Pathway::Indirect => "the indirect pathway",
        Pathway::Total => "the direct and indirect pathways",
    }
}

/// The parts of a gap, in the order of [`Gap::parts`].
pub(super) const PARTS: [&str; 4] = ["Whole gap", "Direct part", "Indirect part", "Spurious part"];

pub(super) fn labelled<T>(gap: &Gap<T>) -> impl Iterator<Item = (&'static str, &T)> {
    PARTS.into_iter().zip(gap.parts().map(|(_, part)| part))
}

/// The current decisions or one of the policies. It renders as its name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Policy<'a>(pub(super) &'a str);

impl Policy<'_> {
    pub(super) const CURRENT: Policy<'static> = Policy(recipes::CURRENT);
    pub(super) const BF: Policy<'static> = Policy("bf");
    pub(super) const CF: Policy<'static> = Policy("cf");
    pub(super) const UT: Policy<'static> = Policy("ut");

    /// It is only asked of results that have it.
    pub(super) fn of<T>(self, policies: &Policies<T>) -> &T {
        policies.get(self.0).unwrap_or(&policies.bf)
    }

    pub(super) fn name(self) -> &'static str {
        let other = if self == Policy::CURRENT { "Current decisions" } else { "Other" };
        recipes::find(self.0).map_or(other, |offered| offered.title)
    }

    /// The place of one of its fields in the results, as `unavailable` names it.
    pub(super) fn field(self, field: &str) -> String {
        format!("policies.{}.{field}", self.0)
    }
}

impl Render for Policy<'_> {
    fn render(&self) -> Markup {
        html! { (self.name()) @if *self != Policy::CURRENT { " (" code { (printable(self.0)) } ")" } }
    }
}
