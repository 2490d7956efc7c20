//! From the roles of columns to checked data.

mod arms;
mod benefits;
mod claims;
mod costs;
mod covariates;
mod doses;
mod groups;
mod limits;
mod measure;
mod others;
mod propensity;
mod remarks;
mod selection;
mod split;
mod times;
mod uses;
mod wild;

use benefair_cohort::Covariate;
pub use benefits::{BenefitData, OptionColumn};
pub(crate) use claims::{Claims, POLICY_COVARIATES};
pub(crate) use costs::read_costs;
pub(crate) use limits::Written;
pub use others::OtherOutcome;
pub(crate) use selection::check_weights;
use serde::{Deserialize, Serialize};
pub use times::{MissingTimes, Observation, Timing};
pub use uses::{StudyData, TargetData};
pub(crate) use wild::wild_amounts;

use crate::{Ids, LimitColumns, Tally, WildValues};

/// The columns that describe people and how they were sampled.
///
/// Of two lists of values, such as `x0` and `x1`: given one, the other is every other value. Given
/// both, rows in neither are left out. Given none, 0/1, false/true and no/yes read the usual way.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Roles {
    /// The protected column. Without lists, two other values are ordered alphabetically, and of more than two
    /// each is a group. With several columns between commas, each combination of their values is a group.
    pub protected: String,
    /// Its values in the reference group.
    pub x0: Vec<String>,
    /// Its values in the other group.
    pub x1: Vec<String>,
    /// The confounder columns.
    pub confounders: Vec<String>,
    /// The mediator columns, in causal order.
    pub mediators: Vec<String>,
    /// A column with a different id in each row.
    pub id: Option<String>,
    /// A column of sampling weights.
    pub weights: Option<String>,
    /// A column of cluster labels. It may also be a confounder or mediator, and is then read as categories.
    pub cluster: Option<String>,
    /// The group that gaps are measured from, in place of `x0`. Of more than two, the default is the largest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<String>,
    /// Of more than two groups, those with fewer rows are pooled into one. The default is 50.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub min_group: Option<usize>,
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub costs: Vec<String>,
    /// A column of known chances of treatment.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub propensity: Option<String>,
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "LimitColumns::is_empty")]
    pub limits: LimitColumns,
    /// Further outcomes, for a study.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub also: Vec<String>,
    /// For a study of an offer, the column of its use.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub take_up: Option<String>,
}

impl Roles {
    #[doc(hidden)]
    pub const MIN_GROUP: usize = 50;

    /// A protected column and no other role.
    pub fn new(protected: impl Into<String>) -> Roles {
        Roles { protected: protected.into(), ..Roles::default() }
    }
}

/// The column that says who was treated. Its lists work as those of [`Roles`] do.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Decision {
    /// The column.
    pub column: String,
    /// The values that mean treated.
    pub treated: Vec<String>,
    /// The values that mean untreated.
    pub untreated: Vec<String>,
    /// The values that are options, in place of `treated`. Once resolved, also the names of a dose's bands.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub options: Vec<String>,
    /// The cuts between a dose's bands, or `auto`.
    #[doc(hidden)]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub doses: Vec<String>,
}

impl Decision {
    /// A decision column with no lists.
    pub fn new(column: impl Into<String>) -> Decision {
        Decision { column: column.into(), ..Decision::default() }
    }
}

/// An outcome or target column: numbers, or values that count as good (1) and bad (0).
///
/// Once resolved, a column is numeric exactly when both lists are empty, and only then can
/// `lower_is_better` be set.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The column.
    pub column: String,
    /// The values that count as 1.
    pub good: Vec<String>,
    /// The values that count as 0.
    pub bad: Vec<String>,
    /// Negates numbers, and makes 0, false or no the good value. It cannot go with a list.
    pub lower_is_better: bool,
}

impl Outcome {
    /// A column in which higher is better, with no lists.
    pub fn new(column: impl Into<String>) -> Outcome {
        Outcome { column: column.into(), ..Outcome::default() }
    }
}

/// The columns of benefits estimated elsewhere.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Benefits {
    /// The column of benefits.
    pub column: String,
    /// The column of counterfactual benefits.
    pub counterfactual: Option<String>,
}

impl Benefits {
    /// A benefit column alone.
    pub fn new(column: impl Into<String>) -> Benefits {
        Benefits { column: column.into(), counterfactual: None }
    }
}

/// Where the people came from in the input, and how it was understood.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Origin {
    /// The roles with the table's own spellings and both groups' values. They select the same data again.
    pub roles: Roles,
    /// Each person's data row in the input, from 0.
    pub rows: Vec<usize>,
    /// Each person's id.
    pub ids: Option<Ids>,
    /// The rows read, used and left out.
    pub tally: Tally,
    /// Sentences on anything assumed in reading that the user should know.
    pub notes: Vec<String>,
    /// The covariates that hold dates. Their values are days since the start of 1970.
    pub dates: Vec<String>,
    /// The columns that had wild values.
    pub wild: Vec<WildValues>,
    /// The columns with a role that the file gives a longer name, each with that name.
    #[doc(hidden)]
    pub labels: Vec<(String, String)>,
    #[doc(hidden)]
    pub loss: Option<Loss>,
    /// The groups' names, the reference first. Empty if the two lists of `roles` define them.
    #[doc(hidden)]
    pub groups: Vec<String>,
    /// The groups that had too few rows, with their rows.
    #[doc(hidden)]
    pub small_groups: Vec<(String, usize)>,
}

/// The rows used together with those that lacked a value, so that the two can be compared.
#[derive(Debug, Clone)]
pub struct Loss {
    /// Whether each of those rows was left out.
    pub is_lost: Vec<bool>,
    /// The group, the decision and the covariates in those rows.
    pub columns: Vec<Covariate>,
}
