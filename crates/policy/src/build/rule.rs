//! A policy for any number of groups and options, in a form that can be saved and applied to other people.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::distribution::CHUNK;
use super::prices::Prices;
use super::scores::Scores;
use crate::{Chances, Error, Menu, Score, Threshold};

/// Gives each person a chance of each option.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub struct Rule {
    pub(crate) score: Score,
    pub(crate) test: Test,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Test {
    /// For each group, the benefit per unit of cost that an upgrade must reach.
    Thresholds(Vec<Threshold>),
    /// For options that each have their own places.
    Prices(Prices),
}

/// The first form is that of format 1.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Stored {
    TwoGroups { ranks_by: Score, x0: Threshold, x1: Threshold },
    Groups { ranks_by: Score, groups: Vec<Threshold> },
    Prices { ranks_by: Score, prices: Prices },
}

impl Rule {
    /// What it ranks people by.
    pub fn score(&self) -> &Score {
        &self.score
    }

    /// Each group's threshold, unless the rule is one of prices.
    pub fn thresholds(&self) -> Option<&[Threshold]> {
        if let Test::Thresholds(thresholds) = &self.test { Some(thresholds) } else { None }
    }

    /// Each option's price, if the options have their own places.
    pub fn prices(&self) -> Option<&[f64]> {
        if let Test::Prices(prices) = &self.test { Some(&prices.options) } else { None }
    }

    /// Checks a loaded rule.
    pub fn check(&self, groups: usize, options: usize) -> Result<(), Error> {
        let is_valid = match &self.test {
            Test::Thresholds(thresholds) => thresholds.len() == groups && thresholds.iter().all(Threshold::is_valid),
            Test::Prices(prices) => prices.is_valid(groups, options),
        };
        if is_valid { Ok(()) } else { Err(Error::Threshold) }
    }

    /// Each person's chances.
    pub fn chances(&self, menu: &Menu) -> Result<Chances, Error> {
        self.check(menu.groups.count(), menu.options())?;
        // Ten million people pass through this loop in a few hundredths of a second.
        if let Some([first, others @ ..]) = self.thresholds()
            && self.score == Score::Benefit
            && menu.is_yes_or_no()
            && others.iter().all(|other| other == first)
        {
            let (threshold, benefits) = (*first, menu.benefits[0].par_iter().with_min_len(CHUNK));
            return Ok(vec![benefits.map(move |&benefit| threshold.chance(benefit)).collect()]);
        }
        chances(menu, &self.score, |_| self)
    }

    /// Sets one case's chances, which start at zero.
    #[inline]
    fn decide(&self, scores: &Scores, case: usize, chances: &mut [f64]) {
        let group = scores.menu.groups.of(scores.person(case));
        match &self.test {
            Test::Prices(prices) => prices.decide(scores, case, group, chances),
            Test::Thresholds(thresholds) if scores.menu.is_yes_or_no() => {
                chances[0] = thresholds[group].chance(scores.benefits(0)[case]);
            }
            Test::Thresholds(thresholds) => {
                // A person gets an option if they reach its upgrade and not the next.
                let mut lower: Option<usize> = None;
                for upgrade in scores.upgrades(case) {
                    let reached = thresholds[group].chance(upgrade.ratio);
                    if reached == 0.0 {
                        break;
                    }
                    chances[upgrade.option] = reached;
                    lower.replace(upgrade.option).into_iter().for_each(|lower| chances[lower] -= reached);
                }
            }
        }
    }
}

/// Each person's chances under their own rule, which is applied to this score.
pub(super) fn chances<'r>(
    menu: &Menu,
    score: &Score,
    rule_of: impl Fn(usize) -> &'r Rule + Sync,
) -> Result<Chances, Error> {
    let scores = Scores::new(menu, score).ok_or(Error::NoCounterfactual)?;
    let options = menu.options();
    let mut by_case = vec![0.0; scores.len() * options];
    let rows = by_case.par_chunks_mut(options).enumerate().with_min_len(CHUNK);
    rows.for_each(|(case, chances)| rule_of(scores.person(case)).decide(&scores, case, chances));
    let of_option = |option: usize| scores.by_person(|case| by_case[case * options + option]);
    Ok((0..options).into_par_iter().map(of_option).collect())
}

impl From<Stored> for Rule {
    fn from(stored: Stored) -> Rule {
        match stored {
            Stored::TwoGroups { ranks_by, x0, x1 } => Rule { score: ranks_by, test: Test::Thresholds(vec![x0, x1]) },
            Stored::Groups { ranks_by, groups } => Rule { score: ranks_by, test: Test::Thresholds(groups) },
            Stored::Prices { ranks_by, prices } => Rule { score: ranks_by, test: Test::Prices(prices) },
        }
    }
}

impl From<Rule> for Stored {
    fn from(Rule { score: ranks_by, test }: Rule) -> Stored {
        match test {
            Test::Thresholds(groups) => match groups[..] {
                [x0, x1] => Stored::TwoGroups { ranks_by, x0, x1 },
                _ => Stored::Groups { ranks_by, groups },
            },
            Test::Prices(prices) => Stored::Prices { ranks_by, prices },
        }
    }
}
