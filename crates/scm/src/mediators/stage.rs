//! One mediator of the chain: first whether it is recorded, then its value.

use benefair_cohort::Kind;
use serde::{Deserialize, Serialize};

use super::branch::{Branch, Dither};
use super::classes::{Classes, couple};
use super::law::Law;
use super::sample::{Causes, Sample};
use crate::Error;

/// A smaller share is rounding error.
const NEGLIGIBLE: f64 = 1e-10;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Stage {
    /// The mediator's place among the confounders and mediators.
    pub(super) column: usize,
    /// The chances of being recorded and of being missing, if both were seen.
    missing: Option<Classes>,
    /// None if no value was recorded.
    law: Option<Law>,
}

impl Stage {
    pub(super) fn fit(everything: &Sample, column: usize) -> Result<Stage, Error> {
        let (mediator, sample) = (&everything.columns[column], everything.with_columns(0..column));
        let (recorded, values) = sample.filter(mediator.values(), |value| !value.is_nan());
        let labels: Vec<usize> = mediator.values().iter().map(|value| usize::from(value.is_nan())).collect();
        let sometimes_missing = (1..sample.len()).contains(&values.len());
        Ok(Stage {
            column,
            missing: sometimes_missing.then(|| Classes::fit(&sample, &labels, 2)).transpose()?,
            law: (!values.is_empty()).then(|| Law::fit(&recorded, &values, mediator.kind())).transpose()?,
        })
    }

    /// A function from a person's row, a copy's row and the person's value to the distinct values
    /// that the copy takes, with shares that add up to 1.
    pub(super) fn brancher(
        &self,
        people: Causes,
        copies: Causes,
    ) -> Result<impl Fn(usize, usize, f64, Dither) -> Vec<Branch> + use<'_>, Error> {
        let predict = |classes: &Classes| Ok::<_, Error>((classes.predict(people)?, classes.predict(copies)?));
        let missing = self.missing.as_ref().map(predict).transpose()?;
        let law = self.law.as_ref().map(|law| law.brancher(people, copies)).transpose()?;
        Ok(move |person: usize, copy: usize, own: f64, dither| {
            let class = usize::from(own.is_nan());
            let recorded = match &missing {
                Some((factual, target)) => couple(class, &factual[person], &target[copy]).next().unwrap_or(1.0),
                None => f64::from(!own.is_nan()),
            };
            let mut branches = Vec::new();
            if let Some(law) = law.as_ref().filter(|_| recorded > 0.0) {
                law(person, copy, (!own.is_nan()).then_some(own), dither, &mut branches);
            }
            if !tidy(&mut branches, recorded) {
                return vec![Branch { value: own, share: 1.0 }];
            }
            if recorded < 1.0 - NEGLIGIBLE {
                branches.push(Branch { value: f64::NAN, share: 1.0 - recorded });
            }
            branches
        })
    }

    pub(super) fn validate(&self, kind: &Kind) -> Result<(), Error> {
        self.missing.iter().try_for_each(|classes| classes.validate(2, self.column))?;
        self.law.iter().try_for_each(|law| law.validate(kind, self.column))
    }
}

/// Merges equal values and scales the shares to `total`. False if that leaves a share with no value.
fn tidy(branches: &mut Vec<Branch>, total: f64) -> bool {
    branches.sort_by(|a, b| a.value.total_cmp(&b.value));
    branches.dedup_by(|next, kept| {
        let same = next.value == kept.value;
        kept.share += if same { next.share } else { 0.0 };
        same
    });
    let sum: f64 = branches.iter().map(|branch| branch.share).sum();
    branches.iter_mut().for_each(|branch| branch.share = branch.share / sum * total);
    branches.retain(|branch| branch.share > NEGLIGIBLE);
    !branches.is_empty() || total < 0.5
}
