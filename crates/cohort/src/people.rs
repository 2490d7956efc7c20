use std::collections::HashSet;
use std::sync::Arc;

use crate::{Covariate, Error, Group};

/// What is known of people before any decision: their group, confounders and mediators.
/// Cloning is cheap.
#[derive(Debug, Clone)]
pub struct People {
    groups: Arc<Vec<Group>>,
    confounders: Vec<Covariate>,
    mediators: Vec<Covariate>,
}

impl People {
    /// People from columns of equal length and distinct names. Mediators come in causal order.
    pub fn new(groups: Vec<Group>, confounders: Vec<Covariate>, mediators: Vec<Covariate>) -> Result<People, Error> {
        let mut names = HashSet::new();
        for column in confounders.iter().chain(&mediators) {
            Error::check_length(&format!("column {:?}", column.name()), column.values().len(), groups.len())?;
            if !names.insert(column.name()) {
                return Err(Error::Duplicate { name: column.name().to_owned() });
            }
        }
        Ok(People { groups: Arc::new(groups), confounders, mediators })
    }

    /// The number of people.
    pub fn len(&self) -> usize {
        self.groups.len()
    }

    /// Whether there is nobody.
    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// Each person's group, X.
    pub fn groups(&self) -> &[Group] {
        &self.groups
    }

    /// Z: what shares causes with the group but is not caused by it.
    pub fn confounders(&self) -> &[Covariate] {
        &self.confounders
    }

    /// W: what the group may cause, measured before the decision.
    pub fn mediators(&self) -> &[Covariate] {
        &self.mediators
    }

    /// The confounders, then the mediators.
    pub fn covariates(&self) -> Vec<Covariate> {
        [self.confounders(), self.mediators()].concat()
    }

    /// The group as a 0/1 column named `group`, then the [covariates](People::covariates).
    pub fn features(&self) -> Vec<Covariate> {
        let group = Covariate::flag("group", self.groups.iter().map(|group| group.indicator()).collect());
        [vec![group], self.covariates()].concat()
    }

    /// The rows of one group's members.
    pub fn rows_in(&self, group: Group) -> Vec<usize> {
        (0..self.len()).filter(|&row| self.groups[row] == group).collect()
    }

    /// The same covariates with everyone placed in `group`.
    pub fn all_in(&self, group: Group) -> People {
        People { groups: Arc::new(vec![group; self.len()]), ..self.clone() }
    }

    /// The given rows, in the given order.
    ///
    /// # Panics
    /// If a row is out of range.
    pub fn select(&self, rows: &[usize]) -> People {
        let select = |columns: &[Covariate]| columns.iter().map(|column| column.select(rows)).collect();
        People {
            groups: Arc::new(rows.iter().map(|&row| self.groups[row]).collect()),
            confounders: select(&self.confounders),
            mediators: select(&self.mediators),
        }
    }
}
