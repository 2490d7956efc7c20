//! Times, and the windows around a stay's reference time.

use std::ops::{Range, RangeInclusive};

use chrono::{DateTime, Datelike, NaiveDate, NaiveDateTime};

use crate::Options;

/// Seconds since 1970 on the hospital's clock, which has no time zone.
pub(crate) type Time = i64;

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;

/// How long a recorded FiO2 is taken to hold, as in the MIMIC code repository's blood gas table.
pub(crate) const FIO2_HOLDS: i64 = 4 * HOUR;

pub(crate) fn seconds(hours: f64) -> i64 {
    (hours * HOUR as f64).round() as i64
}

/// The calendar year, or `None` for a time outside the calendar.
pub(crate) fn year(time: Time) -> Option<i32> {
    DateTime::from_timestamp(time, 0).map(|time| time.year())
}

/// Reads `2150-03-01 08:00:00`, and the ISO 8601 forms that converters write for it.
pub(crate) fn parse(text: &[u8]) -> Option<Time> {
    let time = parse_as_shipped(text).or_else(|| {
        let text = std::str::from_utf8(text).ok()?.replacen('T', " ", 1);
        let text = ["Z", " UTC", "+00:00"].iter().find_map(|zone| text.strip_suffix(zone)).unwrap_or(&text);
        let formats = ["%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%d %H:%M"];
        formats.iter().find_map(|format| NaiveDateTime::parse_from_str(text, format).ok())
    })?;
    Some(time.and_utc().timestamp())
}

/// The general parser is too slow for tens of millions of rows.
fn parse_as_shipped(text: &[u8]) -> Option<NaiveDateTime> {
    let [_, _, _, _, b'-', _, _, b'-', _, _, b' ' | b'T', _, _, b':', _, _, b':', _, _] = text else { return None };
    let number = |digits: Range<usize>| {
        text[digits].iter().try_fold(0, |number, &digit| Some(number * 10 + char::from(digit).to_digit(10)?))
    };
    let date = NaiveDate::from_ymd_opt(number(0..4)? as i32, number(5..7)?, number(8..10)?)?;
    date.and_hms_opt(number(11..13)?, number(14..16)?, number(17..19)?)
}

/// When each quantity of one stay is measured. Every window but `post` ends before the reference time,
/// which is what keeps the treatment's effects out of the mediators.
pub(crate) struct Windows {
    pub(crate) pre: Range<Time>,
    pub(crate) post: RangeInclusive<Time>,
    /// Where `candidate_saturation` looks: from ICU admission on, or nowhere if the option is off.
    pub(crate) candidacy: Range<Time>,
    pub(crate) resp_rate: Range<Time>,
    pub(crate) pao2: Range<Time>,
    pub(crate) sofa: Range<Time>,
    /// Empty unless a full day lies in both the stay and the SOFA window: part of a day would read as oliguria.
    pub(crate) urine: Range<Time>,
}

impl Windows {
    pub(crate) fn new(admitted: Time, reference: Time, options: &Options) -> Windows {
        let before = |hours| reference - seconds(hours)..reference;
        let sofa = before(options.sofa_hours);
        let full_day = reference - DAY >= admitted.max(sofa.start);
        Windows {
            pre: before(options.pre_hours),
            post: reference..=reference + seconds(options.post_hours),
            candidacy: if options.candidate_saturation.is_some() { admitted..reference } else { before(0.0) },
            resp_rate: before(options.resp_rate_hours),
            pao2: before(options.pao2_hours),
            sofa,
            urine: before(if full_day { 24.0 } else { 0.0 }),
        }
    }

    /// A blood gas serves the `pao2` mediator and SOFA.
    pub(crate) fn blood_gas(&self) -> Range<Time> {
        self.pao2.start.min(self.sofa.start)..self.sofa.end
    }

    /// An FiO2 from just before the SOFA window can still hold for a blood gas inside it.
    pub(crate) fn fio2(&self) -> Range<Time> {
        self.sofa.start - FIO2_HOLDS..self.sofa.end
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_accepted_spelling_gives_the_same_second() {
        // `date -u -d '2150-03-01 08:05:00' +%s`
        for text in ["2150-03-01 08:05:00", "2150-03-01T08:05:00Z", "2150-03-01 08:05:00.250", "2150-03-01 08:05"] {
            assert_eq!(parse(text.as_bytes()), Some(5_685_408_300), "{text}");
        }
    }

    #[test]
    fn impossible_and_incomplete_times_are_refused() {
        for text in ["2150-02-30 08:05:00", "2150-03-01 25:05:00", "2150-03-01", "01/03/2150 08:05:00", ""] {
            assert_eq!(parse(text.as_bytes()), None, "{text}");
        }
    }
}
