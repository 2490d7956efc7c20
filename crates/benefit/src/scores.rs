use benefair_cohort::Cohort;
use benefair_cohort::Error as Data;

use crate::Error;

/// For each person: the mean outcome under each decision, and the chance of treatment.
#[derive(Debug, Clone, PartialEq)]
pub struct Predictions {
    untreated: Vec<f64>,
    treated: Vec<f64>,
    propensity: Vec<f64>,
    /// What takes the place of the cohort's outcomes, if some are unknown.
    pub(crate) completed: Option<Vec<f64>>,
}

/// One number per person whose mean, in any group chosen by its features, estimates an effect without bias
/// if either the outcome models or the propensity are right.
#[derive(Debug, Clone, PartialEq)]
pub struct Scores {
    pub(crate) benefit: Vec<f64>,
    pub(crate) current: Vec<f64>,
}

pub(crate) fn check_propensity(chance: f64) -> Result<(), Error> {
    if (1e-9..=1.0 - 1e-9).contains(&chance) { Ok(()) } else { Err(Error::Propensity(chance)) }
}

impl Predictions {
    /// From true values, or from models that did not see the person that they predict.
    pub fn new(untreated: Vec<f64>, treated: Vec<f64>, propensity: Vec<f64>) -> Result<Predictions, Error> {
        Data::check_values("the untreated mean", &untreated, propensity.len())?;
        Data::check_values("the treated mean", &treated, propensity.len())?;
        propensity.iter().copied().try_for_each(check_propensity)?;
        Ok(Predictions { untreated, treated, propensity, completed: None })
    }

    /// The mean outcome without treatment.
    pub fn untreated(&self) -> &[f64] {
        &self.untreated
    }

    /// The mean outcome with treatment.
    pub fn treated(&self) -> &[f64] {
        &self.treated
    }

    /// The chance of treatment.
    pub fn propensity(&self) -> &[f64] {
        &self.propensity
    }

    /// The doubly robust scores of the cohort that these predictions describe.
    pub fn scores(&self, cohort: &Cohort) -> Result<Scores, Error> {
        self.check(cohort)?;
        let score = |row: usize| {
            let (y, m0, m1, p) =
                (self.outcomes(cohort)[row], self.untreated[row], self.treated[row], self.propensity[row]);
            match cohort.decisions()[row] {
                true => (m1 - m0 + (y - m1) / p, y - m0),
                false => (m1 - m0 - (y - m0) / (1.0 - p), y - m0 - (y - m0) / (1.0 - p)),
            }
        };
        let (benefit, current) = (0..self.propensity.len()).map(score).unzip();
        Ok(Scores { benefit, current })
    }

    pub(crate) fn outcomes<'a>(&'a self, cohort: &'a Cohort) -> &'a [f64] {
        self.completed.as_deref().unwrap_or(cohort.outcomes())
    }

    /// The mean outcome under the decision that a person got.
    pub(crate) fn expected(&self, cohort: &Cohort, row: usize) -> f64 {
        if cohort.decisions()[row] { self.treated[row] } else { self.untreated[row] }
    }

    /// A person's outcome less that mean.
    #[doc(hidden)]
    pub fn surprise(&self, cohort: &Cohort, row: usize) -> f64 {
        self.outcomes(cohort)[row] - self.expected(cohort, row)
    }

    pub(crate) fn check(&self, cohort: &Cohort) -> Result<(), Error> {
        Ok(Data::check_length("the prediction", self.propensity.len(), cohort.people().len())?)
    }
}

impl Scores {
    /// The score φ, whose conditional mean is the benefit.
    pub fn benefit(&self) -> &[f64] {
        &self.benefit
    }

    /// The score whose mean is the gain of the current decisions over treating nobody.
    ///
    /// It is not the decision times φ, because φ's error depends on the decision.
    pub fn current(&self) -> &[f64] {
        &self.current
    }
}
