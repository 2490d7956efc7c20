//! The policies as they would be if built without each person's outcome.

use benefair_cohort::Folds;

use crate::{Allocation, Chances, Each, Error, Pool};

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
        let fitted = Each { bf: &self.bf, cf: self.cf.as_ref(), ut: self.ut.as_ref(), mm: None };
        let fitted = fitted.map(|assignment| std::slice::from_ref(&assignment.probabilities));
        let Each { bf, cf, ut, .. } = self.terms().out_of_fold(fitted, &pool.menu, folds)?;
        let only = |mut chances: Chances| chances.remove(0);
        Ok(OutOfFold { bf: only(bf), cf: cf.map(only), ut: ut.map(only) })
    }
}
