//! The sections of a study that has more than two groups, options or costs.
//!
//! With many groups some gap looks real by chance, so a sentence calls one real only by its corrected p-value.

pub(super) mod findings;
pub(super) mod groups;
pub(super) mod options;
pub(super) mod policies;
