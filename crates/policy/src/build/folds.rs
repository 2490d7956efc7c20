//! Builds policies for a menu: for everyone, or within each fold.

use benefair_cohort::Folds;

use super::by_budget::ByBudget;
use super::by_prices::ByPrices;
use super::cap::Cap;
use super::causally_fair::{Builder, Solver};
use super::scores::Scores;
use crate::{Allotment, Allotments, Chances, Error, Menu, Recipe, Score, Sharing, Terms};

/// Who shares the supply when a rule is built.
#[derive(Clone, Copy)]
pub(crate) enum Among<'a> {
    Everyone,
    Rows(&'a [usize]),
    /// Everyone, as this fold's own model might see them.
    SeenFrom(&'a Folds, usize),
}

impl Terms {
    /// Builds each of the recipes that the menu and the terms allow.
    pub fn allot(&self, recipes: &[Recipe], menu: &Menu) -> Result<Allotments, Error> {
        self.check(recipes, menu)?;
        let spread = |Allotment { recipe, chances, .. }: &Allotment| {
            let own =
                recipe.score.own().filter(|_| recipe.sharing == Sharing::CappedBlind).and_then(|name| menu.own(name));
            own.map_or_else(|| menu.spread(chances), |own| menu.expected_spread(chances, &own.groups))
        };
        let built = self.builder(menu, Among::Everyone).algorithm_3(recipes, |rule| rule.chances(menu), spread)?;
        for policy in built.policies.iter().take_while(|_| menu.limits.has_required()) {
            if let Some(shortfall) = self.supply.shortfall(menu, &policy.chances) {
                return Err(Error::Shortfall(shortfall));
            }
            if self.strict && policy.misses_cap {
                return Err(Error::CapOutOfReach(spread(policy)));
            }
        }
        Ok(built)
    }

    fn check(&self, recipes: &[Recipe], menu: &Menu) -> Result<(), Error> {
        let most = if menu.has_costs() { f64::MAX } else { 1.0 };
        match self.max_gap {
            Some(gap) if !(0.0..=most).contains(&gap) => Err(Error::Cap(gap)),
            _ if !recipes.iter().all(|recipe| recipe.score.is_valid(menu.options())) => Err(Error::Threshold),
            _ => self.supply.check(menu),
        }
    }

    /// The budget, if Algorithm 1 and the groups' frontiers are enough to build a recipe for these people.
    pub fn only_budget(&self, menu: &Menu, recipe: &Recipe) -> Option<f64> {
        let is_plain =
            recipe.sharing != Sharing::CappedBlind && menu.limits.units.is_empty() && !menu.limits.has_required();
        self.supply.only_budget().filter(|_| is_plain)
    }

    pub(crate) fn builder<'a>(&'a self, menu: &'a Menu<'a>, among: Among<'a>) -> Builder<'a> {
        let solver = move |recipe: &Recipe, scores: Scores<'a>| -> Box<dyn Solver + 'a> {
            let scores = scores.among(if let Among::Rows(rows) = among { Some(rows) } else { None });
            match self.only_budget(menu, recipe) {
                Some(amount) => Box::new(ByBudget::new(scores, amount, self.percentiles)),
                None => Box::new(ByPrices::new(scores, &self.supply, self.percentiles)),
            }
        };
        let scores = move |score: &Score| match among {
            Among::SeenFrom(folds, fold) => Scores::seen_from(menu, score, (folds, fold)),
            _ => Scores::new(menu, score),
        };
        Builder {
            terms: self,
            full_cost: menu.full_cost(),
            by_benefit: solver(&Recipe::BF, scores(&Score::Benefit).unwrap_or_else(|| Scores::factual(menu))),
            solver_for: Box::new(move |recipe| Some(solver(recipe, scores(&recipe.score)?))),
        }
    }

    /// Rebuilds the `fitted` policies within each fold, from a menu of out-of-fold benefits.
    ///
    /// These are the chances to evaluate. One threshold over all folds would be biased, because it
    /// would favour the folds whose own outcomes were left out of an optimistic model.
    /// `in_fold` gives a recipe as it would be without one fold's outcomes.
    pub fn out_of_fold(
        &self,
        fitted: &[(&Recipe, &[Vec<f64>])],
        menu: &Menu,
        folds: &Folds,
        in_fold: impl Fn(&Recipe, usize) -> Recipe + Sync,
    ) -> Result<Vec<Chances>, Error> {
        let rows = held_out(menu, folds)?;
        let (within, mut all) = (WithinFolds::new(self, menu, folds, &rows)?, Vec::<Chances>::new());
        let cap = self.max_gap.map(|gap| Cap::new(gap, self.strict, menu.full_cost()));
        for &(recipe, chances) in fitted {
            all.push(match (all.first(), chances) {
                (Some(first), _) if chances == fitted[0].1 => first.clone(),
                // A lottery for the only option has made no choice that could overfit.
                (_, [only]) if only.windows(2).all(|pair| pair[0] == pair[1]) => chances.to_vec(),
                _ => within.chances_by(|fold| in_fold(recipe, fold), cap)?,
            });
        }
        Ok(all)
    }

    /// One policy's out-of-fold chances at another budget. The places of options and of sites stay in proportion.
    pub fn out_of_fold_at(
        &self,
        budget: f64,
        menu: &Menu,
        folds: &Folds,
        in_fold: impl Fn(usize) -> Recipe + Sync,
    ) -> Result<Chances, Error> {
        let (terms, rows) =
            (Terms { supply: self.supply.scaled(menu, budget), ..self.clone() }, held_out(menu, folds)?);
        let cap = self.max_gap.map(|gap| Cap::new(gap, self.strict, menu.full_cost()));
        WithinFolds::new(&terms, menu, folds, &rows)?.chances_by(in_fold, cap)
    }
}

/// Each fold's rows.
pub(crate) fn held_out(menu: &Menu, folds: &Folds) -> Result<Vec<Vec<usize>>, Error> {
    benefair_cohort::Error::check_length("the fold", folds.rows(), menu.people())?;
    Ok((0..folds.count()).map(|fold| folds.held_out(fold)).collect())
}

/// A builder for each fold.
pub(crate) struct WithinFolds<'a> {
    menu: &'a Menu<'a>,
    folds: &'a Folds,
    rows: &'a [Vec<usize>],
    builders: Vec<Builder<'a>>,
}

impl<'a> WithinFolds<'a> {
    pub(crate) fn new(
        terms: &'a Terms,
        menu: &'a Menu,
        folds: &'a Folds,
        rows: &'a [Vec<usize>],
    ) -> Result<Self, Error> {
        // One fold holds too few of a site's people to stand for it, so they compete with the other folds' too.
        let among = |fold: usize| {
            if menu.limits.sites.is_empty() { Among::Rows(&rows[fold]) } else { Among::SeenFrom(folds, fold) }
        };
        let builders = folds.each(|fold| Ok::<_, Error>(terms.builder(menu, among(fold))))?;
        Ok(WithinFolds { menu, folds, rows, builders })
    }

    /// Each person's chances under the rule that is built in their own fold.
    pub(crate) fn chances(&self, recipe: &Recipe, cap: Option<Cap>) -> Result<Chances, Error> {
        self.chances_by(|_| recipe.clone(), cap)
    }

    pub(crate) fn chances_by(
        &self,
        recipe: impl Fn(usize) -> Recipe + Sync,
        cap: Option<Cap>,
    ) -> Result<Chances, Error> {
        let WithinFolds { menu, folds, rows, ref builders } = *self;
        let of_fold = |fold: usize| {
            let rule = builders[fold].rule(&recipe(fold), cap).ok_or(Error::NoCounterfactual)?;
            let own = |all: Vec<f64>| Vec::from_iter(rows[fold].iter().map(|&row| all[row]));
            Ok::<_, Error>(Vec::from_iter(rule.chances_among(menu, Some(&rows[fold]))?.into_iter().map(own)))
        };
        let mut each = folds.each(of_fold)?;
        let of_option =
            |option: usize| folds.join(&Vec::from_iter(each.iter_mut().map(|own| std::mem::take(&mut own[option]))));
        Ok((0..menu.options()).map(of_option).collect())
    }
}
