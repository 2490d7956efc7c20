use benefair_benefit::Benefits;
use benefair_cohort::{Cohort, Costs, Estimate, Events};
use benefair_policy::{Evaluation, OptionScores};
use benefair_table::StudyData;

use crate::Error;

/// What the past cases can say about any policy.
#[derive(Clone, Copy)]
pub(super) struct Evidence<'a> {
    pub(super) cohort: &'a Cohort,
    pub(super) costs: Option<&'a Costs>,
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

impl<'a> Evidence<'a> {
    /// `scores` has each option's doubly robust scores.
    pub(super) fn new(
        StudyData { cohort, costs, .. }: &'a StudyData,
        benefits: &'a Benefits,
        scores: &'a [&'a [f64]],
        current: &'a [Vec<f64>],
        events: Option<&'a Events>,
    ) -> Result<Evidence<'a>, Error> {
        let options = benefits.options().map(|options| OptionScores {
            scores,
            received: cohort.received(),
            shares: &options.shares,
        });
        let evaluation = Evaluation::new(benefits.scores().benefit(), benefits.scores().current(), cohort.sampling())?
            .within(benefits.folds())?
            .noisy_ranking(!benefits.heterogeneity().is_found())
            .with_options(options)
            .with_events(events, benefits.predictions().propensity());
        Ok(Evidence {
            cohort,
            costs: costs.as_ref(),
            benefits,
            average: benefits.average(cohort)?,
            current,
            events,
            evaluation,
        })
    }
}
