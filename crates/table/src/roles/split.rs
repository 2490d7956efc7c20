//! Divides a column's values into two sides: the groups, the arms, or good and bad.

use crate::error::{Result, listed, named_values, quoted, setting, suggestion};
use crate::values::{Labels, spelling};
use crate::wild::is_flag_code;
use crate::{ErrorKind, Reason};

/// What differs between the roles that split a column. Side 0 comes first.
pub(super) struct Pair {
    flags: [&'static str; 2],
    /// What to ask of two values, and of more.
    question: &'static str,
    of_many: &'static str,
    /// Whether any two values may be taken in their order.
    ordered: bool,
    /// An event has a list of `bad` values only.
    takes_both_lists: bool,
    pub(super) missing: Reason,
    pub(super) unlisted: Reason,
}

pub(super) const GROUPS: Pair = Pair {
    flags: ["--x0", "--x1"],
    question: "which are in each group with `x0` and `x1`",
    of_many: "which are in each group with `x0` and `x1`",
    ordered: true,
    takes_both_lists: true,
    missing: Reason::MissingGroup,
    unlisted: Reason::UnlistedGroup,
};
pub(super) const ARMS: Pair = Pair {
    flags: ["--untreated", "--treated"],
    question: "which means treated with `treated`",
    of_many: "which means treated with `treated`, or give `options` or `doses`",
    ordered: false,
    takes_both_lists: true,
    missing: Reason::MissingDecision,
    unlisted: Reason::UnlistedDecision,
};
pub(super) const REFERENCE: Pair = Pair { flags: ["--reference", "--x1"], ..GROUPS };
pub(super) const OPTIONS: Pair = Pair { flags: ["--untreated", "--options"], ..ARMS };
pub(super) const RESULTS: Pair = Pair {
    flags: ["--bad", "--good"],
    question: "which counts as good with `good`",
    of_many: "which counts as good with `good`",
    ordered: false,
    takes_both_lists: true,
    missing: Reason::MissingOutcome,
    unlisted: Reason::UnlistedOutcome,
};

pub(super) const EVENTS: Pair = Pair { flags: ["--good", "--bad"], takes_both_lists: false, ..RESULTS };

/// A column whose levels are each on side 0 (`false`), on side 1 (`true`) or on neither.
pub(super) struct Split {
    pub(super) labels: Labels,
    sides: Vec<Option<bool>>,
    /// The side that no list was given for, which has every other value.
    rest: Option<bool>,
}

/// Words that often stand for a value that is not known.
const NOT_KNOWN: [&str; 16] = [
    "?",
    "-",
    "--",
    "unknown",
    "unk",
    "missing",
    "refused",
    "don't know",
    "dont know",
    "not known",
    "not recorded",
    "not applicable",
    "n.a.",
    "lost",
    "lost to follow-up",
    "pending",
];

impl Split {
    pub(super) fn new(column: &str, labels: Labels, lists: [&[String]; 2], pair: &Pair) -> Result<Split> {
        if labels.names.is_empty() {
            return Err(ErrorKind::column(column, "is missing in every row; choose another column"));
        }
        let mut rest = None;
        let sides = match lists.map(<[String]>::is_empty) {
            [true, true] => match usual_sides(&labels) {
                Some(sides) => sides,
                None if pair.ordered && labels.names.len() == 2 => vec![Some(false), Some(true)],
                None if let Some(sides) = sides_of_codes(&labels) => sides,
                None if labels.names.len() == 1 => {
                    let problem = format!("has only the {}; choose a column that varies", named_values(&labels.names));
                    return Err(ErrorKind::column(column, problem));
                }
                None => {
                    let (column, values) = (column.to_owned(), labels.names);
                    let question = if values.len() > 2 { pair.of_many } else { pair.question };
                    return Err(ErrorKind::WhichValue { column, values, question }.into());
                }
            },
            [no_first, no_second] => {
                let mut sides = listed_sides(column, &labels, lists, pair)?;
                rest = (no_first || no_second).then_some(no_second);
                sides.iter_mut().for_each(|side| *side = side.or(rest));
                sides
            }
        };
        Ok(Split { labels, sides, rest })
    }

    /// A sentence on values that were swept onto a side with others, though they look like codes for missing.
    pub(super) fn note_on_rest(&self, column: &str, pair: &Pair) -> Option<String> {
        let swept = self.values(Some(self.rest?));
        let is_code = |value: &String| value.parse().is_ok_and(is_flag_code) && self.labels.names.len() <= 5;
        let doubtful = Vec::from_iter(
            swept.iter().filter(|value| NOT_KNOWN.contains(&&*spelling::fold(value)) || is_code(value)).cloned(),
        );
        let flag = setting(pair.flags[usize::from(self.rest?)]);
        let (side, other_remedy) = match pair.takes_both_lists {
            true => (flag.to_string(), format!(", or give {flag} too")),
            false => ("\"no event\"".to_owned(), String::new()),
        };
        (!doubtful.is_empty() && swept.len() > 1).then(|| {
            let (column, doubtful) = (quoted(column), listed(&doubtful));
            format!("in column {column}, {side} takes in {doubtful}; list in `missing` any value that means unknown{other_remedy}")
        })
    }

    pub(super) fn swap_sides(&mut self) {
        self.sides.iter_mut().flatten().for_each(|side| *side = !*side);
    }

    pub(super) fn is_missing(&self, row: usize) -> bool {
        self.labels.codes[row] == Labels::MISSING
    }

    pub(super) fn side(&self, row: usize) -> Option<bool> {
        self.sides.get(self.labels.codes[row] as usize).copied().flatten()
    }

    /// Whether each of these rows is on side 1.
    pub(super) fn select(&self, rows: &[usize]) -> impl Iterator<Item = bool> {
        rows.iter().map(|&row| self.side(row) == Some(true))
    }

    /// The values on one side, or on neither.
    pub(super) fn values(&self, side: Option<bool>) -> Vec<String> {
        let levels = self.labels.names.iter().zip(&self.sides);
        levels.filter(|(_, found)| **found == side).map(|(name, _)| name.clone()).collect()
    }
}

/// The sides of a column that holds only 0/1, false/true or no/yes.
pub(super) fn usual_sides(labels: &Labels) -> Option<Vec<Option<bool>>> {
    let side = |key: &String| match key.as_str() {
        "0" | "no" => Some(Some(false)),
        "1" | "yes" => Some(Some(true)),
        _ => None,
    };
    labels.keys.iter().map(side).collect()
}

/// The sides of a column whose labels stand for the codes 0 and 1.
pub(super) fn sides_of_codes(labels: &Labels) -> Option<Vec<Option<bool>>> {
    let side = |level: usize| {
        ["0", "1"].into_iter().position(|code| labels.level_of(code) == Some(level)).map(|side| Some(side == 1))
    };
    (0..labels.names.len()).map(side).collect()
}

fn listed_sides(column: &str, labels: &Labels, lists: [&[String]; 2], pair: &Pair) -> Result<Vec<Option<bool>>> {
    let mut sides = vec![None; labels.names.len()];
    for ((list, flag), side) in lists.into_iter().zip(pair.flags).zip([false, true]) {
        for level in listed_levels(column, labels, list, flag)? {
            if sides[level].replace(side) == Some(!side) {
                let problem = format!(
                    "and {} both list {}; keep it in one",
                    setting(pair.flags[0]),
                    quoted(&labels.names[level])
                );
                return Err(ErrorKind::setting(flag, problem));
            }
        }
    }
    Ok(sides)
}

/// The levels that a list names, in its order.
pub(super) fn listed_levels(
    column: &str,
    labels: &Labels,
    mut list: &[String],
    flag: &'static str,
) -> Result<Vec<usize>> {
    let level = |value: &str| labels.level_of(&spelling::key(value));
    let mut levels = Vec::new();
    while let Some(value) = list.first() {
        // A value that holds commas reaches here in pieces from a comma-separated flag.
        let found = (1..=list.len().min(8)).find_map(|pieces| {
            [",", ", "].iter().find_map(|comma| level(&list[..pieces].join(comma))).map(|level| (pieces, level))
        });
        let Some((pieces, level)) = found else {
            let hint = match spelling::is_missing(spelling::trim(value)) {
                true => {
                    "it means missing, and such rows are left out, unless the column is named in `keep-na`".to_owned()
                }
                false => suggestion(value, &labels.names, "values"),
            };
            return Err(ErrorKind::UnknownValue { flag, value: value.clone(), column: column.to_owned(), hint }.into());
        };
        levels.push(level);
        list = &list[pieces..];
    }
    Ok(levels)
}
