//! What charts are drawn with.

use benefair_cohort::Group;
use maud::{Markup, html};

/// The look of a series. The style sheet gives each a colour and a dash, and each has its own shape.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::report) enum Ink {
    X0,
    X1,
    Current,
    Bf,
    Cf,
    Ut,
    /// For a series that is neither a group nor a policy.
    Plain,
    /// For what a series is compared with.
    Reference,
}

impl From<Group> for Ink {
    fn from(group: Group) -> Ink {
        if group == Group::X0 { Ink::X0 } else { Ink::X1 }
    }
}

impl Ink {
    pub(super) fn class(self) -> &'static str {
        match self {
            Ink::X0 => "x0",
            Ink::X1 => "x1",
            Ink::Current => "current",
            Ink::Bf => "bf",
            Ink::Cf => "cf",
            Ink::Ut => "ut",
            Ink::Plain => "plain",
            Ink::Reference => "reference",
        }
    }

    /// The series' shape, centred on a position given in percentages.
    pub(super) fn marker(self, x: f64, y: f64) -> Markup {
        let shape = match self {
            Ink::X0 | Ink::Current | Ink::Plain | Ink::Reference => "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
            Ink::X1 => "M-3.5-3.5h7v7h-7z",
            Ink::Bf => "M0-5l5 5-5 5-5-5z",
            Ink::Cf => "M0-4.5l4.5 8h-9z",
            Ink::Ut => "M-5-5h10v10h-10z",
        };
        html! { svg x=(at(x)) y=(at(y)) { path class={ "marker " (self.class()) } d=(shape) {} } }
    }
}

pub(super) fn at(percentage: f64) -> String {
    format!("{percentage:.2}%")
}

/// A straight line between two positions given in percentages.
pub(super) fn segment(class: &str, from: (f64, f64), to: (f64, f64)) -> Markup {
    html! { line class=(class) x1=(at(from.0)) y1=(at(from.1)) x2=(at(to.0)) y2=(at(to.1)) {} }
}
