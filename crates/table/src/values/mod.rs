//! From cells to numbers and categories, in the same way for every format and every command.

mod amounts;
mod column;
mod date;
mod labels;
pub(crate) mod number;
mod reader;
pub(crate) mod spelling;
mod time;
mod value_labels;
mod words;

pub(crate) use column::{Column, Entry};
pub(crate) use date::DateStyle;
pub use date::{DateOrder, parse_moment, spell_date, spell_moment};
pub(crate) use labels::Labels;
pub(crate) use reader::{Conventions, Evidence, Reader, Value};
pub(crate) use value_labels::ValueLabels;
pub(crate) use words::{Verdict, Words};
