//! Streams new people under a study's schema.

use std::fmt;
use std::path::PathBuf;

use benefair_cohort::{Costs, Covariate, Group, Kind, People, pick};
use rayon::prelude::*;

use crate::cells::{Chunk, Chunks, add_notes};
use crate::error::{Result, quoted};
use crate::ids::IdColumn;
use crate::lookup::{GroupLookup, Lookup, spelt};
use crate::place::Places;
use crate::roles::{Claims, POLICY_COVARIATES, Written, check_weights, read_costs, wild_amounts};
use crate::schema::Field;
use crate::table::NO_DATES;
use crate::values::{Column, spelling};
use crate::wild::Fences;
use crate::{Circumstances, ErrorKind, Ids, Labelled, LimitColumns, Reason, Schema, Table, Tally, WildValues};

/// Consecutive people from a table. It is empty if all its rows were left out.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Batch {
    /// The people, with the schema's covariates, names and levels.
    pub people: People,
    /// The same before their wild values were made missing.
    #[doc(hidden)]
    pub as_written: People,
    /// Each person's data row in the input, from 0.
    pub rows: Vec<usize>,
    /// Each person's id. Every batch of a table has integers, or every batch has text.
    pub ids: Option<Ids>,
    /// Each person's weight as written: finite and not negative.
    pub weights: Option<Vec<f64>>,
    #[doc(hidden)]
    pub costs: Option<Costs>,
    #[doc(hidden)]
    pub circumstances: Circumstances,
}

impl Batch {
    /// One of its people, without an id or a weight.
    #[doc(hidden)]
    pub fn one(&self, at: usize) -> Batch {
        let own = &self.circumstances;
        let sites = Labelled {
            names: own.sites.name_of(at).map(str::to_owned).into_iter().collect(),
            of: pick(&own.sites.of, &[at]).iter().map(|_| 0).collect(),
        };
        Batch {
            people: self.people.select(&[at]),
            as_written: self.as_written.select(&[at]),
            rows: vec![self.rows[at]],
            ids: None,
            weights: None,
            costs: self.costs.as_ref().map(|costs| costs.select(&[at])),
            circumstances: Circumstances {
                status: pick(&own.status, &[at]),
                sites,
                units: Labelled::default(),
                priorities: pick(&own.priorities, &[at]),
            },
        }
    }
}

/// The cells of one column that hold a level that the study never saw. They count as missing.
#[derive(Debug, Clone, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct UnseenLevels {
    /// The column.
    pub column: String,
    /// How many rows.
    pub rows: usize,
    /// The first such level.
    pub example: String,
}

/// An iterator over a table's people, which holds one batch at a time and ends at the first error.
pub struct Batches {
    chunks: Option<Chunks>,
    path: Option<PathBuf>,
    groups: GroupLookup,
    confounders: usize,
    covariates: Vec<CovariateSource>,
    /// The protected columns, the covariates, any further columns of costs, any weights, and any further limits.
    columns: Vec<Column>,
    /// For each option, a number or a column as this table spells it.
    costs: Vec<String>,
    /// The place of any weights among the columns.
    weights: Option<usize>,
    /// As this table spells them, and whether every priority is real.
    limits: (LimitColumns, bool),
    /// The costs and weights to check for wild values, by this table's names. Weights have no fences but their batch's.
    amounts: Vec<(String, Option<Fences>)>,
    id: Option<IdSource>,
    tally: Tally,
    unseen: Vec<UnseenLevels>,
    wild: Vec<WildValues>,
    notes: Vec<String>,
}

struct CovariateSource {
    field: Field,
    /// The covariate with no rows.
    empty: Covariate,
    /// Its levels, if it has any.
    lookup: Option<Lookup>,
    keeps_wild: bool,
}

struct IdSource {
    name: String,
    typed: bool,
    integers: bool,
}

impl Table {
    /// Streams the people as the study that made `schema` would have read them.
    ///
    /// Columns match by name. Rows without a group or weight, or in a group that the study left out,
    /// are left out and counted. A group that it never saw is an error. Ids may repeat.
    pub fn batches(&self, schema: &Schema, id: Option<&str>, weights: Option<&str>) -> Result<Batches> {
        self.in_file(|| {
            let saved = &schema.0;
            let column = |name: &str, levels: Option<&[String]>| self.column_of(schema, name, levels);

            let mut claims = Claims::new(self);
            let mut columns = Vec::new();
            let grouping = saved.protected.grouping();
            for (at, name) in grouping.columns.iter().enumerate() {
                let levels = Vec::from_iter(grouping.groups.iter().flatten().map(|values| values[at].clone()));
                columns.push(column(&claims.claim(name, "the policy's protected attribute")?, Some(&levels))?);
            }
            let (mut covariates, mut categorical) = (Vec::new(), claims.positions.clone());
            for field in schema.fields() {
                let name = claims.claim(field.name(), POLICY_COVARIATES)?;
                let kind = field.kind();
                let levels = if let Kind::Categorical(levels) = &kind { Some(&levels[..]) } else { None };
                let lookup = levels.map(Lookup::new);
                categorical.extend(claims.positions.last().filter(|_| lookup.is_some()));
                columns.push(column(&name, levels)?);
                let (mut field, empty) = (field.clone(), Covariate::new(field.name(), kind, Vec::new())?);
                if let Field::Date { style, .. } = &mut field {
                    style.order = self.date_order.or(style.order);
                }
                covariates.push(CovariateSource { field, empty, lookup, keeps_wild: self.keeps_wild(&name) });
            }
            if let Some(&position) = self.categorical.iter().find(|position| !categorical.contains(position)) {
                let problem = format!(
                    "lists {}, which has no categories in the policy; leave it out",
                    quoted(&self.names()[position])
                );
                return Err(ErrorKind::setting("--categorical", problem));
            }

            let costs = saved.costs.iter().map(|cost| claims.cost(cost)).collect::<Result<_>>()?;
            let weights = claims.optional(weights, "--weights")?;
            for name in claims.given_to("--cost").iter().chain(&weights) {
                columns.push(column(name, None)?);
            }
            let weights_at = weights.as_ref().map(|_| columns.len() - 1);
            let limits = claims.limits(&saved.limits)?;
            for name in claims.positions[columns.len()..].iter().map(|&position| &self.names()[position]) {
                columns.push(column(name, limits.are_labels(name).then_some(&[]))?);
            }
            let keeps_wild = limits.priority.as_ref().is_some_and(|name| self.keeps_wild(name));
            let holds_numbers =
                |position: &usize| claims.positions.contains(position) && !categorical.contains(position);
            if let Some(&position) = self.keep_wild.iter().find(|position| !holds_numbers(position)) {
                let name = quoted(&self.names()[position]);
                let problem = format!("lists {name}, which has no numbers or dates in the policy; leave it out");
                return Err(ErrorKind::setting("--keep-wild", problem));
            }
            let fenced = saved.cost_fences.iter().map(|(name, fences)| Ok((claims.cost(name)?, Some(*fences))));
            let mut amounts = fenced.chain(weights.clone().map(|name| Ok((name, None)))).collect::<Result<Vec<_>>>()?;
            amounts.retain(|(name, _)| !self.keeps_wild(name));
            let id = claims.optional(id, "--id")?.map(|name| self.id_source(name)).transpose()?;

            let no_dates = self.date_order.filter(|_| schema.dates().is_empty()).map(|_| NO_DATES.to_owned());
            // Rows can be counted only by reading some column.
            let positions = if claims.positions.is_empty() { &[0][..] } else { &claims.positions };
            Ok(Batches {
                chunks: Some(self.chunks(positions)?),
                path: self.path().map(Into::into),
                groups: GroupLookup::new(&saved.protected),
                confounders: saved.confounders.len(),
                covariates,
                columns,
                costs,
                weights: weights_at,
                limits: (limits, keeps_wild),
                amounts,
                id,
                tally: Tally::default(),
                unseen: Vec::new(),
                wild: Vec::new(),
                notes: self.heading().notes.iter().cloned().chain(no_dates).collect(),
            })
        })
    }

    /// A column with no rows yet, to be read by the study's conventions. It holds categories if it has `levels`.
    pub(crate) fn column_of(&self, schema: &Schema, name: &str, levels: Option<&[String]>) -> Result<Column> {
        let mut conventions = self.conventions_of(self.find(name)?);
        conventions.missing.extend_from_slice(&schema.0.missing);
        conventions.doubt_point |= schema.0.decimal_comma;
        conventions.keeps_na |= levels.is_some_and(|levels| levels.iter().any(|level| spelling::is_missing(level)));
        Ok(Column::new(name, &conventions, levels.is_some()))
    }

    /// An output's id column needs its type before the first batch, so this reads ahead to the first id that is text.
    fn id_source(&self, name: String) -> Result<IdSource> {
        let (position, typed) = (self.find(&name)?, !self.heading().is_all_text);
        for chunk in self.chunks(&[position])? {
            let (chunk, mut ids) = (chunk?, IdColumn::new(&name, typed, true));
            ids.extend(&chunk.columns[0], &chunk.places)?;
            if !ids.holds_integers() {
                return Ok(IdSource { name, typed, integers: false });
            }
        }
        Ok(IdSource { name, typed, integers: true })
    }
}

impl Batches {
    /// The rows read, used and left out so far.
    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// The columns that have had an unseen level so far.
    pub fn unseen_levels(&self) -> &[UnseenLevels] {
        &self.unseen
    }

    /// The columns that have had a wild value so far.
    pub fn wild_values(&self) -> &[WildValues] {
        &self.wild
    }

    /// Sentences on anything assumed in reading so far that the user should know.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    fn read(&mut self, chunk: &Chunk) -> Result<Batch> {
        let places = &chunk.places;
        let load = |(column, cells): (&mut Column, _)| {
            column.clear();
            column.extend(cells, places)
        };
        self.columns
            .par_iter_mut()
            .zip(&chunk.columns)
            .map(load)
            .collect::<Vec<_>>()
            .into_iter()
            .collect::<Result<()>>()?;
        add_notes(
            &mut self.notes,
            chunk.notes.iter().cloned().chain(self.columns.iter().filter_map(Column::note_on_errors)),
        );
        let first_row = self.tally.rows_read;
        self.tally.read(chunk.rows);

        let (protected, weights) = (&self.columns[..self.groups.columns()], self.weights.map(|at| &self.columns[at]));
        let groups = self.groups.groups(protected, chunk.rows, places)?;
        let mut kept = vec![true; chunk.rows];
        for column in protected {
            self.tally.leave_out(&mut kept, Reason::MissingGroup, &column.name, |row| column.is_missing(row));
        }
        if let Some(first) = protected.first() {
            self.tally.leave_out(&mut kept, Reason::UnlistedGroup, &first.name, |row| groups[row].is_none());
        }
        if let Some(weights) = weights {
            self.tally.leave_out(&mut kept, Reason::MissingWeight, &weights.name, |row| weights.is_missing(row));
        }
        let rows: Vec<usize> = (0..chunk.rows).filter(|&row| kept[row]).collect();

        let weights = weights.map(|column| check_weights(column, &rows, places)).transpose()?;
        let costs =
            read_costs(&self.costs, |name| self.columns.iter().find(|column| column.name == name), &rows, places)?;
        let find = |name: &str| self.columns.iter().find(|column| column.name == name);
        let mut limits = Written::read((&self.limits.0, self.limits.1), find, chunk.rows, places)?;
        let circumstances = limits.select(&rows, places)?;
        limits.wild.take().into_iter().for_each(|found| add_wild(&mut self.wild, found));
        self.check_amounts(&rows, places)?;
        let written = self.read_covariates(&rows, places)?;
        let believed = self.without_wild(&written, &rows, places)?;
        let people = |mut confounders: Vec<Covariate>| {
            let mediators = confounders.split_off(self.confounders);
            let people = People::new(vec![Group::X0; rows.len()], confounders, mediators);
            people
                .map(|people| people.in_groups(rows.iter().filter_map(|&row| groups[row]).collect(), self.groups.count))
        };
        let (people, as_written) = (people(believed)?, people(written)?);
        let ids = self.id.as_ref().zip(chunk.columns.last()).map(|(id, cells)| {
            let mut ids = IdColumn::new(&id.name, id.typed, id.integers);
            ids.extend(cells, places)?;
            ids.select(&rows, places)
        });
        let ids = ids.transpose()?;
        if let Some(ids) = ids.as_ref().filter(|ids| ids.first_repeat().is_some()) {
            let note = format!(
                "column {} repeats some ids; rows with one id share one lot, which is right only if they are one person",
                quoted(ids.column())
            );
            add_notes(&mut self.notes, [note]);
        }
        Ok(Batch {
            people,
            as_written,
            ids,
            weights,
            costs,
            circumstances,
            rows: rows.iter().map(|row| first_row + row).collect(),
        })
    }

    fn read_covariates(&mut self, rows: &[usize], places: &Places) -> Result<Vec<Covariate>> {
        let mut covariates = Vec::new();
        for (CovariateSource { field, empty: covariate, lookup, .. }, column) in
            self.covariates.iter_mut().zip(&self.columns[self.groups.columns()..])
        {
            if let Field::Date { style, .. } = field {
                style.order = style.order.or_else(|| column.date_style(None).order);
                covariates.push(covariate.with_values(column.days(rows, places, *style, "")?)?);
                continue;
            }
            let Some(lookup) = lookup else {
                covariates.push(covariate.with_values(column.numbers(rows, places, "")?)?);
                continue;
            };
            let (levels, unseen) = lookup.levels(column, rows.iter().copied());
            match (unseen.first(), self.unseen.iter_mut().find(|entry| entry.column == column.name)) {
                (None, _) => {}
                (Some(_), Some(entry)) => entry.rows += unseen.len(),
                (Some(&row), None) => {
                    let example = spelt(column, column.entry(row));
                    self.unseen.push(UnseenLevels { column: column.name.clone(), rows: unseen.len(), example });
                }
            }
            let values = levels.into_iter().map(|level| level.map_or(f64::NAN, |level| level as f64));
            covariates.push(covariate.with_values(values.collect())?);
        }
        Ok(covariates)
    }

    fn without_wild(&mut self, written: &[Covariate], rows: &[usize], places: &Places) -> Result<Vec<Covariate>> {
        let mut believed = written.to_vec();
        let checked = self.covariates.iter().zip(&mut believed).filter(|(source, _)| !source.keeps_wild);
        for (source, covariate) in checked {
            let (values, found) = source.field.without_wild(covariate.values().to_vec(), |at| places.of(rows[at]));
            let Some(found) = found else { continue };
            *covariate = covariate.with_values(values)?;
            add_wild(&mut self.wild, found);
        }
        Ok(believed)
    }

    fn check_amounts(&mut self, rows: &[usize], places: &Places) -> Result<()> {
        for (name, saved) in &self.amounts {
            let Some(column) = self.columns.iter().find(|column| column.name == *name) else { continue };
            let fences = saved.unwrap_or_else(|| Fences::around(column.written_numbers().map(|(_, number)| number)));
            let found = wild_amounts(column, &fences, if saved.is_some() { "cost" } else { "weight" }, rows, places)?;
            // A cost that is also a covariate is counted as that.
            let is_covariate = self.covariates.iter().any(|source| source.field.name() == name);
            found.into_iter().filter(|_| !is_covariate).for_each(|found| add_wild(&mut self.wild, found));
        }
        Ok(())
    }
}

fn add_wild(all: &mut Vec<WildValues>, found: WildValues) {
    match all.iter_mut().find(|entry| entry.column == found.column) {
        Some(entry) => entry.rows += found.rows,
        None => all.push(found),
    }
}

impl Iterator for Batches {
    type Item = Result<Batch>;

    fn next(&mut self) -> Option<Result<Batch>> {
        let batch = match self.chunks.as_mut()?.next() {
            Some(chunk) => chunk.and_then(|chunk| self.read(&chunk)),
            None if self.tally.rows_read == 0 => Err(ErrorKind::Empty.into()),
            None => return None,
        };
        if batch.is_err() {
            self.chunks = None;
        }
        Some(batch.map_err(|error| error.in_file(self.path.as_deref())))
    }
}

impl fmt::Debug for Batches {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batches").field("path", &self.path).field("tally", &self.tally).finish_non_exhaustive()
    }
}
