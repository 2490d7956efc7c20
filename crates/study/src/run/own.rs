//! The scores other than the benefit, for a study's people: as fitted, and without each person's fold.

use benefair_benefit::Learner as Kind;
use benefair_cohort::{Folds, in_order, pick};
use benefair_policy::{OwnScore, Terms};
use rayon::prelude::*;

use super::evidence::Evidence;
use super::outcomes::Outcomes;
use super::pooled;
use crate::Error;
use crate::own::learner::{Given, Learner};
use crate::own::{Benefited, Form, Model, OwnScorer};
use crate::plan::StudyPlan;
use crate::recipes::TAKE_UP;
use crate::recipes::{self, NEED};
use crate::results::CohortSummary;

pub(super) struct Own<'a> {
    pub(super) learner: Learner<'a>,
    pub(super) scorer: OwnScorer,
    pub(super) fitted: Vec<OwnScore>,
    /// For each split.
    pub(super) out_of_fold: Vec<Vec<OwnScore>>,
}

impl<'a> Own<'a> {
    /// The `terms` are those of the people whom a policy is free to choose.
    pub(super) fn new(
        outcomes: &Outcomes<'a>,
        terms: &'a Terms,
        summary: &'a CohortSummary,
        plan: &'a StudyPlan,
    ) -> Result<Own<'a>, Error> {
        let Evidence { cohort, costs, limits, benefits, .. } = outcomes.ranked();
        let (people, sampling, splits) = (cohort.people(), cohort.sampling(), benefits.splits().len());
        let (closed, seed) =
            (benefits.options().map_or(&[][..], |own| &own.closed), plan.estimation.seed.child("own", 0));
        let learner = Learner::new(
            Given { people, sampling, costs, closed, status: limits.status, terms, summary, seed },
            &plan.own,
        )?;
        let is_needed = plan.own.priority_of_need.is_some()
            || plan.rationing.added.iter().any(|name| recipes::own_score(name).is_some());
        let fit =
            |split: usize| if is_needed { in_split(&learner, outcomes, split, plan) } else { Ok(Default::default()) };
        let (mut scorers, out_of_fold): (Vec<_>, _) = pooled::each(splits, fit)?.into_iter().unzip();

        let mut scorer = scorers.swap_remove(0);
        let form = outcomes.offer.as_ref().map(|offer| Form::TakeUp(Box::new(offer.uses.clone())));
        scorer.0.extend(
            form.map(|form| {
                (TAKE_UP.to_owned(), Model { needs: plan.own.every_column(people), bars: Vec::new(), form })
            }),
        );
        let benefits = &Vec::from_iter(benefits.each_option().iter().map(|option| option.fitted.to_vec()));
        Ok(Own { fitted: scorer.score(people, Benefited { benefits, closed })?, out_of_fold, learner, scorer })
    }
}

/// The scorer from everyone, and everyone's scores from the scorer without their fold of one split.
fn in_split(
    learner: &Learner,
    outcomes: &Outcomes,
    at: usize,
    plan: &StudyPlan,
) -> Result<(OwnScorer, Vec<OwnScore>), Error> {
    let Evidence { cohort, benefits, .. } = outcomes.ranked();
    let (people, sampling, split, options) =
        (cohort.people(), cohort.sampling(), &benefits.splits()[at], benefits.each_option());
    let (folds, closed) = (split.folds(), benefits.options().map_or(&[][..], |own| &own.closed));

    // A fold's own people are left out too, or their other columns would show through the allowed ones.
    let training = |fold: usize| sampling.among(|row| folds.of(row) != fold);
    let without = |fold: usize| {
        let benefits = benefits.model_in(at, fold).predict_options(people)?;
        learner.fit(&Vec::from_iter(benefits.iter().map(Vec::as_slice)), &training(fold)?)
    };
    let of_all = || learner.fit(&Vec::from_iter(options.iter().map(|option| option.fitted)), sampling);
    let (first, others) = rayon::join(of_all, || folds.each(without));
    let mut scorers = [vec![first?], others?].concat();
    let settings = plan.record();
    if settings.learner() == Kind::Auto {
        learner.sharpen(&mut scorers, &Vec::from_iter(options.iter().map(|option| option.scores)), folds);
    }

    if plan.own.wants(NEED) || plan.own.priority_of_need.is_some() {
        let sign = if settings.lower_is_better && settings.good.is_empty() { -1.0 } else { 1.0 };
        let (first, others) = rayon::join(
            || learner.need(benefits.predictions().untreated(), sign, sampling),
            || folds.each(|fold| learner.need(&split.untreated_without(fold)?, sign, &training(fold)?)),
        );
        for (scorer, need) in scorers.iter_mut().zip([first?].into_iter().chain(others?)) {
            let priority =
                plan.own.priority_of_need.map(|most| need.as_priority(most, people, sampling)).transpose()?;
            scorer.0.extend(plan.own.wants(NEED).then(|| (NEED.to_owned(), need)));
            scorer.0.extend(priority.map(|model| (OwnScore::PRIORITY.to_owned(), model)));
        }
    }
    if let Some(margins) = outcomes.doubts.map(|doubts| &doubts.ranked) {
        let add = |(at, scorer): (usize, &mut OwnScorer)| match at.checked_sub(1) {
            None => learner.add_safe(scorer, margins, sampling, true),
            Some(fold) => learner.add_safe(scorer, margins, &training(fold)?, false),
        };
        in_order(scorers.par_iter_mut().enumerate().map(add))?;
    }
    let scorer = scorers.remove(0);
    let in_fold = |fold: usize| {
        let rows = folds.held_out(fold);
        let benefits = &Vec::from_iter(split.benefits().into_iter().map(|benefits| pick(benefits, &rows)));
        let closed = &Vec::from_iter(closed.iter().map(|closed| pick(closed, &rows)));
        scorers[fold].score(&people.select(&rows), Benefited { benefits, closed })
    };
    Ok((scorer, joined(folds.each(in_fold)?, folds)))
}

/// Each fold's scores of its own people, as scores of everyone.
fn joined(by_fold: Vec<Vec<OwnScore>>, folds: &Folds) -> Vec<OwnScore> {
    let mut all = vec![OwnScore::default(); by_fold[0].len()];
    by_fold.into_iter().for_each(|scores| all.iter_mut().zip(scores).for_each(|(all, more)| all.extend(more)));
    let mut places = vec![0; folds.rows()];
    (0..folds.count()).flat_map(|fold| folds.held_out(fold)).enumerate().for_each(|(place, row)| places[row] = place);
    all.iter().map(|own| own.select(&places)).collect()
}
