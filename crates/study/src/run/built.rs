//! Algorithms 1 and 3 for a study's people, with one pathway removed.

use benefair_cohort::Pathway;
use benefair_policy::{Allotments, Chances, Menu, Recipe, Terms};

use super::counterfactuals::Removal;
use super::evidence::Evidence;
use super::shares::Listed;
use crate::Error;
use crate::results::Named;

/// The policies.
pub(super) struct Built<'a> {
    pub(super) pathway: Pathway,
    /// The people with their fitted benefits, which make the decisions.
    pub(super) menu: Menu<'a>,
    /// The people with their out-of-fold benefits, which serve only to judge the decisions.
    pub(super) unseen: Menu<'a>,
    pub(super) allotments: Allotments,
    /// For each policy, each person's chances had it been built without their outcome.
    pub(super) out_of_fold: Named<Chances>,
    current: &'a [Vec<f64>],
}

impl<'a> Built<'a> {
    pub(super) fn new(
        evidence: &Evidence<'a>,
        removal: &'a Removal,
        terms: &Terms,
        recipes: &[Recipe],
    ) -> Result<Built<'a>, Error> {
        let Evidence { cohort, benefits, costs, current, .. } = *evidence;
        let (options, folds) = (benefits.each_option(), benefits.folds());
        let menu_of = |lists, counterfactual| {
            let menu = Menu::new(cohort.people().membership(), lists, cohort.sampling())?.with_costs(costs)?;
            menu.with_closed(benefits.options().map_or(&[], |options| &options.closed))?
                .with_counterfactual(counterfactual)
        };
        let menu = menu_of(options.iter().map(|option| option.fitted).collect(), &removal.fitted)?;
        let unseen = menu_of(options.iter().map(|option| option.out_of_fold).collect(), &removal.out_of_fold)?;
        let allotments = terms.allot(recipes, &menu)?;
        let fitted = Vec::from_iter(allotments.policies.iter().map(|policy| (&policy.recipe, &policy.chances[..])));
        let names = fitted.iter().map(|(recipe, _)| recipe.name.to_string());
        let out_of_fold = names.zip(allotments.terms.out_of_fold(&fitted, &unseen, folds)?).collect();
        Ok(Built { pathway: removal.pathway, menu, unseen, allotments, out_of_fold, current })
    }

    /// The current decisions, and then the policies.
    pub(super) fn all(&self) -> impl Iterator<Item = Listed<'_>> {
        Listed::all(Some(self.current), &self.allotments)
    }

    /// A study always has counterfactual benefits, and so each policy that it asks for.
    pub(super) fn get(&self, name: &str) -> Result<Listed<'_>, Error> {
        Ok(self.all().find(|policy| policy.name == name).ok_or(benefair_policy::Error::NoCounterfactual)?)
    }
}
