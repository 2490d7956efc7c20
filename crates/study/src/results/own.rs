//! What is found only of policies that rank by a score other than the benefit.

use benefair_cohort::Estimate;
use serde::{Deserialize, Serialize};

use super::Named;

/// The columns that a decision may use, and how much they give away of a person's group.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AllowedColumns {
    /// Their names.
    pub columns: Vec<String>,
    /// For each group, the chance that a model of those columns finds a member likelier to be in it than someone else.
    /// It is 0.5 if they say nothing of the group, and 1 if they reveal it.
    pub group_auc: Named<f64>,
}

/// A policy's gain over treating nobody at one budget.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GainAtBudget {
    /// The share that may be treated or, with costs, the spending per person.
    pub budget: f64,
    /// The gain.
    pub gain: Estimate,
}

/// How to work a policy by hand. It is empty but for `tree` and `points`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Worksheet {
    /// For `points`, what each band of each column is worth. Everyone is in one band of each column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<Vec<PointsBand>>,
    /// The tiers, in the order in which they are served. Everyone meets the conditions of exactly one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tiers: Vec<Tier>,
    /// For each option that some cannot have, those kinds of people, in words.
    #[serde(skip_serializing_if = "Named::is_empty")]
    pub not_for: Named<Vec<String>>,
    /// The range that 99% of the study's people had in each column of numbers that is asked about, in words.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub valid_for: Vec<String>,
}

/// One line of a table of points.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PointsBand {
    /// The column.
    pub column: String,
    /// Its values in the band, for a reader.
    pub values: String,
    /// The same as the table spells them, such as `60 < age ≤ 75`.
    pub condition: String,
    /// What they add to the total.
    pub points: u8,
}

/// People whom a policy treats alike.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tier {
    /// What must all hold, as the table spells it, such as `age ≤ 60`.
    pub conditions: Vec<String>,
    /// The same for a reader, with labels and units, and with where a missing value goes.
    pub in_words: Vec<String>,
    /// Their mean estimated benefit, from their best option.
    pub benefit: f64,
    /// Their share of everyone.
    pub share: f64,
    /// Each one's chance of treatment.
    pub probability: f64,
    /// For `points`, their lowest total and, but in the top tier, their highest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub totals: Option<(usize, Option<usize>)>,
    /// With several options, their chance of each.
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    pub by_option: Named<f64>,
    /// The chances of the options that are left to those who cannot have them all, where those differ.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub otherwise: Vec<Named<f64>>,
}
