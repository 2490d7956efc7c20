//! Streams one XML part of a workbook.

use std::io::BufReader;

use quick_xml::events::{BytesStart, Event};

use crate::ErrorKind;
use crate::error::Result;
use crate::source::archive::Archive;

/// Gives `visit` each event. An empty element opens and closes like any other, and a part that is absent has no events.
pub(super) fn read(
    archive: &mut Archive,
    part: &str,
    format: &'static str,
    mut visit: impl FnMut(&Event) -> Result<()>,
) -> Result<()> {
    let is_part =
        |name: &[u8]| String::from_utf8_lossy(name).replace('\\', "/").to_lowercase().ends_with(&part.to_lowercase());
    let Some(index) = archive.file_names_raw().position(is_part) else { return Ok(()) };
    let entry = archive.by_index(index).map_err(|error| ErrorKind::damaged(format, error))?;
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(entry)), Vec::new());
    let config = reader.config_mut();
    (config.expand_empty_elements, config.check_end_names) = (true, false);
    loop {
        match reader.read_event_into(&mut buffer).map_err(|error| ErrorKind::damaged(format, error))? {
            Event::Eof => return Ok(()),
            event => visit(&event)?,
        }
        buffer.clear();
    }
}

/// An attribute by its name without a prefix.
pub(super) fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found = element
        .attributes()
        .with_checks(false)
        .flatten()
        .find(|attribute| attribute.key.local_name().as_ref() == name)?;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}

pub(super) fn is_set(element: &BytesStart, name: &str) -> bool {
    matches!(attribute(element, name).as_deref(), Some("1" | "true"))
}
