use benefair_cohort::{Costs, Membership, Sampling, pick};
use benefair_policy::{Counterfactual, Menu, OwnScore, append};
use benefair_table::{Batch, Circumstances};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::deploy::scorer::Scored;

/// All that a ranking needs to know of some people. Lists of lists have one for each option.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Kept {
    groups: Vec<u8>,
    /// Empty if there are none.
    pub(super) weights: Vec<f64>,
    costs: Option<Costs>,
    benefits: Vec<Vec<f64>>,
    closed: Vec<Vec<bool>>,
    copies: Vec<Vec<(usize, f64, f64)>>,
    own: Vec<OwnScore>,
    /// Those of each part that was added, until they are joined.
    parts: Vec<Circumstances>,
}

/// What a menu borrows beside the kept people themselves.
pub(crate) struct Joined {
    counterfactual: Vec<Counterfactual>,
    pub(crate) circumstances: Circumstances,
}

impl Kept {
    pub(crate) fn people(&self) -> usize {
        self.groups.len()
    }

    pub(crate) fn add(&mut self, scored: Scored, batch: &Batch) {
        let groups = batch.people.membership();
        self.extend(Kept {
            groups: (0..groups.people()).map(|row| groups.of(row) as u8).collect(),
            weights: batch.weights.clone().unwrap_or_default(),
            costs: batch.costs.clone(),
            benefits: scored.benefits,
            closed: scored.closed,
            copies: scored.counterfactual.iter().map(|option| option.copies().collect()).collect(),
            own: scored.own,
            parts: vec![batch.circumstances.clone()],
        });
    }

    pub(super) fn extend(&mut self, mut more: Kept) {
        if more.people() == 0 {
            return;
        }
        more.copies.iter_mut().flatten().for_each(|(person, ..)| *person += self.people());
        append(&mut self.copies, more.copies);
        append(&mut self.benefits, more.benefits);
        append(&mut self.closed, more.closed);
        self.own.resize_with(more.own.len(), OwnScore::default);
        self.own.iter_mut().zip(more.own).for_each(|(own, more)| own.extend(more));
        self.groups.extend(more.groups);
        self.weights.extend(more.weights);
        self.parts.extend(more.parts);
        match (&mut self.costs, more.costs) {
            (Some(all), Some(more)) => all.extend(more),
            (all, first) => *all = first,
        }
    }

    /// The same people in the order of these rows.
    pub(super) fn reordered(&self, rows: &[usize]) -> Kept {
        let copies = |all: &Vec<(usize, f64, f64)>| {
            let by_person = Vec::from_iter(all.chunk_by(|a, b| a.0 == b.0));
            rows.iter()
                .enumerate()
                .flat_map(|(at, &row)| by_person[row].iter().map(move |&(_, share, benefit)| (at, share, benefit)))
                .collect()
        };
        Kept {
            groups: pick(&self.groups, rows),
            weights: pick(&self.weights, rows),
            costs: self.costs.as_ref().map(|costs| costs.select(rows)),
            benefits: self.benefits.iter().map(|list| pick(list, rows)).collect(),
            closed: self.closed.iter().map(|list| pick(list, rows)).collect(),
            copies: self.copies.iter().map(copies).collect(),
            own: self.own.iter().map(|own| own.select(rows)).collect(),
            parts: vec![Circumstances::joined(&self.parts).select(rows)],
        }
    }

    pub(super) fn sampling(&self) -> Result<Sampling, Error> {
        let uniform = Sampling::uniform(self.people());
        Ok(if self.weights.is_empty() { uniform } else { uniform.with_weights(&self.weights)? })
    }

    /// Takes out what a menu borrows.
    pub(super) fn join(&mut self) -> Result<Joined, Error> {
        let counterfactual = self.copies.drain(..).map(Counterfactual::from_copies).collect::<Result<_, _>>()?;
        Ok(Joined { counterfactual, circumstances: Circumstances::joined(&std::mem::take(&mut self.parts)) })
    }

    /// The same, leaving it here for when more people come.
    pub(crate) fn joined(&mut self) -> Result<Joined, Error> {
        let counterfactual = self.copies.iter().map(|own| Counterfactual::from_copies(own.iter().copied()));
        let joined = Joined {
            counterfactual: counterfactual.collect::<Result<_, _>>()?,
            circumstances: Circumstances::joined(&self.parts),
        };
        self.parts = vec![joined.circumstances.clone()];
        Ok(joined)
    }

    pub(crate) fn menu<'a>(
        &'a self,
        groups: usize,
        sampling: &Sampling,
        joined: &'a Joined,
    ) -> Result<Menu<'a>, Error> {
        let membership = Membership::Many { indices: &self.groups, count: groups };
        let menu = Menu::new(membership, self.benefits.iter().map(Vec::as_slice).collect(), sampling)?;
        let menu = menu
            .with_costs(self.costs.as_ref())?
            .with_closed(&self.closed)?
            .with_limits(joined.circumstances.limits())?;
        Ok(menu.with_counterfactual(&joined.counterfactual)?.with_own(&self.own)?)
    }
}
