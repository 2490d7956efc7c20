//! Ranks new people among themselves, on a budget of their own.

use benefair_cohort::{Costs, Membership, Sampling, Seed};
use benefair_policy::{Counterfactual, Menu};
use benefair_table::{Batch, Ids};

use super::tally::Tally;
use crate::plan::{Limit, Sharing};
use crate::results::Warning;
use crate::saved::Contents;
use crate::scorer::Scored;
use crate::{Decisions, Error, decisions, warnings};

/// All that is kept of the people while the batches pass. Lists of lists have one for each option.
#[derive(Default)]
struct Kept {
    labels: Vec<(Vec<usize>, Option<Ids>)>,
    groups: Vec<u8>,
    weights: Vec<f64>,
    costs: Option<Costs>,
    benefits: Vec<Vec<f64>>,
    closed: Vec<Vec<bool>>,
    copies: Vec<Vec<(usize, f64, f64)>>,
}

pub(super) fn rank(
    saved: &Contents,
    batches: impl Iterator<Item = Result<Batch, Error>>,
    sharing: &Sharing,
    seed: Seed,
    tally: &mut Tally,
    take: &mut dyn FnMut(&Decisions) -> Result<(), Error>,
) -> Result<Vec<Warning>, Error> {
    let mut kept = Kept::default();
    for batch in batches {
        let batch = batch?;
        kept.add(saved.scorer.score(&batch.people)?, batch);
    }
    let Kept { labels, groups, weights, costs, benefits, closed, copies } = kept;
    if groups.is_empty() {
        return Err(Error::NobodyToDecide);
    }
    let mut sampling = Sampling::uniform(groups.len());
    if !weights.is_empty() {
        sampling = sampling.with_weights(&weights)?;
    }
    let sharing = Sharing {
        limit: match &sharing.limit {
            // A standing number of places must also serve on a day when fewer people come.
            Limit::Places(places) => Limit::Places(groups.len().min(*places)),
            other => other.clone(),
        },
        max_gap: sharing.max_gap.or(saved.max_gap),
        strict_gap: sharing.strict_gap || saved.strict_gap,
        percentiles: sharing.percentiles || saved.percentiles,
        max_min: sharing.max_min || saved.mm.is_some(),
    };
    let counterfactual = copies.into_iter().map(Counterfactual::from_copies).collect::<Result<Vec<_>, _>>()?;
    let membership = Membership::Many { indices: &groups, count: saved.schema.groups() };
    let menu = Menu::new(membership, benefits.iter().map(Vec::as_slice).collect(), &sampling)?;
    let menu = menu.with_costs(costs.as_ref())?.with_closed(&closed)?.with_counterfactual(&counterfactual)?;
    let options = if saved.options.is_empty() { &[String::new()][..] } else { &saved.options };
    let built = sharing.terms(options, None, costs.as_ref(), &sampling)?.allot(&menu)?;

    let decided = decisions::draw(&menu, &built, seed);
    tally.add(&menu, &decided);
    let (all, mut start) = (Decisions::new(Vec::new(), None, &menu, options, decided), 0);
    for (rows, ids) in labels {
        let part = all.part(start, rows, ids);
        start += part.rows.len();
        take(&part)?;
    }
    Ok(warnings::of_allocation(&menu, &built))
}

impl Kept {
    fn add(&mut self, scored: Scored, batch: Batch) {
        let (first, groups) = (self.groups.len(), batch.people.membership());
        let copies = |option: &Counterfactual| {
            option.copies().map(|(person, share, benefit)| (first + person, share, benefit)).collect()
        };
        append(&mut self.copies, scored.counterfactual.iter().map(copies).collect());
        append(&mut self.benefits, scored.benefits);
        append(&mut self.closed, scored.closed);
        self.groups.extend((0..groups.people()).map(|row| groups.of(row) as u8));
        self.weights.extend(batch.weights.unwrap_or_default());
        match (&mut self.costs, batch.costs) {
            (Some(all), Some(more)) => all.extend(more),
            (all, first) => *all = first,
        }
        self.labels.push((batch.rows, batch.ids));
    }
}

fn append<T>(lists: &mut Vec<Vec<T>>, more: Vec<Vec<T>>) {
    lists.resize_with(more.len(), Vec::new);
    lists.iter_mut().zip(more).for_each(|(list, more)| list.extend(more));
}
