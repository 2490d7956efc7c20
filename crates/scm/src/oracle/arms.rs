//! The same units without and with treatment.

use std::sync::Arc;

use crate::Error;
use crate::block::{Block, constant};
use crate::formula::at;
use crate::graph::Column;
use crate::roles::Cast;

/// `target` without and with treatment.
pub(super) fn both_arms(
    cast: &Cast,
    block: &Block,
    held: &[(usize, Column)],
    target: usize,
) -> Result<[Column; 2], Error> {
    let arm = |decision| block.solve(&[held, &[constant(cast.decision, decision)]].concat(), &[target]);
    Ok([arm(0.0)?.remove(0), arm(1.0)?.remove(0)])
}

/// What treatment adds to `target`, unit by unit.
pub(super) fn effect(cast: &Cast, block: &Block, held: &[(usize, Column)], target: usize) -> Result<Column, Error> {
    let [untreated, treated] = both_arms(cast, block, held, target)?;
    Ok(Arc::new((0..block.units.len()).map(|row| at(&treated, row) - at(&untreated, row)).collect()))
}
