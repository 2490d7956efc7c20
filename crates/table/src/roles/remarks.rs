//! What looks amiss in the columns that have a role: a row of totals, or values that may not mean what they seem.

use crate::ErrorKind;
use crate::error::{Result, listed, quoted};
use crate::place::Places;
use crate::values::{Column, Entry, Verdict, number, spelling};

const TOTALS: [&str; 12] = [
    "total",
    "totals",
    "grand total",
    "subtotal",
    "sub-total",
    "sum",
    "summe",
    "gesamt",
    "totaal",
    "totale",
    "totalt",
    "итого",
];
/// These are ordinary values of other columns, but no group.
const SUMMARIES: [&str; 6] = ["all", "overall", "mean", "average", "median", "both"];
/// A sum of fewer values could equal the last by chance.
const FEWEST_SUMMED: usize = 10;
const MANY_NA: f64 = 0.1;

/// Refuses a row that has a group, and is a total or another summary and not a person.
pub(super) fn check_totals(columns: &[Column], protected: &[String], rows: usize, places: &Places) -> Result<()> {
    let (groups, last) = (Vec::from_iter(columns.iter().filter(|column| protected.contains(&column.name))), rows - 1);
    let in_a_group = groups.iter().find_map(|column| first_summary(column, rows));
    let has_group = rows > 2 && groups.iter().all(|column| !column.is_missing(last));
    let is_last = has_group && columns.iter().any(|column| ends_in_total(column, rows) || ends_in_sum(column, rows));
    in_a_group.or(is_last.then_some(last)).map_or(Ok(()), |row| Err(ErrorKind::Totals { place: places.of(row) }.into()))
}

fn key(word: &str) -> String {
    spelling::fold(word.trim_end_matches(':'))
}

/// A word that many rows have is a category, as in a total or partial hip replacement.
fn first_summary(column: &Column, rows: usize) -> Option<usize> {
    let is_summary = |word: &str| {
        TOTALS.contains(&word) || SUMMARIES.contains(&word) || word.ends_with(" total") || word.starts_with("total ")
    };
    let codes = column.words().iter().zip(0..).filter(|(word, _)| is_summary(&key(word)));
    codes
        .filter_map(|(_, code)| {
            let found = Vec::from_iter((0..rows).filter(|&row| column.entry(row) == Entry::Word(code)));
            let is_rare = rows > FEWEST_SUMMED
                && (found.len() == 1 || key(column.words().get(code)).contains("total") && found.len() * 20 < rows);
            is_rare.then(|| found[0])
        })
        .min()
}

fn ends_in_total(column: &Column, rows: usize) -> bool {
    let last @ Entry::Word(code) = column.entry(rows - 1) else { return false };
    TOTALS.contains(&key(column.words().get(code)).as_str()) && (0..rows - 1).all(|row| column.entry(row) != last)
}

fn ends_in_sum(column: &Column, rows: usize) -> bool {
    let Entry::Number(bits) = column.entry(rows - 1) else { return false };
    let (last, above) = (f64::from_bits(bits), || {
        column.written_numbers().filter(|&(row, _)| row < rows - 1).map(|(_, number)| number)
    });
    above().all(|number| number >= 0.0)
        && above().filter(|&number| number > 0.0).count() >= FEWEST_SUMMED
        && (above().sum::<f64>() - last).abs() <= 1e-9 * last
}

/// Sentences on columns whose cells may have been misunderstood.
pub(super) fn of_columns(columns: &[Column], rows: usize) -> Vec<String> {
    let is_category = |column: &Column| column.verdict(0..rows) == Verdict::Categories;
    let with_na = Vec::from_iter(columns.iter().filter(|column| column.gaps.written_na > 0));
    let is_convention = with_na.len() > 1 || !with_na.iter().all(|column| is_category(column));
    let has_empty_cells = columns.iter().any(|column| column.gaps.empty > 0);
    let may_be_a_value = |column: &&&Column| {
        let is_initials = |word: &str| word.len() == 2 && word.bytes().all(|byte| byte.is_ascii_uppercase());
        let is_many = column.gaps.written_na as f64 >= MANY_NA * rows as f64;
        is_category(column)
            && (column.words().iter().all(is_initials) || !is_convention && (is_many || has_empty_cells))
    };
    let of_na = with_na.iter().filter(may_be_a_value).map(|column| {
        let (name, count) = (quoted(&column.name), column.gaps.written_na);
        format!("column {name} is NA in {count} of {rows} rows, which counts as missing; if NA is a real value, name the column in `keep-na`")
    });
    let of_errors = columns.iter().filter_map(Column::note_on_errors);
    of_errors.chain(of_na).collect()
}

/// A sentence on a column that is read as numbers though some have labels, which often mark codes for missing.
pub(super) fn of_labelled_numbers(column: &Column) -> Option<String> {
    let labelled = column.labelled_numbers()?.0;
    let codes = Vec::from_iter(labelled.iter().map(|(code, label)| format!("{} = {label}", number::spell(*code))));
    (!codes.is_empty()).then(|| {
        let (name, codes) = (quoted(&column.name), listed(&codes));
        format!(
            "column {name} is read as numbers, the labelled {codes} among them; list in `missing` any that mean missing"
        )
    })
}
