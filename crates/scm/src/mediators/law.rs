//! The distribution of a mediator's recorded values, in the family that suits them.

use benefair_cohort::Kind;
use serde::{Deserialize, Serialize};

use super::amount::Amount;
use super::branch::{Branch, Dither};
use super::classes::{Classes, couple};
use super::sample::{Causes, Sample};
use super::steps::Steps;
use super::tally::{nearest, rises};
use crate::Error;
use crate::error::require;

/// People with a rarer level keep it, and nobody is given one.
const MOST_LEVELS: usize = 64;
/// A number is discrete if it has at most `FEW` values, or at most `MOST_STEPS`
/// and two people agree with the chance `OFTEN_TIED`.
const FEW: usize = 12;
const MOST_STEPS: usize = 64;
const OFTEN_TIED: f64 = 0.05;

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Law {
    /// Unordered levels, or a number with one or two values.
    Levels {
        values: Vec<f64>,
        numeric: bool,
        classes: Classes,
    },
    Steps(Steps),
    Amount(Box<Amount>),
}

/// Appends the values that a copy takes, with shares in any unit. It is given the person's row, the
/// copy's row, and the person's value; with none, any rank is as likely as another.
pub(super) type Brancher<'a> = Box<dyn Fn(usize, usize, Option<f64>, Dither, &mut Vec<Branch>) + 'a>;

impl Law {
    /// No value is missing, and there is at least one.
    pub(super) fn fit(sample: &Sample, values: &[f64], kind: &Kind) -> Result<Law, Error> {
        let tally = sample.tally(0..sample.len(), values);
        let (count, numeric) = (tally.values.len(), kind == &Kind::Numeric);
        if !numeric || count <= 2 {
            let mut common: Vec<f64> =
                tally.by_frequency().iter().take(MOST_LEVELS).map(|&at| tally.values[at]).collect();
            common.sort_by(f64::total_cmp);
            let (sample, values) = sample.filter(values, |value| common[nearest(&common, value)] == value);
            let labels: Vec<usize> = values.iter().map(|&value| nearest(&common, value)).collect();
            return Ok(Law::Levels { classes: Classes::fit(&sample, &labels, common.len())?, values: common, numeric });
        }
        // In a small sample, some of that agreement is only each person with themselves.
        let tied = tally.shares.iter().map(|share| share * share).sum::<f64>() - 1.0 / tally.rows as f64;
        if count <= FEW || (count <= MOST_STEPS.min(tally.rows / 2) && tied >= OFTEN_TIED) {
            return Steps::fit(sample, values, tally).map(Law::Steps);
        }
        Ok(Law::Amount(Box::new(Amount::fit(sample, values, &tally)?)))
    }

    /// Predicts for the people as they are and for their copies, and pairs the two.
    pub(super) fn brancher(&self, people: Causes, copies: Causes) -> Result<Brancher<'_>, Error> {
        Ok(match self {
            Law::Levels { values, numeric, classes } => {
                let (factual, target) = (classes.predict(people)?, classes.predict(copies)?);
                Box::new(move |person, copy, own, _, out| {
                    let branch = |(share, &value): (f64, &f64)| Branch { value, share };
                    match own.map(|value| (value, nearest(values, value))) {
                        None => out.extend(target[copy].iter().copied().zip(values).map(branch)),
                        Some((value, level)) if !numeric && values[level] != value => out.push(branch((1.0, &value))),
                        Some((_, level)) => {
                            out.extend(couple(level, &factual[person], &target[copy]).zip(values).map(branch));
                        }
                    }
                })
            }
            Law::Steps(steps) => {
                let (factual, target) = (steps.predict(people)?, steps.predict(copies)?);
                Box::new(move |person, copy, own, _, out| steps.branch(own, &factual[person], &target[copy], out))
            }
            Law::Amount(amount) => {
                let (factual, target) = (amount.predict(people)?, amount.predict(copies)?);
                Box::new(move |person, copy, own, dither, out| {
                    amount.branch(own, &factual[person], &target[copy], dither, out);
                })
            }
        })
    }

    /// Checks a loaded law for a column of this kind, which follows `columns` others.
    pub(super) fn validate(&self, kind: &Kind, columns: usize) -> Result<(), Error> {
        let suits = match (self, kind) {
            (Law::Levels { values, numeric, .. }, Kind::Categorical(levels)) => {
                !numeric && values.iter().all(|&at| at.fract() == 0.0 && (0.0..levels.len() as f64).contains(&at))
            }
            _ => kind == &Kind::Numeric,
        };
        require(suits, "a mediator's model does not suit its kind")?;
        match self {
            Law::Levels { values, classes, .. } => {
                require(rises(values), "a list of levels is not valid")?;
                classes.validate(values.len(), columns)
            }
            Law::Steps(steps) => steps.validate(columns),
            Law::Amount(amount) => amount.validate(columns),
        }
    }
}
