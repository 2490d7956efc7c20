//! What an institution's rules say of each person, whatever their benefit.

use serde::{Deserialize, Serialize};

/// Whether a policy has any say over a person.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    /// The policy decides.
    Free,
    /// They get nothing.
    Ineligible,
    /// They get an option.
    Required,
    /// They get one because another member of their unit must.
    InRequiredUnit,
}

impl Status {
    /// Whether they get an option under every policy.
    pub fn must_be_treated(self) -> bool {
        matches!(self, Status::Required | Status::InRequiredUnit)
    }
}

/// Each list has a value for each person, or is empty if there is no such rule.
#[derive(Debug, Clone, Copy, Default)]
pub struct Limits<'a> {
    /// Who may be treated, and who must be.
    pub status: &'a [Status],
    /// Where each person would be treated.
    pub sites: &'a [u32],
    /// The eligible members of a unit are treated together. A unit lies in one site.
    pub units: &'a [u32],
    /// What each person's benefit is multiplied by before it is ranked.
    pub priorities: &'a [f64],
}

impl Limits<'_> {
    /// Whether there is no rule at all.
    pub fn is_empty(&self) -> bool {
        self.status.is_empty() && self.sites.is_empty() && self.units.is_empty() && self.priorities.is_empty()
    }

    /// One person's status.
    #[inline]
    pub fn status_of(&self, person: usize) -> Status {
        self.status.get(person).copied().unwrap_or(Status::Free)
    }

    /// One person's site. Without sites, everyone is in the first.
    #[inline]
    pub fn site_of(&self, person: usize) -> usize {
        self.sites.get(person).map_or(0, |&site| site as usize)
    }

    /// One person's priority.
    #[inline]
    pub fn priority_of(&self, person: usize) -> f64 {
        self.priorities.get(person).copied().unwrap_or(1.0)
    }

    /// Whether anyone must be treated.
    pub fn has_required(&self) -> bool {
        self.status.iter().any(|status| status.must_be_treated())
    }
}
