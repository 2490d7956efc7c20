use benefair_cohort::{Group, Sampling};
use benefair_table::{LeftOut, Origin};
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
    /// The two groups.
    pub groups: ByGroup<GroupSummary>,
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

impl CohortSummary {
    pub(crate) fn new(origin: &Origin, groups: &[Group], sampling: &Sampling) -> CohortSummary {
        let describe = |group| GroupSummary {
            name: group_name(
                &origin.roles.protected,
                if group == Group::X0 { &origin.roles.x0 } else { &origin.roles.x1 },
            ),
            rows: groups.iter().filter(|&&own| own == group).count(),
            share: sampling.mean(|row| f64::from(groups[row] == group)),
        };
        CohortSummary {
            rows_read: origin.tally.rows_read,
            rows_used: origin.tally.rows_used,
            left_out: origin.tally.left_out.clone(),
            clusters: sampling.is_clustered().then(|| sampling.units_with_weight()),
            groups: ByGroup::new(describe),
        }
    }
}

/// A bare code such as `0` or `yes` means nothing without its column's name.
fn group_name(column: &str, values: &[String]) -> String {
    let is_code = |value: &String| {
        value.parse::<f64>().is_ok()
            || ["yes", "no", "true", "false", "y", "n"].contains(&value.to_lowercase().as_str())
    };
    let listed = match values {
        [first, rest @ ..] if rest.len() > 1 => format!("{first} and {} others", rest.len()),
        _ => values.join(" or "),
    };
    if values.iter().all(is_code) { format!("{column} = {listed}") } else { listed }
}
