//! Making the file, and checking it before anything is written to it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::config::DbConfig;
use rusqlite::{Connection, OpenFlags};

use crate::error::{Error, Fault};

/// The file's `user_version`.
const FORMAT: u32 = 1;
/// Its `application_id`, which spells "Bnfr".
const KIND: u32 = 0x426e_6672;
/// How long to wait for another program that is writing.
const PATIENCE: Duration = Duration::from_secs(60);

/// Makes a ledger that `fill` has written to. It appears whole, and only its owner can read it.
pub(crate) fn create(path: &Path, fill: impl FnOnce(&Connection) -> Result<(), Fault>) -> Result<(), Fault> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder)?;
    let draft = tempfile::Builder::new().prefix(".ledger").tempfile_in(folder)?.into_temp_path();
    let connection = Connection::open(&draft)?;
    connection.execute_batch(&format!("PRAGMA application_id = {KIND}; PRAGMA user_version = {FORMAT}; BEGIN;"))?;
    connection.execute_batch(include_str!("schema.sql"))?;
    fill(&connection)?;
    connection.execute_batch("COMMIT; PRAGMA journal_mode = WAL;")?;
    connection.close().map_err(|(_, error)| error)?;
    draft.persist_noclobber(path).map_err(|error| error.error)?;
    #[cfg(unix)]
    std::fs::File::open(folder)?.sync_all()?;
    Ok(())
}

/// Refuses a name that is taken, also by the log of a ledger that was there.
pub(crate) fn check_free(path: &Path) -> Result<(), Error> {
    let taken = [path.to_owned(), log_of(path)].into_iter().find(|own| own.symlink_metadata().is_ok());
    taken.map_or(Ok(()), |own| Err(Error::Exists(own)))
}

fn log_of(path: &Path) -> PathBuf {
    let mut log = path.as_os_str().to_owned();
    log.push("-wal");
    log.into()
}

/// Opens a ledger that is whole and of a known format. Until [`accept`], nothing is written to it.
pub(crate) fn connect(path: &Path) -> Result<Connection, Fault> {
    if !path.try_exists()? {
        return Err(Error::Absent(path.to_owned()).into());
    }
    if !std::fs::metadata(path)?.is_file() {
        return Err(Error::NotALedger(path.to_owned()).into());
    }
    // By its whole path, a name such as `:memory:` is only a name.
    let connection = Connection::open_with_flags(
        std::path::absolute(path)?,
        OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
    )?;
    connection.busy_timeout(PATIENCE)?;
    // Closing would fold any log into the file. Without one, it only tidies away the empty log that opening makes.
    connection.set_db_config(
        DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE,
        log_of(path).metadata().is_ok_and(|log| log.len() > 0),
    )?;
    let number = |name: &str| connection.pragma_query_value(None, name, |row| row.get::<_, i64>(0));
    match number("application_id") {
        Err(error) if error.sqlite_error_code() != Some(rusqlite::ErrorCode::NotADatabase) => return Err(error.into()),
        Ok(kind) if kind == i64::from(KIND) => {}
        _ => return Err(Error::NotALedger(path.to_owned()).into()),
    }
    let found = number("user_version")? as u32;
    if found > FORMAT {
        return Err(Error::Newer { path: path.to_owned(), found, known: FORMAT }.into());
    }
    match connection.query_row("PRAGMA quick_check(1)", [], |row| row.get::<_, String>(0))? {
        verdict if verdict == "ok" => Ok(connection),
        verdict => Err(Fault::Damaged(verdict.replace('\n', " "))),
    }
}

/// From now on each change is synced, and the last program to close the file folds its log into it.
pub(crate) fn accept(connection: &Connection) -> Result<(), Fault> {
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false)?;
    Ok(connection.execute_batch("PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA foreign_keys = ON;")?)
}
