//! Direct, indirect and spurious effects in a gap between two groups
