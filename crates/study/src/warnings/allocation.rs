//! What a budget or a cap did not do.

use benefair_policy::{Allotments, Menu, Supply, whole_places};

use crate::results::Warning;
use crate::results::WarningCode::{GapAboveCap, NoPlaces, NotScarce, TreatsWithoutBenefit};
use crate::shares::{share_who_benefit, treated_without_benefit};
use crate::words::{amount, count, percent};

pub(crate) fn of_allocation(menu: &Menu, built: &Allotments) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let mut warn = |code, message: String| warnings.push(Warning::new(code, message));
    let (is_weighted, policies) = (menu.sampling().weights().is_some(), &built.policies);
    let share = match built.terms.supply {
        Supply::PerPerson(share) if !menu.has_costs() => Some(share),
        _ => None,
    };
    if !is_weighted && share.is_some_and(|share| whole_places(share, menu.people()) == 0) {
        warn(NoPlaces, "The budget is less than one whole place, so the draw treats nobody.".to_owned());
    }
    if !built.scarce {
        let who = match (share_who_benefit(menu), share) {
            (0.0, _) => "nobody is estimated to benefit, so the policies treat nobody".to_owned(),
            (who, Some(share)) => {
                format!("the budget of {} covers all {} who are estimated to benefit", percent(share), percent(who))
            }
            (who, None) => {
                format!("the budget covers the best option for all {} who are estimated to benefit", percent(who))
            }
        };
        let removal = if policies.cf.is_some() { ", and no pathway was removed" } else { "" };
        warn(NotScarce, format!("The treatment is not scarce: {who}{removal}."));
    }
    if let Some(cap) = built.terms.max_gap.filter(|_| built.gap_above_cap) {
        let cap =
            if menu.has_costs() { format!("{} per person", amount(cap)) } else { format!("{:.1} points", 100.0 * cap) };
        let message = format!(
            "The gap under ut stays above its cap of {cap}, because everyone who benefits in the group behind \
             is already treated. `strict-gap` would meet the cap by leaving budget unspent."
        );
        warn(GapAboveCap, message);
    }
    let harmed = policies.cf.as_ref().map_or(0.0, |cf| treated_without_benefit(menu, &cf.chances));
    if harmed > 0.0 {
        let people = match (harmed * menu.people() as f64).round() as usize {
            _ if is_weighted => "people".to_owned(),
            0 | 1 => "one person".to_owned(),
            people => format!("{} people", count(people)),
        };
        let message = format!(
            "cf treats {people} ({} of everyone) whose own estimated benefit is not positive.",
            percent(harmed)
        );
        warn(TreatsWithoutBenefit, message);
    }
    warnings
}
