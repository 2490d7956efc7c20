use std::sync::Arc;

use benefair_cohort::Seed;

use super::arms::Arms;
use crate::block::{Block, constant};
use crate::formula::at;
use crate::graph::{Column, Rule};
use crate::roles::Cast;
use crate::{Error, Units};

/// A Korobov lattice: point i has the rank (i·MULTIPLIER^j mod n + ½) / n in noise j.
const POINTS_FOR_ONE_NOISE: usize = 1024;
const POINTS_FOR_SEVERAL: usize = 8191;
const MULTIPLIER: usize = 1716;
const MAX_NOISES: usize = 12;
/// A stated mean is tested on this many units, and refused at this many standard errors.
const CHECKED_UNITS: usize = 50_000;
const REFUSED_AT: f64 = 6.0;

/// E[Y_d1 − Y_d0 | x, z, w] as a function of the covariates.
pub(super) struct TrueBenefit<'a> {
    units: &'a Units,
    arms: Arms,
    /// The outcome's stated mean, or else the outcome.
    pub(super) target: usize,
    /// The points at which the target's own noise is averaged out.
    lattice: Vec<(usize, Column)>,
}

impl<'a> TrueBenefit<'a> {
    pub(super) fn new(units: &'a Units, cast: &'a Cast, arms: Arms) -> Result<TrueBenefit<'a>, Error> {
        let model = &units.model;
        let nodes = &model.graph.nodes;
        let target = model.mean.unwrap_or(cast.outcome);
        let refuse = |problem: String| {
            let reason = format!("{} {problem}; state its mean in terms of the other roles alone", nodes[target].place);
            Err(Error::NoTrueBenefit { reason })
        };
        if let Some(noise) = cast.shared_noise(&model.graph, target) {
            return refuse(format!("shares the noise {} with a covariate", nodes[noise].place));
        }
        let noises = cast.own_noise(&model.graph, target);
        if noises.len() > MAX_NOISES {
            return refuse(format!("has {} noises and at most {MAX_NOISES} can be averaged out", noises.len()));
        }
        if let Some(mean) = model.mean {
            check_mean(units, cast, arms, mean)?;
        }
        let points = if noises.len() == 1 { POINTS_FOR_ONE_NOISE } else { POINTS_FOR_SEVERAL };
        let mut lattice = Vec::new();
        let mut stride = 1;
        for noise in noises {
            if let Rule::Noise(quantiles) = &nodes[noise].rule {
                let rank = |point: usize| ((point * stride % points) as f64 + 0.5) / points as f64;
                lattice.push((noise, Arc::new((0..points).map(|point| quantiles.at(rank(point))).collect())));
            }
            stride = stride * MULTIPLIER % points;
        }
        Ok(TrueBenefit { units, arms, target, lattice })
    }

    /// The benefit of each unit of `block` at these values of all the covariates.
    pub(super) fn at(&self, block: &Block, covariates: &[(usize, Column)]) -> Result<Column, Error> {
        if self.lattice.is_empty() {
            return self.arms.effect(block, covariates, self.target);
        }
        let mean = |row: usize, decision: f64| {
            let person = covariates.iter().map(|(node, column)| constant(*node, at(column, row)));
            let known = person.chain([constant(self.arms.decision, decision)]).chain(self.lattice.clone());
            let graph = &self.units.model.graph;
            let values = graph.solve(known, &[self.target], |_| block.units.start + row)?.remove(0);
            Ok::<_, Error>(values.iter().sum::<f64>() / values.len() as f64)
        };
        let benefits = (0..block.units.len()).map(|row| Ok(mean(row, self.arms.treated)? - mean(row, 0.0)?));
        benefits.collect::<Result<_, _>>().map(Arc::new)
    }
}

/// Tests that Y_d1 − Y_d0 less the stated benefit averages to zero: overall, and on either
/// side of the mean of each covariate and of that benefit.
fn check_mean(units: &Units, cast: &Cast, arms: Arms, mean: usize) -> Result<(), Error> {
    let model = &units.model;
    let columns = model.units(CHECKED_UNITS, Seed::new(0))?.collect(|block| {
        let effects = vec![arms.effect(block, &[], cast.outcome)?, arms.effect(block, &[], mean)?];
        Ok([effects, block.solve(&[], &cast.covariates())?].concat())
    })?;
    let (actual, stated) = (&columns[0], &columns[1]);
    let largest = actual.iter().fold(0.0, |largest, effect| effect.abs().max(largest));
    let disagrees = |chosen: &dyn Fn(usize) -> bool| {
        let errors = (0..CHECKED_UNITS).filter(|&row| chosen(row)).map(|row| actual[row] - stated[row]);
        let [count, sum, squares] = errors.fold([0.0; 3], |[n, sum, squares], e| [n + 1.0, sum + e, squares + e * e]);
        // The other terms allow for rounding, and for effects too rare to have been drawn.
        sum.abs() > REFUSED_AT * (squares.sqrt() + 3.0 * largest) + 1e-9 * count
    };
    let on_either_side = |column: &Vec<f64>| {
        let centre = column.iter().sum::<f64>() / CHECKED_UNITS as f64;
        disagrees(&|row| column[row] > centre) || disagrees(&|row| column[row] <= centre)
    };
    if disagrees(&|_| true) || columns[1..].iter().any(on_either_side) {
        let place = &model.graph.nodes[mean].place;
        let reason = format!("the mean of {place} disagrees with its simulated values; correct or remove the mean");
        return Err(Error::NoTrueBenefit { reason });
    }
    Ok(())
}
