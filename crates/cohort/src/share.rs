/// Reads a finite number written as `0.3` or `30%`.
pub fn parse_share(text: &str) -> Option<f64> {
    let share = match text.trim().strip_suffix('%').map(str::trim) {
        None => text.trim().parse().ok()?,
        Some(percent) if percent.contains(['e', 'E']) => percent.parse::<f64>().ok()? / 100.0,
        // An exponent, unlike a division, makes 33.3% the very number that 0.333 is.
        Some(percent) => format!("{percent}e-2").parse().ok()?,
    };
    f64::is_finite(share).then_some(share)
}
