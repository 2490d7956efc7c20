//! The policies as they would be if built without each person's outcome.

use benefair_cohort::Folds;

use crate::cap::Cap;
use crate::causally_fair::Population;
use crate::{Allocation, Assignment, Error, Policy, Pool, Ranking};

/// Each person's chance under policies that were built without their outcome.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct OutOfFold {
    /// Under `bf`.
    pub bf: Vec<f64>,
    /// Under `cf`.
    pub cf: Option<Vec<f64>>,
    /// Under `ut`.
    pub ut: Option<Vec<f64>>,
}

impl Allocation {
    /// Rebuilds the policies within each fold, from a pool of out-of-fold benefits, on the same budget and cap.
    ///
    /// These are the chances to evaluate. One threshold over all folds would be biased, because it
    /// would favour the folds whose own outcomes were left out of an optimistic model.
    pub fn out_of_fold(&self, pool: &Pool, folds: &Folds) -> Result<OutOfFold, Error> {
        benefair_cohort::Error::check_length("the fold", folds.rows(), pool.groups().len())?;
        pool.check_probabilities(&self.bf.probabilities)?;
        let rows = Vec::from_iter((0..folds.count()).map(|fold| folds.held_out(fold)));
        let populations = folds
            .each(|fold| Ok::<_, Error>(Population::new(pool, Some(&rows[fold]), self.budget, self.percentiles)))?;

        let rebuilt = |fitted: &Assignment, build: &(dyn Fn(&Population) -> Option<Policy> + Sync)| {
            // A policy that gives everyone the same chance has no ranking to overfit.
            if fitted.probabilities.windows(2).all(|pair| pair[0] == pair[1]) {
                return Ok(fitted.probabilities.clone());
            }
            let policies = folds.each(|fold| build(&populations[fold]).ok_or(Error::NoCounterfactual))?;
            Ok::<_, Error>(chances(pool, |person| &policies[folds.of(person)]))
        };
        let bf = rebuilt(&self.bf, &|fold| Some(fold.bf()))?;
        let unless_bf = |fitted: &Assignment, build: &(dyn Fn(&Population) -> Option<Policy> + Sync)| {
            if fitted.probabilities == self.bf.probabilities { Ok(bf.clone()) } else { rebuilt(fitted, build) }
        };
        let cap = self.cap.map(|gap| Cap { gap, strict: self.strict });
        let cf = self.cf.as_ref().map(|cf| unless_bf(cf, &|fold| fold.cf())).transpose()?;
        let ut = self.ut.as_ref().map(|ut| unless_bf(ut, &|fold| Some(fold.ut(cap?)))).transpose()?;
        Ok(OutOfFold { bf, cf, ut })
    }
}

/// Each person's chance under their own policy.
fn chances<'a>(pool: &Pool, policy_of: impl Fn(usize) -> &'a Policy) -> Vec<f64> {
    let chance = |person: usize, counterfactual: f64| {
        let policy = policy_of(person);
        let benefit = if policy.ranks_by == Ranking::Benefit { pool.benefits()[person] } else { counterfactual };
        policy.threshold(pool.groups()[person]).chance(benefit)
    };
    match pool.counterfactual() {
        Some(copies) => copies.mean(chance),
        None => pool.benefits().iter().enumerate().map(|(person, &benefit)| chance(person, benefit)).collect(),
    }
}
