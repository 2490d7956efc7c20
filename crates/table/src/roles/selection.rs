//! The steps that every use of a table shares: read the columns, leave rows out, and build the people.

use std::collections::HashMap;

use benefair_cohort::{Covariate, Error as CohortError, Group, Kind, People, Sampling};
use rayon::prelude::*;

use super::split::{GROUPS, Pair, Split};
use crate::cells::Places;
use crate::error::{Result, listed, quoted};
use crate::ids::IdColumn;
use crate::table::GUESSED_ENCODING;
use crate::values::{Column, Entry, Labels, Verdict, spelling};
use crate::{Error, ErrorKind, Origin, Reason, Roles, Schema, Table, Tally, limits};

/// The columns that have a role, each with the flag that gave it.
pub(crate) struct Claims<'a> {
    table: &'a Table,
    pub(crate) positions: Vec<usize>,
    flags: Vec<&'static str>,
}

impl<'a> Claims<'a> {
    pub(crate) fn new(table: &'a Table) -> Claims<'a> {
        Claims { table, positions: Vec::new(), flags: Vec::new() }
    }

    /// Gives a column its role, and returns the table's spelling of its name.
    pub(crate) fn claim(&mut self, name: &str, flag: &'static str) -> Result<String> {
        let position = self.table.find(name)?;
        let column = self.table.names()[position].clone();
        if let Some(earlier) = self.positions.iter().position(|&claimed| claimed == position) {
            return Err(ErrorKind::TwoRoles { column, first: self.flags[earlier], second: flag }.into());
        }
        self.positions.push(position);
        self.flags.push(flag);
        Ok(column)
    }

    pub(crate) fn optional(&mut self, name: Option<&str>, flag: &'static str) -> Result<Option<String>> {
        name.map(|name| self.claim(name, flag)).transpose()
    }

    fn all(&mut self, names: &[String], flag: &'static str) -> Result<Vec<String>> {
        names.iter().map(|name| self.claim(name, flag)).collect()
    }
}

/// The columns with a role, and the rows still in use.
pub(super) struct Selection<'a> {
    table: &'a Table,
    roles: Roles,
    columns: HashMap<String, Column>,
    ids: Option<IdColumn>,
    places: Places,
    kept: Vec<bool>,
    tally: Tally,
    notes: Vec<String>,
    decimal_comma: bool,
}

/// What every use of a table gets.
pub(super) struct Selected {
    pub(super) people: People,
    pub(super) sampling: Sampling,
    pub(super) schema: Schema,
    pub(super) origin: Origin,
    pub(super) places: Places,
}

impl<'a> Selection<'a> {
    /// Reads the columns of `roles` and those already claimed, and leaves out rows without a group.
    pub(super) fn read(mut claims: Claims<'a>, roles: &Roles) -> Result<(Selection<'a>, Split)> {
        let table = claims.table;
        let roles = Roles {
            protected: claims.claim(&roles.protected, "--protected")?,
            confounders: claims.all(&roles.confounders, "--confounders")?,
            mediators: claims.all(&roles.mediators, "--mediators")?,
            weights: claims.optional(roles.weights.as_deref(), "--weights")?,
            cluster: claims.optional(roles.cluster.as_deref(), "--cluster")?,
            id: claims.optional(roles.id.as_deref(), "--id")?,
            ..roles.clone()
        };
        let mut selection = Selection {
            table,
            ids: roles.id.as_deref().map(|name| IdColumn::new(name, table.source().is_typed(), true)),
            roles,
            columns: HashMap::new(),
            places: Places::default(),
            kept: Vec::new(),
            tally: Tally::default(),
            notes: Vec::new(),
            decimal_comma: false,
        };
        selection.check_categorical(&claims)?;
        selection.load(&claims)?;

        let Roles { protected, x0, x1, .. } = selection.roles.clone();
        let column = selection.take(&protected)?;
        let groups = Split::new(&protected, column.levels(selection.all_rows())?, [&x0, &x1], &GROUPS)?;
        selection.keep_listed(&protected, &groups, &GROUPS);
        Ok((selection, groups))
    }

    fn check_categorical(&mut self, claims: &Claims) -> Result<()> {
        for position in &self.table.categorical {
            let name = quoted(&self.table.names()[*position]);
            match claims.positions.iter().position(|claimed| claimed == position).map(|at| claims.flags[at]) {
                Some(flag @ ("--weights" | "--benefit" | "--counterfactual-benefit")) => {
                    return Err(ErrorKind::setting("--categorical", format!("lists {name}, but {flag} needs numbers")));
                }
                None => self.notes.push(format!("--categorical lists {name}, which has no role and is not used")),
                Some(_) => {}
            }
        }
        Ok(())
    }

    fn load(&mut self, claims: &Claims) -> Result<()> {
        let table = self.table;
        // The id is claimed last, so the chunk's other columns line up with these.
        let claimed = claims.positions.iter().zip(&claims.flags).filter(|(_, flag)| **flag != "--id");
        let new_column = |(position, flag): (&usize, &&str)| {
            let labels =
                table.categorical.contains(position) || ["--protected", "--decision", "--cluster"].contains(flag);
            Column::new(&table.names()[*position], &table.conventions, labels)
        };
        let mut columns: Vec<Column> = claimed.map(new_column).collect();
        let mut guessed_encoding = false;
        for chunk in table.chunks(&claims.positions)? {
            let chunk = chunk?;
            let extend = |(column, cells): (&mut Column, _)| column.extend(cells, &chunk.places);
            columns
                .par_iter_mut()
                .zip(&chunk.columns)
                .map(extend)
                .collect::<Vec<_>>()
                .into_iter()
                .collect::<Result<()>>()?;
            if let (Some(ids), Some(cells)) = (&mut self.ids, chunk.columns.last()) {
                ids.extend(cells, &chunk.places)?;
            }
            self.places.append(self.tally.rows_read, &chunk.places);
            self.tally.read(chunk.rows);
            guessed_encoding |= chunk.guessed_encoding;
            columns.iter().try_for_each(|column| self.check_spellings(column))?;
        }
        if self.tally.rows_read == 0 {
            return Err(ErrorKind::Empty.into());
        }
        self.notes.extend(guessed_encoding.then(|| GUESSED_ENCODING.to_owned()));
        self.kept = vec![true; self.tally.rows_read];
        self.decimal_comma = columns.iter().any(Column::has_decimal_comma);
        self.columns = columns.into_iter().map(|column| (column.name.clone(), column)).collect();
        Ok(())
    }

    /// Stops at once on free text, which would otherwise be held whole only to be refused.
    fn check_spellings(&self, column: &Column) -> Result<()> {
        if column.words().len() <= 10 * limits::LEVELS || self.roles.cluster.as_ref() == Some(&column.name) {
            return Ok(());
        }
        let rows: Vec<usize> = self.all_rows().collect();
        let error = covariate(column, self.is_categorical(&column.name), &rows, &self.places).err();
        Err(error.unwrap_or_else(|| ErrorKind::too_many_levels(&column.name)))
    }

    pub(super) fn is_categorical(&self, name: &str) -> bool {
        self.table.categorical.iter().any(|&position| self.table.names()[position] == name)
    }

    pub(super) fn all_rows(&self) -> std::ops::Range<usize> {
        0..self.tally.rows_read
    }

    pub(super) fn take(&mut self, name: &str) -> Result<Column> {
        self.columns.remove(name).ok_or_else(|| ErrorKind::DuplicateColumn { name: name.to_owned() }.into())
    }

    /// Takes a column, and leaves out the rows in which it is missing.
    pub(super) fn require(&mut self, name: &str, reason: Reason) -> Result<Column> {
        let column = self.take(name)?;
        self.keep_present(&column, reason);
        Ok(column)
    }

    pub(super) fn keep_present(&mut self, column: &Column, reason: Reason) {
        self.tally.leave_out(&mut self.kept, reason, &column.name, |row| column.is_missing(row));
    }

    pub(super) fn keep_listed(&mut self, column: &str, split: &Split, pair: &Pair) {
        self.tally.leave_out(&mut self.kept, pair.missing, column, |row| split.is_missing(row));
        self.tally.leave_out(&mut self.kept, pair.unlisted, column, |row| split.side(row).is_none());
    }

    pub(super) fn finish(mut self, groups: Split) -> Result<Selected> {
        let roles = Roles { x0: groups.values(Some(false)), x1: groups.values(Some(true)), ..self.roles.clone() };
        let weights = roles.weights.as_deref().map(|name| self.require(name, Reason::MissingWeight)).transpose()?;
        let cluster = roles.cluster.as_deref().map(|name| self.require(name, Reason::MissingCluster)).transpose()?;
        let rows: Vec<usize> = self.all_rows().filter(|&row| self.kept[row]).collect();
        if rows.is_empty() {
            let (read, left_out) = (self.tally.rows_read, self.tally.aside());
            return Err(ErrorKind::TooFewRows { found: 0, read, needed: 2, left_out }.into());
        }

        let mut sampling = Sampling::uniform(rows.len());
        if let Some(column) = weights {
            sampling = sampling.with_weights(&check_weights(&column, &rows, &self.places)?).map_err(|_| {
                ErrorKind::column(&column.name, "is zero in every row used; give some rows a positive weight")
            })?;
        }
        if let Some(column) = cluster {
            sampling = sampling.with_clusters(clusters(&column, &rows)).map_err(|_| {
                ErrorKind::column(&column.name, "puts every row used in one cluster; choose a finer --cluster, or none")
            })?;
        }
        let members: Vec<Group> = groups.select(&rows).map(Group::from).collect();
        sampling.check_groups(&members).map_err(|error| empty_group(error, &roles, &self.tally))?;

        let confounders = self.covariates(&roles.confounders, &rows)?;
        let people = People::new(members, confounders, self.covariates(&roles.mediators, &rows)?)?;
        let ids = self.ids.map(|ids| ids.select(&rows, &self.places)).transpose()?;
        ids.iter().try_for_each(|ids| ids.check_distinct(&rows, &self.places))?;
        let schema =
            Schema::new(&roles, groups.values(None), &people, &self.table.conventions.missing, self.decimal_comma);
        let origin = Origin { roles, rows, ids, tally: self.tally, notes: self.notes };
        Ok(Selected { people, sampling, schema, origin, places: self.places })
    }

    fn covariates(&mut self, names: &[String], rows: &[usize]) -> Result<Vec<Covariate>> {
        let mut covariates = Vec::new();
        for name in names {
            let (covariate, merged) = covariate(&self.take(name)?, self.is_categorical(name), rows, &self.places)?;
            if let Some((spelling, level)) = merged {
                let [name, spelling, level] = [name, &spelling, &level].map(|text| quoted(text));
                self.notes
                    .push(format!("in column {name}, spellings such as {spelling} and {level} count as one value"));
            }
            if covariate.values().iter().all(|value| value.is_nan()) {
                self.notes.push(format!("column {} is missing in every row used", quoted(name)));
            }
            covariates.push(covariate);
        }
        Ok(covariates)
    }
}

/// A column as a covariate, with an example of the spellings that were merged.
fn covariate(
    column: &Column,
    categorical: bool,
    rows: &[usize],
    places: &Places,
) -> Result<(Covariate, Option<(String, String)>)> {
    let refuse = |what: &str, remedy: &str| {
        let words =
            rows.iter().filter_map(|&row| if let Entry::Word(code) = column.entry(row) { Some(code) } else { None });
        let example = words.take(1).map(|code| quoted(column.words().get(code))).collect::<String>();
        let problem = format!("holds {what}, such as {example}; {remedy}, or list it in --categorical");
        Err(ErrorKind::column(&column.name, problem))
    };
    match if categorical { Verdict::Categories } else { column.verdict(rows.iter().copied()) } {
        Verdict::Dates => refuse("dates", "turn it into a number such as an age or a year"),
        Verdict::Amounts => refuse("numbers with a unit or an accountant's sign", "write them as plain numbers"),
        Verdict::Numbers | Verdict::Mixed => {
            let numbers = column.numbers(rows, places, "; if the column holds categories, list it in --categorical")?;
            Ok((Covariate::numeric(&column.name, numbers)?, None))
        }
        Verdict::Categories => {
            let Labels { names, codes, merged, .. } = column.levels(rows.iter().copied())?;
            let values = codes.iter().map(|&code| if code == Labels::MISSING { f64::NAN } else { f64::from(code) });
            let kind = if names.is_empty() { Kind::Numeric } else { Kind::Categorical(names) };
            Ok((Covariate::new(&column.name, kind, values.collect())?, merged))
        }
    }
}

/// The weights of these rows, none of them negative.
pub(crate) fn check_weights(column: &Column, rows: &[usize], places: &Places) -> Result<Vec<f64>> {
    let weights = column.numbers(rows, places, "")?;
    match weights.iter().position(|&weight| weight < 0.0) {
        Some(at) => {
            let problem = format!("has the negative weight {}", weights[at]);
            Err(ErrorKind::cell(&column.name, places.of(rows[at]), problem, "weights must be zero or more"))
        }
        None => Ok(weights),
    }
}

/// One label per row, the same for every spelling of a cluster.
fn clusters(column: &Column, rows: &[usize]) -> impl Iterator<Item = Entry> {
    let mut first = HashMap::new();
    let words = column.words().iter().zip(0..);
    let merged: Vec<u32> = words.map(|(word, code)| *first.entry(spelling::key(word)).or_insert(code)).collect();
    rows.iter().map(move |&row| match column.entry(row) {
        Entry::Word(code) => Entry::Word(merged[code as usize]),
        entry => entry,
    })
}

fn empty_group(error: CohortError, roles: &Roles, tally: &Tally) -> Error {
    let CohortError::EmptyGroup(group) = error else { return error.into() };
    let values = [&roles.x0, &roles.x1];
    let problem = if values[group.index()].is_empty() {
        let other = listed(values[group.other().index()]);
        format!("has nobody in group {group}, since every value ({other}) is in the other; two groups are needed")
    } else {
        let weighted = if roles.weights.is_some() { " with a positive weight" } else { "" };
        let (values, aside) = (listed(values[group.index()]), tally.aside());
        format!("has nobody{weighted} in group {group} ({values}) among the rows used{aside}; check --x0 and --x1")
    };
    ErrorKind::column(&roles.protected, problem)
}
