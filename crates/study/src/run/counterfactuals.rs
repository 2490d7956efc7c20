//! The counterfactual benefits with each pathway removed.

use benefair_benefit::{BenefitModel, Benefits};
use benefair_cohort::{Cohort, Folds, Group, Pathway, People};
use benefair_policy::Counterfactual;
use benefair_scm::MediatorModel;

use super::offer::Offer;
use super::outcomes::Outcomes;
use crate::Error;
use crate::deploy::copies::{ScoredCopies, scored_in};
use crate::deploy::scorer::Scorer;
use crate::own::OwnScorer;
use crate::own::take_up::per_use;
use crate::plan::StudyPlan;

/// Each option's counterfactual benefit for one pathway: from the final model, and in each split from each person's fold's.
pub(super) struct Removal {
    pub(super) pathway: Pathway,
    pub(super) fitted: Vec<Counterfactual>,
    pub(super) out_of_fold: Vec<Vec<Counterfactual>>,
}

pub(super) struct Counterfactuals {
    /// For the pathway that the user deems unfair.
    pub(super) chosen: Removal,
    /// Gives anyone the chosen counterfactual benefits.
    pub(super) scorer: Scorer,
    /// The most rows that any model of the mediators was learned from, if some were left out.
    pub(super) mediator_rows: Option<usize>,
}

impl Counterfactuals {
    /// Also returns the removals of the cohort's other pathways, for comparison.
    pub(super) fn new(
        cohort: &Cohort,
        outcomes: &Outcomes,
        own: &OwnScorer,
        plan: &StudyPlan,
    ) -> Result<(Self, Vec<Removal>), Error> {
        let (benefits, offer) = (outcomes.ranked().benefits, outcomes.offer.filter(|_| plan.charges_use));
        let (people, pathway, baseline) = (cohort.people(), plan.unfair.pathway, plan.unfair.baseline);
        let moved =
            (0..people.membership().count()).filter(|&group| group != baseline && !people.mediators().is_empty());
        let mut mediators = moved.map(|group| learn_mediators(cohort, group, plan)).collect::<Result<Vec<_>, _>>()?;
        let mut others = remove(&[Pathway::Direct], people, (benefits, offer), baseline, &[])?;
        if !mediators.is_empty() {
            others.extend(remove(
                &[Pathway::Indirect, Pathway::Total],
                people,
                (benefits, offer),
                baseline,
                &mediators,
            )?);
        }
        // Without mediators the total pathway is the direct one.
        let chosen = others.remove(others.iter().position(|removal| removal.pathway == pathway).unwrap_or(0));

        let mediator_rows = mediators.iter().filter_map(MediatorModel::sampled_rows).max();
        mediators.retain(|_| pathway.moves_mediators());
        let scorer = Scorer {
            model: benefits.model().clone(),
            pathway,
            baseline,
            mediators,
            own: own.clone(),
            charges_use: plan.charges_use,
            stand_in: None,
        };
        Ok((Counterfactuals { chosen, scorer, mediator_rows }, others))
    }
}

/// Learns how one group's mediators would be in the baseline group, from the members of those two.
fn learn_mediators(cohort: &Cohort, group: usize, plan: &StudyPlan) -> Result<MediatorModel, Error> {
    let unfair = Vec::from_iter(plan.unfair.mediators.iter().map(String::as_str));
    let (people, rows) = cohort.people().pair(plan.unfair.baseline, group);
    let sampling = if rows.len() == cohort.people().len() {
        cohort.sampling().clone()
    } else {
        cohort.sampling().select(&rows)?
    };
    let (baseline, seed) = (Group::from(plan.unfair.baseline > group), plan.estimation.seed.child("mediators", 0));
    Ok(MediatorModel::fit(&people, &sampling, baseline, (!unfair.is_empty()).then_some(&unfair[..]), seed)?)
}

/// Removes pathways that treat the mediators alike, so that one set of copies serves them all.
fn remove(
    pathways: &[Pathway],
    people: &People,
    (benefits, charged): (&Benefits, Option<&Offer>),
    baseline: usize,
    mediators: &[MediatorModel],
) -> Result<Vec<Removal>, Error> {
    let (splits, options, groups) = (benefits.splits(), benefits.each_option(), people.membership().count());
    let models_in = |at: usize| Vec::from_iter((0..splits[at].folds().count()).map(|fold| benefits.model_in(at, fold)));
    let fold_models = Vec::from_iter((0..splits.len()).map(models_in));
    // Each pathway has each option's fitted benefits, and then for each split each option's out-of-fold ones.
    let copies = ScoredCopies::new(people, baseline, mediators, |copies, own, owners| {
        let mut lists = Vec::new();
        for &pathway in pathways {
            let copies = copies.all_in_one_of(scored_in(pathway, baseline, own), groups);
            let mut all = vec![benefits.model().predict_options(&copies)?];
            for (split, models) in splits.iter().zip(&fold_models) {
                all.push(out_of_fold(&copies, owners, split.folds(), models)?);
            }
            if let Some(offer) = charged {
                let own = offer.uses.of(&copies)?;
                all.iter_mut().zip(&offer.each).for_each(|(benefits, real)| per_use(benefits, &own, (real, owners)));
            }
            lists.extend(all.into_iter().flatten());
        }
        Ok(lists)
    })?;
    let (mut lists, first) = (0.., copies.counterfactual(0, options[0].fitted)?);
    let listed = |list, factual| first.with_benefits(copies.each(list, factual).map(|(.., benefit)| benefit));
    let removal = |&pathway: &Pathway| {
        let mut next = |factual: Vec<_>| {
            factual.into_iter().zip(&mut lists).map(|(factual, list)| listed(list, factual)).collect::<Result<_, _>>()
        };
        let fitted = next(options.iter().map(|option| option.fitted).collect())?;
        let out_of_fold = splits.iter().map(|split| next(split.benefits())).collect::<Result<_, _>>()?;
        Ok(Removal { pathway, fitted, out_of_fold })
    };
    pathways.iter().map(removal).collect()
}

/// For each option, each copy's benefit under the model that never saw its owner.
fn out_of_fold(
    copies: &People,
    owners: &[usize],
    folds: &Folds,
    models: &[BenefitModel],
) -> Result<Vec<Vec<f64>>, Error> {
    let mut benefits = vec![vec![0.0; owners.len()]; models[0].options()];
    for (fold, model) in models.iter().enumerate() {
        let members = Vec::from_iter((0..owners.len()).filter(|&copy| folds.of(owners[copy]) == fold));
        if !members.is_empty() {
            for (benefits, predicted) in benefits.iter_mut().zip(model.predict_options(&copies.select(&members))?) {
                members.iter().zip(predicted).for_each(|(&copy, benefit)| benefits[copy] = benefit);
            }
        }
    }
    Ok(benefits)
}
