//! Each group beside the reference, for any number of groups.
//!
//! With many comparisons some gap looks real by chance, so one stands only by its corrected p-value.

use benefair_cohort::Gap;
use benefair_policy::Audit;
use maud::{Markup, Render, html};

use super::chart::{Forest, Ink};
use super::context::Report;
use super::layout::{cells, table};
use super::names::{Policy, labelled};
use super::units::Unit;
use crate::results::OptionResults;

pub(super) const BOLD: &str =
    "A whole gap is in bold if it stands after Holm’s correction; each interval is for its own value alone.";

/// One group's gap from the reference.
pub(super) struct Compared {
    pub(super) group: usize,
    /// None if the group is too small.
    pub(super) gap: Option<Gap>,
    /// Whether a sentence may call the gap real.
    pub(super) stands: bool,
}

impl Report<'_> {
    /// The share of a group that a policy treats. Results of format 1 have only the two sides'.
    pub(super) fn rate(&self, policy: Policy, group: usize) -> f64 {
        let own = self.policy(policy);
        let of_side = if group == 0 { own.rates.rate_x0 } else { own.rates.rate_x1 };
        own.distribution.by_group.get_index(group).map_or(of_side, |(_, own)| own.rate)
    }

    pub(super) fn rate_gaps(&self, policy: Policy) -> Vec<Compared> {
        let own = self.policy(policy);
        self.compared(&self.points, own.gap, own.distribution.by_group.values().map(|own| (own.gap, own.p_value)))
    }

    /// Only for a study with costs.
    pub(super) fn spend_gaps(&self, policy: Policy) -> Vec<Compared> {
        let each = self.policy(policy).distribution.by_group.values().map(|own| (own.spend_gap, own.spend_p_value));
        self.compared(&self.money, self.policy(policy).gap, each)
    }

    pub(super) fn benefit_gaps(&self, option: Option<&OptionResults>) -> Vec<Compared> {
        let each = option.into_iter().flat_map(|option| option.by_group.values());
        self.compared(&self.benefit, self.results.benefit_gap, each.map(|own| (own.benefit_gap, own.p_value)))
    }

    /// Each group's audit against the reference. Of two groups, that is the policy's own.
    pub(super) fn audits(&self, policy: Policy) -> Vec<(usize, &Audit)> {
        let own = self.policy(policy);
        let each = own
            .distribution
            .by_group
            .values()
            .enumerate()
            .filter_map(|(at, own)| Some((at, own.benefit_fairness.as_ref()?)));
        if self.group_count() == 2 { vec![(1, &own.benefit_fairness)] } else { each.collect() }
    }

    /// A study's only comparison is its `overall` gap, which needs no correction.
    fn compared(
        &self,
        unit: &Unit,
        overall: Gap,
        each: impl Iterator<Item = (Option<Gap>, Option<f64>)>,
    ) -> Vec<Compared> {
        if self.results.is_yes_or_no_in_two_groups() {
            return vec![Compared { group: 1, gap: Some(overall), stands: self.claim(unit, &overall.total).is_some() }];
        }
        let compared = |(group, (gap, p_value))| Compared { group, gap, stands: self.is_real(p_value) };
        each.enumerate().skip(1).map(compared).collect()
    }

    /// Of a group and the reference, as "the group a is treated more often", and with more groups "than the group b".
    pub(super) fn ahead(&self, group: usize, difference: f64, predicate: impl Render) -> Markup {
        let (ahead, behind) = if difference > 0.0 { (group, 0) } else { (0, group) };
        html! { "group " (self.nth(ahead)) " " (predicate) @if self.group_count() > 2 { " than the group " (self.nth(behind)) } }
    }
}

/// One row for each group but the reference.
pub(super) fn gap_table(report: &Report, unit: &Unit, gaps: &[Compared]) -> Markup {
    let row = |&Compared { group, gap, stands }: &Compared| {
        let Some(gap) = gap else { return cells![report.nth(group), html! { span.missing { "Too few people." } }] };
        let [whole, direct, indirect, spurious] = gap.parts().map(|(_, part)| unit.cell(part));
        cells![report.nth(group), html! { @if stands { b { (whole) } } @else { (whole) } }, direct, indirect, spurious]
    };
    table(cells!["Group", "Whole gap", "Direct part", "Indirect part", "Spurious part"], gaps.iter().map(row))
}

/// The parts of the only gap, or else each group's whole gap above a table of their parts.
pub(super) fn gap_chart(report: &Report, (of, unit): (&str, &Unit), ink: Ink, gaps: &[Compared]) -> Markup {
    let mut forest = Forest::default();
    for (group, gap) in gaps.iter().filter_map(|own| Some((own.group, own.gap?))) {
        match gaps.len() {
            1 => labelled(&gap).for_each(|(label, part)| forest.row(label, ink, part)),
            _ => forest.row(report.nth(group), ink, &gap.total),
        }
    }
    html! {
        (forest.draw(unit, report.gap_title(of, unit)))
        @if gaps.len() > 1 { (gap_table(report, unit, gaps)) }
    }
}
