//! Results go to standard output; progress, notes and errors go to standard error.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::time::Duration;

use anyhow::{Result, anyhow};
use benefair::printable;
use benefair::results::Warning;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

pub(crate) struct Console {
    quiet: bool,
}

impl Console {
    pub(crate) fn new(quiet: bool) -> Console {
        Console { quiet }
    }

    pub(crate) fn note(&self, text: &str) {
        if !self.quiet {
            to_stderr(text);
        }
    }

    pub(crate) fn warn(&self, warnings: &[Warning]) {
        warnings.iter().for_each(|warning| self.note(&format!("warning[{}]: {}", warning.code, warning.message)));
    }

    /// A spinner with a message, shown only on a terminal, which clears itself when dropped.
    pub(crate) fn spinner(&self, message: &'static str) -> ProgressBar {
        self.progress("{spinner} {msg} ({elapsed})").with_message(message)
    }

    /// A bar of bytes read, likewise.
    pub(crate) fn bar(&self) -> ProgressBar {
        self.progress("{msg:16} {wide_bar} {bytes}/{total_bytes} ({eta} left)")
    }

    fn progress(&self, template: &str) -> ProgressBar {
        let Some(style) = ProgressStyle::with_template(template).ok().filter(|_| !self.quiet) else {
            return ProgressBar::hidden();
        };
        let bar = ProgressBar::no_length().with_style(style).with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(120));
        bar
    }
}

/// A reader that stops early, as `head` does, is no error.
pub(crate) fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(anyhow!("cannot write to standard output: {error}")),
        _ => Ok(()),
    }
}

pub(crate) fn error(error: &anyhow::Error) {
    to_stderr(&format!("error: {error}"));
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
