//! The four means whose differences are the effects.

use benefair_cohort::{Gap, Group};

#[derive(Debug, Clone, Copy)]
pub(crate) enum Mean {
    /// E[T | x0]
    X0,
    /// E[T_{x1, W_x0} | x0]: the mean of x0 had it been x1, with its own mediators.
    X0AsX1HoldingAll,
    /// E[T_x1 | x0]: the mean of x0 had it been x1, with the mediators of x1.
    X0AsX1HoldingConfounders,
    /// E[T | x1]
    X1,
}

/// One mean less another.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Effect {
    pub(crate) plus: Mean,
    pub(crate) minus: Mean,
}

/// The three parts add up to the total.
pub(crate) const EFFECTS: Gap<Effect> = Gap {
    total: Effect { plus: Mean::X1, minus: Mean::X0 },
    direct: Effect { plus: Mean::X0AsX1HoldingAll, minus: Mean::X0 },
    indirect: Effect { plus: Mean::X0AsX1HoldingConfounders, minus: Mean::X0AsX1HoldingAll },
    spurious: Effect { plus: Mean::X1, minus: Mean::X0AsX1HoldingConfounders },
};

/// What one person, or a sum of people, adds to the top and the bottom of a weighted mean.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Term {
    pub(crate) sum: f64,
    pub(crate) weight: f64,
}

impl Term {
    pub(crate) fn new(value: f64, weight: f64) -> Term {
        Term { sum: weight * value, weight }
    }

    /// 0 if there is no weight.
    pub(crate) fn mean(self) -> f64 {
        if self.weight > 0.0 { self.sum / self.weight } else { 0.0 }
    }

    fn add(&mut self, other: Term, times: f64) {
        self.sum += times * other.sum;
        self.weight += times * other.weight;
    }
}

/// The terms of one person, or of one group. Each mean is a weighted mean over x0 plus one over x1.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Terms {
    /// In the mean of their own group.
    pub(crate) own: Term,
    pub(crate) holding_all: Term,
    pub(crate) holding_confounders: Term,
}

impl Terms {
    /// The term in one mean, given whose terms these are.
    pub(crate) fn of(&self, group: Group, mean: Mean) -> Term {
        match (mean, group) {
            (Mean::X0, Group::X0) | (Mean::X1, Group::X1) => self.own,
            (Mean::X0 | Mean::X1, _) => Term::default(),
            (Mean::X0AsX1HoldingAll, _) => self.holding_all,
            (Mean::X0AsX1HoldingConfounders, _) => self.holding_confounders,
        }
    }
}

/// The sums of each group's terms.
#[derive(Default)]
pub(crate) struct Totals([Terms; 2]);

impl Totals {
    #[inline(always)]
    pub(crate) fn add(&mut self, group: Group, person: &Terms, weight: f64) {
        // Adding zero to the other group keeps the sums in registers, which indexing by the group would not.
        let in_x1 = weight * f64::from(group as u8);
        for (sums, weight) in self.0.iter_mut().zip([weight - in_x1, in_x1]) {
            sums.own.add(person.own, weight);
            sums.holding_all.add(person.holding_all, weight);
            sums.holding_confounders.add(person.holding_confounders, weight);
        }
    }

    pub(crate) fn of(&self, group: Group, mean: Mean) -> Term {
        self.0[group.index()].of(group, mean)
    }

    pub(crate) fn has_both_groups(&self) -> bool {
        self.0.iter().all(|group| group.own.weight > 0.0)
    }

    pub(crate) fn effect(&self, effect: Effect) -> f64 {
        let mean = |mean| self.of(Group::X0, mean).mean() + self.of(Group::X1, mean).mean();
        mean(effect.plus) - mean(effect.minus)
    }
}
