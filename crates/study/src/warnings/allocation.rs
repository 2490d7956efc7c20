//! What a budget or a cap did not do.

use benefair_policy::{Allotments, Menu, Supply, whole_places};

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
    /// The share of the people who would benefit.
    pub(crate) who_benefit: f64,
    /// The share whom `cf` treats though they would not. None without `cf`.
    pub(crate) without_benefit: Option<f64>,
}

/// `groups` names each group.
pub(crate) fn of_allocation(menu: &Menu, built: &Allotments, groups: &[String]) -> Vec<Warning> {
    let allocated = Allocated {
        built,
        people: menu.sampling().weights().is_none().then_some(menu.people()),
        has_costs: menu.has_costs(),
        who_benefit: menu.share_who_benefit(),
        without_benefit: built.get("cf").map(|cf| menu.treated_without_benefit(&cf.chances)),
    };
    allocated.warnings().into_iter().chain(places_unused(menu, built, groups)).collect()
}

/// Under a strict cap, the group with the least to gain holds every other back.
fn places_unused(menu: &Menu, built: &Allotments, groups: &[String]) -> Option<Warning> {
    let (free, capped) = (built.get("bf")?, built.get("ut").filter(|_| built.terms.strict)?);
    let spent = |chances: &[Vec<f64>]| menu.sampling().mean(|row| menu.spent_on(chances, row));
    let unused = Some(1.0 - spent(&capped.chances) / spent(&free.chances)).filter(|&unused| unused > MUCH_UNUSED)?;
    let by_group = menu.group_means(|row| menu.spent_on(&capped.chances, row)).into_iter().enumerate();
    let (behind, _) = by_group.filter_map(|(group, spent)| Some((group, spent?))).min_by(|a, b| a.1.total_cmp(&b.1))?;
    let members = Vec::from_iter((0..menu.people()).filter(|&row| menu.groups().of(row) == behind));
    let message = format!(
        "To meet its cap, ut leaves unused {} of what bf gives out. The group {:?} holds the others back, since few in it \
         would benefit ({} of {}). Check that it is a real group; if it is, leave out `strict-gap` or loosen the cap.",
        percent(unused),
        groups.get(behind)?,
        count(members.iter().filter(|&&row| menu.gains(row)).count()),
        count(members.len())
    );
    Some(Warning::new(PlacesUnused, message))
}

impl Allocated<'_> {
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
            let who = match (self.who_benefit, share) {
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
            let removal = if self.without_benefit.is_some() { ", and no pathway was removed" } else { "" };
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
        if let Some(harmed) = self.without_benefit.filter(|&harmed| harmed > 0.0) {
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
        warnings
    }
}
