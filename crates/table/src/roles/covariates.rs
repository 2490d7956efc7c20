//! One column as a confounder or mediator: numbers, dates or categories.

use benefair_cohort::{Covariate, Kind};

use crate::error::{Result, quoted};
use crate::place::Places;
use crate::schema::Field;
use crate::values::{Column, Entry, Labels, Verdict};
use crate::wild::Fences;
use crate::{DateOrder, ErrorKind, WildValues};

/// What the settings say of one column.
#[derive(Clone, Copy)]
pub(super) struct Advice {
    pub(super) is_categorical: bool,
    pub(super) keeps_wild: bool,
    pub(super) date_order: Option<DateOrder>,
}

/// A covariate, and how it was read.
pub(super) struct Read {
    pub(super) covariate: Covariate,
    pub(super) field: Field,
    pub(super) wild: Option<WildValues>,
    /// A spelling that was merged into a level, and that level.
    pub(super) merged: Option<(String, String)>,
}

pub(super) fn read(column: &Column, advice: Advice, rows: &[usize], places: &Places) -> Result<Read> {
    const OTHERWISE: &str = "; if the column holds categories, list it in `categorical`";
    let name = column.name.clone();
    let (values, field) =
        match if advice.is_categorical { Verdict::Categories } else { column.verdict(rows.iter().copied()) } {
            Verdict::Categories => return categories(column, rows),
            Verdict::Amounts => return Err(with_units(column, rows)),
            Verdict::Numbers | Verdict::Mixed => {
                let numbers = column.numbers(rows, places, OTHERWISE)?;
                let fences = if advice.keeps_wild { Fences::NONE } else { Fences::around(numbers.iter().copied()) };
                (numbers, Field::Numeric { name, fences: Some(fences) })
            }
            Verdict::Dates => {
                let style = column.date_style(advice.date_order);
                let days = column.days(rows, places, style, OTHERWISE)?;
                let fences = if advice.keeps_wild { Fences::NONE } else { Fences::around_dates(&days) };
                (days, Field::Date { name, style, fences })
            }
        };
    let (values, wild) = field.without_wild(values, |at| places.of(rows[at]));
    Ok(Read { covariate: Covariate::numeric(&column.name, values)?, field, wild, merged: None })
}

fn categories(column: &Column, rows: &[usize]) -> Result<Read> {
    let labels = column.levels(rows.iter().copied())?;
    let (values, Labels { names, merged, .. }) = (labels.values(), labels);
    let name = column.name.clone();
    let (kind, field) = match names.is_empty() {
        true => (Kind::Numeric, Field::Numeric { name, fences: Some(Fences::NONE) }),
        false => (Kind::Categorical(names.clone()), Field::Categorical { name, levels: names }),
    };
    Ok(Read { covariate: Covariate::new(&column.name, kind, values)?, field, wild: None, merged })
}

fn with_units(column: &Column, rows: &[usize]) -> crate::Error {
    let word = |&row: &usize| if let Entry::Word(code) = column.entry(row) { Some(code) } else { None };
    let example = rows.iter().find_map(word).map(|code| quoted(column.words().get(code))).unwrap_or_default();
    let problem = format!(
        "holds numbers with a unit, a currency or an accountant's sign, such as {example}; write them as plain numbers, or list it in `categorical`"
    );
    ErrorKind::column(&column.name, problem)
}
