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
    /// A person's chance is the weighted mean of their chances under several rules.
    Mixed(Vec<(f64, Rule)>),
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
    Mixed { mixed: Vec<(f64, Rule)> },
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

    /// Whether it draws its line on a score other than the benefit.
    pub fn has_own_score(&self) -> bool {
        self.score.own().is_some() && self.blur.is_none()
    }

    /// That score for each person. Under a blind cap it is after the charge for their likely group.
    pub fn own_score(&self, menu: &Menu) -> Option<Vec<f64>> {
        let own = menu.own(self.score.own()?).filter(|_| self.has_own_score())?;
        let Test::Mixed(parts) = &self.test else { return Some(own.shown.clone()) };
        let mut means = vec![0.0; menu.people()];
        for (share, rule) in parts {
            let scores = Scores::new(menu, &rule.score)?;
            let best = |row| (0..menu.options()).map(|option| scores.benefits(option)[row]).fold(f64::MIN, f64::max);
            means.iter_mut().enumerate().for_each(|(row, mean)| *mean += share * best(row));
        }
        Some(means)
    }

    /// The rules that it mixes, or else itself alone.
    pub fn parts(&mut self) -> Vec<&mut Rule> {
        match self {
            Rule { test: Test::Mixed(parts), .. } => parts.iter_mut().map(|(_, rule)| rule).collect(),
            alone => vec![alone],
        }
    }

    /// Each group's threshold, unless the rule is one of prices or a mixture.
    pub fn thresholds(&self) -> Option<&[Threshold]> {
        if let Test::Thresholds(thresholds) = &self.test { Some(thresholds) } else { None }
    }

    /// Each option's price, if the options have their own places.
    pub fn prices(&self) -> Option<&[f64]> {
        if let Test::Prices(prices) = &self.test { Some(&prices.options) } else { None }
    }

    /// The same rule for so many groups, which all get the first one's threshold.
    pub fn for_groups(&self, count: usize) -> Rule {
        let test = match &self.test {
            Test::Thresholds(all) => Test::Thresholds(vec![all[0]; count]),
            Test::Mixed(parts) => {
                Test::Mixed(parts.iter().map(|(share, rule)| (*share, rule.for_groups(count))).collect())
            }
            Test::Prices(_) => self.test.clone(),
        };
        Rule { test, ..self.clone() }
    }

    /// Checks a loaded rule.
    pub fn check(&self, groups: usize, options: usize) -> Result<(), Error> {
        let is_valid = match &self.test {
            Test::Thresholds(thresholds) => thresholds.len() == groups && thresholds.iter().all(Threshold::is_valid),
            Test::Prices(prices) => prices.is_valid(groups, options),
            Test::Mixed(parts) => {
                parts.iter().all(|(share, rule)| *share > 0.0 && rule.check(groups, options).is_ok())
                    && (parts.iter().map(|(share, _)| share).sum::<f64>() - 1.0).abs() < 1e-6
            }
        };
        if is_valid && self.score.is_valid(options) && self.blur.is_valid() { Ok(()) } else { Err(Error::Threshold) }
    }

    /// Each person's chances.
    pub fn chances(&self, menu: &Menu) -> Result<Chances, Error> {
        self.check(menu.groups.count(), menu.options())?;
        if let Test::Mixed(parts) = &self.test {
            return mixed(menu, parts);
        }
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
            Test::Mixed(_) => unreachable!("a mixture's rules each have a score of their own, and decide apart"),
            Test::Thresholds(thresholds) if scores.is_yes_or_no() => {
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

/// A chance on which the rules agree stays exact, so that certainty is still 1.
fn mixed(menu: &Menu, parts: &[(f64, Rule)]) -> Result<Chances, Error> {
    let (mut means, mut total) = (vec![vec![0.0; menu.people()]; menu.options()], 0.0);
    for (share, rule) in parts {
        total += share;
        for (mean, own) in means.iter_mut().flatten().zip(rule.chances(menu)?.into_iter().flatten()) {
            *mean = (*mean + (own - *mean) * (share / total)).clamp(0.0, 1.0);
        }
    }
    Ok(means)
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
            StoredTest::Mixed { mixed } => Test::Mixed(mixed),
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
            Test::Mixed(mixed) => StoredTest::Mixed { mixed },
        };
        Stored { ranks_by, test, blur }
    }
}
