//! A policy in use: the ledger, its server and its page.

mod features;
mod file;
mod pace;
#[cfg(unix)]
mod page;
mod records;
#[cfg(unix)]
mod serving;
mod watching;
