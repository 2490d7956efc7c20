//! The sizes past which a table is refused. Each is well above real use.

/// The most columns in a table.
pub const COLUMNS: usize = 20_000;
/// The most distinct values in a category, group, decision or listed outcome column.
pub const LEVELS: usize = 1_000;
/// The most bytes in one cell of a column that has a role.
pub const CELL_BYTES: usize = 64 << 10;
/// The most bytes in one row of delimited text.
pub const ROW_BYTES: usize = 16 << 20;
/// The most bytes in a workbook once it is decompressed.
pub const WORKBOOK_BYTES: u64 = 1 << 30;
/// The most cells read from a sheet, counting the empty ones in the wanted columns.
pub const WORKBOOK_CELLS: usize = 50_000_000;
/// The most cells in an xls or ods workbook, which is held whole.
pub(crate) const HELD_WORKBOOK_CELLS: usize = 10_000_000;
/// The most bytes of text in one column of one chunk. A dictionary or a shared string can repeat a long one.
pub(crate) const CHUNK_TEXT_BYTES: usize = 64 << 20;
/// The most files in a folder of Parquet parts.
pub(crate) const PARTS: usize = 100_000;
/// How many times its size a file or a page may unpack to, once that is more than `FREE_SWELLING_BYTES`.
pub(crate) const SWELLING: u64 = 300;
pub(crate) const FREE_SWELLING_BYTES: u64 = 64 << 20;
/// How many rows a file may claim for each of its bytes, once that is more than `FREE_ROWS`.
pub(crate) const ROWS_PER_BYTE: u64 = 100;
pub(crate) const FREE_ROWS: u64 = 5_000_000;
