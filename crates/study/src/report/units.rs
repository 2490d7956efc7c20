//! Numbers with their units and intervals.

use benefair_cohort::Estimate;
use maud::{Markup, html};

use crate::results::words::{self, Scale, count};

/// On which side of zero a whole interval lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Above,
    Below,
}

/// How one quantity is written.
pub(super) struct Unit {
    scale: Scale,
    /// As in an axis title.
    pub(super) name: Markup,
    /// As after a number, with its leading space.
    suffix: String,
}

/// A formatted number with a true minus sign, and with separators if it has five digits or more.
pub(super) fn typeset(number: &str) -> String {
    let (sign, rest) = number.split_at(usize::from(number.starts_with(['+', '-'])));
    let (whole, fraction) = rest.split_at(rest.find('.').unwrap_or(rest.len()));
    let whole = whole.parse().ok().filter(|&whole| whole >= 10_000).map_or(whole.to_owned(), count);
    format!("{sign}{whole}{fraction}").replace('-', "−")
}

/// A p-value that stays on one line.
pub(super) fn p_value(p: f64) -> String {
    words::p_value(p).replace(' ', "\u{a0}")
}

impl Unit {
    /// For differences of shares.
    pub(super) fn points(scale: Scale) -> Unit {
        Unit { scale, name: html! { "percentage points" }, suffix: "\u{a0}points".to_owned() }
    }

    pub(super) fn of_column(scale: Scale, column: &Markup) -> Unit {
        Unit { scale, name: html! { "units of " (column) }, suffix: String::new() }
    }

    /// A unit that the user named.
    pub(super) fn named(scale: Scale, unit: &str) -> Unit {
        let unit = words::shortened(unit, 24);
        Unit { scale, name: html! { bdi { (unit) } }, suffix: format!(" {unit}") }
    }

    pub(super) fn factor(&self) -> f64 {
        self.scale.factor
    }

    pub(super) fn signed(&self, value: f64) -> String {
        typeset(&self.scale.signed(value))
    }

    pub(super) fn plain(&self, value: f64) -> String {
        typeset(&self.scale.plain(value))
    }

    /// As `1.2 points`.
    pub(super) fn amount(&self, value: f64) -> String {
        self.plain(value) + &self.suffix
    }

    /// With enough digits to tell apart values that are `step` apart.
    pub(super) fn resolving(&self, step: f64, value: f64) -> String {
        typeset(&Scale::showing(step, self.scale.factor).plain(value))
    }

    /// The scale with up to two more decimals, so that an interval that clears zero is seen to.
    fn scale_for(&self, estimate: &Estimate) -> Option<Scale> {
        let nearer = estimate.low.max(-estimate.high);
        let mut finer = (0..=2).map(|more| Scale { decimals: self.scale.decimals + more, ..self.scale });
        finer.find(|scale| scale.signed(nearer).starts_with('+'))
    }

    /// None if the interval holds zero, or misses it by too little to show.
    pub(super) fn side(&self, estimate: &Estimate) -> Option<Side> {
        self.scale_for(estimate).map(|_| if estimate.low > 0.0 { Side::Above } else { Side::Below })
    }

    fn numbers(&self, estimate: &Estimate) -> [String; 3] {
        let scale = self.scale_for(estimate).unwrap_or(self.scale);
        [estimate.estimate, estimate.low, estimate.high].map(|value| typeset(&scale.signed(value)))
    }

    /// For a table or a chart. A value with no sampling error has no interval.
    pub(super) fn cell(&self, estimate: &Estimate) -> Markup {
        let [value, low, high] = self.numbers(estimate);
        html! {
            span.estimate { (value) }
            @if estimate.low != estimate.high { " " span.interval { "(" (low) " to\u{a0}" (high) ")" } }
        }
    }

    /// For a sentence, as `+1.2 points (+0.4 to +2.0)`.
    pub(super) fn in_words(&self, estimate: &Estimate) -> Markup {
        let [value, low, high] = self.numbers(estimate);
        html! {
            (value) (self.suffix)
            @if estimate.low != estimate.high { " " span.interval { "(" (low) "\u{a0}to\u{a0}" (high) ")" } }
        }
    }
}
