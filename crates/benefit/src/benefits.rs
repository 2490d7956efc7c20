use benefair_cohort::{Cohort, Estimate, Events, Folds, OneSided};

use crate::model::add;
use crate::options::OptionBenefits;
use crate::{
    Balance, BenefitModel, Candidate, Error, Heterogeneity, Options, Overlap, Predictions, Scores, Split, Unknown,
    balance,
};

/// A mean benefit needs this many rows or clusters in each of the two arms.
const FEWEST_IN_AN_ARM: usize = 5;

/// Everyone's estimated benefit, with what is needed to judge it.
#[derive(Debug, Clone)]
pub struct Benefits {
    pub(crate) model: BenefitModel,
    pub(crate) fitted: Vec<f64>,
    /// At least one. The predictions, the scores and the test are from them all.
    pub(crate) splits: Vec<Split>,
    pub(crate) swing: f64,
    pub(crate) predictions: Predictions,
    pub(crate) scores: Scores,
    pub(crate) weights: Vec<f64>,
    pub(crate) one_armed: Vec<OneSided>,
    pub(crate) candidates: Vec<Candidate>,
    pub(crate) overlap: Option<Overlap>,
    pub(crate) heterogeneity: Heterogeneity,
    pub(crate) options: Option<Options>,
    pub(crate) unknown: Option<Unknown>,
    /// The other outcomes that the benefits are net of, each with its worth per unit.
    pub(crate) others: Vec<(f64, Benefits)>,
}

impl Benefits {
    /// The final model, from which decisions are made.
    pub fn model(&self) -> &BenefitModel {
        &self.model
    }

    /// The model fitted and stacked without one fold.
    ///
    /// # Panics
    /// If there is no such fold.
    pub fn model_without(&self, fold: usize) -> BenefitModel {
        self.model_in(0, fold)
    }

    /// The same for a fold of any split.
    #[doc(hidden)]
    pub fn model_in(&self, split: usize, fold: usize) -> BenefitModel {
        let options = self.splits[split].option_models.get(fold).cloned().unwrap_or_default();
        let BenefitModel { covariates, encoder, limit, .. } = &self.model;
        BenefitModel {
            covariates: covariates.clone(),
            encoder: encoder.clone(),
            function: self.splits[split].functions[fold].clone(),
            options,
            spreads: Vec::new(),
            limit: *limit,
            others: self.others.iter().map(|(worth, other)| (*worth, other.model_in(split, fold))).collect(),
        }
    }

    /// The benefits, models and scores net of other outcomes, which were estimated on the same splits. Each comes with its
    /// worth per unit. The benefit counts as varying if any part of it does.
    #[doc(hidden)]
    pub fn net_of(&self, others: Vec<(f64, Benefits)>) -> Benefits {
        let mut net = self.clone();
        for (worth, other) in &others {
            add(&mut net.fitted, *worth, &other.fitted);
            for (own, theirs) in net.splits.iter_mut().zip(&other.splits) {
                add(&mut own.of_any, *worth, &theirs.of_any);
                own.of_options.iter_mut().zip(&theirs.of_options).for_each(|(own, theirs)| add(own, *worth, theirs));
            }
            add(&mut net.scores.benefit, *worth, &other.scores.benefit);
            add(&mut net.scores.current, *worth, &other.scores.current);
            let theirs = other.options.iter().flat_map(|options| &options.each);
            for (own, theirs) in net.options.iter_mut().flat_map(|options| &mut options.each).zip(theirs) {
                add(&mut own.fitted, *worth, &theirs.fitted);

                add(&mut own.scores, *worth, &theirs.scores);
            }
            net.model.others.push((*worth, other.model.clone()));
        }
        let heterogeneity =
            self.heterogeneity.together_with(&Vec::from_iter(others.iter().map(|(_, other)| other.heterogeneity)));
        Benefits { heterogeneity, others, ..net }
    }

    /// Each person's benefit under the final model. Decide with these.
    pub fn fitted(&self) -> &[f64] {
        &self.fitted
    }

    /// Each person's benefit under the model fitted without their fold. Evaluate with these, one fold at a time.
    pub fn out_of_fold(&self) -> &[f64] {
        &self.splits[0].of_any
    }

    /// The folds.
    pub fn folds(&self) -> &Folds {
        &self.splits[0].folds
    }

    /// Every split into folds that a policy can be judged on. The folds and the out-of-fold benefits are the first's.
    #[doc(hidden)]
    pub fn splits(&self) -> &[Split] {
        &self.splits
    }

    /// About how far another seed would move a gain that is judged on every split, in its standard errors.
    #[doc(hidden)]
    pub fn swing(&self) -> f64 {
        self.swing
    }

    /// The shared models' out-of-fold predictions.
    pub fn predictions(&self) -> &Predictions {
        &self.predictions
    }

    /// The doubly robust scores.
    pub fn scores(&self) -> &Scores {
        &self.scores
    }

    /// Each person's score for their mean outcome with treatment.
    #[doc(hidden)]
    pub fn treated_scores(&self, cohort: &Cohort) -> Vec<f64> {
        let (outcomes, Scores { benefit, current }) = (self.predictions.outcomes(cohort), &self.scores);
        (0..outcomes.len()).map(|row| outcomes[row] - current[row] + benefit[row]).collect()
    }

    /// The outcome's events as the scores carry them, if the outcome is mostly one value.
    #[doc(hidden)]
    pub fn events(&self, cohort: &Cohort) -> Option<Events> {
        cohort.events().map(|events| events.in_scores(on_outcomes(&self.weights, self.unknown())))
    }

    /// How the unknown outcomes were allowed for, if there are any.
    #[doc(hidden)]
    pub fn unknown(&self) -> Option<&Unknown> {
        self.unknown.as_ref()
    }

    /// The mean benefit of treating everyone in the cohort, with an interval that allows for few events.
    pub fn average(&self, cohort: &Cohort) -> Result<Estimate, Error> {
        self.predictions.check(cohort)?;
        let sampling = cohort.sampling();
        let Estimate { estimate, std_error, .. } = sampling.estimate_mean(self.scores.benefit());
        let unseen = self.events(cohort).map_or(0.0, |events| events.unseen_error(sampling, |_| 1.0));
        Ok(sampling.interval(estimate, std_error.hypot(unseen)))
    }

    /// Each category with many levels, and how many of them have only one arm.
    #[doc(hidden)]
    pub fn one_armed(&self) -> &[OneSided] {
        &self.one_armed
    }

    /// The balance of each of the cohort's [features](benefair_cohort::People::features), in order.
    pub fn balance(&self, cohort: &Cohort) -> Result<Vec<Balance>, Error> {
        self.predictions.check(cohort)?;
        Ok(balance::of_weights(cohort, self.predictions.propensity(), &self.weights))
    }

    /// The positions of the features in which those with a known outcome, once weighted, still differ from everyone.
    #[doc(hidden)]
    pub fn unrepresented(&self, cohort: &Cohort) -> Vec<usize> {
        self.unknown().map_or(Vec::new(), |unknown| balance::unrepresented(cohort, &unknown.weights))
    }

    /// The positions of the few features that best tell apart people with a low and a high chance of treatment.
    #[doc(hidden)]
    pub fn causes_of_treatment(&self, cohort: &Cohort) -> Vec<usize> {
        balance::causes_of_treatment(cohort, self.predictions.propensity())
    }

    /// Each candidate's loss and weight.
    pub fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    /// How far treated and untreated people resemble each other. None when the propensity was given.
    pub fn overlap(&self) -> Option<&Overlap> {
        self.overlap.as_ref()
    }

    /// The test of whether the benefit varies.
    pub fn heterogeneity(&self) -> &Heterogeneity {
        &self.heterogeneity
    }
}

/// How fast each score changes with a known outcome, given how fast it changes with a completed one.
fn on_outcomes(weights: &[f64], unknown: Option<&Unknown>) -> Vec<f64> {
    let stands_for = |row: usize| unknown.map_or(1.0, |unknown| unknown.weights[row]);
    weights.iter().enumerate().map(|(row, weight)| weight * stands_for(row)).collect()
}

/// One option's part of the estimates. A yes-or-no decision has one option.
#[derive(Debug, Clone, Copy)]
pub struct OneOption<'a> {
    /// Under the final model.
    pub fitted: &'a [f64],
    /// Under the model fitted without each person's fold, in the first split.
    pub out_of_fold: &'a [f64],
    /// The doubly robust scores.
    pub scores: &'a [f64],
    /// How fast each person's score changes with their outcome.
    weights: &'a [f64],
    unknown: Option<&'a Unknown>,
    closed: Option<&'a [bool]>,
    /// None for treatment by any option.
    index: Option<usize>,
}

#[doc(hidden)]
impl Benefits {
    /// What is known only of a decision with several options.
    pub fn options(&self) -> Option<&Options> {
        self.options.as_ref()
    }

    /// The estimates for treatment by any option, as the options were given.
    pub fn any_option(&self) -> OneOption<'_> {
        let (Benefits { fitted, scores, weights, .. }, out_of_fold, unknown) =
            (self, self.out_of_fold(), self.unknown());
        OneOption { fitted, out_of_fold, scores: scores.benefit(), weights, unknown, closed: None, index: None }
    }

    /// Each option's estimates.
    pub fn each_option(&self) -> Vec<OneOption<'_>> {
        let unknown = self.unknown();
        let Some(options) = &self.options else { return vec![self.any_option()] };
        let one = |index: usize| {
            let OptionBenefits { fitted, scores, weights, .. } = &options.each[index];
            OneOption {
                fitted,
                out_of_fold: &self.splits[0].of_options[index],
                scores,
                weights,
                unknown,
                closed: options.closed.get(index).map(Vec::as_slice),
                index: Some(index),
            }
        };
        (0..options.each.len()).map(one).collect()
    }
}

impl OneOption<'_> {
    /// Whether people of this person's kind ever got the option.
    pub fn is_open(&self, row: usize) -> bool {
        self.closed.is_none_or(|closed| !closed[row])
    }

    /// The outcome's `events` as this option's scores carry them.
    pub fn in_scores(&self, events: &Events) -> Events {
        events.clone().in_scores(on_outcomes(self.weights, self.unknown))
    }

    /// The units among the chosen people in the smaller arm: those who got the option, or those who got none.
    /// None if they are too few for an interval.
    pub fn support(&self, cohort: &Cohort, chosen: impl Fn(usize) -> bool) -> Option<usize> {
        let counts = |row: usize| chosen(row) && self.is_open(row) && cohort.is_known(row);
        let got = |row: usize| cohort.received().of(row);
        let untreated = cohort.sampling().units_among(|row| counts(row) && got(row).is_none());
        let is_own = |option: usize| self.index.is_none_or(|own| own == option);
        let treated = cohort.sampling().units_among(|row| counts(row) && got(row).is_some_and(is_own));
        Some(untreated.min(treated)).filter(|&units| units >= FEWEST_IN_AN_ARM)
    }

    /// The mean benefit of the chosen people who could get the option. `events` are the outcome's, if it has any.
    pub fn average(
        &self,
        cohort: &Cohort,
        events: Option<&Events>,
        chosen: impl Fn(usize) -> bool,
    ) -> Option<Estimate> {
        let (sampling, units) = (cohort.sampling(), self.support(cohort, &chosen)?);
        let counts = |row: usize| chosen(row) && self.is_open(row);
        let (mean, share) =
            (sampling.mean_among(counts, |row| self.scores[row])?, sampling.mean(|row| f64::from(counts(row))));
        let slope = |row: usize| f64::from(counts(row)) / share;
        let unseen = events.map_or(0.0, |events| self.in_scores(events).unseen_error(sampling, slope));
        Some(Estimate::new(mean, sampling.std_error(|row| slope(row) * (self.scores[row] - mean)).hypot(unseen), units))
    }
}
