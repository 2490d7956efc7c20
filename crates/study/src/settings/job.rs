use super::{KEYS, Key, Section};

/// The settings that say who got what, and how they fared.
pub(crate) const OBSERVED: [&str; 13] = [
    "decision",
    "treated",
    "untreated",
    "options",
    "doses",
    "outcome",
    "good",
    "bad",
    "lower-is-better",
    "time",
    "event",
    "horizon",
    "measure",
];
/// The further ones by which other people's outcomes are judged.
pub(crate) const JUDGING: [&str; 11] = [
    "confounders",
    "mediators",
    "categorical",
    "cluster",
    "weights",
    "propensity",
    "missing-outcomes",
    "folds",
    "also",
    "take-up",
    "gamma",
];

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
    /// [`SavedPolicy::evaluate`](crate::SavedPolicy::evaluate).
    Evaluate,
    /// Opening a ledger.
    Open,
    /// Deciding in one.
    Decide,
    /// Recording in one.
    Record,
}

impl Job {
    /// Whether the job uses the setting with this key.
    pub fn uses(self, key: &str) -> bool {
        KEYS.iter().any(|declared| declared.name == key && self.takes(declared))
    }

    /// The jobs on a saved policy start from what `apply` takes.
    pub(super) fn takes(self, key: &Key) -> bool {
        let (name, applies) = (key.name.as_str(), key.jobs.contains(&Job::Apply));
        key.jobs.contains(&self)
            || match self {
                Job::Evaluate => applies || OBSERVED.contains(&name) || JUDGING.contains(&name),
                Job::Open => (applies && !["weights", "add", "maxmin"].contains(&name)) || OBSERVED.contains(&name),
                Job::Decide => applies && key.section == Section::Reading,
                Job::Record => {
                    applies && key.section == Section::Reading && !["keep-wild", "date-order"].contains(&name)
                }
                _ => false,
            }
    }
}
