//! Zip archives: a workbook, or one table that was zipped.

use std::io::{self, BufReader, Read};

use zip::ZipArchive;
use zip::result::ZipError;

use super::file::SharedFile;
use super::packing::{self, Bounded};
use crate::error::{Result, listed};
use crate::{Error, ErrorKind, limits};

pub(super) type Archive = ZipArchive<BufReader<SharedFile>>;

/// Files that come beside a table, and are none.
const DOCUMENTS: [&str; 10] = ["readme", "license", "licence", ".pdf", ".md", ".doc", ".docx", ".rtf", ".html", ".do"];

pub(super) enum Contents {
    Xlsx(SharedFile),
    Ods(SharedFile),
    /// The one table, unpacked.
    Other(SharedFile),
}

pub(super) fn open(file: SharedFile) -> Result<Contents> {
    let file = with_equal_times(file)?;
    let mut archive = read(&file)?;
    let names = Vec::from_iter(archive.file_names_raw().map(|name| String::from_utf8_lossy(name).into_owned()));
    let has = |ending: &str| names.iter().any(|name| name.to_lowercase().ends_with(ending));
    if has("workbook.bin") {
        return Err(ErrorKind::Format { found: "a binary .xlsb workbook" }.into());
    }
    if has("workbook.xml") || (has("content.xml") && has("mimetype")) {
        check_workbook(&mut archive)?;
        return Ok(if has("workbook.xml") { Contents::Xlsx(file) } else { Contents::Ods(file) });
    }
    let entry = archive.by_index(the_table(&names)?).map_err(error)?;
    if entry.size() > packing::most_unpacked(file.length()) {
        return Err(packing::swells());
    }
    let unpacked = SharedFile::copy_of(Bounded::new(entry, file.counter()));
    unpacked.map(Contents::Other).map_err(|error| packing::unpacking_error("zip", error))
}

pub(super) fn read(file: &SharedFile) -> Result<Archive> {
    ZipArchive::new(BufReader::new(file.rewound())).map_err(error)
}

fn error(error: ZipError) -> Error {
    match error {
        ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED) => ErrorKind::unsupported("zip", "a password"),
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            ErrorKind::unsupported("zip", "a compression other than deflate, or encryption")
        }
        error => ErrorKind::damaged("zip", error),
    }
}

fn the_table(names: &[String]) -> Result<usize> {
    let is_file = |name: &str| {
        !name.ends_with('/') && !name.split('/').any(|part| part.len() > 1 && part.starts_with(['.', '_']))
    };
    let is_document = |name: &str| {
        let name = name.rsplit('/').next().unwrap_or_default().to_lowercase();
        DOCUMENTS.iter().any(|word| if word.starts_with('.') { name.ends_with(word) } else { name.starts_with(word) })
    };
    let tables = Vec::from_iter((0..names.len()).filter(|&at| is_file(&names[at]) && !is_document(&names[at])));
    match tables[..] {
        [only] => Ok(only),
        _ if names.len() == 1 => Ok(0),
        [] => Err(ErrorKind::Format { found: "a zip archive with no table in it" }.into()),
        _ => {
            let files = listed(&Vec::from_iter(tables.iter().map(|&at| names[at].clone())));
            Err(ErrorKind::Layout(format!(
                "the archive holds {files}; unzip it, and name the file that holds the table"
            ))
            .into())
        }
    }
}

/// Some programs give an entry one time in its own header and another in the directory, which `zip` refuses.
fn with_equal_times(file: SharedFile) -> Result<SharedFile> {
    let (archive, mut corrections) = (read(&file)?, Vec::new());
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(error)?;
        let (own, listed) = (entry.header_start().saturating_add(10), entry.central_header_start().saturating_add(12));
        let time_at = |start| file.bytes_at(start, 4).map_err(|error| packing::unpacking_error("zip", error));
        let time = time_at(listed)?;
        corrections.extend((time_at(own)? != time).then_some((own, time)));
    }
    if corrections.is_empty() { Ok(file) } else { Ok(file.corrected(&corrections).map_err(ErrorKind::Read)?) }
}

pub(super) fn too_large() -> Error {
    let limit = format!("{} GiB", limits::WORKBOOK_BYTES >> 30);
    ErrorKind::limit("the decompressed workbook", limit, "save the sheet as CSV")
}

/// An archive can understate its size, so after the stated size the real one is measured.
fn check_workbook(archive: &mut Archive) -> Result<()> {
    let mut left = limits::WORKBOOK_BYTES;
    for index in 0..archive.len() {
        let entry = archive.by_index(index).map_err(error)?;
        let most = packing::most_unpacked(entry.compressed_size());
        match entry.size() {
            size if size > left => return Err(too_large()),
            size if size > most => return Err(packing::swells()),
            _ => {}
        }
        let size =
            io::copy(&mut entry.take(left + 1), &mut io::sink()).map_err(|error| ErrorKind::damaged("zip", error))?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}
