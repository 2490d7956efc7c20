//! The plans of the jobs that do one part of a study.

use std::collections::HashSet;

use benefair_cohort::Seed;
use benefair_table::{BenefitData, Benefits, Decision, Outcome, Roles, TargetData};

use super::columns::required;
use super::{Estimation, Limit, Rationing};
use crate::error::{Error, refuse};
use crate::{Job, Settings};

pub(crate) struct DecomposePlan {
    pub(crate) roles: Roles,
    pub(crate) target: Outcome,
    pub(crate) estimation: Estimation,
    given: Settings,
}

impl DecomposePlan {
    pub(crate) fn new(settings: &Settings) -> Result<DecomposePlan, Error> {
        settings.check_for(Job::Decompose)?;
        let mut given = settings.clone();
        if !given.treated.is_empty() || !given.untreated.is_empty() {
            if !given.good.is_empty() || !given.bad.is_empty() {
                return refuse("say which of the target's values count as 1 with `good` or with `treated`, not both");
            }
            (given.good, given.bad) = (std::mem::take(&mut given.treated), std::mem::take(&mut given.untreated));
        }
        let target = given.outcome_in(required(&given.target, "target", "has the gap to explain")?);
        Ok(DecomposePlan { roles: given.roles()?, target, estimation: Estimation::new(&given)?, given })
    }

    /// The settings in force, for the results.
    pub(crate) fn record(&self, data: &TargetData) -> Settings {
        let settings = self.given.as_read(&data.origin.roles, None, Some(&data.target)).with_defaults(Job::Decompose);
        Settings { target: Some(data.target.column.clone()), ..settings }
    }
}

pub(crate) struct AllocatePlan {
    pub(crate) roles: Roles,
    pub(crate) benefits: Benefits,
    pub(crate) decision: Option<Decision>,
    pub(crate) rationing: Rationing,
    pub(crate) estimation: Estimation,
    given: Settings,
}

impl AllocatePlan {
    pub(crate) fn new(settings: &Settings) -> Result<AllocatePlan, Error> {
        settings.check_for(Job::Allocate)?;
        if settings.decision.is_none() && !(settings.treated.is_empty() && settings.untreated.is_empty()) {
            return refuse("`treated` and `untreated` describe the decision column; name it with `decision`");
        }
        if settings.strict_gap
            && settings.max_gap.or(settings.max_spend_gap).is_none()
            && settings.counterfactual_benefit.is_none()
        {
            return refuse("`strict-gap` needs a cap; give `max-gap`, or `counterfactual-benefit` to derive one from");
        }
        let mut benefits = Benefits::new(required(&settings.benefit, "benefit", "holds the benefits")?);
        benefits.counterfactual.clone_from(&settings.counterfactual_benefit);
        Ok(AllocatePlan {
            roles: settings.roles()?,
            benefits,
            decision: settings.decision.as_deref().map(|column| settings.decision_in(column)),
            rationing: Rationing::new(settings, !settings.cost.is_empty())?,
            estimation: Estimation::new(settings)?,
            given: settings.clone(),
        })
    }

    /// The options are named by `options` if that is given, and otherwise after their columns of benefits.
    pub(crate) fn option_names(&self, data: &BenefitData) -> Result<Vec<String>, Error> {
        let (columns, named) =
            (data.options.len(), data.decision.as_ref().map_or(&self.given.options, |decision| &decision.options));
        match named.len() {
            0 if columns == 1 || data.decision.is_none() => {
                Ok(data.options.iter().map(|option| option.name.clone()).collect())
            }
            _ if named.iter().collect::<HashSet<_>>().len() == columns && named.len() == columns => Ok(named.clone()),
            _ => refuse(format!(
                "`benefit` has {columns} columns, so `options` must list as many different values, in the same order"
            )),
        }
    }

    /// The settings in force, for the results.
    pub(crate) fn record(&self, data: &BenefitData) -> Settings {
        Settings {
            benefit: Some(data.benefits.column.clone()),
            counterfactual_benefit: data.benefits.counterfactual.clone(),
            ..self.given.as_read(&data.origin.roles, data.decision.as_ref(), None).with_defaults(Job::Allocate)
        }
    }
}

/// What overrules a saved policy. Whatever is absent here is the study's.
pub(crate) struct ApplyPlan {
    pub(crate) id: Option<String>,
    pub(crate) weights: Option<String>,
    pub(crate) keep_wild: Vec<String>,
    pub(crate) seed: Option<Seed>,
    /// Some if the new people are to be ranked afresh.
    pub(crate) ranking: Option<Rationing>,
}

impl ApplyPlan {
    /// `saved` names the study's policies.
    pub(crate) fn new(settings: &Settings, has_costs: bool, saved: &[&String]) -> Result<ApplyPlan, Error> {
        settings.check_for(Job::Apply)?;
        let rationing = Rationing::new(settings, has_costs)?;
        let adds_a_policy = rationing.added.iter().any(|name| !saved.contains(&name));
        let shapes_a_ranking =
            rationing.max_gap.is_some() || rationing.strict_gap || rationing.percentiles || settings.weights.is_some();
        let ranking = match rationing.limit {
            Limit::Current if settings.budget.is_some() => {
                return refuse(
                    "new people have no current decisions; \
                     give `budget` as a share, or leave it out to use the saved thresholds",
                );
            }
            Limit::Current if has_costs && (shapes_a_ranking || adds_a_policy) => {
                return refuse(
                    "`max-spend-gap`, `strict-gap`, `percentiles`, `maxmin` and `weights` shape a fresh ranking; \
                     add `spend` or `spend-per-person`",
                );
            }
            Limit::Current if adds_a_policy => {
                return refuse(
                    "the study had no max-min policy, so `maxmin` needs a fresh ranking; add `budget` or `places`",
                );
            }
            Limit::Current if shapes_a_ranking => {
                return refuse(
                    "`max-gap`, `strict-gap`, `percentiles` and `weights` shape a fresh ranking; add `budget` or `places`",
                );
            }
            Limit::Current => None,
            _ => Some(rationing),
        };
        let Settings { id, weights, keep_wild, seed, .. } = settings.clone();
        Ok(ApplyPlan { id, weights, keep_wild, seed: seed.map(Seed::new), ranking })
    }
}
