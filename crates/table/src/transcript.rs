//! A table's cells as plain text that reads the same anywhere, so that they can be stored and compared.

use benefair_cohort::Kind;

use crate::cells::Chunk;
use crate::error::Result;
use crate::ids::IdColumn;
use crate::lookup::{Lookup, spelt};
use crate::place::Places;
use crate::schema::Field;
use crate::values::{Column, number, spell_moment, spelling};
use crate::{Error, ErrorKind, Ids, Place, Schema, Table};

/// What a column holds.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Holds {
    /// They are written with a decimal point.
    Numbers,
    /// They are written as `2021-02-04`, with any time in UTC.
    Dates,
    /// One that matches any of these is written as it is here.
    Labels(Vec<String>),
}

/// Some columns of every row.
#[derive(Debug)]
pub struct Transcript {
    /// Each row's id, if they were asked for.
    pub ids: Option<Ids>,
    /// Each column's cells. A missing one is empty.
    pub columns: Vec<Vec<String>>,
    /// The number of rows.
    pub rows: usize,
    places: Places,
    path: Option<std::path::PathBuf>,
}

impl Transcript {
    /// Where a row is in the input.
    pub fn place(&self, row: usize) -> Place {
        self.places.of(row)
    }

    /// An error about one cell.
    pub fn fault(&self, column: &str, row: usize, problem: String, remedy: String) -> Error {
        ErrorKind::cell(column, self.place(row), problem, remedy).in_file(self.path.as_deref())
    }
}

impl Schema {
    /// What one of its columns holds.
    #[doc(hidden)]
    pub fn holds(&self, name: &str) -> Holds {
        let grouping = self.0.protected.grouping();
        if let Some(at) = grouping.columns.iter().position(|own| own == name) {
            let mut values: Vec<String> = Vec::new();
            for combination in grouping.groups.iter().flatten() {
                values.extend((!values.contains(&combination[at])).then(|| combination[at].clone()));
            }
            return Holds::Labels(values);
        }
        match self.fields().find(|field| field.name() == name) {
            Some(Field::Date { .. }) => Holds::Dates,
            Some(Field::Categorical { levels, .. }) => Holds::Labels(levels.clone()),
            Some(Field::Numeric { .. }) => Holds::Numbers,
            None if self.costs().iter().chain(&self.limits().priority).any(|own| own == name) => Holds::Numbers,
            None => Holds::Labels(Vec::new()),
        }
    }

    /// The group of someone with these values in the protected columns, if the study had one for them.
    #[doc(hidden)]
    pub fn group_of(&self, values: &[&str]) -> Option<usize> {
        let (grouping, keys) =
            (self.0.protected.grouping(), Vec::from_iter(values.iter().map(|own| spelling::key(own))));
        let is_theirs =
            |combination: &Vec<String>| combination.iter().map(|own| spelling::key(own)).eq(keys.iter().cloned());
        let pooled = (grouping.is_last_pooled && !values.contains(&"")).then(|| grouping.groups.len() - 1);
        grouping.groups.iter().position(|group| group.iter().any(is_theirs)).or(pooled)
    }
}

impl Table {
    /// The same table, read with the words for missing, the categories and the order of dates that a study had.
    #[doc(hidden)]
    pub fn as_studied(mut self, schema: &Schema) -> Table {
        self.add_missing(&schema.0.missing);
        for field in schema.fields() {
            let Some(position) = self.position(field.name()) else { continue };
            if let Field::Date { style, .. } = field {
                self.date_order = self.date_order.or(style.order);
            }
            self.categorical.extend(matches!(field.kind(), Kind::Categorical(_)).then_some(position));
        }
        for name in schema.columns() {
            let has_na =
                matches!(schema.holds(&name), Holds::Labels(all) if all.iter().any(|own| spelling::is_missing(own)));
            self.keep_na.extend(self.position(&name).filter(|_| has_na));
        }
        self
    }

    /// Reads these columns, which must differ, as the study that made `schema` would have.
    #[doc(hidden)]
    pub fn transcribe(&self, schema: &Schema, id: Option<&str>, wanted: &[(String, Holds)]) -> Result<Transcript> {
        self.in_file(|| {
            let mut positions = wanted.iter().map(|(name, _)| self.find(name)).collect::<Result<Vec<_>>>()?;
            let mut columns = Vec::new();
            for (name, holds) in wanted {
                let levels = if let Holds::Labels(levels) = holds { Some(&levels[..]) } else { None };
                columns.push(self.column_of(schema, name, levels)?);
            }
            positions.extend(id.map(|id| self.find(id)).transpose()?);
            if let Some(at) = (1..positions.len()).find(|&at| positions[..at].contains(&positions[at])) {
                return Err(ErrorKind::column(&self.names()[positions[at]], "has two roles; give each its own column"));
            }
            let mut ids = id.map(|id| IdColumn::new(id, !self.heading().is_all_text, true));
            let (mut rows, mut places) = (0, Places::default());
            for chunk in self.chunks(&positions)? {
                let Chunk { columns: cells, places: own, rows: more, .. } = chunk?;
                columns.iter_mut().zip(&cells).try_for_each(|(column, cells)| column.extend(cells, &own))?;
                ids.iter_mut().zip(cells.last()).try_for_each(|(ids, cells)| ids.extend(cells, &own))?;
                places.append(rows, &own);
                rows += more;
            }
            if rows == 0 {
                return Err(ErrorKind::Empty.into());
            }
            let all = Vec::from_iter(0..rows);
            let texts =
                |(column, (_, holds)): (&Column, &(String, Holds))| self.texts(schema, column, holds, (&all, &places));
            Ok(Transcript {
                columns: columns.iter().zip(wanted).map(texts).collect::<Result<_>>()?,
                ids: ids.map(|ids| ids.select(&all, &places)).transpose()?,
                path: self.path().map(Into::into),
                rows,
                places,
            })
        })
    }

    fn texts(
        &self,
        schema: &Schema,
        column: &Column,
        holds: &Holds,
        (rows, places): (&[usize], &Places),
    ) -> Result<Vec<String>> {
        let spelt_by = |values: Vec<f64>, spell: fn(f64) -> String| {
            values.into_iter().map(|own| if own.is_nan() { String::new() } else { spell(own) }).collect()
        };
        Ok(match holds {
            Holds::Numbers => spelt_by(column.numbers(rows, places, "")?, number::spell),
            Holds::Dates => {
                let mut style = column.date_style(self.date_order);
                if let Some(Field::Date { style: studied, .. }) =
                    schema.fields().find(|field| field.name() == column.name)
                {
                    (style.order, style.first_year) =
                        (self.date_order.or(studied.order).or(style.order), studied.first_year);
                }
                spelt_by(column.days(rows, places, style, "")?, spell_moment)
            }
            Holds::Labels(known) => {
                let (levels, _) = Lookup::new(known).levels(column, rows.iter().copied());
                let as_written = |row: usize| {
                    let code = spelt(column, column.entry(row));
                    column.value_labels().and_then(|labels| labels.of(&code)).map(str::to_owned).unwrap_or(code)
                };
                rows.iter()
                    .zip(levels)
                    .map(|(&row, level)| level.map_or_else(|| as_written(row), |at| known[at].clone()))
                    .collect()
            }
        })
    }
}
