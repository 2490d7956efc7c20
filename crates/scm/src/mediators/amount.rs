//! A continuous measurement that may have point masses, such as earnings that are often zero.

use benefair_cohort::normal_tail;
use serde::{Deserialize, Serialize};

use super::branch::{Branch, Dither};
use super::classes::Classes;
use super::continuous::{Continuous, Position};
use super::sample::{Causes, Sample};
use super::tally::{Tally, rises, score_of, split};
use crate::Error;
use crate::error::require;

const MOST_MASSES: usize = 3;
/// A point mass holds the first share, or else the second and several times as much as either neighbour.
const HEAVY: f64 = 0.15;
const SPIKE: f64 = 0.03;
const SPIKE_RATIO: f64 = 5.0;
const FEWEST_TIES: f64 = 5.0;
/// A person's ranks that fall outside the point masses are stood in for by one value from each of
/// at most this many equal parts, none smaller than this share of the person.
const MOST_PARTS: f64 = 6.0;
const SMALLEST_PART: f64 = 0.02;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Amount {
    body: Continuous,
    /// The point masses in rising order, and the chances of each and then of the body.
    masses: Option<(Vec<f64>, Classes)>,
}

/// One person's distribution. With point masses, `breaks` are the ranks from 0 to 1 at which
/// stretches of the body and point masses alternate.
pub(super) struct Mixture {
    position: Position,
    breaks: Vec<f64>,
}

impl Amount {
    /// `tally` is that of `values`, and has more values than there can be point masses.
    pub(super) fn fit(sample: &Sample, values: &[f64], tally: &Tally) -> Result<Amount, Error> {
        let masses = point_masses(tally);
        if masses.is_empty() {
            return Ok(Amount { body: Continuous::fit(sample, values, tally)?, masses: None });
        }
        let label = |value: &f64| masses.iter().position(|mass| mass == value).unwrap_or(masses.len());
        let classes = Classes::fit(sample, &values.iter().map(label).collect::<Vec<_>>(), masses.len() + 1)?;
        let (rest, values) = sample.filter(values, |value| !masses.contains(&value));
        let body = Continuous::fit(&rest, &values, &rest.tally(0..rest.len(), &values))?;
        Ok(Amount { body, masses: Some((masses, classes)) })
    }

    pub(super) fn predict(&self, causes: Causes) -> Result<Vec<Mixture>, Error> {
        let positions = self.body.predict(causes)?.into_iter();
        let Some((masses, classes)) = &self.masses else {
            return Ok(positions.map(|position| Mixture { position, breaks: Vec::new() }).collect());
        };
        let (low, high) = self.body.support.range();
        let mixture = |(position, chances): (Position, Vec<f64>)| {
            let (mut breaks, mut in_masses) = (vec![0.0], 0.0);
            for (&mass, chance) in masses.iter().zip(&chances) {
                let inside = low < mass && mass < high;
                let below = if inside { normal_tail(-self.body.score(position, mass)) } else { f64::from(mass > low) };
                let start = in_masses + chances[masses.len()] * below;
                breaks.extend([start, start + chance]);
                in_masses += chance;
            }
            breaks.push(1.0);
            Mixture { position, breaks }
        };
        Ok(positions.zip(classes.predict(causes)?).map(mixture).collect())
    }

    pub(super) fn branch(
        &self,
        own: Option<f64>,
        factual: &Mixture,
        target: &Mixture,
        dither: Dither,
        out: &mut Vec<Branch>,
    ) {
        let masses = self.masses.as_ref().map_or(&[][..], |(masses, _)| masses);
        let in_body = |score: f64| self.body.value(target.position, score, dither.rounding);
        let in_stretch = |rank: f64, before: usize| {
            in_body(score_of((rank - target.in_masses(before)) / (1.0 - target.in_masses(masses.len()))))
        };
        let ranks = match own {
            None => [0.0, 1.0],
            Some(value) => {
                let before = masses.partition_point(|&mass| mass < value);
                if masses.get(before) != Some(&value) {
                    let score = self.body.score(factual.position, value);
                    if masses.is_empty() {
                        return out.push(Branch { value: in_body(score), share: 1.0 });
                    }
                    let rank =
                        factual.in_masses(before) + (1.0 - factual.in_masses(masses.len())) * normal_tail(-score);
                    [rank, rank]
                } else {
                    [factual.breaks[2 * before + 1], factual.breaks[2 * before + 2]]
                }
            }
        };
        let width = ranks[1] - ranks[0];
        let breaks = if masses.is_empty() { &[0.0, 1.0][..] } else { &target.breaks };
        for (piece, start, length) in split(ranks, breaks) {
            if piece % 2 == 1 {
                out.push(Branch { value: masses[piece / 2], share: length });
                continue;
            }
            let parts = if width > 0.0 { (length / width / SMALLEST_PART).clamp(1.0, MOST_PARTS) as usize } else { 1 };
            let share = length / parts as f64;
            let rank = |part: usize| start + share * (part as f64 + dither.rank);
            out.extend((0..parts).map(|part| Branch { value: in_stretch(rank(part), piece / 2), share }));
        }
    }

    pub(super) fn validate(&self, columns: usize) -> Result<(), Error> {
        if let Some((masses, classes)) = &self.masses {
            require(rises(masses), "a list of point masses is not valid")?;
            classes.validate(masses.len() + 1, columns)?;
        }
        self.body.validate(columns)
    }
}

impl Mixture {
    /// The chance of the first `count` point masses.
    fn in_masses(&self, count: usize) -> f64 {
        (0..count).map(|mass| self.breaks[2 * mass + 2] - self.breaks[2 * mass + 1]).sum()
    }
}

fn point_masses(tally: &Tally) -> Vec<f64> {
    let shares = &tally.shares;
    let is_mass = |&at: &usize| {
        let neighbours = [at.wrapping_sub(1), at + 1].map(|next| shares.get(next).copied().unwrap_or(0.0));
        let spike = shares[at] >= SPIKE.max(SPIKE_RATIO * neighbours[0].max(neighbours[1]));
        (spike || shares[at] >= HEAVY) && shares[at] * tally.rows as f64 >= FEWEST_TIES
    };
    let mut found: Vec<usize> = (0..shares.len()).filter(is_mass).collect();
    found.sort_by(|&a, &b| shares[b].total_cmp(&shares[a]));
    found.truncate(MOST_MASSES);
    found.sort_unstable();
    found.into_iter().map(|at| tally.values[at]).collect()
}
