//! How far hidden causes could move the mean outcome under each decision.

/// One end of a range.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    /// The lowest value that the hidden causes allow.
    Worst,
    /// The highest.
    Best,
}

impl End {
    /// The worst, and then the best.
    pub const BOTH: [End; 2] = [End::Worst, End::Best];

    /// The opposite end.
    pub fn other(self) -> End {
        if self == End::Worst { End::Best } else { End::Worst }
    }
}

/// For each person, how far the mean outcome under one decision could lie below its estimate, and how far above.
pub type Margin = [Vec<f64>; 2];

/// The margin of each decision.
#[derive(Debug, Clone)]
pub struct Margins {
    /// Of no treatment.
    pub untreated: Margin,
    /// Of any option, as the options were given.
    pub treated: Margin,
    /// Of each of several options. Empty for a yes-or-no decision.
    pub options: Vec<Margin>,
}

/// What one end adds to `weight` times an outcome.
fn shift([below, above]: &Margin, end: End, weight: f64, row: usize) -> f64 {
    weight * if (weight > 0.0) == (end == End::Best) { above[row] } else { -below[row] }
}

impl Margins {
    fn of(&self, option: Option<usize>) -> &Margin {
        option.and_then(|option| self.options.get(option)).unwrap_or(&self.treated)
    }

    /// What one end adds to a person's benefit from an option, or else from any.
    pub fn of_benefit(&self, option: Option<usize>, end: End, row: usize) -> f64 {
        shift(self.of(option), end, 1.0, row) + shift(&self.untreated, end, -1.0, row)
    }

    /// What it adds to a weighted sum of a person's outcomes under each option. With the weight of the untreated outcome,
    /// the weights add up to the `total`.
    pub fn of_sum(&self, weight: impl Fn(usize) -> f64, total: f64, end: End, row: usize) -> f64 {
        let options = || 0..self.options.len().max(1);
        let of_options: f64 = options().map(|option| shift(self.of(Some(option)), end, weight(option), row)).sum();
        of_options + shift(&self.untreated, end, total - options().map(weight).sum::<f64>(), row)
    }

    fn each_mut(&mut self) -> impl Iterator<Item = &mut Margin> {
        [&mut self.untreated, &mut self.treated].into_iter().chain(&mut self.options)
    }

    /// Adds those of another outcome, times its worth. Each outcome is taken at its own worst, so the sum errs on the
    /// wide side.
    pub fn add(&mut self, worth: f64, mut other: Margins) {
        for (own, other) in self.each_mut().zip(other.each_mut()) {
            other.rotate_left(usize::from(worth < 0.0));
            own.iter_mut().flatten().zip(other.iter().flatten()).for_each(|(own, other)| *own += worth.abs() * other);
        }
    }

    /// The same with none for the chosen people.
    pub fn without(mut self, is_chosen: impl Fn(usize) -> bool) -> Margins {
        for values in self.each_mut().flatten() {
            values.iter_mut().enumerate().filter(|(row, _)| is_chosen(*row)).for_each(|(_, value)| *value = 0.0);
        }
        self
    }
}
