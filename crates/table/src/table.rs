use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use benefair_cohort::checkpoint;
use polars::prelude::DataFrame;

use crate::cells::{Chunk, Chunks, Times};
use crate::error::{Result, suggestion};
use crate::source::{self, Columnar, Heading, SharedFile, Source};
use crate::values::{Conventions, spelling};
use crate::{DateOrder, ErrorKind, Frames, MemoryColumn, ReadOptions, limits, repeated_header};

pub(crate) const NO_DATES: &str = "`date-order` is not used, since no confounder or mediator holds dates";

/// An open table: its format and column names are known, and its rows are read when they are asked for.
pub struct Table {
    path: Option<PathBuf>,
    pub(crate) file: Option<SharedFile>,
    source: Source,
    names: Vec<String>,
    conventions: Conventions,
    /// The positions of the `categorical` columns.
    #[doc(hidden)]
    pub categorical: Vec<usize>,
    /// The positions of the `keep-wild` columns.
    pub(crate) keep_wild: Vec<usize>,
    /// The positions of the `keep-na` columns.
    pub(crate) keep_na: Vec<usize>,
    pub(crate) date_order: Option<DateOrder>,
}

impl Table {
    /// Opens delimited text, a workbook, Parquet, Arrow IPC or a Stata, SPSS or SAS file, whatever it is called. It may
    /// be compressed with gzip, zstd or zip. A folder is read as the parts of a Parquet table.
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Table> {
        let path = path.as_ref();
        let table = match path.is_dir() {
            true => source::open_folder(path, options).and_then(|source| Table::new(Some(path), source, options)),
            false => Table::of_file(path, SharedFile::open(path), options),
        };
        table.map_err(|error| error.in_file(Some(path)))
    }

    /// The same for a stream, which is first copied to a temporary file. Errors call it `name`.
    #[doc(hidden)]
    pub fn read(name: &str, bytes: impl Read, options: &ReadOptions) -> Result<Table> {
        let name = Path::new(name);
        Table::of_file(name, SharedFile::copy_of(bytes), options).map_err(|error| error.in_file(Some(name)))
    }

    fn of_file(path: &Path, file: std::io::Result<SharedFile>, options: &ReadOptions) -> Result<Table> {
        let file = file.map_err(ErrorKind::Read)?;
        let table = Table::new(Some(path), source::open(file.rewound(), options)?, options)?;
        Ok(Table { file: Some(file), ..table })
    }

    /// A table in memory. Its data is shared, not copied.
    pub fn from_frame(frame: &DataFrame, options: &ReadOptions) -> Result<Table> {
        Table::new(None, Columnar::from_frame(frame, options)?.into(), options)
    }

    /// The same for the columns of another language's data frame.
    #[doc(hidden)]
    pub fn from_columns(columns: &[MemoryColumn], options: &ReadOptions) -> Result<Table> {
        options.allow_only(&["--decimal"], "a data frame")?;
        Table::new(None, columns.into(), options)
    }

    fn new(path: Option<&Path>, source: Source, options: &ReadOptions) -> Result<Table> {
        if source.heading.names.len() > limits::COLUMNS {
            return Err(ErrorKind::limit("the number of columns", limits::COLUMNS, "save only those that you need"));
        }
        let named = |(index, name): (usize, &String)| match spelling::tidy(name) {
            name if name.is_empty() => format!("column {}", index + 1),
            name => name,
        };
        let names: Vec<String> = source.heading.names.iter().enumerate().map(named).collect();
        if names.is_empty() {
            return Err(ErrorKind::Empty.into());
        }
        let conventions = Conventions {
            decimal: options.decimal,
            missing: options.missing.clone(),
            ..source.heading.conventions.clone()
        };
        let mut table = Table {
            path: path.map(Path::to_owned),
            file: None,
            source,
            names,
            conventions,
            categorical: Vec::new(),
            keep_wild: Vec::new(),
            keep_na: Vec::new(),
            date_order: options.date_order,
        };
        table.categorical = options.categorical.iter().map(|name| table.find(name)).collect::<Result<_>>()?;
        table.keep_wild = options.keep_wild.iter().map(|name| table.find(name)).collect::<Result<_>>()?;
        table.keep_na = options.keep_na.iter().map(|name| table.find(name)).collect::<Result<_>>()?;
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
            let Some(source) = self.source.rows.columnar()? else {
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

    /// The table's own spelling of one column's name, or of several between commas.
    #[doc(hidden)]
    pub fn spelt(&self, names: &str) -> Result<Vec<String>> {
        self.in_file(|| {
            self.listed_in(names).into_iter().map(|name| Ok(self.names[self.find(name)?].clone())).collect()
        })
    }

    /// The position of that column, if there is just one.
    #[doc(hidden)]
    pub fn position(&self, name: &str) -> Option<usize> {
        self.find(name).ok()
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
            hint += self.heading().advice;
        }
        Err(ErrorKind::UnknownColumn { name: name.to_owned(), hint }.into())
    }

    /// One column's name, or several between commas. A column whose own name has the comma wins.
    pub(crate) fn listed_in<'a>(&self, names: &'a str) -> Vec<&'a str> {
        let is_one = self.find(names).is_ok() || !names.contains(',');
        if is_one { vec![names] } else { names.split(',').map(str::trim).collect() }
    }

    pub(crate) fn keeps_wild(&self, name: &str) -> bool {
        self.keep_wild.iter().any(|&position| self.names[position] == name)
    }

    /// The rows of these distinct columns, from the top.
    pub(crate) fn chunks(&self, columns: &[usize]) -> Result<Chunks> {
        let names = Vec::from_iter(columns.iter().map(|&column| self.names[column].clone()));
        let checked =
            move |chunk: Result<Chunk>| chunk.and_then(|chunk| repeated_header::check(&chunk, &names).map(|()| chunk));
        Ok(Box::new(self.chunks_with(columns, Times::AsText)?.inspect(|_| checkpoint()).map(checked)))
    }

    pub(crate) fn chunks_with(&self, columns: &[usize], times: Times) -> Result<Chunks> {
        self.source.rows.chunks(columns, times)
    }

    pub(crate) fn heading(&self) -> &Heading {
        &self.source.heading
    }

    /// How one column is to be read.
    pub(crate) fn conventions_of(&self, position: usize) -> Conventions {
        let value_labels = self.heading().value_labels.get(&position).cloned();
        Conventions { keeps_na: self.keep_na.contains(&position), value_labels, ..self.conventions.clone() }
    }

    /// The user's further words for missing.
    pub(crate) fn missing(&self) -> &[String] {
        &self.conventions.missing
    }

    pub(crate) fn add_missing(&mut self, words: &[String]) {
        self.conventions.missing.extend_from_slice(words);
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
