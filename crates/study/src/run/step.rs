use std::fmt;

/// A step of a study, reported as it starts. It displays as a short phrase.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// Reading the table.
    Reading,
    /// Estimating the benefit.
    Benefit,
    /// Working out counterfactual benefits.
    Counterfactuals,
    /// Decomposing the gaps and judging the policies.
    Judging,
}

impl Step {
    /// Tells the caller, and any [`Monitor`](benefair_cohort::Monitor), that the step starts.
    pub(super) fn start(self, progress: &mut dyn FnMut(Step)) {
        progress(self);
        benefair_cohort::report_progress(self.phrase(), 0, None);
    }

    fn phrase(self) -> &'static str {
        match self {
            Step::Reading => "Reading the table",
            Step::Benefit => "Estimating each person's benefit",
            Step::Counterfactuals => "Removing the unfair pathway",
            Step::Judging => "Explaining the gaps and judging the policies",
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.phrase())
    }
}
