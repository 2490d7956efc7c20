use std::collections::HashSet;

use benefair_cohort::{Covariate, Group, Kind, People};
use serde::{Deserialize, Serialize};

use crate::error::{Result, quoted};
use crate::values::spelling;
use crate::{Error, ErrorKind, Roles, limits};

/// How a study read its people, so that new people can be read in the same way.
///
/// It is saved inside policies, so its serialised form does not change. Loading checks it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Saved", into = "Saved")]
pub struct Schema(pub(crate) Saved);

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Saved {
    pub(crate) protected: Protected,
    pub(crate) confounders: Vec<Field>,
    pub(crate) mediators: Vec<Field>,
    /// The study's `--missing`.
    pub(crate) missing: Vec<String>,
    /// Whether the study's file had decimal commas, so that `1.234` cannot be taken at face value.
    pub(crate) decimal_comma: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Protected {
    pub(crate) column: String,
    pub(crate) x0: Vec<String>,
    pub(crate) x1: Vec<String>,
    /// Values that the study saw and left out.
    pub(crate) neither: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase", deny_unknown_fields)]
pub(crate) enum Field {
    Numeric { name: String },
    Categorical { name: String, levels: Vec<String> },
}

impl Field {
    fn of(covariate: &Covariate) -> Field {
        let name = covariate.name().to_owned();
        match covariate.kind() {
            Kind::Categorical(levels) => Field::Categorical { name, levels: levels.clone() },
            _ => Field::Numeric { name },
        }
    }

    pub(crate) fn name(&self) -> &str {
        let (Field::Numeric { name } | Field::Categorical { name, .. }) = self;
        name
    }

    pub(crate) fn kind(&self) -> Kind {
        match self {
            Field::Numeric { .. } => Kind::Numeric,
            Field::Categorical { levels, .. } => Kind::Categorical(levels.clone()),
        }
    }
}

impl Schema {
    pub(crate) fn new(
        roles: &Roles,
        neither: Vec<String>,
        people: &People,
        missing: &[String],
        decimal_comma: bool,
    ) -> Schema {
        Schema(Saved {
            protected: Protected {
                column: roles.protected.clone(),
                x0: roles.x0.clone(),
                x1: roles.x1.clone(),
                neither,
            },
            confounders: people.confounders().iter().map(Field::of).collect(),
            mediators: people.mediators().iter().map(Field::of).collect(),
            missing: missing.to_vec(),
            decimal_comma,
        })
    }

    /// The protected column.
    pub fn protected(&self) -> &str {
        &self.0.protected.column
    }

    /// The protected column's values in one group.
    pub fn values(&self, group: Group) -> &[String] {
        [&self.0.protected.x0, &self.0.protected.x1][group.index()]
    }

    /// Each confounder's name and kind, in order.
    pub fn confounders(&self) -> impl ExactSizeIterator<Item = (&str, Kind)> {
        self.0.confounders.iter().map(|field| (field.name(), field.kind()))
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
        let Protected { column, x0, x1, neither } = &saved.protected;
        require(!x0.is_empty() && !x1.is_empty(), || "a group has no values".to_owned())?;
        check_levels(column, &[&x0[..], x1, neither].concat())?;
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
