//! The limit that decided for one person, in plain words.

use benefair_cohort::Status;
use benefair_policy::Rule;
use benefair_table::{Circumstances, LimitColumns};

use crate::Decisions;
use crate::results::words::{amount, count};

/// What the institution's rules say of one person.
pub(super) struct Bound<'a> {
    pub(super) columns: &'a LimitColumns,
    /// Theirs alone, with their site's place among those of the rules.
    pub(super) own: Circumstances,
    /// The eligible members of their unit.
    pub(super) members: usize,
    /// From a column, or by their need.
    pub(super) priority: Option<f64>,
}

impl Bound<'_> {
    /// The whole reason, if no policy has a say.
    pub(super) fn whatever_the_policy(&self) -> Option<String> {
        let [eligible, required] =
            [&self.columns.eligible, &self.columns.required].map(|own| own.as_deref().unwrap_or_default());
        Some(match self.own.limits().status_of(0) {
            Status::Free => return None,
            Status::Ineligible => format!(
                "They are not eligible, by the column {eligible:?}, so they get nothing whatever their benefit."
            ),
            Status::Required => format!(
                "They are required, by the column {required:?}, so they are served first whatever their benefit."
            ),
            Status::InRequiredUnit => {
                format!(
                    "Another member of their unit {:?} is required, and a unit is treated whole.",
                    self.own.units.name_of(0)?
                )
            }
        })
    }

    /// The reason, if their unit's other members have a part in it.
    pub(super) fn of_unit(&self, rule: &Rule, (probability, treated): (f64, bool)) -> Option<String> {
        let unit = self.own.units.name_of(0).filter(|_| self.members > 1)?;
        let by = if rule.is_a_ranking() { "benefit" } else { "score" };
        let standing = match probability {
            0.0 if rule.is_a_ranking() || rule.has_own_score() => {
                format!("Its members' mean {by} is short of the boundary.")
            }
            1.0.. if rule.is_a_ranking() || rule.has_own_score() => {
                format!("Its members' mean {by} is above the boundary.")
            }
            0.0 => "It has no chance in the lottery.".to_owned(),
            1.0.. => "It is sure of a place in the lottery.".to_owned(),
            _ if treated => "A lot was drawn for it, and it won.".to_owned(),
            _ => "A lot was drawn for it, and it lost, or it did not fit the places that were left.".to_owned(),
        };
        Some(format!("Their unit {unit:?}, of {} people, is treated whole. {standing}", count(self.members)))
    }

    /// Sentences on what moved the boundary for them, each after a space.
    pub(super) fn on_the_boundary(
        &self,
        (name, rule): (&str, &Rule),
        probability: f64,
        decisions: &Decisions,
    ) -> String {
        let mut words = String::new();
        if let Some(site) = self.own.sites.name_of(0) {
            let is_passed_over = probability == 0.0 && decisions.benefit[0] > 0.0;
            words += &match is_passed_over
                && rule.site_threshold(self.own.limits().site_of(0)).is_some_and(|own| own.benefit > 0.0)
            {
                true => format!(" Their site {site:?} has its own limit, which runs out before them."),
                false => format!(" Their site {site:?} has its own limit, so they compete only with its people."),
            };
        }
        if let Some(priority) = self.priority.filter(|_| rule.score().is_a_benefit()) {
            words += &format!(
                " Their benefit counts {} times, for their priority, which any boundary shown allows for.",
                amount(priority)
            );
        }
        let best = decisions.options.iter().position(|option| option.benefit[0] == Some(decisions.benefit[0]));
        let is_denied =
            |&best: &usize| decisions.all().any(|(own, decided)| own == name && decided.chance(best, 0) == 0.0);
        if let Some(best) = best
            .filter(is_denied)
            .filter(|&best| decisions.benefit[0] > 0.0 && rule.prices().is_some_and(|all| all[best] > 0.0))
        {
            words += &format!(" The places in their best option, {:?}, are all taken.", decisions.options[best].name);
        }
        if name == "ut" && decisions.has_bf && decisions.bf.probability[0] != probability {
            words += " The cap on the gap moved the boundary for their group.";
        }
        words
    }
}
