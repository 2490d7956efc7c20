//! What each option costs: a number, or a column.

use benefair_cohort::{Cost, Costs, LARGEST};

use crate::ErrorKind;
use crate::error::{Result, quoted};
use crate::place::Places;
use crate::values::Column;

pub(super) fn is_number(cost: &str) -> bool {
    cost.parse::<f64>().is_ok_and(f64::is_finite)
}

/// The costs of these rows, if there are any. `column` finds the column that a cost names.
pub(crate) fn read_costs<'a>(
    costs: &[String],
    column: impl Fn(&str) -> Option<&'a Column>,
    rows: &[usize],
    places: &Places,
) -> Result<Option<Costs>> {
    let read = |cost: &String| match (cost.parse::<f64>(), column(cost)) {
        (Ok(number), _) if (0.0..=LARGEST).contains(&number) => Ok(Cost::Same(number)),
        (_, Some(column)) if !is_number(cost) => of_column(column, rows, places).map(Cost::Each),
        _ => Err(ErrorKind::setting(
            "--cost",
            format!("lists {}; a cost is a column, or a number from 0 up", quoted(cost)),
        )),
    };
    let costs = costs.iter().map(read).collect::<Result<Vec<Cost>>>()?;
    Ok((!costs.is_empty()).then(|| Costs::new(costs, rows.len())).transpose()?)
}

fn of_column(column: &Column, rows: &[usize], places: &Places) -> Result<Vec<f64>> {
    let costs = column.numbers(rows, places, "")?;
    let Some(at) = costs.iter().position(|cost| cost.is_nan() || *cost < 0.0) else { return Ok(costs) };
    let (problem, remedy) = match costs[at] {
        cost if cost < 0.0 => (format!("has the negative cost {cost}"), "costs must be zero or more"),
        _ => (
            "has a missing cost".to_owned(),
            "fill in what the option would cost for everyone, whether or not they got it",
        ),
    };
    Err(ErrorKind::cell(&column.name, places.of(rows[at]), problem, remedy))
}
