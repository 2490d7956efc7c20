use std::str::FromStr;

use benefair_cohort::{Sampling, parse_share};

use crate::Error;

/// How many people can be treated: a share of them, or a number of places.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Budget(Size);

#[derive(Debug, Clone, Copy, PartialEq)]
enum Size {
    Share(f64),
    Places(usize),
}

impl Budget {
    /// A share above 0 and at most 1. With weights it is a weighted share.
    pub fn share(share: f64) -> Result<Budget, Error> {
        if share > 0.0 && share <= 1.0 { Ok(Budget(Size::Share(share))) } else { Err(Error::Budget(share.to_string())) }
    }

    /// A number of places, from 1 to the number of people. It cannot be used with weights.
    pub fn places(places: usize) -> Budget {
        Budget(Size::Places(places))
    }

    /// The share of these rows that the budget covers.
    pub fn share_of(self, sampling: &Sampling) -> Result<f64, Error> {
        let people = sampling.rows();
        match self.0 {
            Size::Share(share) => Ok(share),
            Size::Places(_) if sampling.weights().is_some() => Err(Error::PlacesWithWeights),
            Size::Places(places) if places == 0 || places > people => Err(Error::Places { places, people }),
            Size::Places(places) => Ok(places as f64 / people as f64),
        }
    }
}

/// Reads a share, as `0.3` or `30%`.
impl FromStr for Budget {
    type Err = Error;

    fn from_str(text: &str) -> Result<Budget, Error> {
        let share = parse_share(text).and_then(|share| Budget::share(share).ok());
        share.ok_or_else(|| Error::Budget(text.to_owned()))
    }
}
