use std::sync::Arc;

use crate::{Error, Events, FollowUp, Group, People, Received, Sampling};

/// Past cases: people, the decision made for each and the outcome that followed.
///
/// A cohort has treated and untreated people in both groups and an outcome that varies.
#[derive(Debug, Clone)]
pub struct Cohort {
    people: People,
    decisions: Vec<bool>,
    received: Received,
    outcomes: Vec<f64>,
    sampling: Sampling,
    /// None if every outcome is known.
    known: Option<Arc<Vec<bool>>>,
    follow_up: Option<Arc<FollowUp>>,
}

impl Cohort {
    /// The fewest rows of positive weight that a cohort may have.
    pub const MIN_ROWS: usize = 40;
    /// The fewest treated, and the fewest untreated, people that each group may have.
    pub const MIN_ARM: usize = 2;

    /// Checks the columns and joins them. A higher outcome is better.
    pub fn new(people: People, decisions: Vec<bool>, outcomes: Vec<f64>, sampling: Sampling) -> Result<Cohort, Error> {
        Error::check_length("the decision", decisions.len(), people.len())?;
        Error::check_values("the outcome", &outcomes, people.len())?;
        sampling.check_groups(people.groups())?;

        let counted = || (0..people.len()).filter(|&row| sampling.weight(row) > 0.0);
        let found = counted().count();
        if found < Cohort::MIN_ROWS {
            return Err(Error::TooFewRows { found, needed: Cohort::MIN_ROWS });
        }
        for group in Group::BOTH {
            for treated in [true, false] {
                let count = counted().filter(|&row| people.groups()[row] == group && decisions[row] == treated).count();
                if count < Cohort::MIN_ARM {
                    return Err(Error::SmallArm { group, treated, count, needed: Cohort::MIN_ARM });
                }
            }
        }
        let first = counted().next().map_or(0.0, |row| outcomes[row]);
        if counted().all(|row| outcomes[row] == first) {
            return Err(Error::ConstantOutcome(first));
        }
        let received = Received::from_flags(&decisions);
        Ok(Cohort { people, received, decisions, outcomes, sampling, known: None, follow_up: None })
    }

    /// The same for a decision with any number of options. To be treated is then to get any of them.
    /// An outcome that is NaN is unknown, and the people whose outcomes are known must make a cohort by themselves.
    #[doc(hidden)]
    pub fn with_options(
        people: People,
        received: Received,
        outcomes: Vec<f64>,
        sampling: Sampling,
    ) -> Result<Cohort, Error> {
        if !outcomes.iter().any(|outcome| outcome.is_nan()) {
            let cohort = Cohort::new(people, received.any(), outcomes, sampling)?;
            return Ok(Cohort { received, ..cohort });
        }
        Error::check_length("the outcome", outcomes.len(), sampling.rows())?;
        let known = Vec::from_iter(outcomes.iter().map(|outcome| !outcome.is_nan()));
        let first = (0..known.len()).find(|&row| known[row] && sampling.weight(row) > 0.0);
        let stand_in = outcomes[first.ok_or(Error::TooFewRows { found: 0, needed: Cohort::MIN_ROWS })?];
        let outcomes = outcomes.into_iter().map(|outcome| if outcome.is_nan() { stand_in } else { outcome }).collect();
        let cohort = Cohort::new(people, received.any(), outcomes, sampling.among(|row| known[row])?)?;
        Ok(Cohort { received, sampling, known: Some(Arc::new(known)), ..cohort })
    }

    /// A cohort whose outcome is made of a time to an event.
    #[doc(hidden)]
    pub fn followed(
        people: People,
        received: Received,
        follow_up: FollowUp,
        sampling: Sampling,
    ) -> Result<Cohort, Error> {
        let outcomes = (0..follow_up.times.len()).map(|row| follow_up.outcome(row).unwrap_or(f64::NAN)).collect();
        let cohort = Cohort::with_options(people, received, outcomes, sampling)?;
        Ok(Cohort { follow_up: Some(Arc::new(follow_up)), ..cohort })
    }

    /// Everyone's follow-up, if the outcome is made of it.
    #[doc(hidden)]
    pub fn follow_up(&self) -> Option<&FollowUp> {
        self.follow_up.as_deref()
    }

    /// Whether a person's outcome is known. If not, [`Cohort::outcomes`] holds someone else's in its place.
    #[doc(hidden)]
    pub fn is_known(&self, row: usize) -> bool {
        self.known.as_ref().is_none_or(|known| known[row])
    }

    /// Whether every outcome is known.
    #[doc(hidden)]
    pub fn is_complete(&self) -> bool {
        self.known.is_none()
    }

    /// The sampling in which only the rows with a known outcome have weight.
    #[doc(hidden)]
    pub fn known_sampling(&self) -> Sampling {
        let among = self.known.as_ref().and_then(|known| self.sampling.among(|row| known[row]).ok());
        among.unwrap_or_else(|| self.sampling.clone())
    }

    /// The same rows, of which only those with a known outcome have weight.
    #[doc(hidden)]
    pub fn known_only(&self) -> Cohort {
        Cohort { sampling: self.known_sampling(), known: None, ..self.clone() }
    }

    /// The same with everyone in one group, for a benefit that is to know no protected attribute.
    #[doc(hidden)]
    pub fn in_one_group(&self) -> Cohort {
        Cohort { people: self.people.all_in(Group::X0), ..self.clone() }
    }

    /// The same people with other outcomes, all of them known.
    #[doc(hidden)]
    pub fn with_outcomes(&self, outcomes: Vec<f64>) -> Cohort {
        Cohort { outcomes, known: None, ..self.clone() }
    }

    /// The same rows, of which only the chosen have weight. They must make a cohort by themselves.
    #[doc(hidden)]
    pub fn among(&self, chosen: impl Fn(usize) -> bool) -> Result<Cohort, Error> {
        let outcomes =
            (0..self.outcomes.len()).map(|row| if self.is_known(row) { self.outcomes[row] } else { f64::NAN });
        let cohort = Cohort::with_options(
            self.people.clone(),
            self.received.clone(),
            outcomes.collect(),
            self.sampling.among(chosen)?,
        )?;
        Ok(Cohort { follow_up: self.follow_up.clone(), ..cohort })
    }

    /// The known outcomes that are not the usual one, if they are mostly one value.
    #[doc(hidden)]
    pub fn events(&self) -> Option<Events> {
        Events::of(&self.outcomes, &self.known_sampling())
    }

    /// The option that each person got.
    #[doc(hidden)]
    pub fn received(&self) -> &Received {
        &self.received
    }

    /// One option against none: the same rows, of which only the `chosen` that got either have weight.
    #[doc(hidden)]
    pub fn comparing(&self, option: usize, chosen: impl Fn(usize) -> bool) -> Result<Cohort, Error> {
        let sampling =
            self.sampling.among(|row| chosen(row) && self.received.of(row).is_none_or(|own| own == option))?;
        let decisions = Vec::from_iter(self.received.iter().map(|own| own == Some(option)));
        Ok(Cohort { received: Received::from_flags(&decisions), decisions, sampling, ..self.clone() })
    }

    /// Groups, confounders and mediators.
    pub fn people(&self) -> &People {
        &self.people
    }

    /// D: whether each person was treated.
    pub fn decisions(&self) -> &[bool] {
        &self.decisions
    }

    /// Y: each person's outcome. Higher is better.
    pub fn outcomes(&self) -> &[f64] {
        &self.outcomes
    }

    /// Weights and clusters.
    pub fn sampling(&self) -> &Sampling {
        &self.sampling
    }

    /// The worse and the better value, if the outcome takes only two in the rows that have weight.
    pub fn binary_outcome(&self) -> Option<(f64, f64)> {
        let counted =
            || (0..self.outcomes.len()).filter(|&row| self.sampling.weight(row) > 0.0).map(|row| self.outcomes[row]);
        let (low, high) = (counted().fold(f64::INFINITY, f64::min), counted().fold(f64::NEG_INFINITY, f64::max));
        counted().all(|y| y == low || y == high).then_some((low, high))
    }
}
