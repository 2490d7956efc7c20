//! Dates as people write them, read as days since the start of 1970.

use std::fmt;

use chrono::{Datelike, NaiveDate};
use serde::{Deserialize, Serialize};

use super::time;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const FILLERS: [&str; 5] = ["st", "nd", "rd", "th", "of"];
/// The latest that a column of two-digit years is taken to end.
const LATEST_SHORT_YEAR: i32 = 2049;

/// The order of the numbers in a date such as `04/02/21`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    Dmy,
    /// Month, day, year.
    Mdy,
    /// Year, month, day.
    Ymd,
}

impl fmt::Display for DateOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(["dmy", "mdy", "ymd"][*self as usize])
    }
}

/// One of a date's three parts.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Part {
    /// One or two digits.
    Short(u32),
    /// Four digits.
    Year(i32),
    /// A month's name, as its number.
    Month(u32),
}

/// A text that has the shape of a date, before the order of its parts is known.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Written {
    parts: [Part; 3],
    /// The time of day, as a fraction of a day.
    time: f64,
}

/// What a column's dates leave unsaid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DateStyle {
    /// None if no date needed it, or the column does not show it.
    pub(crate) order: Option<DateOrder>,
    /// A two-digit year lies in the hundred years from this one.
    pub(crate) first_year: i32,
}

impl Written {
    pub(crate) fn parse(text: &str) -> Option<Written> {
        let (mut parts, mut marks, mut rest) = (Vec::new(), String::new(), text);
        while parts.len() < 3 {
            let token = rest.trim_start_matches([' ', '-', '/', '.', ',']);
            marks += &rest[..rest.len() - token.len()];
            let is_number = token.starts_with(|c: char| c.is_ascii_digit());
            let belongs = |c: char| if is_number { c.is_ascii_digit() } else { c.is_ascii_alphabetic() };
            let (token, after) = token.split_at(token.find(|c| !belongs(c)).unwrap_or(token.len()));
            rest = after;
            let word = token.to_ascii_lowercase();
            let begins = |name: &&str| word.len() >= 3 && name.starts_with(&word);
            match (is_number, token.len()) {
                (true, 1 | 2) => parts.push(Part::Short(token.parse().ok()?)),
                (true, 4) => parts.push(Part::Year(token.parse().ok()?)),
                (false, _) if parts.is_empty() && WEEKDAYS.iter().any(begins) => {}
                (false, _) if !parts.is_empty() && FILLERS.contains(&word.as_str()) => {}
                _ => parts.push(Part::Month(MONTHS.iter().position(begins)? as u32 + 1)),
            }
        }
        use Part::{Month, Short, Year};
        let parts = [parts[0], parts[1], parts[2]];
        let has_even_marks = ["--", "//", "..", ". . "].contains(&marks.trim_start_matches([' ', ',']));
        let is_date = match parts {
            [Short(_), Month(_), Short(_) | Year(_)]
            | [Month(_), Short(_), Short(_) | Year(_)]
            | [Year(_), Month(_), Short(_)] => true,
            [Year(_), Short(_), Short(_)] | [Short(_), Short(_), Year(_)] => has_even_marks,
            // A version such as 1.2.3 ends in one digit.
            [Short(_), Short(_), Short(_)] => {
                has_even_marks
                    && text[..text.len() - rest.len()].bytes().rev().take(2).all(|byte| byte.is_ascii_digit())
            }
            _ => false,
        };
        is_date.then_some(Written { parts, time: time::fraction_of_day(rest)? })
    }

    /// Whether it is all numbers and does not start with its year.
    pub(crate) fn needs_order(&self) -> bool {
        matches!(self.parts, [Part::Short(_), Part::Short(_), _])
    }

    /// The year as written, the month and the day.
    fn fields(&self, order: Option<DateOrder>) -> Option<(Part, u32, u32)> {
        use Part::{Month, Short, Year};
        Some(match (self.parts, order) {
            ([year @ Year(_), Short(month) | Month(month), Short(day)], _) => (year, month, day),
            ([year @ Short(_), Short(month) | Month(month), Short(day)], Some(DateOrder::Ymd)) => (year, month, day),
            ([Short(day), Month(month), year], _) | ([Month(month), Short(day), year], _) => (year, month, day),
            ([Short(day), Short(month), year], Some(DateOrder::Dmy)) => (year, month, day),
            ([Short(month), Short(day), year], Some(DateOrder::Mdy)) => (year, month, day),
            _ => return None,
        })
    }

    /// None if there is no such day in this style.
    pub(crate) fn days(&self, style: DateStyle) -> Option<f64> {
        let (year, month, day) = self.fields(style.order)?;
        let year = match year {
            Part::Short(year) => {
                style.first_year.checked_add((year as i32).checked_sub(style.first_year)?.rem_euclid(100))?
            }
            Part::Year(year) => year,
            Part::Month(_) => return None,
        };
        Some(f64::from(NaiveDate::from_ymd_opt(year, month, day)?.to_epoch_days()) + self.time)
    }
}

impl DateStyle {
    /// The style that a column's own dates show, where `order` does not say.
    pub(crate) fn of(dates: &[Written], order: Option<DateOrder>) -> DateStyle {
        let order = order.or_else(|| evident_order(dates));
        DateStyle { order, first_year: first_year(dates, order) }
    }
}

/// The order that makes the most dates real, if only one does.
fn evident_order(dates: &[Written]) -> Option<DateOrder> {
    let unclear: Vec<Written> = dates.iter().copied().filter(Written::needs_order).collect();
    let reading = |order| {
        let style = DateStyle { order: Some(order), first_year: first_year(&unclear, Some(order)) };
        let days: Vec<f64> = unclear.iter().filter_map(|date| date.days(style)).collect();
        let span = days.iter().copied().fold(f64::MIN, f64::max) - days.iter().copied().fold(f64::MAX, f64::min);
        (order, days.len(), span)
    };
    let mut readings = Vec::from([DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd].map(reading));
    let most = readings.iter().map(|&(_, real, _)| real).max().filter(|&most| most > 0)?;
    readings.retain(|&(_, real, _)| real == most);
    // Days of the month that are mistaken for years spread the dates over three decades.
    let narrowest = readings.iter().map(|&(.., span)| span).fold(f64::MAX, f64::min);
    readings.retain(|&(.., span)| span <= 2.0 * narrowest + 3_653.0);
    (readings.len() == 1).then(|| readings[0].0)
}

/// The century is cut where the column has no years, so that 99 comes before 00.
fn first_year(dates: &[Written], order: Option<DateOrder>) -> i32 {
    let (mut short, mut full) = (Vec::new(), Vec::new());
    for (year, ..) in dates.iter().filter_map(|date| date.fields(order)) {
        match year {
            Part::Short(year) => short.push(year as i32),
            Part::Year(year) => full.push(year),
            Part::Month(_) => {}
        }
    }
    if !full.is_empty() {
        full.sort_unstable();
        return full[full.len() / 2] - 50;
    }
    short.sort_unstable();
    short.dedup();
    let followers = short.iter().skip(1).copied().chain(short.first().map(|first| first + 100));
    let (gap, last) = short.iter().zip(followers).map(|(&year, next)| (next - year, year)).max().unwrap_or((100, 0));
    let last = LATEST_SHORT_YEAR - (LATEST_SHORT_YEAR - last).rem_euclid(100);
    last + gap / 2 - 99
}

/// A number of days since the start of 1970, written as `2021-02-04`.
pub fn spell_date(days: f64) -> String {
    let date = NaiveDate::from_epoch_days(days.floor() as i32);
    date.map_or_else(|| days.to_string(), |date| format!("{:04}-{:02}-{:02}", date.year(), date.month(), date.day()))
}

/// The same with the time in UTC, to the second, unless that is midnight.
pub fn spell_moment(days: f64) -> String {
    let seconds = (days * 86_400.0).round();
    let (date, time) = (spell_date(seconds / 86_400.0), seconds.rem_euclid(86_400.0) as u32);
    if time == 0 { date } else { format!("{date}T{:02}:{:02}:{:02}Z", time / 3_600, time / 60 % 60, time % 60) }
}

/// The days since the start of 1970, of a date that can be read in one way only.
pub fn parse_moment(text: &str) -> Option<f64> {
    let date =
        Written::parse(text.trim()).filter(|date| date.parts.iter().any(|part| matches!(part, Part::Year(_))))?;
    date.days(DateStyle { order: None, first_year: 1970 })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn read(texts: &[&str]) -> Option<Vec<String>> {
        let dates: Vec<Written> = texts.iter().map(|text| Written::parse(text)).collect::<Option<_>>()?;
        let style = DateStyle::of(&dates, None);
        dates.iter().map(|date| date.days(style).map(spell_date)).collect()
    }

    #[test]
    fn every_spelling_gives_the_same_day() {
        let spellings = "2021-02-04|2021/2/4|2021.02.04|04Feb2021|04FEB21|4-feb-21|Feb 04, 2021|Feb. 4 2021|4 February 2021|\
                         2021-Feb-04|Thursday, 4th of February 2021|February 4th, 2021|Thu 04 Feb 2021";
        for text in spellings.split('|') {
            // `date -u -d 2021-02-04 +%s` is 18,662 × 86,400.
            let date = Written::parse(text).expect(text);
            assert_eq!(date.days(DateStyle::of(&[date], None)), Some(18_662.0), "{text}");
        }
    }

    #[test]
    fn codes_and_names_are_not_dates() {
        for text in
            ["May", "May 2021", "1.2.3", "1 2 2021", "12-345-67", "2021-02", "10-20-30-40", "4 Mayor 21", "é", ""]
        {
            assert_eq!(Written::parse(text), None, "{text}");
        }
    }

    #[test]
    fn one_date_past_the_twelfth_settles_the_order_for_its_column() {
        assert_eq!(read(&["04/02/2021", "13/02/2021"]).unwrap()[0], "2021-02-04");
        assert_eq!(read(&["04/02/2021", "02/13/2021"]).unwrap()[0], "2021-04-02");
        assert_eq!(read(&["04.02.21", "28.02.21"]).unwrap()[0], "2021-02-04");
        assert_eq!(read(&["21-02-04", "21-02-28"]).unwrap()[0], "2021-02-04");
        assert_eq!(read(&["04/02/2021", "05/03/2021"]), None);
    }

    #[test]
    fn two_digit_years_keep_their_order_across_a_century() {
        let born = Vec::from_iter((35..100).chain(0..6).map(|year| format!("1-Jan-{year:02}")));
        let read = read(&Vec::from_iter(born.iter().map(String::as_str))).unwrap();
        assert_eq!((&*read[0], &*read[70]), ("1935-01-01", "2005-01-01"));
        assert!(read.is_sorted());
    }

    proptest! {
        #[test]
        fn a_spelt_date_reads_back(days in -200_000..2_000_000) {
            let date = Written::parse(&spell_date(f64::from(days))).unwrap();
            prop_assert_eq!(date.days(DateStyle::of(&[date], None)), Some(f64::from(days)));
        }

        #[test]
        fn no_text_panics(text in "[0-9a-zA-Zé:/., +-]{0,24}") {
            let days = Written::parse(&text).and_then(|date| date.days(DateStyle::of(&[date], None)));
            prop_assert!(days.is_none_or(f64::is_finite));
        }
    }
}
