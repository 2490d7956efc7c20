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
