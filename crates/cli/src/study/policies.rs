//! What each policy does and is worth.

use benefair_benefit::{Benefits, StrongestCovariate, Types};
use benefair_cohort::{Cohort, Estimate, Gap, Group};
use benefair_policy::{Allocation, Assignment, Audit, Evaluation, Movement, OutOfFold, Pool};

use super::rule::Simplifier;
use crate::Error;
use crate::results::{
    ByGroup, CohortSummary, Policies, PolicyResults, Rates, ReadableRule, Reasons, treated_without_benefit,
};

pub(super) const NOT_BINARY: &str = "the outcome is not binary";

/// A study always has counterfactual benefits, and so all three policies: `bf`, `cf` and `ut`.
pub(super) fn assignments(allocation: &Allocation) -> Result<[&Assignment; 3], Error> {
    let (cf, ut) =
        allocation.cf.as_ref().zip(allocation.ut.as_ref()).ok_or(benefair_policy::Error::NoCounterfactual)?;
    Ok([&allocation.bf, cf, ut])
}

/// What every policy is judged with.
#[derive(Clone, Copy)]
pub(super) struct Judge<'a> {
    pub(super) cohort: &'a Cohort,
    pub(super) benefits: &'a Benefits,
    pub(super) pool: &'a Pool<'a>,
    pub(super) evaluation: Evaluation<'a>,
    /// The current decisions, as 0 and 1.
    pub(super) current: &'a [f64],
    pub(super) names: &'a CohortSummary,
    pub(super) strongest: Option<&'a StrongestCovariate>,
}

/// A policy, with its out-of-fold chances and its readable rule.
type Built<'a> = (&'a Assignment, &'a [f64], Option<ReadableRule>);

impl Judge<'_> {
    pub(super) fn all(
        &self,
        allocation: &Allocation,
        out_of_fold: &OutOfFold,
        gaps: &Policies<Gap>,
        average: &Estimate,
        reasons: &mut Reasons,
    ) -> Result<Policies<PolicyResults>, Error> {
        let [bf, cf, ut] = assignments(allocation)?;
        let simplifier = Simplifier::new(self.cohort.people(), self.names, self.cohort.sampling(), allocation.budget);
        let rule =
            |chances: &[f64], unseen: &[f64]| simplifier.rule(chances, unseen, self.benefits.folds(), &self.evaluation);
        let bf_rule = rule(&bf.probabilities, &out_of_fold.bf)?;
        let mut other = |name, gap, assignment: &Assignment, unseen: &Option<Vec<f64>>| {
            let unseen = unseen.as_deref().unwrap_or_default();
            let is_bf = assignment.probabilities == bf.probabilities;
            let rule = if is_bf { bf_rule.clone() } else { rule(&assignment.probabilities, unseen)? };
            self.one(name, Some((assignment, unseen, rule)), gap, average, reasons)
        };
        let (cf, ut) = (other("cf", gaps.cf, cf, &out_of_fold.cf)?, other("ut", gaps.ut, ut, &out_of_fold.ut)?);
        Ok(Policies {
            current: self.one("current", None, gaps.current, average, reasons)?,
            bf: self.one("bf", Some((bf, &out_of_fold.bf, bf_rule)), gaps.bf, average, reasons)?,
            cf,
            ut,
        })
    }

    /// Judges a policy that was built here, or else the current decisions.
    fn one(
        &self,
        name: &str,
        built: Option<Built>,
        gap: Gap,
        average: &Estimate,
        reasons: &mut Reasons,
    ) -> Result<PolicyResults, Error> {
        let (cohort, pool, predictions) = (self.cohort, self.pool, self.benefits.predictions());
        let field = |field: &str| format!("policies.{name}.{field}");
        let (chances, gains, sensitivity, benefit_fairness) = match &built {
            Some((assignment, unseen, _)) => {
                let gains = self.evaluation.gains(unseen)?;
                let sensitivity = predictions.sensitivity(cohort, &gains.gain, |row| unseen[row])?;
                (&assignment.probabilities[..], gains, sensitivity, Audit::of_policy(pool, &assignment.policy)?)
            }
            None => {
                let gains = self.evaluation.current_gains(cohort.decisions())?;
                let sensitivity = predictions.current_sensitivity(cohort, &gains.gain)?;
                (
                    self.current,
                    gains,
                    sensitivity,
                    Audit::with_scores(pool, self.current, self.benefits.scores().benefit())?,
                )
            }
        };
        reasons.explain_audit(&benefit_fairness, name);
        const NOT_BUILT: &str = "the current decisions were not made by a known rule";
        let no_rule = if built.is_some() {
            "no rule of a few lines tells apart, within the budget, the people whom the policy treats"
        } else {
            NOT_BUILT
        };
        Ok(PolicyResults {
            rates: Rates::new(pool, chances),
            gap,
            gains,
            benefit_fairness,
            treated_without_benefit: treated_without_benefit(pool, chances),
            sensitivity: reasons.explain(
                sensitivity.map(|sensitivity| sensitivity.against(self.strongest)),
                field("sensitivity"),
                "the policy treats nobody, or the outcome models leave no noise",
            ),
            principal_fairness_if_no_harm: self.principal_fairness(
                chances,
                average,
                field("principal_fairness_if_no_harm"),
                reasons,
            )?,
            movement: Movement::new(pool, self.current, chances)?,
            thresholds: reasons.explain(built.as_ref().map(|built| built.0.policy), field("thresholds"), NOT_BUILT),
            rule: reasons.explain(built.and_then(|built| built.2), field("rule"), no_rule),
        })
    }

    fn principal_fairness(
        &self,
        chances: &[f64],
        average: &Estimate,
        field: String,
        reasons: &mut Reasons,
    ) -> Result<Option<ByGroup<Types<Option<f64>>>>, Error> {
        let [x0, x1] =
            Group::BOTH.map(|group| self.benefits.predictions().rates_by_type(self.cohort, group, |row| chances[row]));
        let Some((x0, x1)) = reasons.explain(x0?.zip(x1?), &field, NOT_BINARY) else { return Ok(None) };
        if average.high < 0.0 {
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
