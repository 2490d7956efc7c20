/// Why a policy cannot be built or judged.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error(transparent)]
    Data(#[from] benefair_cohort::Error),
    #[error("a budget is a share above 0 and at most 1, such as 0.3 or 30%, not {0:?}")]
    Budget(String),
    #[error("there are {places} places for {people} people; give from 1 to {people}")]
    Places { places: usize, people: usize },
    #[error("a count of places has no meaning with weights; give the budget as a share")]
    PlacesWithWeights,
    #[error("a cap on the gap is a share from 0 to 1, not {0}")]
    Cap(f64),
    #[error("a strict cap needs a cap: give the largest gap, or a counterfactual benefit to derive it from")]
    NoCap,
    #[error("this policy ranks by the counterfactual benefit, and none was given")]
    NoCounterfactual,
    #[error("copies must name each person in order, with shares that add up to 1 for each")]
    Copies,
    #[error("a saved threshold is damaged")]
    Threshold,
    #[error("there are {found} values for {options} options; give one for each")]
    Options { found: usize, options: usize },
    #[error("this needs one budget for everyone and every option")]
    OwnPlaces,
    #[doc(hidden)]
    #[error("rows that share an id tie for the last place; give each row its own id")]
    SharedLot,
    #[doc(hidden)]
    #[error("the weights, costs or benefits add up to more than 1e20; rescale them")]
    TooLargeToSum,
    #[doc(hidden)]
    #[error("the people's sites are not those that the limits were set for")]
    Sites,
    #[doc(hidden)]
    #[error("those who must be treated need {} where there is only {}", .0.amounts[0], .0.amounts[1])]
    Shortfall(crate::Shortfall),
    #[doc(hidden)]
    #[error("those who must be treated keep the gap at {0} or more, which is above the strict cap")]
    CapOutOfReach(f64),
    #[doc(hidden)]
    #[error("the limits leave no whole place, in any one option, for someone who must be treated")]
    NoWholePlace { person: usize },
}
