//! The page of a ledger's status.

use maud::{Markup, Render, html};

use super::chart::{Axis, Ink, Plot};
use super::layout::{cells, figure, numbers, table, titled_table};
use super::units::Unit;
use super::voice::Voice;
use super::{names, page};
use crate::results::wording::Wording;
use crate::results::words::{Scale, amount, count, percent, printable};
use crate::results::{LimitStatus, Status, WarningCode};

impl LimitStatus {
    /// What it limits.
    pub(super) fn name(&self) -> String {
        let what = if self.is_money { "Spending" } else { "Places" };
        let of = self
            .site
            .as_ref()
            .map(|site| format!(" at {site}"))
            .or(self.option.as_ref().map(|option| format!(" of {option}")));
        format!("{what}{}", of.unwrap_or_default())
    }

    /// Its total, and what is left.
    pub(super) fn amounts(&self) -> [String; 2] {
        let size = |own: f64| if self.is_money { amount(own.abs()) } else { count(own.abs() as usize) };
        [size(self.total), if self.left < 0.0 { format!("{} over", size(self.left)) } else { size(self.left) }]
    }
}

impl Status {
    pub(super) fn headline(&self) -> &'static str {
        match self.gain {
            _ if self.warnings.iter().any(|own| own.code == WarningCode::StoppedWorking) => {
                "The policy has stopped working."
            }
            _ if self.warnings.iter().any(|own| own.code == WarningCode::CannotLearn) => {
                "This ledger cannot show whether the policy works."
            }
            _ if self.warnings.iter().any(|own| own.code == WarningCode::SelectiveLoss) => {
                "Too many outcomes are missing to tell whether the policy works."
            }
            Some(gain) if gain.low > 0.0 => "The policy is doing good.",
            Some(_) if self.too_soon == 0 => "The outcomes so far do not show whether the policy works.",
            _ => "It is too soon to tell whether the policy works.",
        }
    }

    /// Whom the estimates are for.
    pub(super) fn counted(&self) -> String {
        let others = [
            (self.without_lot, "had no lot"),
            (self.too_soon, "have no outcome that counts yet"),
            (self.lacking_outcome, "had no outcome when it was due"),
        ];
        let others = String::from_iter(
            others.iter().filter(|own| own.0 > 0).map(|(people, why)| format!("; {} {why}", count(*people))),
        );
        let few = match self.compared > 0 && self.gain.is_none() {
            true => {
                " No gain is estimated until enough of them were treated, enough were not, and their outcomes vary."
            }
            false => "",
        };
        let diluted = match self.gain.is_some() && self.overrides * 10 > self.arrivals {
            true => " They are compared by what was decided, so the many overrides dilute the gain.",
            false => "",
        };
        format!(
            "{} can be compared, having had a lot and an outcome that counts{others}.{few}{diluted}",
            count(self.compared)
        )
    }

    pub(super) fn scale(&self) -> Scale {
        self.gain.map_or(Scale::POINTS, |gain| self.settings.scale_of(&gain))
    }

    /// The same with charts over time, as one HTML document that needs no network.
    pub fn to_html(&self) -> String {
        let voice = Voice { settings: &self.settings, wording: Wording::of(&self.settings) };
        let unit = voice.scaled(self.scale());
        let header = html! {
            header {
                p.kicker { "Benefair ledger" }
                h1 { "Does the policy still work?" }
                p.standfirst {
                    "The policy " code { (printable(&self.policy)) } " has decided for " (count(self.arrivals)) " people, and " (count(self.treated)) " were treated."
                    @if let Some((left, all)) = self.places_left.zip(self.places) { " That " (if left < 0 { "passes" } else { "leaves" }) @if left >= 0 { " " (count(left as usize)) " of" } " the " (count(all as usize)) " places" @if left < 0 { " by " (count(-left as usize)) } "." }
                }
            }
        };
        let assumed = html! { li { @if self.warnings.is_empty() { "No check raised a warning. " } "Intervals hold at every look at once, 95% of the time. They judge the decisions as they were made, whether or not they were followed." } };
        let main = html! {
            .advice {
                h2 { (self.headline()) }
                p {
                    (self.counted())
                    @if let Some(((gain, predicted), (lots, average))) = self.gain.zip(self.predicted_gain).zip(self.gain_over_random.zip(self.average_benefit)) {
                        " Among those who are compared, the decisions gain " (unit.in_words(&gain)) " per person, as a " (voice.direction()) " in " (voice.outcome())
                        ", where the study predicted " (unit.signed(predicted)) ". Against a lottery they gain " (unit.in_words(&lots))
                        ". The average benefit is " (unit.in_words(&average)) "."
                    }
                }
            }
            (page::warnings("What needs attention", &self.warnings, assumed))
            section #pace { h2 { "The places" } (self.limits_table()) @if self.history.len() > 1 { (self.pace()) } }
            @if self.history.iter().filter(|look| look.gain.is_some()).count() > 1 { section #gain { h2 { "The gain" } (self.gain_over_time(&unit)) } }
            section #groups { h2 { "The groups" } (self.groups(&voice, &unit)) }
            (page::shifts(&voice, &self.shifts))
        };
        page::document("Benefair ledger", (None, None), header, main)
    }

    fn limits_table(&self) -> Markup {
        let row = |own: &LimitStatus| [own.name()].iter().chain(&own.amounts()).map(|cell| names::text(cell)).collect();
        titled_table(
            "Each limit",
            table(cells!["Limit", "In all", "Left"], self.limits.iter().map(row)),
            "An override uses a place, or frees one.",
        )
    }

    fn pace(&self) -> Markup {
        let most = self.history.iter().map(|look| look.share_used).fold(1.0, f64::max);
        let mut plot = Plot::new(Axis::between(0.0, 1.0, 100.0), Axis::between(0.0, most, 100.0));
        plot.line(Ink::Reference, [(0.0, 0.0), (1.0, 1.0)]);
        plot.line(
            Ink::Plain,
            [(0.0, 0.0)].into_iter().chain(self.history.iter().map(|look| (look.share_gone, look.share_used))),
        );
        plot.key_line(Ink::Plain, "Used");
        plot.key_line(Ink::Reference, "An even pace");
        let gone = if self.settings.from.is_some() {
            "Share of the period gone (%)"
        } else {
            "Share of those expected who have come (%)"
        };
        let rows = self.history.iter().map(|look| {
            cells![names::text(&look.arrived), count(look.arrivals), percent(look.share_gone), percent(look.share_used)]
        });
        html! {
            (figure("How fast the places go", plot.draw(gone, "Share of the limit used (%)"), "With several kinds of limit, this is the one nearest its end."))
            (numbers(table(cells!["By", "Arrivals", "Gone", "Used"], rows)))
        }
    }

    fn gain_over_time(&self, unit: &Unit) -> Markup {
        let points = Vec::from_iter(self.history.iter().filter_map(|look| Some((look.arrivals as f64, look.gain?))));
        // The first intervals are so wide that they would flatten the rest.
        let ends =
            points[points.len() / 8..].iter().flat_map(|(_, own)| [own.low, own.high]).chain(self.predicted_gain);
        let mut plot = Plot::new(Axis::between(0.0, self.arrivals as f64, 1.0), Axis::from_zero(ends, unit.factor()));
        plot.curve(Ink::Plain, &points);
        plot.line(
            Ink::Reference,
            self.predicted_gain.iter().flat_map(|&gain| [(0.0, gain), (self.arrivals as f64, gain)]),
        );
        plot.key_line(Ink::Plain, "By the outcomes");
        plot.key_line(Ink::Reference, "As predicted");
        let chart = plot.draw("Arrivals", html! { "Gain per person over treating nobody (" (unit.name) ")" });
        html! {
            (figure("The gain as people have come", chart, "The band holds the true gain at every point at once, 95% of the time."))
            (numbers(table(cells!["Arrivals", "Gain"], points.iter().map(|(arrivals, gain)| cells![count(*arrivals as usize), unit.cell(gain)]))))
        }
    }

    fn groups(&self, voice: &Voice, unit: &Unit) -> Markup {
        let rows = self.by_group.iter().map(|(name, own)| {
            let rate =
                if own.arrivals == 0 { "–".to_owned() } else { percent(own.treated as f64 / own.arrivals as f64) };
            let benefit = own.average_benefit.map_or("–".render(), |own| unit.cell(&own));
            cells![
                voice.named(name),
                count(own.arrivals),
                rate,
                count(own.overrides),
                count(own.added),
                count(own.withheld),
                benefit
            ]
        });
        let head = cells!["Group", "Arrivals", "Treated", "Overrides", "Added", "Withheld", "Average benefit"];
        let note = html! { "The added were treated though refused, and the withheld got nothing though given a place. Benefits are in " (unit.name) "." };
        titled_table("Decisions and overrides", html! { .dense { (table(head, rows)) } }, note)
    }
}
