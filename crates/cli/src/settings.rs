//! Every setting of a study, as flags and study files give them.

mod job;

use benefair_benefit::Learner;
use benefair_cohort::{Bootstrap, Folds, Group, Pathway, Sampling, Seed};
use benefair_policy::{Allocator, Budget};
use benefair_table::{DateOrder, Decimal, Decision, Delimiter, Outcome, ReadOptions, Roles};
use serde::{Deserialize, Serialize};

pub use self::job::Job;
use crate::Error;
use crate::setting_forms::{count, list, share, text};

/// The settings of a study. Each field is a key of a study file, and a flag, in kebab case.
///
/// Of two lists of values, such as `x0` and `x1`: given one, the other is every other value.
/// Given both, rows in neither are left out and counted.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct Settings {
    /// The column that defines the two groups.
    #[serde(deserialize_with = "text", skip_serializing_if = "Option::is_none")]
    pub protected: Option<String>,
    /// Its values in the reference group.
    #[serde(deserialize_with = "list")]
    pub x0: Vec<String>,
    /// Its values in the other group.
    #[serde(deserialize_with = "list")]
    pub x1: Vec<String>,
    /// Columns that go with the group but are not caused by it.
    #[serde(deserialize_with = "list")]
    pub confounders: Vec<String>,
    /// Columns that the group may cause, measured before the decision, in causal order.
    #[serde(deserialize_with = "list")]
    pub mediators: Vec<String>,
    /// Columns whose numbers are codes for categories.
    #[serde(deserialize_with = "list")]
    pub categorical: Vec<String>,
    /// The column that says who was treated.
    #[serde(deserialize_with = "text", skip_serializing_if = "Option::is_none")]
    pub decision: Option<String>,
    /// Its values that mean treated.
    #[serde(deserialize_with = "list")]
    pub treated: Vec<String>,
    /// Its values that mean untreated.
    #[serde(deserialize_with = "list")]
    pub untreated: Vec<String>,
    /// The outcome column.
    #[serde(deserialize_with = "text", skip_serializing_if = "Option::is_none")]
    pub outcome: Option<String>,
    /// Its values that count as good.
    #[serde(deserialize_with = "list")]
    pub good: Vec<String>,
    /// Its values that count as bad.
    #[serde(deserialize_with = "list")]
    pub bad: Vec<String>,
    /// Whether a lower outcome is the better one.
    pub lower_is_better: bool,
    /// The column whose gap [`decompose`](crate::decompose()) explains.
    #[serde(deserialize_with = "text", skip_serializing_if = "Option::is_none")]
    pub target: Option<String>,
    /// The column of benefits for [`allocate`](crate::allocate()).
    #[serde(deserialize_with = "text", skip_serializing_if = "Option::is_none")]
    pub benefit: Option<String>,
    /// The column of counterfactual benefits for [`allocate`](crate::allocate()).
    #[serde(deserialize_with = "text", skip_serializing_if = "Option::is_none")]
    pub counterfactual_benefit: Option<String>,
    /// A column that identifies each row.
    #[serde(deserialize_with = "text", skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// A column of sampling weights.
    #[serde(deserialize_with = "text", skip_serializing_if = "Option::is_none")]
    pub weights: Option<String>,
    /// A column of cluster labels.
    #[serde(deserialize_with = "text", skip_serializing_if = "Option::is_none")]
    pub cluster: Option<String>,
    /// The share that can be treated. The default is the share that was.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub budget: Option<Share>,
    /// The number that can be treated, in place of a budget.
    #[serde(deserialize_with = "count", skip_serializing_if = "Option::is_none")]
    pub places: Option<usize>,
    /// The pathway deemed unfair. The default is the direct one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub remove: Option<Pathway>,
    /// The group whose members keep their benefit. The default is x0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub baseline: Option<Group>,
    /// The mediators deemed unfair. The default is all of them.
    #[serde(deserialize_with = "list")]
    pub unfair_mediators: Vec<String>,
    /// The cap on the gap under `ut`. The default is the size of the gap under `cf`.
    #[serde(deserialize_with = "share", skip_serializing_if = "Option::is_none")]
    pub max_gap: Option<f64>,
    /// Whether `ut` leaves budget unspent rather than miss its cap.
    pub strict_gap: bool,
    /// Whether benefits in one percentile count as equal.
    pub percentiles: bool,
    /// How the benefit is estimated. The default is `auto`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub learner: Option<Learner>,
    /// A trial's known chance of treatment.
    #[serde(deserialize_with = "share", skip_serializing_if = "Option::is_none")]
    pub propensity: Option<f64>,
    /// The number of cross-fitting folds. The default is 5.
    #[serde(deserialize_with = "count", skip_serializing_if = "Option::is_none")]
    pub folds: Option<usize>,
    /// The number of bootstrap replicates, or 0 for none. The default is 200.
    #[serde(deserialize_with = "count", skip_serializing_if = "Option::is_none")]
    pub bootstrap: Option<usize>,
    /// The source of all randomness. The default is 0.
    #[serde(deserialize_with = "count", skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    /// What separates the fields of a text file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delimiter: Option<Delimiter>,
    /// The decimal mark of numbers written as text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<Decimal>,
    /// A text file's encoding.
    #[serde(deserialize_with = "text", skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// A workbook's sheet, by name or by position from 1.
    #[serde(deserialize_with = "text", skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// The line or row that holds the column names, from 1.
    #[serde(deserialize_with = "count", skip_serializing_if = "Option::is_none")]
    pub header_row: Option<usize>,
    /// More words or numbers that mean missing.
    #[serde(deserialize_with = "list")]
    pub missing: Vec<String>,
    /// The order of the numbers in dates that do not show it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_order: Option<DateOrder>,
    /// Columns whose values are all used, however far they lie from the rest.
    #[serde(deserialize_with = "list", skip_serializing_if = "Vec::is_empty")]
    pub keep_wild: Vec<String>,
}

/// A budget as a share of the people.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Share {
    /// The share that the current decisions treat.
    Current,
    /// This share, above 0 and at most 1.
    Of(f64),
}

pub(crate) fn refuse<T>(problem: impl Into<String>) -> Result<T, Error> {
    Err(Error::Settings(problem.into()))
}

pub(crate) fn required<'a>(value: &'a Option<String>, flag: &str, what: &str) -> Result<&'a str, Error> {
    value.as_deref().map_or_else(|| refuse(format!("say which column {what} with --{flag}")), Ok)
}

impl Settings {
    /// The settings that were given, as the keys and values of a study file.
    pub(crate) fn given(&self) -> Result<toml::Table, Error> {
        let mut table = toml::Table::try_from(self).or_else(|error| refuse(error.to_string()))?;
        table.retain(|_, value| value.as_bool() != Some(false) && value.as_array().is_none_or(|list| !list.is_empty()));
        Ok(table)
    }

    /// The text of a study file that holds these settings.
    pub fn to_toml(&self) -> Result<String, Error> {
        Ok(self.given()?.to_string())
    }

    /// Checks each value's range and that the values fit together. Every job does so before it starts.
    pub fn check(&self) -> Result<(), Error> {
        if self.budget.is_some() && self.places.is_some() {
            return refuse("give --budget or --places, not both");
        }
        if let Some(Share::Of(share)) = self.budget {
            Budget::share(share).or_else(|error| refuse(format!("--budget: {error}; for a count use --places")))?;
        }
        let within = |value: Option<usize>, low, high| value.is_none_or(|value| (low..=high).contains(&value));
        let problem = if self.places == Some(0) {
            "--places must be at least 1".to_owned()
        } else if self.places.is_some() && self.weights.is_some() {
            "--places has no meaning with --weights; give --budget as a share".to_owned()
        } else if self.max_gap.is_some_and(|gap| !(0.0..=1.0).contains(&gap)) {
            "--max-gap must be from 0 to 1, such as 0.05 or 5%".to_owned()
        } else if self.propensity.is_some_and(|chance| !(1e-6..=1.0 - 1e-6).contains(&chance)) {
            "--propensity must be above 0 and below 1, such as 0.5".to_owned()
        } else if !within(self.folds, 2, Folds::MAX) {
            format!("--folds must be from 2 to {}", Folds::MAX)
        } else if self.bootstrap != Some(0) && !within(self.bootstrap, Bootstrap::MIN, Bootstrap::MAX) {
            format!("--bootstrap must be from {} to {}, or 0 for none", Bootstrap::MIN, Bootstrap::MAX)
        } else if self.lower_is_better && !(self.good.is_empty() && self.bad.is_empty()) {
            "--lower-is-better cannot go with --good or --bad, which already say what is better; leave it out"
                .to_owned()
        } else if self.seed.is_some_and(|seed| i64::try_from(seed).is_err()) {
            format!("--seed must be from 0 to {}", i64::MAX)
        } else if self.confounders.len() + self.mediators.len() > MAX_COVARIATES {
            format!("there can be at most {MAX_COVARIATES} confounders and mediators in all; choose fewer")
        } else {
            return Ok(());
        };
        refuse(problem)
    }

    /// Checks the settings, and refuses any that the job would not use.
    pub(crate) fn check_for(&self, job: Job) -> Result<(), Error> {
        self.check()?;
        match self.given()?.keys().find(|key| !job.uses(key)) {
            Some(key) => refuse(format!("--{key} has no meaning for this job; leave it out")),
            None => Ok(()),
        }
    }

    /// The settings that concern reading a table.
    pub fn read_options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.delimiter = self.delimiter;
        options.decimal = self.decimal;
        options.encoding.clone_from(&self.encoding);
        options.sheet.clone_from(&self.sheet);
        options.header_row = self.header_row;
        options.missing.clone_from(&self.missing);
        options.categorical.clone_from(&self.categorical);
        options.date_order = self.date_order;
        options.keep_wild.clone_from(&self.keep_wild);
        options
    }

    pub(crate) fn roles(&self) -> Result<Roles, Error> {
        let mut roles = Roles::new(required(&self.protected, "protected", "defines the two groups")?);
        (roles.x0, roles.x1) = (self.x0.clone(), self.x1.clone());
        (roles.confounders, roles.mediators) = (self.confounders.clone(), self.mediators.clone());
        (roles.id, roles.weights, roles.cluster) = (self.id.clone(), self.weights.clone(), self.cluster.clone());
        Ok(roles)
    }

    pub(crate) fn decision_in(&self, column: &str) -> Decision {
        let mut decision = Decision::new(column);
        (decision.treated, decision.untreated) = (self.treated.clone(), self.untreated.clone());
        decision
    }

    pub(crate) fn outcome_in(&self, column: &str) -> Outcome {
        let mut outcome = Outcome::new(column);
        (outcome.good, outcome.bad, outcome.lower_is_better) =
            (self.good.clone(), self.bad.clone(), self.lower_is_better);
        outcome
    }

    /// The same settings with the roles as the table spells them, and the defaults that every job shares.
    pub(crate) fn resolved(&self, roles: &Roles, decision: Option<&Decision>, outcome: Option<&Outcome>) -> Settings {
        let Roles { protected, x0, x1, confounders, mediators, id, weights, cluster, .. } = roles.clone();
        let (folds, seed) = (Some(self.fold_count()), Some(self.root_seed().value()));
        let protected = Some(protected);
        let mut resolved =
            Settings { protected, x0, x1, confounders, mediators, id, weights, cluster, folds, seed, ..self.clone() };
        if let Some(Decision { column, treated, untreated, .. }) = decision.cloned() {
            resolved = Settings { decision: Some(column), treated, untreated, ..resolved };
        }
        if let Some(Outcome { good, bad, lower_is_better, .. }) = outcome.cloned() {
            resolved = Settings { good, bad, lower_is_better, ..resolved };
        }
        resolved
    }

    pub(crate) fn fold_count(&self) -> usize {
        self.folds.unwrap_or(5)
    }

    pub(crate) fn root_seed(&self) -> Seed {
        Seed::new(self.seed.unwrap_or(0))
    }

    pub(crate) fn replicates(&self) -> usize {
        self.bootstrap.unwrap_or(200)
    }

    pub(crate) fn resampling(&self) -> Result<Option<Bootstrap>, Error> {
        let seed = self.root_seed().child("bootstrap", 0);
        Ok((self.replicates() > 0).then(|| Bootstrap::new(self.replicates(), seed)).transpose()?)
    }

    /// `current` is the share that the current decisions treat, if there are any.
    pub(crate) fn allocator(&self, current: Option<f64>, sampling: &Sampling) -> Result<Allocator, Error> {
        let budget = match (self.places, self.budget, current) {
            (Some(places), ..) => Budget::places(places),
            (None, Some(Share::Of(share)), _) => Budget::share(share)?,
            (None, _, Some(share)) if share > 0.0 => Budget::share(share.min(1.0))?,
            (None, _, Some(_)) => return refuse("nobody is treated now, so give the budget with --budget or --places"),
            (None, _, None) => {
                return refuse(
                    "there is no decision column to take the budget from; give a share with --budget, or --places",
                );
            }
        };
        if let Some(places) = self.places.filter(|&places| places > sampling.rows()) {
            return Err(Error::TooManyPlaces { places, people: sampling.rows() });
        }
        let allocator = Allocator::new(budget).strict_gap(self.strict_gap).percentiles(self.percentiles);
        Ok(self.max_gap.map_or(allocator, |gap| allocator.max_gap(gap)))
    }
}

/// One of a model's columns is the group.
const MAX_COVARIATES: usize = benefair_learn::Features::MAX_COLUMNS - 1;
