//! What any page calls the user's columns, values and outcome.

use maud::{Markup, html};

use super::names;
use super::units::Unit;
use crate::Settings;
use crate::results::wording::Wording;
use crate::results::words::Scale;

pub(super) struct Voice<'a> {
    pub(super) settings: &'a Settings,
    pub(super) wording: Wording,
}

impl Voice<'_> {
    /// The outcome's unit, written to some scale.
    pub(super) fn scaled(&self, scale: Scale) -> Unit {
        let measured = self.settings.time.as_ref().or(self.settings.outcome.as_ref()).map_or("?", String::as_str);
        match (self.settings.has_binary_outcome(), self.wording.unit(measured)) {
            (true, _) => Unit::points(scale),
            (false, Some(unit)) => Unit::named(scale, unit),
            (false, None) => Unit::of_column(scale, &self.column(measured)),
        }
    }

    /// By its label, if it has one.
    pub(super) fn column(&self, name: &str) -> Markup {
        self.wording.label(name).map_or_else(|| names::column(name), names::label)
    }

    /// The column in a role. Only results that were edited by hand can lack one.
    pub(super) fn role(&self, name: &Option<String>) -> Markup {
        self.column(name.as_deref().unwrap_or("?"))
    }

    pub(super) fn columns(&self, names: &[String], most: usize) -> Markup {
        names::listed(names, most, "and", |name| self.column(name))
    }

    pub(super) fn values(&self, column: &Option<String>, values: &[String]) -> Markup {
        names::listed(values, 4, "or", |value| {
            names::value(&self.wording.value(column.as_deref().unwrap_or("?"), value))
        })
    }

    pub(super) fn worded(&self, column: &Option<String>, name: &str) -> String {
        self.wording.named(column.as_deref().unwrap_or("?"), name)
    }

    /// A group by its name.
    pub(super) fn named(&self, name: &str) -> Markup {
        names::value(&self.worded(&self.settings.protected, name))
    }

    pub(super) fn option(&self, name: &str) -> Markup {
        names::value(&self.worded(&self.settings.decision, name))
    }

    /// Which way the outcome moves with a positive benefit.
    pub(super) fn direction(&self) -> &'static str {
        if self.settings.lower_is_better && !self.settings.has_binary_outcome() { "fall" } else { "rise" }
    }

    /// The outcome's column, or what is measured of a time.
    pub(super) fn outcome_name(&self) -> Markup {
        if self.settings.time.is_some() { self.outcome() } else { self.role(&self.settings.outcome) }
    }

    /// What a benefit or a gain is a change in.
    pub(super) fn outcome(&self) -> Markup {
        let column = self.role(&self.settings.outcome);
        html! {
            @if let Some([before, between, horizon]) = self.settings.measure_in_words() {
                (before) "event in " (self.role(&self.settings.event)) (between) (self.role(&self.settings.time)) " = " (horizon)
            }
            @else if self.settings.has_binary_outcome() { "the chance that " (column) " is " (self.values(&self.settings.outcome, &self.settings.good)) }
            @else { (column) }
        }
    }
}
