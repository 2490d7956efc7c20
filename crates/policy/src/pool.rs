use std::borrow::Cow;

use benefair_cohort::Error as Data;
use benefair_cohort::{Group, Sampling};
use rayon::prelude::*;

use crate::Error;
use crate::distribution::{CHUNK, Distribution, floor};

/// The people who could be treated: each one's group, benefit and weight.
#[derive(Debug, Clone)]
pub struct Pool<'a> {
    groups: &'a [Group],
    benefits: &'a [f64],
    sampling: Sampling,
    counterfactual: Option<&'a Counterfactual>,
    floor: f64,
}

/// Checks that the values are finite, and returns the floor below which they count as zero.
fn checked_floor(what: &str, values: &[f64]) -> Result<f64, Error> {
    let chunk = |values: &[f64]| {
        // Eight lanes let the compiler vectorise. A NaN or infinity makes `poison` NaN.
        let (mut largest, mut poison) = ([0.0; 8], [0.0; 8]);
        let (whole, rest) = values.as_chunks::<8>();
        let last: [f64; 8] = std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(0.0));
        for values in whole.iter().chain([&last]) {
            for lane in 0..8 {
                largest[lane] = if values[lane].abs() > largest[lane] { values[lane].abs() } else { largest[lane] };
                poison[lane] += values[lane] * 0.0;
            }
        }
        if poison.iter().any(|poison: &f64| poison.is_nan()) {
            f64::INFINITY
        } else {
            largest.into_iter().fold(0.0, f64::max)
        }
    };
    let largest = values.par_chunks(CHUNK).map(chunk).reduce(|| 0.0, f64::max);
    if largest > benefair_cohort::LARGEST {
        Data::check_values(what, values, values.len())?;
    }
    Ok(floor(largest))
}

impl<'a> Pool<'a> {
    /// Joins one group and one finite benefit per row.
    pub fn new(groups: &'a [Group], benefits: &'a [f64], sampling: &Sampling) -> Result<Pool<'a>, Error> {
        Data::check_length("the group", groups.len(), sampling.rows())?;
        Data::check_length("the benefit", benefits.len(), sampling.rows())?;
        let floor = checked_floor("the benefit", benefits)?;
        Ok(Pool { groups, benefits, sampling: sampling.clone(), counterfactual: None, floor })
    }

    /// Adds the counterfactual benefits, which the `cf` policy needs.
    pub fn with_counterfactual(self, counterfactual: &'a Counterfactual) -> Result<Pool<'a>, Error> {
        Data::check_length("the counterfactual benefit", counterfactual.people, self.groups.len())?;
        Ok(Pool { counterfactual: Some(counterfactual), ..self })
    }

    /// Each person's group.
    pub fn groups(&self) -> &'a [Group] {
        self.groups
    }

    /// Each person's benefit.
    pub fn benefits(&self) -> &'a [f64] {
        self.benefits
    }

    /// Whether a person's benefit is positive by more than rounding error.
    pub fn would_benefit(&self, person: usize) -> bool {
        self.benefits[person] > self.floor
    }

    /// The weights and clusters.
    pub fn sampling(&self) -> &Sampling {
        &self.sampling
    }

    /// The counterfactual benefits, if they were given.
    pub fn counterfactual(&self) -> Option<&'a Counterfactual> {
        self.counterfactual
    }

    /// The weighted mean of one value per person within a group, unless the group has no weight.
    ///
    /// # Panics
    /// If there are fewer values than people.
    pub fn rate(&self, values: &[f64], group: Group) -> Option<f64> {
        self.sampling.mean_among(|row| self.groups[row] == group, |row| values[row])
    }

    /// The size of the gap between the groups' rates; 0 if a group is absent.
    pub(crate) fn gap(&self, probabilities: &[f64]) -> f64 {
        let [x0, x1] = Group::BOTH.map(|group| self.rate(probabilities, group));
        x0.zip(x1).map_or(0.0, |(x0, x1)| (x1 - x0).abs())
    }

    pub(crate) fn check_probabilities(&self, probabilities: &[f64]) -> Result<(), Error> {
        check_probabilities(probabilities, self.groups.len())
    }

    /// The benefits of the given people, or of everyone.
    pub(crate) fn distribution(&self, people: Option<&[usize]>) -> Distribution<'_> {
        fn pick<'v>(values: &'v [f64], people: Option<&[usize]>) -> Cow<'v, [f64]> {
            people.map_or(Cow::Borrowed(values), |people| people.iter().map(|&person| values[person]).collect())
        }
        let weights = self.sampling.weights().map(|weights| pick(weights, people));
        Distribution { benefits: pick(self.benefits, people), weights, floor: self.floor }
    }

    /// The counterfactual benefits of the given people or of everyone, and the person that each belongs to.
    pub(crate) fn counterfactual_distribution(
        &self,
        people: Option<&[usize]>,
    ) -> Option<(Distribution<'_>, Vec<usize>)> {
        let counterfactual = self.counterfactual?;
        let mut chosen = vec![people.is_none(); self.groups.len()];
        people.into_iter().flatten().for_each(|&person| chosen[person] = true);
        let copies = counterfactual.copies().filter(|&(person, ..)| chosen[person]);
        let (owners, benefits, weights): (Vec<_>, Vec<_>, Vec<_>) =
            copies.map(|(person, share, benefit)| (person, benefit, share * self.sampling.weight(person))).collect();
        Some((
            Distribution { benefits: benefits.into(), weights: Some(weights.into()), floor: counterfactual.floor },
            owners,
        ))
    }
}

pub(crate) fn check_probabilities(probabilities: &[f64], people: usize) -> Result<(), Error> {
    Data::check_length("the probability", probabilities.len(), people)?;
    match probabilities.iter().position(|chance| !(0.0..=1.0).contains(chance)) {
        Some(row) => Err(Data::Value { what: "the probability".to_owned(), row, value: probabilities[row] }.into()),
        None => Ok(()),
    }
}

/// Each person's benefit with an unfair pathway removed.
///
/// Where a discrete mediator leaves that uncertain, a person is stood in by several weighted copies.
/// Policies rank the copies: averaging first would shrink one group's benefits and keep the gap.
#[derive(Debug, Clone, PartialEq)]
pub struct Counterfactual {
    benefits: Vec<f64>,
    /// Each copy's person and share; none when everyone has one copy.
    owners: Option<Vec<(usize, f64)>>,
    people: usize,
    floor: f64,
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
            owners: (owners.len() > people).then_some(owners),
            people,
            ..Counterfactual::new(benefits)?
        })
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
        self.mean(|_, benefit| benefit)
    }

    /// Each person's mean of `value(person, benefit)` over their copies; exact where the copies agree.
    pub(crate) fn mean(&self, value: impl Fn(usize, f64) -> f64) -> Vec<f64> {
        let mut means = Vec::with_capacity(self.people);
        let mut total = 0.0;
        for (person, share, benefit) in self.copies() {
            let value = value(person, benefit);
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
