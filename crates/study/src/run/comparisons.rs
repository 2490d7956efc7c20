//! Each group's gaps from the reference group. A group is compared with the reference alone, as if they were the only two.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use benefair_cohort::Error::{EmptyGroup, NoWeight, TooFewClusters, TooFewRows};
use benefair_cohort::{Bootstrap, Estimate, Events, Gap, Group, People, Sampling, Statistics, pick};
use benefair_decompose::Error::{Data, LoneGroup};
use benefair_decompose::{Decomposer, Decomposition, Pooled};

use crate::Error;
use crate::plan::Estimation;
use crate::warnings::Likeness;

/// Of more than two groups, one with fewer rows or clusters gets no gap of its own.
pub(super) const FEWEST_UNITS: usize = 5;
/// Decompositions wait so as to share one drawing of the resamples, until they hold this many rows in all.
const MOST_WAITING: usize = 500_000;

/// What a gap is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Target<'a> {
    /// Under the policy with this name.
    Rate(&'a str),
    Spending(&'a str),
    /// The true benefit of treatment by any option, and of one option.
    Benefit,
    BenefitOf(usize),
    FittedBenefit,
    /// In the world where the unfair pathway is removed.
    CounterfactualBenefit,
    CounterfactualRate,
    /// The use of an offer by those who get one, and what the offer adds to it.
    UseIfOffered,
    ExtraUse,
}

/// One group and the reference.
pub(crate) struct Comparison {
    pub(crate) group: usize,
    /// Both groups' rows in the cohort.
    rows: Vec<usize>,
    is_reference: Vec<bool>,
    sampling: Sampling,
    decomposer: Decomposer,
}

/// The gaps in one quantity.
#[derive(Debug, Clone)]
pub(crate) struct Gaps {
    /// Of all the other groups together.
    pub(crate) overall: Gap,
    /// None for the reference, and for a group that is too small.
    pub(crate) by_group: Vec<Option<GroupGap>>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct GroupGap {
    pub(crate) gap: Gap,
    /// With bootstrap intervals.
    pub(crate) resampled: Option<Gap>,
    /// The rows or clusters that the intervals rest on.
    pub(crate) units: usize,
}

pub(crate) struct Compared<K> {
    pub(crate) gaps: BTreeMap<K, Gaps>,
    pub(crate) likeness: Vec<Likeness>,
}

/// Turns one comparison's decompositions into gaps, a batch at a time. Equal quantities may share a decomposition.
pub(crate) struct Gatherer<'a, K> {
    comparison: &'a Comparison,
    everyone: (&'a People, &'a Sampling),
    bootstrap: Option<Bootstrap>,
    is_resampled: &'a dyn Fn(K) -> bool,
    waiting: Vec<(K, Arc<Decomposition>)>,
    gaps: &'a mut BTreeMap<K, Gaps>,
    pooled: &'a mut BTreeMap<K, Pooled>,
}

impl<K: Ord + Copy> Gatherer<'_, K> {
    pub(crate) fn add(&mut self, key: K, decomposition: Arc<Decomposition>) {
        self.waiting.push((key, decomposition));
        if self.waiting.len() * self.comparison.rows.len() > MOST_WAITING {
            self.settle();
        }
    }

    fn settle(&mut self) {
        let (comparison, (people, sampling), all) = (self.comparison, self.everyone, std::mem::take(&mut self.waiting));
        let mut chosen = Vec::from_iter(all.iter().filter(|(key, _)| (self.is_resampled)(*key)).map(|(_, own)| &**own));
        chosen.dedup_by(|next, kept| std::ptr::eq(*next, *kept));
        let resampled =
            self.bootstrap.filter(|_| !chosen.is_empty()).map(|bootstrap| comparison.resample(&chosen, &bootstrap));
        let resampled = |key: K, own: &Decomposition| {
            let at = chosen.iter().position(|&other| std::ptr::eq(other, own)).filter(|_| (self.is_resampled)(key))?;
            resampled.as_ref()?[at]
        };

        let groups = people.membership().count();
        let units = comparison.sampling.units_among(|row| !comparison.is_reference[row]);
        for (key, decomposition) in &all {
            let own = GroupGap { gap: decomposition.gap(), resampled: resampled(*key, decomposition), units };
            let gaps = self.gaps.entry(*key).or_insert_with(|| Gaps { overall: own.gap, by_group: vec![None; groups] });
            gaps.by_group[comparison.group] =
                if groups == 2 { Some(own) } else { (units >= FEWEST_UNITS).then(|| own.resting_on(units)) };
            if groups > 2 {
                self.pooled.entry(*key).or_insert_with(|| Pooled::new(sampling)).add(decomposition, &comparison.rows);
            }
        }
    }
}

impl Comparison {
    fn new(
        people: &People,
        sampling: &Sampling,
        group: usize,
        estimation: &Estimation,
    ) -> Result<Comparison, benefair_decompose::Error> {
        let (pair, rows) = people.pair(0, group);
        let sampling = if rows.len() == people.len() { sampling.clone() } else { sampling.select(&rows)? };
        let is_reference = pair.groups().iter().map(|&group| group == Group::X0).collect();
        Ok(Comparison { group, decomposer: estimation.decomposer(&pair, &sampling)?, rows, is_reference, sampling })
    }

    /// Decomposes a column with a value for everyone in the cohort.
    pub(crate) fn observed(&self, values: &[f64]) -> Result<Arc<Decomposition>, Error> {
        Ok(Arc::new(self.decomposer.observed(&self.select(values))?))
    }

    /// The same for scores that rest on these events.
    pub(crate) fn scores(&self, scores: &[f64], events: Option<&Events>) -> Result<Arc<Decomposition>, Error> {
        let events = events.map(|events| events.select(&self.rows));
        Ok(Arc::new(self.decomposer.with_events(&self.select(scores), events.as_ref())?))
    }

    /// Decomposes a known function, given its `values` for everyone and for the reference people `moved` to the group.
    pub(crate) fn known(&self, values: &[f64], moved: &[f64]) -> Result<Arc<Decomposition>, Error> {
        let own = self.select(values);
        let mut in_group = own.to_vec();
        let of_reference = in_group.iter_mut().zip(&self.is_reference).filter(|(_, is_reference)| **is_reference);
        of_reference.zip(moved).for_each(|((value, _), moved)| *value = *moved);
        Ok(Arc::new(self.decomposer.known(&own, &in_group)?))
    }

    fn select<'a>(&self, values: &'a [f64]) -> Cow<'a, [f64]> {
        if self.rows.len() == values.len() { values.into() } else { pick(values, &self.rows).into() }
    }

    /// Each gap with bootstrap intervals, from one drawing of the resamples.
    fn resample(&self, decompositions: &[&Decomposition], bootstrap: &Bootstrap) -> Vec<Option<Gap>> {
        let lists = Vec::from_iter(decompositions.iter().map(|&decomposition| decomposition as &dyn Statistics));
        let errors = bootstrap.std_errors_of_each(&self.sampling, &lists);
        decompositions.iter().zip(errors).map(|(decomposition, errors)| decomposition.resampled_gap(&errors)).collect()
    }

    fn likeness(&self) -> Likeness {
        let unmatched = Group::BOTH.map(|side| self.decomposer.unmatched_share(side));
        Likeness { group: self.group, unmatched, one_sided: self.decomposer.one_sided().to_vec() }
    }
}

/// Whether an error only says that there are too few people or clusters to compare.
pub(crate) fn is_too_few(error: &Error) -> bool {
    matches!(
        error,
        Error::Decompose(LoneGroup(_) | Data(TooFewRows { .. } | TooFewClusters { .. } | EmptyGroup(_) | NoWeight))
    )
}

/// Calls `decompose` for each group, and gathers what it gives. It is an error if no group can be compared.
pub(crate) fn compare<K: Ord + Copy>(
    (people, sampling): (&People, &Sampling),
    estimation: &Estimation,
    is_resampled: impl Fn(K) -> bool,
    decompose: impl Fn(&Comparison, &mut Gatherer<K>) -> Result<(), Error>,
) -> Result<Compared<K>, Error> {
    let groups = people.membership().count();
    let mut compared = Compared { gaps: BTreeMap::new(), likeness: Vec::new() };
    let mut pooled = BTreeMap::new();
    for group in 1..groups {
        let comparison = match Comparison::new(people, sampling, group, estimation).map_err(Error::from) {
            Err(error) if is_too_few(&error) && (group + 1 < groups || !compared.gaps.is_empty()) => continue,
            other => other?,
        };
        let mut gatherer = Gatherer {
            comparison: &comparison,
            everyone: (people, sampling),
            bootstrap: estimation.bootstrap,
            is_resampled: &is_resampled,
            waiting: Vec::new(),
            gaps: &mut compared.gaps,
            pooled: &mut pooled,
        };
        decompose(&comparison, &mut gatherer)?;
        gatherer.settle();
        compared.likeness.push(comparison.likeness());
    }
    compared.gaps.values_mut().zip(pooled.values()).for_each(|(gaps, pooled)| gaps.overall = pooled.gap());
    Ok(compared)
}

impl GroupGap {
    /// The same gap, with the wider intervals of an estimate from so few units.
    pub(crate) fn resting_on(self, units: usize) -> GroupGap {
        let widened =
            |gap: Gap| Gap::from(gap.parts().map(|(_, part)| Estimate::new(part.estimate, part.std_error, units)));
        GroupGap { gap: widened(self.gap), resampled: self.resampled.map(widened), units }
    }

    /// Of the whole gap, before any correction.
    pub(crate) fn p_value(&self) -> f64 {
        self.gap.total.p_value(self.units)
    }
}
