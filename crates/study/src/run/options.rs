//! What each option does, in all and in each group.

use benefair_benefit::OneOption;
use benefair_cohort::Estimate;
use benefair_policy::Menu;

use super::evidence::Evidence;
use crate::results::{Named, Names, OptionInGroup, OptionResults, Reasons, correct};
use crate::run::comparisons::{Compared, Target};

const TOO_FEW: &str = "too few people, or too few clusters, got the option or got none";

/// Each option's average benefit, and its p-value after Holm's correction.
pub(super) fn averages(evidence: &Evidence) -> Vec<(Option<Estimate>, Option<f64>)> {
    let (Evidence { cohort, events, average, .. }, options) = (*evidence, evidence.benefits.each_option());
    let tested = |option: &OneOption| {
        let (average, units) = match options.len() {
            1 => (Some(average), Some(cohort.sampling().units_with_weight())),
            _ => (option.average(cohort, events, |_| true), option.support(cohort, |_| true)),
        };
        (average, average.zip(units).map(|(average, units)| average.p_value(units)))
    };
    let mut all = Vec::from_iter(options.iter().map(tested));
    correct(all.iter_mut().flat_map(|(_, p_value)| p_value));
    all
}

pub(super) struct Options<'a> {
    pub(super) evidence: Evidence<'a>,
    pub(super) menu: &'a Menu<'a>,
    pub(super) gaps: &'a Compared<Target<'a>>,
    pub(super) names: &'a Names,
    /// The mean dose of each band, from the lowest.
    pub(super) doses: Option<&'a [f64]>,
}

impl Options<'_> {
    /// The p-values of the gaps are yet to be corrected.
    pub(super) fn describe(&self, reasons: &mut Reasons) -> Named<OptionResults> {
        let options = self.evidence.benefits.each_option().into_iter().zip(averages(&self.evidence)).enumerate();
        options
            .map(|(at, (option, tested))| (self.names.options[at].clone(), self.one(at, option, tested, reasons)))
            .collect()
    }

    fn one(
        &self,
        at: usize,
        option: OneOption,
        (average, p_value): (Option<Estimate>, Option<f64>),
        reasons: &mut Reasons,
    ) -> OptionResults {
        let (cohort, path) = (self.evidence.cohort, format!("by_option.{}", self.names.options[at]));
        let sampling = cohort.sampling();
        let groups = self.names.groups.iter().enumerate();
        let by_group = groups.map(|(group, name)| {
            (name.clone(), self.in_group(at, option, group, &format!("{path}.by_group.{name}"), reasons))
        });
        OptionResults {
            by_group: by_group.collect(),
            rows: cohort.received().iter().filter(|&own| own == Some(at)).count(),
            average_benefit: reasons.explain(average, format!("{path}.average_benefit"), TOO_FEW),
            p_value,
            cost: self.menu.has_costs().then(|| sampling.mean(|row| self.menu.cost(at, row))),
            dose: self.doses.map(|doses| doses[at + 1]),
            share_closed: sampling.mean(|row| f64::from(!option.is_open(row))),
        }
    }

    fn in_group(&self, at: usize, option: OneOption, group: usize, path: &str, reasons: &mut Reasons) -> OptionInGroup {
        let Evidence { cohort, events, .. } = self.evidence;
        let members = |group: usize| move |row: usize| self.menu.groups().of(row) == group;
        let support = |group: usize| option.support(cohort, members(group));
        let mut gap = self.gaps.gaps.get(&Target::BenefitOf(at)).and_then(|gaps| gaps.by_group[group]);
        // For two groups and one option, this is the study's own gap in benefit.
        if self.names.groups.len() > 2 || self.menu.options() > 1 {
            gap = gap.zip(support(0).min(support(group))).map(|(gap, units)| gap.resting_on(units));
        }
        OptionInGroup {
            rows: (0..self.menu.people())
                .filter(|&row| members(group)(row) && cohort.received().of(row) == Some(at))
                .count(),
            average_benefit: reasons.explain(
                option.average(cohort, events, members(group)),
                format!("{path}.average_benefit"),
                TOO_FEW,
            ),
            benefit_gap: reasons.explain_gap(gap.map(|own| own.gap), group, format!("{path}.benefit_gap")),
            p_value: gap.map(|own| own.p_value()),
        }
    }
}
