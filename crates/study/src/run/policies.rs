//! What each policy does and is worth.

use benefair_benefit::{StrongestCovariate, Types};
use benefair_cohort::{Estimate, Group};
use benefair_policy::{Movement, Rule, any_option};

use super::built::Built;
use super::doubts;
use super::evidence::Evidence;
use super::ingredients::Known;
use super::outcomes::Outcomes;
use super::rule::RuleWriter;
use super::worksheets::Describer;
use crate::Error;
use crate::recipes;
use crate::results::{ByGroup, CohortSummary, GainAtBudget, Named, Policies, PolicyResults, ReadableRule, Reasons};
use crate::run::comparisons::{Compared, Target};
use crate::run::shares::{InGroups, Listed, Shares};

pub(super) const NOT_BINARY: &str = "the outcome is not binary";
pub(super) const SEVERAL_OPTIONS: &str = "it is defined for a yes-or-no decision";
const NOT_BUILT: &str = "the current decisions were not made by a known rule";
const BY_LOT: &str = "the policy is a lottery, which draws no line between people";
const OWN_SCORE: &str = "the policy ranks by a score of its own";
const NO_RULE: &str = "no rule of a few lines tells apart, within the budget, the people whom the policy treats";
const NOT_TWO_THRESHOLDS: &str = "the policy has thresholds under by_group or by_site, or goes by prices";
const UNDER_LIMITS: &str = "a few lines cannot keep to the institution's limits";

/// What every policy is valued with.
pub(super) struct Valuation<'a> {
    /// On the main outcome.
    pub(super) evidence: Evidence<'a>,
    pub(super) outcomes: &'a Outcomes<'a>,
    pub(super) built: &'a Built<'a>,
    pub(super) shares: &'a Shares<'a>,
    pub(super) known: &'a Known,
    pub(super) describer: Describer<'a>,
    pub(super) gaps: &'a Compared<Target<'a>>,
    pub(super) strongest: Option<&'a StrongestCovariate>,
}

impl<'a> Valuation<'a> {
    pub(super) fn of_each(
        &self,
        cohort: &CohortSummary,
        protected: &str,
        reasons: &mut Reasons,
    ) -> Result<Policies<PolicyResults>, Error> {
        let writer = RuleWriter::new(self.evidence, self.built, (cohort, protected), &self.shares.names.options);
        let bf = self.built.get("bf")?;
        let has_rules = self.built.menu.limits().is_empty();
        let bf_rule = if has_rules { writer.rule(bf.chances, &self.built.out_of_fold["bf"])? } else { None };
        let describe = |policy: Listed<'a>| {
            let rule = match self
                .built
                .out_of_fold
                .get(policy.name)
                .filter(|_| has_rules && policy.rule.is_some_and(Rule::is_a_ranking))
            {
                Some(_) if policy.chances == bf.chances => bf_rule.clone(),
                Some(out_of_fold) => writer.rule(policy.chances, out_of_fold)?,
                None => None,
            };
            Ok((policy.name.to_owned(), self.judge(policy, rule, reasons)?))
        };
        Policies::of(self.built.all().map(describe).collect::<Result<Named<_>, Error>>()?)
    }

    /// Judges any policy, or the current decisions.
    fn judge(
        &self,
        policy: Listed<'a>,
        rule: Option<ReadableRule>,
        reasons: &mut Reasons,
    ) -> Result<PolicyResults, Error> {
        let (Evidence { cohort, benefits, .. }, Listed { name, chances, .. }) = (self.evidence, policy);
        let (menu, any, field) =
            (&self.built.menu, any_option(chances), |field: &str| format!("policies.{name}.{field}"));
        let out_of_fold = self.built.out_of_fold.get(name).map(Vec::as_slice);
        let gains = self.evidence.gains(out_of_fold)?;
        // A sensitivity is of the gain for each of those who are compared.
        let compared = menu.sampling().mean(|row| f64::from(self.evidence.is_compared(row)));
        let per_compared = match self.evidence.left_out {
            [] => gains.gain,
            _ => cohort.sampling().interval(gains.gain.estimate / compared, gains.gain.std_error / compared),
        };
        let sensitivity = match out_of_fold {
            None => benefits.predictions().current_sensitivity(cohort, &per_compared)?,
            Some(each) if menu.options() == 1 => {
                let chance = |row: usize| each.iter().map(|own| own[0][row]).sum::<f64>() / each.len() as f64;
                benefits.predictions().sensitivity(cohort, &per_compared, chance)?
            }
            Some(_) => None,
        };
        let is_yes_or_no = menu.options() == 1 && !menu.has_costs();
        let scores =
            (policy.rule.is_none() && is_yes_or_no).then(|| self.outcomes.ranked().benefits.scores().benefit());
        let (audit, audits) = self.shares.audit(policy, scores)?;
        let bf = &self.built.out_of_fold["bf"];
        let gain_over_bf = match out_of_fold {
            Some(own) => self.evidence.difference(own, bf)?,
            None => reversed(self.evidence.gains(Some(bf))?.gain_over_current),
        };
        let rate_gaps = &self.gaps.gaps[&Target::Rate(name)];
        let spend_gaps = self.gaps.gaps.get(&Target::Spending(name));
        let has_own_score = policy.rule.is_some_and(Rule::has_own_score);

        let bounds = self.outcomes.doubts.map(|doubts| doubts::of_policy(self.evidence, &doubts.main, out_of_fold));
        let (bounds, of_groups) = bounds.transpose()?.unwrap_or_default();
        let known = InGroups {
            bounds: of_groups,
            rate_gaps: Some(rate_gaps),
            spend_gaps,
            gains: Ok(self.evidence.gains_by_group(out_of_fold, None)?),
            over_bf: if has_own_score { self.evidence.gains_by_group(out_of_fold, Some(bf))? } else { Vec::new() },
            site_gains: self.evidence.gains_by_site(out_of_fold, &self.shares.sites)?,
            also: self.outcomes.effects(out_of_fold)?,
            audits,
        };
        let if_built = |reason| match policy.rule {
            None => NOT_BUILT,
            Some(rule) if rule.is_a_ranking() => reason,
            Some(_) if has_own_score => OWN_SCORE,
            Some(_) => BY_LOT,
        };
        reasons.explain_audit(&audit, &format!("policies.{name}"));
        let now = any_option(self.evidence.current);
        let [gained, lost] =
            [1.0, -1.0].map(|sign: f64| menu.group_means(|row| (sign * (any[row] - now[row])).max(0.0) + 0.0));
        let mut results = PolicyResults {
            rates: self.shares.rates(chances),
            gap: rate_gaps.overall,
            gains,
            bounds,
            places_used: self.outcomes.take_up.map(|own| own.gains(out_of_fold)).transpose()?.map(|gains| gains.gain),
            gain_over_bf: Some(gain_over_bf),
            net_gain: self.outcomes.net.map(|net| net.gains(out_of_fold)).transpose()?.map(|gains| gains.gain),
            benefit_fairness: audit,
            treated_without_benefit: menu.treated_without_benefit(chances),
            sensitivity: reasons.explain(
                sensitivity.map(|sensitivity| sensitivity.against(self.strongest)),
                field("sensitivity"),
                if menu.options() > 1 {
                    SEVERAL_OPTIONS
                } else {
                    "the policy treats nobody, or the outcome models leave no noise"
                },
            ),
            principal_fairness_if_no_harm: self.principal_fairness(
                &any,
                field("principal_fairness_if_no_harm"),
                reasons,
            )?,
            movement: Movement::new(&self.shares.pool()?, &now, &any)?,
            thresholds: reasons.explain(
                policy.rule.and_then(|rule| self.shares.thresholds(rule)),
                field("thresholds"),
                if_built(NOT_TWO_THRESHOLDS),
            ),
            rule: reasons.explain(
                rule,
                field("rule"),
                if_built(if menu.limits().is_empty() { NO_RULE } else { UNDER_LIMITS }),
            ),
            distribution: self.shares.distribution(policy, known, reasons),
            columns: policy.rule.map(|rule| self.describer.columns(rule)),
            gain_by_budget: if has_own_score && !recipes::is_capped(name) {
                self.gain_by_budget(name)?
            } else {
                Vec::new()
            },
            worksheet: self.describer.worksheet(policy),
        };
        for (group, own) in results.distribution.by_group.values_mut().enumerate() {
            (own.gained, own.lost) = (gained[group], lost[group]);
        }
        Ok(results)
    }

    fn gain_by_budget(&self, name: &str) -> Result<Vec<GainAtBudget>, Error> {
        let (splits, Built { allotments, unseen, .. }) = (self.evidence.benefits.splits(), self.built);
        let gains = self.evidence.pooled(splits.len(), |evaluation, split| {
            let in_fold = |fold| self.known.recipe(name, split, fold);
            evaluation.gain_by_budget(&allotments.terms, &unseen[split], splits[split].folds(), in_fold)
        })?;
        Ok(gains.into_iter().map(|(budget, gain)| GainAtBudget { budget, gain }).collect())
    }

    fn principal_fairness(
        &self,
        chances: &[f64],
        field: String,
        reasons: &mut Reasons,
    ) -> Result<Option<ByGroup<Types<Option<f64>>>>, Error> {
        let Evidence { cohort, benefits, .. } = self.evidence;
        if self.built.menu.options() > 1 {
            return Ok(reasons.explain(None, field, SEVERAL_OPTIONS));
        }
        let [x0, x1] = Group::BOTH.map(|group| benefits.predictions().rates_by_type(cohort, group, |row| chances[row]));
        let Some((x0, x1)) = reasons.explain(x0?.zip(x1?), &field, NOT_BINARY) else { return Ok(None) };
        if self.evidence.average.high < 0.0 {
            return Ok(reasons.explain(
                None,
                field,
                "it assumes that treatment harms nobody, and treatment harms on average",
            ));
        }
        for (group, rates) in Group::BOTH.into_iter().zip([x0, x1]) {
            for (name, rate) in rates.parts() {
                reasons.explain(
                    *rate,
                    format!("{field}.{group}.{name}"),
                    "nobody is of this type if treatment harms nobody",
                );
            }
        }
        Ok(Some(ByGroup { x0, x1 }))
    }
}

/// The same difference, taken the other way round.
fn reversed(mut own: Estimate) -> Estimate {
    (own.estimate, own.low, own.high) = (0.0 - own.estimate, 0.0 - own.high, 0.0 - own.low);
    own
}
