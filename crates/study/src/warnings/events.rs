//! Whether enough happened, in each arm and group, to say much.

use benefair_cohort::{Events, Group, Sampling};

use crate::results::WarningCode::FewEvents;
use crate::results::words::count;
use crate::results::{CohortSummary, Warning};

pub(super) const FEW_IN_AN_ARM_OR_GROUP: usize = 10;
const FEW_IN_A_GROUPS_ARM: usize = 5;

/// A warning about the widest part of the cohort that has too few events.
pub(super) fn few_events(
    column: &str,
    values: &[f64],
    cohort: &CohortSummary,
    (groups, decisions): (&[Group], Option<&[bool]>),
    sampling: &Sampling,
) -> Option<Warning> {
    let events = Events::of(values, sampling)?;
    let judge = |(arm, group): (Option<bool>, Option<Group>)| {
        let chosen = |row: usize| {
            let in_arm = arm.zip(decisions).is_none_or(|(treated, decisions)| decisions[row] == treated);
            in_arm && group.is_none_or(|group| groups[row] == group) && sampling.weight(row) > 0.0
        };
        let least = if arm.is_some() && group.is_some() { FEW_IN_A_GROUPS_ARM } else { FEW_IN_AN_ARM_OR_GROUP };
        let found = Some(events.count(chosen)).filter(|&found| found < least)?;
        let people = count((0..values.len()).filter(|&row| chosen(row)).count());
        let who = arm.map_or("people", |treated| if treated { "treated people" } else { "untreated people" });
        let within = group.map_or(String::new(), |group| format!(" in the group {}", cohort.groups.of(group).name));
        let have = match found {
            0 => "none has".to_owned(),
            1 => "only 1 has".to_owned(),
            _ => format!("only {found} have"),
        };
        let what = if events.is_binary() { "the rarer" } else { "other than the usual" };
        let message = format!(
            "Of the {people} {who}{within}, {have} {what} value of {column:?}. The intervals are widened for that, \
             and the estimates are unstable. Add cases, or choose a commoner outcome."
        );
        Some(Warning::new(FewEvents, message))
    };
    let arms = || [true, false].into_iter().filter(|_| decisions.is_some()).map(Some);
    let groups = Group::BOTH.map(Some);
    let cells = arms().flat_map(|arm| groups.map(|group| (arm, group)));
    arms().map(|arm| (arm, None)).chain(groups.map(|group| (None, group))).chain(cells).find_map(judge)
}
