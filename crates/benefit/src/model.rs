use benefair_cohort::People;
use benefair_learn::{Encoder, Function};
use serde::{Deserialize, Serialize};

use crate::Error;

/// A fitted benefit: one function of a person's group, confounders and mediators. It can be saved with serde.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct BenefitModel {
    /// The names of the confounders, then the mediators.
    pub(crate) covariates: Vec<String>,
    pub(crate) encoder: Encoder,
    pub(crate) function: Function,
}

#[derive(Deserialize)]
struct Unchecked {
    covariates: Vec<String>,
    encoder: Encoder,
    function: Function,
}

impl TryFrom<Unchecked> for BenefitModel {
    type Error = Error;

    fn try_from(Unchecked { covariates, encoder, function }: Unchecked) -> Result<BenefitModel, Error> {
        function.check(&encoder)?;
        Ok(BenefitModel { covariates, encoder, function })
    }
}

pub(crate) fn names(people: &People) -> Vec<String> {
    people.covariates().iter().map(|column| column.name().to_owned()).collect()
}

impl BenefitModel {
    /// Each person's benefit. The covariates must be those of the cohort, in its order.
    pub fn predict(&self, people: &People) -> Result<Vec<f64>, Error> {
        if names(people) != self.covariates {
            return Err(Error::OtherCovariates { expected: self.covariates.clone() });
        }
        let benefits = self.encoder.encode(people.features())?.predict_all(&self.function);
        if benefits.iter().any(|benefit| !benefit.is_finite()) {
            return Err(benefair_learn::Error::Damaged("it gives a benefit that is not a number").into());
        }
        Ok(benefits)
    }
}
