//! What a saved policy knows of its study's settings, so that later outcomes can be read in the same way.

use benefair_cohort::{Group, Kind};

use super::saved::Contents;
use crate::error::{Error, refuse};

use crate::Settings;

impl Contents {
    /// The names of the columns that have a profile, in that order.
    pub(crate) fn profiled(&self) -> Vec<&str> {
        let covariates = self.schema.confounders().chain(self.schema.mediators()).map(|(name, _)| name);
        [self.schema.protected()].into_iter().chain(covariates).collect()
    }

    /// The study's settings under the `given` ones. A policy of format 1 or 2 knows only the columns that it reads.
    pub(crate) fn roles(&self, given: &Settings) -> Result<Settings, Error> {
        let mut roles = self.studied.clone().unwrap_or_else(|| self.roles_in_schema()).under(given)?;
        if roles.options.is_empty() && roles.doses.is_empty() && roles.treated.is_empty() {
            roles.options.clone_from(&self.options);
        }
        let options = roles.options.len().max(roles.doses.len()).max(1);
        let is_reordered =
            |(at, name): (usize, &String)| self.options.iter().position(|own| own == name).is_some_and(|own| own != at);
        if options != self.options.len().max(1) || roles.options.iter().enumerate().any(is_reordered) {
            return refuse(match self.options.is_empty() {
                true => "the policy is for a yes-or-no decision; say what means treated with `treated`".to_owned(),
                false => format!(
                    "the policy's options are {:?}; give `options` or `doses` for as many, in that order",
                    self.options
                ),
            });
        }
        Ok(roles)
    }

    fn roles_in_schema(&self) -> Settings {
        let schema = &self.schema;
        let covariates = || schema.confounders().chain(schema.mediators());
        let is_coded = |kind: &Kind| matches!(kind, Kind::Categorical(levels) if levels.iter().any(|own| own.parse::<f64>().is_ok()));
        Settings {
            protected: Some(schema.protected_columns().join(",")),
            x0: schema.values(Group::X0).to_vec(),
            x1: schema.values(Group::X1).to_vec(),
            reference: schema.values(Group::X0).is_empty().then(|| self.names().groups.swap_remove(0)),
            confounders: schema.confounders().map(|(name, _)| name.to_owned()).collect(),
            mediators: schema.mediators().map(|(name, _)| name.to_owned()).collect(),
            categorical: covariates().filter(|(_, kind)| is_coded(kind)).map(|(name, _)| name.to_owned()).collect(),
            cost: schema.costs().to_vec(),
            ..Settings::default()
        }
    }
}
