//! Algorithms 1 and 3 for a study's people, with one pathway removed.

use benefair_benefit::Benefits;
use benefair_cohort::{Cohort, Pathway};
use benefair_policy::{Allocation, Allocator, Assignment, OutOfFold, Pool};

use super::counterfactuals::Removal;
use crate::Error;

/// The policies `bf`, `cf` and `ut`.
pub(super) struct Built<'a> {
    pub(super) pathway: Pathway,
    /// The people with their fitted benefits, which make the decisions.
    pub(super) pool: Pool<'a>,
    /// The people with their out-of-fold benefits, which serve only to judge the decisions.
    pub(super) unseen: Pool<'a>,
    pub(super) allocation: Allocation,
    out_of_fold: OutOfFold,
}

/// One of the three.
#[derive(Clone, Copy)]
pub(super) struct BuiltPolicy<'a> {
    pub(super) assignment: &'a Assignment,
    /// Each person's chance had the policy been built without their outcome.
    pub(super) out_of_fold: &'a [f64],
}

impl<'a> Built<'a> {
    pub(super) fn new(
        cohort: &'a Cohort,
        benefits: &'a Benefits,
        removal: &'a Removal,
        allocator: &Allocator,
    ) -> Result<Built<'a>, Error> {
        let (groups, sampling) = (cohort.people().groups(), cohort.sampling());
        let pool = Pool::new(groups, benefits.fitted(), sampling)?.with_counterfactual(&removal.fitted)?;
        let unseen = Pool::new(groups, benefits.out_of_fold(), sampling)?.with_counterfactual(&removal.out_of_fold)?;
        let allocation = allocator.allocate(&pool)?;
        let out_of_fold = allocation.out_of_fold(&unseen, benefits.folds())?;
        Ok(Built { pathway: removal.pathway, pool, unseen, allocation, out_of_fold })
    }

    /// `bf`, `cf` and `ut`. A study always has counterfactual benefits, and so all three.
    pub(super) fn each(&self) -> Result<[BuiltPolicy<'_>; 3], Error> {
        let (Allocation { bf, cf, ut, .. }, unseen) = (&self.allocation, &self.out_of_fold);
        let (Some(cf), Some(ut)) = (cf.as_ref().zip(unseen.cf.as_ref()), ut.as_ref().zip(unseen.ut.as_ref())) else {
            return Err(benefair_policy::Error::NoCounterfactual.into());
        };
        Ok([(bf, &unseen.bf), cf, ut].map(|(assignment, out_of_fold)| BuiltPolicy { assignment, out_of_fold }))
    }
}
