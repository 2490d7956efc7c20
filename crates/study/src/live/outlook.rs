//! What a new ledger's terms would lead to, and the warnings about that.

use benefair_cohort::{Sampling, Status};
use benefair_policy::{Chances, Menu};

use super::alarms::{LEAST_COMPARED, cannot_learn};
use super::learning::is_by_lot;
use super::pool::Lots;
use super::programme::Programme;
use crate::recipes;
use crate::results::words::{percent, quoted_list};
use crate::results::{Warning, WarningCode};

/// What would become of people like those expected.
pub(super) struct Outlook {
    /// The share who are required, and the share of others who are chosen.
    required: f64,
    rate: f64,
    /// The share of the gain that the lots give up.
    pub(super) cost: f64,
    pub(super) share_compared: f64,
    /// That of their scores, where the outcome's is 1.
    pub(super) variance: Option<f64>,
}

impl Outlook {
    pub(super) fn new(menu: &Menu, chances: &Chances, lots: &Lots, explore: f64) -> Outlook {
        let (all, status) = (Sampling::uniform(menu.people()), |row: usize| menu.limits().status_of(row));
        let mixed = Vec::from_iter((0..menu.people()).map(|row| lots.mixed(explore, row)));
        let any = |row: usize| mixed[row].iter().sum::<f64>();
        let gain = all.mean(|row| menu.predicted_gain(chances, row));
        let with_lots = all
            .mean(|row| mixed[row].iter().zip(menu.benefits()).map(|(chance, benefits)| chance * benefits[row]).sum());
        Outlook {
            required: all.mean(|row| f64::from(status(row) == Status::Required)),
            rate: all.mean(|row| f64::from(status(row) == Status::Free) * any(row)),
            cost: if gain > 0.0 { 1.0 - with_lots / gain } else { 0.0 },
            share_compared: all.mean(|row| f64::from(is_by_lot(any(row)))),
            variance: all.mean_among(|row| is_by_lot(any(row)), |row| 1.0 / (any(row) * (1.0 - any(row)))),
        }
    }
}

impl Programme {
    pub(super) fn cautions(&self, outlook: &Outlook) -> Vec<Warning> {
        use WarningCode::*;
        let (charter, mut all) = (&self.charter, Vec::new());
        all.extend((outlook.share_compared < LEAST_COMPARED).then(|| cannot_learn(outlook.share_compared)));
        let mut warn = |applies: bool, code, message: &str| all.extend(applies.then(|| Warning::new(code, message)));
        warn(
            outlook.rate == 0.0,
            NoPlaces,
            "The policy would choose nobody among people like these, beside any who are required. Check the limit, and whether anyone benefits.",
        );
        let is_capped = recipes::is_capped(self.policy());
        warn(
            is_capped,
            BudgetOnAverage,
            "The cap on the gap is aimed at for each arrival, so over the period it is met only on average.",
        );
        warn(
            !is_capped && self.rationing.max_gap.is_some(),
            PolicyLeftOut,
            &format!("The cap on the gap does not bind {}. These decisions have no cap.", self.policy()),
        );
        warn(
            self.saved.scorer.charges_use,
            BudgetOnAverage,
            "The limit counts the use that each offer is expected to bring, so real use meets it only on average.",
        );
        warn(
            charter.settings.seed.is_some(),
            Reading,
            "With `seed`, whoever knows it can foresee the lots. Use it only to rehearse.",
        );
        if let Some((days, horizon)) = charter.settings.follow_up.zip(charter.roles.horizon) {
            let message = format!(
                "`follow-up` is {days} days, and the horizon is {horizon}. Unless the times are in shorter units than days, outcomes \
                 will fall due before they can be known. Open a ledger whose `follow-up` is the horizon in days."
            );
            warn(days < horizon, Reading, &message);
        }
        let empty = Vec::from_iter(
            charter
                .quotas
                .iter()
                .filter(|own| own.total == 0.0)
                .filter_map(|own| Some(charter.sites[own.site?].as_str())),
        );
        warn(
            !empty.is_empty() && !self.rationing.limit.has_names(),
            PlacesUnused,
            &format!("The limit's share leaves nothing for {}. Give each site its own `places`.", quoted_list(empty)),
        );
        let lacking = Vec::from_iter(
            self.whole
                .schema
                .protected_columns()
                .into_iter()
                .filter(|name| !self.saved.schema.columns().contains(name)),
        );
        let message = format!(
            "The policy does not read {}. Give that and the study's other columns all the same if you may: they are only kept, to check the gaps and to refit.",
            quoted_list(lacking.iter().map(String::as_str))
        );
        warn(!lacking.is_empty(), Reading, &message);
        warn(
            outlook.rate < 1e-4 && outlook.required > 0.0,
            OffPace,
            &format!(
                "The {} who are required would take all that there is, or more. Raise the limit.",
                percent(outlook.required)
            ),
        );
        all
    }
}
