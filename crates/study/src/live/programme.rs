//! A saved policy under a ledger's terms.

use benefair_policy::{Recipe, Sharing};
use benefair_table::{Batch, Holds, MemoryColumn, Table};

use super::charter::{Charter, Values};
use crate::deploy::saved::Contents;
use crate::error::refuse;
use crate::plan::Rationing;
use crate::{Error, Job, SavedPolicy, Settings};

/// All that is needed to decide and to judge, but for the entries themselves.
pub struct Programme {
    /// The policy as it reads arrivals, perhaps by fewer columns than its study.
    pub(super) saved: Contents,
    pub(super) whole: Contents,
    pub(super) charter: Charter,
    pub(super) rationing: Rationing,
    /// The policy is the last. Any before it is there to set its cap.
    pub(super) recipes: Vec<Recipe>,
}

impl Programme {
    /// From the stored policy and terms.
    pub fn new(policy: &SavedPolicy, charter: Charter) -> Result<Programme, Error> {
        let settings = Settings {
            switched_off: charter.switched_off.clone(),
            ..charter.settings.only(|key| Job::Apply.uses(key))?
        };
        let (whole, mut plan) = policy.0.plan(&settings)?;
        let saved = whole
            .narrowed(&mut plan, |name| charter.columns.iter().any(|own| own == name))
            .unwrap_or_else(|| (*whole).clone());
        let Some(rationing) = plan.ranking else {
            return refuse(
                "a ledger needs a limit for its whole period; give `places`, `budget`, `spend` or `spend-per-person`",
            );
        };
        let mut recipes = saved.recipes(&rationing);
        let is_chosen = |recipe: &Recipe| rationing.added.iter().any(|name| *name == recipe.name);
        let derives_a_cap =
            rationing.max_gap.is_none() && recipes.iter().any(|own| is_chosen(own) && own.sharing == Sharing::Capped);
        recipes.retain(|recipe| is_chosen(recipe) || (derives_a_cap && *recipe == Recipe::CF));
        Ok(Programme { saved, whole: whole.into_owned(), charter, rationing, recipes })
    }

    /// The terms, to be stored.
    pub fn charter(&self) -> &Charter {
        &self.charter
    }

    /// The name of the column of ids.
    pub(super) fn id(&self) -> &str {
        &self.charter.id
    }

    pub(super) fn policy(&self) -> &str {
        self.charter.settings.policy.as_deref().unwrap_or_default()
    }

    pub(super) fn options(&self) -> usize {
        self.saved.options.len().max(1)
    }

    /// The columns that are kept of an arrival: those that the policy reads, and the study's others if a table has them.
    pub(super) fn inputs(&self, has_column: impl Fn(&str) -> bool) -> Vec<(String, Holds)> {
        let mut names = self.saved.schema.columns();
        for name in self.whole.schema.columns().into_iter().chain(self.charter.roles.cluster.clone()) {
            names.extend((has_column(&name) && !names.contains(&name) && name != self.id()).then_some(name));
        }
        names.into_iter().map(|name| (name.clone(), self.whole.schema.holds(&name))).collect()
    }

    /// Stored people, as the policy reads them.
    pub(super) fn batches_of<'a>(&self, people: impl Iterator<Item = &'a Values> + Clone) -> Result<Vec<Batch>, Error> {
        if people.clone().next().is_none() {
            return Ok(Vec::new());
        }
        let mut columns = self.saved.schema.columns();
        // Rows can be counted only in some column.
        columns.extend(columns.is_empty().then(|| self.id().to_owned()));
        let texts = |name: &String| people.clone().map(|own| own.get(name).map_or("", String::as_str)).collect();
        let table = table_of_texts(columns.iter().map(|name| (name.as_str(), texts(name))))?;
        Ok(table.batches(&self.saved.schema, None, None)?.collect::<Result<_, _>>()?)
    }
}

/// Each column is a name and its cells. Numbers have a decimal point.
pub(super) fn table_of_texts<'a>(columns: impl Iterator<Item = (&'a str, Vec<&'a str>)>) -> Result<Table, Error> {
    let columns =
        Vec::from_iter(columns.map(|(name, texts)| MemoryColumn::text(0..texts.len() as i64, &texts).named(name)));
    let settings = Settings { decimal: Some(benefair_table::Decimal::Point), ..Settings::default() };
    Ok(Table::from_columns(&columns, &settings.read_options())?)
}
