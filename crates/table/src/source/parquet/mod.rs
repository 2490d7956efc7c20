//! Parquet: one file, or a folder of parts. Only the wanted columns are decoded, a page at a time.

mod claims;
mod columns;
mod folder;
mod part;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::folder::Found;
use self::part::{Part, Wanted};
use super::columnar::Columnar;
use super::file::SharedFile;
use super::format::{Heading, Rows, Source};
use crate::cells::{Chunk, Chunks, Times};
use crate::error::{Result, quoted};
use crate::{ErrorKind, Place, ReadOptions};

struct OneFile(Arc<Part>);

struct Folder {
    parts: Arc<Vec<Found>>,
    names: Vec<String>,
}

pub(super) fn open(file: SharedFile, options: &ReadOptions) -> Result<Source> {
    options.allow_only(&["--decimal"], "a Parquet file")?;
    let part = Part::open(file)?;
    let names = part.names().into_iter().chain(part.index.iter().map(|index| index.name.clone())).collect();
    Ok(Source { heading: Heading { names, ..Heading::default() }, rows: Box::new(OneFile(Arc::new(part))) })
}

/// The columns are those of the first part, and then the keys of folders named like `year=2024`.
pub(crate) fn open_folder(path: &Path, options: &ReadOptions) -> Result<Source> {
    let parts = folder::parts(path)?;
    options.allow_only(&["--decimal"], "Parquet files")?;
    let mut names = in_part(&parts[0].path, Ok)?.names();
    let keys = Vec::from_iter(parts[0].keys.iter().map(|(key, _)| key.clone()).filter(|key| !names.contains(key)));
    names.extend(keys);
    Ok(Source {
        heading: Heading { names: names.clone(), ..Heading::default() },
        rows: Box::new(Folder { parts: Arc::new(parts), names }),
    })
}

/// Opens one part for a job, and names it in any error.
fn in_part<T>(path: &Path, job: impl FnOnce(Part) -> Result<T>) -> Result<T> {
    let part = SharedFile::open(path).map_err(|error| ErrorKind::Read(error).into()).and_then(Part::open);
    part.and_then(job).map_err(|error| error.in_file(Some(path)))
}

/// Numbers the rows from the start of the table.
fn numbered(chunks: impl Iterator<Item = Result<Chunk>> + Send + 'static) -> Chunks {
    let mut row = 0;
    Box::new(chunks.map(move |chunk| {
        let mut chunk = chunk?;
        chunk.places.push(0, Place::Row(row));
        row += chunk.rows;
        Ok(chunk)
    }))
}

impl Rows for OneFile {
    fn chunks(&self, columns: &[usize], times: Times) -> Result<Chunks> {
        let stored = self.0.names().len();
        let wanted = columns.iter().map(|&column| if column < stored { Wanted::Stored(column) } else { Wanted::Index });
        Ok(numbered(self.0.clone().chunks(wanted.collect(), times)))
    }

    fn columnar(&self) -> Result<Option<Columnar>> {
        Columnar::parquet(self.0.file.rewound()).map(Some)
    }
}

impl Rows for Folder {
    fn chunks(&self, columns: &[usize], times: Times) -> Result<Chunks> {
        let (parts, names) =
            (self.parts.clone(), Vec::from_iter(columns.iter().map(|&column| self.names[column].clone())));
        let of_part = move |at: usize| -> Chunks {
            let Found { path, keys } = &parts[at];
            let open = |part: Part| {
                let stored = part.names();
                let find = |name: &String| {
                    let key =
                        || keys.iter().find(|(key, _)| key == name).map(|(_, value)| Wanted::Constant(value.clone()));
                    stored.iter().position(|own| own == name).map(Wanted::Stored).or_else(key).ok_or_else(|| {
                        let problem = format!(
                            "this part lacks the column {}; move it out of the folder if it is not of the table",
                            quoted(name)
                        );
                        ErrorKind::Layout(problem).into()
                    })
                };
                Ok(Arc::new(part).chunks(names.iter().map(find).collect::<Result<_>>()?, times))
            };
            let own: PathBuf = path.clone();
            match in_part(path, open) {
                Ok(chunks) => Box::new(chunks.map(move |chunk| chunk.map_err(|error| error.in_file(Some(&own))))),
                Err(error) => Box::new(std::iter::once(Err(error))),
            }
        };
        Ok(numbered((0..self.parts.len()).flat_map(of_part)))
    }
}
