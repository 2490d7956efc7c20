use benefair_cohort::Error as Data;
use benefair_cohort::Group;

use crate::Error;
use crate::means::Term;

/// How to find the mean that group x0 would have in x1, with some covariates held as they are.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Transport<'a> {
    /// No covariates are held, so it is the mean of x1.
    Nothing,
    /// Each person's exact value in x1, as for a known function of group and covariates.
    Known(&'a [f64]),
    /// Doubly robust, from two models of the covariates that did not see the row that they predict.
    Modelled {
        /// The target's conditional mean in x1.
        regression: &'a [f64],
        /// The chance of being in x1.
        membership: &'a [f64],
    },
}

impl Transport<'_> {
    /// One person's term in the transported mean, which is measured from `origin`.
    #[inline(always)]
    pub(crate) fn term(self, row: usize, group: Group, target: &[f64], origin: f64) -> Term {
        match (self, group) {
            (Transport::Nothing, Group::X0) | (Transport::Known(_), Group::X1) => Term::default(),
            (Transport::Nothing, Group::X1) => Term::new(target[row] - origin, 1.0),
            (Transport::Known(in_x1), Group::X0) => Term::new(in_x1[row] - origin, 1.0),
            // The regression's mean in x0, corrected by its residuals in x1 reweighted to look like x0.
            (Transport::Modelled { regression, .. }, Group::X0) => Term::new(regression[row] - origin, 1.0),
            (Transport::Modelled { regression, membership }, Group::X1) => {
                Term::new(target[row] - regression[row], (1.0 - membership[row]) / membership[row])
            }
        }
    }

    pub(crate) fn check(self, groups: &[Group]) -> Result<(), Error> {
        match self {
            Transport::Nothing => Ok(()),
            Transport::Known(values) => Ok(Data::check_values("the value in x1", values, groups.len())?),
            Transport::Modelled { regression, membership } => {
                Data::check_values("the regression", regression, groups.len())?;
                Data::check_length("the chance of being in x1", membership.len(), groups.len())?;
                let impossible = |&row: &usize| groups[row] == Group::X1 && !(1e-12..=1.0).contains(&membership[row]);
                (0..groups.len())
                    .find(impossible)
                    .map_or(Ok(()), |row| Err(Error::Membership { row, value: membership[row] }))
            }
        }
    }
}
