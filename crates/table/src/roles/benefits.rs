//! The third use of a whole table: benefits that were estimated elsewhere.

use benefair_cohort::{Costs, People, Received, Sampling};

use super::arms::Arms;
use super::claims::Claims;
use super::selection::{Selected, Selection};
use crate::error::Result;
use crate::values::Column;
use crate::{Benefits, Circumstances, Decision, ErrorKind, Origin, Reason, Roles, Table};

/// The data for allocating by benefits estimated elsewhere.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct BenefitData {
    /// The people in the rows used.
    pub people: People,
    /// Their weights and clusters.
    pub sampling: Sampling,
    /// Each person's benefit.
    pub benefit: Vec<f64>,
    /// Each person's counterfactual benefit, if a column was given.
    pub counterfactual_benefit: Option<Vec<f64>>,
    /// Whether each person was treated, if a column was given.
    pub decisions: Option<Vec<bool>>,
    /// The benefit columns as the table spells them.
    pub benefits: Benefits,
    /// The decision column with both its lists.
    pub decision: Option<Decision>,
    /// Where the rows came from.
    pub origin: Origin,
    /// Each column of benefits, of which the fields above give the first.
    #[doc(hidden)]
    pub options: Vec<OptionColumn>,
    #[doc(hidden)]
    pub received: Option<Received>,
    #[doc(hidden)]
    pub costs: Option<Costs>,
    #[doc(hidden)]
    pub circumstances: Circumstances,
}

/// One option's benefits.
#[derive(Debug, Clone)]
pub struct OptionColumn {
    /// The column.
    pub name: String,
    /// 0 where it is missing.
    pub benefit: Vec<f64>,
    /// Likewise.
    pub counterfactual: Option<Vec<f64>>,
    /// Who has no benefit for this option, though they have one for another.
    pub closed: Vec<bool>,
}

impl Table {
    /// Reads people, their benefits and perhaps the current decisions. One person in each group is enough.
    pub fn benefits(&self, roles: &Roles, benefits: &Benefits, decision: Option<&Decision>) -> Result<BenefitData> {
        self.in_file(|| {
            let mut claims = Claims::new(self);
            let names = claims.several(&benefits.column, "--benefit")?;
            let others =
                benefits.counterfactual.as_deref().map(|names| claims.several(names, "--counterfactual-benefit"));
            let others = others.transpose()?;
            check_counts(&names, others.as_deref())?;
            let decision_column = claims.optional(decision.map(|decision| decision.column.as_str()), "--decision")?;
            let (mut selection, groups) = Selection::read(claims, roles)?;
            let decision = decision_column.zip(decision);
            let arms =
                decision.as_ref().map(|(column, given)| Arms::read(&mut selection, column, given)).transpose()?;

            let (factual, counterfactual) = read_columns(&mut selection, &names, others.as_deref())?;
            let Selected { people, sampling, origin, places, costs, circumstances, .. } = selection.finish(groups)?;
            let numbers = |column: &Column| -> Result<Vec<f64>> {
                let numbers = column.numbers(&origin.rows, &places, "")?;
                Ok(numbers.into_iter().map(|number| if number.is_nan() { 0.0 } else { number }).collect())
            };
            let has_none = |row: usize| factual.iter().all(|column| column.is_missing(row));
            let mut options = Vec::new();
            for (at, column) in factual.iter().enumerate() {
                options.push(OptionColumn {
                    name: column.name.clone(),
                    benefit: numbers(column)?,
                    counterfactual: counterfactual.get(at).map(numbers).transpose()?,
                    closed: origin.rows.iter().map(|&row| column.is_missing(row) && !has_none(row)).collect(),
                });
            }
            let decided = arms
                .zip(decision)
                .map(|(arms, (column, given))| arms.select(column, given, &origin.rows, &places, &sampling));
            let (received, decision) = decided.transpose()?.map(|decided| (decided.received, decided.decision)).unzip();
            Ok(BenefitData {
                benefit: options[0].benefit.clone(),
                counterfactual_benefit: options[0].counterfactual.clone(),
                decisions: received.as_ref().map(Received::any),
                benefits: Benefits { column: names.join(","), counterfactual: others.map(|names| names.join(",")) },
                people,
                sampling,
                decision,
                origin,
                options,
                received,
                costs,
                circumstances,
            })
        })
    }
}

fn check_counts(names: &[String], counterfactual: Option<&[String]>) -> Result<()> {
    if names.len() > Received::MAX_OPTIONS {
        return Err(ErrorKind::limit("the number of benefit columns", Received::MAX_OPTIONS, "leave some out"));
    }
    match counterfactual.map(<[String]>::len).filter(|&found| found != names.len()) {
        Some(found) => {
            let problem =
                format!("has {found} and `benefit` has {} columns; give one for each, in the same order", names.len());
            Err(ErrorKind::setting("--counterfactual-benefit", problem))
        }
        None => Ok(()),
    }
}

/// A row needs a benefit for some option, and a counterfactual benefit for each option that it has a benefit for. Someone who
/// is ineligible or required needs neither.
fn read_columns(
    selection: &mut Selection,
    names: &[String],
    others: Option<&[String]>,
) -> Result<(Vec<Column>, Vec<Column>)> {
    let factual = names.iter().map(|name| selection.take_amounts(name)).collect::<Result<Vec<_>>>()?;
    let is_free = Vec::from_iter(selection.all_rows().map(|row| !selection.limits.is_fixed(row)));
    selection.leave_out(Reason::MissingBenefit, &names.join(","), |row| {
        is_free[row] && factual.iter().all(|column| column.is_missing(row))
    });
    let mut counterfactual = Vec::new();
    for (name, own) in others.into_iter().flatten().zip(&factual) {
        let column = selection.take_amounts(name)?;
        selection.leave_out(Reason::MissingCounterfactualBenefit, name, |row| {
            is_free[row] && column.is_missing(row) && !own.is_missing(row)
        });
        counterfactual.push(column);
    }
    Ok((factual, counterfactual))
}
