//! Joins the fits on several splits into one estimate.

use crate::nuisance::Problem;
use crate::options::{Choice, Options};
use crate::split::mean;
use crate::split_fit::SplitFit;
use crate::stack::Stack;
use crate::{BenefitModel, Benefits, Error, Predictions, Scores, adjustment, spread};

/// All the `fits` make the final model, and at most `judged` of them the scores and the test.
/// The caller adds what does not come from the fits: the unknown outcomes, and the swing.
pub(crate) fn benefits(
    problem: &Problem,
    mut fits: Vec<SplitFit>,
    judged: usize,
    choice: Option<Choice>,
) -> Result<Benefits, Error> {
    let (features, judged) = (&problem.features, judged.min(fits.len()));
    let wholes = Vec::from_iter(fits.iter().flat_map(|fit| &fit.whole));
    let (function, candidates, fitted) = if fits.len() == 1 || fits[0].common.is_some() {
        (fits[0].stack.function.clone(), fits[0].stack.candidates.clone(), wholes[0].fitted.clone())
    } else {
        let stacks = Vec::from_iter(fits.iter().map(|fit| &fit.stack));
        let (function, candidates) = Stack::pooled(problem, &stacks, wholes.len());
        (function.clone(), candidates, features.predict_all(&function))
    };
    let (predictions, scores, weights) = scored(problem, &fits[..judged])?;
    let of_options = Vec::from_iter(fits.iter().flat_map(|fit| &fit.options));
    let options = choice.map(|choice| Options::pooled(problem, (&of_options, judged), choice, &fitted));
    let spreads = match of_options.first() {
        Some(first) => first.spreads.clone(),
        None => {
            let (posterior, rivals) =
                ((&wholes[0].posterior, &spread::probes(problem)[..]), &fits[0].stack.finals[1..]);
            let of_level = spread::of_level(problem.everyone.sampling(), &fitted, scores.benefit());
            vec![spread::fit(problem, &fitted, posterior, rivals, of_level)?]
        }
    };

    fits.truncate(judged);
    let heterogeneity = SplitFit::test(&fits);
    Ok(Benefits {
        model: BenefitModel {
            covariates: crate::model::names(problem.everyone.people()),
            encoder: features.encoder().clone(),
            function,
            spreads,
            limit: problem.binary.then_some(problem.scale.abs()),
            others: Vec::new(),
            options: options.as_ref().map_or(Vec::new(), |options| options.models.clone()),
        },
        one_armed: fits[0].one_armed.clone(),
        overlap: fits[0].overlap.clone(),
        splits: fits.into_iter().map(|fit| fit.split).collect(),
        predictions,
        scores,
        weights,
        fitted,
        heterogeneity,
        candidates,
        options,
        swing: 0.0,
        unknown: None,
        others: Vec::new(),
    })
}

/// The mean predictions, none of which saw the person's outcome, with the scores and the weights that follow from them.
/// Levels are balanced within each split, so with those it is the scores and weights that are averaged.
fn scored(problem: &Problem, fits: &[SplitFit]) -> Result<(Predictions, Scores, Vec<f64>), Error> {
    let of = |list: fn(&SplitFit) -> &[f64]| mean(fits.iter().map(list));
    let mut predictions = Predictions::new(
        of(|fit| fit.predictions.untreated()),
        of(|fit| fit.predictions.treated()),
        of(|fit| fit.predictions.propensity()),
    )?;
    predictions.completed =
        fits.iter().map(|fit| fit.predictions.completed.as_deref()).collect::<Option<Vec<_>>>().map(mean);
    if fits.iter().all(|fit| fit.one_armed.is_empty()) {
        let (scores, weights) =
            (predictions.scores(problem.cohort)?, adjustment::weights(&predictions, problem.everyone));
        return Ok((predictions, scores, weights));
    }
    let scores = Scores { benefit: of(|fit| fit.scores.benefit()), current: of(|fit| fit.scores.current()) };
    Ok((predictions, scores, of(|fit| &fit.weights)))
}
