use benefair_policy::Audit;
use serde::{Deserialize, Serialize};

/// A reason to distrust or qualify a result.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Warning {
    /// Its kind, for scripts.
    pub code: WarningCode,
    /// What happened and what follows, for people.
    pub message: String,
}

/// The kinds of warning. Results list them with the gravest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum WarningCode {
    /// There are too few people to conclude from.
    SmallSample,
    /// The treatment does harm on average.
    HarmsOnAverage,
    /// A ranking by benefit cannot be told from a lottery.
    NoHeterogeneity,
    /// Some kinds of people were almost always, or almost never, treated.
    PoorOverlap,
    /// The share treated does not fit the given propensity.
    PropensityMismatch,
    /// One row dominates an estimate.
    InfluentialRow,
    /// The groups barely overlap, so a decomposition is extrapolation.
    PoorGroupOverlap,
    /// There are too few clusters for intervals to be reliable.
    FewClusters,
    /// The budget is less than one whole place.
    NoPlaces,
    /// The budget covers everyone who benefits.
    NotScarce,
    /// The `ut` policy misses its cap.
    GapAboveCap,
    /// The `cf` policy treats people whose own benefit is not positive.
    TreatsWithoutBenefit,
    /// No confounder or mediator was named, so a whole gap counts as direct.
    NoCovariates,
    /// New people differ markedly from the study's.
    PopulationShift,
    /// New people have levels that the study never saw.
    UnseenLevels,
    /// Saved thresholds meet the budget only on average.
    BudgetOnAverage,
    /// Lots are keyed on row numbers, because the study's id column is absent.
    NoId,
    /// Rows were left out.
    RowsDropped,
    /// Something was assumed in reading the file.
    Reading,
    /// Some models were fitted on a sample of a very large cohort.
    FittedOnSample,
    /// A covariate restates the outcome or the decision.
    OutcomeLeak,
    /// Whole rows repeat far more than chance explains.
    RepeatedRows,
    /// After adjustment, a covariate that predicts the outcome still tells the treated from the untreated.
    Imbalance,
    /// The rows left out differ from those kept.
    SelectiveLoss,
    /// An arm or a group has few events, or few amounts above zero.
    FewEvents,
    /// A few values lie far outside the rest of their column.
    WildValues,
    /// Groups with few rows were pooled.
    SmallGroups,
    /// Few people of some kind have an outcome, or were followed to the horizon.
    FewFollowed,
    /// A policy that the study or a setting calls for does not decide.
    PolicyLeftOut,
    /// New people are decided for, though the study did not show that the treatment helps.
    Unproven,
    /// A cost tells who was treated, so it is what was paid and not what treatment would cost.
    CostLeak,
    /// Whether a time is missing depends on whether the event came.
    MissingTimes,
    /// An arm has no early events, though the others have many.
    EarlyEvents,
    /// A cap, or the way that the places are divided, leaves part of the budget unspent.
    PlacesUnused,
    /// New people lack a value that nobody in the study lacked.
    UnseenMissing,
    /// Past decisions were made for whole clusters, and a policy treats only a part of some.
    SplitsClusters,
    /// An offer is not shown to raise its own use by enough to tell the benefit of taking part.
    WeakOffer,
    /// A policy in use gains far less than it promised, or does worse than a lottery.
    StoppedWorking,
    /// Too few of a ledger's decisions are left to chance for the benefit to be measured.
    CannotLearn,
    /// A ledger's arrivals or places are far from its plan.
    OffPace,
    /// A ledger's decisions are overridden more often in one group than in the others.
    UnequalOverrides,
}

impl WarningCode {
    /// The faults that can make an interval miss by far.
    pub(crate) const UNDERMINING: [WarningCode; 7] = {
        use WarningCode::*;
        [OutcomeLeak, RepeatedRows, Imbalance, SelectiveLoss, CostLeak, MissingTimes, EarlyEvents]
    };

    /// Whether no advice can rest on data that have this fault.
    pub(crate) fn forbids_advice(self) -> bool {
        self == WarningCode::SmallSample || WarningCode::UNDERMINING.contains(&self)
    }

    /// The first format that has this code.
    pub(crate) fn format(self) -> u64 {
        1 + u64::from(self > WarningCode::FittedOnSample) + u64::from(self > WarningCode::FewFollowed)
    }

    /// A key that sorts the gravest first. The codes' own order is fixed, so later ones are placed here.
    pub(crate) fn gravity(self) -> (WarningCode, WarningCode) {
        use WarningCode::*;
        match self {
            OutcomeLeak | RepeatedRows | Imbalance | SelectiveLoss | FewEvents => (SmallSample, self),
            CostLeak | MissingTimes | EarlyEvents => (SmallSample, self),
            UnseenMissing => (UnseenLevels, self),
            WildValues => (InfluentialRow, self),
            FewFollowed => (PoorOverlap, self),
            SmallGroups => (FewClusters, self),
            Unproven | StoppedWorking => (HarmsOnAverage, self),
            CannotLearn | OffPace | UnequalOverrides => (PoorOverlap, self),
            SplitsClusters | WeakOffer => (NoHeterogeneity, self),
            PolicyLeftOut | PlacesUnused => (GapAboveCap, self),
            _ => (self, self),
        }
    }
}

/// Displays as in JSON, such as `not-scarce`.
impl std::fmt::Display for WarningCode {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.serialize(f)
    }
}

impl Warning {
    pub(crate) fn new(code: WarningCode, message: impl Into<String>) -> Warning {
        Warning { code, message: message.into() }
    }
}

/// A value that could not be estimated.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unavailable {
    /// Its path in the results, such as `policies.bf.rule`.
    pub field: String,
    /// Why.
    pub reason: String,
}

/// The reasons for missing values, collected as results are built.
#[derive(Debug, Default)]
pub(crate) struct Reasons(pub(crate) Vec<Unavailable>);

impl Reasons {
    pub(crate) const TOO_SMALL: &'static str = "the group has too few people or clusters";
    pub(crate) const BOOTSTRAP_BY_GROUP: &'static str =
        "with more than two groups, or with options, costs or limits, each group has its own bootstrap_gap";

    /// The same as `explain`, for one group's gap from the reference, which is group 0.
    pub(crate) fn explain_gap<T>(&mut self, gap: Option<T>, group: usize, field: String) -> Option<T> {
        self.explain(gap, field, if group == 0 { "gaps are measured from this group" } else { Reasons::TOO_SMALL })
    }

    /// Passes a value through, noting the reason if it is missing.
    pub(crate) fn explain<T>(&mut self, value: Option<T>, field: impl Into<String>, reason: &str) -> Option<T> {
        if value.is_none() {
            self.0.push(Unavailable { field: field.into(), reason: reason.to_owned() });
        }
        value
    }

    /// Notes why parts of an audit are missing. `owner` is the path of the policy or the group that has it.
    pub(crate) fn explain_audit(&mut self, audit: &Audit, owner: &str) {
        let field = |field: &str| format!("{owner}.benefit_fairness.{field}");
        const APART: &str = "the groups never have similar estimated benefits, so they cannot be compared";
        self.explain(audit.p_value, field("p_value"), APART);
        self.explain(audit.statistic, field("statistic"), APART);
        let rates: Option<Vec<_>> = audit.bins.iter().map(|bin| bin.rate_x0.zip(bin.rate_x1)).collect();
        self.explain(rates, field("bins"), "a bin has no rate for a group that has nobody in it");
    }
}
