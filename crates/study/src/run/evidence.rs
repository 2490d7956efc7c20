use benefair_benefit::Benefits;
use benefair_cohort::{Cohort, Events};
use benefair_policy::Evaluation;

use crate::Error;

/// What the past cases can say about any policy.
#[derive(Clone, Copy)]
pub(super) struct Evidence<'a> {
    pub(super) cohort: &'a Cohort,
    pub(super) benefits: &'a Benefits,
    /// The current decisions, as 0 and 1.
    pub(super) current: &'a [f64],
    /// The events that the scores rest on, if the outcome is mostly one value.
    pub(super) events: Option<&'a Events>,
    /// Turns a policy's out-of-fold chances into its gain.
    pub(super) evaluation: Evaluation<'a>,
}

impl<'a> Evidence<'a> {
    pub(super) fn new(
        cohort: &'a Cohort,
        benefits: &'a Benefits,
        current: &'a [f64],
        events: Option<&'a Events>,
    ) -> Result<Evidence<'a>, Error> {
        let scores = benefits.scores();
        let evaluation = Evaluation::new(scores.benefit(), scores.current(), cohort.sampling())?
            .within(benefits.folds())?
            .noisy_ranking(!benefits.heterogeneity().is_found())
            .with_events(events, benefits.predictions().propensity());
        Ok(Evidence { cohort, benefits, current, events, evaluation })
    }
}
