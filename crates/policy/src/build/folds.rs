//! Builds policies for a menu: for everyone, or within each fold.

use benefair_cohort::Folds;

use super::blind::Blind;
use super::by_budget::ByBudget;
use super::by_places::ByPlaces;
use super::cap::Cap;
use super::causally_fair::{Builder, Solver};
use super::rule;
use super::scores::Scores;
use crate::{Allotment, Allotments, Chances, Error, Menu, Recipe, Rule, Score, Sharing, Supply, Terms};

impl Terms {
    /// Builds each of the recipes that the menu and the terms allow.
    pub fn allot(&self, recipes: &[Recipe], menu: &Menu) -> Result<Allotments, Error> {
        self.check(recipes, menu)?;
        let spread = |Allotment { recipe, chances, .. }: &Allotment| {
            let blind = (recipe.sharing == Sharing::CappedBlind).then(|| Blind::new(menu, None, &recipe.score));
            blind.flatten().map_or_else(|| menu.spread(chances), |blind| blind.spread(chances))
        };
        self.builder(menu, None).algorithm_3(recipes, |rule| rule.chances(menu), spread)
    }

    fn check(&self, recipes: &[Recipe], menu: &Menu) -> Result<(), Error> {
        let most = if menu.has_costs() { f64::MAX } else { 1.0 };
        let max_min = recipes.iter().any(|recipe| recipe.sharing == Sharing::MaxMin);
        match (&self.supply, self.max_gap) {
            (_, Some(gap)) if !(0.0..=most).contains(&gap) => Err(Error::Cap(gap)),
            (Supply::PerPerson(amount), _) if !(0.0..=most).contains(amount) => Err(Error::Budget(amount.to_string())),
            (Supply::Places(places), _) if places.len() != menu.options() => {
                Err(Error::Options { found: places.len(), options: menu.options() })
            }
            (Supply::Places(_), _) if menu.has_costs() || self.percentiles || max_min => Err(Error::OwnPlaces),
            _ if !recipes.iter().all(|recipe| recipe.score.is_valid(menu.options())) => Err(Error::Threshold),
            _ => Ok(()),
        }
    }

    /// For these rows, or for everyone.
    pub(crate) fn builder<'a>(&'a self, menu: &'a Menu<'a>, rows: Option<&'a [usize]>) -> Builder<'a> {
        let solver = move |scores: Scores<'a>| -> Box<dyn Solver + 'a> {
            match &self.supply {
                Supply::PerPerson(amount) => Box::new(ByBudget::new(scores.among(rows), *amount, self.percentiles)),
                Supply::Places(shares) => Box::new(ByPlaces::new(scores.among(rows), shares)),
            }
        };
        let solver_for = Box::new(move |score: &Score| Scores::new(menu, score).map(solver));
        Builder {
            terms: self,
            full_cost: menu.full_cost(),
            by_benefit: solver(Scores::factual(menu)),
            solver_for,
            people: Some((menu, rows)),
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
    builders: Vec<Builder<'a>>,
}

impl<'a> WithinFolds<'a> {
    pub(crate) fn new(
        terms: &'a Terms,
        menu: &'a Menu,
        folds: &'a Folds,
        rows: &'a [Vec<usize>],
    ) -> Result<Self, Error> {
        let builders = folds.each(|fold| Ok::<_, Error>(terms.builder(menu, Some(&rows[fold]))))?;
        Ok(WithinFolds { menu, folds, builders })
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
        let WithinFolds { menu, folds, ref builders } = *self;
        let rules: Vec<Rule> =
            folds.each(|fold| builders[fold].rule(&recipe(fold), cap).ok_or(Error::NoCounterfactual))?;
        if rules.iter().any(|rule| matches!(rule.test, rule::Test::Mixed(_))) {
            let each = folds.each(|fold| rules[fold].chances(menu))?;
            let of_option = |option: usize| (0..menu.people()).map(|row| each[folds.of(row)][option][row]).collect();
            return Ok((0..menu.options()).map(of_option).collect());
        }
        let rule_of = |person: usize| &rules[folds.of(person)];
        let mut chances = rule::chances(menu, &rules[0].score, rule_of)?;
        // Folds can differ in their score. Each has its own averages, and `cf` is `bf` in one where nothing is scarce.
        for (fold, Rule { score, .. }) in rules.iter().enumerate().skip(1) {
            if rules[..fold].iter().all(|earlier| earlier.score != *score) {
                for (chances, others) in chances.iter_mut().zip(rule::chances(menu, score, rule_of)?) {
                    let theirs = (0..menu.people()).filter(|&person| rule_of(person).score == *score);
                    theirs.for_each(|person| chances[person] = others[person]);
                }
            }
        }
        Ok(chances)
    }
}
