//! The code pages that SAS declares and our decoder of its files does not know.
//!
//! The decoder would take those for UTF-8. It is given a copy that declares Windows-1252, in which every byte is a
//! character, so the bytes can be had back and read as they were meant.

use std::borrow::Cow;
use std::io;

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, ISO_2022_JP, SHIFT_JIS, WINDOWS_874, WINDOWS_1252};

use crate::source::file::SharedFile;
use crate::{Error, ErrorKind};

/// Where a file declares its code page, and SAS's number for Windows-1252.
const DECLARED_AT: u64 = 70;
const WESTERN: u8 = 62;
/// The decoder takes this one for Korean.
const JAPANESE_WINDOWS: u8 = 136;

#[derive(Clone)]
pub(super) enum CodePage {
    Known(&'static Encoding),
    /// Only its plain ASCII can be read.
    Unknown(String),
}

impl CodePage {
    /// That of a file, given the decoder's name for it. None if the decoder reads it rightly.
    pub(super) fn of(file: &SharedFile, name: Option<&str>) -> Option<CodePage> {
        let name = if declared_in(file) == Some(JAPANESE_WINDOWS) { "CP932" } else { name? };
        Some(CodePage::Known(match name {
            "CP950" | "BIG-5" => BIG5,
            "CP932" | "CP942" | "SHIFT_JISX0213" => SHIFT_JIS,
            "CP949" => EUC_KR,
            "WINDOWS-936" | "CP1381" => GBK,
            "CP874" => WINDOWS_874,
            "ISO-2022-JP" => ISO_2022_JP,
            "MACROMAN" | "MACCYRILLIC" | "MACUKRAINE" => return None,
            _ if Encoding::for_label_no_replacement(name.as_bytes()).is_some() => return None,
            _ => return Some(CodePage::Unknown(name.to_owned())),
        }))
    }

    /// What a text of the copy means. None if it is not valid in this code page.
    pub(super) fn read<'a>(&self, western: &'a str) -> Option<Cow<'a, str>> {
        // Some code pages shift to other letters with these two, and stay within ASCII.
        if western.is_ascii() && !western.contains(['\u{1b}', '\u{e}']) {
            return Some(western.into());
        }
        let CodePage::Known(encoding) = self else { return None };
        let (bytes, _, is_altered) = WINDOWS_1252.encode(western);
        let text = encoding.decode_without_bom_handling(&bytes).0;
        // SAS cuts a text at a count of bytes, even within a character.
        let whole = text.strip_suffix(char::REPLACEMENT_CHARACTER).unwrap_or(&text);
        (!is_altered && !whole.contains(char::REPLACEMENT_CHARACTER)).then(|| whole.to_owned().into())
    }

    /// The error for a text that could not be read, unless `encoding` is the remedy.
    pub(super) fn refusal(&self) -> Option<Error> {
        let CodePage::Unknown(name) = self else { return None };
        let problem = format!(
            "this file has text in the code page {name}, which cannot be read here; save it from SAS with \
             encoding='utf-8'"
        );
        Some(ErrorKind::Layout(problem).into())
    }
}

pub(super) fn declared_in(file: &SharedFile) -> Option<u8> {
    file.bytes_at(DECLARED_AT, 1).ok()?.pop()
}

pub(super) fn western_copy(file: &SharedFile) -> io::Result<SharedFile> {
    file.corrected(&[(DECLARED_AT, vec![WESTERN])])
}
