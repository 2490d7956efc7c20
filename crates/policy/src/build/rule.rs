//! A policy for any number of groups and options, in a form that can be saved and applied to other people.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::blur::Blur;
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
    pub(crate) blur: Blur,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Test {
    /// For each group, the benefit per unit of cost that an upgrade must reach.
    Thresholds(Vec<Threshold>),
    /// For options that each have their own places.
    Prices(Prices),
}

#[derive(Serialize, Deserialize)]
struct Stored {
    ranks_by: Score,
    #[serde(flatten)]
    test: StoredTest,
    #[serde(default, skip_serializing_if = "Blur::is_none")]
    blur: Blur,
}

/// The first form is that of format 1.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum StoredTest {
    TwoGroups { x0: Threshold, x1: Threshold },
    Groups { groups: Vec<Threshold> },
    Prices { prices: Prices },
}

impl Rule {
    /// What it ranks people by.
    pub fn score(&self) -> &Score {
        &self.score
    }

    /// Whether it draws a line on people's own benefits, with or without a pathway. A lottery, flat or graded, does not.
    pub fn is_a_ranking(&self) -> bool {
        matches!(self.score, Score::Benefit | Score::CounterfactualBenefit) && self.blur.is_none()
    }

    /// Whether it blurs its score.
    pub fn is_graded(&self) -> bool {
        !self.blur.is_none()
    }

    /// Each group's threshold, unless the rule is one of prices.
    pub fn thresholds(&self) -> Option<&[Threshold]> {
        if let Test::Thresholds(thresholds) = &self.test { Some(thresholds) } else { None }
    }

    /// Each option's price, if the options have their own places.
    pub fn prices(&self) -> Option<&[f64]> {
        if let Test::Prices(prices) = &self.test { Some(&prices.options) } else { None }
    }

    /// The same rule for so many groups, which all get the first one's threshold.
    pub fn for_groups(&self, count: usize) -> Rule {
        let test = self.thresholds().map_or_else(|| self.test.clone(), |all| Test::Thresholds(vec![all[0]; count]));
        Rule { test, ..self.clone() }
    }

    /// Checks a loaded rule.
    pub fn check(&self, groups: usize, options: usize) -> Result<(), Error> {
        let is_valid = match &self.test {
            Test::Thresholds(thresholds) => thresholds.len() == groups && thresholds.iter().all(Threshold::is_valid),
            Test::Prices(prices) => prices.is_valid(groups, options),
        };
        if is_valid && self.score.is_valid(options) && self.blur.is_valid() { Ok(()) } else { Err(Error::Threshold) }
    }

    /// Each person's chances.
    pub fn chances(&self, menu: &Menu) -> Result<Chances, Error> {
        self.check(menu.groups.count(), menu.options())?;
        // Ten million people pass through this loop in a few hundredths of a second.
        if let Some([first, others @ ..]) = self.thresholds()
            && self.score == Score::Benefit
            && self.blur.is_none()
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
            Test::Prices(prices) => prices.decide(scores, (case, self.blur.factors()), group, chances),
            Test::Thresholds(thresholds) if scores.menu.is_yes_or_no() => {
                chances[0] = self.blur.chance(&thresholds[group], scores.benefits(0)[case]);
            }
            Test::Thresholds(thresholds) => {
                // A person gets an option if they reach its upgrade and not the next.
                let mut lower: Option<usize> = None;
                for upgrade in scores.upgrades(case) {
                    let reached = self.blur.chance(&thresholds[group], upgrade.ratio);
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
    fn from(Stored { ranks_by: score, test, blur }: Stored) -> Rule {
        let test = match test {
            StoredTest::TwoGroups { x0, x1 } => Test::Thresholds(vec![x0, x1]),
            StoredTest::Groups { groups } => Test::Thresholds(groups),
            StoredTest::Prices { prices } => Test::Prices(prices),
        };
        Rule { score, test, blur }
    }
}

impl From<Rule> for Stored {
    fn from(Rule { score: ranks_by, test, blur }: Rule) -> Stored {
        let test = match test {
            Test::Thresholds(groups) => match groups[..] {
                [x0, x1] => StoredTest::TwoGroups { x0, x1 },
                _ => StoredTest::Groups { groups },
            },
            Test::Prices(prices) => StoredTest::Prices { prices },
        };
        Stored { ranks_by, test, blur }
    }
}
