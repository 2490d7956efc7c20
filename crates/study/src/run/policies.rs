//! What each policy does and is worth.

use benefair_benefit::{Sensitivity, StrongestCovariate, Types};
use benefair_cohort::{Estimate, Gap, Group};
use benefair_policy::{Audit, Gains, Movement, Policy};

use super::built::{Built, BuiltPolicy};
use super::evidence::Evidence;
use super::rule::RuleWriter;
use crate::Error;
use crate::results::{
    ByGroup, CohortSummary, Policies, PolicyResults, Rates, ReadableRule, Reasons, treated_without_benefit,
};

pub(super) const NOT_BINARY: &str = "the outcome is not binary";
const NOT_BUILT: &str = "the current decisions were not made by a known rule";
const NO_RULE: &str = "no rule of a few lines tells apart, within the budget, the people whom the policy treats";

/// What every policy is valued with.
pub(super) struct Valuation<'a> {
    pub(super) evidence: Evidence<'a>,
    pub(super) built: &'a Built<'a>,
    pub(super) average_benefit: Estimate,
    pub(super) strongest: Option<&'a StrongestCovariate>,
}

/// What is found in one way for a policy that was built here, and in another for the current decisions.
struct Valued<'a> {
    chances: &'a [f64],
    gains: Gains,
    sensitivity: Option<Sensitivity>,
    audit: Audit,
    thresholds: Option<Policy>,
    rule: Option<ReadableRule>,
}

impl<'a> Valuation<'a> {
    pub(super) fn of_each(
        &self,
        gaps: Policies<Gap>,
        names: &CohortSummary,
        reasons: &mut Reasons,
    ) -> Result<Policies<PolicyResults>, Error> {
        let [bf, cf, ut] = self.built.each()?;
        let writer = RuleWriter::new(self.evidence, names, self.built.allocation.budget);
        let bf_rule = writer.rule(bf)?;
        let rule = |policy: BuiltPolicy| {
            let is_bf = policy.assignment.probabilities == bf.assignment.probabilities;
            if is_bf { Ok(bf_rule.clone()) } else { writer.rule(policy) }
        };
        Ok(Policies {
            cf: self.describe("cf", self.of_built(cf, rule(cf)?)?, gaps.cf, reasons)?,
            ut: self.describe("ut", self.of_built(ut, rule(ut)?)?, gaps.ut, reasons)?,
            current: self.describe("current", self.of_current()?, gaps.current, reasons)?,
            bf: self.describe("bf", self.of_built(bf, bf_rule)?, gaps.bf, reasons)?,
        })
    }

    fn of_built(&self, policy: BuiltPolicy<'a>, rule: Option<ReadableRule>) -> Result<Valued<'a>, Error> {
        let Evidence { cohort, benefits, evaluation, .. } = self.evidence;
        let BuiltPolicy { assignment, out_of_fold } = policy;
        let gains = evaluation.gains(out_of_fold)?;
        Ok(Valued {
            chances: &assignment.probabilities,
            sensitivity: benefits.predictions().sensitivity(cohort, &gains.gain, |row| out_of_fold[row])?,
            gains,
            audit: Audit::of_policy(&self.built.pool, &assignment.policy)?,
            thresholds: Some(assignment.policy),
            rule,
        })
    }

    fn of_current(&self) -> Result<Valued<'a>, Error> {
        let Evidence { cohort, benefits, current, evaluation, .. } = self.evidence;
        let gains = evaluation.current_gains(cohort.decisions())?;
        Ok(Valued {
            chances: current,
            sensitivity: benefits.predictions().current_sensitivity(cohort, &gains.gain)?,
            gains,
            audit: Audit::with_scores(&self.built.pool, current, benefits.scores().benefit())?,
            thresholds: None,
            rule: None,
        })
    }

    fn describe(&self, name: &str, valued: Valued, gap: Gap, reasons: &mut Reasons) -> Result<PolicyResults, Error> {
        let Valued { chances, gains, sensitivity, audit, thresholds, rule } = valued;
        let (pool, field) = (&self.built.pool, |field: &str| format!("policies.{name}.{field}"));
        reasons.explain_audit(&audit, name);
        Ok(PolicyResults {
            rates: Rates::new(pool, chances),
            gap,
            gains,
            benefit_fairness: audit,
            treated_without_benefit: treated_without_benefit(pool, chances),
            sensitivity: reasons.explain(
                sensitivity.map(|sensitivity| sensitivity.against(self.strongest)),
                field("sensitivity"),
                "the policy treats nobody, or the outcome models leave no noise",
            ),
            principal_fairness_if_no_harm: self.principal_fairness(
                chances,
                field("principal_fairness_if_no_harm"),
                reasons,
            )?,
            movement: Movement::new(pool, self.evidence.current, chances)?,
            thresholds: reasons.explain(thresholds, field("thresholds"), NOT_BUILT),
            rule: reasons.explain(rule, field("rule"), if thresholds.is_some() { NO_RULE } else { NOT_BUILT }),
        })
    }

    fn principal_fairness(
        &self,
        chances: &[f64],
        field: String,
        reasons: &mut Reasons,
    ) -> Result<Option<ByGroup<Types<Option<f64>>>>, Error> {
        let Evidence { cohort, benefits, .. } = self.evidence;
        let [x0, x1] = Group::BOTH.map(|group| benefits.predictions().rates_by_type(cohort, group, |row| chances[row]));
        let Some((x0, x1)) = reasons.explain(x0?.zip(x1?), &field, NOT_BINARY) else { return Ok(None) };
        if self.average_benefit.high < 0.0 {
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
