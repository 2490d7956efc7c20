//! Searches for policies that can be worked by hand: a tree of questions, and a table of points.
//!
//! Both sort people into a few tiers, which are served in order of their mean benefit for their mean cost. Both are chosen
//! for what that gains within the budget. They see each column only as a [`Scale`] of a few ranks.

mod pairs;
mod points;
mod problem;
mod questions;
mod tree;

pub use points::Banded;
pub use problem::{Problem, Scale};
pub use questions::{Leaf, Side};
