use benefair_cohort::{Gap, Group};

use crate::block::{Block, constant};
use crate::formula::at;
use crate::graph::Column;
use crate::roles::Cast;
use crate::{Error, Units};

/// Splits the gap in the quantity T that `solve` computes from the nodes `inputs`, using four means:
/// E[T | x0], E[T_{x1, W_x0} | x0], E[T_x1 | x0] and E[T | x1]. Group 0 is x0, and `other` is x1.
pub(super) fn decompose(
    units: &Units,
    cast: &Cast,
    other: usize,
    inputs: &[usize],
    solve: impl Fn(&Block, &[(usize, Column)]) -> Result<Column, Error> + Sync,
) -> Result<Gap<f64>, Error> {
    let graph = &units.model.graph;
    let [x0, x1] = [0, other].map(|group| [constant(cast.protected, group as f64)]);
    // If X shares no noise with T's other causes, every unit can stand for both groups,
    // and the spurious effect comes out as exactly 0.
    let others = graph.noise_behind(&[inputs, &cast.mediators].concat(), &[cast.protected]);
    let independent = graph.noise_behind(&[cast.protected], &[]).iter().all(|noise| !others.contains(noise));

    let worlds = |block: &Block| {
        let nested = [&x1[..], &block.hold(&x0, &cast.mediators)?].concat();
        let groups = block.solve(&[], &[cast.protected])?.remove(0);
        Ok((groups, [solve(block, &x0)?, solve(block, &nested)?, solve(block, &x1)?]))
    };
    let mut sums = [[0.0; 3]; 2];
    let mut counts = [0.0; 2];
    units.visit(worlds, |rows, (groups, values)| {
        for row in 0..rows {
            for group in (0..2).filter(|&group| independent || at(&groups, row) == (group * other) as f64) {
                counts[group] += 1.0;
                for (sum, column) in sums[group].iter_mut().zip(&values) {
                    *sum += at(column, row);
                }
            }
        }
        Ok(())
    })?;
    if let Some(group) = Group::BOTH.into_iter().find(|group| counts[group.index()] == 0.0) {
        return Err(benefair_cohort::Error::EmptyGroup(group).into());
    }
    let [a, b, c] = sums[0].map(|sum| sum / counts[0]);
    let e = sums[1][2] / counts[1];
    Ok(Gap { total: e - a, direct: b - a, indirect: c - b, spurious: e - c })
}
