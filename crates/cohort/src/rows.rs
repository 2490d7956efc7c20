/// The values in these rows. An empty list, which stands for a column that is not there, stays empty.
pub fn pick<T: Copy>(list: &[T], rows: &[usize]) -> Vec<T> {
    rows.iter().filter_map(|&row| list.get(row).copied()).collect()
}
