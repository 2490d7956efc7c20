//! An xlsx sheet's hidden rows, merged cells and uncalculated formulas.

use quick_xml::events::{BytesStart, Event};

use super::features::{Features, Merged, Position};
use super::xml::{self, attribute, is_set};
use crate::error::Result;
use crate::source::archive;
use crate::source::file::SharedFile;

const FORMAT: &str = "xlsx";

/// What has been seen of a sheet, and of its current cell.
#[derive(Default)]
struct Scan {
    features: Features,
    /// Whether the book asks to be calculated on opening. Libraries that cannot calculate do, and store 0 meanwhile.
    is_stale: bool,
    row: usize,
    next_column: usize,
    is_formula: bool,
    is_in_value: bool,
    has_value: bool,
}

pub(super) fn features(file: &SharedFile, sheet: &str) -> Result<Features> {
    let (mut archive, mut scan, mut id, mut part) = (archive::read(file)?, Scan::default(), None, None);
    xml::read(&mut archive, "workbook.xml", FORMAT, |event| {
        let Event::Start(element) = event else { return Ok(()) };
        match element.local_name().as_ref() {
            "sheet" if attribute(element, "name").as_deref() == Some(sheet) => id = attribute(element, "id"),
            "calcPr" => scan.is_stale = is_set(element, "fullCalcOnLoad"),
            _ => {}
        }
        Ok(())
    })?;
    xml::read(&mut archive, "workbook.xml.rels", FORMAT, |event| {
        if let Event::Start(element) = event
            && attribute(element, "Id") == id
        {
            part = attribute(element, "Target");
        }
        Ok(())
    })?;
    let Some(part) = part else { return Ok(scan.features) };
    xml::read(&mut archive, part.trim_start_matches(['/', '.']), FORMAT, |event| {
        scan.see(event);
        Ok(())
    })?;
    Ok(scan.features)
}

impl Scan {
    fn see(&mut self, event: &Event) {
        match event {
            Event::Start(element) => self.open(element),
            Event::Text(text) if self.is_in_value => self.has_value |= !(self.is_stale && &**text == "0"),
            Event::End(element) => {
                if element.local_name().as_ref() == "c" && self.is_formula && !self.has_value {
                    self.features.uncalculated.push((self.row, self.next_column.saturating_sub(1)));
                }
                self.is_in_value = false;
            }
            _ => {}
        }
    }

    fn open(&mut self, element: &BytesStart) {
        match element.local_name().as_ref() {
            "row" => {
                let number = attribute(element, "r").and_then(|number| number.parse::<u32>().ok());
                (self.row, self.next_column) = (number.map_or(self.row + 1, |number| number as usize), 0);
                self.features.hidden.extend(is_set(element, "hidden").then_some(self.row..self.row + 1));
            }
            "c" => {
                let column = attribute(element, "r")
                    .and_then(|name| position(&name))
                    .map_or(self.next_column, |(_, column)| column);
                // A formula that gives empty text has a value too.
                (self.next_column, self.is_formula, self.has_value) =
                    (column + 1, false, attribute(element, "t").as_deref() == Some("str"));
            }
            "f" => self.is_formula = true,
            "v" => self.is_in_value = true,
            "mergeCell" => self.features.merged.extend(attribute(element, "ref").and_then(|area| {
                let (first, last) = area.split_once(':')?;
                Some(Merged { first: position(first)?, last: position(last)? })
            })),
            _ => {}
        }
    }
}

/// From a name such as `B7`.
fn position(name: &str) -> Option<Position> {
    let (letters, digits) =
        name.split_at(name.find(|c: char| !c.is_ascii_uppercase()).filter(|length| (1..=3).contains(length))?);
    Some((
        digits.parse().ok()?,
        letters.bytes().fold(0, |column, letter| 26 * column + usize::from(letter - b'A') + 1) - 1,
    ))
}
