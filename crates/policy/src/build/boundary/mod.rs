//! Ways to find Algorithm 1's boundary: by selection for one budget, by sorting for many, and by walking down an
//! order that was sorted once when the weights keep changing.

mod selection;
mod sorting;
mod walking;

pub(crate) use selection::Selection;
pub(crate) use sorting::Sorted;
pub(crate) use walking::{Entry, Order, Spent, Totals};
