//! Numbers that a variable's format shows as dates.

use crate::cells::{Cell, Cells};
use crate::source::typed::{SECONDS_IN_A_DAY, push_moment};

/// What a number counts, and since when.
#[derive(Debug, Clone, Copy)]
pub(super) struct Clock {
    seconds_per_unit: f64,
    days_before_1970: i64,
}

impl Clock {
    pub(super) const DAYS_FROM_1960: Clock =
        Clock { seconds_per_unit: SECONDS_IN_A_DAY as f64, days_before_1970: 3_653 };
    pub(super) const SECONDS_FROM_1960: Clock = Clock { seconds_per_unit: 1.0, ..Clock::DAYS_FROM_1960 };
    pub(super) const MILLISECONDS_FROM_1960: Clock = Clock { seconds_per_unit: 0.001, ..Clock::DAYS_FROM_1960 };
    pub(super) const SECONDS_FROM_1582: Clock = Clock { seconds_per_unit: 1.0, days_before_1970: 141_428 };

    /// For a SAS format, with or without its width.
    pub(super) fn of_sas(format: &str) -> Option<Clock> {
        const MOMENTS: [&str; 9] =
            ["DATETIME", "DATEAMPM", "DTDATE", "MDYAMPM", "NLDATM", "E8601D", "B8601D", "IS8601D", "E8601LX"];
        const DAYS: [&str; 14] = [
            "DATE", "DDMMYY", "MMDDYY", "YYMM", "MMYY", "MONYY", "YYMON", "YYQ", "WEEKDAT", "WORDDAT", "JULIAN",
            "NLDATE", "EURDFD", "YEAR",
        ];
        let format = format.trim().to_uppercase();
        let is_among = |names: &[&str]| names.iter().any(|name| format.starts_with(name));
        match () {
            _ if format.contains("8601DA") => Some(Clock::DAYS_FROM_1960),
            _ if is_among(&MOMENTS) => Some(Clock::SECONDS_FROM_1960),
            _ => is_among(&DAYS).then_some(Clock::DAYS_FROM_1960),
        }
    }
}

/// NaN is missing.
pub(super) fn push_number(number: f64, clock: Option<Clock>, cells: &mut Cells) {
    match clock {
        _ if number.is_nan() => cells.push(Cell::Empty),
        Some(Clock { seconds_per_unit, days_before_1970 }) => {
            push_moment(
                ((number * seconds_per_unit).floor() as i64).saturating_sub(days_before_1970 * SECONDS_IN_A_DAY),
                cells,
            );
        }
        None => cells.push(Cell::Number(number)),
    }
}
