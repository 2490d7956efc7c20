//! What a budget or a cap did not do.

use benefair_policy::{Allotments, Menu, Supply, Total, whole_places};
use serde::{Deserialize, Serialize};

use crate::results::Warning;
use crate::results::WarningCode::{GapAboveCap, NoPlaces, NotScarce, PlacesUnused, TreatsWithoutBenefit};
use crate::results::words::{amount, count, percent};

/// A cap is named once it leaves this share of what would be given out.
const MUCH_UNUSED: f64 = 0.02;

/// How the policies met their terms.
pub(crate) struct Allocated<'a> {
    pub(crate) built: &'a Allotments,
    /// None if they are weighted.
    pub(crate) people: Option<usize>,
    pub(crate) has_costs: bool,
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
}

impl Totals {
    /// `chances(name)` gives those of a policy, if it was built.
    pub(crate) fn of<'a>(
        menu: &Menu,
        chances: impl Fn(&str) -> Option<&'a Vec<Vec<f64>>>,
        weight: impl Fn(usize) -> f64,
    ) -> Totals {
        let ([bf, cf, ut], mut groups) =
            (["bf", "cf", "ut"].map(chances), vec![InGroup::default(); menu.groups().count()]);
        for row in 0..menu.people() {
            let (group, weight, gains) = (&mut groups[menu.groups().of(row)], weight(row), menu.gains(row));
            group.rows += 1;
            group.rows_who_benefit += usize::from(gains);
            group.weight += weight;
            group.who_benefit += weight * f64::from(gains);
            group.without_benefit += weight * cf.map_or(0.0, |cf| menu.without_benefit(cf, row));
            group.spent_by_bf += weight * bf.map_or(0.0, |bf| menu.spent_on(bf, row));
            group.spent_by_ut += weight * ut.map_or(0.0, |ut| menu.spent_on(ut, row));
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
    Allocated { built, people, has_costs: menu.has_costs(), totals, groups }.warnings()
}

impl Allocated<'_> {
    /// Under a strict cap, the group with the least to gain holds every other back.
    fn places_unused(&self) -> Option<Warning> {
        self.built.get("bf").and(self.built.get("ut")).filter(|_| self.built.terms.strict)?;
        let used = self.totals.per_person(|own| own.spent_by_ut) / self.totals.per_person(|own| own.spent_by_bf);
        let unused = Some(1.0 - used).filter(|&unused| unused > MUCH_UNUSED)?;
        let spent = |group: &InGroup| group.spent_by_ut.value() / group.weight.value();
        let peopled = self.totals.0.iter().zip(self.groups).filter(|(group, _)| group.weight.value() > 0.0);
        let (behind, name) = peopled.min_by(|a, b| spent(a.0).total_cmp(&spent(b.0)))?;
        let message = format!(
            "To meet its cap, ut leaves unused {} of what bf gives out. The group {name:?} holds the others back, since few in it \
             would benefit ({} of {}). Check that it is a real group; if it is, leave out `strict-gap` or loosen the cap.",
            percent(unused),
            count(behind.rows_who_benefit),
            count(behind.rows)
        );
        Some(Warning::new(PlacesUnused, message))
    }
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let mut warn = |code, message: String| warnings.push(Warning::new(code, message));
        let share = match self.built.terms.supply {
            Supply::PerPerson(share) if !self.has_costs => Some(share),
            _ => None,
        };
        if share.zip(self.people).is_some_and(|(share, people)| whole_places(share, people) == 0) {
            warn(NoPlaces, "The budget is less than one whole place, so the draw treats nobody.".to_owned());
        }
        if !self.built.scarce {
            let who = match (self.totals.per_person(|own| own.who_benefit), share) {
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
        if let Some(cap) =
            self.built.terms.max_gap.filter(|_| self.built.policies.iter().any(|policy| policy.misses_cap))
        {
            let cap = if self.has_costs {
                format!("{} per person", amount(cap))
            } else {
                format!("{:.1} points", 100.0 * cap)
            };
            let message = format!(
                "The gap under ut stays above its cap of {cap}, because everyone who benefits in the group behind \
                 is already treated. `strict-gap` would meet the cap by leaving budget unspent."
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
        warnings.extend(self.places_unused());
        warnings
    }
}
