//! Results as one screen of text.

mod doubts;
mod explanation;
mod jobs;
mod layout;
mod limits;
mod study;
mod tables;
