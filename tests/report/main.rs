//! Tests of the report. Those that need Chromium run with `-- --include-ignored`.

mod browser;
mod contents;
mod opening;
mod page;
mod safety;
mod story;
mod studies;
