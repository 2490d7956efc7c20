//! Sharp bounds for when hidden causes change a person's odds of each decision by at most a factor Γ: Tan's marginal
//! sensitivity model, with the scores of Dorn, Guo and Kallus (arXiv:2112.11449).
//!
//! Each bound is the plain estimate moved by a margin, and every margin is 0 at Γ = 1.

mod arm;
mod sample;

use benefair_cohort::{Cohort, Covariate, End, Margin, Margins, Seed};
use benefair_learn::{CrossFit, Features};

use self::arm::Arm;
use crate::{Benefits, Error};

/// Nobody's noise is taken to be under this part of the usual.
const LEAST_SCALE: f64 = 0.05;

/// All that the margins need, whatever Γ is.
#[derive(Debug, Clone)]
pub struct HiddenCauses {
    outcomes: Vec<f64>,
    /// No treatment, any option, and then each of several.
    arms: Vec<Arm>,
}

impl HiddenCauses {
    /// Each person's margins: as the models expect them, and as doubly robust scores.
    pub fn margins(&self, gamma: f64) -> [Margins; 2] {
        let of_arm = |arm: &Arm| arm.margins(&self.outcomes, gamma).into();
        let (expected, scores): (Vec<Margin>, Vec<Margin>) =
            self.arms.iter().map(of_arm).collect::<Vec<(_, _)>>().into_iter().unzip();
        [expected, scores].map(|mut all| Margins {
            options: all.split_off(2),
            treated: all.remove(1),
            untreated: all.remove(0),
        })
    }
}

impl Benefits {
    /// Learns how the outcome is spread under each decision.
    #[doc(hidden)]
    pub fn hidden_causes(&self, cohort: &Cohort, seed: Seed) -> Result<HiddenCauses, Error> {
        let (decisions, predictions) = (cohort.decisions(), &self.predictions);
        let known = self.unknown().map_or_else(|| vec![1.0; decisions.len()], |unknown| unknown.weights.clone());
        let whole = |treated: bool| {
            let got = Vec::from_iter(decisions.iter().map(|&own| own == treated));
            let chances = predictions.propensity().iter().map(|&chance| if treated { chance } else { 1.0 - chance });
            let means = if treated { predictions.treated() } else { predictions.untreated() };
            let scales = self.scales(cohort, (&got, &known), means, seed)?;
            Ok::<_, Error>((Arm::new(cohort, (got, &known), [chances.collect(), means.to_vec()], &scales), scales))
        };
        let (untreated, treated) = rayon::join(|| whole(false), || whole(true));
        let ((untreated, _), (treated, scales)) = (untreated?, treated?);
        let mut arms = vec![untreated, treated];
        for (at, option) in self.options.iter().flat_map(|options| &options.each).enumerate() {
            let got = cohort.received().iter().map(|own| own == Some(at)).collect();
            let means = predictions
                .untreated()
                .iter()
                .zip(&self.splits[0].of_options[at])
                .map(|(mean, benefit)| mean + benefit);
            arms.push(Arm::new(cohort, (got, &known), [option.chances.clone(), means.collect()], &scales));
        }
        Ok(HiddenCauses { outcomes: cohort.outcomes().to_vec(), arms })
    }

    /// Each person's mean distance from their mean outcome under one decision, out of fold. Empty for a binary outcome.
    fn scales(
        &self,
        cohort: &Cohort,
        (got, known): (&[bool], &[f64]),
        means: &[f64],
        seed: Seed,
    ) -> Result<Vec<f64>, Error> {
        if cohort.binary_outcome().is_some() {
            return Ok(Vec::new());
        }
        let weights =
            Vec::from_iter((0..got.len()).map(|row| cohort.sampling().weight(row) * f64::from(got[row]) * known[row]));
        let sampling = cohort.sampling().clone().with_weights(&weights)?;
        let distances =
            Vec::from_iter(cohort.outcomes().iter().zip(means).map(|(outcome, mean)| (outcome - mean).abs()));
        let mut columns = [vec![Covariate::numeric("mean", means.to_vec())?], cohort.people().features()].concat();
        columns.truncate(Features::MAX_COLUMNS);
        let fit = CrossFit::amount(&Features::new(columns)?, self.folds(), &distances, &sampling, seed)?;
        let least = (LEAST_SCALE * sampling.mean(|row| distances[row])).max(1e-100);
        Ok(fit.predictions().iter().map(|scale| scale.max(least)).collect())
    }

    /// The same benefits, with each score for one at its worst.
    #[doc(hidden)]
    pub fn at_worst(&self, margins: &Margins) -> Benefits {
        let mut worst = self.clone();
        let each = worst.options.iter_mut().flat_map(|options| options.each.iter_mut().enumerate());
        for (option, scores) in
            each.map(|(at, own)| (Some(at), &mut own.scores)).chain([(None, &mut worst.scores.benefit)])
        {
            scores
                .iter_mut()
                .enumerate()
                .for_each(|(row, score)| *score += margins.of_benefit(option, End::Worst, row));
        }
        worst
    }
}
