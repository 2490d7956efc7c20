use std::path::PathBuf;

use crate::Settings;
use crate::table::{Error, MemoryColumn, Table};

/// Where a job's table is.
pub enum Data {
    /// In a file, or a folder of Parquet parts.
    File(PathBuf),
    /// In the host's memory.
    Columns(Vec<MemoryColumn>),
}

impl Data {
    /// Opens the table. A covariate that the host calls a category joins `categorical` if it would be read as anything
    /// else, so that the recorded settings repeat the study from a plain file.
    pub fn open(self, settings: &mut Settings) -> Result<Table, Error> {
        let columns = match self {
            Data::File(path) => return Table::open(path, &settings.read_options()),
            Data::Columns(columns) => columns,
        };
        let mut table = Table::from_columns(&columns, &settings.read_options())?;
        for name in settings.confounders.iter().chain(&settings.mediators) {
            let unlisted = table.position(name).filter(|position| !table.categorical.contains(position));
            if let Some(position) = unlisted.filter(|&position| columns[position].holds_codes()) {
                table.categorical.push(position);
                settings.categorical.push(name.clone());
            }
        }
        Ok(table)
    }
}
