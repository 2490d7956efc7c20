use crate::{Error, Group, People, Received, Sampling};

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
        Ok(Cohort { people, received: Received::from_flags(&decisions), decisions, outcomes, sampling })
    }

    /// The same for a decision with any number of options. To be treated is then to get any of them.
    #[doc(hidden)]
    pub fn with_options(
        people: People,
        received: Received,
        outcomes: Vec<f64>,
        sampling: Sampling,
    ) -> Result<Cohort, Error> {
        let cohort = Cohort::new(people, received.any(), outcomes, sampling)?;
        Ok(Cohort { received, ..cohort })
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
