//! Algorithm 3, which removes an unfair pathway (`cf`) or caps the gap (`ut`), written so that it builds any recipe.
//!
//! Step 1, the benefits Δ and Δ_C, is the menu. With costs, read spending for rates.

use serde::{Deserialize, Serialize};

use super::blur::Blur;
use super::cap::Cap;
use super::rule::Test;
use crate::{Chances, Error, Recipe, Rule, Score, Sharing, Terms};

impl Builder<'_> {
    /// Builds each recipe in turn, but for those whose score or cap is lacking. `spread` measures a policy's gap.
    pub(crate) fn algorithm_3(
        &self,
        recipes: &[Recipe],
        chances: impl Fn(&Rule) -> Result<Chances, Error>,
        spread: impl Fn(&Allotment) -> f64,
    ) -> Result<Allotments, Error> {
        let (mut terms, mut policies) = (self.terms.clone(), Vec::new());
        for recipe in recipes {
            let cap = terms.max_gap.map(|gap| Cap::new(gap, terms.strict, self.full_cost));
            let Some(rule) = self.rule(recipe, cap) else { continue };
            let mut policy = Allotment { recipe: recipe.clone(), chances: chances(&rule)?, rule, misses_cap: false };
            // Step 5: unless a cap is given, it is the gap under `cf`.
            if *recipe == Recipe::CF && cap.is_none() {
                terms.max_gap = Some(spread(&policy));
            }
            policy.misses_cap = matches!(recipe.sharing, Sharing::Capped | Sharing::CappedBlind)
                && cap.is_some_and(|cap| spread(&policy) > cap.gap + 2.0 * cap.slack);
            policies.push(policy);
        }
        if terms.strict && terms.max_gap.is_none() {
            return Err(Error::NoCap);
        }
        Ok(Allotments { terms, scarce: self.by_benefit.is_scarce(), policies })
    }

    pub(crate) fn rule(&self, recipe: &Recipe, cap: Option<Cap>) -> Option<Rule> {
        let own = if recipe.score == Score::Benefit { None } else { Some((self.solver_for)(recipe)?) };
        let (score, solver) = match &own {
            // Step 2: without scarcity nobody who benefits is passed over, so there is no unfairness to remove.
            Some(own) if recipe.score != Score::CounterfactualBenefit || self.by_benefit.is_scarce() => {
                (recipe.score.clone(), own)
            }
            _ => (Score::Benefit, &self.by_benefit),
        };
        let (test, blur) = match recipe.sharing {
            // Steps 3 and 4: spend the budget in order of the score, by Algorithm 1.
            Sharing::OneThreshold => (solver.one_threshold(), Blur::default()),
            // Steps 6 to 8: that policy stands if it meets the cap, and if not, budget moves to the groups behind.
            Sharing::Capped => (solver.capped(cap?), Blur::default()),
            Sharing::CappedBlind => (solver.capped_blind(cap?)?, Blur::default()),
            Sharing::MaxMin => (solver.max_min(), Blur::default()),
            Sharing::Graded { error } => solver.graded(error),
        };
        Some(Rule { score, test, blur })
    }
}

/// Shares one supply among some people, by one score.
pub(crate) trait Solver: Send + Sync {
    /// Whether P(Δ > 0) > b.
    fn is_scarce(&self) -> bool;
    fn one_threshold(&self) -> Test;
    fn capped(&self, cap: Cap) -> Test;
    /// None unless the score tells each group's share of similar people.
    fn capped_blind(&self, cap: Cap) -> Option<Test>;
    fn max_min(&self) -> Test;
    fn graded(&self, error: f64) -> (Test, Blur);
}

/// Builds rules for some people: everyone on a menu, one fold of them, or a census.
pub(crate) struct Builder<'a> {
    pub(crate) terms: &'a Terms,
    /// The size of spending per person.
    pub(crate) full_cost: f64,
    pub(crate) by_benefit: Box<dyn Solver + 'a>,
    pub(crate) solver_for: Box<SolverFor<'a>>,
}

/// Gives None if the people lack the score.
type SolverFor<'a> = dyn Fn(&Recipe) -> Option<Box<dyn Solver + 'a>> + Send + Sync + 'a;

/// A policy that has been built.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Allotment {
    /// What it was built from.
    pub recipe: Recipe,
    /// What decides.
    pub rule: Rule,
    /// What it gives the people of a menu. Empty for a census.
    pub chances: Chances,
    /// Whether it misses its cap, because a group behind has nobody left who would benefit, or one ahead must be treated.
    pub misses_cap: bool,
}

/// The policies for some people.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Allotments {
    /// The terms, with the cap that was worked to.
    pub terms: Terms,
    /// Whether the budget falls short of what would do good. If not, no pathway is removed.
    pub scarce: bool,
    /// In the order of their recipes.
    pub policies: Vec<Allotment>,
}

impl Allotments {
    /// The policy with this name, if it was built.
    pub fn get(&self, name: &str) -> Option<&Allotment> {
        self.policies.iter().find(|policy| policy.recipe.name == name)
    }
}
