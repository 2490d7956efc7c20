//! The tables of a summary that has more than two groups, options or costs.

use benefair_cohort::Gap;

use super::layout::{name, row, with_margin};
use crate::results::words::{Scale, amount, count, percent, shortened};
use crate::results::{Distribution, Named, OptionResults, PolicyInGroup};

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

/// The policies' names, and then how often each gives each option, and what each group gets.
pub(super) fn shares(policies: &[(&str, f64, &Distribution)], has_costs: bool) -> Rows {
    let mut rows =
        vec![row("", policies, |policy| policy.0.to_owned()), row("Treated", policies, |policy| percent(policy.1))];
    let Some((_, _, first)) = policies.first() else { return rows };
    let of_groups = |cell: fn(&PolicyInGroup) -> String| {
        first.by_group.keys().map(move |own| {
            row(&label(own), policies, |policy| policy.2.by_group.get(own).map(cell).unwrap_or_default())
        })
    };
    rows.extend(of_groups(|group| percent(group.rate)));
    for own in first.by_option.keys().filter(|_| first.by_option.len() > 1) {
        let rate = |policy: &(&str, f64, &Distribution)| {
            policy.2.by_option.get(own).map(|option| percent(option.rate)).unwrap_or_default()
        };
        rows.push(row(&format!("Given {}", shortened(own, 14)), policies, rate));
    }
    if has_costs {
        rows.push(row("Spent per person", policies, |policy| amount(policy.2.spend)));
        rows.extend(of_groups(|group| amount(group.spend)));
    }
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
