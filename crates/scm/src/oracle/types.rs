use std::fmt;

/// How a unit's binary outcome responds to treatment.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum CanonicalType {
    /// Does well either way.
    Safe,
    /// Does well only if untreated.
    Harmed,
    /// Does well only if treated.
    Helped,
    /// Does badly either way.
    Doomed,
}

impl CanonicalType {
    /// Every type.
    pub const ALL: [CanonicalType; 4] = [Self::Safe, Self::Harmed, Self::Helped, Self::Doomed];

    pub(super) fn of(well_untreated: bool, well_treated: bool) -> CanonicalType {
        match (well_untreated, well_treated) {
            (true, true) => Self::Safe,
            (true, false) => Self::Harmed,
            (false, true) => Self::Helped,
            (false, false) => Self::Doomed,
        }
    }
}

impl fmt::Display for CanonicalType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["safe", "harmed", "helped", "doomed"][*self as usize])
    }
}
