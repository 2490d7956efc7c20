//! Finds the tables in a folder and streams their rows.

mod faults;
mod layout;
mod row;

use std::path::{Path, PathBuf};

use benefair_cohort::report_progress;
use benefair_table::ReadOptions;
pub(crate) use layout::{Column, Table};
use row::Header;
pub(crate) use row::Row;

use crate::Error;

/// In order of preference. The archive comes first because its checksum shows whether it is whole.
const EXTENSIONS: [&str; 3] = ["csv.gz", "csv", "parquet"];

/// How far the build has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The table being read, such as `chartevents`.
    pub table: &'static str,
    /// Bytes read so far, over all the files as they are on disk.
    pub bytes_read: u64,
    /// The size of all the files.
    pub bytes_total: u64,
}

struct TableFile {
    table: benefair_table::Table,
    header: Header,
    bytes: u64,
}

/// The needed tables, each known to exist and to have its columns.
pub(crate) struct Database<'a> {
    /// In the order of `Table::ALL`.
    files: Vec<TableFile>,
    bytes_read: u64,
    progress: &'a mut dyn FnMut(Progress),
}

impl<'a> Database<'a> {
    pub(crate) fn open(folder: &Path, progress: &'a mut dyn FnMut(Progress)) -> Result<Database<'a>, Error> {
        if !folder.is_dir() {
            return Err(Error::NotAFolder { path: folder.to_owned() });
        }
        let (mut found, mut missing) = (Vec::new(), Vec::new());
        for table in Table::ALL {
            match locate(folder, table) {
                Some(path) => found.push((table, path)),
                None => missing.push(format!("{}/{}", table.module(), table.name())),
            }
        }
        if !missing.is_empty() {
            return Err(Error::MissingTables { folder: folder.to_owned(), tables: missing });
        }
        let files = found.iter().map(|(table, path)| inspect(*table, path)).collect::<Result<_, _>>()?;
        Ok(Database { files, bytes_read: 0, progress })
    }

    pub(crate) fn path(&self, table: Table) -> &Path {
        &self.files[table as usize].header.path
    }

    pub(crate) fn scan(&mut self, table: Table, mut visit: impl FnMut(&Row) -> Result<(), Error>) -> Result<(), Error> {
        let TableFile { table: source, header, bytes } = &self.files[table as usize];
        let bytes_total = self.files.iter().map(|file| file.bytes).sum();
        let mut report = |read: u64| {
            let bytes_read = self.bytes_read + read.min(*bytes);
            (self.progress)(Progress { table: table.name(), bytes_read, bytes_total });
            report_progress(table.name(), bytes_read, Some(bytes_total));
        };
        report(0);
        let mut number = 0;
        let visited = source.visit_rows(&header.positions, &mut report, |cells| {
            number += 1;
            visit(&Row { header, number, cells })
        });
        visited.map_err(|error| faults::as_damage(&header.path, error))?;
        report(*bytes);
        self.bytes_read += bytes;
        Ok(())
    }
}

fn locate(folder: &Path, table: Table) -> Option<PathBuf> {
    let stems = [folder.join(table.module()).join(table.name()), folder.join(table.name())];
    stems.iter().flat_map(|stem| EXTENSIONS.map(|extension| stem.with_extension(extension))).find(|path| path.is_file())
}

fn inspect(table: Table, path: &Path) -> Result<TableFile, Error> {
    let bytes = path.metadata().map_err(|cause| Error::Io { path: path.to_owned(), cause })?.len();
    // PhysioNet's layout is known, so nothing is left to detect.
    let mut options = ReadOptions::default();
    if path.extension().is_some_and(|extension| extension != "parquet") {
        options.delimiter = Some("comma".parse()?);
    }
    let source = benefair_table::Table::open(path, &options).map_err(|error| faults::as_damage(path, error.into()))?;
    Ok(TableFile { header: Header::new(path, table, source.names())?, table: source, bytes })
}
