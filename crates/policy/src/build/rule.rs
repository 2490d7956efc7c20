//! A policy for any number of groups and options, in a form that can be saved and applied to other people.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::blur::Blur;
use super::distribution::CHUNK;
use super::ladder::climb;
use super::prices::{Mixture, OptionPrices};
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
    /// The same for each site.
    Sites(Vec<Threshold>),
    /// For any other limits.
    Mixture(Mixture),
    /// How format 2 saved a rule for options that each have their own places.
    Released(OptionPrices),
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
    Prices { prices: OptionPrices },
    Sites { sites: Vec<Threshold> },
    Mixture { mixture: Mixture },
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
        let Test::Mixture(mixture) = &self.test else { return Some(own.shown.clone()) };
        mixture.charged_benefits(&Scores::new(menu, &self.score)?).or_else(|| Some(own.shown.clone()))
    }

    /// Each site's threshold, if it has one.
    pub fn site_threshold(&self, site: usize) -> Option<Threshold> {
        self.test.stops().get(site).copied().filter(|_| self.thresholds().is_none())
    }

    /// Whether it can decide for the people of this many sites, where 0 means one pool.
    pub fn suits_sites(&self, sites: usize) -> bool {
        match &self.test {
            Test::Sites(thresholds) => thresholds.len() >= sites,
            Test::Mixture(mixture) => mixture.sites() >= sites,
            _ => sites == 0,
        }
    }

    /// Each group's threshold, unless the rule goes by sites or prices.
    pub fn thresholds(&self) -> Option<&[Threshold]> {
        if let Test::Thresholds(thresholds) = &self.test { Some(thresholds) } else { None }
    }

    /// Each option's price, if the options have their own places.
    pub fn prices(&self) -> Option<&[f64]> {
        match &self.test {
            Test::Released(prices) => Some(&prices.options),
            Test::Mixture(mixture) if !mixture.option_prices.is_empty() => Some(&mixture.option_prices),
            _ => None,
        }
    }

    /// The same rule for so many groups, which all get the first one's threshold.
    pub fn for_groups(&self, count: usize) -> Rule {
        let test = match &self.test {
            Test::Thresholds(all) => Test::Thresholds(vec![all[0]; count]),
            other => other.clone(),
        };
        Rule { test, ..self.clone() }
    }

    /// Checks a loaded rule.
    pub fn check(&self, groups: usize, options: usize) -> Result<(), Error> {
        let is_valid = match &self.test {
            Test::Thresholds(thresholds) => thresholds.len() == groups && thresholds.iter().all(Threshold::is_valid),
            Test::Sites(thresholds) => !thresholds.is_empty() && thresholds.iter().all(Threshold::is_valid),
            Test::Mixture(mixture) => mixture.is_valid(groups, options),
            Test::Released(prices) => prices.is_valid(groups, options),
        };
        if is_valid && self.score.is_valid(options) && self.blur.is_valid() { Ok(()) } else { Err(Error::Threshold) }
    }

    /// Each person's chances.
    pub fn chances(&self, menu: &Menu) -> Result<Chances, Error> {
        self.check(menu.groups.count(), menu.options())?;
        if !self.suits_sites(menu.limits.sites.iter().max().map_or(0, |&last| last as usize + 1)) {
            return Err(Error::Sites);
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
        self.chances_among(menu, None)
    }

    /// The chances of the people in these rows, which rise. Everyone else's are 0.
    pub(super) fn chances_among(&self, menu: &Menu, rows: Option<&[usize]>) -> Result<Chances, Error> {
        let (scores, options) = (Scores::new(menu, &self.score).ok_or(Error::NoCounterfactual)?, menu.options());
        let cases = scores.of(rows);
        let mut by_case = self.test.chances(&scores, &cases, &self.blur);
        if rows.is_some() {
            let chosen = std::mem::replace(&mut by_case, vec![0.0; scores.len() * options]);
            cases
                .iter()
                .zip(chosen.chunks(options))
                .for_each(|(case, own)| by_case[case * options..][..options].copy_from_slice(own));
        }
        let of_option = |option: usize| scores.by_person(|case| by_case[case * options + option]);
        Ok((0..options).into_par_iter().map(of_option).collect())
    }
}

impl Test {
    /// Where each site stops, as far as that is known. Without sites, the first stands for everyone.
    pub(super) fn stops(&self) -> &[Threshold] {
        match self {
            Test::Thresholds(thresholds) | Test::Sites(thresholds) => thresholds,
            Test::Mixture(mixture) => &mixture.thresholds,
            Test::Released(_) => &[],
        }
    }

    /// For each of these cases, each option's chance in turn.
    pub(super) fn chances(&self, scores: &Scores, cases: &[usize], blur: &Blur) -> Vec<f64> {
        if let Test::Mixture(mixture) = self {
            return mixture.chances(scores, cases, blur);
        }
        let (menu, is_yes_or_no) = (scores.menu, scores.is_yes_or_no());
        let decide = |(chances, &case): (&mut [f64], &usize)| {
            let person = scores.person(case);
            let threshold = match self {
                Test::Released(prices) => {
                    return prices.decide(scores, (case, blur.factors()), menu.groups.of(person), chances);
                }
                Test::Thresholds(thresholds) => &thresholds[menu.groups.of(person)],
                _ => &self.stops()[menu.limits.site_of(person)],
            };
            if is_yes_or_no {
                chances[0] = blur.chance(threshold, scores.benefits(0)[case]);
            } else {
                let upgrades = scores.upgrades(case).map(|upgrade| (upgrade.option, upgrade.ratio));
                climb(upgrades, (threshold, blur), |option, chance| chances[option] = chance);
            }
        };
        let mut all = vec![0.0; cases.len() * menu.options()];
        all.par_chunks_mut(menu.options()).zip(cases).with_min_len(CHUNK).for_each(decide);
        all
    }
}

impl From<Stored> for Rule {
    fn from(Stored { ranks_by: score, test, blur }: Stored) -> Rule {
        let test = match test {
            StoredTest::TwoGroups { x0, x1 } => Test::Thresholds(vec![x0, x1]),
            StoredTest::Groups { groups } => Test::Thresholds(groups),
            StoredTest::Prices { prices } => Test::Released(prices),
            StoredTest::Sites { sites } => Test::Sites(sites),
            StoredTest::Mixture { mixture } => Test::Mixture(mixture),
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
            Test::Released(prices) => StoredTest::Prices { prices },
            Test::Sites(sites) => StoredTest::Sites { sites },
            Test::Mixture(mixture) => StoredTest::Mixture { mixture },
        };
        Stored { ranks_by, test, blur }
    }
}
