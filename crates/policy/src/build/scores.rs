//! What a policy ranks: people or their counterfactual copies, each as a ladder of upgrades.

use std::borrow::Cow;

use rayon::prelude::*;

use super::distribution::{CHUNK, Distribution, checked_floor};
use crate::{Menu, OwnScore, Score};

/// All that a budget's solver needs to know of people's scores. A menu lists them, and a census only counts them.
pub(crate) trait Claims: Send + Sync {
    /// The people's weight.
    fn size(&self) -> f64;
    fn everyone(&self) -> Distribution<'_>;
    fn group_count(&self) -> usize;
    fn groups(&self) -> Vec<Members<'_>>;
    /// For each group, the benefit that it gets from free upgrades.
    fn free_benefits(&self) -> Vec<f64>;
}

/// One group's claims.
pub(crate) struct Members<'a> {
    pub(crate) size: f64,
    pub(crate) benefits: Distribution<'a>,
}

/// A step from one option, or from none, to a dearer and better one.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Upgrade {
    pub(crate) option: usize,
    /// What it adds to the spending and to the benefit.
    pub(crate) cost: f64,
    pub(crate) benefit: f64,
    /// The benefit per unit of cost, which falls from each upgrade to the next. Infinite if it is free.
    pub(crate) ratio: f64,
}

/// One score for each case and option. A case is a person, or one of the copies that stand for a person.
pub(crate) struct Scores<'a> {
    pub(crate) menu: &'a Menu<'a>,
    benefits: Vec<Cow<'a, [f64]>>,
    /// The costs to rank by, unless they are people's own.
    mean_costs: Vec<f64>,
    /// If set, the ratio of everyone's first upgrade. A lottery then favours nobody for the options that are open to them.
    first_ratio: Option<f64>,
    /// Any further score that is ranked by, or that says who can have an option.
    own: Option<&'a OwnScore>,
    /// If people are served in turn, their places in the order, from 0 to 1.
    turns: Option<&'a [f64]>,
    /// Each case's person and share, unless the cases are the people.
    owners: Option<&'a [(usize, f64)]>,
    pub(crate) floor: f64,
    /// The people who share the supply, unless everyone does.
    pub(crate) rows: Option<&'a [usize]>,
}

impl<'a> Scores<'a> {
    pub(crate) fn factual(menu: &'a Menu<'a>) -> Scores<'a> {
        let benefits = menu.benefits.iter().copied().map(Cow::from).collect();
        Scores {
            menu,
            benefits,
            mean_costs: Vec::new(),
            first_ratio: None,
            own: None,
            turns: None,
            owners: None,
            floor: menu.floor,
            rows: None,
        }
    }

    /// None if the menu lacks what the score is made of.
    pub(crate) fn new(menu: &'a Menu<'a>, score: &Score) -> Option<Scores<'a>> {
        Some(match score {
            Score::Benefit => Scores::factual(menu),
            Score::CounterfactualBenefit => Scores {
                owners: menu.counterfactual.first()?.owners.as_deref(),
                benefits: menu.counterfactual.iter().map(|option| Cow::from(&option.benefits)).collect(),
                floor: menu.counterfactual.iter().map(|option| option.floor).fold(0.0, f64::max),
                ..Scores::factual(menu)
            },
            Score::BenefitAtMeanCost { costs } => Scores { mean_costs: costs.clone(), ..Scores::factual(menu) },
            Score::Average { benefits, costs } => Scores {
                own: menu.own.iter().find(|own| own.binds_the_lottery),
                ..Scores::of_averages(menu, benefits, costs, |_| 1.0)
            },
            Score::InTurn { name, benefits, costs } => {
                let own = menu.own(name)?;
                let turns = &own.values[0][..];
                Scores {
                    own: Some(own),
                    turns: Some(turns),
                    ..Scores::of_averages(menu, benefits, costs, |row| 1.0 + turns[row])
                }
            }
            Score::Own { name, costs, prices } => {
                let own = menu.own(name).filter(|own| own.values.len() == menu.options())?;
                let floors = own.values.iter().filter_map(|values| checked_floor("the score", values).ok());
                let scores = Scores {
                    benefits: own.values.iter().map(Cow::from).collect(),
                    mean_costs: costs.clone(),
                    own: Some(own),
                    floor: floors.fold(0.0, f64::max),
                    ..Scores::factual(menu)
                };
                if prices.is_empty() { scores } else { scores.charged(own, prices) }
            }
        })
    }

    fn of_averages(menu: &'a Menu<'a>, averages: &[f64], costs: &[f64], factor: impl Fn(usize) -> f64) -> Scores<'a> {
        let ratios = averages.iter().enumerate().map(|(option, average)| average / costs.get(option).unwrap_or(&1.0));
        Scores {
            benefits: averages
                .iter()
                .map(|average| (0..menu.people()).map(|row| average * factor(row)).collect())
                .collect(),
            mean_costs: costs.to_vec(),
            first_ratio: ratios.filter(|ratio| ratio.is_finite()).reduce(f64::max),
            floor: 0.0,
            ..Scores::factual(menu)
        }
    }

    /// Takes from each benefit its cost times the price of the person's likely group. A price can be negative, but it
    /// never buys an option that does not help, or one that is dearer than a better one.
    fn charged(self, own: &OwnScore, prices: &[f64]) -> Scores<'a> {
        let options = 0..self.benefits.len();
        let charged = |option: usize, row: usize| {
            let (benefit, cost) = (self.benefit(option, row)?, self.ranked_cost(option, row));
            let beats_it = |other| self.ranked_cost(other, row) < cost && self.benefit(other, row) >= Some(benefit);
            let price: f64 = prices.iter().zip(&own.groups).map(|(price, shares)| price * shares[row]).sum();
            (!options.clone().any(beats_it)).then_some(benefit - price * cost)
        };
        let of_option = |option| (0..self.len()).map(|row| charged(option, row).unwrap_or(0.0)).collect();
        Scores { benefits: options.clone().map(of_option).collect(), ..self }
    }

    /// Whether each case has one upgrade, which is its benefit.
    pub(crate) fn is_yes_or_no(&self) -> bool {
        self.menu.is_yes_or_no() && self.own.is_none_or(|own| own.closed.is_empty())
    }

    #[inline]
    fn is_open(&self, option: usize, person: usize) -> bool {
        self.menu.is_open(option, person)
            && !self.own.and_then(|own| own.closed.get(option)).is_some_and(|all| all[person])
    }

    /// The cost that a person is ranked by. What they really cost is still charged to the budget.
    #[inline]
    fn ranked_cost(&self, option: usize, person: usize) -> f64 {
        match (self.mean_costs.get(option), self.own.and_then(|own| own.costs.get(option))) {
            (Some(&mean), _) => mean,
            (None, Some(expected)) => expected[person],
            (None, None) => self.menu.cost(option, person),
        }
    }

    pub(crate) fn among(self, rows: Option<&'a [usize]>) -> Scores<'a> {
        Scores { rows, ..self }
    }

    /// Each person's mean of `value(case)` over their cases.
    pub(crate) fn by_person(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        if self.owners.is_some() {
            self.menu.counterfactual[0].mean(value)
        } else {
            (0..self.len()).map(value).collect()
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.benefits[0].len()
    }

    #[inline]
    pub(crate) fn person(&self, case: usize) -> usize {
        self.owners.map_or(case, |owners| owners[case].0)
    }

    #[inline]
    pub(crate) fn weight(&self, case: usize) -> f64 {
        self.owners.map_or(1.0, |owners| owners[case].1) * self.menu.sampling.weight(self.person(case))
    }

    /// One option's benefit for every case.
    pub(crate) fn benefits(&self, option: usize) -> &[f64] {
        &self.benefits[option]
    }

    /// An option's benefit, if the case can have it and would benefit.
    #[inline]
    pub(crate) fn benefit(&self, option: usize, case: usize) -> Option<f64> {
        Some(self.benefits[option][case])
            .filter(|&benefit| benefit > self.floor && self.is_open(option, self.person(case)))
    }

    /// The cases of these people, who come in rising order, or of everyone.
    pub(crate) fn of(&self, people: Option<&[usize]>) -> Vec<usize> {
        match (people, self.owners) {
            (None, _) => (0..self.len()).collect(),
            (Some(people), None) => people.to_vec(),
            (Some(people), Some(owners)) => {
                let mut is_chosen = vec![false; self.menu.people()];
                people.iter().for_each(|&person| is_chosen[person] = true);
                (0..owners.len()).filter(|&case| is_chosen[owners[case].0]).collect()
            }
        }
    }

    /// Climbs the upper convex hull of the case's options, drawn as points (cost, benefit) with none at the origin.
    #[inline]
    pub(crate) fn upgrades(&self, case: usize) -> impl Iterator<Item = Upgrade> {
        let person = self.person(case);
        let ranked_at = move |option: usize| self.ranked_cost(option, person);
        // Doubling puts everyone's first upgrade ahead of anyone's second.
        let ahead = self.turns.map_or(1.0, |turns| 2.0 * (1.0 + turns[person]));
        let (mut cost, mut paid, mut benefit, mut ratio) = (0.0, 0.0, 0.0, f64::INFINITY);
        std::iter::from_fn(move || {
            let mut steepest: Option<Upgrade> = None;
            for option in 0..self.benefits.len() {
                let extra = self.benefits[option][case] - benefit;
                if extra > self.floor && self.is_open(option, person) {
                    let price = (ranked_at(option) - cost).max(0.0);
                    let upgrade = Upgrade { option, cost: price, benefit: extra, ratio: (extra / price).min(ratio) };
                    if steepest.is_none_or(|best| (upgrade.ratio, upgrade.benefit) > (best.ratio, best.benefit)) {
                        steepest = Some(upgrade);
                    }
                }
            }
            let mut next = steepest?;
            if benefit == 0.0 {
                next.ratio = self.first_ratio.map_or(next.ratio, |first| (first * ahead).max(next.ratio));
            }
            (cost, benefit, ratio) = (ranked_at(next.option), self.benefits[next.option][case], next.ratio);
            if !self.mean_costs.is_empty() || self.own.is_some() {
                next.cost = self.menu.cost(next.option, person) - paid;
                paid = self.menu.cost(next.option, person);
            }
            Some(next)
        })
    }

    /// What Algorithm 1 ranks, for these people or everyone. Free upgrades are always given, so they are left out.
    pub(crate) fn distribution(&self, people: Option<&[usize]>) -> Distribution<'_> {
        if !self.is_yes_or_no() {
            return self.of_upgrades(&self.of(people));
        }
        let (benefits, floor) = (self.benefits(0), self.floor);
        if people.is_none() && self.owners.is_none() {
            return Distribution {
                benefits: benefits.into(),
                weights: self.menu.sampling.weights().map(Cow::from),
                floor,
            };
        }
        let (cases, is_weighted) = (self.of(people), self.owners.is_some() || self.menu.sampling.weights().is_some());
        Distribution {
            benefits: cases.iter().map(|&case| benefits[case]).collect(),
            weights: is_weighted.then(|| cases.iter().map(|&case| self.weight(case)).collect()),
            floor,
        }
    }

    fn of_upgrades(&self, cases: &[usize]) -> Distribution<'_> {
        let of_chunk = |cases: &[usize]| {
            let (mut ratios, mut costs) = (Vec::with_capacity(2 * cases.len()), Vec::with_capacity(2 * cases.len()));
            for &case in cases {
                for upgrade in self.upgrades(case).filter(|upgrade| upgrade.ratio.is_finite()) {
                    ratios.push(upgrade.ratio);
                    costs.push(upgrade.cost * self.weight(case));
                }
            }
            (ratios, costs)
        };
        let (ratios, costs): (Vec<_>, Vec<_>) = cases.par_chunks(CHUNK).map(of_chunk).unzip();
        Distribution { benefits: ratios.concat().into(), weights: Some(costs.concat().into()), floor: 0.0 }
    }

    fn by_group(&self) -> Vec<Vec<usize>> {
        let mut groups = vec![Vec::new(); self.group_count()];
        let people = Scores::factual(self.menu).of(self.rows);
        people.into_iter().for_each(|person| groups[self.menu.groups.of(person)].push(person));
        groups
    }

    pub(crate) fn weight_of(&self, people: &[usize]) -> f64 {
        people.iter().map(|&person| self.menu.sampling.weight(person)).sum()
    }
}

impl Claims for Scores<'_> {
    fn size(&self) -> f64 {
        self.rows.map_or(self.menu.people() as f64, |rows| self.weight_of(rows))
    }

    fn everyone(&self) -> Distribution<'_> {
        self.distribution(self.rows)
    }

    fn group_count(&self) -> usize {
        self.menu.groups.count()
    }

    fn groups(&self) -> Vec<Members<'_>> {
        let members =
            |people: &Vec<usize>| Members { size: self.weight_of(people), benefits: self.distribution(Some(people)) };
        self.by_group().iter().map(members).collect()
    }

    fn free_benefits(&self) -> Vec<f64> {
        let free =
            |case| self.upgrades(case).filter(|upgrade| upgrade.ratio.is_infinite()).map(|upgrade| upgrade.benefit);
        let weighted = |case: usize| self.weight(case) * free(case).sum::<f64>();
        self.by_group().iter().map(|people| self.of(Some(people)).into_iter().map(weighted).sum()).collect()
    }
}
