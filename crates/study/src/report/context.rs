//! The results, with the names, units and verdicts that every section shares.

use benefair_cohort::{Estimate, Group, Pathway};
use maud::{Markup, html};

use super::chart::Ink;
use super::names::{self, LONGEST, Policy};
use super::units::{Side, Unit};
use super::voice::Voice;
use crate::Settings;
use crate::recipes::LIMITED_UT;
use crate::results::wording::Wording;
use crate::results::words::{Scale, shortened};
use crate::results::{PolicyInGroup, PolicyResults, Results, WarningCode};

pub(super) struct Report<'a> {
    pub(super) results: &'a Results,
    pub(super) settings: &'a Settings,
    /// For gaps in treatment.
    pub(super) points: Unit,
    pub(super) benefit: Unit,
    pub(super) gain: Unit,
    /// For gaps in spending.
    pub(super) money: Unit,
    voice: Voice<'a>,
}

impl<'a> std::ops::Deref for Report<'a> {
    type Target = Voice<'a>;

    fn deref(&self) -> &Voice<'a> {
        &self.voice
    }
}

impl<'a> Report<'a> {
    pub(super) fn new(results: &'a Results) -> Report<'a> {
        let voice = Voice { settings: &results.settings, wording: Wording::new(&results.cohort) };
        let unit = |scale| voice.scaled(scale);
        Report {
            results,
            settings: &results.settings,
            points: Unit::points(Scale::POINTS),
            benefit: unit(results.benefit_scale()),
            gain: unit(results.gain_scale()),
            money: Unit::of_column(results.budget.money_scale().unwrap_or(Scale::POINTS), &html! { "cost" }),
            voice,
        }
    }

    pub(super) fn policy(&self, policy: Policy) -> &'a PolicyResults {
        policy.of(&self.results.policies)
    }

    /// The reference, or all the others.
    pub(super) fn group(&self, group: Group) -> Markup {
        let name = |group| self.worded(&self.settings.protected, &self.results.cohort.groups.of(group).name);
        let alike = shortened(&name(Group::X0), LONGEST) == shortened(&name(Group::X1), LONGEST);
        html! { (names::value(&name(group))) @if alike { " (" (group.to_string()) ")" } }
    }

    /// A group by its place, from the reference at 0.
    pub(super) fn nth(&self, group: usize) -> Markup {
        self.results
            .cohort
            .all_groups
            .get(group)
            .map_or_else(|| self.group(Group::from(group > 0)), |own| self.named(&own.name))
    }

    /// A further sentence for a figure that sets the reference beside all the others, as one of earlier results must.
    pub(super) fn pooling(&self) -> &'static str {
        if self.group_count() > 2 {
            " The other groups are taken together here, so opposite differences can cancel."
        } else {
            ""
        }
    }

    pub(super) fn group_count(&self) -> usize {
        self.results.cohort.all_groups.len().max(2)
    }

    /// The current decisions, and then the policies.
    pub(super) fn all(&self) -> impl Iterator<Item = Policy<'a>> + use<'a> {
        self.results.policies.all().map(|(name, _)| Policy(name))
    }

    pub(super) fn built(&self) -> impl Iterator<Item = Policy<'a>> + use<'a> {
        self.all().skip(1)
    }

    pub(super) fn has_options(&self) -> bool {
        self.results.by_option.len() > 1
    }

    pub(super) fn has_costs(&self) -> bool {
        self.results.budget.spend_per_person.is_some()
    }

    /// What a benefit is measured against.
    pub(super) fn untreated(&self) -> Markup {
        html! {
            @match self.settings.doses.first() {
                Some(cut) => { "a dose under " (names::text(cut)) },
                None => "no treatment",
            }
        }
    }

    /// A policy's look, which is the same in every figure and no other policy's.
    pub(super) fn ink(&self, policy: Policy) -> Ink {
        let place = self.all().position(|own| own == policy).unwrap_or(0);
        [Ink::Current, Ink::Bf, Ink::Cf, Ink::Ut].get(place).copied().unwrap_or_else(|| Ink::Nth(place - 4))
    }

    /// Whether a corrected p-value allows a claim.
    pub(super) fn is_real(&self, p_value: Option<f64>) -> bool {
        p_value.is_some_and(|p| p < 0.05) && !self.is_too_small()
    }

    pub(super) fn baseline_name(&self) -> Markup {
        self.named(self.results.baseline())
    }

    /// The pathway deemed unfair. Without mediators there is only the direct one.
    pub(super) fn pathway(&self) -> Pathway {
        if self.settings.mediators.is_empty() { Pathway::Direct } else { self.settings.remove.unwrap_or_default() }
    }

    /// The best ranking that the user allows.
    pub(super) fn ranking(&self) -> Policy<'static> {
        Policy(self.settings.best_ranking())
    }

    /// The highest group's value less the lowest's. Results of the first release have only the rates.
    pub(super) fn spread(&self, policy: Policy, value: impl Fn(&PolicyInGroup) -> f64) -> f64 {
        let own = |group| self.policy(policy).distribution.by_group.get_index(group).map(|(_, own)| value(own));
        let each = || (0..self.group_count()).map(|group| own(group).unwrap_or_else(|| self.rate(policy, group)));
        each().fold(f64::MIN, f64::max) - each().fold(f64::MAX, f64::min)
    }

    pub(super) fn misses_its_cap(&self, policy: Policy) -> bool {
        let mut missed = self.results.warnings.iter().filter(|warning| warning.code == WarningCode::GapAboveCap);
        missed.any(|warning| warning.message.contains(LIMITED_UT) == (policy.0 == LIMITED_UT))
    }

    /// Whether a policy decides just as `bf` does, as they do when there is no scarcity.
    pub(super) fn is_as_bf(&self, policy: Policy) -> bool {
        let limits = |policy| {
            let PolicyResults { thresholds, distribution, .. } = self.policy(policy);
            (
                thresholds,
                &distribution.by_option,
                Vec::from_iter(distribution.by_group.values().map(|own| own.threshold)),
            )
        };
        limits(policy) == limits(Policy::BF)
    }

    /// What a policy uses less what is used now, in money or else in people. None if that is next to nothing.
    pub(super) fn beyond_current(&self, policy: Policy) -> Option<f64> {
        let (now, then) = (self.policy(Policy::CURRENT), self.policy(policy));
        match self.has_costs() {
            true => Some(then.distribution.spend - now.distribution.spend)
                .filter(|more| more.abs() > 0.01 * now.distribution.spend),
            false => Some(then.rates.rate - now.rates.rate).filter(|more| more.abs() > 0.005),
        }
    }

    /// For a table that holds both kinds of number.
    pub(super) fn mixed_units(&self) -> Markup {
        html! {
            @if self.results.is_binary() { "All are in percentage points." }
            @else { "Gaps in treatment are in percentage points, and the rest in " (self.benefit.name) "." }
        }
    }

    pub(super) fn is_too_small(&self) -> bool {
        self.results.warns(WarningCode::SmallSample)
    }

    /// The side of zero that may be claimed for an estimate. Every such claim goes through here.
    pub(super) fn claim(&self, unit: &Unit, estimate: &Estimate) -> Option<Side> {
        unit.side(estimate).filter(|_| !self.is_too_small())
    }

    /// As an axis title.
    pub(super) fn gap_title(&self, of: &str, unit: &Unit) -> Markup {
        let side = if self.group_count() == 2 {
            self.group(Group::X1)
        } else {
            html! { "each group" }
        };
        html! { "Gap in " (of) ", " (side) " minus " (self.group(Group::X0)) " (" (unit.name) ")" }
    }

    pub(super) fn gain_title(&self, over: &str) -> Markup {
        html! { "Gain per person over " (over) " (" (self.gain.name) ")" }
    }

    /// Why a field is missing, as a clause.
    pub(super) fn reason(&self, field: &str) -> Markup {
        let found = self.results.unavailable.iter().find(|missing| missing.field == field);
        names::text(found.map_or("the results give no reason", |missing| &missing.reason))
    }

    /// Stands in for a missing row of a table.
    pub(super) fn missing_row(&self, label: Markup, field: &str) -> Vec<Markup> {
        vec![label, html! { span.missing { "Not available: " (self.reason(field)) "." } }]
    }

    /// Stands in for a missing figure or table.
    pub(super) fn missing(&self, what: impl maud::Render, field: &str) -> Markup {
        html! { p.missing { (what) " is not available: " (self.reason(field)) "." } }
    }
}
