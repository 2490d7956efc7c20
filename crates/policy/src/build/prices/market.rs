//! Some people's options, laid out to be priced many times.

use std::borrow::Cow;

use rayon::prelude::*;

use super::amounts::{Amounts, View};
use crate::Threshold;
use crate::build::blur::Blur;
use crate::build::distribution::{CHUNK, Distribution};
use crate::build::ladder::{Ladder, climb};
use crate::build::percentiles::Percentiles;
use crate::build::scores::Scores;
use crate::build::spending::spend;
use crate::build::units::to_means;

/// A case, or one of its copies under a blur.
struct Buyer {
    weight: f64,
    person: u32,
    group: u8,
    is_required: bool,
    /// Bit k is set if they may be given option k.
    open: u32,
}

/// What one option costs for one buyer: by what the score knows, and really.
#[derive(Clone, Copy)]
struct Cost {
    ranked: f64,
    paid: f64,
    /// The same as means over their unit.
    unit_ranked: f64,
    unit_paid: f64,
}

/// One upgrade of one buyer.
#[derive(Clone, Copy)]
pub(super) struct Step {
    buyer: u32,
    option: u8,
    ratio: f64,
    /// What it takes from the site's limit.
    takes: f64,
}

pub(super) struct Market<'a> {
    pub(super) scores: &'a Scores<'a>,
    pub(super) view: View,
    pub(super) options: usize,
    /// How many buyers stand for each case. They are neighbours.
    pub(super) copies: usize,
    buyers: Vec<Buyer>,
    /// For each buyer, each option's in turn. There are no costs if each is 1.
    benefits: Vec<f64>,
    costs: Vec<Cost>,
    /// Under a blind view, each group's share of the people like each person.
    shares: &'a [Vec<f64>],
    /// The weight of everyone, and of each site.
    pub(super) weight: f64,
    site_weights: Vec<f64>,
}

impl<'a> Market<'a> {
    pub(super) fn new(scores: &'a Scores<'a>, cases: &[usize], blur: &Blur, view: View) -> Market<'a> {
        let (menu, options, copies) = (scores.menu, scores.menu.options(), blur.factors().len());
        let shares = scores.own.filter(|_| view.is_blind).map_or(&[][..], |own| &own.groups);
        let (mut buyers, mut benefits, mut costs, mut site_weights) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for &case in cases {
            let (person, weight) = (scores.person(case), scores.weight(case));
            let is_beaten = |option: usize| {
                let is_cheaper = |other| scores.ranked_cost(other, person) < scores.ranked_cost(option, person);
                (0..options)
                    .any(|other| is_cheaper(other) && scores.benefit(other, case) >= scores.benefit(option, case))
            };
            let is_open = |&option: &usize| {
                scores.benefit(option, case).is_some()
                    && (view.options_have_places || !menu.has_costs() || !is_beaten(option))
            };
            let open = (0..options).filter(is_open).map(|option| 1 << option).sum();
            let benefit = |option: usize| match view.percentiles.is_none() {
                true => scores.own_benefit(option, case),
                false => view.percentiles.coarse(scores.benefits(option)[case], scores.ranked_cost(option, person)),
            };
            let cost = |option: usize| Cost {
                ranked: scores.own_ranked_cost(option, person),
                paid: menu.cost(option, person),
                unit_ranked: scores.ranked_cost(option, person),
                unit_paid: scores.paid(option, person),
            };
            let (group, is_required) =
                (if view.is_blind { 0 } else { menu.groups.of(person) as u8 }, scores.is_required(case));
            for (copy, factor) in blur.factors().iter().enumerate() {
                let weight = weight * blur.slice(copy) / copies as f64;
                buyers.push(Buyer { weight, person: person as u32, group, is_required, open });
                benefits.extend((0..options).map(|option| benefit(option) * factor));
                costs.extend((0..options).filter(|_| menu.has_costs()).map(cost));
            }
            let site = menu.limits.site_of(person);
            site_weights.resize(site_weights.len().max(site + 1), 0.0);
            site_weights[site] += weight;
        }
        let weight = site_weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        Market { scores, view, options, copies, buyers, benefits, costs, shares, weight, site_weights }
    }

    pub(super) fn groups(&self) -> usize {
        if self.view.is_blind { self.shares.len() } else { self.scores.menu.groups.count() }
    }

    /// Every amount at one value.
    pub(super) fn amounts(&self, [benefit, spending, places]: [f64; 3]) -> Amounts {
        Amounts {
            benefit: vec![benefit; self.groups()],
            spending: vec![spending; self.groups()],
            places: vec![places; self.options],
        }
    }

    /// Each group's share of everyone.
    pub(super) fn sizes(&self) -> Vec<f64> {
        let mut sizes = vec![0.0; self.groups()];
        self.buyers.iter().for_each(|buyer| self.spread_over_groups(buyer, buyer.weight / self.weight, &mut sizes));
        sizes
    }

    /// The mean size of a buyer's largest benefit, and the least benefit that anyone could be given, or else 0.
    pub(super) fn benefit_range(&self) -> (f64, f64) {
        let (mut typical, mut least) = (0.0, 0.0_f64);
        for (buyer, benefits) in self.buyers.iter().zip(self.benefits.chunks(self.options)) {
            let open =
                || benefits.iter().enumerate().filter(|(option, _)| buyer.open >> option & 1 == 1).map(|own| *own.1);
            typical += buyer.weight / self.weight * open().map(f64::abs).fold(0.0, f64::max);
            least = open().fold(least, f64::min);
        }
        (if typical > 0.0 { typical } else { 1.0 }, least)
    }

    #[inline]
    fn spread_over_groups(&self, buyer: &Buyer, amount: f64, totals: &mut [f64]) {
        if self.view.is_blind {
            totals
                .iter_mut()
                .zip(self.shares)
                .for_each(|(total, shares)| *total += amount * shares[buyer.person as usize]);
        } else {
            totals[usize::from(buyer.group)] += amount;
        }
    }

    /// What each option is worth to one buyer alone.
    #[inline]
    fn own_values<'p>(&'p self, at: usize, prices: &'p Amounts) -> impl Fn(usize) -> f64 + 'p {
        let (Buyer { person, group, .. }, first) = (&self.buyers[at], at * self.options);
        let of_spending = match self.view.is_blind {
            true => {
                prices.spending.iter().zip(self.shares).map(|(price, shares)| price * shares[*person as usize]).sum()
            }
            false => prices.spending[usize::from(*group)],
        };
        let (of_benefit, benefits) = (prices.benefit[usize::from(*group)], &self.benefits[first..first + self.options]);
        move |option| {
            let cost = self.costs.get(first + option).map_or(1.0, |cost| cost.ranked);
            of_benefit * benefits[option] + of_spending * cost + prices.places[option]
        }
    }

    /// For each option, what it is worth to each buyer's unit. Empty without units.
    fn unit_values(&self, prices: &Amounts) -> Vec<Vec<f64>> {
        let (menu, units) = (self.scores.menu, self.scores.menu.unit_count());
        let member = |at: usize| {
            Some((
                menu.unit_of(self.buyers[at].person as usize)? * self.copies + at % self.copies,
                self.buyers[at].weight,
            ))
        };
        let of_option = |option: usize| {
            let mut values = Vec::from_iter((0..self.buyers.len()).map(|at| self.own_values(at, prices)(option)));
            to_means(&mut values, units * self.copies, member);
            values
        };
        (0..self.options).filter(|_| units > 0).map(of_option).collect()
    }

    /// What the best option that each buyer can have is worth, or 0 if there is none.
    pub(super) fn best_values(&self, prices: &Amounts) -> impl Iterator<Item = f64> {
        self.buyers.iter().enumerate().map(|(at, buyer)| {
            let open = (0..self.options).filter(|&option| !self.scores.is_closed(option, buyer.person as usize));
            open.map(self.own_values(at, prices)).reduce(f64::max).unwrap_or(0.0)
        })
    }

    /// Everyone's upgrades at these prices, in parts that threads share.
    pub(super) fn steps(&self, prices: &Amounts) -> Vec<Vec<Step>> {
        let of_units = self.unit_values(prices);
        let of_chunk = |(chunk, buyers): (usize, &[Buyer])| {
            let mut steps = Vec::with_capacity(buyers.len());
            for (at, buyer) in (chunk * CHUNK..).zip(buyers).filter(|(_, buyer)| buyer.open != 0) {
                match of_units.is_empty() {
                    true => self.add_steps(at, buyer, self.own_values(at, prices), &mut steps),
                    false => self.add_steps(at, buyer, |option| of_units[option][at], &mut steps),
                }
            }
            steps
        };
        self.buyers.par_chunks(CHUNK).enumerate().map(of_chunk).collect()
    }

    #[inline]
    fn add_steps(&self, at: usize, buyer: &Buyer, value: impl Fn(usize) -> f64, steps: &mut Vec<Step>) {
        let is_open = |option: usize| buyer.open >> option & 1 == 1;
        if self.costs.is_empty() || self.view.counts_people {
            // Every option takes one place, so the only step is to the best.
            let (mut option, mut best) = (0, f64::NEG_INFINITY);
            for own in 0..self.options {
                let value = if is_open(own) { value(own) } else { f64::NEG_INFINITY };
                (option, best) = if value > best { (own as u8, value) } else { (option, best) };
            }
            let ratio = if buyer.is_required { f64::INFINITY } else { best };
            steps.extend((ratio > 0.0).then_some(Step { buyer: at as u32, option, ratio, takes: buyer.weight }));
            return;
        }
        let (costs, mut paid) = (&self.costs[at * self.options..], 0.0);
        let point = |option: usize| is_open(option).then(|| (costs[option].unit_ranked, value(option)));
        for upgrade in Ladder::new(self.options, point, 0.0, buyer.is_required) {
            let takes = buyer.weight * (costs[upgrade.option].unit_paid - paid);
            steps.push(Step { buyer: at as u32, option: upgrade.option as u8, ratio: upgrade.ratio, takes });
            paid = costs[upgrade.option].unit_paid;
        }
    }

    #[inline]
    fn site_of(&self, step: &Step) -> usize {
        self.scores.menu.limits.site_of(self.buyers[step.buyer as usize].person as usize)
    }

    /// Algorithm 1 at each site, whose `budgets` are per person.
    pub(super) fn thresholds(&self, steps: &[Vec<Step>], budgets: &[f64]) -> Vec<Threshold> {
        let of_site = |(site, budget): (usize, &f64)| {
            (budget * self.site_weights.get(site).unwrap_or(&0.0), Vec::new(), Vec::new())
        };
        let mut sites = Vec::from_iter(budgets.iter().enumerate().map(of_site));
        for step in steps.iter().flatten().take_while(|_| !budgets.is_empty()) {
            let (left, ratios, takes) = &mut sites[self.site_of(step)];
            if step.ratio.is_finite() {
                ratios.push(step.ratio);
                takes.push(step.takes);
            } else {
                *left -= step.takes;
            }
        }
        let spend = |(left, ratios, takes): (f64, Vec<f64>, Vec<f64>)| {
            let claims = Distribution { benefits: Cow::from(ratios), weights: Some(Cow::from(takes)), floor: 0.0 };
            spend(left.max(0.0), claims, &Percentiles::default())
        };
        sites.into_par_iter().with_min_len(CHUNK * budgets.len() / (self.buyers.len() + 1) + 1).map(spend).collect()
    }

    /// Gives `take` each buyer's options with their chances. Without thresholds, every step is taken.
    #[inline]
    pub(super) fn decide(&self, steps: &[Step], thresholds: &[Threshold], mut take: impl FnMut(usize, usize, f64)) {
        let sharp = Blur::default();
        for own in steps.chunk_by(|a, b| a.buyer == b.buyer) {
            let buyer = own[0].buyer as usize;
            if thresholds.is_empty() {
                take(buyer, own[own.len() - 1].option.into(), 1.0);
            } else {
                let upgrades = own.iter().map(|step| (step.option.into(), step.ratio));
                climb(upgrades, (&thresholds[self.site_of(&own[0])], &sharp), |option, chance| {
                    take(buyer, option, chance)
                });
            }
        }
    }

    /// Adds one buyer's chance of an option to some totals per person.
    #[inline]
    pub(super) fn count(&self, (at, option, chance): (usize, usize, f64), totals: &mut Amounts) {
        let (buyer, entry) = (&self.buyers[at], at * self.options + option);
        let share = chance * buyer.weight;
        totals.places[option] += share;
        totals.benefit[usize::from(buyer.group)] += share * self.benefits[entry];
        self.spread_over_groups(
            buyer,
            share * self.costs.get(entry).map_or(1.0, |cost| cost.paid),
            &mut totals.spending,
        );
    }

    pub(super) fn totals(&self, steps: &[Vec<Step>], thresholds: &[Threshold]) -> Amounts {
        let of_part = |steps: &Vec<Step>| {
            let mut totals = self.amounts([0.0; 3]);
            self.decide(steps, thresholds, |buyer, option, chance| self.count((buyer, option, chance), &mut totals));
            totals
        };
        let mut totals = self.amounts([0.0; 3]);
        steps.par_iter().map(of_part).collect::<Vec<_>>().iter().for_each(|part| totals.add(1.0 / self.weight, part));
        totals
    }
}
