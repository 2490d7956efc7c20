/// One person, as a rule sees them.
#[derive(Clone, Copy)]
pub(super) struct Case {
    pub(super) row: usize,
    pub(super) weight: f64,
    /// Their chance of treatment under the policy.
    pub(super) chance: f64,
}
