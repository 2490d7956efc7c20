//! From people to their counterfactual benefits. The study and a saved policy both come this way.

use benefair_benefit::BenefitModel;
use benefair_cohort::{Group, Pathway, People};
use benefair_policy::Counterfactual;
use benefair_scm::MediatorModel;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::Error;

/// People are copied and scored this many at a time, which bounds the memory that copies take.
const BLOCK: usize = 2_048;

/// Everything needed to give anyone their benefit and their counterfactual benefit.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Scorer {
    pub(crate) model: BenefitModel,
    pub(crate) pathway: Pathway,
    pub(crate) baseline: Group,
    /// None if the pathway leaves the mediators as they are.
    pub(crate) mediators: Option<MediatorModel>,
}

/// Copies of people outside the baseline group, with their benefits in one or more groups.
#[derive(Default)]
pub(crate) struct Copies {
    /// Each copy's row and share.
    owners: Vec<(usize, f64)>,
    /// By [`Group::index`]; empty for a group that was not asked for.
    benefits: [Vec<f64>; 2],
}

impl Copies {
    /// Scores `rows` in each of `groups`, with the baseline's mediators if a model of them is given.
    pub(crate) fn score(
        people: &People,
        rows: &[usize],
        model: &BenefitModel,
        mediators: Option<&MediatorModel>,
        groups: &[Group],
    ) -> Result<Copies, Error> {
        let block = |rows: &[usize]| {
            let (mut people, mut owners) = (people.select(rows), Vec::from_iter(rows.iter().map(|&row| (row, 1.0))));
            if let Some(mediators) = mediators {
                let copies = mediators.apply(&people)?;
                owners = copies
                    .sources()
                    .iter()
                    .zip(copies.shares())
                    .map(|(&source, &share)| (rows[source], share))
                    .collect();
                people = copies.people().clone();
            }
            let mut copies = Copies { owners, ..Copies::default() };
            for &group in groups {
                copies.benefits[group.index()] = model.predict(&people.all_in(group))?;
            }
            Ok(copies)
        };
        Copies::join(rows.par_chunks(BLOCK).map(block).collect())
    }

    pub(crate) fn join(parts: Vec<Result<Copies, Error>>) -> Result<Copies, Error> {
        let mut all = Copies::default();
        for part in parts {
            let part = part?;
            all.owners.extend(part.owners);
            all.benefits.iter_mut().zip(part.benefits).for_each(|(all, part)| all.extend(part));
        }
        Ok(all)
    }

    /// The copies' benefits in `group`. People who have no copy keep their `factual` benefit.
    pub(crate) fn counterfactual(&self, group: Group, factual: &[f64]) -> Result<Counterfactual, Error> {
        let mut order = Vec::from_iter(0..self.owners.len());
        order.sort_by_key(|&at| self.owners[at].0);
        let mut order = order.into_iter().peekable();
        let mut rows = (0..factual.len()).peekable();
        let copies = std::iter::from_fn(|| {
            let next_row = rows.peek().copied().unwrap_or(factual.len());
            match order.next_if(|&at| self.owners[at].0 <= next_row) {
                Some(at) => {
                    let (row, share) = self.owners[at];
                    rows.next_if_eq(&row);
                    Some((row, share, self.benefits[group.index()][at]))
                }
                None => rows.next().map(|row| (row, 1.0, factual[row])),
            }
        });
        Ok(Counterfactual::from_copies(copies)?)
    }
}

/// The group in which people from outside the baseline are scored once the pathway is removed.
pub(crate) fn scored_in(pathway: Pathway, baseline: Group) -> Group {
    if pathway.moves_group() { baseline } else { baseline.other() }
}

impl Scorer {
    /// Each person's benefit and counterfactual benefit. Each depends on that person alone.
    pub(crate) fn score(&self, people: &People) -> Result<(Vec<f64>, Counterfactual), Error> {
        let benefits = self.model.predict(people)?;
        let (rows, group) = (people.rows_in(self.baseline.other()), scored_in(self.pathway, self.baseline));
        let copies = Copies::score(people, &rows, &self.model, self.mediators.as_ref(), &[group])?;
        let counterfactual = copies.counterfactual(group, &benefits)?;
        Ok((benefits, counterfactual))
    }
}
