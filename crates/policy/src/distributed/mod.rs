//! Policies and draws for people who are never all in one place.
//!
//! Each part of the people is counted into the cells of a grid, and the counts are added up. The usual algorithms run
//! on the sum. The cells that their answer rests on are then split, and everyone is counted again, until each of those
//! cells holds a single value. The answer is then exact, and does not depend on how the people were parted.

mod census;
mod draw;
mod histogram;

pub use census::Census;
pub use draw::{Cutoffs, Entries};
pub use histogram::{Grid, Total};
