//! How the treatment is to be shared out.

use benefair_cohort::{Costs, Sampling};
use benefair_policy::{Allotments, Sharing, Supply, Terms};

use crate::error::{Error, refuse};
use crate::recipes::{self, ADVISED, MAX_MIN};
use crate::{Settings, Share};

/// How much there is to give.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Limit {
    /// As many places, or as much money, as the current decisions use.
    Current,
    Share(f64),
    Places(usize),
    PlacesByOption(Vec<usize>),
    Money(f64),
    MoneyPerPerson(f64),
}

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

impl Limit {
    pub(super) fn new(settings: &Settings) -> Limit {
        match (settings.places, settings.budget, settings.spend, settings.spend_per_person) {
            _ if !settings.places_by_option.is_empty() => Limit::PlacesByOption(settings.places_by_option.clone()),
            (Some(places), ..) => Limit::Places(places),
            (_, Some(Share::Of(share)), ..) => Limit::Share(share),
            (.., Some(money), _) => Limit::Money(money),
            (.., Some(money)) => Limit::MoneyPerPerson(money),
            _ => Limit::Current,
        }
    }

    pub(super) fn counts_people(&self) -> bool {
        matches!(self, Limit::Share(_) | Limit::Places(_) | Limit::PlacesByOption(_))
    }
}

impl Rationing {
    pub(super) fn new(settings: &Settings, has_costs: bool) -> Result<Rationing, Error> {
        let limit = Limit::new(settings);
        if has_costs && limit.counts_people() {
            return refuse(
                "with costs the budget is money; give `spend` or `spend-per-person` in place of `budget` or `places`",
            );
        }
        if has_costs && settings.max_gap.is_some() {
            return refuse("with costs the cap is on spending per person; give `max-spend-gap` in place of `max-gap`");
        }
        if !has_costs
            && (matches!(limit, Limit::Money(_) | Limit::MoneyPerPerson(_)) || settings.max_spend_gap.is_some())
        {
            return refuse(
                "`spend`, `spend-per-person` and `max-spend-gap` need costs, which `cost` gives to a study or an allocation; \
                 without them use `budget`, `places` and `max-gap`",
            );
        }
        let (max_gap, mut added) = (settings.max_gap.or(settings.max_spend_gap), settings.add.clone());
        added.extend(settings.maxmin.then(|| MAX_MIN.to_owned()));
        added.extend(settings.policy.clone().filter(|name| name != ADVISED));
        added = [settings.implied_policies(), added].concat();
        added.retain(|name| !recipes::is_always_built(name));
        if matches!(limit, Limit::PlacesByOption(_))
            && (settings.percentiles || added.iter().any(|name| needs_one_budget(name)))
        {
            return refuse(
                "`percentiles` and `maxmin` need one budget for all the options; give one count of `places`, or leave them out",
            );
        }
        let Settings { strict_gap, percentiles, .. } = *settings;
        Ok(Rationing { limit, max_gap, strict_gap, percentiles, added })
    }

    /// A standing number of places must also serve on a day when fewer people come.
    pub(crate) fn for_at_most(&self, people: usize) -> Rationing {
        let limit =
            if let Limit::Places(places) = self.limit { Limit::Places(places.min(people)) } else { self.limit.clone() };
        Rationing { limit, ..self.clone() }
    }

    /// For new people, `added` names every policy that decides. This drops the others.
    pub(crate) fn keep_added(&self, built: &mut Allotments) {
        built.policies.retain(|policy| self.added.iter().any(|name| *name == policy.recipe.name));
    }

    /// `current` holds, for each option, 1 for those who got it, if there are decisions.
    pub(crate) fn terms(
        &self,
        options: &[String],
        current: Option<&[Vec<f64>]>,
        costs: Option<&Costs>,
        sampling: &Sampling,
    ) -> Result<Terms, Error> {
        let people = sampling.rows();
        costs.iter().try_for_each(|costs| one_for_each("cost", costs.options().len(), options.len()))?;
        let supply = match self.limit {
            Limit::Places(places) if places > people => return Err(Error::TooManyPlaces { places, people }),
            Limit::Places(places) => Supply::PerPerson(places as f64 / people as f64),
            Limit::Share(amount) | Limit::MoneyPerPerson(amount) => Supply::PerPerson(amount),
            Limit::Money(money) => Supply::PerPerson(money / people as f64),
            Limit::Current => Supply::PerPerson(current_spending(current, costs, sampling)?),
            Limit::PlacesByOption(ref places) => {
                one_for_each("places", places.len(), options.len())?;
                Supply::Places(places.iter().map(|&places| places.min(people) as f64 / people as f64).collect())
            }
        };
        Ok(Terms { supply, max_gap: self.max_gap, strict: self.strict_gap, percentiles: self.percentiles })
    }
}

/// Whether a policy cannot share out options that each have their own places.
pub(super) fn needs_one_budget(name: &str) -> bool {
    recipes::find(name).is_some_and(|offered| offered.sharing() == Sharing::MaxMin)
}

fn one_for_each(key: &str, found: usize, options: usize) -> Result<(), Error> {
    match options {
        _ if found == options => Ok(()),
        1 => refuse(format!("`{key}` lists {found} for a decision that is yes or no; give one")),
        _ => refuse(format!("`{key}` lists {found} for {options} options; give one for each, in their order")),
    }
}

fn current_spending(current: Option<&[Vec<f64>]>, costs: Option<&Costs>, sampling: &Sampling) -> Result<f64, Error> {
    let spent = |current: &[Vec<f64>], row: usize| -> f64 {
        current
            .iter()
            .enumerate()
            .map(|(option, got)| got[row] * costs.map_or(1.0, |costs| costs.of(option, row)))
            .sum()
    };
    match (current.map(|current| sampling.mean(|row| spent(current, row))), costs) {
        (Some(share), None) if share > 0.0 => Ok(share.min(1.0)),
        (Some(money), Some(_)) if money > 0.0 => Ok(money),
        (Some(_), None) => refuse("nobody is treated now, so give the budget with `budget` or `places`"),
        (None, None) => {
            refuse("there is no decision column to take the budget from; give a share with `budget`, or `places`")
        }
        (_, Some(_)) => refuse(
            "there are no current decisions that cost anything, so give the money with `spend` or `spend-per-person`",
        ),
    }
}
