//! Numbers and users' text as the summary, the warnings and the report write them.

use benefair_cohort::{Estimate, Measure};

use crate::results::{BudgetSummary, Results, TakeUp};
use crate::{Settings, Share};

/// A count with thousands separators.
pub(crate) fn count(value: usize) -> String {
    let digits = value.to_string();
    let groups: Vec<&[u8]> = digits.as_bytes().rchunks(3).rev().collect();
    String::from_utf8_lossy(&groups.join(&b',')).into_owned()
}

/// A share as a percentage with one decimal. A share that is not quite 0 or 1 never reads as one.
pub(crate) fn percent(share: f64) -> String {
    match share {
        _ if share > 0.0 && share < 0.0005 => "<0.1%".to_owned(),
        _ if (0.9995..1.0 - 1e-12).contains(&share) => ">99.9%".to_owned(),
        _ => format!("{:.1}%", 100.0 * share),
    }
}

/// Money or a dose, to about three digits.
pub(crate) fn amount(value: f64) -> String {
    match value {
        0.0 => "0".to_owned(),
        1e3..1e15 => count(value.round() as usize),
        _ => Scale::showing(value.abs() / 10.0, 1.0).plain(value),
    }
}

/// Users' names as `"a", "b" and "c"`, or the first few and a count.
pub(crate) fn quoted_list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 6;
    let mut names: Vec<String> = names.into_iter().map(|name| format!("{name:?}")).collect();
    if names.len() > SHOWN + 1 {
        names.splice(SHOWN.., [format!("{} more", count(names.len() - SHOWN))]);
    }
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

/// A p-value with its relation, as `p = 0.31` or `p < 0.001`.
pub(crate) fn p_value(p: f64) -> String {
    match p {
        ..0.001 => "p < 0.001".to_owned(),
        ..0.1 => format!("p = {p:.3}"),
        _ => format!("p = {p:.2}"),
    }
}

/// A factor on the odds.
pub(crate) fn gamma_in_words(gamma: f64) -> String {
    match gamma {
        Settings::MOST_GAMMA.. => format!("over {}", Settings::MOST_GAMMA),
        10.0.. => format!("{gamma:.0}"),
        _ => format!("{gamma:.2}"),
    }
}

/// How to write the values of one quantity.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Scale {
    /// 100 for a share written in percentage points, else 1.
    pub(crate) factor: f64,
    pub(crate) decimals: usize,
    /// Whether the values are too large or small for plain decimals.
    pub(crate) scientific: bool,
}

impl Scale {
    /// Differences of shares, in percentage points.
    pub(crate) const POINTS: Scale = Scale { factor: 100.0, decimals: 1, scientific: false };

    /// Enough decimals to show two digits of `precision`, such as the width of an interval.
    pub(crate) fn showing(precision: f64, factor: f64) -> Scale {
        let magnitude = if precision > 0.0 { (precision * factor).log10().floor() } else { -2.0 };
        Scale {
            factor,
            decimals: (1.0 - magnitude).clamp(0.0, 8.0) as usize,
            scientific: !(-7.0..9.0).contains(&magnitude),
        }
    }

    pub(crate) fn plain(self, value: f64) -> String {
        self.signed(value).trim_start_matches('+').to_owned()
    }

    /// With a sign, unless it rounds to zero.
    pub(crate) fn signed(self, value: f64) -> String {
        let (value, decimals) = (value * self.factor, self.decimals);
        let text = if self.scientific { format!("{value:+.2e}") } else { format!("{value:+.decimals$}") };
        if text.parse() == Ok(0.0) { text[1..].to_owned() } else { text }
    }
}

impl Settings {
    /// Whether the outcome is good or bad, so that benefits are differences of chances.
    pub(crate) fn has_binary_outcome(&self) -> bool {
        match self.time {
            Some(_) => self.measure() == Measure::Survival,
            None => !self.good.is_empty(),
        }
    }

    /// Any limit on how many are treated in all, as a phrase.
    pub(crate) fn most_treated(&self) -> Option<String> {
        let share = if let Some(Share::Of(share)) = self.budget { Some(percent(share)) } else { None };
        share.or(self.places.map(count)).map(|most| format!("at most {most} may be treated"))
    }

    /// If the outcome is a time: the words before the event, those before the horizon, and the horizon.
    pub(crate) fn measure_in_words(&self) -> Option<[String; 3]> {
        let (before, between) = match (self.measure(), self.lower_is_better) {
            (Measure::Survival, false) => ("the chance of no ", " by "),
            (Measure::Survival, true) => ("the chance of an ", " by "),
            _ => ("the time before an ", ", counted up to "),
        };
        Some([before.to_owned(), between.to_owned(), self.horizon?.to_string()])
    }

    /// For a benefit or a gain.
    pub(crate) fn scale_of(&self, estimate: &Estimate) -> Scale {
        let precision = (estimate.high - estimate.estimate).max(estimate.estimate.abs() / 1e3);
        Scale::showing(precision, if self.has_binary_outcome() { 100.0 } else { 1.0 })
    }
}

impl BudgetSummary {
    /// For gaps in spending per person, if there are costs.
    pub(crate) fn money_scale(&self) -> Option<Scale> {
        self.spend_per_person.map(|money| Scale::showing(money / 10.0, 1.0))
    }
}

impl TakeUp {
    /// For use: percentage points if it is yes or no, else its own units.
    pub(crate) fn scale(&self) -> Scale {
        let precision = self.overall.extra.map_or(0.0, |own| (own.high - own.estimate).max(own.estimate.abs() / 1e3));
        if self.is_binary { Scale::POINTS } else { Scale::showing(precision, 1.0) }
    }
}

impl Results {
    /// The name of the group whose members keep their benefit.
    pub(crate) fn baseline(&self) -> &str {
        self.settings
            .baseline_group
            .as_ref()
            .unwrap_or(&self.cohort.groups.of(self.settings.baseline.unwrap_or_default()).name)
    }

    pub(crate) fn is_binary(&self) -> bool {
        self.settings.has_binary_outcome()
    }

    pub(crate) fn scale_of(&self, estimate: &Estimate) -> Scale {
        self.settings.scale_of(estimate)
    }

    /// For benefits: percentage points if the outcome is binary, else the outcome's units.
    pub(crate) fn benefit_scale(&self) -> Scale {
        self.scale_of(&self.average_benefit)
    }

    /// For gains, which are in the same units but smaller.
    pub(crate) fn gain_scale(&self) -> Scale {
        self.scale_of(&self.policies.current.gains.gain)
    }

    /// For the effects on another outcome: percentage points if it is yes or no, else its own units.
    pub(crate) fn scale_of_other(&self, name: &str) -> Scale {
        let precision = self.policies.current.distribution.also.get(name).map_or(0.0, |own| own.high - own.estimate);
        Scale::showing(precision, if self.also.get(name).is_some_and(|other| other.is_binary) { 100.0 } else { 1.0 })
    }

    /// As `+1.2 points (95% interval +0.4 to +2.0)`.
    pub(crate) fn benefit_in_words(&self, benefit: &Estimate) -> String {
        let [estimate, low, high] =
            [benefit.estimate, benefit.low, benefit.high].map(|value| self.benefit_scale().signed(value));
        format!("{estimate}{} (95% interval {low} to {high})", if self.is_binary() { " points" } else { "" })
    }
}

pub(crate) fn is_hidden(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Users' text with control and direction characters spelt out, so that it cannot drive a terminal or reorder a line.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if is_hidden(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// Printable text of at most `most` characters.
pub(crate) fn shortened(text: &str, most: usize) -> String {
    let text = printable(text);
    if text.chars().count() <= most { text } else { text.chars().take(most - 1).chain(['…']).collect() }
}
