use benefair_benefit::Benefits;
use benefair_cohort::{Cohort, Costs, End, Estimate, Events, Limits, Margins, Sampling};
use benefair_policy::{Chances, Evaluation, Gains, OptionScores};
use benefair_table::StudyData;

use super::pooled::{self, HasEstimates};
use crate::Error;

/// A gain needs this many rows or clusters among the treated, and among the untreated.
const FEWEST_IN_AN_ARM: usize = 5;

/// What the past cases can say about any policy's effect on one outcome.
#[derive(Clone, Copy)]
pub(super) struct Evidence<'a> {
    /// Only those in whom treated and untreated can be compared have weight.
    pub(super) cohort: &'a Cohort,
    /// The others, and the sampling in which they too have their weights.
    pub(super) left_out: &'a [bool],
    pub(super) everyone: &'a Sampling,
    pub(super) costs: Option<&'a Costs>,
    /// If those are estimated, the same out of fold in each split.
    pub(super) unseen_costs: &'a [Costs],
    pub(super) limits: Limits<'a>,
    pub(super) benefits: &'a Benefits,
    /// The mean benefit of treatment by any option.
    pub(super) average: Estimate,
    /// For each option, 1 for those who got it.
    pub(super) current: &'a [Vec<f64>],
    /// The events that the scores rest on, if the outcome is mostly one value.
    pub(super) events: Option<&'a Events>,
    /// Turns a policy's out-of-fold chances into its gain, once it is given their folds.
    evaluation: Evaluation<'a>,
}

/// The estimates for one outcome, or for a sum of several, with the scores that policies are judged by.
pub(super) struct Estimated<'a> {
    pub(super) cohort: &'a Cohort,
    pub(super) benefits: Benefits,
    events: Option<Events>,
    /// Of any option and of the current decisions, unless every weight is 1. They are 0 for those who are left out.
    weighed: Option<[Vec<f64>; 2]>,
    /// The same of each option.
    each: Vec<Vec<f64>>,
}

impl<'a> Estimated<'a> {
    /// Each score is multiplied by its person's weight.
    pub(super) fn new(cohort: &'a Cohort, benefits: Benefits, weight: impl Fn(usize) -> f64) -> Estimated<'a> {
        let weighed =
            |scores: &[f64]| Vec::from_iter(scores.iter().enumerate().map(|(row, score)| weight(row) * score));
        Estimated {
            events: benefits.events(cohort),
            weighed: (0..benefits.fitted().len())
                .any(|row| weight(row) != 1.0)
                .then(|| [benefits.scores().benefit(), benefits.scores().current()].map(weighed)),
            each: benefits
                .options()
                .iter()
                .flat_map(|options| &options.each)
                .map(|option| weighed(&option.scores))
                .collect(),
            cohort,
            benefits,
        }
    }

    /// `current` holds, for each option, 1 for those who got it.
    pub(super) fn evidence(&'a self, data: &'a StudyData, current: &'a [Vec<f64>]) -> Result<Evidence<'a>, Error> {
        let (Estimated { cohort, benefits, .. }, limits) = (self, data.circumstances.limits());
        let options = benefits.options().map(|options| OptionScores {
            scores: &self.each,
            received: cohort.received(),
            shares: &options.shares,
        });
        let (of_any, of_current) = match &self.weighed {
            Some([of_any, of_current]) => (&of_any[..], &of_current[..]),
            None => (benefits.scores().benefit(), benefits.scores().current()),
        };
        let evaluation = Evaluation::new(of_any, of_current, &data.everyone)?
            .noisy_ranking(!benefits.heterogeneity().is_found())
            .with_options(options)
            .with_limits(limits, &data.left_out)
            .with_events(self.events.as_ref(), benefits.predictions().propensity());
        Ok(Evidence {
            cohort,
            left_out: &data.left_out,
            everyone: &data.everyone,
            costs: data.costs.as_ref(),
            unseen_costs: &[],
            limits,
            benefits,
            average: benefits.average(cohort)?,
            current,
            events: self.events.as_ref(),
            evaluation,
        })
    }
}

impl<'a> Evidence<'a> {
    /// The evidence on one end of each gain's range, given the scores of the margins.
    pub(super) fn at_bound(self, margins: &'a Margins, end: End) -> Evidence<'a> {
        Evidence { evaluation: self.evaluation.at_bound(margins, end), ..self }
    }

    /// The same for judging policies that were built without any of these outcomes, so that no ranking can be noise.
    pub(super) fn for_known_policies(self) -> Evidence<'a> {
        Evidence { evaluation: self.evaluation.noisy_ranking(false), ..self }
    }

    /// The same with estimated costs: as fitted, and then out of fold in each split.
    pub(super) fn charged(self, costs: &'a [Costs]) -> Evidence<'a> {
        costs.split_first().map_or(self, |(fitted, unseen_costs)| Evidence {
            costs: Some(fitted),
            unseen_costs,
            ..self
        })
    }

    /// Judges the chances that were set within one split's folds.
    pub(super) fn in_split(&self, split: usize) -> Result<Evaluation<'a>, Error> {
        Ok(self.evaluation.within(self.benefits.splits()[split].folds())?)
    }

    /// What `judge` finds on the first so many splits together.
    pub(super) fn pooled<T: HasEstimates>(
        &self,
        splits: usize,
        judge: impl Fn(Evaluation, usize) -> Result<T, benefair_policy::Error> + Sync,
    ) -> Result<T, Error> {
        pooled::over(splits, |split| Ok(judge(self.in_split(split)?, split)?))
    }

    pub(super) fn is_compared(&self, row: usize) -> bool {
        self.left_out.get(row) != Some(&true)
    }

    /// Whether enough of these people, with a known outcome, were treated and were not.
    pub(super) fn supports(&self, rows: &[usize]) -> bool {
        let (cohort, sampling) = (self.cohort, self.cohort.sampling());
        let in_arm = |treated: bool| {
            let mut units = Vec::new();
            for &row in rows.iter().filter(|&&row| {
                cohort.decisions()[row] == treated && cohort.is_known(row) && sampling.weight(row) > 0.0
            }) {
                units.extend(
                    (units.len() < FEWEST_IN_AN_ARM && !units.contains(&sampling.unit(row)))
                        .then_some(sampling.unit(row)),
                );
            }
            units.len()
        };
        in_arm(true).min(in_arm(false)) >= FEWEST_IN_AN_ARM
    }

    /// A policy's gains, from its `unseen` chances: those in each split, had it been built without each person's outcome.
    /// Without them, the policy is the current decisions.
    pub(super) fn gains(&self, unseen: Option<&[Chances]>) -> Result<Gains, Error> {
        match unseen {
            Some(unseen) => self.pooled(unseen.len(), |evaluation, split| evaluation.gains_of(&unseen[split])),
            None => Ok(self.evaluation.current_gains(self.cohort.decisions())?),
        }
    }

    /// The first of those gains alone.
    pub(super) fn gain(&self, unseen: &[Chances]) -> Result<Estimate, Error> {
        self.pooled(unseen.len(), |evaluation, split| evaluation.gain_of(&unseen[split]))
    }

    /// The gain of the first policy less that of the second.
    pub(super) fn difference(&self, first: &[Chances], second: &[Chances]) -> Result<Estimate, Error> {
        self.pooled(first.len(), |evaluation, split| evaluation.difference_of(&first[split], &second[split]))
    }

    /// The gains among some people, over treating nobody and over the current decisions. With chances to take `less`,
    /// the first is over those.
    pub(super) fn gains_among(
        &self,
        unseen: Option<&[Chances]>,
        less: Option<&[Chances]>,
        is_member: impl Fn(usize) -> bool + Sync,
    ) -> Result<Option<[Estimate; 2]>, Error> {
        self.pooled(unseen.map_or(1, <[_]>::len), |evaluation, split| {
            evaluation.gains_among(unseen.map(|own| &own[split][..]), less.map(|own| &own[split][..]), &is_member)
        })
    }

    /// The same in each group.
    pub(super) fn gains_by_group(
        &self,
        unseen: Option<&[Chances]>,
        less: Option<&[Chances]>,
    ) -> Result<Vec<Option<[Estimate; 2]>>, Error> {
        let groups = self.cohort.people().membership();
        let of_group = |group: usize| {
            let gains = self.gains_among(unseen, less, |row| groups.of(row) == group)?;
            Ok(gains.filter(|_| self.supports(&groups.rows_in(group))))
        };
        (0..groups.count()).map(of_group).collect()
    }

    /// The gain over treating nobody, among each site's rows.
    pub(super) fn gains_by_site(
        &self,
        unseen: Option<&[Chances]>,
        sites: &[Vec<usize>],
    ) -> Result<Vec<Option<Estimate>>, Error> {
        if sites.is_empty() {
            return Ok(Vec::new());
        }
        let gains = self.pooled(unseen.map_or(1, <[_]>::len), |evaluation, split| {
            evaluation.gains_within(unseen.map(|own| &own[split][..]), sites)
        })?;
        Ok(gains.into_iter().zip(sites).map(|(gain, rows)| gain.filter(|_| self.supports(rows))).collect())
    }
}
