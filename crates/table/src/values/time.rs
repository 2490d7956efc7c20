//! The time of day that may follow a date.

/// Reads `T10:30:00Z`, ` 9:05 PM`, `:10:30:00.5` or ` 10:30+01:00`, in UTC if it has an offset. No text is midnight.
pub(super) fn fraction_of_day(text: &str) -> Option<f64> {
    if text.is_empty() {
        return Some(0.0);
    }
    let text = text.strip_prefix([' ', 'T', ':', ','])?.trim_start().to_ascii_uppercase();
    let (clock, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != ':' && c != '.').unwrap_or(text.len()));
    let (hours, rest) = match (hours(clock)?, rest.trim_start()) {
        (hours, rest) if rest.starts_with("AM") => (hours % 12.0, &rest[2..]),
        (hours, rest) if rest.starts_with("PM") => (hours % 12.0 + 12.0, &rest[2..]),
        other => other,
    };
    Some((hours - offset(rest.trim_start())?) / 24.0)
}

/// `10:30` or `10:30:15.5` as hours.
fn hours(clock: &str) -> Option<f64> {
    let parts: Vec<f64> = clock.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let (hour, minute, second) = match parts[..] {
        [hour, minute] => (hour, minute, 0.0),
        [hour, minute, second] => (hour, minute, second),
        _ => return None,
    };
    (hour <= 24.0 && minute < 60.0 && second < 61.0).then_some(hour + minute / 60.0 + second / 3_600.0)
}

/// A time zone as hours ahead of UTC.
fn offset(zone: &str) -> Option<f64> {
    if ["", "Z", "UTC", "GMT"].contains(&zone) {
        return Some(0.0);
    }
    let digits = zone.strip_prefix(['+', '-'])?.replace(':', "");
    let number: u16 = format!("{digits:0<4}").parse().ok()?;
    let hours = f64::from(number / 100) + f64::from(number % 100) / 60.0;
    Some(if zone.starts_with('-') { -hours } else { hours })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn six_in_the_evening_is_three_quarters_of_a_day() {
        for text in
            ["T18:00:00Z", " 18:00", ":18:00:00.000", " 6:00 pm", ", 6:00:00 PM", "T19:30+01:30", " 13:00:00-05"]
        {
            assert_eq!(fraction_of_day(text), Some(0.75), "{text}");
        }
        assert_eq!(fraction_of_day(" 12:00 AM"), Some(0.0));
        assert_eq!([" 25:00", " noon", "-40", " 18"].map(fraction_of_day), [None; 4]);
    }
}
