//! The plans of the jobs that do one part of a study.

use std::collections::HashSet;

use benefair_table::{BenefitData, Benefits, Decision, Outcome, Roles, Table, TargetData};

use super::columns::required;
use super::{Estimation, OwnPlan, Rationing};
use crate::error::{Error, refuse};
use crate::recipes::{self, ADVISED, NEED};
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
    pub(crate) own: OwnPlan,
    /// The only policy whose decisions are wanted.
    pub(crate) only: Option<String>,
    pub(crate) estimation: Estimation,
    given: Settings,
}

impl AllocatePlan {
    pub(crate) fn new(settings: &Settings, table: &Table) -> Result<AllocatePlan, Error> {
        settings.check_for(Job::Allocate)?;
        let settings = &settings.spelt_as_in(table)?;
        if settings.decision.is_none() && !(settings.treated.is_empty() && settings.untreated.is_empty()) {
            return refuse("`treated` and `untreated` describe the decision column; name it with `decision`");
        }
        if settings.strict_gap
            && settings.max_gap.or(settings.max_spend_gap).is_none()
            && settings.counterfactual_benefit.is_none()
        {
            return refuse("`strict-gap` needs a cap; give `max-gap`, or `counterfactual-benefit` to derive one from");
        }
        let rationing = Rationing::new(settings, !settings.cost.is_empty())?;
        if let Some(name) = rationing.added.iter().find(|name| recipes::is_graded(name)) {
            return refuse(format!(
                "{name} needs the error of the benefits, which only a study knows; leave it out, or run one"
            ));
        }
        if settings.priority_of_need()?.is_some() {
            return refuse("need rests on the outcome, which only a study knows; give `priority` a column of weights");
        }
        let has_cap = rationing.max_gap.is_some() || settings.counterfactual_benefit.is_some();
        for name in settings.policy.iter().chain(&settings.add) {
            match name.as_str() {
                ADVISED => return refuse("with no outcomes there is no advice; give `policy` a name such as bf"),
                NEED => {
                    return refuse(
                        "need ranks by the outcome, which only a study knows; give such a score in `compare`",
                    );
                }
                "cf" if settings.counterfactual_benefit.is_none() => {
                    return refuse("cf needs `counterfactual-benefit`");
                }
                "ut" if !has_cap => {
                    return refuse("ut needs a cap; give `max-gap`, or `counterfactual-benefit` to derive one from");
                }
                _ => {}
            }
        }
        let mut benefits = Benefits::new(required(&settings.benefit, "benefit", "holds the benefits")?);
        benefits.counterfactual.clone_from(&settings.counterfactual_benefit);
        Ok(AllocatePlan {
            roles: settings.roles()?,
            benefits,
            decision: settings.decision.as_deref().map(|column| settings.decision_in(column)),
            own: OwnPlan::new(settings, &rationing, table)?,
            rationing,
            only: settings.policy.clone(),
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
