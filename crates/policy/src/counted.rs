//! What a limit counts, and how far one is passed.

/// What a limit counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Counted {
    /// Money or, without costs, people.
    Spending,
    /// Those who get any option.
    People,
    /// Those who get this one.
    PlacesIn(usize),
}

impl Counted {
    /// What giving an option to some people adds, given their number and what it costs for them all.
    #[inline]
    pub(crate) fn of(self, option: usize, people: f64, cost: f64) -> f64 {
        match self {
            Counted::Spending => cost,
            Counted::People => people,
            Counted::PlacesIn(own) => people * f64::from(own == option),
        }
    }
}

/// A limit that those who must be treated would pass.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shortfall {
    /// None if the limit is on everyone together.
    pub site: Option<usize>,
    /// What it counts.
    pub counted: Counted,
    /// What they need, and what there is.
    pub amounts: [f64; 2],
}
