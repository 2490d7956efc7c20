//! Blood gases, and the pairing of each PaO2 with the oxygen that the patient was breathing.

use crate::time::{FIO2_HOLDS, Time};

/// A PO2 in mmHg or an FiO2 in percent.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub(crate) time: Time,
    pub(crate) value: f64,
    /// The laboratory's specimen; none for a charted value.
    pub(crate) specimen: Option<i64>,
}

/// One stay's readings. They come from two tables in no order, so they are joined only at the end.
#[derive(Default)]
pub(crate) struct Oxygenation {
    pub(crate) po2: Vec<Reading>,
    pub(crate) fio2: Vec<Reading>,
    pub(crate) arterial_specimens: Vec<i64>,
}

impl Oxygenation {
    /// Drops each PO2 that is not known to be arterial, and returns how many went.
    pub(crate) fn keep_arterial(&mut self) -> usize {
        let before = self.po2.len();
        self.po2.retain(|gas| gas.specimen.is_some_and(|specimen| self.arterial_specimens.contains(&specimen)));
        before - self.po2.len()
    }

    /// PaO2/FiO2, with the FiO2 of the same specimen or else the latest that still holds. Never a later one:
    /// that would be the response to the blood gas.
    pub(crate) fn ratio(&self, gas: &Reading) -> Option<f64> {
        let holding = || self.fio2.iter().filter(|fio2| (gas.time - FIO2_HOLDS..=gas.time).contains(&fio2.time));
        // Ties go to the higher FiO2, the worse ratio, so that the order of rows does not matter.
        let later = |a: &&Reading, b: &&Reading| a.time.cmp(&b.time).then(a.value.total_cmp(&b.value));
        let same_specimen = holding().filter(|fio2| fio2.specimen == gas.specimen).max_by(later);
        let fio2 = same_specimen.or_else(|| holding().max_by(later))?;
        Some(100.0 * gas.value / fio2.value)
    }

    /// The last PO2 from `start` on; of two at one time, the lower.
    pub(crate) fn last_po2(&self, start: Time) -> Option<f64> {
        let gases = self.po2.iter().filter(|gas| gas.time >= start);
        gases.max_by(|a, b| a.time.cmp(&b.time).then(b.value.total_cmp(&a.value))).map(|gas| gas.value)
    }
}
