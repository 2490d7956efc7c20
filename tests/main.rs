//! End-to-end tests of the binary. Each works in an empty folder of its own, as a user at a terminal would.

mod allocating;
mod applying;
mod bad_input;
mod command_line;
mod decomposing;
mod drift;
mod file_forms;
mod formats;
mod groups;
mod interrupting;
mod learners;
mod options;
mod output;
mod pathways;
mod pitfalls;
mod real_cohorts;
mod safety;
mod simulating;
mod study_files;
mod support;
mod surgery;
mod unknown_outcomes;
mod untidy;
mod warnings;
