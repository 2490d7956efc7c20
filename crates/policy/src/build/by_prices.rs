//! Shares a supply with any limits. Where only sites divide it, that is Algorithm 1 at each. Anything more needs prices.

use rayon::prelude::*;

use super::blur::Blur;
use super::cap::Cap;
use super::causally_fair::Solver;
use super::distribution::Distribution;
use super::percentiles::Percentiles;
use super::prices::{Goals, View};
use super::rule::Test;
use super::scores::{Claims, Scores};
use super::spending::{spend, spend_blurred};
use super::supply::Supply;
use crate::Threshold;

/// Prices need every copy of a blurred score to be listed, so a large cohort gets fewer copies of each person.
const MOST_COPIES: usize = 100_000;
const FEWEST_EACH: usize = 4;

pub(super) struct ByPrices<'a> {
    scores: Scores<'a>,
    supply: &'a Supply,
    in_percentiles: bool,
    /// The rule that does the most good, and whether any limit holds it back.
    common: Test,
    is_scarce: bool,
}

impl Solver for ByPrices<'_> {
    fn is_scarce(&self) -> bool {
        self.is_scarce
    }

    fn one_threshold(&self) -> Test {
        self.common.clone()
    }

    fn capped(&self, cap: Cap) -> Test {
        self.within_cap(cap, false)
    }

    fn capped_blind(&self, cap: Cap) -> Option<Test> {
        self.scores.own.filter(|own| !own.groups.is_empty()).map(|_| self.within_cap(cap, true))
    }

    fn max_min(&self) -> Test {
        if self.is_scarce { Test::Mixture(self.goals(&Blur::default(), false).max_min()) } else { self.one_threshold() }
    }

    fn graded(&self, error: f64) -> (Test, Blur) {
        if !self.needs_prices() {
            let blur = Blur::new(error, self.boundary(), Blur::COPIES, self.least_rate());
            return (self.at_each_site(|budget, claims| spend_blurred(budget, &claims, &blur)), blur);
        }
        let copies = (MOST_COPIES / self.cases().len().max(1)).clamp(FEWEST_EACH, Blur::COPIES);
        let blur = Blur::new(error, self.boundary(), copies, self.least_rate());
        (Test::Mixture(self.goals(&blur, false).most_good()), blur)
    }
}

impl<'a> ByPrices<'a> {
    pub(super) fn new(scores: Scores<'a>, supply: &'a Supply, in_percentiles: bool) -> ByPrices<'a> {
        let unsolved = ByPrices { scores, supply, in_percentiles, common: Test::Sites(Vec::new()), is_scarce: false };
        let (is_scarce, common) = if unsolved.needs_prices() {
            let goals = unsolved.goals(&Blur::default(), false);
            let mixture = goals.most_good();
            (goals.is_scarce(&mixture), Test::Mixture(mixture))
        } else {
            let percentiles = if in_percentiles {
                Percentiles::if_asked(true, &unsolved.scores.everyone())
            } else {
                Percentiles::default()
            };
            let test = unsolved.at_each_site(|budget, claims| spend(budget, claims, &percentiles));
            (test.stops().iter().any(|threshold| threshold.benefit > 0.0), test)
        };
        ByPrices { common, is_scarce, ..unsolved }
    }

    fn needs_prices(&self) -> bool {
        !self.supply.kept_by_prices().is_empty() || self.supply.sites_count_people
    }

    fn cases(&self) -> Vec<usize> {
        self.scores.of(self.scores.rows)
    }

    /// Those who must be treated are served first, and `spend` shares what they leave.
    fn at_each_site(&self, spend: impl Fn(f64, Distribution) -> Threshold + Sync) -> Test {
        let (scores, budgets) = (&self.scores, self.supply.kept_by_thresholds());
        let of_site = |(cases, per_person): (Vec<usize>, &f64)| {
            let budget = per_person * cases.iter().map(|&case| scores.weight(case)).sum::<f64>();
            spend((budget - scores.committed(&cases)).max(0.0), scores.of_cases(&cases))
        };
        let mut sites = vec![Vec::new(); budgets.len()];
        self.cases().into_iter().for_each(|case| sites[scores.menu.limits.site_of(scores.person(case))].push(case));
        let thresholds: Vec<Threshold> = sites.into_par_iter().zip(budgets).map(of_site).collect();
        match self.supply.by_site.is_empty() {
            true => Test::Thresholds(vec![thresholds[0]; scores.group_count()]),
            false => Test::Sites(thresholds),
        }
    }

    fn goals(&self, blur: &Blur, is_blind: bool) -> Goals<'_> {
        let (scores, cases) = (&self.scores, self.cases());
        let view = View {
            is_blind,
            counts_people: self.supply.sites_count_people,
            options_have_places: !self.supply.by_option.is_empty(),
            percentiles: if self.in_percentiles && blur.is_none() {
                self.percentiles(&cases)
            } else {
                Percentiles::default()
            },
        };
        Goals::new(scores, &cases, self.supply, blur, view)
    }

    /// Of every option's benefit per unit of cost.
    fn percentiles(&self, cases: &[usize]) -> Percentiles {
        let (scores, options) = (&self.scores, 0..self.scores.menu.options());
        let claim = |case: usize, option: usize| {
            let cost = scores.ranked_cost(option, scores.person(case));
            let benefit =
                if scores.is_yes_or_no() { scores.benefits(0)[case] } else { scores.benefit(option, case)? };
            (cost > 0.0).then(|| (benefit / cost, scores.weight(case) * cost))
        };
        let (ratios, weights): (Vec<f64>, Vec<f64>) =
            cases.iter().flat_map(|&case| options.clone().filter_map(move |option| claim(case, option))).unzip();
        Percentiles::if_asked(
            true,
            &Distribution { benefits: ratios.into(), weights: Some(weights.into()), floor: 0.0 },
        )
    }

    fn within_cap(&self, cap: Cap, is_blind: bool) -> Test {
        let plain = self.common.chances(&self.scores, &self.cases(), &Blur::default());
        self.goals(&Blur::default(), is_blind).capped(cap, &plain).map_or_else(|| self.one_threshold(), Test::Mixture)
    }

    /// The share who are chosen of those who could be, at the site where it is least but not nothing.
    fn least_rate(&self) -> f64 {
        let (scores, cases, options) = (&self.scores, self.cases(), self.scores.menu.options());
        let mut sites = Vec::<[f64; 2]>::new();
        for (&case, chances) in cases.iter().zip(self.common.chances(scores, &cases, &Blur::Sharp).chunks(options)) {
            if !scores.is_required(case) && (0..options).any(|option| scores.benefit(option, case).is_some()) {
                let site = scores.menu.limits.site_of(scores.person(case));
                sites.resize(sites.len().max(site + 1), [0.0; 2]);
                let [chosen, all] = &mut sites[site];
                *chosen += scores.weight(case) * chances.iter().sum::<f64>();
                *all += scores.weight(case);
            }
        }
        sites.iter().filter(|[chosen, _]| *chosen > 0.0).map(|[chosen, all]| chosen / all).fold(1.0, f64::min)
    }

    /// The typical benefit, per unit of cost, at which the supply runs out.
    fn boundary(&self) -> f64 {
        let (stops, cases) = (self.common.stops(), self.cases());
        let stop = |&case: &usize| {
            stops.get(self.scores.menu.limits.site_of(self.scores.person(case))).map_or(0.0, |own| own.benefit)
        };
        let Test::Mixture(mixture) = &self.common else {
            return cases.iter().map(stop).sum::<f64>() / cases.len().max(1) as f64;
        };
        let worth: f64 =
            mixture.option_prices.iter().zip(&self.supply.by_option).map(|(price, share)| price * share).sum();
        let of_places =
            worth / self.supply.by_option.iter().sum::<f64>().max(f64::MIN_POSITIVE) / self.scores.menu.full_cost();
        cases.iter().map(stop).sum::<f64>() / cases.len().max(1) as f64 + of_places
    }
}
