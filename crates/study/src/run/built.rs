//! Algorithms 1 and 3 for a study's people, with one pathway removed.

use benefair_cohort::Pathway;
use benefair_policy::{Allotment, Allotments, Chances, Each, Menu, Terms};

use super::counterfactuals::Removal;
use super::evidence::Evidence;
use crate::Error;

/// The policies.
pub(super) struct Built<'a> {
    pub(super) pathway: Pathway,
    /// The people with their fitted benefits, which make the decisions.
    pub(super) menu: Menu<'a>,
    /// The people with their out-of-fold benefits, which serve only to judge the decisions.
    pub(super) unseen: Menu<'a>,
    pub(super) allotments: Allotments,
    out_of_fold: Each<Chances>,
}

/// One of them.
#[derive(Clone, Copy)]
pub(super) struct BuiltPolicy<'a> {
    pub(super) name: &'static str,
    pub(super) fitted: &'a Allotment,
    /// Each person's chances had the policy been built without their outcome.
    pub(super) out_of_fold: &'a [Vec<f64>],
}

impl<'a> Built<'a> {
    pub(super) fn new(evidence: &Evidence<'a>, removal: &'a Removal, terms: &Terms) -> Result<Built<'a>, Error> {
        let Evidence { cohort, benefits, costs, .. } = *evidence;
        let (options, folds) = (benefits.each_option(), benefits.folds());
        let menu_of = |lists, counterfactual| {
            let menu = Menu::new(cohort.people().membership(), lists, cohort.sampling())?.with_costs(costs)?;
            menu.with_closed(benefits.options().map_or(&[], |options| &options.closed))?
                .with_counterfactual(counterfactual)
        };
        let menu = menu_of(options.iter().map(|option| option.fitted).collect(), &removal.fitted)?;
        let unseen = menu_of(options.iter().map(|option| option.out_of_fold).collect(), &removal.out_of_fold)?;
        let allotments = terms.allot(&menu)?;
        let out_of_fold =
            allotments.terms.out_of_fold(allotments.policies.map(|policy| &policy.chances[..]), &unseen, folds)?;
        Ok(Built { pathway: removal.pathway, menu, unseen, allotments, out_of_fold })
    }

    /// `bf`, `cf` and `ut`, and then `mm` if it was asked for.
    pub(super) fn all(&self) -> impl Iterator<Item = BuiltPolicy<'_>> {
        let both = self.allotments.policies.iter().zip(self.out_of_fold.iter());
        both.map(|((name, fitted), (_, out_of_fold))| BuiltPolicy { name, fitted, out_of_fold })
    }

    /// `bf`, `cf` and `ut`. A study always has counterfactual benefits, and so all three.
    pub(super) fn three(&self) -> Result<[BuiltPolicy<'_>; 3], Error> {
        Vec::from_iter(self.all().take(3)).try_into().map_err(|_| benefair_policy::Error::NoCounterfactual.into())
    }
}
