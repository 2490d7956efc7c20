use maud::{Markup, html};

use super::marks::{at, segment};
use crate::report::units::typeset;

/// The narrowest that a chart's data area gets, and the widest that a digit does, in pixels.
const NARROWEST: f64 = 230.0;
const DIGIT: f64 = 7.7;

/// A linear scale with round ticks.
#[derive(Debug, Clone)]
pub(in crate::report) struct Axis {
    low: f64,
    high: f64,
    ticks: Vec<(f64, String)>,
    /// The power of ten taken out of the ticks' labels.
    exponent: i32,
}

impl Axis {
    /// Spans zero and the values, with a little room beyond them. Labels show the values times `factor`.
    pub(in crate::report) fn from_zero(values: impl IntoIterator<Item = f64>, factor: f64) -> Axis {
        let finite = values.into_iter().filter(|value| value.is_finite());
        let (low, high) = finite.fold((0.0, 0.0), |(low, high), value| (value.min(low), value.max(high)));
        let room = |end: f64| if end == 0.0 { 0.0 } else { 0.04 * (high - low) };
        Axis::between(low - room(low), high + room(high), factor)
    }

    /// Spans the values alone, with room on both sides, for marks that are read by position and not by length.
    pub(in crate::report) fn around(values: impl IntoIterator<Item = f64>, factor: f64) -> Axis {
        let (low, high) =
            values.into_iter().fold((f64::MAX, f64::MIN), |(low, high), value| (value.min(low), value.max(high)));
        if high - low <= 1e-6 * high.abs() {
            return Axis::from_zero([low, high], factor);
        }
        Axis::between(low - 0.05 * (high - low), high + 0.05 * (high - low), factor)
    }

    /// Spans exactly this range, or one unit of the labels if the range is empty.
    pub(in crate::report) fn between(low: f64, high: f64, factor: f64) -> Axis {
        let usable = high > low && ((high - low) * factor).is_normal();
        let (low, high) = if usable { (low, high) } else { (0.0, 1.0 / factor) };
        let magnitude = (low.abs().max(high.abs()) * factor).log10().floor() as i32;
        let exponent = if (-3..5).contains(&magnitude) { 0 } else { magnitude.div_euclid(3) * 3 };
        let factor = factor / 10f64.powi(exponent);
        let ticks = round_ticks(low * factor, high * factor).into_iter();
        Axis { low, high, ticks: ticks.map(|(value, label)| (value / factor, label)).collect(), exponent }
    }

    /// The whole numbers from 1 to `last`.
    pub(in crate::report) fn counting(last: u8) -> Axis {
        let ticks = (1..=last).map(|tick| (f64::from(tick), tick.to_string())).collect();
        Axis { low: 0.5, high: f64::from(last) + 0.5, ticks, exponent: 0 }
    }

    pub(super) fn holds(&self, value: f64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    /// A value's place along the axis, from 0 to 100.
    pub(super) fn position(&self, value: f64) -> f64 {
        let position = (value - self.low) / (self.high - self.low) * 100.0;
        if position.is_nan() { 0.0 } else { position.clamp(0.0, 100.0) }
    }

    /// The width of the longest label, in pixels.
    pub(super) fn label_width(&self) -> f64 {
        widest(&self.ticks)
    }

    pub(super) fn title(&self, title: &Markup) -> Markup {
        html! { (title) @if self.exponent != 0 { ", ×\u{a0}10" sup { (typeset(&self.exponent.to_string())) } } }
    }

    /// The grid lines of a horizontal axis.
    pub(super) fn upright_grid(&self) -> Markup {
        html! {
            @for (value, _) in &self.ticks {
                (segment(grid_class(*value), (self.position(*value), 0.0), (self.position(*value), 100.0)))
            }
        }
    }

    /// The line and labels of a horizontal axis, along the foot of the enclosing picture.
    pub(super) fn along_foot(&self) -> Markup {
        html! {
            (segment("zero", (0.0, 100.0), (100.0, 100.0)))
            @for (value, label) in &self.ticks {
                svg x=(at(self.position(*value))) y="100%" {
                    path.zero d="M0 0v4" {}
                    text y="19" text-anchor="middle" { (label) }
                }
            }
        }
    }

    /// The grid lines and labels of a vertical axis.
    pub(super) fn up_the_side(&self) -> Markup {
        html! {
            @for (value, label) in &self.ticks {
                @let y = 100.0 - self.position(*value);
                (segment(grid_class(*value), (0.0, y), (100.0, y)))
                text x="-8" y=(at(y)) dy="4" text-anchor="end" { (label) }
            }
        }
    }
}

fn grid_class(value: f64) -> &'static str {
    if value == 0.0 { "zero" } else { "grid" }
}

fn widest(ticks: &[(f64, String)]) -> f64 {
    ticks.iter().map(|(_, label)| label.chars().count()).max().unwrap_or(0) as f64 * DIGIT
}

/// The finest ticks at 1, 2 or 5 times a power of ten whose labels stay apart on a phone.
fn round_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let power = (high - low).log10().floor() - 1.0;
    let steps = [0.0, 1.0].into_iter().flat_map(|more| [1.0, 2.0, 5.0].map(|digit| (digit, power + more)));
    let mut spaced = steps.filter_map(|(digit, power)| {
        let (step, decimals) = (digit * 10f64.powf(power), (-power).clamp(0.0, 12.0) as usize);
        let first = (low / step - 1e-9).ceil();
        let values = (0..12).map(|tick| (first + f64::from(tick)) * step).filter(|&value| value <= high + step * 1e-9);
        let ticks = Vec::from_iter(values.map(|value| (value, typeset(&format!("{value:.decimals$}")))));
        (step / (high - low) * NARROWEST >= (widest(&ticks) + 6.0).max(30.0)).then_some(ticks)
    });
    spaced.next().unwrap_or_default()
}
