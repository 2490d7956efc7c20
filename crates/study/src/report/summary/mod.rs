//! Results as one screen of text.

mod jobs;
mod layout;
mod many;
mod study;
