use benefair_benefit::Benefits;
use benefair_cohort::{Cohort, Costs, End, Estimate, Events, Limits, Margins, Sampling};
use benefair_policy::{Evaluation, Gains, OptionScores};
use benefair_table::StudyData;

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
    /// The same, or if they are estimated, as they are out of fold.
    pub(super) unseen_costs: Option<&'a Costs>,
    pub(super) limits: Limits<'a>,
    pub(super) benefits: &'a Benefits,
    /// The mean benefit of treatment by any option.
    pub(super) average: Estimate,
    /// For each option, 1 for those who got it.
    pub(super) current: &'a [Vec<f64>],
    /// The events that the scores rest on, if the outcome is mostly one value.
    pub(super) events: Option<&'a Events>,
    /// Turns a policy's out-of-fold chances into its gain.
    pub(super) evaluation: Evaluation<'a>,
}

/// The estimates for one outcome, or for a sum of several, with the scores that policies are judged by.
pub(super) struct Estimated<'a> {
    pub(super) cohort: &'a Cohort,
    pub(super) benefits: Benefits,
    events: Option<Events>,
    /// Of any option, of the current decisions, and of each option. They are 0 for those who are left out.
    any: Vec<f64>,
    current: Vec<f64>,
    each: Vec<Vec<f64>>,
}

impl<'a> Estimated<'a> {
    /// Each score is multiplied by its person's weight.
    pub(super) fn new(cohort: &'a Cohort, benefits: Benefits, weight: impl Fn(usize) -> f64) -> Estimated<'a> {
        let weighed =
            |scores: &[f64]| Vec::from_iter(scores.iter().enumerate().map(|(row, score)| weight(row) * score));
        Estimated {
            events: benefits.events(cohort),
            any: weighed(benefits.scores().benefit()),
            current: weighed(benefits.scores().current()),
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
        let evaluation = Evaluation::new(&self.any, &self.current, &data.everyone)?
            .within(benefits.folds())?
            .noisy_ranking(!benefits.heterogeneity().is_found())
            .with_options(options)
            .with_limits(limits, &data.left_out)
            .with_events(self.events.as_ref(), benefits.predictions().propensity());
        Ok(Evidence {
            cohort,
            left_out: &data.left_out,
            everyone: &data.everyone,
            costs: data.costs.as_ref(),
            unseen_costs: data.costs.as_ref(),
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

    /// Without `out_of_fold` chances, the policy is the current decisions. With chances to take `less`, the first gain is
    /// over those.
    pub(super) fn gains_by_group(
        &self,
        out_of_fold: Option<&[Vec<f64>]>,
        less: Option<&[Vec<f64>]>,
    ) -> Result<Vec<Option<[Estimate; 2]>>, Error> {
        let groups = self.cohort.people().membership();
        let of_group = |group: usize| {
            let gains = self.evaluation.gains_among(out_of_fold, less, |row| groups.of(row) == group)?;
            Ok(gains.filter(|_| self.supports(&groups.rows_in(group))))
        };
        (0..groups.count()).map(of_group).collect()
    }

    /// The same over treating nobody, among each site's rows.
    pub(super) fn gains_by_site(
        &self,
        out_of_fold: Option<&[Vec<f64>]>,
        sites: &[Vec<usize>],
    ) -> Result<Vec<Option<Estimate>>, Error> {
        let gains = if sites.is_empty() { Vec::new() } else { self.evaluation.gains_within(out_of_fold, sites)? };
        Ok(gains.into_iter().zip(sites).map(|(gain, rows)| gain.filter(|_| self.supports(rows))).collect())
    }

    pub(super) fn gains(&self, out_of_fold: Option<&[Vec<f64>]>) -> Result<Gains, Error> {
        Ok(out_of_fold.map_or_else(
            || self.evaluation.current_gains(self.cohort.decisions()),
            |own| self.evaluation.gains_of(own),
        )?)
    }
}
