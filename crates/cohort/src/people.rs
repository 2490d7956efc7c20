use std::collections::HashSet;
use std::sync::Arc;

use crate::{Covariate, Error, Group, Kind, Membership};

/// What is known of people before any decision: their group, confounders and mediators.
/// Cloning is cheap.
#[derive(Debug, Clone)]
pub struct People {
    groups: Arc<Vec<Group>>,
    /// With more than two groups: each person's index, and the number of groups.
    many: Option<(Arc<Vec<u8>>, usize)>,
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
        Ok(People { groups: Arc::new(groups), many: None, confounders, mediators })
    }

    /// The same covariates, with each person in one of `count` groups. Group 0 is the reference.
    ///
    /// # Panics
    /// Unless there is one index per person, each below a count that is from 2 to [`Membership::MAX`].
    #[doc(hidden)]
    pub fn in_groups(&self, indices: Vec<u8>, count: usize) -> People {
        assert!(indices.len() == self.len() && (2..=Membership::MAX).contains(&count));
        assert!(indices.iter().all(|&index| usize::from(index) < count));
        let groups = Arc::new(indices.iter().map(|&index| Group::from(index > 0)).collect());
        People { groups, many: (count > 2).then(|| (Arc::new(indices), count)), ..self.clone() }
    }

    /// Each person's group, however many there are.
    #[doc(hidden)]
    pub fn membership(&self) -> Membership<'_> {
        match &self.many {
            Some((indices, count)) => Membership::Many { indices, count: *count },
            None => Membership::Two(&self.groups),
        }
    }

    /// The members of two groups as a cohort of two, in which the lower index is x0, and their rows.
    #[doc(hidden)]
    pub fn pair(&self, first: usize, second: usize) -> (People, Vec<usize>) {
        let membership = self.membership();
        let rows = Vec::from_iter((0..self.len()).filter(|&row| [first, second].contains(&membership.of(row))));
        if self.many.is_none() {
            return (self.clone(), rows);
        }
        let indices = rows.iter().map(|&row| u8::from(membership.of(row) == first.max(second))).collect();
        (self.select(&rows).in_groups(indices, 2), rows)
    }

    /// The same covariates with everyone placed in one of `count` groups.
    #[doc(hidden)]
    pub fn all_in_one_of(&self, group: usize, count: usize) -> People {
        self.in_groups(vec![group as u8; self.len()], count)
    }

    /// The groups alone, which frees the rest.
    #[doc(hidden)]
    pub fn without_covariates(self) -> People {
        People { confounders: Vec::new(), mediators: Vec::new(), ..self }
    }

    /// The number of people.
    pub fn len(&self) -> usize {
        self.groups.len()
    }

    /// Whether there is nobody.
    pub fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    /// Each person's group, X. If a table gave more than two, x1 is everyone outside the reference group.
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
    /// More than two groups are the levels of a category.
    pub fn features(&self) -> Vec<Covariate> {
        let kind = match self.many {
            Some((_, count)) => Kind::Categorical((0..count).map(|group| group.to_string()).collect()),
            None => Kind::Numeric,
        };
        let membership = self.membership();
        let group = Covariate::unchecked("group", kind, (0..self.len()).map(|row| membership.of(row) as f64).collect());
        [vec![group], self.covariates()].concat()
    }

    /// The rows of one group's members.
    pub fn rows_in(&self, group: Group) -> Vec<usize> {
        (0..self.len()).filter(|&row| self.groups[row] == group).collect()
    }

    /// The same covariates with everyone placed in `group`.
    pub fn all_in(&self, group: Group) -> People {
        self.all_in_one_of(group.index(), self.membership().count())
    }

    /// The given rows, in the given order.
    ///
    /// # Panics
    /// If a row is out of range.
    pub fn select(&self, rows: &[usize]) -> People {
        let select = |columns: &[Covariate]| columns.iter().map(|column| column.select(rows)).collect();
        People {
            groups: Arc::new(rows.iter().map(|&row| self.groups[row]).collect()),
            many: (self.many.as_ref())
                .map(|(all, count)| (Arc::new(rows.iter().map(|&row| all[row]).collect()), *count)),
            confounders: select(&self.confounders),
            mediators: select(&self.mediators),
        }
    }
}
