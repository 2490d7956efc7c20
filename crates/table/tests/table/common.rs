//! A small cohort defined by formulas, so that each test knows every value without reading a file.

use std::fmt::Debug;
use std::io::Write;

use benefair_cohort::{Group, Kind};
use benefair_table::{Decision, Error, Outcome, ReadOptions, Roles, StudyData, Table};

pub(crate) const ROWS: usize = 60;
pub(crate) const HEADER: [&str; 7] = ["id", "sex", "age", "income", "city", "treated", "score"];
pub(crate) const CITIES: [&str; 3] = ["Bern", "São Paulo", "Zürich"];

pub(crate) fn age(row: usize) -> Option<f64> {
    (row % 7 != 3).then_some(20.0 + row as f64)
}

pub(crate) fn income(row: usize) -> f64 {
    900.0 + 250.25 * row as f64
}

pub(crate) fn city(row: usize) -> usize {
    2 - row % 3
}

pub(crate) fn treated(row: usize) -> bool {
    row % 4 < 2
}

pub(crate) fn score(row: usize) -> f64 {
    row as f64 * 0.5 - 10.0
}

pub(crate) type Grid = Vec<Vec<String>>;

/// The header and the rows, as text.
pub(crate) fn grid() -> Grid {
    let row = |row: usize| {
        vec![
            format!("{row:04}"),
            ["M", "F"][row % 2].to_owned(),
            age(row).map_or(String::new(), |age| age.to_string()),
            income(row).to_string(),
            CITIES[city(row)].to_owned(),
            u8::from(treated(row)).to_string(),
            score(row).to_string(),
        ]
    };
    std::iter::once(strings(&HEADER)).chain((0..ROWS).map(row)).collect()
}

/// The grid with each cell of one column replaced by `change(row, cell)`.
pub(crate) fn changed(mut grid: Grid, column: &str, change: impl Fn(usize, &str) -> String) -> Grid {
    let at = grid[0].iter().position(|name| name == column).unwrap();
    grid[1..].iter_mut().enumerate().for_each(|(row, cells)| cells[at] = change(row, &cells[at]));
    grid
}

pub(crate) fn with_cell(grid: Grid, column: &str, at: usize, text: &str) -> Grid {
    changed(grid, column, |row, cell| if row == at { text } else { cell }.to_owned())
}

pub(crate) fn with_column(mut grid: Grid, name: &str, cell: impl Fn(usize) -> String) -> Grid {
    grid[0].push(name.to_owned());
    grid[1..].iter_mut().enumerate().for_each(|(row, cells)| cells.push(cell(row)));
    grid
}

pub(crate) fn joined(grid: &Grid, delimiter: &str) -> String {
    grid.iter().map(|cells| cells.join(delimiter) + "\n").collect()
}

pub(crate) fn csv(grid: &Grid) -> String {
    joined(grid, ",")
}

pub(crate) fn strings(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|text| text.to_string()).collect()
}

pub(crate) fn set<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

pub(crate) fn options(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    set(ReadOptions::default(), change)
}

/// Opens the bytes as a file with no telling extension.
pub(crate) fn open_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Table, Error> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes.as_ref()).unwrap();
    Table::open(file.path(), options)
}

pub(crate) fn open(bytes: impl AsRef<[u8]>) -> Table {
    open_with(bytes, &ReadOptions::default()).unwrap()
}

pub(crate) fn roles() -> Roles {
    set(Roles::new("sex"), |roles| {
        roles.confounders = strings(&["age"]);
        roles.mediators = strings(&["income", "city"]);
        roles.id = Some("id".to_owned());
    })
}

pub(crate) fn study_of(table: &Table) -> Result<StudyData, Error> {
    table.study(&roles(), &Decision::new("treated"), &Outcome::new("score"))
}

pub(crate) fn study_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<StudyData, Error> {
    study_of(&open_with(bytes, options)?)
}

pub(crate) fn study(bytes: impl AsRef<[u8]>) -> Result<StudyData, Error> {
    study_with(bytes, &ReadOptions::default())
}

pub(crate) fn present(values: &[f64]) -> Vec<Option<f64>> {
    values.iter().map(|&value| (!value.is_nan()).then_some(value)).collect()
}

pub(crate) fn each<T>(value: impl Fn(usize) -> T) -> Vec<T> {
    (0..ROWS).map(value).collect()
}

/// Checks every value against the formulas.
#[track_caller]
pub(crate) fn assert_clean(data: Result<StudyData, Error>) {
    let StudyData { cohort, origin, .. } = data.unwrap_or_else(|error| panic!("{error}"));
    let covariates = cohort.people().covariates();
    assert_eq!(cohort.people().groups(), each(|row| Group::from(row % 2 == 0)));
    assert_eq!(present(covariates[0].values()), each(age));
    assert_eq!(covariates[1].values(), each(income));
    assert_eq!(covariates[2].kind(), &Kind::Categorical(strings(&CITIES)));
    assert_eq!(covariates[2].values(), each(|row| city(row) as f64));
    assert_eq!(cohort.decisions(), each(treated));
    assert_eq!(cohort.outcomes(), each(score));
    assert_eq!((origin.rows, origin.tally.rows_read), (each(|row| row), ROWS));
    let ids = origin.ids.unwrap();
    assert_eq!(each(|row| ids.text(row).into_owned()), each(|row| format!("{row:04}")));
}

/// Checks that the result is an error whose message has each of the parts.
#[track_caller]
pub(crate) fn assert_refused<T: Debug>(result: Result<T, Error>, parts: &[&str]) {
    let message = result.map(drop).expect_err(&format!("expected an error with {parts:?}")).to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} lacks one of {parts:?}");
    assert!(!message.contains("--"), "{message:?} names a flag");
}

pub(crate) fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}
