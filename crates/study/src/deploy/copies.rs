//! Copies of people as they would be in the baseline group.

use benefair_cohort::{Pathway, People};
use benefair_policy::Counterfactual;
use benefair_scm::MediatorModel;
use rayon::prelude::*;

use crate::Error;

/// People are copied and scored this many at a time, which bounds the memory that copies take.
const BLOCK: usize = 2_048;

/// The group in which people of the group `own` are scored once the pathway is removed.
pub(crate) fn scored_in(pathway: Pathway, baseline: usize, own: usize) -> usize {
    if pathway.moves_group() { baseline } else { own }
}

/// Copies of the people outside the baseline group, each with one or more benefits.
pub(crate) struct ScoredCopies {
    blocks: Vec<Block>,
    /// For each person who has copies, their block and the first of them there.
    firsts: Vec<Option<(u32, u32)>>,
}

/// The copies of some people of one group.
struct Block {
    /// The row of the person whom each copy stands for, in rising order.
    owners: Vec<usize>,
    shares: Vec<f64>,
    /// Lists with one benefit for each copy.
    benefits: Vec<Vec<f64>>,
}

impl ScoredCopies {
    /// The copies have the baseline's mediators if there are models of them: one for each other group, in order.
    /// `score` gets a block of copies, their group and their owners' rows, and returns the lists of benefits.
    pub(crate) fn new(
        people: &People,
        baseline: usize,
        mediators: &[MediatorModel],
        score: impl Fn(&People, usize, &[usize]) -> Result<Vec<Vec<f64>>, Error> + Sync,
    ) -> Result<ScoredCopies, Error> {
        let block = |&(group, rows): &(usize, &[usize])| {
            let people = people.select(rows);
            let Some(mediators) = mediators.get(group - usize::from(group > baseline)) else {
                return Ok(Block {
                    owners: rows.to_vec(),
                    shares: vec![1.0; rows.len()],
                    benefits: score(&people, group, rows)?,
                });
            };
            // Each model knows two groups, of which the lower is x0.
            let copies = mediators.apply(&people.all_in_one_of(usize::from(group > baseline), 2))?;
            let owners = Vec::from_iter(copies.sources().iter().map(|&source| rows[source]));
            Ok(Block { benefits: score(copies.people(), group, &owners)?, shares: copies.shares().to_vec(), owners })
        };
        let others = (0..people.membership().count()).filter(|&group| group != baseline);
        let members = Vec::from_iter(others.map(|group| (group, people.membership().rows_in(group))));
        let parts =
            Vec::from_iter(members.iter().flat_map(|(group, rows)| rows.chunks(BLOCK).map(|rows| (*group, rows))));
        let blocks: Vec<Result<Block, Error>> = parts.par_iter().map(block).collect();
        let blocks = blocks.into_iter().collect::<Result<Vec<Block>, Error>>()?;

        let mut firsts = vec![None; people.len()];
        for (at, block) in blocks.iter().enumerate() {
            block
                .owners
                .iter()
                .enumerate()
                .rev()
                .for_each(|(copy, &owner)| firsts[owner] = Some((at as u32, copy as u32)));
        }
        Ok(ScoredCopies { blocks, firsts })
    }

    /// One list of benefits, for everyone. People who have no copy keep their `factual` benefit.
    pub(crate) fn counterfactual(&self, list: usize, factual: &[f64]) -> Result<Counterfactual, Error> {
        Ok(Counterfactual::from_copies(self.each(list, factual))?)
    }

    /// The same as (person, share, benefit).
    pub(crate) fn each(&self, list: usize, factual: &[f64]) -> impl Iterator<Item = (usize, f64, f64)> {
        let of_person = move |(row, first): (usize, &Option<(u32, u32)>)| {
            let copies = first.map(|(block, first)| {
                let block = &self.blocks[block as usize];
                let own = (first as usize..block.owners.len()).take_while(move |&copy| block.owners[copy] == row);
                own.map(move |copy| (row, block.shares[copy], block.benefits[list][copy]))
            });
            copies.into_iter().flatten().chain(first.is_none().then_some((row, 1.0, factual[row])))
        };
        self.firsts.iter().enumerate().flat_map(of_person)
    }
}
