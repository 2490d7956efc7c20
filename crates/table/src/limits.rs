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
