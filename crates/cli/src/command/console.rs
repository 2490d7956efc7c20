//! Results go to standard output; progress, notes and errors go to standard error.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::results::Warning;
use crate::{Monitor, Progress, printable};
use anyhow::{Result, anyhow};
use indicatif::{ProgressBar, ProgressStyle};

use crate::flags::as_flags;

pub(crate) struct Console {
    quiet: bool,
    /// Shown only on a terminal, from the first progress until something is printed.
    bar: Arc<Mutex<Option<ProgressBar>>>,
}

impl Console {
    pub(crate) fn new(quiet: bool) -> Console {
        Console { quiet, bar: Arc::default() }
    }

    /// A monitor that shows a job's progress here.
    pub(crate) fn monitor(&self) -> Monitor {
        let (quiet, bar) = (self.quiet, Arc::clone(&self.bar));
        Monitor::new(move |progress| {
            if let Some(mut bar) = bar.lock().ok().filter(|_| !quiet) {
                show(bar.get_or_insert_with(ticking_bar), progress);
            }
        })
    }

    pub(crate) fn clear_progress(&self) {
        if let Some(bar) = self.bar.lock().ok().and_then(|mut bar| bar.take()) {
            bar.finish_and_clear();
        }
    }

    /// A reader that stops early, as `head` does, is no error.
    pub(crate) fn print(&self, text: impl AsRef<[u8]>) -> Result<()> {
        self.clear_progress();
        let mut stdout = io::stdout().lock();
        match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(anyhow!("cannot write to standard output: {error}"))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn note(&self, text: &str) {
        self.clear_progress();
        if !self.quiet {
            to_stderr(text);
        }
    }

    pub(crate) fn warn(&self, warnings: &[Warning]) {
        warnings.iter().for_each(|warning| self.note(&format!("warning[{}]: {}", warning.code, warning.message)));
    }
}

fn ticking_bar() -> ProgressBar {
    let bar = ProgressBar::no_length().with_style(ProgressStyle::default_spinner());
    bar.enable_steady_tick(Duration::from_millis(120));
    bar
}

fn show(bar: &ProgressBar, progress: Progress) {
    let template = match (progress.done, progress.total) {
        (_, Some(_)) => "{msg:16} {wide_bar} {percent}% ({eta} left)",
        (0, None) => "{spinner} {msg} ({elapsed})",
        (_, None) => "{spinner} {msg}: {human_pos} so far ({elapsed})",
    };
    ProgressStyle::with_template(template).into_iter().for_each(|style| bar.set_style(style));
    progress.total.into_iter().for_each(|total| bar.set_length(total));
    bar.set_position(progress.done);
    bar.set_message(progress.task);
}

pub(crate) fn error(error: &anyhow::Error) {
    let message = if error.is::<crate::table::Error>() { as_flags(&error.to_string()) } else { error.to_string() };
    to_stderr(&format!("error: {message}"));
}

/// One line in a log, and wrapped for a person.
fn to_stderr(text: &str) {
    let (mut stderr, mut text) = (io::stderr().lock(), printable(text));
    if stderr.is_terminal() {
        text = textwrap::fill(&text, textwrap::Options::new(80).subsequent_indent("  ").break_words(false));
    }
    // If standard error is closed there is nowhere left to report that.
    let _ = writeln!(stderr, "{text}");
}
