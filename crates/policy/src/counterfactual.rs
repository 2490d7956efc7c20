use std::sync::Arc;

use crate::Error;
use crate::build::distribution::checked_floor;

/// Each person's benefit with an unfair pathway removed.
///
/// Where a discrete mediator leaves that uncertain, a person is stood in by several weighted copies.
/// Policies rank the copies: averaging first would shrink one group's benefits and keep the gap.
#[derive(Debug, Clone, PartialEq)]
pub struct Counterfactual {
    pub(crate) benefits: Vec<f64>,
    /// Each copy's person and share; none when everyone has one copy.
    pub(crate) owners: Option<Arc<[(usize, f64)]>>,
    pub(crate) people: usize,
    pub(crate) floor: f64,
}

impl Counterfactual {
    /// One benefit per person.
    pub fn new(benefits: Vec<f64>) -> Result<Counterfactual, Error> {
        let floor = checked_floor("the counterfactual benefit", &benefits)?;
        Ok(Counterfactual { people: benefits.len(), benefits, owners: None, floor })
    }

    /// Copies as (person, share, benefit). Every person from 0 up appears in order, with shares that add up to 1.
    pub fn from_copies(copies: impl IntoIterator<Item = (usize, f64, f64)>) -> Result<Counterfactual, Error> {
        let (owners, benefits): (Vec<_>, Vec<_>) =
            copies.into_iter().map(|(person, share, benefit)| ((person, share), benefit)).unzip();
        let mut people = 0;
        for own in owners.chunk_by(|a, b| a.0 == b.0) {
            let total: f64 = own.iter().map(|(_, share)| share).sum();
            if own[0].0 != people || !((total - 1.0).abs() < 1e-6 && own.iter().all(|(_, share)| *share >= 0.0)) {
                return Err(Error::Copies);
            }
            people += 1;
        }
        Ok(Counterfactual {
            owners: (owners.len() > people).then(|| owners.into()),
            people,
            ..Counterfactual::new(benefits)?
        })
    }

    /// The same copies with other benefits. The two share the list of whom the copies stand for.
    #[doc(hidden)]
    pub fn with_benefits(&self, benefits: impl IntoIterator<Item = f64>) -> Result<Counterfactual, Error> {
        let mut own = Vec::with_capacity(self.benefits.len());
        own.extend(benefits);
        benefair_cohort::Error::check_length("the counterfactual benefit", own.len(), self.benefits.len())?;
        Ok(Counterfactual { owners: self.owners.clone(), people: self.people, ..Counterfactual::new(own)? })
    }

    /// Every copy as (person, share, benefit), in order.
    pub fn copies(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        self.benefits.iter().enumerate().map(|(at, &benefit)| {
            let (person, share) = self.owners.as_ref().map_or((at, 1.0), |owners| owners[at]);
            (person, share, benefit)
        })
    }

    /// Each person's mean benefit over their copies.
    pub fn benefits(&self) -> Vec<f64> {
        self.mean(|copy| self.benefits[copy])
    }

    /// Each person's mean of `value(copy)` over their copies; exact where the copies agree.
    pub(crate) fn mean(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut means = Vec::with_capacity(self.people);
        let mut total = 0.0;
        for (copy, (person, share, _)) in self.copies().enumerate() {
            let value = value(copy);
            if person == means.len() {
                means.push(value);
                total = share;
            } else if share > 0.0 {
                total += share;
                means[person] += (value - means[person]) * (share / total);
            }
        }
        means
    }
}
