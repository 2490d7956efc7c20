/// A kind of work, each of which uses some of the [`Settings`](crate::Settings).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Job {
    /// A whole [`Study`](crate::Study) of a table.
    Run,
    /// A study of a simulated cohort, whose model gives the roles.
    Demo,
    /// [`decompose`](crate::decompose()).
    Decompose,
    /// [`allocate`](crate::allocate()).
    Allocate,
    /// [`SavedPolicy::apply`](crate::SavedPolicy::apply).
    Apply,
}

impl Job {
    /// Whether the job uses the setting with this key.
    pub fn uses(self, key: &str) -> bool {
        use Job::*;
        let jobs: &[Job] = match key {
            "protected" | "x0" | "x1" | "confounders" | "mediators" | "categorical" | "cluster" => {
                &[Run, Decompose, Allocate]
            }
            "treated" | "untreated" => &[Run, Decompose, Allocate],
            "decision" => &[Run, Allocate],
            "outcome" => &[Run],
            "good" | "bad" | "lower-is-better" => &[Run, Decompose],
            "target" => &[Decompose],
            "benefit" | "counterfactual-benefit" => &[Allocate],
            "id" => &[Run, Allocate, Apply],
            "budget" | "places" | "max-gap" | "strict-gap" | "percentiles" => &[Run, Demo, Allocate, Apply],
            "remove" | "baseline" | "unfair-mediators" | "learner" | "propensity" => &[Run, Demo],
            "folds" => &[Run, Demo, Decompose, Allocate],
            "bootstrap" => &[Run, Demo, Decompose],
            "seed" => &[Run, Demo, Decompose, Allocate, Apply],
            "weights" | "delimiter" | "decimal" | "encoding" | "sheet" | "header-row" | "missing" | "date-order"
            | "keep-wild" => &[Run, Decompose, Allocate, Apply],
            _ => &[],
        };
        jobs.contains(&self)
    }
}
