//! The same units without and with one option.

use std::sync::Arc;

use crate::Error;
use crate::block::{Block, constant};
use crate::formula::at;
use crate::graph::Column;

/// The decision's node, and its value for the option that is compared with none.
#[derive(Debug, Clone, Copy)]
pub(super) struct Arms {
    pub(super) decision: usize,
    pub(super) treated: f64,
}

impl Arms {
    /// `target` without and with treatment.
    pub(super) fn both(self, block: &Block, held: &[(usize, Column)], target: usize) -> Result<[Column; 2], Error> {
        let arm = |decision| block.solve(&[held, &[constant(self.decision, decision)]].concat(), &[target]);
        Ok([arm(0.0)?.remove(0), arm(self.treated)?.remove(0)])
    }

    /// What treatment adds to `target`, unit by unit.
    pub(super) fn effect(self, block: &Block, held: &[(usize, Column)], target: usize) -> Result<Column, Error> {
        let [untreated, treated] = self.both(block, held, target)?;
        Ok(Arc::new((0..block.units.len()).map(|row| at(&treated, row) - at(&untreated, row)).collect()))
    }
}
