//! Algorithms 1 and 3 for a study's people, with one pathway removed.

use benefair_benefit::Split;
use benefair_cohort::{Folds, Pathway};
use benefair_policy::{Allotment, Allotments, Chances, Menu, Recipe, Terms};

use super::counterfactuals::Removal;
use super::evidence::Evidence;
use super::ingredients::Known;
use super::own::Own;
use super::pooled;
use super::shares::Listed;
use crate::results::Named;
use crate::{Error, recipes};

/// The policies.
pub(super) struct Built<'a> {
    pub(super) pathway: Pathway,
    /// The people with their fitted benefits, which make the decisions.
    pub(super) menu: Menu<'a>,
    /// For each split, the people with their out-of-fold benefits, which serve only to judge the decisions.
    pub(super) unseen: Vec<Menu<'a>>,
    pub(super) allotments: Allotments,
    /// For each policy and split, each person's chances had it been built without their outcome.
    pub(super) out_of_fold: Named<Vec<Chances>>,
    current: &'a [Vec<f64>],
    splits: &'a [Split],
}

impl<'a> Built<'a> {
    /// The `recipes` need no ingredients, and start with `bf`.
    pub(super) fn new(
        evidence: &Evidence<'a>,
        (removal, own): (&'a Removal, &'a Own),
        terms: &Terms,
        recipes: &[Recipe],
    ) -> Result<Built<'a>, Error> {
        let Evidence { cohort, everyone, benefits, costs, unseen_costs, limits, current, .. } = *evidence;
        let (options, splits) = (benefits.each_option(), benefits.splits());
        let menu_of = |lists, counterfactual, own, costs| {
            let menu = Menu::new(cohort.people().membership(), lists, everyone)?
                .with_costs(costs)?
                .with_limits(limits)?
                .with_own(own)?;
            menu.with_closed(benefits.options().map_or(&[], |options| &options.closed))?
                .with_counterfactual(counterfactual)
        };
        let menu = menu_of(options.iter().map(|option| option.fitted).collect(), &removal.fitted, &own.fitted, costs)?;
        let unseen = |(at, split): (usize, &'a Split)| {
            menu_of(split.benefits(), &removal.out_of_fold[at], &own.out_of_fold[at], unseen_costs.get(at).or(costs))
        };
        let unseen = splits.iter().enumerate().map(unseen).collect::<Result<_, _>>()?;
        let allotments = terms.allot(recipes, &menu)?;
        let mut built =
            Built { pathway: removal.pathway, menu, unseen, allotments, out_of_fold: Named::new(), current, splits };

        let Allotments { policies, terms, .. } = &built.allotments;
        let fitted = Vec::from_iter(policies.iter().map(|policy| (&policy.recipe, &policy.chances[..])));
        for in_split in
            built.in_each_split(|_, menu, folds| terms.out_of_fold(&fitted, menu, folds, |recipe, _| recipe.clone()))?
        {
            for (policy, chances) in policies.iter().zip(in_split) {
                built.out_of_fold.entry(policy.recipe.name.to_string()).or_default().push(chances);
            }
        }
        Ok(built)
    }

    /// Calls `build` with each split's number, its menu of out-of-fold benefits and its folds.
    pub(super) fn in_each_split<T: Send>(
        &self,
        build: impl Fn(usize, &Menu, &Folds) -> Result<T, benefair_policy::Error> + Sync,
    ) -> Result<Vec<T>, Error> {
        pooled::each(self.splits.len(), |at| Ok(build(at, &self.unseen[at], self.splits[at].folds())?))
    }

    /// Builds one more policy on the same terms, unless it is there already.
    pub(super) fn add(&mut self, name: &str, known: &Known) -> Result<(), Error> {
        if self.out_of_fold.contains_key(name) {
            return Ok(());
        }
        let terms = &self.allotments.terms;

        for policy in terms.allot(&known.from_all.recipes(&[name]), &self.menu)?.policies {
            // A further score that decides just as an earlier policy does is judged as that one was.
            let is_the_same = |other: &&Allotment| policy.rule.has_own_score() && other.chances == policy.chances;
            let rebuilt = match self.allotments.policies.iter().find(is_the_same) {
                Some(same) => self.out_of_fold[&*same.recipe.name].clone(),
                None => self.in_each_split(|split, menu, folds| {
                    let in_fold = |_: &Recipe, fold: usize| known.recipe(name, split, fold);
                    Ok(terms.out_of_fold(&[(&policy.recipe, &policy.chances)], menu, folds, in_fold)?.remove(0))
                })?,
            };
            self.out_of_fold.insert(name.to_owned(), rebuilt);
            self.allotments.policies.push(policy);
        }
        self.allotments.policies.sort_by_key(|policy| recipes::order(&policy.recipe.name));
        Ok(())
    }

    pub(super) fn retain(&mut self, is_kept: impl Fn(&str) -> bool) {
        self.allotments.policies.retain(|policy| is_kept(&policy.recipe.name));
        self.out_of_fold.retain(|name, _| is_kept(name));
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
