//! Ways to find Algorithm 1's boundary: by selection for one budget, by sorting for many, by walking down an order that
//! was sorted once when the weights keep changing, and by halving when the benefits are blurred.

mod halving;
mod selection;
mod sorting;
mod walking;

pub(crate) use halving::Halving;
pub(crate) use selection::Selection;
pub(crate) use sorting::Sorted;
pub(crate) use walking::{Entry, Order, Spent, Totals};
