/// Runs a hot loop with the widest vector instructions that this processor has. They change no result.
///
/// Only what is inlined gains, so mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}
