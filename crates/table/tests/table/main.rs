//! The crate's integration tests, in one binary because linking polars is slow.

mod applying;
mod binary_forms;
mod common;
mod listing;
mod misreads;
mod other_programs;
mod outputs;
mod packed_forms;
mod refusals;
mod roles;
mod text_forms;
