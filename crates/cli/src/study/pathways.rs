//! The counterfactual benefit with each pathway removed.

use std::sync::Arc;

use benefair_benefit::Benefits;
use benefair_cohort::{Cohort, Group, Pathway};
use benefair_policy::{Allocator, Counterfactual, Pool};
use benefair_scm::MediatorModel;

use super::policies::{Judge, assignments};
use crate::results::{PathwayResults, Rates, Reasons};
use crate::scorer::{Copies, Scorer, scored_in};
use crate::{Error, Settings};

/// The counterfactual benefit for one pathway: from the final model, and from each person's fold's.
pub(super) struct Removal {
    pathway: Pathway,
    pub(super) fitted: Counterfactual,
    pub(super) out_of_fold: Counterfactual,
}

pub(super) struct Removals {
    /// Every pathway that the cohort has; just the direct one without mediators.
    all: Vec<Arc<Removal>>,
    pathway: Pathway,
    baseline: Group,
    mediators: Option<MediatorModel>,
}

impl Removals {
    pub(super) fn new(cohort: &Cohort, benefits: &Benefits, settings: &Settings) -> Result<Removals, Error> {
        let (people, baseline) = (cohort.people(), settings.baseline.unwrap_or_default());
        let mediators = (!people.mediators().is_empty()).then(|| {
            let unfair: Vec<&str> = settings.unfair_mediators.iter().map(String::as_str).collect();
            MediatorModel::fit(
                people,
                cohort.sampling(),
                baseline,
                (!unfair.is_empty()).then_some(&unfair[..]),
                settings.root_seed().child("mediators", 0),
            )
        });
        let mediators = mediators.transpose()?;

        let (rows, folds) = (people.rows_in(baseline.other()), benefits.folds());
        let remove = |pathways: &[Pathway], mediators: Option<&MediatorModel>| {
            let groups: Vec<Group> = pathways.iter().map(|&pathway| scored_in(pathway, baseline)).collect();
            let fitted = Copies::score(people, &rows, benefits.model(), mediators, &groups)?;
            let in_fold = |fold| {
                let rows: Vec<usize> = rows.iter().copied().filter(|&row| folds.of(row) == fold).collect();
                Copies::score(people, &rows, &benefits.model_without(fold), mediators, &groups)
            };
            let out_of_fold = Copies::join((0..folds.count()).map(in_fold).collect())?;
            let removal = |(&pathway, group): (&Pathway, Group)| {
                let fitted = fitted.counterfactual(group, benefits.fitted())?;
                let out_of_fold = out_of_fold.counterfactual(group, benefits.out_of_fold())?;
                Ok(Arc::new(Removal { pathway, fitted, out_of_fold }))
            };
            pathways.iter().zip(groups.clone()).map(removal).collect::<Result<Vec<_>, Error>>()
        };
        let mut all = remove(&[Pathway::Direct], None)?;
        if mediators.is_some() {
            all.extend(remove(&[Pathway::Indirect, Pathway::Total], mediators.as_ref())?);
        }
        Ok(Removals { all, pathway: settings.remove.unwrap_or_default(), baseline, mediators })
    }

    /// Without mediators the total pathway is the direct one.
    pub(super) fn of(&self, pathway: Pathway) -> &Arc<Removal> {
        self.all.iter().find(|removal| removal.pathway == pathway).unwrap_or(&self.all[0])
    }

    /// The pathway that the user deems unfair.
    pub(super) fn chosen(&self) -> Arc<Removal> {
        Arc::clone(self.of(self.pathway))
    }

    /// Frees the pathways that were only for comparison. The check of the indirect one needs the total.
    pub(super) fn keep_chosen(&mut self) {
        let (chosen, needs_total) = (self.chosen().pathway, self.pathway == Pathway::Indirect);
        self.all.retain(|removal| removal.pathway == chosen || (needs_total && removal.pathway == Pathway::Total));
    }

    pub(super) fn scorer(&self, benefits: &Benefits) -> Scorer {
        let mediators = self.mediators.clone().filter(|_| self.pathway.moves_mediators());
        Scorer { model: benefits.model().clone(), pathway: self.pathway, baseline: self.baseline, mediators }
    }

    /// The rows that the mediators were learned from, if not all.
    pub(super) fn fitted_on_sample(&self) -> Option<usize> {
        self.mediators.as_ref().and_then(MediatorModel::sampled_rows)
    }

    /// The `cf` policy for each pathway, against `bf`'s out-of-fold chances.
    pub(super) fn side_by_side(
        &self,
        judge: &Judge,
        allocator: &Allocator,
        bf: &[f64],
        reasons: &mut Reasons,
    ) -> Result<Vec<PathwayResults>, Error> {
        reasons.explain(
            self.mediators.as_ref(),
            "pathways.indirect",
            "there are no mediators, so the direct pathway is the only one",
        );
        let (pool, benefits) = (judge.pool, judge.benefits);
        let describe = |removal: &Arc<Removal>| {
            let allocation = allocator.allocate(&pool.clone().with_counterfactual(&removal.fitted)?)?;
            let unseen = Pool::new(pool.groups(), benefits.out_of_fold(), pool.sampling())?;
            let unseen = unseen.with_counterfactual(&removal.out_of_fold)?;
            let cf = allocation.out_of_fold(&unseen, benefits.folds())?.cf.unwrap_or_default();
            Ok(PathwayResults {
                pathway: removal.pathway,
                rates: Rates::new(pool, &assignments(&allocation)?[1].probabilities),
                gain: judge.evaluation.gains(&cf)?.gain,
                price_of_fairness: judge.evaluation.difference(bf, &cf)?,
            })
        };
        self.all.iter().map(describe).collect()
    }
}
