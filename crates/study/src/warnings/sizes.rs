//! Whether there are enough people, and enough clusters, for large-sample intervals to hold.

use benefair_cohort::{Group, Sampling};
use benefair_table::Origin;

use crate::results::WarningCode::{FewClusters, SmallGroups, SmallSample};
use crate::results::words::{count, quoted_list};
use crate::results::{CohortSummary, Warning};

const FEW_ROWS: f64 = 400.0;
const FEW_IN_A_GROUP: f64 = 30.0;
const FEW_IN_AN_ARM: f64 = 15.0;
const FEW_CLUSTERS: usize = 30;
/// A group or an arm in fewer clusters than the first supports nothing, and than the second, little.
const FEW_CLUSTERS_IN_A_PART: [f64; 2] = [5.0, 10.0];

/// At most one warning of each kind, about the widest part of the cohort that is too small.
pub(super) fn check(
    cohort: &CohortSummary,
    groups: &[Group],
    decisions: Option<&[bool]>,
    sampling: &Sampling,
) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if let Some(clusters) = cohort.clusters.filter(|&clusters| clusters < FEW_CLUSTERS) {
        warnings.push(Warning::new(
            FewClusters,
            format!("With only {clusters} clusters, intervals and p-values are rough."),
        ));
    }
    let mut judge = |who: String, least: f64, chosen: &dyn Fn(usize) -> bool| {
        let rows = count((0..groups.len()).filter(|&row| chosen(row)).count());
        // Rounding keeps an exact count from falling just short of a limit.
        let (worth, clusters) = sampling.effective_size(chosen);
        let (worth, clusters) = (worth.round(), clusters.round());
        let spread = format!("The {rows} {who} lie in so few clusters, {clusters} in effect, that");
        if worth < least {
            let weighted = sampling.weights().map_or(String::new(), |_| format!(", which count as {worth},"));
            let message = format!(
                "{rows} {who}{weighted} are too few to conclude from: estimates are unstable and intervals may be too narrow."
            );
            warnings.push(Warning::new(SmallSample, message));
        } else if clusters < FEW_CLUSTERS_IN_A_PART[0] {
            warnings.push(Warning::new(
                SmallSample,
                format!("{spread} nothing can be concluded: intervals may be far too narrow."),
            ));
        }
        if sampling.is_clustered() && clusters < FEW_CLUSTERS_IN_A_PART[1] {
            warnings.push(Warning::new(FewClusters, format!("{spread} intervals and p-values are rough.")));
        }
    };
    judge("rows".to_owned(), FEW_ROWS, &|_| true);
    for group in Group::BOTH {
        let name = &cohort.groups.of(group).name;
        judge(format!("rows in the group {name}"), FEW_IN_A_GROUP, &|row| groups[row] == group);
        for (decisions, (treated, arm)) in
            decisions.into_iter().flat_map(|all| [(true, "treated"), (false, "untreated")].map(|arm| (all, arm)))
        {
            judge(format!("{arm} people in the group {name}"), FEW_IN_AN_ARM, &|row| {
                groups[row] == group && decisions[row] == treated
            });
        }
    }
    warnings.sort_by_key(|warning| warning.code);
    warnings.dedup_by_key(|warning| warning.code);
    warnings
}

pub(super) fn small_groups(origin: &Origin) -> Option<Warning> {
    let (least, last) = (origin.roles.min_group?, origin.groups.last()?);
    let message = match &origin.small_groups[..] {
        [] => return None,
        [(name, rows)] => format!(
            "The group {name:?} has only {} of the {} rows that `min-group` asks for, and there is no other small group to \
             pool it with. Its estimates are unstable.",
            count(*rows),
            count(least)
        ),
        small => format!(
            "{} have fewer than {} rows each, and are pooled as {last:?} ({} rows). Lower `min-group` to keep them apart.",
            quoted_list(small.iter().map(|(name, _)| name.as_str())),
            count(least),
            count(small.iter().map(|(_, rows)| rows).sum())
        ),
    };
    Some(Warning::new(SmallGroups, message))
}
