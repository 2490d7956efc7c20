//! Follows each person down the chain of mediators, as a few weighted copies.

use benefair_cohort::{Covariate, Group, People, Seed, in_order};
use rand::RngExt;
use rayon::prelude::*;

use super::branch::{Branch, Dither};
use super::sample::Causes;
use super::stage::Stage;
use crate::Error;

pub(super) const MAX_COPIES: usize = 8;

/// People with counterfactual mediators. One person has several copies where their rank is an interval.
#[derive(Debug, Clone)]
pub struct Copies {
    people: People,
    sources: Vec<usize>,
    shares: Vec<f64>,
}

impl Copies {
    /// One row per copy. Groups and confounders are those of the source.
    pub fn people(&self) -> &People {
        &self.people
    }

    /// The row that each copy stands for. These ascend, and every row has at least one copy.
    pub fn sources(&self) -> &[usize] {
        &self.sources
    }

    /// Each copy's positive share of its source. A person's shares add up to 1.
    pub fn shares(&self) -> &[f64] {
        &self.shares
    }

    pub(super) fn follow(people: &People, stages: &[Stage], baseline: Group, seed: Seed) -> Result<Copies, Error> {
        let movers = people.rows_in(baseline.other());
        let blocks = in_order(movers.par_chunks(BLOCK).map(|rows| Moved::through(stages, &people.select(rows), seed)))?;
        let column = |(at, column): (usize, &Covariate)| {
            column.with_values(blocks.iter().flat_map(|block| block.columns[at].values()).copied().collect())
        };
        let owners =
            blocks.iter().enumerate().flat_map(|(at, block)| block.owners.iter().map(move |owner| at * BLOCK + owner));
        let moved = Moved {
            columns: people.covariates().par_iter().enumerate().map(column).collect::<Result<_, _>>()?,
            owners: owners.collect(),
            shares: blocks.iter().flat_map(|block| &block.shares).copied().collect(),
        };
        moved.among(people, baseline)
    }
}

/// People are followed this many at a time, in parallel.
const BLOCK: usize = 2_048;

/// Copies of the people outside the baseline group, with the columns settled so far.
struct Moved {
    columns: Vec<Covariate>,
    owners: Vec<usize>,
    shares: Vec<f64>,
}

impl Moved {
    /// `movers` are not empty.
    fn through(stages: &[Stage], movers: &People, seed: Seed) -> Result<Moved, Error> {
        let factual = movers.covariates();
        let keys: Vec<u64> = (0..movers.len()).map(|row| key(&factual, row)).collect();
        let mut moved = Moved { columns: Vec::new(), owners: (0..keys.len()).collect(), shares: vec![1.0; keys.len()] };
        for stage in stages {
            moved.keep_up_to(stage.column, &factual);
            let people = Causes { groups: movers.groups(), columns: &factual };
            moved = moved.advance(stage, people, &keys, seed.child("mediator", stage.column as u64))?;
        }
        moved.keep_up_to(factual.len(), &factual);
        Ok(moved)
    }

    /// Settles the columns before `end` at their factual values.
    fn keep_up_to(&mut self, end: usize, factual: &[Covariate]) {
        let kept = &factual[self.columns.len()..end];
        self.columns.extend(kept.iter().map(|column| column.select(&self.owners)));
    }

    /// Settles the next column. `people` are not empty.
    fn advance(self, stage: &Stage, people: Causes, keys: &[u64], seed: Seed) -> Result<Moved, Error> {
        let groups = vec![people.groups[0].other(); self.owners.len()];
        let branch = stage.brancher(people, Causes { groups: &groups, columns: &self.columns })?;
        let mediator = &people.columns[stage.column];

        let (mut parents, mut values, mut shares) = (Vec::new(), Vec::new(), Vec::new());
        let (mut family, mut copies) = (Vec::new(), (0..self.owners.len()).peekable());
        for (person, &key) in keys.iter().enumerate() {
            let mut stream = seed.stream("dither", key);
            let dither = Dither { rank: stream.random(), rounding: stream.random(), thinning: stream.random() };
            while let Some(copy) = copies.next_if(|&copy| self.owners[copy] == person) {
                let branches = branch(person, copy, mediator.values()[person], dither).into_iter();
                family.extend(branches.map(|next| (copy, Branch { share: next.share * self.shares[copy], ..next })));
            }
            thin(&mut family, dither.thinning);
            let total: f64 = family.iter().map(|(_, branch)| branch.share).sum();
            for (copy, Branch { value, share }) in family.drain(..) {
                parents.push(copy);
                values.push(value);
                shares.push(share / total);
            }
        }
        let mut columns: Vec<Covariate> = self.columns.iter().map(|column| column.select(&parents)).collect();
        columns.push(mediator.with_values(values)?);
        Ok(Moved { columns, owners: parents.iter().map(|&copy| self.owners[copy]).collect(), shares })
    }

    /// Puts these copies in their places among the unchanged people of the baseline group.
    fn among(self, people: &People, baseline: Group) -> Result<Copies, Error> {
        let (mut sources, mut copies) = (Vec::new(), Vec::new());
        let (mut mover, mut next) = (0, (0..self.owners.len()).peekable());
        for (row, &group) in people.groups().iter().enumerate() {
            if group == baseline {
                copies.push(None);
            } else {
                copies.extend(std::iter::from_fn(|| next.next_if(|&copy| self.owners[copy] == mover)).map(Some));
                mover += 1;
            }
            sources.resize(copies.len(), row);
        }
        let merge = |(factual, moved): (&Covariate, &Covariate)| {
            let value =
                |(copy, &row): (&Option<usize>, &usize)| copy.map_or(factual.values()[row], |at| moved.values()[at]);
            factual.with_values(copies.iter().zip(&sources).map(value).collect())
        };
        let moved = &self.columns[people.confounders().len()..];
        let people = People::new(
            sources.iter().map(|&row| people.groups()[row]).collect(),
            people.confounders().iter().map(|column| column.select(&sources)).collect(),
            people.mediators().par_iter().zip(moved).map(merge).collect::<Result<_, _>>()?,
        )?;
        let shares = copies.iter().map(|copy| copy.map_or(1.0, |copy| self.shares[copy])).collect();
        Ok(Copies { people, sources, shares })
    }
}

/// Keeps at most the allowed number of copies, so that over a uniform `offset` each keeps its mean share.
/// The large ones stay as they are, and the rest are sampled at even steps along their shares.
fn thin(family: &mut Vec<(usize, Branch)>, offset: f64) {
    if family.len() <= MAX_COPIES {
        return;
    }
    let mut rising: Vec<f64> = family.iter().map(|(_, branch)| branch.share).collect();
    rising.sort_by(f64::total_cmp);
    let mut places = MAX_COPIES;
    let step = loop {
        let step = rising.iter().sum::<f64>() / places as f64;
        if places == 1 || rising.pop_if(|largest| *largest > step).is_none() {
            break step;
        }
        places -= 1;
    };
    let (mut until_next, mut kept) = (offset * step, 0);
    family.retain_mut(|(_, branch)| {
        if branch.share <= step {
            until_next -= branch.share;
            if until_next >= 0.0 {
                return false;
            }
            (until_next, branch.share) = (until_next + step, step);
        }
        kept += 1;
        kept <= MAX_COPIES
    });
}

/// A hash of a person's values. Saved models depend on it, so it must never change.
fn key(columns: &[Covariate], row: usize) -> u64 {
    columns.iter().fold(0, |hash: u64, column| {
        let value = column.values()[row];
        let bits = if value.is_nan() { u64::MAX } else { (value + 0.0).to_bits() };
        let mixed = (hash ^ bits).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mixed ^ (mixed >> 29)
    })
}
