use benefair_cohort::{Costs, Membership, Sampling};
use benefair_policy::{Counterfactual, Menu, OwnScore, append};
use benefair_table::Batch;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::deploy::scorer::Scored;

/// All that a ranking needs to know of some people. Lists of lists have one for each option.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(super) struct Kept {
    groups: Vec<u8>,
    /// Empty if there are none.
    pub(super) weights: Vec<f64>,
    pub(super) costs: Option<Costs>,
    benefits: Vec<Vec<f64>>,
    closed: Vec<Vec<bool>>,
    copies: Vec<Vec<(usize, f64, f64)>>,
    own: Vec<OwnScore>,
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
        self.extend(Kept {
            groups: (0..groups.people()).map(|row| groups.of(row) as u8).collect(),
            weights: batch.weights.clone().unwrap_or_default(),
            costs: batch.costs.clone(),
            benefits: scored.benefits,
            closed: scored.closed,
            copies: Vec::new(),
            own: scored.own,
        });
    }

    /// Adds more people, without their counterfactual benefits.
    pub(super) fn extend(&mut self, more: Kept) {
        append(&mut self.benefits, more.benefits);
        append(&mut self.closed, more.closed);
        self.own.resize_with(more.own.len(), OwnScore::default);
        self.own.iter_mut().zip(more.own).for_each(|(own, more)| own.extend(more));
        self.groups.extend(more.groups);
        self.weights.extend(more.weights);
        match (&mut self.costs, more.costs) {
            (Some(all), Some(more)) => all.extend(more),
            (all, first) => *all = first,
        }
    }

    /// The people in these rows, likewise.
    pub(super) fn select(&self, rows: &[usize]) -> Kept {
        fn pick<T: Copy>(list: &[T], rows: &[usize]) -> Vec<T> {
            rows.iter().filter_map(|&row| list.get(row).copied()).collect()
        }
        Kept {
            groups: pick(&self.groups, rows),
            weights: pick(&self.weights, rows),
            costs: self.costs.as_ref().map(|costs| costs.select(rows)),
            benefits: self.benefits.iter().map(|list| pick(list, rows)).collect(),
            closed: self.closed.iter().map(|list| pick(list, rows)).collect(),
            copies: Vec::new(),
            own: self.own.iter().map(|own| own.select(rows)).collect(),
        }
    }

    pub(super) fn sampling(&self) -> Result<Sampling, Error> {
        let uniform = Sampling::uniform(self.people());
        Ok(if self.weights.is_empty() { uniform } else { uniform.with_weights(&self.weights)? })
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
        let menu = menu.with_costs(self.costs.as_ref())?.with_closed(&self.closed)?;
        Ok(menu.with_counterfactual(counterfactual)?.with_own(&self.own)?)
    }
}
