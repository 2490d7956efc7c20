//! A saved policy for tables that hold only the columns that the deciding policy reads.

use benefair_policy::{OwnScore, Rule, Score};
use benefair_table::{LimitColumns, Table};

use super::drift::Profile;
use super::saved::Contents;
use crate::error::{Error, refuse};
use crate::plan::ApplyPlan;
use crate::results::ByGroup;
use crate::results::words::quoted_list;

impl Contents {
    /// None if the policies that decide need every column.
    ///
    /// One with a score of its own is never shown the others, so that nobody is left out or drawn for by a column that it may
    /// not use. A flat lottery is shown them if the table has them all, so that it can report benefits and groups, unless
    /// the study limited the columns.
    pub(crate) fn narrowed(&self, plan: &mut ApplyPlan, has_column: impl Fn(&str) -> bool) -> Option<Contents> {
        let ingredients = self.ingredients.clone().unwrap_or_default();
        let [recipe] = &ingredients.recipes(&plan.policies)[..] else { return None };
        let (all, mut narrow) = (self.schema.columns(), self.clone());
        let read = self.scorer.own.behind(&recipe.score).map(|(name, _)| name);
        narrow.scorer.own.0.retain(|name, _| Some(name) == read);
        let covariates = Vec::from_iter(self.schema.confounders().chain(self.schema.mediators()).map(|(name, _)| name));
        let mut needs = match narrow.scorer.own.0.values().next() {
            Some(model) if model.is_bounds() => return None,
            Some(model) if model.bars.is_empty() && self.scorer.model.closes_options() => return None,
            Some(model) => model.needs.clone(),
            None if !matches!(recipe.score, Score::Average { .. }) || self.scorer.model.closes_options() => {
                return None;
            }
            None if !ingredients.is_limited && all.iter().all(|name| has_column(name)) => return None,
            None => Vec::new(),
        };

        let has_priority = recipe.score.is_a_benefit();
        if let Some((model, _)) = self.scorer.own.priority().filter(|_| has_priority) {
            needs.extend_from_slice(&model.needs);
            narrow.scorer.own.0.insert(OwnScore::PRIORITY.to_owned(), model.clone());
        }
        let limits = self.schema.limits().clone();
        narrow.schema = self
            .schema
            .only(&needs)
            .with_limits(LimitColumns { priority: limits.priority.filter(|_| has_priority), ..limits });
        // A firm limit needs the real costs. Otherwise they would only be added up.
        let is_lacking = |name: &String| !needs.contains(name) && !has_column(name);
        if self.scorer.charges_use {
            narrow.schema = narrow.schema.with_costs(ingredients.costs.iter().map(f64::to_string).collect());
        } else if plan.ranking.is_none() && narrow.schema.columns().iter().any(is_lacking) {
            let known =
                |(cost, mean): (&String, &f64)| if needs.contains(cost) { cost.clone() } else { mean.to_string() };
            narrow.schema =
                narrow.schema.with_costs(self.schema.costs().iter().zip(&ingredients.costs).map(known).collect());
        }
        let mut is_read = [true].into_iter().chain(covariates.iter().map(|name| needs.iter().any(|own| own == name)));
        narrow.profiles.retain(|_| is_read.next().unwrap_or(false));
        narrow.scorer.stand_in = Some(ingredients.averages);
        if narrow.schema.protected_columns().is_empty() {
            narrow.profiles.iter_mut().take(1).for_each(|group| *group = Profile::default());
            narrow.groups = vec!["everyone".to_owned()];
            narrow.group_names = ByGroup { x0: "everyone".to_owned(), x1: "nobody".to_owned() };
            narrow.rules.values_mut().for_each(|rule| *rule = rule.for_groups(narrow.schema.groups()));
        }
        // There is no `cf` to take a cap from.
        plan.ranking.iter_mut().for_each(|rationing| rationing.strict_gap &= rationing.max_gap.is_some());
        Some(narrow)
    }

    /// Refuses a table that lacks a column, if there is more to say than reading would.
    pub(crate) fn check_columns(&self, table: &Table) -> Result<(), Error> {
        if let Some((key, column)) = self.schema.limits().each().find(|(_, name)| !table.has_column(name)) {
            return refuse(format!(
                "the table has no column {column:?} for `{key}`, which binds every policy; add it, or name another with `{key}`"
            ));
        }
        let Some(column) = self.schema.columns().into_iter().find(|name| !table.has_column(name)) else {
            return Ok(());
        };
        if self.is_narrowed() {
            let (present, lacking): (Vec<_>, Vec<_>) =
                self.schema.columns().into_iter().partition(|name| table.has_column(name));
            let why = if self.schema.costs().contains(&column) {
                "a firm limit or this policy needs"
            } else {
                "this policy reads"
            };
            let lacking = quoted_list(lacking.iter().map(String::as_str));
            return if present.is_empty() {
                Ok(())
            } else {
                refuse(format!("the table lacks {lacking}, which {why}; add what it lacks"))
            };
        }
        let has_enough = |rule: &Rule| {
            self.scorer
                .own
                .behind(rule.score())
                .is_some_and(|(_, model)| model.needs.iter().all(|name| table.has_column(name)))
        };
        let others =
            Vec::from_iter(self.rules.iter().filter(|(_, rule)| has_enough(rule)).map(|(name, _)| name.as_str()));
        if others.is_empty() {
            return Ok(());
        }
        refuse(format!(
            "the table has no column {column:?}; add it, or give `policy` one that does without it: {}",
            others.join(", ")
        ))
    }

    /// The columns that are read, if not all of the study's are.
    pub(crate) fn read_only(&self) -> Option<Vec<String>> {
        self.is_narrowed().then(|| self.schema.columns())
    }
}
