//! What is found of a decision that is only an offer.

use benefair_cohort::{Estimate, Gap};
use serde::{Deserialize, Serialize};

use super::Named;

/// The use of an offer. Every benefit and gain elsewhere is that of the offer, used or not.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TakeUp {
    /// Whether use is yes or no, so that its means are shares.
    pub is_binary: bool,
    /// Whether the budget counts extra use, and not offers.
    pub is_charged: bool,
    /// Among everyone. Its gaps are those of all the other groups together.
    #[serde(flatten)]
    pub overall: Use,
    /// In each group.
    pub by_group: Named<Use>,
}

/// The use of an offer among some people.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Use {
    /// Their mean use if all were offered.
    pub if_offered: Option<Estimate>,
    /// How much of that the offer adds.
    pub extra: Option<Estimate>,
    /// The benefit of an offer.
    pub benefit_of_offer: Option<Estimate>,
    /// That benefit for each unit of extra use, with Fieller's interval. It is the benefit of taking part, for those whom
    /// the offer moves, if the offer acts only through its use and deters nobody.
    pub benefit_if_taken: Option<Estimate>,
    /// The gap in use if all were offered.
    pub gap: Option<Gap>,
    /// The gap in the extra use.
    pub extra_gap: Option<Gap>,
}

impl Use {
    /// Whether an `extra` use is too unsure to divide by: its square must be ten times its variance, the usual rule for an
    /// instrument, and its interval must lie above zero.
    pub(crate) fn is_weak(extra: Estimate) -> bool {
        extra.low <= 0.0 || extra.estimate.powi(2) < 10.0 * extra.std_error.powi(2)
    }
}
