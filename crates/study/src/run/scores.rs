//! The table of scores, from which anyone can work out the estimates again.

use benefair_benefit::Benefits;
use benefair_table::{OwnedColumn, OwnedValues, StudyData};

use crate::results::Names;

/// A row for each person. The mean of `score`, weighted by `weight`, is the average benefit.
pub(crate) fn table(data: &StudyData, benefits: &Benefits, names: &Names) -> Vec<OwnedColumn> {
    let (cohort, predictions) = (&data.cohort, benefits.predictions());
    let (rows, sampling) = (|| 0..cohort.people().len(), cohort.sampling());
    let integers = |of: &dyn Fn(usize) -> usize| OwnedValues::Integers(rows().map(|row| of(row) as i64).collect());
    let numbers = |of: &dyn Fn(usize) -> f64| OwnedValues::Numbers(rows().map(of).collect());
    let text = |of: &dyn Fn(usize) -> Option<String>| {
        OwnedValues::Text(rows().map(|row| of(row).unwrap_or_default()).collect())
    };
    let known = |row: usize| if cohort.is_known(row) { cohort.outcomes()[row] } else { f64::NAN };

    let mut columns = Vec::new();
    let mut add = |name: &str, values: OwnedValues| columns.push(OwnedColumn { name: name.to_owned(), values });
    add("row", integers(&|row| data.origin.rows[row]));
    add("group", text(&|row| names.groups.get(cohort.people().membership().of(row)).cloned()));
    add("fold", integers(&|row| benefits.folds().of(row)));
    add("cluster", integers(&|row| sampling.unit(row)));
    add("weight", numbers(&|row| sampling.weight(row)));
    add("treated", integers(&|row| cohort.decisions()[row].into()));
    add("outcome", numbers(&known));
    add("propensity", numbers(&|row| predictions.propensity()[row]));
    add("untreated_mean", numbers(&|row| predictions.untreated()[row]));
    add("treated_mean", numbers(&|row| predictions.treated()[row]));
    add("score", numbers(&|row| benefits.scores().benefit()[row]));
    add("out_of_fold_benefit", numbers(&|row| benefits.out_of_fold()[row]));
    if benefits.options().is_some() {
        add("option", text(&|row| cohort.received().of(row).map(|option| names.options[option].clone())));
        for (option, name) in benefits.each_option().iter().zip(&names.options) {
            let if_open = |all: &[f64]| numbers(&|row| if option.is_open(row) { all[row] } else { f64::NAN });
            add(&format!("score_{name}"), if_open(option.scores));
            add(&format!("out_of_fold_benefit_{name}"), if_open(option.out_of_fold));
        }
    }
    columns
}
