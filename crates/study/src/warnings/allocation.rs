//! What a budget or a cap did not do.

use benefair_cohort::{Gap, Status};
use benefair_policy::{Allotments, Menu, Total, whole_places};
use serde::{Deserialize, Serialize};

use crate::recipes::{LIMITED, LIMITED_UT};
use crate::results::WarningCode::{GapAboveCap, NoPlaces, NotScarce, PlacesUnused, TreatsWithoutBenefit};
use crate::results::words::{amount, count, percent};
use crate::results::{Distribution, Warning};

/// A cap is named once it leaves this share of what would be given out.
const MUCH_UNUSED: f64 = 0.02;

/// How the policies met their terms.
pub(crate) struct Allocated<'a> {
    pub(crate) built: &'a Allotments,
    /// None if they are weighted.
    pub(crate) people: Option<usize>,
    pub(crate) has_costs: bool,
    pub(crate) has_required: bool,
    /// The most that can be spent per person.
    pub(crate) supply: f64,
    pub(crate) totals: &'a Totals,
    /// Each group's name.
    pub(crate) groups: &'a [String],
}

/// What the warnings need to know of some people. It adds up over parts of them.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Totals(Vec<InGroup>);

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
struct InGroup {
    rows: usize,
    rows_who_benefit: usize,
    weight: Total,
    who_benefit: Total,
    /// Those whom `cf` treats though they would not benefit.
    without_benefit: Total,
    spent_by_bf: Total,
    spent_by_ut: Total,
    spent_by_limited: Total,
    spent_by_limited_ut: Total,
}

impl Totals {
    /// `chances(name)` gives those of a policy, if it was built.
    pub(crate) fn of<'a>(
        menu: &Menu,
        chances: impl Fn(&str) -> Option<&'a Vec<Vec<f64>>>,
        weight: impl Fn(usize) -> f64,
    ) -> Totals {
        let [bf, cf, ut, limited, limited_ut] = ["bf", "cf", "ut", LIMITED, LIMITED_UT].map(chances);
        let mut groups = vec![InGroup::default(); menu.groups().count()];
        for row in 0..menu.people() {
            let (group, weight, gains) = (&mut groups[menu.groups().of(row)], weight(row), menu.gains(row));
            group.rows += 1;
            group.rows_who_benefit += usize::from(gains);
            group.weight += weight;
            group.who_benefit += weight * f64::from(gains);
            let is_chosen = menu.limits().status_of(row) == Status::Free && menu.limits().units.is_empty();
            group.without_benefit += weight * cf.filter(|_| is_chosen).map_or(0.0, |cf| menu.without_benefit(cf, row));
            let spent = |chances: Option<&Vec<Vec<f64>>>| weight * chances.map_or(0.0, |own| menu.spent_on(own, row));
            group.spent_by_bf += spent(bf);
            group.spent_by_ut += spent(ut);
            group.spent_by_limited += spent(limited);
            group.spent_by_limited_ut += spent(limited_ut);
        }
        Totals(groups)
    }

    pub(crate) fn add(&mut self, other: &Totals) {
        self.0.resize_with(self.0.len().max(other.0.len()), InGroup::default);
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            own.rows += other.rows;
            own.rows_who_benefit += other.rows_who_benefit;
            own.weight += other.weight;
            own.who_benefit += other.who_benefit;
            own.without_benefit += other.without_benefit;
            own.spent_by_bf += other.spent_by_bf;
            own.spent_by_ut += other.spent_by_ut;
            own.spent_by_limited += other.spent_by_limited;
            own.spent_by_limited_ut += other.spent_by_limited_ut;
        }
    }

    fn per_person(&self, total: fn(&InGroup) -> Total) -> f64 {
        let sum = |total: fn(&InGroup) -> Total| self.0.iter().map(|group| total(group).value()).sum::<f64>();
        sum(total) / sum(|group| group.weight)
    }
}

/// `groups` names each group.
pub(crate) fn of_allocation(menu: &Menu, built: &Allotments, groups: &[String]) -> Vec<Warning> {
    let totals = &Totals::of(menu, |name| built.get(name).map(|own| &own.chances), |row| menu.sampling().weight(row));
    let people = menu.sampling().weights().is_none().then_some(menu.people());
    let (has_required, supply) = (menu.limits().has_required(), built.terms.supply.total(menu));
    Allocated { built, people, has_costs: menu.has_costs(), has_required, supply, totals, groups }.warnings()
}

/// `limited_ut` works to the gap that the allowed columns predict. This says so if the real one is clearly wider.
/// `given` are the warnings so far.
pub(crate) fn blind_cap_missed(policy: Option<&Distribution>, cap: Option<f64>, given: &[Warning]) -> Option<Warning> {
    let (groups, cap) = (&policy?.by_group, cap?);
    // Of several gaps, one would often be two standard errors out by chance.
    let errors = if groups.len() > 2 { 3.0 } else { 2.0 };
    let is_past = |gap: &Gap| gap.total.estimate.abs() - errors * gap.total.std_error > cap + 1e-9;
    let (name, _) = groups.iter().find(|(_, group)| group.spend_gap.as_ref().is_some_and(is_past))?;
    let message = format!(
        "The gap under limited_ut is clearly above its cap for the group {name:?}, since the allowed columns say too little of \
         who is in it. Allow more columns, or loosen the cap."
    );
    let is_said = given.iter().any(|own| own.code == GapAboveCap && own.message.contains(LIMITED_UT));
    (!is_said).then(|| Warning::new(GapAboveCap, message))
}

impl Allocated<'_> {
    fn blind_places_unused(&self) -> Option<Warning> {
        self.built.get(LIMITED_UT).filter(|_| self.built.terms.strict)?;
        let (whole, what) = match self.built.get(LIMITED) {
            Some(_) => (self.totals.per_person(|own| own.spent_by_limited), "what limited gives out"),
            None => (self.supply, "the budget"),
        };
        let unused = 1.0 - self.totals.per_person(|own| own.spent_by_limited_ut) / whole;
        let message = format!(
            "Within its cap, limited_ut does most good by leaving unused {} of {what}. \
         To use it all, leave out `strict-gap`, loosen the cap or allow more columns.",
            percent(unused)
        );
        (unused > MUCH_UNUSED).then(|| Warning::new(PlacesUnused, message))
    }
    /// Under a strict cap, the group with the least to gain holds every other back. Under any cap, so does one that cannot be
    /// given the places of another site or option.
    fn places_unused(&self) -> Option<Warning> {
        let is_divided = self.built.terms.supply.only_budget().is_none();
        self.built.get("bf").and(self.built.get("ut")).filter(|_| self.built.terms.strict || is_divided)?;
        let used = self.totals.per_person(|own| own.spent_by_ut) / self.totals.per_person(|own| own.spent_by_bf);
        let unused = Some(1.0 - used).filter(|&unused| unused > MUCH_UNUSED)?;
        let spent = |group: &InGroup| group.spent_by_ut.value() / group.weight.value();
        let peopled = self.totals.0.iter().zip(self.groups).filter(|(group, _)| group.weight.value() > 0.0);
        let (behind, name) = peopled.min_by(|a, b| spent(a.0).total_cmp(&spent(b.0)))?;
        let why = match is_divided && spent(behind) < 0.99 * behind.who_benefit.value() / behind.weight.value() {
            true => "the places that are left are at other sites, or in options that it gains nothing from. Move places to where \
                     that group is, or loosen the cap".to_owned(),
            false => format!(
                "few in it would benefit ({} of {}). Check that it is a real group; if it is, leave out `strict-gap` or loosen the cap",
                count(behind.rows_who_benefit),
                count(behind.rows)
            ),
        };
        let message = format!(
            "To meet its cap, ut leaves unused {} of what bf gives out. The group {name:?} holds the others back, since {why}.",
            percent(unused)
        );
        Some(Warning::new(PlacesUnused, message))
    }
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let mut warn = |code, message: String| warnings.push(Warning::new(code, message));
        let share = self.built.terms.supply.only_budget().filter(|_| !self.has_costs);
        if share.zip(self.people).is_some_and(|(share, people)| whole_places(share, people) == 0) {
            warn(NoPlaces, "The budget is less than one whole place, so the draw treats nobody.".to_owned());
        }
        if !self.built.scarce {
            let who = match (self.totals.per_person(|own| own.who_benefit), share) {
                (0.0, _) if self.built.policies.iter().all(|own| own.recipe.name == crate::recipes::SAFE) => {
                    "hidden causes could erase anyone's benefit, so the policy treats nobody".to_owned()
                }
                (0.0, _) => {
                    "nobody is estimated to benefit, so the policies that rank by benefit treat nobody".to_owned()
                }
                (who, Some(share)) => {
                    format!("the budget of {} covers all {} who are estimated to benefit", percent(share), percent(who))
                }
                (who, None) => {
                    format!("the budget covers the best option for all {} who are estimated to benefit", percent(who))
                }
            };
            let removal = if self.built.get("cf").is_some() { ", and no pathway was removed" } else { "" };
            warn(NotScarce, format!("The treatment is not scarce: {who}{removal}."));
        }
        for policy in self.built.policies.iter().filter(|policy| policy.misses_cap) {
            let (name, cap) = (&policy.recipe.name, self.built.terms.max_gap.unwrap_or_default());
            let cap = if self.has_costs {
                format!("{} per person", amount(cap))
            } else {
                format!("{:.1} points", 100.0 * cap)
            };
            let why = match name == LIMITED_UT {
                true => {
                    "no policy on the allowed columns can reach the cap while it spends as much on those who benefit"
                }
                false if self.has_required => {
                    "everyone who benefits in the group behind is already treated, or those who must be treated put another too far ahead"
                }
                false => "everyone who benefits in the group behind is already treated",
            };
            let can = if self.has_required { "may" } else { "would" };
            let message = format!(
                "The gap under {name} stays above its cap of {cap}, because {why}. `strict-gap` {can} meet the cap by leaving budget unspent."
            );
            warn(GapAboveCap, message);
        }
        let harmed = self.totals.per_person(|own| own.without_benefit);
        if harmed > 0.0 {
            let people = match self.people.map(|people| (harmed * people as f64).round() as usize) {
                None => "people".to_owned(),
                Some(0 | 1) => "one person".to_owned(),
                Some(people) => format!("{} people", count(people)),
            };
            let message = format!(
                "cf treats {people} ({} of everyone) whose own estimated benefit is not positive.",
                percent(harmed)
            );
            warn(TreatsWithoutBenefit, message);
        }
        warnings.extend(self.places_unused().into_iter().chain(self.blind_places_unused()));
        warnings
    }
}
