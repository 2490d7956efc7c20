//! How the treatment is to be shared out.

use benefair_cohort::Costs;
use benefair_policy::{Allotments, Supply, Terms};

use super::supply::{Limit, Sharers, one_for_each};
use crate::Settings;
use crate::error::{Error, refuse};
use crate::recipes::{self, ADVISED, MAX_MIN};
use crate::results::Warning;

#[derive(Debug, Clone)]
pub(crate) struct Rationing {
    pub(crate) limit: Limit,
    /// In rates or, with costs, in spending per person. None if the cap is to be derived from `cf`.
    pub(crate) max_gap: Option<f64>,
    pub(crate) strict_gap: bool,
    pub(crate) percentiles: bool,
    /// The policies to build besides the paper's three.
    pub(crate) added: Vec<String>,
}

impl Rationing {
    pub(super) fn new(settings: &Settings, has_costs: bool) -> Result<Rationing, Error> {
        let limit = Limit::new(settings);
        if has_costs && limit.counts_people() && !limit.counts_money() {
            return refuse(
                "with costs, or a study that counts an offer's use, the budget is not one of people; give `spend` or `spend-per-person` in place of `budget` or `places`, or beside them",
            );
        }
        if has_costs && settings.max_gap.is_some() {
            return refuse("with costs the cap is on spending per person; give `max-spend-gap` in place of `max-gap`");
        }
        if !has_costs && (limit.counts_money() || settings.max_spend_gap.is_some()) {
            return refuse(
                "`spend`, `spend-per-person` and `max-spend-gap` need costs, which `cost` gives to a study or an allocation; \
                 to count the use of offers, run the study with `take-up` and one of them. Otherwise use `budget`, `places` and `max-gap`",
            );
        }
        let (max_gap, mut added) = (settings.max_gap.or(settings.max_spend_gap), settings.add.clone());
        added.extend(settings.maxmin.then(|| MAX_MIN.to_owned()));
        added.extend(settings.policy.clone().filter(|name| name != ADVISED));
        added = [settings.implied_policies(), added].concat();
        added.retain(|name| !recipes::is_always_built(name));

        let Settings { strict_gap, percentiles, .. } = *settings;
        Ok(Rationing { limit, max_gap, strict_gap, percentiles, added })
    }

    /// A standing number of places must also serve on a day when fewer people come.
    pub(crate) fn for_at_most(&self, people: usize) -> Rationing {
        Rationing { limit: self.limit.for_at_most(people), ..self.clone() }
    }

    /// For new people, `added` names every policy that decides. This drops the others.
    pub(crate) fn keep_added(&self, built: &mut Allotments) {
        built.policies.retain(|policy| self.added.iter().any(|name| *name == policy.recipe.name));
    }

    /// With the terms come warnings on any places that nobody can use.
    pub(crate) fn terms(&self, sharers: &Sharers) -> Result<(Terms, Vec<Warning>), Error> {
        let (supply, warnings) = self.limit.supply(sharers)?;
        let terms = self.with(supply);
        sharers.check_required(&terms)?;
        Ok((terms, warnings))
    }

    pub(crate) fn with(&self, supply: Supply) -> Terms {
        Terms { supply, max_gap: self.max_gap, strict: self.strict_gap, percentiles: self.percentiles }
    }
}

pub(crate) fn check_costs(costs: Option<&Costs>, options: usize) -> Result<(), Error> {
    costs.iter().try_for_each(|costs| one_for_each("cost", costs.options().len(), options))
}
