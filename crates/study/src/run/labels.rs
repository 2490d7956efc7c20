//! Joins the settings' labels to the file's own, and has flags read as yes or no.

use std::collections::BTreeMap;

use benefair_cohort::{Kind, People, nearest_name};
use benefair_table::Labelled;

use crate::Settings;
use crate::error::{Error, refuse};
use crate::results::CohortSummary;
use crate::results::wording::Wording;

/// In a column with one of these words in its name, 0 and 1 are codes and not answers.
const CODED: [&str; 12] =
    ["sex", "gender", "race", "ethnicity", "group", "arm", "region", "site", "type", "class", "category", "status"];

/// `settings` spell every name as the table does, but for those in their labels.
pub(super) fn add(summary: &mut CohortSummary, settings: &Settings, people: &People) -> Result<(), Error> {
    let Settings { protected, decision, outcome, time, event, weights, cluster, propensity_column, .. } = settings;
    let (limits, others) = (settings.limit_columns()?, settings.other_outcomes()?);
    let alone = [protected, decision, outcome, time, event, weights, cluster, propensity_column].into_iter().flatten();
    let alone = alone.chain(&settings.take_up).chain(limits.names()).chain(others.iter().map(|other| &other.column));
    let listed = [&settings.confounders, &settings.mediators, &settings.cost].into_iter().flatten();
    let mut columns = Vec::from_iter(alone.chain(listed).map(String::as_str));
    columns.extend(protected.iter().flat_map(|several| several.split(',')));

    let spelt = |name: &str| columns.iter().copied().find(|column| column.to_lowercase() == name.to_lowercase());
    let unknown = |key: &str, name: &str| {
        let hint = nearest_name(name, columns.iter().copied())
            .map_or("give it a role, or leave it out".to_owned(), |nearest| format!("did you mean {nearest:?}?"));
        refuse(format!("`{key}` names {name:?}, which is not a column of the study; {hint}"))
    };
    for (key, given, all) in
        [("labels", &settings.labels, &mut summary.labels), ("units", &settings.units, &mut summary.units)]
    {
        for (name, text) in given {
            let Some(column) = spelt(name) else { return unknown(key, name) };
            all.insert(column.to_owned(), text.clone());
        }
    }

    let is_flag = |no: &[String], yes: &[String]| no == ["0"] && yes == ["1"] || no == ["1"] && yes == ["0"];
    let roles = [
        (protected, is_flag(&settings.x0, &settings.x1)),
        (decision, is_flag(&settings.untreated, &settings.treated)),
        (outcome, is_flag(&settings.bad, &settings.good)),
    ];
    let mut flags =
        Vec::from_iter(roles.into_iter().filter_map(|(column, is_flag)| column.clone().filter(|_| is_flag)));
    let covariates =
        people.covariates().into_iter().filter(|column| Wording::few_values(column) == Some(vec![0.0, 1.0]));
    flags.extend(covariates.map(|column| column.name().to_owned()));
    for column in flags.iter().filter(|column| asks_a_question(column)) {
        summary
            .value_labels
            .extend([("0", "no"), ("1", "yes")].map(|(code, word)| (format!("{column}:{code}"), word.to_owned())));
    }

    let mut labelled = BTreeMap::<&str, Vec<String>>::new();
    for (name, text) in &settings.value_labels {
        let split = name.match_indices(':').find_map(|(at, _)| Some((spelt(&name[..at])?, &name[at + 1..])));
        match (split, name.split_once(':')) {
            (Some((column, value)), _) => {
                // A value matches in any case, as it does in every other setting.
                let is_meant = |own: &String| Labelled::key(own) == Labelled::key(value);
                let is_protected = protected.iter().any(|several| several.split(',').any(|own| own == column));
                let groups = summary.group_names().into_iter().filter(|_| is_protected).flat_map(|own| parts_of(&own));
                let value = values_of(column, settings, people)
                    .into_iter()
                    .chain(groups)
                    .find(is_meant)
                    .unwrap_or_else(|| value.to_owned());
                labelled.entry(column).or_default().push(value.clone());
                summary.value_labels.insert(format!("{column}:{value}"), text.clone());
            }
            (None, Some((column, _))) => return unknown("value-labels", column),
            (None, None) => {
                return refuse(format!("`value-labels` has {name:?} without a value; write it as COLUMN:VALUE"));
            }
        }
    }
    // A list may serve several tables, so only one that fits no value at all is a mistake.
    for (column, named) in labelled {
        let values = values_of(column, settings, people);
        if let Some(example) = values.first().filter(|_| values.iter().all(|value| !named.contains(value))) {
            return refuse(format!(
                "`value-labels` names no value that column {column:?} has; write each as it is read, such as {example:?}"
            ));
        }
    }
    protected.iter().for_each(|several| label_combinations(summary, several));
    Ok(())
}

/// The values in the name of a group that combines several columns, as in `black & female = 1`.
fn parts_of(name: &str) -> Vec<String> {
    name.split(" & ").map(str::to_owned).collect()
}

/// Gives several protected columns, and each combination of their values, a label made of their own.
fn label_combinations(summary: &mut CohortSummary, protected: &str) {
    let (columns, wording) = (Vec::from_iter(protected.split(',')), Wording::new(summary));
    if columns.len() < 2 {
        return;
    }
    if columns.iter().any(|column| wording.label(column).is_some()) {
        let label = Vec::from_iter(columns.iter().map(|column| wording.column(column))).join(" and ");
        summary.labels.entry(protected.to_owned()).or_insert(label);
    }
    for name in summary.group_names() {
        let parts = parts_of(&name);
        let label = Vec::from_iter(columns.iter().zip(&parts).map(|(column, part)| wording.named(column, part)));
        if parts.len() == columns.len() && label != parts {
            summary.value_labels.entry(format!("{protected}:{name}")).or_insert(label.join(" & "));
        }
    }
}

/// Empty if the column has too many to label, or if the settings do not list them.
fn values_of(column: &str, settings: &Settings, people: &People) -> Vec<String> {
    let is = |role: &Option<String>| role.as_deref() == Some(column);
    match people.covariates().iter().find(|own| own.name() == column) {
        Some(own) => match own.kind() {
            Kind::Categorical(levels) => levels.to_vec(),
            _ => Wording::few_values(own).unwrap_or_default().iter().map(f64::to_string).collect(),
        },
        None if is(&settings.protected) => [&settings.x0[..], &settings.x1].concat(),
        None if is(&settings.decision) => [&settings.untreated[..], &settings.treated, &settings.options].concat(),
        None if is(&settings.outcome) => [&settings.good[..], &settings.bad].concat(),
        None => Vec::new(),
    }
}

/// A name of a letter or two says nothing that could be answered.
fn asks_a_question(column: &str) -> bool {
    let name = column.to_lowercase();
    let mut words = name.split(|letter: char| !letter.is_alphabetic());
    name.chars().filter(|letter| letter.is_alphabetic()).count() > 2 && !words.any(|word| CODED.contains(&word))
}
