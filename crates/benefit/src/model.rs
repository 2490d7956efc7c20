use benefair_cohort::People;
use benefair_learn::{Encoder, Function};
use serde::{Deserialize, Serialize};

use crate::Error;

/// A fitted benefit: one function of a person's group, confounders and mediators. It can be saved with serde.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct BenefitModel {
    pub(crate) encoder: Encoder,
    pub(crate) function: Function,
}

#[derive(Deserialize)]
struct Unchecked {
    encoder: Encoder,
    function: Function,
}

impl TryFrom<Unchecked> for BenefitModel {
    type Error = Error;

    fn try_from(Unchecked { encoder, function }: Unchecked) -> Result<BenefitModel, Error> {
        function.check(&encoder)?;
        Ok(BenefitModel { encoder, function })
    }
}

impl BenefitModel {
    /// Each person's benefit. The covariates must be those of the cohort, in its order.
    pub fn predict(&self, people: &People) -> Result<Vec<f64>, Error> {
        let benefits = self.encoder.encode(people.features())?.predict_all(&self.function);
        if benefits.iter().any(|benefit| !benefit.is_finite()) {
            return Err(benefair_learn::Error::Damaged("it gives a benefit that is not a number").into());
        }
        Ok(benefits)
    }
}
