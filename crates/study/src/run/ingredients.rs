//! What a study knows that the lotteries are built from.

use benefair_benefit::Split;
use benefair_cohort::{Folds, normal_quantile};
use benefair_policy::{Menu, Recipe};

use super::evidence::Evidence;
use crate::plan::StudyPlan;
use crate::recipes::Ingredients;
use crate::results::decisions::Intervals;

/// The ingredients from everyone, and from all but each fold, so that the luck of the best option does not count as gain.
pub(super) struct Known {
    pub(super) from_all: Ingredients,
    /// For each split, and each of its folds.
    without_fold: Vec<Vec<Ingredients>>,
}

impl Known {
    /// The `intervals` are around people's own benefits.
    pub(super) fn new(evidence: &Evidence, menu: &Menu, intervals: Option<&Intervals>, plan: &StudyPlan) -> Known {
        let (options, costs) = (evidence.benefits.each_option(), mean_costs(menu));
        let scores = Vec::from_iter(options.iter().map(|option| option.scores));
        let typical_cost = Some(costs.iter().sum::<f64>() / costs.len() as f64).filter(|&cost| cost > 0.0);
        let priority = menu.sampling().mean(|row| menu.limits().priority_of(row));
        let error =
            intervals.map_or(0.0, |intervals| error(evidence, intervals)) * priority / typical_cost.unwrap_or(1.0);
        let from = |counts: &dyn Fn(usize) -> bool| Ingredients {
            averages: averages(menu, &scores, |row| counts(row) && evidence.is_compared(row)),
            costs: costs.clone(),
            error,
            is_limited: plan.own.is_limited(),
            is_safe: plan.gamma.is_some(),
            charges_use: plan.charges_use,
        };
        let in_folds = |folds: &Folds| (0..folds.count()).map(|fold| from(&|row| folds.of(row) != fold)).collect();
        let without_fold = evidence.benefits.splits().iter().map(Split::folds).map(in_folds).collect();
        Known { from_all: from(&|_| true), without_fold }
    }

    /// A policy's recipe without one fold's outcomes.
    pub(super) fn recipe(&self, name: &str, split: usize, fold: usize) -> Recipe {
        self.without_fold[split][fold].recipes(&[name]).remove(0)
    }
}

/// How far to blur each person's benefit.
fn error(evidence: &Evidence, [low, high]: &Intervals) -> f64 {
    // The average's own error moves everyone alike, and changes no order. But nobody is known better than the average.
    let variance = evidence.cohort.sampling().mean(|row| ((high[row] - low[row]) / (2.0 * 1.96)).powi(2));
    let of_average = evidence.average.std_error.powi(2);
    // The intervals take the fitted differences at face value, and the test says how far to believe in any. With no sign
    // of them the lottery is flat. `benches/advice.py` measures what these numbers trade.
    let belief = (2.0 - 3.0 * normal_quantile(evidence.benefits.heterogeneity().p_value)).clamp(1e-3, 2.5);
    (variance - of_average).max(of_average).sqrt() / belief
}

/// For each option, the mean of its `values` among the people who count and can have it.
pub(super) fn averages(menu: &Menu, values: &[&[f64]], counts: impl Fn(usize) -> bool) -> Vec<f64> {
    let mean = |option: usize| {
        menu.sampling().mean_among(|row| counts(row) && menu.is_open(option, row), |row| values[option][row])
    };
    (0..menu.options()).map(|option| mean(option).unwrap_or(0.0)).collect()
}

pub(super) fn mean_costs(menu: &Menu) -> Vec<f64> {
    (0..menu.options())
        .filter(|_| menu.has_costs())
        .map(|option| menu.sampling().mean(|row| menu.cost(option, row)))
        .collect()
}
