use benefair_cohort::{Costs, Membership, Sampling};
use benefair_policy::{Counterfactual, Menu};
use benefair_table::Batch;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::deploy::scorer::Scored;

/// All that a ranking needs to know of some people. Lists of lists have one for each option.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Kept {
    groups: Vec<u8>,
    /// Empty if there are none.
    pub(super) weights: Vec<f64>,
    pub(super) costs: Option<Costs>,
    benefits: Vec<Vec<f64>>,
    closed: Vec<Vec<bool>>,
    copies: Vec<Vec<(usize, f64, f64)>>,
}

impl Kept {
    pub(super) fn people(&self) -> usize {
        self.groups.len()
    }

    pub(super) fn add(&mut self, scored: Scored, batch: &Batch) {
        let (first, groups) = (self.people(), batch.people.membership());
        let copies = |option: &Counterfactual| {
            option.copies().map(|(person, share, benefit)| (first + person, share, benefit)).collect()
        };
        append(&mut self.copies, scored.counterfactual.iter().map(copies).collect());
        append(&mut self.benefits, scored.benefits);
        append(&mut self.closed, scored.closed);
        self.groups.extend((0..groups.people()).map(|row| groups.of(row) as u8));
        self.weights.extend(batch.weights.iter().flatten());
        match (&mut self.costs, batch.costs.clone()) {
            (Some(all), Some(more)) => all.extend(more),
            (all, first) => *all = first,
        }
    }

    /// Takes out the counterfactual benefits, which a menu borrows.
    pub(super) fn counterfactual(&mut self) -> Result<Vec<Counterfactual>, Error> {
        Ok(self.copies.drain(..).map(Counterfactual::from_copies).collect::<Result<_, _>>()?)
    }

    pub(super) fn menu<'a>(
        &'a self,
        groups: usize,
        sampling: &Sampling,
        counterfactual: &'a [Counterfactual],
    ) -> Result<Menu<'a>, Error> {
        let membership = Membership::Many { indices: &self.groups, count: groups };
        let menu = Menu::new(membership, self.benefits.iter().map(Vec::as_slice).collect(), sampling)?;
        Ok(menu.with_costs(self.costs.as_ref())?.with_closed(&self.closed)?.with_counterfactual(counterfactual)?)
    }
}

fn append<T>(lists: &mut Vec<Vec<T>>, more: Vec<Vec<T>>) {
    lists.resize_with(more.len(), Vec::new);
    lists.iter_mut().zip(more).for_each(|(list, more)| list.extend(more));
}
