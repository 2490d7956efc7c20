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

impl Scorer {
    /// Each person's benefit and counterfactual benefit. Each depends on that person alone.
    pub(crate) fn score(&self, people: &People) -> Result<(Vec<f64>, Counterfactual), Error> {
        let benefits = self.model.predict(people)?;
        let group = scored_in(self.pathway, self.baseline);
        let copies = ScoredCopies::new(people, self.baseline, self.mediators.as_ref(), |copies, _| {
            Ok(vec![self.model.predict(&copies.all_in(group))?])
        })?;
        let counterfactual = copies.counterfactual(0, &benefits)?;
        Ok((benefits, counterfactual))
    }
}

/// The group in which people from outside the baseline are scored once the pathway is removed.
pub(crate) fn scored_in(pathway: Pathway, baseline: Group) -> Group {
    if pathway.moves_group() { baseline } else { baseline.other() }
}

/// Copies of the people outside the baseline group, each with one or more benefits.
pub(crate) struct ScoredCopies {
    blocks: Vec<Block>,
}

struct Block {
    /// The row of the person whom each copy stands for, in rising order.
    owners: Vec<usize>,
    shares: Vec<f64>,
    /// Lists with one benefit for each copy.
    benefits: Vec<Vec<f64>>,
}

impl ScoredCopies {
    /// The copies have the baseline's mediators if a model of them is given.
    /// `score` gets a block of copies and their owners' rows, and returns the lists of benefits.
    pub(crate) fn new(
        people: &People,
        baseline: Group,
        mediators: Option<&MediatorModel>,
        score: impl Fn(&People, &[usize]) -> Result<Vec<Vec<f64>>, Error> + Sync,
    ) -> Result<ScoredCopies, Error> {
        let block = |rows: &[usize]| {
            let people = people.select(rows);
            let Some(mediators) = mediators else {
                return Ok(Block {
                    owners: rows.to_vec(),
                    shares: vec![1.0; rows.len()],
                    benefits: score(&people, rows)?,
                });
            };
            let copies = mediators.apply(&people)?;
            let owners = Vec::from_iter(copies.sources().iter().map(|&source| rows[source]));
            Ok(Block { benefits: score(copies.people(), &owners)?, shares: copies.shares().to_vec(), owners })
        };
        let blocks: Vec<Result<Block, Error>> = people.rows_in(baseline.other()).par_chunks(BLOCK).map(block).collect();
        Ok(ScoredCopies { blocks: blocks.into_iter().collect::<Result<_, _>>()? })
    }

    /// One list of benefits, for everyone. People who have no copy keep their `factual` benefit.
    pub(crate) fn counterfactual(&self, list: usize, factual: &[f64]) -> Result<Counterfactual, Error> {
        let copies = self.blocks.iter().flat_map(|block| {
            (0..block.owners.len()).map(move |at| (block.owners[at], block.shares[at], block.benefits[list][at]))
        });
        let (mut copies, mut rows) = (copies.peekable(), (0..factual.len()).peekable());
        let everyone = std::iter::from_fn(|| {
            let next_row = rows.peek().copied().unwrap_or(factual.len());
            match copies.next_if(|&(owner, ..)| owner <= next_row) {
                Some(copy) => {
                    rows.next_if_eq(&copy.0);
                    Some(copy)
                }
                None => rows.next().map(|row| (row, 1.0, factual[row])),
            }
        });
        Ok(Counterfactual::from_copies(everyone)?)
    }
}
