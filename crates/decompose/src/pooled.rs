//! One gap for all the groups outside the reference.

use benefair_cohort::{Gap, Sampling};

use crate::Decomposition;
use crate::means::EFFECTS;

/// The mean of several groups' gaps from one reference group, weighted by their sizes.
#[derive(Debug, Clone)]
pub struct Pooled {
    sampling: Sampling,
    /// The weight of the groups so far.
    weight: f64,
    /// For each effect. Each is a sum over those groups, times their weights.
    effects: [Sums; 4],
    /// Whether each row is in one of those groups.
    is_member: Vec<bool>,
}

#[derive(Debug, Clone, Default)]
struct Sums {
    estimate: f64,
    hidden_error: f64,
    influence: Vec<f64>,
}

impl Pooled {
    /// No groups yet, in a cohort with this sampling.
    pub fn new(sampling: &Sampling) -> Pooled {
        let effects = std::array::from_fn(|_| Sums { influence: vec![0.0; sampling.rows()], ..Sums::default() });
        Pooled { sampling: sampling.clone(), weight: 0.0, effects, is_member: vec![false; sampling.rows()] }
    }

    /// Adds one group's gap, which was decomposed on these rows of the cohort.
    pub fn add(&mut self, decomposition: &Decomposition, rows: &[usize]) {
        let is_member = |at: usize| decomposition.is_in_x1(at);
        let weight_of = |chosen: &dyn Fn(usize) -> bool| -> f64 {
            let weights = (0..rows.len()).filter(|&at| chosen(at)).map(|at| self.sampling.weight(rows[at]));
            weights.sum::<f64>() / self.sampling.rows() as f64
        };
        let (own, both) = (weight_of(&is_member), weight_of(&|_| true));
        let (gap, hidden) = (decomposition.gap(), decomposition.hidden_error());
        for (part, sums) in self.effects.iter_mut().enumerate() {
            let estimate = gap.parts()[part].1.estimate;
            sums.estimate += own * estimate;
            sums.hidden_error += own * hidden.parts()[part].1;
            for (at, influence) in decomposition.influences(*EFFECTS.parts()[part].1).enumerate() {
                // A member also adds to the weight that their group's gap has in the mean.
                sums.influence[rows[at]] += own / both * influence + if is_member(at) { estimate } else { 0.0 };
            }
        }
        self.weight += own;
        (0..rows.len()).filter(|&at| is_member(at)).for_each(|at| self.is_member[rows[at]] = true);
    }

    /// The gap of the groups that were added, of which there must be some.
    pub fn gap(&self) -> Gap {
        let effect = |sums: &Sums| {
            let estimate = sums.estimate / self.weight;
            let influence = |row: usize| sums.influence[row] - if self.is_member[row] { estimate } else { 0.0 };
            self.sampling.interval(estimate, self.sampling.std_error(influence).hypot(sums.hidden_error) / self.weight)
        };
        self.effects.each_ref().map(effect).into()
    }
}
