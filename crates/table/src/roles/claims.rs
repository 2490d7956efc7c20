//! Gives each column at most one role.

use benefair_cohort::parse_share;

use super::costs::is_number;
use crate::error::Result;
use crate::{ErrorKind, LimitColumns, Roles, Table};

pub(crate) const POLICY_COVARIATES: &str = "the policy's covariates";

/// The columns that have a role, each with the flag that gave it.
pub(crate) struct Claims<'a> {
    pub(super) table: &'a Table,
    pub(crate) positions: Vec<usize>,
    pub(super) flags: Vec<&'static str>,
}

impl<'a> Claims<'a> {
    pub(crate) fn new(table: &'a Table) -> Claims<'a> {
        Claims { table, positions: Vec::new(), flags: Vec::new() }
    }

    /// Gives a column its role, and returns the table's spelling of its name.
    pub(crate) fn claim(&mut self, name: &str, flag: &'static str) -> Result<String> {
        let position = self.table.find(name)?;
        let column = self.table.names()[position].clone();
        if let Some(first) = self.flag_of(position) {
            return Err(ErrorKind::TwoRoles { column, first, second: flag }.into());
        }
        self.positions.push(position);
        self.flags.push(flag);
        Ok(column)
    }

    pub(crate) fn optional(&mut self, name: Option<&str>, flag: &'static str) -> Result<Option<String>> {
        name.map(|name| self.claim(name, flag)).transpose()
    }

    /// Claims every column of `roles`, and returns them as the table spells them. A covariate may also be the cluster or the propensity.
    pub(super) fn roles(&mut self, roles: &Roles) -> Result<Roles> {
        let protected = self.several(&roles.protected, "--protected")?.join(",");
        let confounders = self.all(&roles.confounders, "--confounders")?;
        let mediators = self.all(&roles.mediators, "--mediators")?;
        let weights = self.optional(roles.weights.as_deref(), "--weights")?;
        let cluster = self.perhaps_a_covariate(roles.cluster.as_deref(), "--cluster")?;
        let mut chances = Vec::new();
        for name in roles.propensity.iter().flat_map(|names| self.table.listed_in(names)) {
            let is_share = parse_share(name).is_some();
            chances.extend(if is_share {
                Some(name.to_owned())
            } else {
                self.perhaps_a_covariate(Some(name), "--propensity")?
            });
        }
        let propensity = roles.propensity.as_ref().map(|_| chances.join(","));
        let costs = roles.costs.iter().map(|cost| self.cost(cost)).collect::<Result<_>>()?;
        let (also, take_up) = (self.all(&roles.also, "--also")?, self.optional(roles.take_up.as_deref(), "--take-up")?);
        let limits = self.limits(&roles.limits)?;
        let id = self.optional(roles.id.as_deref(), "--id")?;
        Ok(Roles {
            protected,
            confounders,
            mediators,
            weights,
            cluster,
            id,
            costs,
            propensity,
            also,
            take_up,
            limits,
            ..roles.clone()
        })
    }

    /// A limit may be read from any column that is known before the decision, whatever else it is for.
    pub(crate) fn limits(&mut self, limits: &LimitColumns) -> Result<LimitColumns> {
        const LATER: [&str; 6] = ["--decision", "--outcome", "--event", "--time", "--also", "--take-up"];
        let mut limits = limits.clone();
        for (flag, name) in limits.each_mut() {
            let position = self.table.find(name)?;
            *name = match self.flag_of(position) {
                Some(other) if !LATER.contains(&other) => self.table.names()[position].clone(),
                _ => self.claim(name, flag)?,
            };
        }
        Ok(limits)
    }

    fn perhaps_a_covariate(&mut self, name: Option<&str>, flag: &'static str) -> Result<Option<String>> {
        match name.map(|name| self.table.find(name)).transpose()? {
            Some(position) if self.is_covariate(position) => Ok(Some(self.table.names()[position].clone())),
            _ => self.optional(name, flag),
        }
    }

    /// Claims one column, or several between commas.
    pub(super) fn several(&mut self, names: &str, flag: &'static str) -> Result<Vec<String>> {
        self.table.listed_in(names).into_iter().map(|name| self.claim(name, flag)).collect()
    }

    /// The columns that a flag gave their role.
    pub(crate) fn given_to(&self, flag: &str) -> Vec<String> {
        let claims = self.positions.iter().zip(&self.flags).filter(|(_, own)| **own == flag);
        claims.map(|(&position, _)| self.table.names()[position].clone()).collect()
    }

    /// A cost is a number or a column, which may also be a covariate or another option's cost.
    pub(crate) fn cost(&mut self, cost: &str) -> Result<String> {
        if is_number(cost) {
            return Ok(cost.to_owned());
        }
        match self.table.find(cost)? {
            position if self.is_covariate(position) || self.flag_of(position) == Some("--cost") => {
                Ok(self.table.names()[position].clone())
            }
            _ => self.claim(cost, "--cost"),
        }
    }

    /// The flag that gave a column its role.
    pub(super) fn flag_of(&self, position: usize) -> Option<&'static str> {
        self.positions.iter().position(|&claimed| claimed == position).map(|at| self.flags[at])
    }

    fn is_covariate(&self, position: usize) -> bool {
        matches!(self.flag_of(position), Some("--confounders" | "--mediators" | POLICY_COVARIATES))
    }

    fn all(&mut self, names: &[String], flag: &'static str) -> Result<Vec<String>> {
        names.iter().map(|name| self.claim(name, flag)).collect()
    }
}
