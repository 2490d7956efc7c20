//! The steps that every use of a table shares: read the columns, leave rows out, and build the people.

use std::collections::HashMap;

use benefair_cohort::{Costs, Covariate, Error as CohortError, Group, Kind, People, Sampling};
use rayon::prelude::*;

use super::claims::Claims;
use super::costs::read_costs;
use super::covariates::{self, Advice};
use super::groups::Combinations;
use super::propensity::read_propensities;
use super::remarks;
use super::split::{GROUPS, Pair, REFERENCE, Split, usual_sides};
use crate::cells::add_notes;
use crate::error::{Result, listed, quoted};
use crate::ids::IdColumn;
use crate::place::{Place, Places};
use crate::schema::{Field, Protected};
use crate::table::NO_DATES;
use crate::values::{Column, Entry, Labels, number, spelling};
use crate::wild::Fences;
use crate::{Error, ErrorKind, Loss, Origin, Reason, Roles, Schema, Table, Tally, WildValues, limits};

/// The columns with a role, and the rows still in use.
pub(super) struct Selection<'a> {
    table: &'a Table,
    roles: Roles,
    columns: HashMap<String, Column>,
    ids: Option<IdColumn>,
    places: Places,
    kept: Vec<bool>,
    /// The rows that the user left out on purpose, by not listing their group or decision.
    unwanted: Vec<bool>,
    /// The protected columns and the decision, for every row.
    sides: Vec<Covariate>,
    wild: Vec<WildValues>,
    tally: Tally,
    notes: Vec<String>,
    labels: Vec<(String, String)>,
    decimal_comma: bool,
}

/// What every use of a table gets.
pub(super) struct Selected {
    pub(super) people: People,
    pub(super) sampling: Sampling,
    pub(super) schema: Schema,
    pub(super) origin: Origin,
    pub(super) places: Places,
    pub(super) costs: Option<Costs>,
    pub(super) propensities: Option<Vec<f64>>,
}

/// The protected column as two sides, or the protected columns as any number of groups.
pub(super) enum Division {
    Two(Split),
    Many(Combinations),
}

impl<'a> Selection<'a> {
    /// Reads the columns of `roles` and those already claimed, and leaves out rows without a group.
    pub(super) fn read(mut claims: Claims<'a>, roles: &Roles) -> Result<(Selection<'a>, Division)> {
        let table = claims.table;
        let roles = claims.roles(roles)?;
        let mut selection = Selection {
            table,
            ids: roles.id.as_deref().map(|name| IdColumn::new(name, !table.heading().is_all_text, true)),
            roles,
            columns: HashMap::new(),
            places: Places::default(),
            kept: Vec::new(),
            unwanted: Vec::new(),
            sides: Vec::new(),
            wild: Vec::new(),
            tally: Tally::default(),
            notes: table.heading().notes.clone(),
            labels: claims
                .positions
                .iter()
                .filter_map(|at| Some((table.names()[*at].clone(), table.heading().labels.get(at)?.clone())))
                .collect(),
            decimal_comma: false,
        };
        selection.check_listed_columns(&claims)?;
        selection.load(&claims)?;

        let groups = selection.divide(claims.given_to("--protected"))?;
        Ok((selection, groups))
    }

    fn divide(&mut self, protected: Vec<String>) -> Result<Division> {
        let Roles { x0, x1, reference, .. } = self.roles.clone();
        let has_list = !x0.is_empty() || !x1.is_empty();
        if has_list && (reference.is_some() || protected.len() > 1) {
            let problem = "and `x1` split one column in two; leave them out to use `reference` or several columns";
            return Err(ErrorKind::setting("--x0", problem));
        }
        let mut columns = Vec::new();
        for name in protected {
            let labels = self.take(&name)?.levels(self.all_rows())?;
            columns.push((name, labels));
        }
        if let [(_, labels)] = &columns[..]
            && (has_list || labels.names.len() <= 2 || usual_sides(labels).is_some())
        {
            let (name, labels) = columns.remove(0);
            let (x0, pair) = reference.map_or((x0, &GROUPS), |reference| (vec![reference], &REFERENCE));
            let groups = Split::new(&name, labels, [&x0, &x1], pair)?;
            self.keep_wanted(&name, &groups, pair);
            return Ok(Division::Two(groups));
        }
        for (name, labels) in &columns {
            self.leave_out(Reason::MissingGroup, name, |row| labels.codes[row] == Labels::MISSING);
            self.sides.extend(Covariate::new(name, Kind::Categorical(labels.names.clone()), labels.values()));
        }
        Ok(Division::Many(Combinations { columns }))
    }

    fn check_listed_columns(&mut self, claims: &Claims) -> Result<()> {
        for position in &self.table.categorical {
            let name = quoted(&self.table.names()[*position]);
            match claims.flag_of(*position) {
                Some(
                    flag @ ("--weights"
                    | "--benefit"
                    | "--counterfactual-benefit"
                    | "--cost"
                    | "--time"
                    | "--propensity"),
                ) => {
                    return Err(ErrorKind::setting(
                        "--categorical",
                        format!("lists {name}, but {} needs numbers", crate::error::setting(flag)),
                    ));
                }
                None => self.notes.push(format!("`categorical` lists {name}, which has no role and is not used")),
                Some(_) => {}
            }
        }
        for (key, listed) in [("keep-wild", &self.table.keep_wild), ("keep-na", &self.table.keep_na)] {
            for &position in listed.iter().filter(|&&position| claims.flag_of(position).is_none()) {
                let name = quoted(&self.table.names()[position]);
                self.notes.push(format!("`{key}` lists {name}, which has no role and is not used"));
            }
        }
        Ok(())
    }

    fn load(&mut self, claims: &Claims) -> Result<()> {
        let table = self.table;
        // The id is claimed last, so the chunk's other columns line up with these.
        let claimed = claims.positions.iter().zip(&claims.flags).filter(|(_, flag)| **flag != "--id");
        let new_column = |(position, flag): (&usize, &&str)| {
            let name = &table.names()[*position];
            let labels = self.advice(name).is_categorical || ["--protected", "--decision", "--event"].contains(flag);
            Column::new(name, &table.conventions_of(*position), labels)
        };
        let mut columns: Vec<Column> = claimed.map(new_column).collect();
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
            add_notes(&mut self.notes, chunk.notes);
            columns.iter().try_for_each(|column| self.check_spellings(column))?;
        }
        if self.tally.rows_read == 0 {
            return Err(ErrorKind::Empty.into());
        }
        remarks::check_totals(&columns, &claims.given_to("--protected"), self.tally.rows_read, &self.places)?;
        self.notes.extend(remarks::of_columns(&columns, self.tally.rows_read));
        self.kept = vec![true; self.tally.rows_read];
        self.unwanted = vec![false; self.tally.rows_read];
        self.decimal_comma = columns.iter().any(Column::has_decimal_comma);
        self.columns = columns.into_iter().map(|column| (column.name.clone(), column)).collect();
        Ok(())
    }

    /// Stops at once on free text, which would otherwise be held whole only to be refused.
    fn check_spellings(&self, column: &Column) -> Result<()> {
        let is_cluster = self.roles.cluster.as_ref() == Some(&column.name);
        if column.words().len() <= 10 * limits::LEVELS || is_cluster || column.words().start_with_dates() {
            return Ok(());
        }
        let rows: Vec<usize> = self.all_rows().collect();
        let error = covariates::read(column, self.advice(&column.name), &rows, &self.places).err();
        Err(error.unwrap_or_else(|| ErrorKind::too_many_levels(&column.name)))
    }

    pub(super) fn is_categorical(&self, name: &str) -> bool {
        self.table.categorical.iter().any(|&position| self.table.names()[position] == name)
    }

    pub(super) fn all_rows(&self) -> std::ops::Range<usize> {
        0..self.tally.rows_read
    }

    pub(super) fn note(&mut self, note: Option<String>) {
        self.notes.extend(note);
    }

    pub(super) fn is_kept(&self, row: usize) -> bool {
        self.kept[row]
    }

    pub(super) fn place(&self, row: usize) -> Place {
        self.places.of(row)
    }

    pub(super) fn take(&mut self, name: &str) -> Result<Column> {
        self.columns.remove(name).ok_or_else(|| ErrorKind::DuplicateColumn { name: name.to_owned() }.into())
    }

    /// Takes a column, and leaves out the rows in which it is missing.
    fn require(&mut self, name: &str, reason: Reason) -> Result<Column> {
        let column = self.take(name)?;
        self.keep_present(&column, reason);
        Ok(column)
    }

    /// The same for a column of outcomes or benefits, whose wild codes count as missing.
    pub(super) fn require_amounts(&mut self, name: &str, reason: Reason) -> Result<Column> {
        let column = self.take_amounts(name)?;
        self.keep_present(&column, reason);
        Ok(column)
    }

    pub(super) fn take_amounts(&mut self, name: &str) -> Result<Column> {
        let mut column = self.take(name)?;
        self.remove_wild_codes(&mut column);
        Ok(column)
    }

    pub(super) fn leave_out(&mut self, reason: Reason, column: &str, fails: impl Fn(usize) -> bool) {
        self.tally.leave_out(&mut self.kept, reason, column, fails);
    }

    /// Other wild values are only pointed out: a mean of outcomes rightly depends on the rare, huge ones.
    pub(super) fn remove_wild_codes(&mut self, column: &mut Column) {
        if self.table.keeps_wild(&column.name) {
            return;
        }
        let fences = Fences::around(column.written_numbers().map(|(_, number)| number));
        let wild = column.written_numbers().filter(|&(row, number)| self.kept[row] && fences.is_wild(number));
        let (codes, others): (Vec<_>, Vec<_>) = wild.partition(|&(_, number)| fences.is_wild_code(number));
        self.record_wild(column, &codes, true);
        self.record_wild(column, &others, false);
    }

    /// In a yes-or-no column, a code such as 9 counts as missing unless one of the `lists` names it.
    pub(super) fn remove_flag_codes(&mut self, column: &mut Column, lists: [&[String]; 2]) {
        // Two lists leave out every other value as it is.
        if lists.iter().all(|list| !list.is_empty()) {
            return;
        }
        let numbers = Vec::from_iter(column.written_numbers().map(|(_, number)| number));
        let Some(fences) = Fences::around_a_flag(&numbers).filter(|_| !self.table.keeps_wild(&column.name)) else {
            return;
        };
        let keys = Vec::from_iter(lists.into_iter().flatten().map(|value| spelling::key(value)));
        let is_listed = |code: String| {
            column
                .value_labels()
                .and_then(|labels| labels.of(&code))
                .into_iter()
                .chain([&*code])
                .any(|value| keys.contains(&spelling::key(value)))
        };
        let codes = Vec::from_iter(
            column.written_numbers().filter(|&(_, code)| fences.is_wild(code) && !is_listed(number::spell(code))),
        );
        self.record_wild(column, &codes, true);
    }

    fn record_wild(&mut self, column: &mut Column, found: &[(usize, f64)], are_missing: bool) {
        found.iter().filter(|_| are_missing).for_each(|&(row, _)| column.make_missing(row));
        self.wild.extend(found.first().map(|&(row, number)| WildValues {
            column: column.name.clone(),
            rows: found.len(),
            example: number::spell(number),
            place: self.places.of(row),
            are_missing,
        }));
    }

    pub(super) fn keep_present(&mut self, column: &Column, reason: Reason) {
        self.tally.leave_out(&mut self.kept, reason, &column.name, |row| column.is_missing(row));
    }

    pub(super) fn keep_listed(&mut self, column: &str, split: &Split, pair: &Pair) {
        self.tally.leave_out(&mut self.kept, pair.missing, column, |row| split.is_missing(row));
        self.tally.leave_out(&mut self.kept, pair.unlisted, column, |row| split.side(row).is_none());
    }

    /// The same for the groups or the decision, where a row that is not listed is not wanted.
    pub(super) fn keep_wanted(&mut self, column: &str, split: &Split, pair: &Pair) {
        self.keep_listed(column, split, pair);
        self.note(split.note_on_rest(column, pair));
        let sides: Vec<Option<bool>> = self.all_rows().map(|row| split.side(row)).collect();
        self.all_rows().for_each(|row| self.unwanted[row] |= sides[row].is_none() && !split.is_missing(row));
        self.sides
            .extend(Covariate::numeric(column, sides.iter().map(|side| side.map_or(f64::NAN, f64::from)).collect()));
    }

    pub(super) fn finish(mut self, division: Division) -> Result<Selected> {
        let mut roles = self.roles.clone();
        let weights = roles.weights.as_deref().map(|name| self.require(name, Reason::MissingWeight)).transpose()?;
        // The cluster's column stays in place, as it may be a covariate too.
        let cluster = roles.cluster.as_ref().and_then(|name| self.columns.get(name));
        if let Some(column) = cluster {
            self.tally.leave_out(&mut self.kept, Reason::MissingCluster, &column.name, |row| column.is_missing(row));
        }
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
            sampling = sampling.with_clusters(clusters(column, &rows)).map_err(|_| {
                ErrorKind::column(&column.name, "puts every row used in one cluster; choose a finer `cluster`, or none")
            })?;
        }
        let mut protected = Protected { column: roles.protected.clone(), ..Protected::default() };
        let (indices, groups, small_groups) = match division {
            Division::Two(split) => {
                [protected.x0, protected.x1, protected.neither] =
                    [Some(false), Some(true), None].map(|side| split.values(side));
                roles = Roles { x0: protected.x0.clone(), x1: protected.x1.clone(), reference: None, ..roles };
                (split.select(&rows).map(u8::from).collect(), Vec::new(), Vec::new())
            }
            Division::Many(combinations) => {
                let groups = combinations.groups(&rows, &roles)?;
                (protected.many, roles.reference) = (Some(groups.grouping), groups.names.first().cloned());
                (groups.indices, groups.names, groups.small)
            }
        };
        let members: Vec<Group> = indices.iter().map(|&index| Group::from(index > 0)).collect();
        sampling.check_groups(&members).map_err(|error| empty_group(error, &roles, &self.tally))?;
        let costs = read_costs(&roles.costs, |name| self.columns.get(name), &rows, &self.places)?;
        let propensities = roles.propensity.as_ref().and_then(|name| self.columns.get(name));
        let propensities = propensities.map(|column| read_propensities(column, &rows, &self.places)).transpose()?;

        let loss = self.loss();
        let (confounders, confounder_fields) = self.covariates(&roles.confounders, &rows)?;
        let (mediators, mediator_fields) = self.covariates(&roles.mediators, &rows)?;
        let people = People::new(members, confounders, mediators)?.in_groups(indices, groups.len().max(2));
        let ids = self.ids.map(|ids| ids.select(&rows, &self.places)).transpose()?;
        ids.iter().try_for_each(|ids| ids.check_distinct(&rows, &self.places))?;
        let (fields, missing) = ([confounder_fields, mediator_fields], self.table.missing());
        let schema = Schema::new(protected, fields, missing, self.decimal_comma).with_costs(roles.costs.clone());
        let dates = schema.dates();
        self.notes.extend(self.table.date_order.filter(|_| dates.is_empty()).map(|_| NO_DATES.to_owned()));
        let origin = Origin {
            roles,
            rows,
            ids,
            tally: self.tally,
            notes: self.notes,
            dates,
            wild: self.wild,
            labels: self.labels,
            loss,
            groups,
            small_groups,
        };
        Ok(Selected { people, sampling, schema, origin, places: self.places, costs, propensities })
    }

    fn covariates(&mut self, names: &[String], rows: &[usize]) -> Result<(Vec<Covariate>, Vec<Field>)> {
        let (mut covariates, mut fields) = (Vec::new(), Vec::new());
        for name in names {
            let (column, advice) = (self.take(name)?, self.advice(name));
            let read = covariates::read(&column, advice, rows, &self.places)?;
            if let Some((spelling, level)) = read.merged {
                let [name, spelling, level] = [name, &spelling, &level].map(|text| quoted(text));
                self.notes
                    .push(format!("in column {name}, spellings such as {spelling} and {level} count as one value"));
            }
            if read.covariate.values().iter().all(|value| value.is_nan()) {
                self.notes.push(format!("column {} is missing in every row used", quoted(name)));
            }
            self.note(
                matches!(read.field, Field::Numeric { .. }).then(|| remarks::of_labelled_numbers(&column)).flatten(),
            );
            self.wild.extend(read.wild);
            covariates.push(read.covariate);
            fields.push(read.field);
        }
        Ok((covariates, fields))
    }

    fn advice(&self, name: &str) -> Advice {
        Advice {
            // A cluster's numbers are labels.
            is_categorical: self.is_categorical(name) || self.roles.cluster.as_deref() == Some(name),
            keeps_wild: self.table.keeps_wild(name),
            date_order: self.table.date_order,
        }
    }

    /// What is known of the rows used together with those that were lost, unless too few were lost to matter.
    fn loss(&self) -> Option<Loss> {
        let rows: Vec<usize> = self.all_rows().filter(|&row| self.kept[row] || !self.unwanted[row]).collect();
        let is_lost: Vec<bool> = rows.iter().map(|&row| !self.kept[row]).collect();
        if 100 * is_lost.iter().filter(|&&lost| lost).count() < rows.len() {
            return None;
        }
        // A row that is not used need not be readable, so a column with a stray word in one is passed over.
        let covariate = |name: &String| {
            Some(covariates::read(self.columns.get(name)?, self.advice(name), &rows, &self.places).ok()?.covariate)
        };
        let covariates = self.roles.confounders.iter().chain(&self.roles.mediators).filter_map(covariate);
        Some(Loss { columns: self.sides.iter().map(|side| side.select(&rows)).chain(covariates).collect(), is_lost })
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
    let problem = if let Some(reference) = &roles.reference {
        let side = if group == Group::X0 { "in" } else { "outside" };
        format!(
            "has nobody with a positive weight {side} the group {}; check `reference` and `weights`",
            quoted(reference)
        )
    } else if values[group.index()].is_empty() {
        let other = listed(values[group.other().index()]);
        format!("has nobody in group {group}, since every value ({other}) is in the other; two groups are needed")
    } else {
        let weighted = if roles.weights.is_some() { " with a positive weight" } else { "" };
        let (values, aside) = (listed(values[group.index()]), tally.aside());
        format!("has nobody{weighted} in group {group} ({values}) among the rows used{aside}; check `x0` and `x1`")
    };
    ErrorKind::column(&roles.protected, problem)
}
