//! What a ledger answers.

use benefair_cohort::Estimate;
use benefair_table::OwnedColumn;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{Named, Shift, Unavailable, Warning};
use crate::Settings;

/// What a new ledger will do.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Opening {
    /// The version of this layout.
    pub format: u64,
    /// The policy that decides.
    pub policy: String,
    /// The column of ids, and then the others that an arrival needs.
    pub columns: Vec<String>,
    /// Those that can be recorded later.
    pub recorded_columns: Vec<String>,
    /// The number of people who are expected.
    pub expect: usize,
    /// Each limit.
    pub limits: Vec<LimitStatus>,
    /// The share of the places that go by lot.
    pub explore: f64,
    /// The share of the predicted gain that those lots give up.
    pub cost_of_exploring: f64,
    /// The share of the people who could be decided either way.
    pub share_compared: f64,
    /// By the end, those will tell as much as an even trial of this many.
    pub trial_size: usize,
    /// The margin of their average benefit by then, in standard deviations of the outcome among people who look alike.
    pub margin: Option<f64>,
    /// What to distrust.
    pub warnings: Vec<Warning>,
}

/// The decision for one person.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Answer {
    /// Their id: a whole number or text, as it first came.
    pub id: Value,
    /// When they arrived, in UTC.
    pub arrived: String,
    /// Their estimated benefit, as far as the policy's columns tell; with several options, that of their best.
    pub benefit: f64,
    /// The chance that they had of any option.
    pub probability: f64,
    /// Whether they are to be treated.
    pub treated: bool,
    /// With which of several options.
    pub option: Option<String>,
    /// The columns that were missing, or that counted as missing.
    pub missing: Vec<String>,
    /// Why, in plain words.
    pub reason: String,
}

/// The decisions for a table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Answers {
    /// The version of this layout.
    pub format: u64,
    /// The name of the column of ids.
    pub id: String,
    /// One for each row that has a group, in the table's order.
    pub decisions: Vec<Answer>,
    /// How many of them had been decided before.
    pub repeated: usize,
    /// Each limit afterwards.
    pub limits: Vec<LimitStatus>,
    /// What to distrust.
    pub warnings: Vec<Warning>,
}

impl Answers {
    /// The decisions as a table.
    #[doc(hidden)]
    pub fn columns(&self) -> Vec<OwnedColumn> {
        use benefair_table::OwnedValues::{Integers, Numbers, Text};
        let all = || self.decisions.iter();
        let texts = |text: fn(&Answer) -> String| Text(all().map(text).collect());
        let as_text = |own: &Answer| own.id.as_str().map_or_else(|| own.id.to_string(), str::to_owned);
        let columns = [
            (
                &*self.id,
                all().map(|own| own.id.as_i64()).collect::<Option<_>>().map_or_else(|| texts(as_text), Integers),
            ),
            ("arrived", texts(|own| own.arrived.clone())),
            ("benefit", Numbers(all().map(|own| own.benefit).collect())),
            ("probability", Numbers(all().map(|own| own.probability).collect())),
            ("treated", Integers(all().map(|own| own.treated.into()).collect())),
            ("option", texts(|own| own.option.clone().unwrap_or_default())),
            ("missing", texts(|own| own.missing.join(","))),
            ("reason", texts(|own| own.reason.clone())),
        ];
        columns.map(|(name, values)| OwnedColumn { name: name.to_owned(), values }).into()
    }
}

/// What was added to a ledger's records.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recorded {
    /// The version of this layout.
    pub format: u64,
    /// The rows that said something new.
    pub recorded: usize,
    /// Those that did not.
    pub unchanged: usize,
    /// Those of the first kind that changed an earlier record.
    pub corrected: usize,
    /// Each limit afterwards.
    pub limits: Vec<LimitStatus>,
    /// What to distrust.
    pub warnings: Vec<Warning>,
}

/// One limit, for the whole period.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LimitStatus {
    /// The site, if it is one site's.
    pub site: Option<String>,
    /// The option, if it is one option's.
    pub option: Option<String>,
    /// Whether it is of money or use, and not of places.
    pub is_money: bool,
    /// How much there was.
    pub total: f64,
    /// How much is left. Only overrides can take it below zero.
    pub left: f64,
}

/// How a policy in use is doing. Its intervals hold at every look at once.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Status {
    /// The version of this layout.
    pub format: u64,
    /// The policy that decides.
    pub policy: String,
    /// The ledger's terms, and the roles of its columns.
    pub settings: Settings,
    /// The people decided for.
    pub arrivals: usize,
    /// The most who can be treated, if a limit counts people.
    pub places: Option<i64>,
    /// How many more can.
    pub places_left: Option<i64>,
    /// Each limit.
    pub limits: Vec<LimitStatus>,
    /// Those who got any option: as recorded, or else as decided.
    pub treated: usize,
    /// Those who got something else than was decided.
    pub overrides: usize,
    /// The same for each group.
    pub by_group: Named<GroupStatus>,
    /// Those whom the estimates are for: they could have been decided either way, and their outcome counts.
    pub compared: usize,
    /// Those who could not have been, and so tell nothing.
    pub without_lot: usize,
    /// Of the rest, those whose outcome does not count yet.
    pub too_soon: usize,
    /// Those whose outcome is due, and is not known.
    pub lacking_outcome: usize,
    /// The mean benefit of a decision to treat, whether or not it was followed.
    pub average_benefit: Option<Estimate>,
    /// What the decisions gain per person over treating nobody.
    pub gain: Option<Estimate>,
    /// What the saved model expected them to.
    pub predicted_gain: Option<f64>,
    /// What they gain over a lottery for the same places.
    pub gain_over_random: Option<Estimate>,
    /// How the arrivals differ from the study's people, the most changed column first.
    pub shifts: Vec<Shift>,
    /// How things stood at some earlier arrivals, by what is known now.
    pub history: Vec<Look>,
    /// Why each missing value is missing.
    pub unavailable: Vec<Unavailable>,
    /// What needs attention, the gravest first.
    pub warnings: Vec<Warning>,
}

/// One group in a ledger.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GroupStatus {
    /// Its people.
    pub arrivals: usize,
    /// Those who were decided to be treated.
    pub assigned: usize,
    /// Those who were treated.
    pub treated: usize,
    /// Those who got something else than was decided.
    pub overrides: usize,
    /// Those of them who were treated against the decision.
    pub added: usize,
    /// Those who got nothing, though it gave them a place.
    pub withheld: usize,
    /// The mean benefit, among those who are compared.
    pub average_benefit: Option<Estimate>,
}

/// A ledger after some of its arrivals.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Look {
    /// How many had come.
    pub arrivals: usize,
    /// When the last of them did.
    pub arrived: String,
    /// The share of the period that was gone, by the dates or else by that count.
    pub share_gone: f64,
    /// The share that was used of the kind of limit that was nearest its end.
    pub share_used: f64,
    /// The gain over treating nobody.
    pub gain: Option<Estimate>,
}
