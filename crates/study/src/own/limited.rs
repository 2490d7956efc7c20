//! What `limited` needs beside the mean benefit on the allowed columns.

use benefair_cohort::Folds;
use benefair_learn::{CrossFit, Function, Losses, Ramps, Task};

use super::learner::{Given, Learner, Limited};
use super::mean::{Inputs, Mean};
use super::{Form, OwnScorer};
use crate::error::{Error, unlearned};
use crate::recipes::LIMITED;

/// A model of the doubly robust scores must beat the fitted benefit by this many rows' worth of loss.
const HANDICAP_ROWS: f64 = 12.0;

impl Learner<'_> {
    pub(super) fn prepare(&self) -> Result<Limited, Error> {
        let (Given { people, sampling, costs, seed, .. }, inputs) = (self.given, Inputs::new(&self.columns)?);
        let (seen, membership) = (inputs.of(people)?, people.membership());
        let mut means = Vec::new();
        for costs in costs.filter(|_| !self.plan.allows_the_costs()).iter() {
            for option in 0..costs.options().len() {
                let own = Vec::from_iter((0..people.len()).map(|row| costs.of(option, row)));
                means.push(Mean::fit(&seen, &own, sampling, seed.child("costs", 0))?);
            }
        }

        let folds = Folds::stratified(5, sampling, |row| membership.of(row) as u8, seed).ok();
        let (mut groups, mut guesses, mut last) = (Vec::new(), Vec::new(), None::<(Function, Vec<f64>)>);
        for group in 0..membership.count() {
            let is_in = Vec::from_iter((0..people.len()).map(|row| f64::from(membership.of(row) == group)));
            let share = sampling.mean(|row| is_in[row]);
            let (function, guess) = match (&folds, last.filter(|_| membership.count() == 2)) {
                (_, Some((other, guess))) => (other.rescaled(-1.0, 1.0), guess.iter().map(|own| 1.0 - own).collect()),
                (Some(folds), None) => {
                    let fit =
                        CrossFit::probability(&seen.features, folds, &is_in, sampling, seed).map_err(unlearned)?;
                    (Function::mean(fit.functions()).clamped(0.0, 1.0), fit.into_predictions())
                }
                (None, None) => (Function::constant(share), vec![share; people.len()]),
            };
            last = Some((function.clone(), guess.clone()));
            groups.push(Mean::with_cells(function, &seen, &is_in, sampling));
            guesses.push(guess);
        }
        Ok(Limited { inputs, seen, costs: means, groups, guesses })
    }

    /// Lets a model of the doubly robust `scores` on the allowed columns into `limited`, as far as it predicts them
    /// better. The scorers are the final one, and then each without one fold.
    pub(crate) fn sharpen(&self, scorers: &mut [OwnScorer], scores: &[&[f64]], folds: &Folds) {
        let Some(Limited { seen, .. }) = &self.limited else { return };
        let mut means =
            Vec::from_iter(scorers.iter_mut().filter_map(|scorer| match &mut scorer.0.get_mut(LIMITED)?.form {
                Form::Limited { benefits, .. } => Some(benefits),
                _ => None,
            }));
        for (option, scores) in scores.iter().enumerate() {
            let sampling = self.open_to(option, self.given.sampling);
            let rival = CrossFit::new(&seen.features, folds, |rows, fold| {
                let task = Task::new(rows, scores, &sampling, self.given.seed.child("scores", fold as u64));
                Ok(Ramps::default().fit(&seen.features, &task)?.mean)
            });
            // Only one fold may have anyone who can have the option.
            let Ok(rival) = rival else { continue };
            let own = Vec::from_iter(means[1..].iter().map(|means| means[option].of(seen)));
            let error = |row: usize, at: usize| scores[row] - [own[folds.of(row)][row], rival.predictions()[row]][at];
            let weight = |row| sampling.weight(row);
            let mut losses = Losses::without_each_fold(2, folds, weight, error);
            losses.insert(0, Losses::new(2, 0..folds.rows(), weight, error));
            let (overall, handicap) =
                (Function::mean(rival.functions()), HANDICAP_ROWS / sampling.effective_size(|_| true).0);
            for ((means, losses), rival) in
                means.iter_mut().zip(losses).zip([&overall].into_iter().chain(rival.functions()))
            {
                let share = losses.aggregate(|at| at as f64 * handicap)[1];
                if share > 0.0 {
                    means[option] = means[option].clone().blended(share, rival, seen);
                }
            }
        }
    }

    pub(crate) fn guesses(&self) -> &[Vec<f64>] {
        self.limited.as_ref().map_or(&[], |limited| &limited.guesses)
    }
}
