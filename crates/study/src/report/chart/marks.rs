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
    /// For any further series, by its number. The first sixteen differ in shape.
    Nth(usize),
}

const SHAPES: [&str; 8] = [
    "M0 4.5l4.5-8h-9z",
    "M-1.5-5h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5v-3h3.5z",
    "M-4.5 0l8-4.5v9z",
    "M-5-5h10l-10 10h10z",
    "M4.5 0l-8-4.5v9z",
    "M0-6l1.6 4.4 4.4 1.6-4.4 1.6-1.6 4.4-1.6-4.4-4.4-1.6 4.4-1.6z",
    "M-5 2a5 5 0 0 1 10 0z",
    "M-6-2h12v4h-12z",
];
const FILLED: [&str; 5] = ["n0", "n1", "n2", "n3", "n4"];
const HOLLOW: [&str; 5] = ["n0 hollow", "n1 hollow", "n2 hollow", "n3 hollow", "n4 hollow"];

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
            Ink::Nth(at) => [FILLED, HOLLOW][at / SHAPES.len() % 2][at % FILLED.len()],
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
            Ink::Nth(at) => SHAPES[at % SHAPES.len()],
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
