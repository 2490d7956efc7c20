//! What to distrust in decisions for new people.

use benefair_table::{Batches, Table};

use crate::deploy::drift::Drift;
use crate::deploy::saved::Contents;
use crate::plan::ApplyPlan;
use crate::results::words::{count, percent};
use crate::results::{Warning, WarningCode};
use crate::warnings;

pub(super) fn on_average(saved: &Contents) -> Warning {
    let (budget, remedy) = match (saved.schema.costs().is_empty(), saved.rules[0].prices()) {
        (true, _) if !saved.sites.is_empty() => {
            ("each site's share of its people".to_owned(), "`places` for each site, or `budget`")
        }
        (false, _) if !saved.sites.is_empty() => ("each site's limit".to_owned(), "`spend` or `places` for each site"),
        (false, _) => ("the study's spending per person".to_owned(), "`spend` or `spend-per-person`"),
        (true, Some(_)) => ("each option's share of the people".to_owned(), "`places` for each option"),
        (true, None) => (format!("the budget of {}", percent(saved.budget)), "`budget` or `places`"),
    };
    let each = if saved.schema.limits().unit.is_some() { "unit" } else { "person" };
    let message = format!(
        "Each {each} was decided alone, by the saved thresholds, so {budget} is met only on average. For a firm limit, give {remedy}."
    );
    Warning::new(WarningCode::BudgetOnAverage, message)
}

/// `drew_lots` says that someone's decision was left to chance.
pub(super) fn of_deciding_alone(saved: &Contents, id: Option<&str>, drew_lots: bool) -> Vec<Warning> {
    let absent = saved.id.as_ref().map(|id| format!("There is no column {id:?}"));
    let absent = absent.or_else(|| drew_lots.then(|| "There is no id".to_owned())).filter(|_| id.is_none());
    let lots = match saved.is_of_an_earlier_format() || saved.profiles.len() <= usize::from(saved.is_narrowed()) {
        false => "row numbers and values: people who look the same, on the same row of their files, share a lot",
        true => "row numbers: everyone who is decided from a file of one row gets the same lot",
    };
    let no_id = absent.map(|absent| {
        Warning::new(WarningCode::NoId, format!("{absent}, so lots are keyed on {lots}. Name an id column with `id`."))
    });
    [on_average(saved)].into_iter().chain(no_id).collect()
}

/// What is not reported for lack of a column.
pub(super) fn of_narrowing(saved: &Contents, narrow: &Contents, table: &Table) -> Option<Warning> {
    let lacking = |columns: Vec<String>| columns.into_iter().find(|name| !table.has_column(name));
    let note = if table.names().len() == 1 && !narrow.scorer.own.is_empty() {
        "The table has one column, so a missing value is an empty row, which is skipped. Add an id column if anyone may lack it.".to_owned()
    } else if narrow.scorer.own.is_empty() {
        let column = lacking(saved.schema.columns())?;
        format!("There is no column {column:?}. The lottery needs none, but no benefits or groups are given.")
    } else {
        let column = lacking(saved.schema.only(&[]).columns())?;
        format!(
            "There is no column {column:?}. The policy does not need it, but what is spent is at the study's mean costs."
        )
    };
    Some(Warning::new(WarningCode::Reading, note))
}

pub(super) fn of_plan(saved: &Contents, plan: &ApplyPlan) -> impl Iterator<Item = Warning> {
    let in_shares = "The study gave each site its own limit, but here each gets the limit's share of its people. To keep \
        them apart as the study did, give `places` or `spend` for each site.";
    let is_in_shares = saved.has_named_limits && plan.ranking.as_ref().is_some_and(|own| !own.limit.has_names());
    let in_shares = is_in_shares.then(|| Warning::new(WarningCode::Reading, in_shares));
    let on_top =
        "The saved thresholds were set without `required`, so those who must be treated come on top of the budget.";
    let on_top = plan.adds_required.then(|| Warning::new(WarningCode::BudgetOnAverage, on_top));
    plan.left_out.iter().map(|message| Warning::new(WarningCode::PolicyLeftOut, message)).chain(on_top).chain(in_shares)
}

/// What was found in reading the people, and the study's own doubts.
pub(crate) fn of_new_people(saved: &Contents, batches: &Batches, drift: &Drift, keep_wild: &[String]) -> Vec<Warning> {
    let unseen = |name: &str| batches.unseen_levels().iter().find(|own| own.column == name).map_or(0, |own| own.rows);
    let mut warnings = of_drift(saved, drift, keep_wild, unseen);
    warnings.extend(warnings::of_reading(batches.tally(), batches.notes(), batches.wild_values()));
    warnings.extend(warnings::uncounted_members(
        saved.schema.limits(),
        batches.tally().rows_read - batches.tally().rows_used,
    ));
    warnings.extend(of_the_study(saved));
    warnings.extend(batches.unseen_levels().iter().map(|own| unseen_levels(&own.column, &own.example, own.rows)));
    warnings
}

/// `unseen(name)` counts a column's rows with a level that the study never saw.
pub(super) fn of_drift(
    saved: &Contents,
    drift: &Drift,
    keep_wild: &[String],
    unseen: impl Fn(&str) -> usize,
) -> Vec<Warning> {
    let names = saved.profiled();
    let mut warnings = Vec::from_iter(drift.warning(&names));
    if !saved.is_of_an_earlier_format() {
        warnings.extend(drift.unseen_missing(&names, unseen, !saved.is_narrowed()));
    }
    if !saved.schema.has_fences() {
        warnings.extend(drift.wild_values(&names, keep_wild));
    }
    warnings
}

pub(super) fn of_the_study(saved: &Contents) -> impl Iterator<Item = Warning> {
    saved.warnings.iter().map(|old| Warning::new(old.code, format!("From the study: {}", old.message)))
}

pub(crate) fn unseen_levels(column: &str, example: &str, rows: usize) -> Warning {
    let message = format!(
        "Column {column:?} has levels that the study never saw, such as {example:?}. They count as missing (rows affected: {}).",
        count(rows)
    );
    Warning::new(WarningCode::UnseenLevels, message)
}
