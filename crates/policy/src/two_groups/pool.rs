use benefair_cohort::{Group, Membership, Sampling};

use crate::menu::check_probabilities;
use crate::{Counterfactual, Error, Menu};

/// The people who could be treated: each one's group, benefit and weight.
#[derive(Debug, Clone)]
pub struct Pool<'a> {
    groups: &'a [Group],
    pub(crate) menu: Menu<'a>,
}

impl<'a> Pool<'a> {
    /// Joins one group and one finite benefit per row.
    pub fn new(groups: &'a [Group], benefits: &'a [f64], sampling: &Sampling) -> Result<Pool<'a>, Error> {
        Ok(Pool { groups, menu: Menu::new(Membership::Two(groups), vec![benefits], sampling)? })
    }

    /// The same as a menu, if that has two groups and a yes-or-no decision.
    #[doc(hidden)]
    pub fn of(menu: &Menu<'a>) -> Option<Pool<'a>> {
        let Membership::Two(groups) = menu.groups else { return None };
        menu.is_yes_or_no().then(|| Pool { groups, menu: menu.clone() })
    }

    /// Adds the counterfactual benefits, which the `cf` policy needs.
    pub fn with_counterfactual(self, counterfactual: &'a Counterfactual) -> Result<Pool<'a>, Error> {
        Ok(Pool { menu: self.menu.with_counterfactual(std::slice::from_ref(counterfactual))?, ..self })
    }

    /// Each person's group.
    pub fn groups(&self) -> &'a [Group] {
        self.groups
    }

    /// Each person's benefit.
    pub fn benefits(&self) -> &'a [f64] {
        self.menu.benefits[0]
    }

    /// Whether a person's benefit is positive by more than rounding error.
    pub fn would_benefit(&self, person: usize) -> bool {
        self.menu.would_benefit(0, person)
    }

    /// The weights and clusters.
    pub fn sampling(&self) -> &Sampling {
        &self.menu.sampling
    }

    /// The counterfactual benefits, if they were given.
    pub fn counterfactual(&self) -> Option<&'a Counterfactual> {
        self.menu.counterfactual.first()
    }

    /// The weighted mean of one value per person within a group, unless the group has no weight.
    ///
    /// # Panics
    /// If there are fewer values than people.
    pub fn rate(&self, values: &[f64], group: Group) -> Option<f64> {
        self.sampling().mean_among(|row| self.groups[row] == group, |row| values[row])
    }

    /// The size of the gap between the groups' rates; 0 if a group is absent.
    pub(crate) fn gap(&self, probabilities: &[f64]) -> f64 {
        let [x0, x1] = Group::BOTH.map(|group| self.rate(probabilities, group));
        x0.zip(x1).map_or(0.0, |(x0, x1)| (x1 - x0).abs())
    }

    pub(crate) fn check_probabilities(&self, probabilities: &[f64]) -> Result<(), Error> {
        check_probabilities(probabilities, self.groups.len())
    }
}
