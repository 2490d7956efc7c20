//! The progress and the cancelling of long work.
//!
//! A monitor gives its job threads of its own, which know it. So every function can be watched with no further
//! argument, and a cancelled job ends by unwinding, which drops its temporary files.

use std::cell::OnceCell;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// As much as a program's main thread usually has.
const STACK_BYTES: usize = 8 << 20;

thread_local! {
    static MONITOR: OnceCell<Monitor> = const { OnceCell::new() };
}

/// How far a job has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing, in a few words.
    pub task: &'static str,
    /// The people or bytes dealt with so far, or 0 if the task does not count them.
    pub done: u64,
    /// How many there are in all, if that is known.
    pub total: Option<u64>,
}

/// Hears how any of Benefair's work is going, and can stop it. Clones stand for the same monitor.
///
/// ```
/// use benefair_cohort::{Bootstrap, Monitor, Sampling, Seed, Stopped};
///
/// let monitor = Monitor::new(|progress| eprintln!("{}", progress.task));
/// let bootstrap = Bootstrap::new(1_000, Seed::new(1))?;
/// let job = || bootstrap.std_errors(&Sampling::uniform(100), |weights| vec![weights[0]]);
/// assert!(monitor.watch(job).is_ok());
///
/// monitor.cancel();
/// assert_eq!(monitor.watch(job), Err(Stopped::Cancelled));
/// # Ok::<(), benefair_cohort::Error>(())
/// ```
#[derive(Clone)]
pub struct Monitor {
    report: Arc<dyn Fn(Progress) + Send + Sync>,
    cancelled: Arc<AtomicBool>,
    threads: usize,
}

/// Why a watched job has no result.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Stopped {
    #[error("the work was cancelled")]
    Cancelled,
    #[error("cannot start the threads ({0}); ask for fewer")]
    NoThreads(String),
}

impl Monitor {
    /// A monitor that calls `report` from the job's threads.
    pub fn new(report: impl Fn(Progress) + Send + Sync + 'static) -> Monitor {
        Monitor { report: Arc::new(report), cancelled: Arc::default(), threads: 0 }
    }

    /// Sets the number of threads that a job gets. The default, 0, is one per core.
    pub fn threads(self, threads: usize) -> Monitor {
        Monitor { threads, ..self }
    }

    /// Stops the job soon, and any later one. It can be called from any thread.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Runs `job` and waits for it. Cancelling needs panics to unwind, as they do by default.
    pub fn watch<T: Send>(&self, job: impl FnOnce() -> T + Send) -> Result<T, Stopped> {
        let monitor = self.clone();
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads)
            .stack_size(STACK_BYTES)
            .start_handler(move |_| MONITOR.with(|own| drop(own.set(monitor.clone()))))
            .build()
            .map_err(|error| Stopped::NoThreads(error.to_string()))?;
        panic::catch_unwind(AssertUnwindSafe(|| pool.install(job))).map_err(|cause| match cause.downcast() {
            Ok(stopped) => *stopped,
            Err(other) => panic::resume_unwind(other),
        })
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").field("cancelled", &self.cancelled).finish_non_exhaustive()
    }
}

/// Ends the job here if it has been cancelled. Every long loop calls this.
pub fn checkpoint() {
    if MONITOR.with(|own| own.get().is_some_and(|monitor| monitor.cancelled.load(Ordering::Relaxed))) {
        // Unlike `panic!`, this prints nothing.
        panic::resume_unwind(Box::new(Stopped::Cancelled));
    }
}

/// Tells the job's monitor, if it has one, how far it has come. This is a [`checkpoint`] too.
pub fn report_progress(task: &'static str, done: u64, total: Option<u64>) {
    MONITOR.with(|own| own.get().into_iter().for_each(|monitor| (monitor.report)(Progress { task, done, total })));
    checkpoint();
}
