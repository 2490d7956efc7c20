//! Which settings each job uses.

use super::{Job, KEYS, Key, Section};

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
