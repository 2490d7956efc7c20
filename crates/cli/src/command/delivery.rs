//! The settings that concern the command and not the statistics.

use std::path::PathBuf;

use crate::table::Format;
use benefair_study::front_end::{Form, Key, Section};
use serde::Deserialize;

const MOST_THREADS: usize = 1_024;

#[derive(Debug, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Delivery {
    pub(crate) out: Option<PathBuf>,
    pub(crate) format: Option<Format>,
    pub(crate) tables: bool,
    pub(crate) json: bool,
    pub(crate) quiet: bool,
    pub(crate) threads: Option<usize>,
}

pub(crate) fn keys() -> [Key; 6] {
    let key = |form| Key::new(Section::Output, form, &[]);
    [
        key(Form::Text("PATH")).example("results").named("out", "Where to write"),
        key(Form::Choice(&["parquet", "csv"]))
            .example("csv")
            .otherwise("as the file's name says, or parquet")
            .named("format", "The format of the table written"),
        key(Form::Switch)
            .named("tables", "Also write the results as CSV files with a row for each estimate, in tables/"),
        key(Form::Switch).named("json", "Print the results as JSON in place of the summary"),
        key(Form::Switch).named("quiet", "Print no progress or warnings"),
        key(Form::Count)
            .example(4)
            .otherwise("one per core")
            .named("threads", "Threads to use, from 1 to 1024; results do not depend on it"),
    ]
}

impl Delivery {
    pub(crate) fn check(&self) -> Result<(), String> {
        if self.threads.is_some_and(|threads| !(1..=MOST_THREADS).contains(&threads)) {
            return Err(format!("--threads must be from 1 to {MOST_THREADS}"));
        }
        if self.out.as_ref().is_some_and(|out| out.as_os_str().is_empty() || out.as_os_str() == "-") {
            return Err("--out must name a path; files are never written to standard output".to_owned());
        }
        Ok(())
    }
}
