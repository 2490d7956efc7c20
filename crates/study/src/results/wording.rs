//! What columns, values and units are called for a reader.

use benefair_cohort::{Covariate, Kind};
use benefair_table::spell_date;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::Settings;
use crate::results::CohortSummary;
use crate::results::words::shortened;

/// A column with at most this many numbers is described value by value.
const FEW_VALUES: usize = 5;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Wording {
    labels: IndexMap<String, String>,
    value_labels: IndexMap<String, String>,
    units: IndexMap<String, String>,
}

impl Wording {
    pub(crate) fn new(cohort: &CohortSummary) -> Wording {
        Wording {
            labels: cohort.labels.clone(),
            value_labels: cohort.value_labels.clone(),
            units: cohort.units.clone(),
        }
    }

    /// Has a cohort go by these names.
    pub(crate) fn give_to(&self, cohort: &mut CohortSummary) {
        cohort.labels.extend(self.labels.clone());
        cohort.value_labels.extend(self.value_labels.clone());
        cohort.units.extend(self.units.clone());
    }

    /// The same for some settings.
    pub(crate) fn put_in(&self, settings: Settings) -> Settings {
        let [labels, value_labels, units] =
            [&self.labels, &self.value_labels, &self.units].map(|own| own.clone().into_iter().collect());
        Settings { labels, value_labels, units, ..settings }
    }

    pub(crate) fn of(settings: &Settings) -> Wording {
        let [labels, value_labels, units] =
            [&settings.labels, &settings.value_labels, &settings.units].map(|own| own.clone().into_iter().collect());
        Wording { labels, value_labels, units }
    }

    /// The values of a column that have a label.
    pub(crate) fn labelled(&self, column: &str) -> Vec<String> {
        self.value_labels
            .keys()
            .filter_map(|key| Some(key.strip_prefix(column)?.strip_prefix(':')?.to_owned()))
            .collect()
    }

    pub(crate) fn is_empty(&self) -> bool {
        *self == Wording::default()
    }

    pub(crate) fn label(&self, column: &str) -> Option<&str> {
        self.labels.get(column).map(String::as_str)
    }

    pub(crate) fn column<'a>(&'a self, column: &'a str) -> &'a str {
        self.label(column).unwrap_or(column)
    }

    pub(crate) fn unit(&self, column: &str) -> Option<&str> {
        self.units.get(column).map(String::as_str)
    }

    pub(crate) fn value(&self, column: &str, value: &str) -> String {
        self.value_labels.get(&format!("{column}:{value}")).map_or(value, String::as_str).to_owned()
    }

    /// A group or an option. A code or a yes means nothing without its column, which a name may hold as `column = 1`.
    pub(crate) fn named(&self, column: &str, name: &str) -> String {
        let own = name.strip_prefix(column).and_then(|rest| rest.strip_prefix(" = "));
        let label = || shortened(self.column(column), 28);
        match self.value(column, own.unwrap_or(name)) {
            value if ["yes", "no"].contains(&&*value) => format!("{}: {value}", label()),
            value if benefair_table::is_code(&value) || own == Some(&value) => format!("{} = {value}", label()),
            value => value,
        }
    }

    /// The same cohort for a message, with each group of the `protected` column under the name that a reader sees.
    pub(crate) fn of_groups(cohort: &CohortSummary, protected: &str) -> CohortSummary {
        let (wording, mut worded) = (Wording::new(cohort), cohort.clone());
        for group in [&mut worded.groups.x0, &mut worded.groups.x1].into_iter().chain(&mut worded.all_groups) {
            group.name = wording.named(protected, &group.name);
        }
        worded
    }

    /// A number of a column, as a date, by its label, or with its unit.
    pub(crate) fn number(&self, column: &Covariate, value: f64, is_date: bool) -> String {
        let plain = if is_date { spell_date(value) } else { value.to_string() };
        match (self.value(column.name(), &plain), self.unit(column.name())) {
            (own, Some(unit)) if own == plain => format!("{plain} {unit}"),
            (own, _) => own,
        }
    }

    /// A column's numbers, rising, if it has only a few.
    pub(crate) fn few_values(column: &Covariate) -> Option<Vec<f64>> {
        let mut values = Vec::new();
        for &value in column.values().iter().filter(|value| !value.is_nan()) {
            if !values.contains(&value) {
                values.push(value);
            }
            if values.len() > FEW_VALUES {
                return None;
            }
        }
        values.sort_by(f64::total_cmp);
        Some(values).filter(|_| *column.kind() == Kind::Numeric)
    }
}
