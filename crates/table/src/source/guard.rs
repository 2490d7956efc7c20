//! Turns a decoder's panic on a damaged file into an error.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::ErrorKind;
use crate::error::Result;

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
}

pub(super) fn guarded<T>(format: &'static str, job: impl FnOnce() -> Result<T>) -> Result<T> {
    let outer = GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(job));
    GUARDED.set(outer);
    outcome.unwrap_or_else(|panic| match panic.downcast_ref::<&str>() {
        Some(&("not yet implemented" | "not implemented")) => {
            Err(ErrorKind::unsupported(format, "a newer type of column, such as a list view"))
        }
        _ => Err(ErrorKind::damaged(format, "its contents contradict each other")),
    })
}

/// Stops the panic hook from printing the panics that this crate catches and returns as errors.
///
/// polars can panic on a damaged file. The hook belongs to the whole program, so it is for `main`
/// to call this. Every other panic still reaches the hook that was set before.
pub fn silence_caught_panics() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !GUARDED.get() {
                earlier(info);
            }
        }));
    });
}
