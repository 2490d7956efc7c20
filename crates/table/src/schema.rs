use std::collections::{BTreeMap, HashSet};

use benefair_cohort::{Group, Kind, Membership};
use serde::{Deserialize, Serialize};

use crate::error::{Result, quoted};
use crate::values::{DateStyle, number, spell_date, spelling};
use crate::wild::{self, Fences};
use crate::{Error, ErrorKind, LimitColumns, Place, WildValues, limits};

/// How a study read its people, so that new people can be read in the same way.
///
/// It is saved inside policies, so every serialised form that it has had still loads. Loading checks it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Saved", into = "Saved")]
pub struct Schema(pub(crate) Saved);

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Saved {
    pub(crate) protected: Protected,
    pub(crate) confounders: Vec<Field>,
    pub(crate) mediators: Vec<Field>,
    /// The study's `missing`.
    pub(crate) missing: Vec<String>,
    /// Whether the study's file had decimal commas, so that `1.234` cannot be taken at face value.
    pub(crate) decimal_comma: bool,
    /// For each option, a number or a column.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) costs: Vec<String>,
    /// The limits of belief for each column of costs, by its name. Policies of formats 1 and 2 have none.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(crate) cost_fences: BTreeMap<String, Fences>,
    #[serde(default, skip_serializing_if = "LimitColumns::is_empty")]
    pub(crate) limits: LimitColumns,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Protected {
    pub(crate) column: String,
    pub(crate) x0: Vec<String>,
    pub(crate) x1: Vec<String>,
    /// Values that the study saw and left out.
    pub(crate) neither: Vec<String>,
    /// In place of those lists, if no list defined the groups.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) many: Option<Grouping>,
}

/// Groups of combinations of values.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Grouping {
    pub(crate) columns: Vec<String>,
    /// Each group's combinations, each with one value for each column. The reference is first.
    pub(crate) groups: Vec<Vec<Vec<String>>>,
    /// Whether the last group is the small ones together.
    pub(crate) is_last_pooled: bool,
}

impl Protected {
    /// The general form, whichever was saved.
    pub(crate) fn grouping(&self) -> Grouping {
        let alone = |values: &Vec<String>| values.iter().map(|value| vec![value.clone()]).collect();
        let of_lists = || Grouping {
            columns: vec![self.column.clone()],
            groups: vec![alone(&self.x0), alone(&self.x1)],
            is_last_pooled: false,
        };
        self.many.clone().unwrap_or_else(of_lists)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
pub(crate) enum Field {
    Numeric {
        name: String,
        /// None in a policy of format 1, which takes every value as it is.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        fences: Option<Fences>,
    },
    Date {
        name: String,
        style: DateStyle,
        fences: Fences,
    },
    Categorical {
        name: String,
        levels: Vec<String>,
    },
}

impl Field {
    fn fences(&self) -> Option<&Fences> {
        match self {
            Field::Numeric { fences, .. } => fences.as_ref(),
            Field::Date { fences, .. } => Some(fences),
            Field::Categorical { .. } => None,
        }
    }

    /// The values with the wild ones made missing, and an account of those. `place` locates a value in the input.
    pub(crate) fn without_wild(
        &self,
        mut values: Vec<f64>,
        place: impl Fn(usize) -> Place,
    ) -> (Vec<f64>, Option<WildValues>) {
        let spell = if matches!(self, Field::Date { .. }) { spell_date } else { number::spell };
        let found = self.fences().and_then(|fences| wild::remove(&mut values, fences));
        let describe = |(rows, first, value)| WildValues {
            column: self.name().to_owned(),
            rows,
            example: spell(value),
            place: place(first),
            are_missing: true,
            may_be_missing: true,
        };
        (values, found.map(describe))
    }

    pub(crate) fn name(&self) -> &str {
        let (Field::Numeric { name, .. } | Field::Date { name, .. } | Field::Categorical { name, .. }) = self;
        name
    }

    pub(crate) fn kind(&self) -> Kind {
        match self {
            Field::Numeric { .. } | Field::Date { .. } => Kind::Numeric,
            Field::Categorical { levels, .. } => Kind::Categorical(levels.clone()),
        }
    }
}

impl Schema {
    pub(crate) fn new(
        protected: Protected,
        [confounders, mediators]: [Vec<Field>; 2],
        missing: &[String],
        decimal_comma: bool,
    ) -> Schema {
        let (missing, costs, cost_fences, limits) =
            (missing.to_vec(), Vec::new(), BTreeMap::new(), LimitColumns::default());
        Schema(Saved { protected, confounders, mediators, missing, decimal_comma, costs, cost_fences, limits })
    }

    /// The columns that limit a policy.
    #[doc(hidden)]
    pub fn limits(&self) -> &LimitColumns {
        &self.0.limits
    }

    /// The same with other such columns.
    #[doc(hidden)]
    pub fn with_limits(self, limits: LimitColumns) -> Schema {
        Schema(Saved { limits, ..self.0 })
    }

    /// The same with these costs: for each option, a number or a column.
    #[doc(hidden)]
    pub fn with_costs(self, costs: Vec<String>) -> Schema {
        let mut saved = Saved { costs, ..self.0 };
        saved.cost_fences.retain(|name, _| saved.costs.contains(name));
        Schema(saved)
    }

    /// The same with only these covariates. Unless the protected columns are listed too, everyone is read as of the
    /// reference group.
    #[doc(hidden)]
    pub fn only(&self, columns: &[String]) -> Schema {
        let mut saved = self.0.clone();
        if !self.protected_columns().iter().all(|name| columns.contains(name)) {
            let many =
                Grouping { columns: Vec::new(), groups: vec![vec![Vec::new()], Vec::new()], is_last_pooled: false };
            saved.protected = Protected { many: Some(many), ..Protected::default() };
        }
        for fields in [&mut saved.confounders, &mut saved.mediators] {
            fields.retain(|field| columns.iter().any(|name| name == field.name()));
        }
        Schema(saved)
    }

    /// The columns that define the groups.
    #[doc(hidden)]
    pub fn protected_columns(&self) -> Vec<String> {
        self.0.protected.grouping().columns
    }

    /// Each option's cost; none if there are no costs.
    #[doc(hidden)]
    pub fn costs(&self) -> &[String] {
        &self.0.costs
    }

    /// The name of each column that new people need.
    #[doc(hidden)]
    pub fn columns(&self) -> Vec<String> {
        let costs = self.0.costs.iter().filter(|cost| cost.parse::<f64>().is_err()).cloned();
        let covariates = self.fields().map(|field| field.name().to_owned());
        let mut seen = HashSet::new();
        self.protected_columns()
            .into_iter()
            .chain(covariates)
            .chain(costs)
            .chain(self.0.limits.names().cloned())
            .filter(|name| seen.insert(name.clone()))
            .collect()
    }

    /// Whether a group is the small ones together.
    #[doc(hidden)]
    pub fn is_pooled(&self, group: usize) -> bool {
        self.0.protected.many.as_ref().is_some_and(|many| many.is_last_pooled && group + 1 == many.groups.len())
    }

    /// The number of groups.
    #[doc(hidden)]
    pub fn groups(&self) -> usize {
        self.0.protected.many.as_ref().map_or(2, |many| many.groups.len())
    }

    pub(crate) fn fields(&self) -> impl Iterator<Item = &Field> {
        self.0.confounders.iter().chain(&self.0.mediators)
    }

    pub(crate) fn dates(&self) -> Vec<String> {
        self.fields().filter(|field| matches!(field, Field::Date { .. })).map(|field| field.name().to_owned()).collect()
    }

    /// Whether it holds limits for wild values.
    #[doc(hidden)]
    pub fn has_fences(&self) -> bool {
        self.fields().any(|field| field.fences().is_some())
    }

    /// Whether it holds what format 1 has no place for: limits for wild values, a way to read dates, or a level such as `NA`.
    #[doc(hidden)]
    pub fn needs_format_2(&self) -> bool {
        let has_na = |levels: &[String]| levels.iter().any(|level| spelling::is_missing(level));
        let is_new = |field: &Field| {
            field.fences().is_some() || matches!(field, Field::Categorical { levels, .. } if has_na(levels))
        };
        self.fields().any(is_new) || Group::BOTH.into_iter().any(|group| has_na(self.values(group)))
    }

    /// The protected column.
    pub fn protected(&self) -> &str {
        &self.0.protected.column
    }

    /// The protected column's values in one group. There are none if the study had more than two groups.
    pub fn values(&self, group: Group) -> &[String] {
        [&self.0.protected.x0, &self.0.protected.x1][group.index()]
    }

    /// Each confounder's name and kind, in order.
    pub fn confounders(&self) -> impl ExactSizeIterator<Item = (&str, Kind)> {
        self.0.confounders.iter().map(|field| (field.name(), field.kind()))
    }

    /// Whether a covariate's numbers are days.
    #[doc(hidden)]
    pub fn is_date(&self, column: &str) -> bool {
        self.0
            .confounders
            .iter()
            .chain(&self.0.mediators)
            .any(|field| matches!(field, Field::Date { .. }) && field.name() == column)
    }

    /// Each mediator's name and kind, in order.
    pub fn mediators(&self) -> impl ExactSizeIterator<Item = (&str, Kind)> {
        self.0.mediators.iter().map(|field| (field.name(), field.kind()))
    }
}

impl From<Schema> for Saved {
    fn from(schema: Schema) -> Saved {
        schema.0
    }
}

impl TryFrom<Saved> for Schema {
    type Error = Error;

    fn try_from(saved: Saved) -> Result<Schema> {
        let Protected { column, x0, x1, neither, many } = &saved.protected;
        let Grouping { columns, groups, .. } = saved.protected.grouping();
        require(groups.iter().all(|group| !group.is_empty()), || "a group has no values".to_owned())?;
        let is_whole = !columns.is_empty() && groups.iter().flatten().all(|values| values.len() == columns.len());
        require(is_whole && (2..=Membership::MAX).contains(&groups.len()), || "its groups are not whole".to_owned())?;
        if many.is_none() {
            check_levels(column, &[&x0[..], x1, neither].concat())?;
        }
        let mut names = HashSet::from([column.as_str()]);
        for field in saved.confounders.iter().chain(&saved.mediators) {
            require(names.insert(field.name()), || format!("column {} appears twice", quoted(field.name())))?;
            if let Field::Categorical { name, levels } = field {
                check_levels(name, levels)?;
            }
        }
        require(names.len() <= limits::COLUMNS, || format!("it has over {} columns", limits::COLUMNS))?;
        Ok(Schema(saved))
    }
}

fn check_levels(column: &str, levels: &[String]) -> Result<()> {
    let column = quoted(column);
    let count = levels.len();
    require((1..=limits::LEVELS).contains(&count), || format!("column {column} has {count} values"))?;
    let mut keys = HashSet::new();
    levels.iter().try_for_each(|level| {
        require(keys.insert(spelling::key(level)), || format!("column {column} has the value {} twice", quoted(level)))
    })
}

fn require(holds: bool, problem: impl FnOnce() -> String) -> Result<()> {
    if holds { Ok(()) } else { Err(ErrorKind::Schema(problem()).into()) }
}
