//! Runs a job on other threads, so that the host's own thread stays free to show progress and hear an interrupt.

use std::any::Any;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use super::failure::Failure;
use crate::{Monitor, Progress, Stopped};

const LOOK_EVERY: Duration = Duration::from_millis(50);
const MOST_THREADS: usize = 1_024;

/// Calls `go_on` from this thread many times a second, with a line about the progress, and cancels the job once it
/// says no. A panic in the job becomes an error.
pub fn watch<T: Send>(
    threads: Option<usize>,
    job: impl FnOnce() -> Result<T, Failure> + Send,
    mut go_on: impl FnMut(&str) -> bool,
) -> Result<T, Failure> {
    if threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
        return Err(Failure::Input(format!("`threads` must be from 1 to {MOST_THREADS}")));
    }
    crate::table::silence_caught_panics();
    let latest = Arc::new(Mutex::new(None));
    let reported = Arc::clone(&latest);
    let monitor =
        Monitor::new(move |progress| *reported.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress))
            .threads(threads.unwrap_or(0));

    // Nothing is ever sent: the channel closes when the job ends.
    let (working, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        let worker = scope.spawn(|| {
            let _working = working;
            monitor.watch(job)
        });
        let mut is_wanted = true;
        while is_wanted && ended.recv_timeout(LOOK_EVERY) == Err(RecvTimeoutError::Timeout) {
            let progress = *latest.lock().unwrap_or_else(PoisonError::into_inner);
            is_wanted = go_on(&progress.map_or(String::new(), in_words));
        }
        if !is_wanted {
            monitor.cancel();
        }
        match worker.join() {
            Err(panic) => Err(Failure::Bug(message_of(&*panic))),
            Ok(Ok(result)) if is_wanted => result,
            Ok(Ok(_) | Err(Stopped::Cancelled)) => Err(Failure::Interrupted),
            Ok(Err(other)) => Err(Failure::of(other)),
        }
    })
}

fn in_words(Progress { task, done, total, .. }: Progress) -> String {
    match total {
        Some(total) => format!("{task}: {}%", 100 * done / total.max(1)),
        None if done > 0 => format!("{task}: {done} so far"),
        None => task.to_owned(),
    }
}

fn message_of(panic: &(dyn Any + Send)) -> String {
    let fixed = panic.downcast_ref::<&str>().copied();
    fixed.or(panic.downcast_ref::<String>().map(String::as_str)).unwrap_or("no message").to_owned()
}

#[cfg(test)]
mod tests {
    use super::{Failure, watch};
    use crate::cohort::report_progress;

    #[test]
    fn a_panic_becomes_an_error() {
        let result: Result<(), Failure> = watch(Some(1), || panic!("out of {}", "bounds"), |_| true);
        assert_eq!(result, Err(Failure::Bug("out of bounds".to_owned())));
    }

    #[test]
    fn an_endless_job_ends_once_its_progress_is_refused() {
        let job = || -> Result<(), Failure> {
            loop {
                report_progress("Counting", 1, Some(4));
            }
        };
        assert_eq!(watch(Some(1), job, |line| line != "Counting: 25%"), Err(Failure::Interrupted));
    }
}
