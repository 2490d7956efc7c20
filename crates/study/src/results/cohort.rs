use benefair_cohort::{Covariate, Group, Kind, People, Sampling};
use benefair_table::{LeftOut, Origin, is_code};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

/// One value for each protected group.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct ByGroup<T> {
    /// For the reference group.
    pub x0: T,
    /// For the other group.
    pub x1: T,
}

impl<T> ByGroup<T> {
    pub(crate) fn new(value: impl FnMut(Group) -> T) -> ByGroup<T> {
        let [x0, x1] = Group::BOTH.map(value);
        ByGroup { x0, x1 }
    }

    /// One group's value.
    pub fn of(&self, group: Group) -> &T {
        if group == Group::X0 { &self.x0 } else { &self.x1 }
    }
}

impl ByGroup<usize> {
    pub(crate) fn nobody() -> ByGroup<usize> {
        ByGroup { x0: 0, x1: 0 }
    }
}

/// Who was studied.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CohortSummary {
    /// The input's data rows.
    pub rows_read: usize,
    /// The rows used.
    pub rows_used: usize,
    /// The others, by reason.
    pub left_out: Vec<LeftOut>,
    /// The number of clusters, if there are any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub clusters: Option<usize>,
    /// The two groups. Of more than two, x1 is all but the reference.
    pub groups: ByGroup<GroupSummary>,
    /// Every group, the reference first, unless `x0` and `x1` define two.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub all_groups: Vec<GroupSummary>,
    /// How each confounder and mediator was read.
    #[serde(default)]
    pub covariates: Vec<CovariateSummary>,
    /// The longer names that the settings or the file give to the columns with a role.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub labels: IndexMap<String, String>,
    /// What values are called, under `column:value`.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub value_labels: IndexMap<String, String>,
    /// The columns' units, from the settings.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub units: IndexMap<String, String>,
}

/// How one covariate was read.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CovariateSummary {
    /// Its column.
    pub column: String,
    /// What it was read as.
    pub kind: CovariateKind,
    /// A category's number of levels.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub levels: Option<usize>,
    /// The names of the first few.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub first_levels: Vec<String>,
    /// The rows used in which it is missing or wild.
    pub missing: usize,
}

/// What a covariate can be read as.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CovariateKind {
    /// Numbers.
    Number,
    /// Dates, as days.
    Date,
    /// Unordered levels.
    Category,
}

impl CovariateSummary {
    const LEVELS_NAMED: usize = 4;

    fn new(covariate: &Covariate, origin: &Origin) -> CovariateSummary {
        let (kind, levels) = match covariate.kind() {
            Kind::Categorical(levels) => (CovariateKind::Category, Some(levels)),
            _ if origin.dates.iter().any(|name| name == covariate.name()) => (CovariateKind::Date, None),
            _ => (CovariateKind::Number, None),
        };
        CovariateSummary {
            column: covariate.name().to_owned(),
            kind,
            levels: levels.map(Vec::len),
            first_levels: levels.into_iter().flatten().take(CovariateSummary::LEVELS_NAMED).cloned().collect(),
            missing: covariate.values().iter().filter(|value| value.is_nan()).count(),
        }
    }
}

/// One protected group.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct GroupSummary {
    /// What to call it, in the user's words.
    pub name: String,
    /// Its rows.
    pub rows: usize,
    /// Its weighted share of the cohort.
    pub share: f64,
}

/// The names of the groups, the reference first, and of the options.
pub(crate) struct Names {
    /// Empty for one pool.
    pub(crate) sites: Vec<String>,
    pub(crate) groups: Vec<String>,
    pub(crate) options: Vec<String>,
}

impl CohortSummary {
    pub(crate) fn new(origin: &Origin, people: &People, sampling: &Sampling) -> CohortSummary {
        let describe = |name: String, is_member: &dyn Fn(usize) -> bool| GroupSummary {
            name,
            rows: (0..people.len()).filter(|&row| is_member(row)).count(),
            share: sampling.mean(|row| f64::from(is_member(row))),
        };
        let side_name = |side: Group| match (&origin.groups[..], side) {
            ([], _) => group_name(&origin.roles.protected, [&origin.roles.x0, &origin.roles.x1][side.index()]),
            ([name, ..], Group::X0) | ([_, name], Group::X1) => name.clone(),
            _ => "the other groups".to_owned(),
        };
        let of_group =
            |(group, name): (usize, &String)| describe(name.clone(), &|row| people.membership().of(row) == group);
        CohortSummary {
            rows_read: origin.tally.rows_read,
            rows_used: origin.tally.rows_used,
            left_out: origin.tally.left_out.clone(),
            clusters: sampling.is_clustered().then(|| sampling.units_with_weight()),
            groups: ByGroup::new(|side| describe(side_name(side), &|row| people.groups()[row] == side)),
            labels: origin.labels.iter().cloned().collect(),
            value_labels: IndexMap::new(),
            units: IndexMap::new(),
            all_groups: origin.groups.iter().enumerate().map(of_group).collect(),
            covariates: people.covariates().iter().map(|covariate| CovariateSummary::new(covariate, origin)).collect(),
        }
    }

    /// Every group, the reference first.
    pub fn each_group(&self) -> Vec<&GroupSummary> {
        if self.all_groups.is_empty() {
            vec![&self.groups.x0, &self.groups.x1]
        } else {
            self.all_groups.iter().collect()
        }
    }

    pub(crate) fn group_names(&self) -> Vec<String> {
        self.each_group().into_iter().map(|group| group.name.clone()).collect()
    }
}

/// A bare code such as `0` or `yes` means nothing without its column's name.
fn group_name(column: &str, values: &[String]) -> String {
    let listed = match values {
        [first, rest @ ..] if rest.len() > 1 => format!("{first} and {} others", rest.len()),
        _ => values.join(" or "),
    };
    if values.iter().all(|value| is_code(value)) { format!("{column} = {listed}") } else { listed }
}
