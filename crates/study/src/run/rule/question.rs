//! What a readable rule may ask about a person. Each answer is a small number, so that cuts fall on round values.

use benefair_cohort::{Covariate, Kind, People};
use benefair_table::spell_date;

use crate::results::wording::Wording;
use crate::results::{CohortSummary, CovariateKind};

const MOST_CUTS: usize = 50;
const MOST_LEVELS: usize = 12;

/// The answers from `low` to `high`, both included.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    low: u8,
    high: u8,
}

impl Span {
    pub(super) const ALL: Span = Span { low: 0, high: u8::MAX };

    pub(super) fn holds(self, answer: u8) -> bool {
        (self.low..=self.high).contains(&answer)
    }

    /// The answers up to `cut`, and those above it.
    pub(super) fn split(self, cut: u8) -> [Span; 2] {
        [Span { high: cut, ..self }, Span { low: cut + 1, ..self }]
    }

    /// Both as one, if they are neighbours.
    pub(super) fn joined(self, other: Span) -> Option<Span> {
        let (first, second) = if self.low < other.low { (self, other) } else { (other, self) };
        (first.high.checked_add(1) == Some(second.low)).then_some(Span { high: second.high, ..first })
    }
}

pub(super) enum Question {
    /// 0 or 1, with the words for each: as the table spells them, and for a reader.
    Whether { column: Covariate, level: f64, words: [String; 2], worded: [String; 2] },
    /// 0 for a missing value, or else 1 plus the number of cuts below it.
    HowMuch { column: Covariate, cuts: Vec<f64>, has_missing: bool, is_date: bool },
}

impl Question {
    pub(super) fn all(people: &People, names: &CohortSummary, wording: &Wording, protected: &str) -> Vec<Question> {
        let worded = Vec::from_iter(names.group_names().iter().map(|name| wording.named(protected, name)));
        let mut columns = people.features().into_iter();
        let mut questions =
            columns.next().map_or(Vec::new(), |column| Question::of_groups(&column, &names.group_names(), &worded));
        for (column, summary) in columns.zip(&names.covariates) {
            let has_missing = summary.missing > 0;
            let Kind::Categorical(levels) = column.kind() else {
                let (mut cuts, is_date) = (round_cuts(column.values(), MOST_CUTS), summary.kind == CovariateKind::Date);
                if is_date {
                    // A date in a rule means the whole of that day.
                    cuts = cuts.into_iter().map(|cut| (cut.floor() + 1.0).next_down()).collect();
                    cuts.dedup();
                }
                questions.push(Question::HowMuch { cuts, has_missing, is_date, column });
                continue;
            };
            let mut counts: Vec<(usize, usize)> = (0..levels.len()).map(|level| (0, level)).collect();
            column.values().iter().filter(|value| !value.is_nan()).for_each(|&level| counts[level as usize].0 += 1);
            counts.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
            for &(_, level) in counts.iter().take(MOST_LEVELS) {
                let words = ["is not", "is"].map(|verb| format!("{} {verb} {}", column.name(), levels[level]));
                let (label, value) = (wording.column(column.name()), wording.value(column.name(), &levels[level]));
                let worded = ["is not", "is"].map(|verb| format!("{label} {verb} {value}"));
                questions.push(Question::Whether { column: column.clone(), level: level as f64, words, worded });
            }
        }
        questions
    }

    fn of_groups(column: &Covariate, names: &[String], worded: &[String]) -> Vec<Question> {
        let words = |names: &[String], at: usize| match names {
            [x0, x1] => [x0, x1].map(|name| format!("in the group {name}")),
            _ => ["not in", "in"].map(|word| format!("{word} the group {}", names[at])),
        };
        let whether = |at: usize| Question::Whether {
            column: column.clone(),
            level: at as f64,
            words: words(names, at),
            worded: words(worded, at),
        };
        (usize::from(names.len() == 2)..names.len()).map(whether).collect()
    }

    pub(super) fn answer(&self, row: usize) -> u8 {
        match self {
            Question::Whether { column, level, .. } => u8::from(column.values()[row] == *level),
            Question::HowMuch { column, .. } if column.values()[row].is_nan() => 0,
            Question::HowMuch { column, cuts, .. } => 1 + cuts.partition_point(|&cut| cut < column.values()[row]) as u8,
        }
    }

    /// With the labels and units, and with a flag's one value in place of a cut.
    pub(super) fn in_words(&self, span: Span, wording: &Wording) -> String {
        let (column, cuts, has_missing, is_date) = match self {
            Question::Whether { worded, .. } => return worded[usize::from(span.low > 0)].clone(),
            Question::HowMuch { column, cuts, has_missing, is_date } => (column, cuts, *has_missing, *is_date),
        };
        let (label, spell) = (wording.column(column.name()), |value: f64| wording.number(column, value, is_date));
        let mut few = Wording::few_values(column).unwrap_or_default();
        few.retain(|&value| span.holds(1 + cuts.partition_point(|&cut| cut < value) as u8));
        match few[..] {
            [only] => {
                format!("{label}: {}{}", spell(only), if span.low == 0 && has_missing { " or missing" } else { "" })
            }
            _ => range(label, cuts, has_missing, span, spell),
        }
    }

    pub(super) fn describe(&self, span: Span) -> String {
        let (name, cuts, has_missing, is_date) = match self {
            Question::Whether { words, .. } => return words[usize::from(span.low > 0)].clone(),
            Question::HowMuch { column, cuts, has_missing, is_date } => (column.name(), cuts, *has_missing, *is_date),
        };
        range(name, cuts, has_missing, span, |cut| if is_date { spell_date(cut) } else { cut.to_string() })
    }
}

fn range(name: &str, cuts: &[f64], has_missing: bool, span: Span, spell: impl Fn(f64) -> String) -> String {
    let cut = |answer: u8, back: usize| {
        usize::from(answer).checked_sub(back).and_then(|at| cuts.get(at)).map(|&cut| spell(cut))
    };
    let or_missing = if span.low == 0 && has_missing { " or missing" } else { "" };
    match (cut(span.low, 2), cut(span.high, 1)) {
        (Some(low), Some(high)) => format!("{low} < {name} ≤ {high}"),
        (Some(low), None) => format!("{name} > {low}"),
        (None, Some(high)) => format!("{name} ≤ {high}{or_missing}"),
        (None, None) if span.high == 0 => format!("{name} is missing"),
        (None, None) => format!("{name} is not missing"),
    }
}

/// Quantiles, rounded to about a hundredth of the column's spread.
pub(in crate::run) fn round_cuts(values: &[f64], count: usize) -> Vec<f64> {
    let mut sorted: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let quantile = |cut: usize| sorted.get(cut * sorted.len() / count).copied();
    let mut cuts: Vec<f64> = (0..count).filter_map(quantile).collect();
    let spread = cuts.last().zip(cuts.get(1)).map_or(0.0, |(high, low)| high - low);
    if spread > 0.0 {
        let exponent = (spread / 30.0).log10().floor() as i32;
        // Going through text gives the number that prints shortest.
        let round =
            |cut: f64| format!("{}e{exponent}", (cut / 10_f64.powi(exponent)).round() + 0.0).parse().unwrap_or(cut);
        cuts = cuts.into_iter().map(round).collect();
    }
    cuts.dedup();
    cuts
}
