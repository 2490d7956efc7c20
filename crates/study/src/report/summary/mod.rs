//! Results as one screen of text.

mod doubts;
mod explanation;
mod in_use;
mod jobs;
mod layout;
mod limits;
mod study;
mod tables;
