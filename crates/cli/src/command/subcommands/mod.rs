//! One module for each kind of command. Each reads, calls the library, writes and prints.

pub(crate) mod apply;
pub(crate) mod explain;
pub(crate) mod init;
pub(crate) mod ledger;
pub(crate) mod mimic;
pub(crate) mod serve;
pub(crate) mod simulate;
pub(crate) mod studies;
