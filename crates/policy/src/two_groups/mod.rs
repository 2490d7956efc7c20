//! The types for two groups and a yes-or-no decision. Each is a thin view of a general one.

mod allocate;
mod budget;
mod out_of_fold;
mod policy;
mod pool;

pub use allocate::{Allocation, Allocator, Assignment};
pub use budget::Budget;
pub use out_of_fold::OutOfFold;
pub use policy::{Policy, Ranking};
pub use pool::Pool;
