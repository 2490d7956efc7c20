use std::fmt;
use std::str::FromStr;

use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};

use crate::error::{Result, quoted};
use crate::{DateOrder, Error, ErrorKind};

/// Settings that settle an ambiguous file. The default detects everything that can be detected.
///
/// A setting that cannot apply to the file's format is an error.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
#[non_exhaustive]
pub struct ReadOptions {
    /// What separates the fields of a text file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub delimiter: Option<Delimiter>,
    /// The decimal mark of numbers written as text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<Decimal>,
    /// A text file's encoding, such as `windows-1250` or `shift_jis`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// A workbook's sheet, by name or by position from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sheet: Option<String>,
    /// The line or sheet row that holds the column names, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub header_row: Option<usize>,
    /// More words or numbers that mean missing.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing: Vec<String>,
    /// Columns whose numbers are codes for categories.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub categorical: Vec<String>,
    /// The order of the numbers in dates that do not show it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_order: Option<DateOrder>,
    /// Columns whose values are all used, however far they lie from the rest.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub keep_wild: Vec<String>,
    /// Columns in which `NA` and the other usual words for missing are real values.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub keep_na: Vec<String>,
}

impl ReadOptions {
    /// Refuses a setting that no file could satisfy. Opening a table does so too.
    pub fn check(&self) -> Result<()> {
        if self.header_row == Some(0) {
            return Err(ErrorKind::setting("--header-row", "counts from 1"));
        }
        self.encoding.as_deref().map(named_encoding).transpose().map(|_| ())
    }

    /// Refuses each setting about the file's form that is given and not `allowed`.
    pub(crate) fn allow_only(&self, allowed: &[&str], format: &str) -> Result<()> {
        let settings = [
            ("--delimiter", self.delimiter.is_some()),
            ("--decimal", self.decimal.is_some()),
            ("--encoding", self.encoding.is_some()),
            ("--sheet", self.sheet.is_some()),
            ("--header-row", self.header_row.is_some()),
        ];
        match settings.into_iter().find(|(flag, given)| *given && !allowed.contains(flag)) {
            Some((flag, _)) => Err(ErrorKind::setting(flag, format!("does not apply to {format}; leave it out"))),
            None => Ok(()),
        }
    }
}

/// The mark between a number's whole part and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Decimal> {
        match text.to_ascii_lowercase().as_str() {
            "point" | "." => Ok(Decimal::Point),
            "comma" | "," => Ok(Decimal::Comma),
            _ => Err(ErrorKind::setting("--decimal", format!("must be point or comma, not {}", quoted(text)))),
        }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["point", "comma"][*self as usize])
    }
}

/// What separates fields: `comma`, `semicolon`, `tab`, `space`, `pipe`, or one punctuation character.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Delimiter(pub(crate) u8);

const NAMES: [(&str, u8); 5] = [("comma", b','), ("semicolon", b';'), ("tab", b'\t'), ("space", b' '), ("pipe", b'|')];

impl FromStr for Delimiter {
    type Err = Error;

    fn from_str(text: &str) -> Result<Delimiter> {
        match (text.as_bytes(), NAMES.iter().find(|(name, _)| name.eq_ignore_ascii_case(text))) {
            (_, Some(&(_, byte))) => Ok(Delimiter(byte)),
            (b"\\t", _) => Ok(Delimiter(b'\t')),
            (&[byte], _) if !byte.is_ascii_alphanumeric() && !b"\"\r\n\0".contains(&byte) => Ok(Delimiter(byte)),
            _ => Err(ErrorKind::setting(
                "--delimiter",
                format!("must be comma, semicolon, tab, space, pipe or one punctuation mark, not {}", quoted(text)),
            )),
        }
    }
}

impl fmt::Display for Delimiter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match NAMES.iter().find(|(_, byte)| *byte == self.0) {
            Some((name, _)) => f.pad(name),
            None => char::from(self.0).fmt(f),
        }
    }
}

impl TryFrom<String> for Delimiter {
    type Error = Error;

    fn try_from(text: String) -> Result<Delimiter> {
        text.parse()
    }
}

impl From<Delimiter> for String {
    fn from(delimiter: Delimiter) -> String {
        delimiter.to_string()
    }
}

pub(crate) fn named_encoding(label: &str) -> Result<&'static Encoding> {
    let alias = match label.to_ascii_lowercase().as_str() {
        "utf16" => "utf-16",
        "latin-1" => "latin1",
        "utf-8-sig" => "utf-8",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => label,
    };
    Encoding::for_label_no_replacement(alias.as_bytes()).ok_or_else(|| {
        let problem = format!("must be a name such as utf-8, utf-16, windows-1252 or shift_jis, not {}", quoted(label));
        ErrorKind::setting("--encoding", problem)
    })
}
