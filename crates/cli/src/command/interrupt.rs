//! Ctrl-C and SIGTERM cancel the work, which removes its temporary files, and only then end the program.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::Monitor;
use anyhow::Result;
use signal_hook::consts::{SIGINT, SIGTERM};

const LOOK_EVERY: Duration = Duration::from_millis(50);
/// Work that waits on a pipe cannot notice that it is cancelled. It has no temporary file by a name, either.
const PATIENCE: Duration = Duration::from_secs(5);

/// Runs `job` under the monitor. After a signal, `tidy` runs and the program ends as the signal would have ended it.
pub(crate) fn watch(
    monitor: &Monitor,
    job: impl FnOnce() -> Result<()> + Send,
    tidy: impl FnOnce() + Send,
) -> Result<()> {
    let caught = Arc::new(AtomicUsize::new(0));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_usize(signal, Arc::clone(&caught), signal as usize)?;
    }
    // Nothing is ever sent: the channel closes when the job ends.
    let (working, ended) = mpsc::channel::<()>();
    thread::scope(|scope| {
        scope.spawn(move || {
            if let Some(signal) = signal_before(&ended, &caught) {
                monitor.cancel();
                let _ = ended.recv_timeout(PATIENCE);
                tidy();
                let _ = signal_hook::low_level::emulate_default_handler(signal);
            }
        });
        let _working = working;
        monitor.watch(job)?
    })
}

fn signal_before(ended: &Receiver<()>, caught: &AtomicUsize) -> Option<i32> {
    loop {
        let has_ended = ended.recv_timeout(LOOK_EVERY) != Err(RecvTimeoutError::Timeout);
        match caught.load(Ordering::SeqCst) {
            0 if has_ended => return None,
            0 => {}
            signal => return Some(signal as i32),
        }
    }
}
