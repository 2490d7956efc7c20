use crate::Group;

/// Each person's group, as an index. Group 0 is the reference.
#[derive(Debug, Clone, Copy)]
pub enum Membership<'a> {
    /// Two groups.
    Two(&'a [Group]),
    /// Any number.
    Many {
        /// Each person's index.
        indices: &'a [u8],
        /// The number of groups.
        count: usize,
    },
}

impl Membership<'_> {
    /// The most groups that a cohort may have.
    pub const MAX: usize = 100;

    /// The number of groups.
    pub fn count(self) -> usize {
        match self {
            Membership::Two(_) => 2,
            Membership::Many { count, .. } => count,
        }
    }

    /// The number of people.
    pub fn people(self) -> usize {
        match self {
            Membership::Two(groups) => groups.len(),
            Membership::Many { indices, .. } => indices.len(),
        }
    }

    /// One person's group.
    #[inline]
    pub fn of(self, row: usize) -> usize {
        match self {
            Membership::Two(groups) => groups[row].index(),
            Membership::Many { indices, .. } => usize::from(indices[row]),
        }
    }

    /// The rows of one group's members.
    pub fn rows_in(self, group: usize) -> Vec<usize> {
        (0..self.people()).filter(|&row| self.of(row) == group).collect()
    }
}
