//! Why stays are left out of the cohort.

use std::fmt;

/// Why a stay is not in the cohort.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exclusion {
    /// It was ventilated within [`Options::arrival_hours`](crate::Options::arrival_hours).
    VentilatedOnArrival,
    /// The patient or the admission is not listed, or gives no usable sex or age.
    UnknownSexOrAge,
    /// It has no saturation for `o2_pre`.
    NoSaturationBefore,
    /// It has no saturation for `o2_post`.
    NoSaturationAfter,
    /// Its saturation never fell to [`Options::candidate_saturation`](crate::Options::candidate_saturation) before the reference time.
    NotACandidate,
}

impl fmt::Display for Exclusion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Exclusion::VentilatedOnArrival => "ventilated on arrival",
            Exclusion::UnknownSexOrAge => "unknown sex or age",
            Exclusion::NoSaturationBefore => "no saturation before the reference time",
            Exclusion::NoSaturationAfter => "no saturation after the reference time",
            Exclusion::NotACandidate => "saturation never as low as the candidate level",
        })
    }
}

/// How many stays one exclusion removed, of those that passed the earlier ones.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Excluded {
    /// The exclusion.
    pub reason: Exclusion,
    /// How many stays it removed.
    pub stays: usize,
    /// How many of them would have been in the ventilated arm.
    pub treated: usize,
}
