//! The report of a saved policy among other people.

use benefair_cohort::Estimate;
use maud::{Markup, Render, html};

use super::benefit::by_tenth;
use super::chart::{Forest, Ink};
use super::layout::{cells, figure, table, titled_table};
use super::names::{self, Policy};
use super::page;
use super::units::{Unit, p_value};
use super::voice::Voice;
use crate::results::wording::Wording;
use crate::results::words::{Scale, count, percent, printable};
use crate::results::{EvaluatedPolicy, EvaluationResults, Finding};

impl Finding {
    pub(super) fn in_words(self) -> &'static str {
        match self {
            Finding::Wait => "Conclude nothing from these data yet.",
            Finding::Harms => "The policy does harm here.",
            Finding::FallsShort => "The policy falls far short here.",
            Finding::BeatsLottery => "The policy does good here, and more than a lottery.",
            Finding::Helps => "The policy does good here, but is not shown to beat a lottery.",
            Finding::Unclear => "The policy is not shown to do good here, nor to fall short.",
        }
    }
}

struct Sheet<'a> {
    results: &'a EvaluationResults,
    voice: Voice<'a>,
    gain: Unit,
    points: Unit,
}

impl EvaluationResults {
    /// The report, as one HTML document that needs no network.
    pub fn to_html(&self) -> String {
        let voice = Voice { settings: &self.settings, wording: Wording::new(&self.cohort) };
        let sheet =
            Sheet { results: self, gain: voice.scaled(self.gain_scale()), points: Unit::points(Scale::POINTS), voice };
        let header = html! {
            header {
                p.kicker { "Benefair evaluation" }
                h1 { "Does the policy work for these people?" }
                p.standfirst {
                    "The policy " code { (printable(&self.policy)) } " is judged on " (count(self.cohort.rows_used)) " people, who were "
                    @if self.ranked_afresh { "ranked afresh" } @else { "decided for by its saved thresholds" } ". A gain is the "
                    (sheet.voice.direction()) " in " (sheet.voice.outcome()) ", per person, treated or not."
                }
            }
        };
        let assumed = html! {
            li {
                @if self.settings.is_trial() { "The figures hold if treatment was assigned at random, as the settings state. " }
                @else { "The figures hold only if nothing outside the columns swayed both who was treated and how they fared. " }
                "None of these people may have been in the study. Brackets hold 95% intervals."
            }
        };
        let main = html! {
            @if let Some(own) = self.policies.get(&self.policy) { (sheet.finding(own)) }
            (page::warnings("What to distrust", &self.warnings, assumed))
            section #gains { h2 { "What each policy gains" } (sheet.policies()) (sheet.others()) }
            @if let Some(own) = self.policies.get(&self.policy) { section #groups { h2 { "How the groups fare" } (sheet.groups(own)) (sheet.sites(own)) } }
            section #calibration { h2 { "Did the predicted benefits come true?" } (sheet.calibration()) }
            (page::shifts(&sheet.voice, &self.shifts))
        };
        page::document("Benefair evaluation", (None, None), header, main)
    }

    pub(super) fn gain_scale(&self) -> Scale {
        self.settings.scale_of(&self.policies.first().map_or(self.average_benefit, |(_, current)| current.gains.gain))
    }
}

impl Sheet<'_> {
    fn cell(&self, estimate: Option<Estimate>) -> Markup {
        estimate.map_or("–".render(), |own| self.gain.cell(&own))
    }

    fn finding(&self, own: &EvaluatedPolicy) -> Markup {
        let (gain, results) = (&self.gain, self.results);
        html! {
                    .advice {
                        h2 { (results.finding.in_words()) }
                        p {
                            @if results.finding == Finding::Wait { "The warnings below say why, and the figures may be far off. " }
                            "It treats " (percent(own.rates.rate)) " of them, and gains " (gain.in_words(&own.gains.gain)) " over treating nobody"
                            @if let Some(net) = &own.net_gain { ", or " (gain.in_words(net)) " net of the other outcomes" }
                            ". The study’s model predicted " (gain.signed(own.predicted_gain)) ". Against what was really done"
                            @if let Some((_, now)) = results.policies.first() { ", when " (percent(now.rates.rate)) " were treated," } " it gains "
                            (gain.in_words(&own.gains.gain_over_current)) ", and against a lottery for as many places " (gain.in_words(&own.gains.gain_over_random)) "."
                                                @if let Some(net) = &own.net_gain_over_random { " The finding rests on the net gain, which against that lottery is " (gain.in_words(net)) "." }
        @if let Some((range, gamma)) = own.bounds.gain_bounds.zip(results.settings.gamma) {
                                " If hidden causes change the odds of treatment by up to " (gamma) " times, its gain is anywhere from "
                                (gain.signed(range.worst.low)) " to " (gain.signed(range.best.high)) "."
                            }
                        }
                    }
                }
    }

    fn policies(&self) -> Markup {
        let row = |(name, own): (&String, &EvaluatedPolicy)| {
            let [gain, today, lots] = [own.gains.gain, own.gains.gain_over_current, own.gains.gain_over_random]
                .map(|own| self.gain.cell(&own));
            cells![Policy(name), percent(own.rates.rate), self.gain.signed(own.predicted_gain), gain, today, lots]
        };
        let head = cells!["Policy", "Treats", "Predicted", "Over nobody", "Over what was done", "Over a lottery"];
        titled_table(
            "Gains per person",
            html! { .dense { (table(head, self.results.policies.iter().map(row))) } },
            html! { "Gains are in " (self.gain.name) "." },
        )
    }

    fn others(&self) -> Markup {
        let Some((_, current)) = self.results.policies.first() else { return html! {} };
        let columns = Vec::from_iter(current.distribution.also.keys().chain(&self.results.settings.take_up));
        let row = |(name, own): (&String, &EvaluatedPolicy)| {
            let cell = |effect: &Estimate| {
                Unit::of_column(Scale::showing(effect.high - effect.estimate, 1.0), &html! {}).cell(effect)
            };
            [Policy(name).render()]
                .into_iter()
                .chain(own.distribution.also.values().chain(&own.places_used).map(cell))
                .collect()
        };
        let head = ["Policy".render()].into_iter().chain(columns.iter().map(|name| self.voice.column(name))).collect();
        let note = "Each is the rise per person over treating nobody, in the column’s own units. A yes counts as 1.";
        html! { @if !columns.is_empty() { (titled_table("The effects on other columns", table(head, self.results.policies.iter().map(row)), note)) } }
    }

    fn groups(&self, policy: &EvaluatedPolicy) -> Markup {
        let (mut forest, groups) = (Forest::default(), &policy.distribution.by_group);
        for (name, gap) in groups.iter().filter_map(|(name, own)| Some((name, own.gap?))) {
            forest.heading(self.voice.named(name));
            names::labelled(&gap).for_each(|(part, own)| forest.row(part, Ink::Plain, own));
        }
        let now = |name: &String| {
            self.results
                .policies
                .first()
                .and_then(|(_, own)| own.distribution.by_group.get(name))
                .map_or(0.0, |own| own.rate)
        };
        let rows = groups.iter().map(|(name, own)| {
            cells![
                self.voice.named(name),
                percent(now(name)),
                percent(own.rate),
                self.cell(own.gain),
                self.cell(own.gain_over_current)
            ]
        });
        let head = cells!["Group", "Were treated", "Under the policy", "Gain over nobody", "Over what was done"];
        let title =
            html! { "Gap in treatment from " (self.voice.named(&self.results.reference)) " (percentage points)" };
        let note = "The direct part is due to the group itself, the indirect part passes through the mediators, and the spurious part comes from the confounders.";
        html! {
            (titled_table("Each group under the policy", table(head, rows), html! { "Gains are per person of the group, in " (self.gain.name) ". A dash stands where too few are." }))
            @if groups.values().any(|own| own.gap.is_some()) { (figure("Where its gap in treatment comes from", forest.draw(&self.points, title), note)) }
            p {
                @match policy.benefit_fairness.p_value {
                    Some(p) if p < 0.05 => { "Under the policy, people with equal predicted benefits " b { "do not get equal chances" } " in every group (" (p_value(p)) ")." },
                    Some(p) => { "Under the policy, nothing shows that equal predicted benefits get unequal chances between the groups (" (p_value(p)) ")." },
                    None => "The groups never have similar predicted benefits, so their chances cannot be compared.",
                }
            }
        }
    }

    fn sites(&self, policy: &EvaluatedPolicy) -> Markup {
        let sites = &policy.distribution.by_site;
        let rows = sites.iter().map(|(name, own)| cells![names::value(name), percent(own.rate), self.cell(own.gain)]);
        html! { @if !sites.is_empty() { (titled_table("Each site under the policy", table(cells!["Site", "Treated", "Gain"], rows), "Gains are per person of the site.")) } }
    }

    fn calibration(&self) -> Markup {
        let (results, plain) = (self.results, Unit::of_column(Scale::showing(0.1, 1.0), &html! {}));
        let unit = self.voice.scaled(results.settings.scale_of(&results.average_benefit));
        html! {
            p {
                "The average benefit here is " (unit.in_words(&results.average_benefit)) ". "
                @if let Some(slope) = &results.calibration_slope {
                    "For each unit more of predicted benefit, the true one rises by " (plain.in_words(slope)) ". That would be 1 if the predictions were right, and 0 if they told nothing."
                }
            }
            @if results.calibration.iter().any(|tenth| tenth.true_benefit.is_some()) { (by_tenth(&results.calibration, &unit, "too few were treated or untreated".render())) }
        }
    }
}
