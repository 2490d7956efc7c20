/// The option that each person got, if any. Options count from 0.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Received {
    /// 0 for none, or else the option plus 1.
    arms: Vec<u8>,
    options: usize,
}

impl Received {
    /// The most options that a decision may have.
    pub const MAX_OPTIONS: usize = 30;

    /// From each person's option.
    ///
    /// # Panics
    /// If there are too many options, or a person's is not among them.
    pub fn new(received: impl IntoIterator<Item = Option<usize>>, options: usize) -> Received {
        assert!(options <= Received::MAX_OPTIONS);
        let arm = |option: Option<usize>| {
            assert!(option.is_none_or(|option| option < options));
            option.map_or(0, |option| option as u8 + 1)
        };
        Received { arms: received.into_iter().map(arm).collect(), options }
    }

    /// From a yes-or-no decision.
    pub fn from_flags(treated: &[bool]) -> Received {
        Received { arms: treated.iter().map(|&treated| u8::from(treated)).collect(), options: 1 }
    }

    /// The number of options.
    pub fn options(&self) -> usize {
        self.options
    }

    /// One person's option.
    #[inline]
    pub fn of(&self, row: usize) -> Option<usize> {
        usize::from(self.arms[row]).checked_sub(1)
    }

    /// Each person's option.
    pub fn iter(&self) -> impl Iterator<Item = Option<usize>> {
        (0..self.arms.len()).map(|row| self.of(row))
    }

    /// Whether each person got any.
    pub fn any(&self) -> Vec<bool> {
        self.arms.iter().map(|&arm| arm > 0).collect()
    }

    /// For each option, 1 for those who got it and 0 for the others.
    pub fn as_chances(&self) -> Vec<Vec<f64>> {
        let of_option = |option| self.iter().map(|own| f64::from(own == Some(option))).collect();
        (0..self.options).map(of_option).collect()
    }
}
