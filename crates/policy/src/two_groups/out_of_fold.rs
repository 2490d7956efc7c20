//! The policies as they would be if built without each person's outcome.

use benefair_cohort::Folds;

use crate::{Allocation, Error, Pool, Recipe};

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
    /// These are the chances to evaluate, since no person's outcome has shaped their own.
    pub fn out_of_fold(&self, pool: &Pool, folds: &Folds) -> Result<OutOfFold, Error> {
        pool.check_probabilities(&self.bf.probabilities)?;
        let (recipes, built) = (Recipe::PAPER, [Some(&self.bf), self.cf.as_ref(), self.ut.as_ref()]);
        let fitted = recipes
            .iter()
            .zip(built)
            .filter_map(|(recipe, own)| Some((recipe, std::slice::from_ref(&own?.probabilities))));
        let mut rebuilt = self
            .terms()
            .out_of_fold(&Vec::from_iter(fitted), &pool.menu, folds, |recipe, _| recipe.clone())?
            .into_iter()
            .flatten();
        let [bf, cf, ut] = built.map(|own| own.and_then(|_| rebuilt.next()));
        Ok(OutOfFold { bf: bf.unwrap_or_default(), cf, ut })
    }
}
