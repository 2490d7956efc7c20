use std::fmt;
use std::path::{Path, PathBuf};

use benefair_cohort::checkpoint;
use polars::prelude::DataFrame;

use crate::cells::{Chunks, Times};
use crate::error::{Result, suggestion};
use crate::source::{Columnar, SharedFile, Source};
use crate::values::{Conventions, spelling};
use crate::{DateOrder, Error, ErrorKind, Frames, ReadOptions, limits};

pub(crate) const GUESSED_ENCODING: &str =
    "some text is not UTF-8 and was read as Windows-1252; if its letters look wrong, set `encoding`";
pub(crate) const NO_DATES: &str = "`date-order` is not used, since no confounder or mediator holds dates";

/// An open table: its format and column names are known, and its rows are read when they are asked for.
pub struct Table {
    path: Option<PathBuf>,
    pub(crate) file: Option<SharedFile>,
    source: Source,
    names: Vec<String>,
    pub(crate) conventions: Conventions,
    /// The positions of the `categorical` columns.
    pub(crate) categorical: Vec<usize>,
    /// The positions of the `keep-wild` columns.
    pub(crate) keep_wild: Vec<usize>,
    pub(crate) date_order: Option<DateOrder>,
}

impl Table {
    /// Opens Parquet, Arrow IPC, xlsx or delimited text (plain or gzipped), whatever the file is called.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Table> {
        let path = path.as_ref();
        let open = || {
            let file = SharedFile::open(path).map_err(ErrorKind::Read)?;
            let table = Table::new(Some(path), Source::open(file.rewound(), options)?, options)?;
            Ok::<_, Error>(Table { file: Some(file), ..table })
        };
        open().map_err(|error| error.in_file(Some(path)))
    }

    /// A table in memory. Its data is shared, not copied.
    pub fn from_frame(frame: &DataFrame, options: &ReadOptions) -> Result<Table> {
        Table::new(None, Source::Columnar(Columnar::from_frame(frame, options)?), options)
    }

    fn new(path: Option<&Path>, source: Source, options: &ReadOptions) -> Result<Table> {
        if source.names().len() > limits::COLUMNS {
            return Err(ErrorKind::limit("the number of columns", limits::COLUMNS, "save only those that you need"));
        }
        let named = |(index, name): (usize, &String)| match spelling::tidy(name) {
            name if name.is_empty() => format!("column {}", index + 1),
            name => name,
        };
        let names: Vec<String> = source.names().iter().enumerate().map(named).collect();
        if names.is_empty() {
            return Err(ErrorKind::Empty.into());
        }
        let conventions =
            Conventions { decimal: options.decimal, missing: options.missing.clone(), ..source.conventions() };
        let mut table = Table {
            path: path.map(Path::to_owned),
            file: None,
            source,
            names,
            conventions,
            categorical: Vec::new(),
            keep_wild: Vec::new(),
            date_order: options.date_order,
        };
        table.categorical = options.categorical.iter().map(|name| table.find(name)).collect::<Result<_>>()?;
        table.keep_wild = options.keep_wild.iter().map(|name| table.find(name)).collect::<Result<_>>()?;
        Ok(table)
    }

    /// The column names, in order. A column without one is called `column 1`, `column 2` and so on by its position.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// Streams these columns of a Parquet or Arrow IPC file, at most one row group at a time.
    ///
    /// The frames have the columns in this order, under these names. Parquet categoricals come as text.
    pub fn frames(&self, columns: &[&str]) -> Result<Frames> {
        self.in_file(|| {
            let Source::Columnar(source) = &self.source else {
                return Err(
                    ErrorKind::Format { found: "not Parquet or Arrow IPC, which alone can be read as frames" }.into()
                );
            };
            let mut wanted = Vec::new();
            for name in columns {
                let index = self.find(name)?;
                if wanted.contains(&index) {
                    return Err(ErrorKind::column(name, "is asked for twice; name each column once"));
                }
                wanted.push(index);
            }
            source.frames(&wanted, columns, self.path.clone())
        })
    }

    /// Whether a column has this name: exactly, or else but for case and spaces.
    pub fn has_column(&self, name: &str) -> bool {
        !self.find(name).is_err_and(|error| matches!(error.kind(), ErrorKind::UnknownColumn { .. }))
    }

    /// The position of the column with this name: exactly, or else but for case and spaces.
    pub(crate) fn find(&self, name: &str) -> Result<usize> {
        for form in [str::to_owned, spelling::fold] {
            let wanted = form(name);
            let mut matches = (0..self.names.len()).filter(|&index| form(&self.names[index]) == wanted);
            match (matches.next(), matches.next()) {
                (Some(index), None) => return Ok(index),
                (Some(_), Some(_)) => return Err(ErrorKind::DuplicateColumn { name: name.to_owned() }.into()),
                _ => {}
            }
        }
        let mut hint = suggestion(name, &self.names, "columns");
        if !hint.ends_with('?') {
            hint += self.source.header_advice();
        }
        Err(ErrorKind::UnknownColumn { name: name.to_owned(), hint }.into())
    }

    pub(crate) fn keeps_wild(&self, name: &str) -> bool {
        self.keep_wild.iter().any(|&position| self.names[position] == name)
    }

    /// The rows of these distinct columns, from the top.
    pub(crate) fn chunks(&self, columns: &[usize]) -> Result<Chunks> {
        Ok(Box::new(self.source.chunks(columns, Times::AsText)?.inspect(|_| checkpoint())))
    }

    pub(crate) fn source(&self) -> &Source {
        &self.source
    }

    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Runs `job`, and names the file in its error.
    pub(crate) fn in_file<T>(&self, job: impl FnOnce() -> Result<T>) -> Result<T> {
        job().map_err(|error| error.in_file(self.path()))
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("path", &self.path).field("names", &self.names).finish_non_exhaustive()
    }
}
