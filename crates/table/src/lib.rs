//! Reads files and polars `DataFrame`s into checked cohorts, and writes result tables.
//!
//! A [`Table`] is a file in any of the usual formats, recognised by its content. Given the
//! [`Roles`] of its columns it yields the data for a study, and says which rows it left out and why.
//! A file as people save it reads like a clean one; an ambiguous one is an error that names the
//! setting that settles it.
//!
//! ```
//! use benefair_table::polars::df;
//! use benefair_table::{Outcome, ReadOptions, Roles, Table};
//!
//! let frame = df!(
//!     "sex" => ["F", "M", " f", "NA", "M"],
//!     "hired" => ["yes", "no", "No", "yes", "yes"],
//! )?;
//! let table = Table::from_frame(&frame, &ReadOptions::default())?;
//! let data = table.target(&Roles::new("sex"), &Outcome::new("hired"))?;
//!
//! assert_eq!(data.values, [1.0, 0.0, 0.0, 1.0]);
//! assert_eq!(data.origin.roles.x0, ["F"]);
//! assert_eq!(data.origin.rows, [0, 1, 2, 4]);
//! assert_eq!(data.origin.tally.left_out[0].to_string(), r#"1 row with no group in "sex""#);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod amounts;
mod batches;
mod cells;
mod circumstances;
mod error;
mod ids;
pub mod limits;
mod lookup;
mod memory;
mod options;
mod output;
mod place;
mod repeated_header;
mod roles;
mod rows;
mod schema;
mod source;
mod summary;
mod table;
mod tally;
mod transcript;
mod values;
mod wild;

pub use batches::{Batch, Batches, UnseenLevels};
#[doc(hidden)]
pub use cells::{Cell, Flaw};
#[doc(hidden)]
pub use circumstances::{Circumstances, Labelled, LimitColumns};
pub use error::{Error, ErrorKind};
pub use ids::Ids;
#[doc(hidden)]
pub use memory::MemoryColumn;
pub use options::{Decimal, Delimiter, ReadOptions};
pub use output::{Format, Outputs, TableWriter, Values};
#[doc(hidden)]
pub use output::{OwnedColumn, OwnedValues};
pub use place::Place;
/// The version of polars whose `DataFrame` this crate takes and gives.
pub use polars;
pub use roles::{BenefitData, Benefits, Decision, Origin, Outcome, Roles, StudyData, TargetData};
#[doc(hidden)]
pub use roles::{Loss, MissingTimes, Observation, OptionColumn, OtherOutcome, Timing};
#[doc(hidden)]
pub use rows::RawRow;
pub use schema::Schema;
pub use source::{Frames, silence_caught_panics};
pub use summary::{ColumnSummary, ColumnType};
pub use table::Table;
pub use tally::{LeftOut, Reason, Tally};
#[doc(hidden)]
pub use transcript::{Holds, Transcript};
pub use values::DateOrder;
#[doc(hidden)]
pub use values::{parse_moment, spell_date, spell_moment, spelling::is_code};
pub use wild::WildValues;
