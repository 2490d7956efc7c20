//! What the saved policies would give the reference group's people, were they of another group.
//!
//! That makes a policy's direct effect exact, as it is in a study. A regression would find one even for a blind policy.

use benefair_cohort::Sampling;
use benefair_policy::{Rule, any_option};
use benefair_table::{Batch, StudyData};

use crate::Error;
use crate::deploy::saved::Contents;
use crate::results::Named;

/// For each policy, those people's chances of treatment, and what is spent on them.
pub(super) type Moved = Named<[Vec<f64>; 2]>;

/// One for each group but the reference. There are none unless the policies go by nothing but the group and the
/// covariates in the `data`. The `batches` hold the same people as the policy reads them, and perhaps others.
pub(super) fn to_each_group(
    saved: &Contents,
    rules: &Named<Rule>,
    batches: &[Batch],
    data: &StudyData,
) -> Result<Vec<Moved>, Error> {
    let (people, groups) = (data.cohort.people(), saved.schema.groups());
    let mut known = saved.schema.protected_columns();
    known.extend(people.covariates().iter().map(|column| column.name().to_owned()));
    let has_limits = saved.schema.limits().names().next().is_some() || saved.scorer.charges_use;
    if has_limits || !saved.schema.columns().iter().all(|name| known.contains(name)) {
        return Ok(Vec::new());
    }
    let is_moved = |row: &usize| data.origin.rows.binary_search(row).is_ok_and(|at| people.membership().of(at) == 0);
    let mut all = vec![Moved::new(); groups - 1];
    for batch in batches {
        let members = Vec::from_iter((0..batch.rows.len()).filter(|&at| is_moved(&batch.rows[at])));
        let (own, costs) = (batch.people.select(&members), batch.costs.as_ref().map(|costs| costs.select(&members)));
        for (group, moved) in (1..).zip(&mut all).filter(|_| !members.is_empty()) {
            let in_group = own.all_in_one_of(group, groups);
            let scored = saved.scorer.score(&in_group)?;
            let menu =
                scored.menu(&in_group, &Sampling::uniform(members.len()), (costs.as_ref(), Default::default()))?;
            for (name, rule) in rules {
                let (chances, [treated, spent]) = (rule.chances(&menu)?, moved.entry(name.clone()).or_default());
                treated.extend(any_option(&chances));
                spent.extend(menu.spending(&chances));
            }
        }
    }
    Ok(all)
}
