//! Numbers that a variable's format shows as dates.

use crate::cells::{Cell, Cells};
use crate::source::typed::{SECONDS_IN_A_DAY, push_moment};

/// SAS's own formats. A user's may begin as one of them does, like `YEARS`, so names are matched whole.
const SAS_DAYS: &str = "DATE DAY DOWNAME JULDAY JULIAN MONNAME MONTH MONYY QTR QTRR WEEKDATE WEEKDATX WEEKDAY WEEKU WEEKV WEEKW \
    WORDDATE WORDDATX YEAR YYMON YYWEEKU YYWEEKV YYWEEKW MINGUO NENGO B8601DA E8601DA IS8601DA EURDFDD EURDFDE EURDFDN EURDFDWN \
    EURDFMN EURDFMY EURDFWDX EURDFWKX";
/// These may end in a letter that names a separator.
const SAS_WITH_SEPARATORS: &str = "DDMMYY MMDDYY YYMMDD MMYY YYMM YYQ YYQR";
const SAS_MOMENTS: &str = "DATETIME DATEAMPM DTDATE DTMONYY DTWKDATX DTYEAR DTYYQC MDYAMPM EURDFDT B8601DN B8601DT B8601DX B8601DZ \
    B8601LX E8601DN E8601DT E8601DX E8601DZ E8601LX IS8601DN IS8601DT IS8601DZ";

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
        let format = format.trim().to_uppercase();
        let name = format.trim_end_matches(|own: char| own.is_ascii_digit() || own == '.');
        let is_among = |names: &str, name: &str| names.split_whitespace().any(|own| own == name);
        let stem = name.strip_suffix(['B', 'C', 'D', 'N', 'P', 'S']).filter(|stem| is_among(SAS_WITH_SEPARATORS, stem));
        let is_day = is_among(SAS_DAYS, name) || is_among(SAS_WITH_SEPARATORS, name) || stem.is_some();
        match () {
            _ if is_among(SAS_MOMENTS, name) || name.starts_with("NLDATM") => Some(Clock::SECONDS_FROM_1960),
            _ => (is_day || name.starts_with("NLDATE")).then_some(Clock::DAYS_FROM_1960),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sas_format_is_matched_by_its_whole_name() {
        let unit = |format: &str| Clock::of_sas(format).map(|clock| clock.seconds_per_unit);
        for format in
            ["DATE9.", "month10.", "QTR", "YYMMDD10.", "YYMMDDN8.", "DDMMYYS", "E8601DA10.", "YEAR4.", "NLDATEMN"]
        {
            assert_eq!(unit(format), Some(86_400.0), "{format}");
        }
        for format in ["DATETIME20.3", "E8601DT", "DTYEAR4.", "EURDFDT.", "NLDATM30."] {
            assert_eq!(unit(format), Some(1.0), "{format}");
        }
        for format in ["YEARS8.", "DATEGRP", "MONTHS", "DAYS3.", "BEST12.", "8.2", ""] {
            assert_eq!(unit(format), None, "{format}");
        }
    }
}
