//! How the treatment is to be shared out.

use benefair_cohort::Sampling;
use benefair_policy::{Allocator, Budget};

use crate::error::{Error, refuse};
use crate::{Settings, Share};

/// How many can be treated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Limit {
    /// As many as the current decisions treat.
    Current,
    Share(f64),
    Places(usize),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Sharing {
    pub(crate) limit: Limit,
    /// None if the cap is to be derived from `cf`.
    pub(crate) max_gap: Option<f64>,
    pub(crate) strict_gap: bool,
    pub(crate) percentiles: bool,
}

impl Sharing {
    pub(super) fn new(settings: &Settings) -> Sharing {
        let limit = match (settings.places, settings.budget) {
            (Some(places), _) => Limit::Places(places),
            (None, Some(Share::Of(share))) => Limit::Share(share),
            (None, Some(Share::Current) | None) => Limit::Current,
        };
        let Settings { max_gap, strict_gap, percentiles, .. } = *settings;
        Sharing { limit, max_gap, strict_gap, percentiles }
    }

    /// `current` holds the current decisions as 0 and 1, if there are any.
    pub(crate) fn allocator(&self, current: Option<&[f64]>, sampling: &Sampling) -> Result<Allocator, Error> {
        let people = sampling.rows();
        let budget = match self.limit {
            Limit::Places(places) if places > people => return Err(Error::TooManyPlaces { places, people }),
            Limit::Places(places) => Budget::places(places),
            Limit::Share(share) => Budget::share(share)?,
            Limit::Current => Budget::share(current_share(current, sampling)?)?,
        };
        let allocator = Allocator::new(budget).strict_gap(self.strict_gap).percentiles(self.percentiles);
        Ok(self.max_gap.map_or(allocator, |gap| allocator.max_gap(gap)))
    }
}

fn current_share(current: Option<&[f64]>, sampling: &Sampling) -> Result<f64, Error> {
    match current.map(|current| sampling.mean(|row| current[row])) {
        Some(share) if share > 0.0 => Ok(share.min(1.0)),
        Some(_) => refuse("nobody is treated now, so give the budget with `budget` or `places`"),
        None => refuse("there is no decision column to take the budget from; give a share with `budget`, or `places`"),
    }
}
