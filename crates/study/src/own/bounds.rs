//! Fits each person's range of benefit under hidden causes, and with it the score of `safe`.

use benefair_cohort::{End, Margins, Sampling};
use benefair_learn::{Ramps, Task};

use super::learner::Learner;
use super::mean::{Mean, Seen};
use super::{Form, Model, OwnScorer};
use crate::Error;
use crate::error::unlearned;
use crate::recipes::{LIMITED, SAFE};

/// The name of the score that holds the ranges, where `safe` may read too few columns to do so itself.
const BOUNDS: &str = "bounds";

/// The scores have heavy tails, so they may change a width by at most this factor.
const MOST_CORRECTED: f64 = 1.5;

impl Learner<'_> {
    /// Adds `safe` to a scorer, from the people who have weight in the `sampling`. Only the `final` scorer gives both ends.
    /// The `margins` are those that the models expect, and their scores.
    pub(crate) fn add_safe(
        &self,
        scorer: &mut OwnScorer,
        margins: &[Margins; 2],
        sampling: &Sampling,
        is_final: bool,
    ) -> Result<(), Error> {
        let (people, options) = (self.given.people, margins[0].options.len().max(1));
        let mut name = SAFE;
        if let Some(mut model) = scorer.0.get(LIMITED).cloned()
            && let Form::Limited { inputs, benefits, .. } = &mut model.form
        {
            let seen = inputs.of(people)?;
            for (option, mean) in benefits.iter_mut().enumerate() {
                let sampling = self.open_to(option, sampling);
                *mean = mean.less(&self.width(&seen, margins, (option, End::Worst), &sampling)?, &seen, &sampling);
            }
            scorer.0.insert(SAFE.to_owned(), model);
            name = BOUNDS;
        }
        if name == SAFE || is_final {
            let inputs = self.every_input()?;
            let seen = inputs.of(people)?;
            let widths = |end: End, options: usize| {
                let of_option = |option: usize| {
                    let open = self.given.closed.get(option).and_then(|closed| sampling.among(|row| !closed[row]).ok());
                    self.width(&seen, margins, (option, end), open.as_ref().unwrap_or(sampling))
                };
                (0..options).map(of_option).collect::<Result<Vec<_>, _>>()
            };
            let (below, above) =
                rayon::join(|| widths(End::Worst, options), || widths(End::Best, if is_final { options } else { 0 }));
            let form = Form::Bounds { inputs, below: below?, above: above? };
            scorer.0.insert(name.to_owned(), Model { needs: self.plan.with_costs(people), bars: Vec::new(), form });
        }
        Ok(())
    }

    /// How far one end lies from an option's benefit: as the models expect it, but for what the scores clearly show.
    fn width(
        &self,
        seen: &Seen,
        margins: &[Margins; 2],
        (option, end): (usize, End),
        sampling: &Sampling,
    ) -> Result<Mean, Error> {
        let (rows, seed) = (Vec::from_iter(0..sampling.rows()), self.given.seed.child(BOUNDS, 0));
        let sign = if end == End::Best { 1.0 } else { -1.0 };
        let [mut widths, scores] = margins
            .each_ref()
            .map(|own| Vec::from_iter(rows.iter().map(|&row| sign * own.of_benefit(Some(option), end, row))));
        let surprises = Vec::from_iter(scores.iter().zip(&widths).map(|(score, width)| score - width));
        if surprises.iter().any(|&surprise| surprise != 0.0) {
            let shown = Ramps::default()
                .fit(&seen.features, &Task::new(&rows, &surprises, sampling, seed))
                .map_err(unlearned)?;
            widths.iter_mut().zip(seen.features.predict_all(&shown.mean)).for_each(|(width, more)| {
                *width = (*width + more).min(*width * MOST_CORRECTED).max(*width / MOST_CORRECTED)
            });
        }
        Mean::fit(seen, &widths, sampling, seed)
    }
}
