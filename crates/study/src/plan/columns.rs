//! From settings to the terms in which a table is read, and back.

use benefair_table::{Decision, Observation, Outcome, ReadOptions, Roles, Timing};

use crate::error::{Error, refuse};
use crate::{MissingOutcomes, Settings};

pub(super) fn required<'a>(column: &'a Option<String>, key: &str, what: &str) -> Result<&'a str, Error> {
    column.as_deref().map_or_else(|| refuse(format!("say which column {what} with `{key}`")), Ok)
}

impl Settings {
    /// The settings that concern reading a table.
    pub fn read_options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.delimiter = self.delimiter;
        options.decimal = self.decimal;
        options.encoding.clone_from(&self.encoding);
        options.sheet.clone_from(&self.sheet);
        options.header_row = self.header_row;
        options.missing.clone_from(&self.missing);
        options.categorical.clone_from(&self.categorical);
        options.date_order = self.date_order;
        options.keep_wild.clone_from(&self.keep_wild);
        options.keep_na.clone_from(&self.keep_na);
        options
    }

    pub(super) fn roles(&self) -> Result<Roles, Error> {
        let mut roles = Roles::new(required(&self.protected, "protected", "defines the groups")?);
        (roles.x0, roles.x1) = (self.x0.clone(), self.x1.clone());
        (roles.confounders, roles.mediators) = (self.confounders.clone(), self.mediators.clone());
        (roles.id, roles.weights, roles.cluster) = (self.id.clone(), self.weights.clone(), self.cluster.clone());
        (roles.reference, roles.min_group) = (self.reference.clone(), Some(self.min_group()));
        roles.costs.clone_from(&self.cost);
        roles.cluster = roles.cluster.or_else(|| self.unit.clone());
        (roles.limits, roles.also) =
            (self.limit_columns()?, self.other_outcomes()?.into_iter().map(|own| own.column).collect());
        roles.propensity.clone_from(&self.propensity_column);
        roles.take_up.clone_from(&self.take_up);
        Ok(roles)
    }

    pub(super) fn decision_in(&self, column: &str) -> Decision {
        let mut decision = Decision::new(column);
        (decision.treated, decision.untreated) = (self.treated.clone(), self.untreated.clone());
        (decision.options, decision.doses) = (self.options.clone(), self.doses.clone());
        decision
    }

    pub(super) fn outcome_in(&self, column: &str) -> Outcome {
        let mut outcome = Outcome::new(column);
        (outcome.good, outcome.bad) = (self.good.clone(), self.bad.clone());
        outcome.lower_is_better = self.lower_is_better;
        outcome
    }

    /// A study's outcome, or else its event, and how that was observed.
    pub(super) fn observed(&self) -> Result<(Outcome, Observation), Error> {
        let keeps_missing = self.missing_outcomes() == MissingOutcomes::Adjust;
        if self.time.is_none() && self.event.is_none() && self.horizon.is_none() && self.measure.is_none() {
            let outcome = self.outcome_in(required(&self.outcome, "outcome", "holds the outcome")?);
            return Ok((outcome, Observation { keeps_missing, timing: None }));
        }
        let column = required(&self.time, "time", "holds the length of follow-up")?.to_owned();
        let event = self.outcome_in(required(&self.event, "event", "tells whether follow-up ended in the event")?);
        let Some(horizon) = self.horizon else {
            return refuse("say up to what time the event counts with `horizon`, in the unit of `time`");
        };
        Ok((event, Observation { keeps_missing, timing: Some(Timing { column, horizon, measure: self.measure() }) }))
    }

    /// The same settings with the names and values as the table spells them.
    pub(super) fn as_read(&self, roles: &Roles, decision: Option<&Decision>, outcome: Option<&Outcome>) -> Settings {
        let Roles { protected, x0, x1, confounders, mediators, id, weights, cluster, reference, costs: cost, .. } =
            roles.clone();
        let protected = Some(protected);
        let mut settings = Settings {
            protected,
            x0,
            x1,
            confounders,
            mediators,
            id,
            weights,
            cluster,
            reference,
            cost,
            propensity_column: roles.propensity.clone(),
            take_up: roles.take_up.clone(),
            eligible: roles.limits.eligible.clone(),
            required: roles.limits.required.clone(),
            places_by: roles.limits.places_by.clone(),
            unit: roles.limits.unit.clone(),
            priority: roles.limits.priority.clone().or_else(|| self.priority.clone()),
            ..self.clone()
        };
        if let Some(Decision { column, treated, untreated, options, doses, .. }) = decision.cloned() {
            // A dose's cuts say all that its bands' names do.
            let (untreated, options) = if doses.is_empty() { (untreated, options) } else { Default::default() };
            settings = Settings { decision: Some(column), treated, untreated, options, doses, ..settings };
        }
        if let Some(Outcome { good, bad, lower_is_better, .. }) = outcome.cloned() {
            settings = Settings { good, bad, lower_is_better, ..settings };
        }
        settings
    }
}
