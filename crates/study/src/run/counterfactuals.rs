//! The counterfactual benefit with each pathway removed.

use benefair_benefit::{BenefitModel, Benefits};
use benefair_cohort::{Cohort, Folds, Group, Pathway, People};
use benefair_policy::Counterfactual;
use benefair_scm::MediatorModel;

use crate::Error;
use crate::plan::{StudyPlan, Unfair};
use crate::scorer::{ScoredCopies, Scorer, scored_in};

/// The counterfactual benefit for one pathway: from the final model, and from each person's fold's.
pub(super) struct Removal {
    pub(super) pathway: Pathway,
    pub(super) fitted: Counterfactual,
    pub(super) out_of_fold: Counterfactual,
}

pub(super) struct Counterfactuals {
    /// For the pathway that the user deems unfair.
    pub(super) chosen: Removal,
    /// With the total pathway removed. It is kept only to check a removal of the indirect one.
    pub(super) total: Option<Counterfactual>,
    /// Gives anyone the chosen counterfactual benefit.
    pub(super) scorer: Scorer,
    /// The number of rows that the mediators were learned from, if not all.
    pub(super) mediator_rows: Option<usize>,
}

impl Counterfactuals {
    /// Also returns the removals of the cohort's other pathways, for comparison.
    pub(super) fn new(cohort: &Cohort, benefits: &Benefits, plan: &StudyPlan) -> Result<(Self, Vec<Removal>), Error> {
        let (people, Unfair { pathway, baseline, .. }) = (cohort.people(), &plan.unfair);
        let mediators = (!people.mediators().is_empty()).then(|| learn_mediators(cohort, plan)).transpose()?;
        let mut others = remove(&[Pathway::Direct], people, benefits, *baseline, None)?;
        if mediators.is_some() {
            others.extend(remove(
                &[Pathway::Indirect, Pathway::Total],
                people,
                benefits,
                *baseline,
                mediators.as_ref(),
            )?);
        }
        // Without mediators the total pathway is the direct one.
        let chosen = others.remove(others.iter().position(|removal| removal.pathway == *pathway).unwrap_or(0));
        let total = others.last().filter(|_| *pathway == Pathway::Indirect).map(|total| total.fitted.clone());

        let mediator_rows = mediators.as_ref().and_then(MediatorModel::sampled_rows);
        let mediators = mediators.filter(|_| pathway.moves_mediators());
        let scorer = Scorer { model: benefits.model().clone(), pathway: *pathway, baseline: *baseline, mediators };
        Ok((Counterfactuals { chosen, total, scorer, mediator_rows }, others))
    }
}

fn learn_mediators(cohort: &Cohort, plan: &StudyPlan) -> Result<MediatorModel, Error> {
    let unfair = Vec::from_iter(plan.unfair.mediators.iter().map(String::as_str));
    let unfair = (!unfair.is_empty()).then_some(&unfair[..]);
    let seed = plan.estimation.seed.child("mediators", 0);
    Ok(MediatorModel::fit(cohort.people(), cohort.sampling(), plan.unfair.baseline, unfair, seed)?)
}

/// Removes pathways that treat the mediators alike, so that one set of copies serves them all.
fn remove(
    pathways: &[Pathway],
    people: &People,
    benefits: &Benefits,
    baseline: Group,
    mediators: Option<&MediatorModel>,
) -> Result<Vec<Removal>, Error> {
    let folds = benefits.folds();
    let fold_models = Vec::from_iter((0..folds.count()).map(|fold| benefits.model_without(fold)));
    // Each pathway has two lists: the fitted benefits, then the out-of-fold ones.
    let copies = ScoredCopies::new(people, baseline, mediators, |copies, owners| {
        let mut lists = Vec::new();
        for &pathway in pathways {
            let copies = copies.all_in(scored_in(pathway, baseline));
            lists.extend([benefits.model().predict(&copies)?, out_of_fold(&copies, owners, folds, &fold_models)?]);
        }
        Ok(lists)
    })?;
    let removal = |(at, &pathway): (usize, &Pathway)| {
        let fitted = copies.counterfactual(2 * at, benefits.fitted())?;
        Ok(Removal { pathway, fitted, out_of_fold: copies.counterfactual(2 * at + 1, benefits.out_of_fold())? })
    };
    pathways.iter().enumerate().map(removal).collect()
}

/// Each copy's benefit under the model that never saw its owner.
fn out_of_fold(copies: &People, owners: &[usize], folds: &Folds, models: &[BenefitModel]) -> Result<Vec<f64>, Error> {
    let mut benefits = vec![0.0; owners.len()];
    for (fold, model) in models.iter().enumerate() {
        let members = Vec::from_iter((0..owners.len()).filter(|&copy| folds.of(owners[copy]) == fold));
        if !members.is_empty() {
            let predicted = model.predict(&copies.select(&members))?;
            members.into_iter().zip(predicted).for_each(|(copy, benefit)| benefits[copy] = benefit);
        }
    }
    Ok(benefits)
}
