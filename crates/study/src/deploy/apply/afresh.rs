//! Ranks new people among themselves, on a budget of their own.

use benefair_cohort::Seed;
use benefair_policy::Rule;
use benefair_table::Batch;

use super::kept::Kept;
use super::tally::Tally;
use crate::deploy::saved::{Contents, rules_of};
use crate::plan::Rationing;
use crate::results::{Named, Warning, decisions};
use crate::{Decisions, Error, warnings};

pub(super) fn rank(
    saved: &Contents,
    batches: impl Iterator<Item = Result<Batch, Error>>,
    rationing: &Rationing,
    seed: Seed,
    tally: &mut Tally,
    take: &mut dyn FnMut(&Decisions) -> Result<(), Error>,
) -> Result<(Named<Rule>, Vec<Warning>), Error> {
    let (mut kept, mut labels) = (Kept::default(), Vec::new());
    for batch in batches {
        let batch = batch?;
        let (scored, intervals) = saved.score(&batch.people)?;
        kept.add(scored, &batch);
        labels.push((batch.rows, batch.ids, intervals));
    }
    if kept.people() == 0 {
        return Err(Error::NobodyToDecide);
    }
    let (sampling, counterfactual) = (kept.sampling()?, kept.counterfactual()?);
    let menu = kept.menu(saved.schema.groups(), &sampling, &counterfactual)?;
    let options = if saved.options.is_empty() { &[String::new()][..] } else { &saved.options };
    let rationing = rationing.for_at_most(kept.people());
    let terms = rationing.terms(options, None, kept.costs.as_ref(), &sampling)?;
    let mut built = terms.allot(&saved.recipes(&rationing), &menu)?;
    rationing.keep_added(&mut built);

    let decided = decisions::draw(&menu, &built, seed);
    tally.add(&menu, &decided);
    let (all, mut start) = (Decisions::new(Vec::new(), None, &menu, options, decided), 0);
    for (rows, ids, intervals) in labels {
        let part = all.part(start, rows, ids).with_intervals(intervals);
        start += part.rows.len();
        take(&part)?;
    }
    Ok((rules_of(&built), warnings::of_allocation(&menu, &built, &saved.names().groups)))
}
