//! Each warning in a few words, for the first page.

use crate::results::WarningCode;

/// None for one that the advice has already told of, or that a study never raises.
pub(super) fn of(code: WarningCode) -> Option<&'static str> {
    use WarningCode::*;
    Some(match code {
        SmallSample => "there are too few people",
        PoorOverlap => "some kinds of people were nearly always, or never, treated",
        PropensityMismatch => "the share treated does not fit the stated chance",
        InfluentialRow => "one row dominates an estimate",
        PoorGroupOverlap => "the groups are too unlike to split a gap",
        FewClusters => "there are few clusters",
        NoPlaces => "the budget is under one place",
        GapAboveCap => "a policy misses its cap on the gap",
        TreatsWithoutBenefit => "a policy treats people who do not benefit",
        NoCovariates => "nothing was adjusted for",
        RowsDropped => "rows were left out",
        Reading => "something was assumed in reading the file",
        FittedOnSample => "some models were fitted on a sample",
        OutcomeLeak => "a column restates the outcome or the decision",
        RepeatedRows => "rows repeat",
        Imbalance => "the treated and the untreated still differ after adjustment",
        SelectiveLoss => "the rows left out differ from those kept",
        FewEvents => "there are few events",
        WildValues => "some values are far outside their column",
        SmallGroups => "small groups were pooled",
        FewFollowed => "few people of some kind have an outcome",
        PolicyLeftOut => "a policy could not be built",
        CostLeak => "a cost tells who was treated",
        MissingTimes => "times are missing where the event is, or is not",
        EarlyEvents => "one arm has no early events",
        PlacesUnused => "some places are left unused",
        SplitsClusters => "the policy splits clusters that were treated whole",
        WeakOffer => "the offer barely raises its use",
        NoHeterogeneity | HarmsOnAverage | NotScarce | Unproven | PopulationShift | UnseenLevels | BudgetOnAverage
        | NoId | UnseenMissing | StoppedWorking | CannotLearn | OffPace | UnequalOverrides => return None,
    })
}
