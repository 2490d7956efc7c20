//! The institution's limits, as plain text.

use super::layout::{Page, column, name, with_margin};
use crate::Settings;
use crate::results::words::{Scale, count, percent};
use crate::results::{Cost, Distribution, FixedPeople, LimitResults};

impl Page {
    /// `bf` is what that policy gives out, and `scale` that of a gain.
    pub(super) fn limits(
        &mut self,
        limits: Option<&LimitResults>,
        settings: &Settings,
        bf: &Distribution,
        scale: Scale,
    ) {
        let Some(limits) = limits else { return };
        let cost = |own: Cost| {
            let amount = own
                .judged
                .map_or_else(|| format!("a predicted {}", scale.signed(own.predicted)), |own| with_margin(scale, &own));
            if scale.factor == 100.0 { amount + " points" } else { amount }
        };
        let fixed = |people: FixedPeople, what: &str, by: &Option<String>| {
            let counted = if people.left_out > 0 { ". The past kept to that, so no gain counts them" } else { "" };
            format!(
                "By the column {}, {} people ({}) {what}{counted}.",
                column(by),
                count(people.rows),
                percent(people.share)
            )
        };
        limits
            .ineligible
            .iter()
            .for_each(|&own| self.entry("Eligible", &fixed(own, "get nothing", &settings.eligible)));
        limits
            .required
            .iter()
            .for_each(|&own| self.entry("Required", &fixed(own, "are served first", &settings.required)));
        limits.units.iter().for_each(|&units| {
            self.entry("Units", &format!("{} of {}, each treated whole", count(units), column(&settings.unit)))
        });
        if let Some(own) = &limits.sites {
            let more = if own.are_money { "More money" } else { "One more place" };
            let best = own
                .best_for_more
                .as_ref()
                .map_or(String::new(), |site| format!(" {more} would do most good at {}.", name(site)));
            let (sites, by) = (count(own.each.len()), column(&settings.places_by));
            self.entry(
                "Sites",
                &format!(
                    "{sites} of {by}, each with its own limit. Against one pool, bf gives up {} per person.{best}",
                    cost(own.cost)
                ),
            );
        }
        if let Some(own) = &limits.priority {
            let gain = own.gain.map_or(String::new(), |gain| format!(", and each gains {}", with_margin(scale, &gain)));
            let [favoured, rate, without] = [own.favoured, own.rate, own.rate_without].map(percent);
            let (by, cost) = (column(&settings.priority), cost(own.cost));
            self.entry("Priority", &format!("by {by}. For it, bf gives up {cost} per person. Of the {favoured} who count most, it treats {rate} in place of {without}{gain}."));
        }
        let sources =
            bf.by_group.iter().filter_map(|(group, own)| Some((group, own.gap?.total.estimate, own.gap_sources?)));
        if let Some((group, gap, own)) = sources.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())) {
            let has_status = limits.ineligible.is_some() || limits.required.is_some();
            let parts = [
                (has_status, own.eligibility, "who is eligible or required"),
                (limits.sites.is_some(), own.sites, "the site"),
                (true, own.choice, "the choice"),
            ];
            let parts = parts
                .into_iter()
                .filter(|own| own.0)
                .map(|(_, part, source)| format!("{} from {source}", Scale::POINTS.signed(part.estimate)));
            let (group, gap) = (name(group), Scale::POINTS.signed(gap));
            self.entry(
                "Gap",
                &format!("under bf it is {gap} points for {group}: {}.", Vec::from_iter(parts).join(", ")),
            );
        }
    }
}
