//! All that is learned on one split into folds.

use benefair_cohort::OneSided;
use benefair_learn::{Function, Posterior};

use crate::adjustment::Adjustment;
use crate::candidates::Ingredients;
use crate::heterogeneity::Signs;
use crate::nuisance::{Problem, Residuals};
use crate::options::{AnyOption, Choice, Method, OptionsFit};
use crate::sharpened::Sharpened;
use crate::stack::Stack;
use crate::{Error, Heterogeneity, Learner, Overlap, Predictions, Scores, Split, rounding, spread};

pub(crate) struct SplitFit {
    pub(crate) split: Split,
    pub(crate) stack: Stack,
    pub(crate) predictions: Predictions,
    pub(crate) scores: Scores,
    pub(crate) weights: Vec<f64>,
    pub(crate) one_armed: Vec<OneSided>,
    pub(crate) overlap: Option<Overlap>,
    signs: Signs,
    /// The one benefit that everyone has, if the fitted ones differ only by rounding error.
    pub(crate) common: Option<f64>,
    pub(crate) options: Option<OptionsFit>,
    /// None for a split that only serves for judging.
    pub(crate) whole: Option<Whole>,
}

/// What a split learns from every row.
pub(crate) struct Whole {
    sharpened: Sharpened,
    /// Whatever the learner, a sum of ramps says how sure anyone can be.
    pub(crate) posterior: Posterior,
    /// Everyone's benefit under this split's final model.
    pub(crate) fitted: Vec<f64>,
}

/// What a split is for.
#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    /// Everything, with people's own intervals.
    First,
    /// The final model too.
    Ranking,
    /// Judging alone. It borrows from the first split whatever does not depend on the folds.
    Judging(&'a SplitFit),
}

impl SplitFit {
    /// There is a `choice` if there are several options.
    pub(crate) fn new(
        problem: &Problem,
        method: Method,
        choice: Option<&Choice>,
        purpose: Purpose,
    ) -> Result<SplitFit, Error> {
        let (features, folds) = (&problem.features, problem.folds);
        let (adjustment, is_first) = (Adjustment::fit(problem, method.known)?, matches!(purpose, Purpose::First));
        let first = if let Purpose::Judging(first) = purpose { Some(first) } else { None };
        let probes = if is_first && choice.is_none() { spread::probes(problem) } else { Vec::new() };
        let borrowed = first.and_then(|first| first.whole.as_ref()).map(|whole| &whole.sharpened);
        let (mut stack, signs, mut whole) = learn(problem, &adjustment, method, borrowed, &probes)?;
        let common = match &whole {
            Some(whole) => rounding::common_benefit(problem, &whole.fitted),
            None => first.and_then(|first| first.common),
        };
        if let Some(benefit) = common {
            stack.function = Function::constant(benefit);
            stack.fold_functions.fill(Function::constant(benefit));
            whole.iter_mut().for_each(|whole| whole.fitted.fill(benefit));
        }
        let held_out =
            |fold: usize| Ok::<_, Error>(features.predict(&stack.fold_functions[fold], &folds.held_out(fold)));
        let of_any = folds.join(&folds.each(held_out)?);

        let any = AnyOption { problem, adjustment: &adjustment, out_of_fold: &of_any };
        let fitted = whole.as_ref().filter(|_| is_first).map(|whole| &whole.fitted[..]);
        let fit = |choice| OptionsFit::new(&any, method, choice, fitted);
        let (options, (option_models, of_options)) = match choice.map(fit).transpose()? {
            Some((options, out_of_fold)) => (Some(options), out_of_fold),
            None => Default::default(),
        };
        let (scores, weights) = (adjustment.scores(problem, &of_any)?, adjustment.weights(problem.everyone));
        let Adjustment { within, predictions, untreated, overlap, .. } = adjustment;
        let functions = stack.fold_functions.clone();
        Ok(SplitFit {
            split: Split { folds: folds.clone(), functions, option_models, of_any, of_options, untreated },
            one_armed: within.map_or(Vec::new(), |within| within.one_sided().to_vec()),
            signs,
            common,
            stack,
            predictions,
            scores,
            weights,
            overlap,
            options,
            whole,
        })
    }

    /// The test of a varying benefit, on some splits together.
    pub(crate) fn test(fits: &[SplitFit]) -> Heterogeneity {
        let signs = Vec::from_iter(fits.iter().map(|fit| &fit.signs));
        let of_any = if fits[0].common.is_some() { Heterogeneity::NONE } else { Signs::test(&signs) };
        let options = Vec::from_iter(fits.iter().flat_map(|fit| &fit.options));
        let of_option = |at: usize| Signs::test(&Vec::from_iter(options.iter().map(|fit| &fit.signs[at])));
        of_any.together_with(&Vec::from_iter((0..fits[0].split.of_options.len()).map(of_option)))
    }
}

/// The learner's models of the benefit. They see a person's own columns, and never a summary of a level or a stratum.
fn learn(
    problem: &Problem,
    adjustment: &Adjustment,
    Method { learner, base, .. }: Method,
    borrowed: Option<&Sharpened>,
    probes: &[usize],
) -> Result<(Stack, Signs, Option<Whole>), Error> {
    let Adjustment { saw_more, outcome, propensity, predictions, residuals, .. } = adjustment;
    let chances = predictions.propensity();
    let scores = if learner == Learner::Dr { predictions.scores(problem.cohort)?.benefit } else { Vec::new() };
    let net = saw_more.then(|| problem.net_of(outcome[0].predictions()));
    let (own, shared) = (net.as_ref().unwrap_or(problem), (!saw_more).then_some((outcome, propensity)));
    let ingredients = Ingredients { problem: own, shared, residuals, scores: &scores };
    let mut new = None;
    let sharpened = match borrowed {
        Some(borrowed) => borrowed,
        None => new.insert(Sharpened::new(own, residuals, chances, &adjustment.steady_chances(problem))?),
    };
    let by_fold = sharpened.by_fold(own, residuals, chances);
    let candidates = || match learner {
        Learner::Auto => ingredients.stacked(&by_fold, sharpened),
        learner => Ok(vec![ingredients.alone(learner, base)?]),
    };
    let posterior = || borrowed.is_none().then(|| sharpened.posterior(own, probes)).transpose();
    let signs = || {
        let weighted = Residuals { targets: residuals.targets.clone(), precisions: by_fold.precisions.clone() };
        Signs::find(problem, &weighted, Some(&sharpened.relevance))
    };
    let (candidates, (posterior, signs)) = rayon::join(candidates, || rayon::join(posterior, signs));
    let (candidates, posterior, is_auto) = (candidates?, posterior?, learner == Learner::Auto);

    let mut finals = Vec::from_iter(candidates.iter().map(|(_, fit)| Function::mean(fit.functions())));
    if let Some(posterior) = posterior.as_ref().filter(|_| is_auto) {
        finals[0] = posterior.mean.clone();
    }
    let stack = Stack::new(problem, if is_auto { &by_fold } else { residuals }, &candidates, finals);
    let whole =
        |(sharpened, posterior)| Whole { sharpened, posterior, fitted: problem.features.predict_all(&stack.function) };
    let whole = new.zip(posterior).map(whole);
    Ok((stack, signs?, whole))
}
