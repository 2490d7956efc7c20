//! The files of Stata, SPSS and SAS. A value that the file declares missing is an empty cell.

mod clock;
pub(super) mod sas;
pub(super) mod spss;
pub(super) mod stata;
pub(super) mod transport;
