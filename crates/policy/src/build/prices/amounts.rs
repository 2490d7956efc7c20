//! The parts of a priced rule that are saved with it.

use serde::{Deserialize, Serialize};

use crate::build::percentiles::Percentiles;

/// One amount for each thing that a limit or a goal can count: as the totals per person that a rule comes to, as the
/// weights of a sum of those totals, or as what each is worth when people choose.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Amounts {
    /// For each group.
    pub(super) benefit: Vec<f64>,
    pub(super) spending: Vec<f64>,
    /// For each option.
    pub(super) places: Vec<f64>,
}

impl Amounts {
    fn all(&self) -> impl Iterator<Item = &f64> {
        self.benefit.iter().chain(&self.spending).chain(&self.places)
    }

    pub(super) fn dot(&self, other: &Amounts) -> f64 {
        self.all().zip(other.all()).map(|(own, other)| own * other).sum()
    }

    pub(super) fn add(&mut self, times: f64, other: &Amounts) {
        let own = self.benefit.iter_mut().chain(&mut self.spending).chain(&mut self.places);
        own.zip(other.all()).for_each(|(own, other)| *own += times * other);
    }
}

/// How a rule looks at people, whatever its prices.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct View {
    /// Whether it knows only each group's share of similar people, and not a person's own group.
    pub(crate) is_blind: bool,
    /// Whether its thresholds are on the worth of a place, though there are costs.
    pub(crate) counts_people: bool,
    /// If not, nobody gets an option that is dearer than a better one.
    pub(crate) options_have_places: bool,
    #[serde(default, skip_serializing_if = "Percentiles::is_none")]
    pub(crate) percentiles: Percentiles,
}
