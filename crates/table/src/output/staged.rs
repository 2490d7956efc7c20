use std::collections::BTreeSet;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::Result;
use crate::{Error, ErrorKind};

/// Files that appear together or not at all.
///
/// Each is written to a temporary file beside its destination, and [`Outputs::commit`] renames them
/// all once they are complete. Dropped before that, it removes those files and any folder that it made.
///
/// ```
/// use std::io::Write;
///
/// # let folder = tempfile::tempdir()?;
/// # let (input, report) = (folder.path().join("cases.csv"), folder.path().join("results/report.txt"));
/// let mut outputs = benefair_table::Outputs::protecting([&input]);
/// outputs.create(&report)?.write_all(b"done")?;
/// assert!(!report.exists());
/// outputs.commit()?;
/// assert!(report.exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
pub struct Outputs {
    inputs: Vec<PathBuf>,
    staged: Vec<(PathBuf, BufWriter<NamedTempFile>)>,
    new_folders: Vec<PathBuf>,
}

impl Outputs {
    /// No outputs yet. None may overwrite one of `inputs`, by any name or link.
    pub fn protecting<P: AsRef<Path>>(inputs: impl IntoIterator<Item = P>) -> Outputs {
        let inputs = inputs.into_iter().map(|input| input.as_ref().to_owned()).collect();
        Outputs { inputs, staged: Vec::new(), new_folders: Vec::new() }
    }

    /// Checks that `path` can be an output, and changes nothing. Call it before long work.
    pub fn check(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if let Some(input) = self.inputs.iter().find(|input| same_file(input, path)) {
            return Err(Error::from(ErrorKind::Overwrite { input: input.clone() }).in_file(Some(path)));
        }
        let nearest_folder = path.ancestors().skip(1).find(|folder| folder.exists());
        let problem = match fs::metadata(path) {
            Ok(found) if !found.is_file() => "it is a folder or a device, not a file; choose another `out`",
            _ if path.file_name().is_none() => "it does not name a file; choose another `out`",
            _ if nearest_folder.is_some_and(|folder| !folder.is_dir()) => "its folder is a file; choose another `out`",
            _ => return Ok(()),
        };
        Err(write_error(path, io::Error::other(problem)))
    }

    /// Starts the file that is to become `path`, making its folder if need be. The writer is buffered.
    pub fn create(&mut self, path: impl AsRef<Path>) -> Result<&mut (dyn Write + Send)> {
        let path = path.as_ref();
        self.check(path)?;
        self.make_folders(path).map_err(|error| write_error(path, error))?;
        // A path through a new folder and `..` may only now lead to an input.
        self.check(path)?;
        let (destination, file) = stage(path).map_err(|error| write_error(path, error))?;
        if self.staged.iter().any(|(earlier, _)| *earlier == destination) {
            return Err(write_error(path, io::Error::other("two outputs lead to this one file")));
        }
        Ok(&mut self.staged.push_mut((destination, BufWriter::with_capacity(1 << 16, file))).1)
    }

    /// Flushes every file to the disk, and only then renames each into place. Two sets for one folder take turns.
    ///
    /// The files that a set replaces are all moved aside first, so that not even a kill leaves old ones beside new.
    pub fn commit(mut self) -> Result<()> {
        let mut complete = Vec::new();
        for (path, writer) in std::mem::take(&mut self.staged) {
            let file = writer.into_inner().map_err(|error| write_error(&path, error.into_error()))?;
            file.as_file().sync_all().map_err(|error| write_error(&path, error))?;
            self.check(&path)?;
            complete.push((path, file));
        }
        benefair_cohort::checkpoint();
        let folders = BTreeSet::from_iter(complete.iter().filter_map(|(path, _)| path.parent()));
        let _locks = Vec::from_iter(folders.into_iter().filter_map(locked));
        replace(complete)?;
        self.new_folders.clear();
        Ok(())
    }

    fn make_folders(&mut self, path: &Path) -> io::Result<()> {
        let folders: Vec<&Path> = path.ancestors().skip(1).filter(|folder| !folder.as_os_str().is_empty()).collect();
        for folder in folders.into_iter().rev().filter(|folder| !folder.is_dir()) {
            match fs::create_dir(folder) {
                Ok(()) => self.new_folders.push(folder.to_owned()),
                // Another run may have made it meanwhile.
                Err(_) if folder.is_dir() => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl Drop for Outputs {
    fn drop(&mut self) {
        self.staged.clear();
        for folder in self.new_folders.iter().rev() {
            // This fails only if something else is in the folder, which must then stay.
            let _ = fs::remove_dir(folder);
        }
    }
}

/// The first file leaves first and comes last, so it is there only while the rest are. A failure undoes every step.
fn replace(files: Vec<(PathBuf, NamedTempFile)>) -> Result<()> {
    let (mut earlier, mut placed) = (Vec::new(), Vec::new());
    let swap = || {
        for (path, file) in files.iter().filter(|(path, _)| files.len() > 1 && path.exists()) {
            let aside = file.path().with_extension("old");
            fs::rename(path, &aside).map_err(|error| write_error(path, error))?;
            earlier.push((aside, path.clone()));
        }
        for (path, file) in files.into_iter().rev() {
            file.persist(&path).map_err(|failure| write_error(&path, failure.error))?;
            placed.push(path);
        }
        Ok(())
    };
    let outcome: Result<()> = swap();
    // Should one of these steps fail, an earlier file stays under its temporary name.
    if outcome.is_ok() {
        earlier.iter().for_each(|(aside, _)| _ = fs::remove_file(aside));
    } else {
        placed.iter().for_each(|path| _ = fs::remove_file(path));
        earlier.iter().rev().for_each(|(aside, path)| _ = fs::rename(aside, path));
    }
    outcome
}

/// Waits for a folder's lock. Where folders cannot be locked, as on Windows, the files are written all the same.
fn locked(folder: &Path) -> Option<fs::File> {
    fs::File::open(folder).ok().filter(|own| own.lock().is_ok())
}

/// Where `path` really leads, and a temporary file there with the permissions that a plain write would leave.
fn stage(path: &Path) -> io::Result<(PathBuf, NamedTempFile)> {
    let destination = fs::canonicalize(path).or_else(|_| {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        fs::canonicalize(folder).map(|folder| folder.join(path.file_name().unwrap_or_default()))
    })?;
    let folder = destination.parent().unwrap_or(Path::new("."));
    let file = tempfile::Builder::new()
        .prefix(".benefair-")
        .suffix(".tmp")
        .make_in(folder, |path| fs::File::create_new(path))?;
    if let Ok(earlier) = fs::metadata(&destination) {
        file.as_file().set_permissions(earlier.permissions())?;
    }
    Ok((destination, file))
}

#[cfg(unix)]
fn same_file(a: &Path, b: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;

    matches!((fs::metadata(a), fs::metadata(b)), (Ok(a), Ok(b)) if (a.dev(), a.ino()) == (b.dev(), b.ino()))
}

/// A hard link is missed here, which does no harm: renaming over it leaves the input whole.
#[cfg(not(unix))]
fn same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}

fn write_error(path: &Path, error: io::Error) -> Error {
    Error::from(ErrorKind::Write(error)).in_file(Some(path))
}
