//! The tables of a summary.

use benefair_cohort::Gap;

use super::layout::{name, row, with_margin};
use crate::results::words::{Scale, amount, count, percent, shortened};
use crate::results::{CohortSummary, Distribution, Named, OptionResults, Rates};

pub(super) const STARS: &str = "A star marks what stands after Holm's correction.";

type Rows = Vec<Vec<String>>;

/// Names of combinations often differ only at their ends, so a long name loses its middle.
fn label(text: &str) -> String {
    const HALF: usize = 10;
    match Vec::from_iter(text.chars()) {
        letters if letters.len() <= 2 * HALF + 1 => format!("  {text}"),
        letters => {
            format!("  {}…{}", String::from_iter(&letters[..HALF]), String::from_iter(&letters[letters.len() - HALF..]))
        }
    }
}

fn star(p_value: Option<f64>) -> &'static str {
    if p_value.is_some_and(|p| p < 0.05) { "*" } else { " " }
}

pub(super) fn options(options: &Named<OptionResults>, scale: Scale) -> Rows {
    let has_costs = options.values().any(|option| option.cost.is_some());
    let mut rows = vec![row("Option", &["rows", "benefit ", if has_costs { "cost" } else { "" }], ToString::to_string)];
    for (own, option) in options {
        let benefit = option.average_benefit.map_or("-".to_owned(), |benefit| with_margin(scale, &benefit));
        rows.push(vec![
            label(own),
            count(option.rows),
            benefit + star(option.p_value),
            option.cost.map(amount).unwrap_or_default(),
        ]);
    }
    rows
}

/// A policy's name, its rates, its gap if that is the only one, and what it gives out.
pub(super) type Column<'a> = (&'a str, Rates, Option<Gap>, &'a Distribution);

/// The policies' names, and then what each group gets, and how often each option is given.
pub(super) fn shares(cohort: &CohortSummary, policies: &[Column], has_costs: bool, has_one_gap: bool) -> Rows {
    let (groups, of_options) = (cohort.each_group(), policies.iter().take(1).map(|policy| &policy.3.by_option));
    let mut rows = vec![
        row("", policies, |policy| policy.0.to_owned()),
        row("Treated", policies, |policy| percent(policy.1.rate)),
    ];
    for (at, group) in groups.iter().enumerate() {
        // Results of format 1 have only the two sides' rates.
        let side = |rates: Rates| if at == 0 { rates.rate_x0 } else { rates.rate_x1 };
        let rate = |policy: &Column| policy.3.by_group.get_index(at).map_or(side(policy.1), |(_, own)| own.rate);
        rows.push(row(&label(&group.name), policies, |policy| percent(rate(policy))));
    }
    for own in of_options.filter(|options| options.len() > 1).flat_map(Named::keys) {
        let rate = |policy: &Column| policy.3.by_option.get(own).map(|option| percent(option.rate)).unwrap_or_default();
        rows.push(row(&format!("Given {}", shortened(own, 14)), policies, rate));
    }
    if has_costs {
        let spent = |policy: &Column, own| {
            policy.3.by_group.get::<String>(own).map(|own| amount(own.spend)).unwrap_or_default()
        };
        rows.push(row("Spent per person", policies, |policy| amount(policy.3.spend)));
        rows.extend(groups.iter().map(|group| row(&label(&group.name), policies, |policy| spent(policy, &group.name))));
    }
    let labels = ["Gap x1 - x0, points", "  direct", "  indirect", "  spurious"].into_iter().filter(|_| has_one_gap);
    let part = |policy: &Column, at: usize| {
        policy.2.map_or("-".to_owned(), |gap| with_margin(Scale::POINTS, gap.parts()[at].1))
    };
    rows.extend(labels.enumerate().map(|(at, label)| row(label, policies, |policy| part(policy, at))));
    rows
}

/// One row for each group after the first, from its name, its gap and that gap's corrected p-value.
pub(super) fn gaps<'a>(
    title: &str,
    scale: Scale,
    groups: impl Iterator<Item = (&'a String, Option<Gap>, Option<f64>)>,
) -> Rows {
    let of_group = |(own, gap, p_value): (&String, Option<Gap>, Option<f64>)| {
        let Some(gap) = gap else { return vec![label(own), "too few ".to_owned()] };
        let mut cells = row(&label(own), &gap.parts(), |(_, part)| with_margin(scale, part));
        cells[1] += star(p_value);
        cells
    };
    let head = row(title, &["total ", "direct", "indirect", "spurious"], ToString::to_string);
    [head].into_iter().chain(groups.skip(1).map(of_group)).collect()
}

/// A policy's gaps in treatment and, with costs, in spending.
pub(super) fn policy_gaps(policy: &str, distribution: &Distribution, money: Option<Scale>) -> Vec<Rows> {
    let groups = || distribution.by_group.iter();
    let rates = gaps(
        &format!("Gap {}, points", name(policy)),
        Scale::POINTS,
        groups().map(|(own, group)| (own, group.gap, group.p_value)),
    );
    let spending = money.map(|scale| {
        gaps("Gap in spending", scale, groups().map(|(own, group)| (own, group.spend_gap, group.spend_p_value)))
    });
    [rates].into_iter().chain(spending).collect()
}
