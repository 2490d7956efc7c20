//! Share out a scarce intervention so that it does the most good, and show how fair that is
