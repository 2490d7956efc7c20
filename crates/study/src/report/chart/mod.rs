//! The chart toolkit.
//!
//! Marks are placed in percentages and text is set in pixels, so a chart stretches to any width while
//! its text keeps its size. Titles and legends are HTML, where users' names can wrap.

mod axis;
mod dots;
mod forest;
mod marks;
mod plot;

pub(super) use self::axis::Axis;
pub(super) use self::dots::Dots;
pub(super) use self::forest::Forest;
pub(super) use self::marks::Ink;
pub(super) use self::plot::Plot;
