//! A study's policies at work: the saved file, the scores that it gives new people, and its decisions for them.

pub(crate) mod apply;
pub(crate) mod copies;
mod describe;
pub(crate) mod drift;
pub(crate) mod explain;
pub(crate) mod fitted;
mod lacking;
mod narrow;
mod roles;
pub(crate) mod saved;
pub(crate) mod scorer;
pub(crate) mod trace;
