//! A policy for any number of groups and options, in a form that can be saved and applied to other people.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::cases::Cases;
use crate::distribution::CHUNK;
use crate::prices::Prices;
use crate::{Chances, Error, Menu, Ranking, Threshold};

/// Gives each person a chance of each option.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub struct Rule {
    pub(crate) ranks_by: Ranking,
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
    TwoGroups { ranks_by: Ranking, x0: Threshold, x1: Threshold },
    Groups { ranks_by: Ranking, groups: Vec<Threshold> },
    Prices { ranks_by: Ranking, prices: Prices },
}

impl Rule {
    /// What it ranks people by.
    pub fn ranks_by(&self) -> Ranking {
        self.ranks_by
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
            && self.ranks_by == Ranking::Benefit
            && menu.is_yes_or_no()
            && others.iter().all(|other| other == first)
        {
            let (threshold, benefits) = (*first, menu.benefits[0].par_iter().with_min_len(CHUNK));
            return Ok(vec![benefits.map(move |&benefit| threshold.chance(benefit)).collect()]);
        }
        chances(menu, self.ranks_by, |_| self)
    }

    /// Sets one case's chances, which start at zero.
    #[inline]
    fn decide(&self, cases: &Cases, case: usize, chances: &mut [f64]) {
        let group = cases.menu.groups.of(cases.person(case));
        match &self.test {
            Test::Prices(prices) => prices.decide(cases, case, group, chances),
            Test::Thresholds(thresholds) if cases.menu.is_yes_or_no() => {
                chances[0] = thresholds[group].chance(cases.benefits(0)[case]);
            }
            Test::Thresholds(thresholds) => {
                // A person gets an option if they reach its upgrade and not the next.
                let mut lower: Option<usize> = None;
                for upgrade in cases.upgrades(case) {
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

/// Each person's chances under their own rule. Every rule must rank by `ranking`.
pub(crate) fn chances<'r>(
    menu: &Menu,
    ranking: Ranking,
    rule_of: impl Fn(usize) -> &'r Rule + Sync,
) -> Result<Chances, Error> {
    let cases = match ranking {
        Ranking::Benefit => Cases::factual(menu),
        Ranking::CounterfactualBenefit => Cases::counterfactual(menu).ok_or(Error::NoCounterfactual)?,
    };
    let options = menu.options();
    let mut by_case = vec![0.0; cases.len() * options];
    let rows = by_case.par_chunks_mut(options).enumerate().with_min_len(CHUNK);
    rows.for_each(|(case, chances)| rule_of(cases.person(case)).decide(&cases, case, chances));

    let of_option = |option: usize| match ranking {
        Ranking::Benefit => by_case.iter().skip(option).step_by(options).copied().collect(),
        Ranking::CounterfactualBenefit => menu.counterfactual[0].mean(|case| by_case[case * options + option]),
    };
    Ok((0..options).into_par_iter().map(of_option).collect())
}

impl From<Stored> for Rule {
    fn from(stored: Stored) -> Rule {
        match stored {
            Stored::TwoGroups { ranks_by, x0, x1 } => Rule { ranks_by, test: Test::Thresholds(vec![x0, x1]) },
            Stored::Groups { ranks_by, groups } => Rule { ranks_by, test: Test::Thresholds(groups) },
            Stored::Prices { ranks_by, prices } => Rule { ranks_by, test: Test::Prices(prices) },
        }
    }
}

impl From<Rule> for Stored {
    fn from(Rule { ranks_by, test }: Rule) -> Stored {
        match test {
            Test::Thresholds(groups) => match groups[..] {
                [x0, x1] => Stored::TwoGroups { ranks_by, x0, x1 },
                _ => Stored::Groups { ranks_by, groups },
            },
            Test::Prices(prices) => Stored::Prices { ranks_by, prices },
        }
    }
}
