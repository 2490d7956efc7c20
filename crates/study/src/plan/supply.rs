//! From the limits that a user gave to what some people have to share.

use benefair_cohort::Status;
use benefair_policy::{Counted, Menu, Recipe, Shortfall, Supply, Terms, whole_places};

use benefair_table::Labelled;
use serde::{Deserialize, Serialize};

use super::named_limits::NamedLimits;
use crate::error::{Error, refuse};
use crate::results::words::{amount, count, percent, quoted_list};
use crate::results::{Names, Warning, WarningCode};
use crate::{Settings, Share};

/// The sites' shares are named if rounding them down loses this part of the places.
const MUCH_ROUNDED_AWAY: f64 = 0.02;

const BOTH_AT_A_SITE: &str =
    "a site can have its own `places` or its own `spend`, but not both; give one of them as a total";

/// One limit for a whole period. Ledgers store it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Quota {
    pub(crate) site: Option<usize>,
    pub(crate) option: Option<usize>,
    pub(crate) is_money: bool,
    pub(crate) total: f64,
}

/// A limit on places or on money.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Amount {
    Total(f64),
    PerPerson(f64),
}

/// How much there is to give. With nothing in it, that is as much as the current decisions use.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Limit {
    places: Option<Amount>,
    money: Option<Amount>,
    by_option: Vec<usize>,
    /// As the settings have them.
    named_places: Vec<String>,
    named_money: Vec<String>,
    /// Whether the user asked for the current decisions' budget beside other limits.
    keeps_current: bool,
}

/// The people whom a limit is for.
#[derive(Clone, Copy)]
pub(crate) struct Sharers<'a> {
    pub(crate) names: &'a Names,
    /// Only its costs, weights and limits are read.
    pub(crate) menu: &'a Menu<'a>,
    /// For each option, 1 for those who got it, if there are decisions.
    pub(crate) current: Option<&'a [Vec<f64>]>,
    pub(crate) places_by: Option<&'a str>,
}

impl Limit {
    pub(crate) fn new(settings: &Settings) -> Limit {
        let share = if let Some(Share::Of(share)) = settings.budget { Some(Amount::PerPerson(share)) } else { None };
        let limit = Limit {
            places: settings.places.map(|places| Amount::Total(places as f64)).or(share),
            money: settings.spend.map(Amount::Total).or(settings.spend_per_person.map(Amount::PerPerson)),
            by_option: settings.places_by_option.clone(),
            named_places: settings.places_by_name.clone(),
            named_money: settings.spend_by_site.clone(),
            keeps_current: false,
        };
        Limit { keeps_current: !limit.is_current() && settings.budget == Some(Share::Current), ..limit }
    }

    pub(crate) fn is_current(&self) -> bool {
        *self == Limit::default()
    }

    /// Whether any part of it is given by name.
    pub(crate) fn has_names(&self) -> bool {
        !self.named_places.is_empty() || !self.named_money.is_empty()
    }

    pub(super) fn counts_people(&self) -> bool {
        self.places.is_some() || !self.by_option.is_empty() || !self.named_places.is_empty()
    }

    pub(super) fn counts_money(&self) -> bool {
        self.money.is_some() || !self.named_money.is_empty()
    }

    /// The spending allowed for each of so many people, if that is the only limit.
    pub(crate) fn only_budget(&self, people: usize) -> Option<f64> {
        let only = [self.places, self.money].into_iter().flatten().next()?;
        let is_alone =
            [Limit { places: Some(only), ..Limit::default() }, Limit { money: Some(only), ..Limit::default() }]
                .contains(self);
        is_alone.then(|| only.per_person(people))
    }

    /// A standing number of places must also serve on a day when fewer people come.
    pub(crate) fn for_at_most(&self, people: usize) -> Limit {
        let at_most =
            |places| if let Amount::Total(places) = places { Amount::Total(places.min(people as f64)) } else { places };
        Limit { places: self.places.map(at_most), ..self.clone() }
    }

    /// With it come warnings on any places that nobody can use.
    pub(super) fn supply(&self, sharers: &Sharers) -> Result<(Supply, Vec<Warning>), Error> {
        let (Sharers { names, menu, places_by, .. }, people) = (*sharers, sharers.menu.people());
        if let Some(Amount::Total(places)) = self.places.filter(|places| places.per_person(people) > 1.0) {
            return Err(Error::TooManyPlaces { places: places as usize, people });
        }
        let [share, money] = [self.places, self.money].map(|own| own.map(|own| own.per_person(people)));
        let (mut spending, treated) = if menu.has_costs() { (money, share) } else { (share, None) };
        if self.is_current() || (self.keeps_current && spending.is_none()) {
            spending = Some(current_spending(sharers)?);
        }
        let mut places = NamedLimits::read("places", &self.named_places, places_by)?;
        let mut money = NamedLimits::read("spend", &self.named_money, places_by)?;
        let (site_places, site_money) = (of_sites(&mut places, names)?, of_sites(&mut money, names)?);
        let by_option = self
            .of_options(&mut places, names)?
            .iter()
            .map(|places| places.min(people as f64) / people as f64)
            .collect();
        let mut supply = Supply { per_person: spending, treated, by_option, ..Supply::default() };
        let mut warnings = Vec::from_iter([unused(&places, sharers)?, unused(&money, sharers)?].into_iter().flatten());

        let mut sizes = vec![0; names.sites.len()];
        menu.limits().sites.iter().for_each(|&site| sizes[site as usize] += 1);
        let per_member =
            |amounts: Vec<f64>| amounts.iter().zip(&sizes).map(|(amount, &size)| amount / size as f64).collect();
        match (site_places, site_money) {
            (Some(_), Some(_)) => {
                return refuse(BOTH_AT_A_SITE);
            }
            (Some(places), None) => {
                (supply.by_site, supply.sites_count_people) = (per_member(places), menu.has_costs())
            }
            (None, Some(money)) => supply.by_site = per_member(money),
            (None, None) if !sizes.is_empty() => {
                let each = supply.per_person.take().unwrap_or_else(|| supply.by_option.iter().sum::<f64>().min(1.0));
                supply.by_site = vec![each; sizes.len()];
                if !menu.has_costs() && menu.sampling().weights().is_none() {
                    let whole = Vec::from_iter(sizes.iter().map(|&size| whole_places(each, size) as f64));
                    warnings.extend(rounded_away(&whole, whole_places(each, people)));
                    supply.by_site = per_member(whole);
                }
            }
            (None, None) => {}
        }
        Ok((supply, warnings))
    }

    /// The totals for a period in which so many people are `expected`, with each site's share of them. A site that only the
    /// limits name is added to the `names`.
    pub(crate) fn quotas(
        &self,
        names: &mut Names,
        (expected, shares): (usize, &[f64]),
        has_costs: bool,
        places_by: Option<&str>,
    ) -> Result<Vec<Quota>, Error> {
        let mut places = NamedLimits::read("places", &self.named_places, places_by)?;
        let mut money = NamedLimits::read("spend", &self.named_money, places_by)?;
        let by_option = self.of_options(&mut places, names)?;
        for name in places.left().into_iter().chain(money.left()) {
            if places_by.is_none() {
                return refuse(format!(
                    "a limit names {name:?}, which is no option; if it is a site, give their column with `places-by`"
                ));
            }
            let is_known = names.sites.iter().any(|own| Labelled::key(own) == Labelled::key(name));
            names.sites.extend((!is_known).then(|| name.to_owned()));
        }
        let quota = |is_money: bool, total: f64| Quota {
            site: None,
            option: None,
            is_money,
            total: if is_money { total } else { whole_places(total, 1) as f64 },
        };
        let in_all = |is_money: bool, own: Option<Amount>| own.map(|own| quota(is_money, own.in_all(expected)));
        let mut all = Vec::from_iter(in_all(true, self.money).into_iter().chain(in_all(false, self.places)));
        let (is_money, by_site) = match (of_sites(&mut places, names)?, of_sites(&mut money, names)?) {
            (Some(_), Some(_)) => return refuse(BOTH_AT_A_SITE),
            (Some(places), None) => (false, places),
            (None, Some(money)) => (true, money),
            (None, None) => {
                let total = all.first().map_or(by_option.iter().sum(), |own| own.total);
                (has_costs, shares.iter().map(|share| share * total).collect())
            }
        };
        all.extend(
            by_option.into_iter().enumerate().map(|(at, total)| Quota { option: Some(at), ..quota(false, total) }),
        );
        all.extend(
            by_site.into_iter().enumerate().map(|(at, total)| Quota { site: Some(at), ..quota(is_money, total) }),
        );
        Ok(all)
    }

    /// Each option's places, or none at all.
    fn of_options(&self, named: &mut NamedLimits, names: &Names) -> Result<Vec<f64>, Error> {
        if !self.by_option.is_empty() {
            one_for_each("places", self.by_option.len(), names.options.len().max(1))?;
            return Ok(self.by_option.iter().map(|&places| places as f64).collect());
        }
        let places = named.take(if names.options.len() > 1 { &names.options } else { &[] });
        match places.iter().position(Option::is_none).filter(|_| places.iter().any(Option::is_some)) {
            Some(at) => refuse(format!(
                "`places` names some options but not {:?}; give each option its places",
                names.options[at]
            )),
            None => Ok(places.into_iter().flatten().collect()),
        }
    }
}

impl Settings {
    /// Whether the budget counts the extra use of offers, and not the offers.
    pub(crate) fn charges_use(&self) -> bool {
        self.take_up.is_some()
            && (Limit::new(self).counts_money() || !self.cost.is_empty() || self.max_spend_gap.is_some())
    }
}

impl Amount {
    fn in_all(self, people: usize) -> f64 {
        match self {
            Amount::Total(total) => total,
            Amount::PerPerson(amount) => amount * people as f64,
        }
    }

    fn per_person(self, people: usize) -> f64 {
        match self {
            Amount::Total(total) => total / people as f64,
            Amount::PerPerson(amount) => amount,
        }
    }
}

/// Each site's amount. None if every name is an option's.
fn of_sites(named: &mut NamedLimits, names: &Names) -> Result<Option<Vec<f64>>, Error> {
    let is_an_option = |name: &&str| names.options.iter().any(|option| option.to_lowercase() == name.to_lowercase());
    if names.sites.is_empty()
        || (named.left().iter().all(is_an_option) && (names.options.len() > 1 || named.left().is_empty()))
    {
        return Ok(None);
    }
    let amounts = named.take(&names.sites);
    let lacking = Vec::from_iter(
        names.sites.iter().zip(&amounts).filter(|(_, own)| own.is_none()).map(|(name, _)| name.as_str()),
    );
    if lacking.is_empty() {
        return Ok(amounts.into_iter().collect());
    }
    let others = Some(named.left())
        .filter(|left| !left.is_empty())
        .map(|left| format!(", though it names {}", quoted_list(left)));
    let sites = if lacking.len() == 1 { "site" } else { "sites" };
    refuse(format!(
        "`{}` has no limit for the {sites} {}{}; give every site one, which may be 0",
        named.key,
        quoted_list(lacking),
        others.unwrap_or_default()
    ))
}

/// A table of limits may well list sites that have nobody today.
fn unused(named: &NamedLimits, Sharers { names, places_by, .. }: &Sharers) -> Result<Option<Warning>, Error> {
    let (key, left) = (named.key, quoted_list(named.left()));
    match places_by {
        _ if left.is_empty() => Ok(None),
        Some(column) => {
            let message =
                format!("`{key}` names {left}, where column {column:?} has nobody, so that part of it is not used.");
            Ok(Some(Warning::new(WarningCode::PlacesUnused, message)))
        }
        None if names.options.len() > 1 && key == "places" => refuse(format!(
            "`places` names {left}; name the options, or if those are sites, give their column with `places-by`"
        )),
        None => refuse(format!("`{key}` names {left}; give the column of sites with `places-by`")),
    }
}

fn rounded_away(whole: &[f64], wanted: usize) -> Option<Warning> {
    let kept = whole.iter().sum::<f64>() as usize;
    let without = match whole.iter().filter(|&&places| places == 0.0).count() {
        0 => String::new(),
        sites => format!(", and {} of the {} sites with no place at all", count(sites), count(whole.len())),
    };
    let message = format!(
        "Each site gets the whole places in its share of the budget, which leaves {} of {} unused{without}. To use them all, give \
         each site its own `places`.",
        count(wanted.saturating_sub(kept)),
        count(wanted)
    );
    ((kept as f64) < (1.0 - MUCH_ROUNDED_AWAY) * wanted as f64)
        .then(|| Warning::new(WarningCode::PlacesUnused, message))
}

pub(super) fn one_for_each(key: &str, found: usize, options: usize) -> Result<(), Error> {
    match options {
        _ if found == options => Ok(()),
        1 => refuse(format!("`{key}` lists {found} for a decision that is yes or no; give one")),
        _ => refuse(format!("`{key}` lists {found} for {options} options; give one for each, in their order")),
    }
}

fn current_spending(Sharers { menu, current, .. }: &Sharers) -> Result<f64, Error> {
    match (current.map(|current| menu.sampling().mean(|row| menu.spent_on(current, row))), menu.has_costs()) {
        (Some(share), false) if share > 0.0 => Ok(share.min(1.0)),
        (Some(money), true) if money > 0.0 => Ok(money),
        (Some(_), false) => refuse("nobody is treated now, so give the budget with `budget` or `places`"),
        (None, false) => {
            refuse("there is no decision column to take the budget from; give a share with `budget`, or `places`")
        }
        (_, true) => refuse(
            "there are no current decisions that cost anything, so give the money with `spend` or `spend-per-person`",
        ),
    }
}

impl Sharers<'_> {
    /// Refuses limits that those who must be treated would pass by themselves.
    pub(super) fn check_required(&self, terms: &Terms) -> Result<(), Error> {
        if self.menu.limits().has_required() {
            Terms { strict: false, ..terms.clone() }
                .allot(&[Recipe::BF], self.menu)
                .map_err(|error| self.reword(error.into()))?;
        }
        Ok(())
    }

    /// An error about a limit, with the names of its site or option and a remedy.
    pub(crate) fn reword(&self, error: Error) -> Error {
        use benefair_policy::Error::{CapOutOfReach, NoWholePlace, Shortfall};
        let in_units = if self.menu.limits().status.contains(&Status::InRequiredUnit) {
            ", with the rest of their units,"
        } else {
            ""
        };
        Error::Settings(match error {
            Error::Policy(Shortfall(own)) => {
                format!("those who must be treated{in_units} {}, or check `required`", self.in_words(own))
            }
            Error::Policy(CapOutOfReach(gap)) => format!(
                "those who must be treated{in_units} keep the gap at {} or more; raise the cap to that, or leave out `strict-gap`",
                if self.menu.has_costs() { format!("{} per person", amount(gap)) } else { percent(gap) }
            ),
            Error::Policy(NoWholePlace { person }) => format!(
                "someone who must be treated{} fits only if they or their unit are split between options; add `places` to an option",
                self.names
                    .sites
                    .get(self.menu.limits().site_of(person))
                    .map_or(String::new(), |site| format!(" at the site {site:?}"))
            ),
            other => return other,
        })
    }

    fn in_words(&self, Shortfall { site, counted, amounts: [needed, limit] }: Shortfall) -> String {
        let is_money = counted == Counted::Spending && self.menu.has_costs();
        let what = if is_money {
            "in money"
        } else if needed <= 1.0 + 1e-6 {
            "place"
        } else {
            "places"
        };
        let remedy = match (site, counted, is_money) {
            (Some(_), _, true) => "give each site enough by name in `spend`",
            (Some(_), _, false) => "give each site enough by name in `places`",
            (None, Counted::PlacesIn(_), _) => "give more with `places`",
            (None, _, true) => "raise `spend` or `spend-per-person`",
            (None, _, false) => "raise `budget`, or the total in `places`",
        };
        let whose = match (site, counted) {
            (Some(site), _) => format!("at the site {:?}, which has", self.names.sites[site]),
            (None, Counted::PlacesIn(option)) => {
                format!("of {:?}, even if every option is filled, and it has", self.names.options[option])
            }
            _ => "in all, and the budget has".to_owned(),
        };
        let is_whole = !is_money && self.menu.sampling().weights().is_none();
        let [needed, limit] = if is_whole { [(needed - 1e-6).ceil(), (limit + 1e-6).floor()] } else { [needed, limit] };
        let [needed, limit, short] =
            [needed, limit, needed - limit].map(|own| if is_whole { count(own as usize) } else { amount(own) });
        format!("need {needed} {what} {whose} {limit}, so it is {short} short; {remedy}")
    }
}
