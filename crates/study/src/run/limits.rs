//! What an institution's limits do and cost, described alike for a study and for an allocation.

use benefair_cohort::{Estimate, Limits, Status};
use benefair_policy::{Allotments, Chances, Recipe, Terms, any_option};

use super::built::Built;
use super::evidence::Evidence;
use super::shares::{Listed, Shares};
use crate::results::{
    Cost, FixedPeople, GapSources, LimitResults, Named, PolicyAtSite, PriorityResults, Site, SiteResults,
};
use crate::{Error, Settings};

/// About this share of the people count as those whom priority favours most.
const FAVOURED: f64 = 0.2;

/// What a study can add: the evidence on the benefit that is ranked by, and the policies out of fold.
pub(super) type Judge<'a> = (Evidence<'a>, &'a Built<'a>);

/// `bf` with one limit lifted.
struct Lifted {
    cost: Cost,
    chances: Chances,
    out_of_fold: Option<Vec<Chances>>,
}

impl Shares<'_> {
    /// None if there are no limits. `current` holds, for each option, 1 for those who got it.
    pub(super) fn limits(
        &self,
        built: &Allotments,
        (settings, current): (&Settings, Option<&[Vec<f64>]>),
        judge: Option<Judge>,
    ) -> Result<Option<LimitResults>, Error> {
        let (menu, limits, treated) = (self.menu, self.menu.limits(), current.map(any_option));
        let fixed = |must_be_treated: bool| {
            let is_member = |row: usize| {
                limits.status_of(row) != Status::Free && limits.status_of(row).must_be_treated() == must_be_treated
            };
            let members = || (0..menu.people()).filter(|&row| is_member(row));
            FixedPeople {
                rows: members().count(),
                share: menu.sampling().mean(|row| f64::from(is_member(row))),
                against_the_rule: treated
                    .as_ref()
                    .map(|all| members().filter(|&row| (all[row] > 0.0) != must_be_treated).count()),
                left_out: members()
                    .filter(|&row| judge.is_some_and(|(evidence, _)| !evidence.is_compared(row)))
                    .count(),
            }
        };
        let results = LimitResults {
            ineligible: settings.eligible.as_ref().map(|_| fixed(false)),
            required: settings.required.as_ref().map(|_| fixed(true)),
            sites: settings.places_by.as_ref().map(|_| self.sites(built, judge)).transpose()?,
            units: limits.units.iter().max().map(|&last| last as usize + 1),
            priority: settings.priority.as_ref().map(|_| self.priority(built, judge)).transpose()?,
        };
        Ok((!limits.is_empty()).then_some(results))
    }

    fn lifted(
        &self,
        terms: Terms,
        lift: for<'l> fn(Limits<'l>) -> Limits<'l>,
        bf: &[Vec<f64>],
        judge: Option<Judge>,
    ) -> Result<Lifted, Error> {
        let (terms, menu) =
            (Terms { strict: false, ..terms }, self.menu.clone().with_limits(lift(self.menu.limits()))?);
        let chances = terms.allot(&[Recipe::BF], &menu)?.policies.remove(0).chances;
        let counts = |row: usize| f64::from(judge.is_none_or(|(evidence, _)| evidence.is_compared(row)));
        let predicted = menu
            .sampling()
            .mean(|row| counts(row) * (menu.predicted_gain(&chances, row) - menu.predicted_gain(bf, row)));
        let Some((evidence, built)) = judge else {
            return Ok(Lifted { cost: Cost { predicted, judged: None }, chances, out_of_fold: None });
        };

        let out_of_fold = match chances == bf {
            true => built.out_of_fold["bf"].clone(),
            false => built.in_each_split(|_, unseen, folds| {
                let unseen = unseen.clone().with_limits(lift(unseen.limits()))?;
                Ok(terms.out_of_fold(&[(&Recipe::BF, &chances)], &unseen, folds, |recipe, _| recipe.clone())?.remove(0))
            })?,
        };
        let judged = Some(evidence.difference(&out_of_fold, &built.out_of_fold["bf"])?);
        Ok(Lifted { cost: Cost { predicted, judged }, chances, out_of_fold: Some(out_of_fold) })
    }

    fn sites(&self, built: &Allotments, judge: Option<Judge>) -> Result<SiteResults, Error> {
        let (supply, bf, sampling) = (&built.terms.supply, &built.policies[0], self.menu.sampling());
        let pooled = Terms { supply: supply.in_one_pool(self.menu), ..built.terms.clone() };
        let site = |(rows, per_person): (&Vec<usize>, &f64)| {
            let limit = per_person * rows.iter().map(|&row| sampling.weight(row)).sum::<f64>();
            Site {
                rows: rows.len(),
                limit: if (limit - limit.round()).abs() < 1e-9 * limit { limit.round() } else { limit },
            }
        };
        let stops = (0..self.sites.len()).filter_map(|site| Some((site, bf.rule.site_threshold(site)?.benefit)));
        let best = stops.filter(|&(_, benefit)| benefit > 0.0).rev().max_by(|a, b| a.1.total_cmp(&b.1));
        Ok(SiteResults {
            each: self.names.sites.iter().cloned().zip(self.sites.iter().zip(&supply.by_site).map(site)).collect(),
            are_money: self.menu.has_costs() && !supply.sites_count_people,
            cost: self.lifted(pooled, |limits| Limits { sites: &[], ..limits }, &bf.chances, judge)?.cost,
            best_for_more: best.map(|(site, _)| self.names.sites[site].clone()),
        })
    }

    fn priority(&self, built: &Allotments, judge: Option<Judge>) -> Result<PriorityResults, Error> {
        let (priorities, sampling, bf) =
            (self.menu.limits().priorities, self.menu.sampling(), &built.policies[0].chances);
        let without = self.lifted(built.terms.clone(), |limits| Limits { priorities: &[], ..limits }, bf, judge)?;
        let mut rising = priorities.to_vec();
        rising.sort_unstable_by(f64::total_cmp);
        let above_the_least = rising.iter().copied().find(|&own| own > rising[0]).unwrap_or(rising[0]);
        let least = rising[((1.0 - FAVOURED) * rising.len() as f64) as usize].max(above_the_least);
        let is_favoured = |row: usize| priorities[row] >= least;
        let rate = |any: Vec<f64>| sampling.mean_among(is_favoured, |row| any[row]).unwrap_or(0.0);
        let gain = |((evidence, built), without): (Judge, &Vec<Chances>)| {
            let has_enough = evidence.benefits.any_option().support(evidence.cohort, is_favoured).is_some();
            let gains = evidence.gains_among(Some(&built.out_of_fold["bf"]), Some(without), is_favoured)?;
            Ok::<_, Error>(gains.filter(|_| has_enough).map(|[own, _]| own))
        };
        Ok(PriorityResults {
            cost: without.cost,
            favoured: sampling.mean(|row| f64::from(is_favoured(row))),
            rate: rate(any_option(bf)),
            rate_without: rate(any_option(&without.chances)),
            gain: judge.zip(without.out_of_fold.as_ref()).map(gain).transpose()?.flatten(),
        })
    }

    /// `gains` has each site's, or is empty.
    pub(super) fn by_site(
        &self,
        Listed { chances, rule, .. }: Listed,
        gains: &[Option<Estimate>],
    ) -> Named<PolicyAtSite> {
        let (any, ranking) = (any_option(chances), rule.filter(|rule| rule.is_a_ranking()));
        let at_site = |(site, rows): (usize, &Vec<usize>)| PolicyAtSite {
            rate: self.mean_of(rows.iter().copied(), |row| any[row]),
            spend: self.mean_of(rows.iter().copied(), |row| self.menu.spent_on(chances, row)),
            threshold: ranking.and_then(|rule| rule.site_threshold(site)),
            gain: gains.get(site).copied().flatten(),
        };
        self.names.sites.iter().cloned().zip(self.sites.iter().enumerate().map(at_site)).collect()
    }

    /// 0 for rows that have no weight.
    fn mean_of(&self, rows: impl Iterator<Item = usize>, value: impl Fn(usize) -> f64) -> f64 {
        let add = |(sum, total): (f64, f64), row: usize| {
            (sum + self.menu.sampling().weight(row) * value(row), total + self.menu.sampling().weight(row))
        };
        let (sum, total) = rows.fold((0.0, 0.0), add);
        if total > 0.0 { sum / total } else { 0.0 }
    }

    /// For each group but the reference, given each person's chance of `any` option. Empty without such limits.
    pub(super) fn gap_sources(&self, any: &[f64]) -> Vec<Option<GapSources>> {
        let (menu, limits, sampling) = (self.menu, self.menu.limits(), self.menu.sampling());
        if limits.status.is_empty() && limits.sites.is_empty() {
            return Vec::new();
        }
        let is_free = |row: usize| limits.status_of(row) == Status::Free;
        let overall = self.mean_of((0..menu.people()).filter(|&row| is_free(row)), |row| any[row]);
        let of_site =
            |rows: &Vec<usize>| self.mean_of(rows.iter().copied().filter(|&row| is_free(row)), |row| any[row]);
        let at_sites = Vec::from_iter(self.sites.iter().map(of_site));
        let with_one_chance = |row: usize| if is_free(row) { overall } else { any[row] };
        let with_their_sites = |row: usize| {
            at_sites.get(limits.site_of(row)).filter(|_| is_free(row)).map_or(with_one_chance(row), |own| *own)
        };
        let sizes = Vec::from_iter(
            (0..menu.groups().count()).map(|group| sampling.mean(|row| f64::from(menu.groups().of(row) == group))),
        );
        let gap = |group: usize, value: &dyn Fn(usize) -> f64| {
            let means = menu.group_means(value);
            let (own, reference) = (means[group]?, means[0]?);
            let influence = |row: usize| match menu.groups().of(row) {
                0 => (reference - value(row)) / sizes[0],
                other => f64::from(other == group) * (value(row) - own) / sizes[group],
            };
            Some(sampling.interval(own - reference, sampling.std_error(influence)))
        };
        let of_group = |group: usize| {
            Some(GapSources {
                eligibility: gap(group, &with_one_chance).filter(|_| group > 0)?,
                sites: gap(group, &|row| with_their_sites(row) - with_one_chance(row))?,
                choice: gap(group, &|row| any[row] - with_their_sites(row))?,
            })
        };
        (0..sizes.len()).map(of_group).collect()
    }
}
