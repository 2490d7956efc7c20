use std::sync::Arc;

use benefair_cohort::{Cohort, Covariate, Group, People, Received, Sampling, Seed, checkpoint};
use rand::Rng;
use rayon::prelude::*;

use crate::block::Block;
use crate::formula::at;
use crate::graph::{Column, Node, Rule};
use crate::{Error, Model, World};

/// Units per random stream. Changing it would change every seeded sample.
const BLOCK: usize = 1024;
/// Blocks solved at once, which bounds the memory beyond the result's.
const WAVE: usize = 128;

/// Units of a model: one value of every noise for each.
///
/// They are drawn again for each question and never stored, so they are the same in every
/// [`World`] and on any number of threads.
#[derive(Debug, Clone)]
pub struct Units {
    pub(crate) model: Model,
    pub(crate) count: usize,
    source: Source,
}

#[derive(Debug, Clone)]
enum Source {
    Random(Seed),
    Given(Vec<(usize, Column)>),
}

impl Model {
    /// `count` random units, from 1 to 1,000,000,000. A larger count extends a smaller one.
    pub fn units(&self, count: usize, seed: Seed) -> Result<Units, Error> {
        if !(1..=1_000_000_000).contains(&count) {
            return Err(Error::range("the number of rows", count, "from 1 to 1000000000"));
        }
        Ok(Units { model: self.clone(), count, source: Source::Random(seed) })
    }

    /// The one unit with these values of the noises. Every noise needs a value.
    pub fn unit(&self, noise: &[(&str, f64)]) -> Result<Units, Error> {
        let mut given = Vec::new();
        for &(name, value) in noise {
            let index = self.find("noise", name, Node::is_noise)?;
            self.check_setting(index, value)?;
            given.push((index, Arc::new(vec![value])));
        }
        for (index, node) in self.nodes().filter(|(_, node)| node.is_noise()) {
            if given.iter().filter(|(noise, _)| *noise == index).count() != 1 {
                return Err(node.place.error("give the unit exactly one value of this noise"));
            }
        }
        Ok(Units { model: self.clone(), count: 1, source: Source::Given(given) })
    }
}

impl Units {
    /// The number of units.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Each unit's value of one variable or noise in `world`.
    pub fn values(&self, name: &str, world: &World) -> Result<Vec<f64>, Error> {
        let node = self.model.find("variable or noise", name, |_| true)?;
        let world = world.resolve(&self.model)?;
        Ok(self.collect(|block| world.solve(block, &[node]))?.remove(0))
    }

    /// A column for each variable that is not hidden, in the order of their definition.
    /// An outcome that is not [recorded](crate::Roles::recorded) is NaN.
    pub fn columns(&self) -> Result<Vec<Covariate>, Error> {
        let observed = self.model.nodes().filter(|(_, node)| !node.is_noise() && !node.place.name.starts_with('_'));
        self.columns_of(&observed.map(|(index, _)| index).collect::<Vec<_>>())
    }

    /// The units' groups, confounders and mediators.
    pub fn people(&self) -> Result<People, Error> {
        self.people_from(self.columns_of(&self.model.cast()?.covariates())?)
    }

    /// The units as past cases of equal weight.
    pub fn cohort(&self) -> Result<Cohort, Error> {
        let cast = self.model.cast()?;
        let mut columns = self.columns_of(&[vec![cast.decision, cast.outcome], cast.covariates()].concat())?;
        let people = self.people_from(columns.split_off(2))?;
        let received = columns[0].values().iter().map(|&decision| (decision as usize).checked_sub(1));
        Ok(Cohort::with_options(
            people,
            Received::new(received, cast.options.len()),
            columns[1].values().to_vec(),
            Sampling::uniform(self.count),
        )?)
    }

    fn columns_of(&self, nodes: &[usize]) -> Result<Vec<Covariate>, Error> {
        let mut columns = self.collect(|block| block.solve(&[], nodes))?;
        if let Ok(cast) = self.model.cast()
            && let Some((recorded, at)) = cast.recorded.zip(nodes.iter().position(|&node| node == cast.outcome))
        {
            let recorded = self.collect(|block| block.solve(&[], &[recorded]))?.remove(0);
            let missing = columns[at].iter_mut().zip(recorded).filter(|(_, recorded)| *recorded == 0.0);
            missing.for_each(|(outcome, _)| *outcome = f64::NAN);
        }
        let nodes = nodes.iter().map(|&node| &self.model.graph.nodes[node]);
        nodes
            .zip(columns)
            .map(|(node, values)| Ok(Covariate::new(&node.place.name, node.kind.clone(), values)?))
            .collect()
    }

    fn people_from(&self, mut covariates: Vec<Covariate>) -> Result<People, Error> {
        let (cast, groups) = (self.model.cast()?, covariates.remove(0).values().iter().map(|&x| x as u8).collect());
        let mediators = covariates.split_off(cast.confounders.len());
        Ok(People::new(vec![Group::X0; self.count], covariates, mediators)?.in_groups(groups, cast.groups.len()))
    }

    /// Joins the columns that `solve` gives for each block.
    pub(crate) fn collect(
        &self,
        solve: impl Fn(&Block) -> Result<Vec<Column>, Error> + Sync,
    ) -> Result<Vec<Vec<f64>>, Error> {
        let mut joined: Vec<Vec<f64>> = Vec::new();
        self.visit(solve, |rows, columns| {
            joined.resize(columns.len(), Vec::new());
            for (whole, part) in joined.iter_mut().zip(columns) {
                whole
                    .try_reserve_exact(self.count - whole.len())
                    .map_err(|_| Error::range("the number of rows", self.count, "small enough to fit in memory"))?;
                // Adding zero turns a negative zero into a plain one.
                whole.extend((0..rows).map(|row| at(&part, row) + 0.0));
            }
            Ok(())
        })?;
        Ok(joined)
    }

    /// Solves blocks in parallel and hands each one's size and result to `take`, in order.
    pub(crate) fn visit<T: Send>(
        &self,
        solve: impl Fn(&Block) -> Result<T, Error> + Sync,
        mut take: impl FnMut(usize, T) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let blocks = self.count.div_ceil(BLOCK);
        for first in (0..blocks).step_by(WAVE) {
            checkpoint();
            let wave = (first..blocks.min(first + WAVE)).into_par_iter().map(|index| self.block(index));
            let solved: Vec<_> = wave.map(|block| (block.units.len(), solve(&block))).collect();
            solved.into_iter().try_for_each(|(rows, result)| take(rows, result?))?;
        }
        Ok(())
    }

    fn block(&self, index: usize) -> Block<'_> {
        let units = index * BLOCK..self.count.min((index + 1) * BLOCK);
        let noise = match &self.source {
            Source::Given(noise) => noise.clone(),
            Source::Random(seed) => (self.model.nodes())
                .filter_map(|(node, definition)| {
                    let Rule::Noise(quantiles) = &definition.rule else { return None };
                    // Keyed by name, so that editing one part of a model leaves the other noises as they were.
                    let mut stream = seed.stream(&format!("noise {}", definition.place.name), index as u64);
                    let mut rank = || ((stream.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64;
                    Some((node, Arc::new(units.clone().map(|_| quantiles.at(rank())).collect())))
                })
                .collect(),
        };
        Block { graph: &self.model.graph, units, noise }
    }
}
