use benefair_cohort::{Covariate, People};
use benefair_learn::{Encoder, Features, Function};
use serde::{Deserialize, Serialize};

use crate::Error;

/// A fitted benefit: one function of a person's group, confounders and mediators. It can be saved with serde.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct BenefitModel {
    /// The names of the confounders, then the mediators.
    pub(crate) covariates: Vec<String>,
    pub(crate) encoder: Encoder,
    /// The benefit of treatment or, with several options, of any of them as they were given.
    pub(crate) function: Function,
    /// Empty for a yes-or-no decision.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) options: Vec<OptionModel>,
    /// For each option, the standard deviation of a benefit's error. Models saved in format 1 have none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) spreads: Vec<Function>,
    /// For a binary outcome, the size that an interval cannot pass.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) limit: Option<f64>,
    /// The effects on other outcomes, each with its worth per unit. Every benefit is net of them.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(crate) others: Vec<(f64, BenefitModel)>,
}

/// One option's benefit: a function of its own, plus a multiple of the benefit of any option.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct OptionModel {
    pub(crate) own: Function,
    pub(crate) shared: f64,
    /// For a binary outcome, the size that a benefit cannot pass.
    pub(crate) limit: Option<f64>,
    /// Some if a kind of person never got the option.
    pub(crate) gate: Option<Gate>,
}

/// An option is closed to those whose chance of it is below the least, and to those outside any of the ranges.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Gate {
    pub(crate) chance: Function,
    pub(crate) least: f64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) ranges: Vec<Range>,
}

/// The values of one feature at which an option was given. A missing value is inside.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Range {
    pub(crate) column: usize,
    pub(crate) low: Option<f64>,
    pub(crate) high: Option<f64>,
}

impl Gate {
    /// `features` encodes the `columns`.
    pub(crate) fn closed(&self, features: &Features, columns: &[Covariate]) -> Vec<bool> {
        let is_outside = |range: &Range, row: usize| {
            let value = columns[range.column].values()[row];
            range.low.is_some_and(|low| value < low) || range.high.is_some_and(|high| value > high)
        };
        let closed = |(row, chance): (usize, f64)| {
            chance.max(0.0) < self.least || self.ranges.iter().any(|range| is_outside(range, row))
        };
        features.predict_all(&self.chance).into_iter().enumerate().map(closed).collect()
    }

    fn check(&self, encoder: &Encoder) -> Result<(), benefair_learn::Error> {
        if self.ranges.iter().any(|range| range.column >= encoder.columns()) {
            return Err(benefair_learn::Error::Damaged("an option is limited by a column that is not there"));
        }
        self.chance.check(encoder)
    }
}

impl OptionModel {
    /// Some people's benefits, from their values of its `own` function and their benefits from any option.
    pub(crate) fn benefits(&self, own: Vec<f64>, of_any: &[f64]) -> Vec<f64> {
        let held = |benefit: f64| {
            self.limit.filter(|&limit| benefit.abs() > limit).map_or(benefit, |limit| limit.copysign(benefit))
        };
        own.into_iter().zip(of_any).map(|(own, of_any)| held(own + self.shared * of_any)).collect()
    }
}

#[derive(Deserialize)]
struct Unchecked {
    covariates: Vec<String>,
    encoder: Encoder,
    function: Function,
    #[serde(default)]
    options: Vec<OptionModel>,
    #[serde(default)]
    spreads: Vec<Function>,
    limit: Option<f64>,
    #[serde(default)]
    others: Vec<(f64, BenefitModel)>,
}

impl TryFrom<Unchecked> for BenefitModel {
    type Error = Error;

    fn try_from(
        Unchecked { covariates, encoder, function, options, spreads, limit, others }: Unchecked,
    ) -> Result<BenefitModel, Error> {
        function.check(&encoder)?;
        for option in &options {
            option.own.check(&encoder)?;
            option.gate.iter().try_for_each(|gate| gate.check(&encoder))?;
        }
        spreads.iter().try_for_each(|spread| spread.check(&encoder))?;
        if ![0, options.len().max(1)].contains(&spreads.len()) {
            return Err(benefair_learn::Error::Damaged("an option has no interval").into());
        }
        if others.iter().any(|(_, other)| (other.options.len(), other.spreads.len()) != (options.len(), spreads.len()))
        {
            return Err(benefair_learn::Error::Damaged("the outcomes disagree on the options").into());
        }
        Ok(BenefitModel { covariates, encoder, function, options, spreads, limit, others })
    }
}

pub(crate) fn names(people: &People) -> Vec<String> {
    people.covariates().iter().map(|column| column.name().to_owned()).collect()
}

impl BenefitModel {
    /// Each person's benefit. The covariates must be those of the cohort, in its order.
    pub fn predict(&self, people: &People) -> Result<Vec<f64>, Error> {
        let mut benefits = self.encoded(people)?.features.predict_all(&self.function);
        for (worth, other) in &self.others {
            add(&mut benefits, *worth, &other.predict(people)?);
        }
        finite(benefits)
    }

    /// The number of options.
    #[doc(hidden)]
    pub fn options(&self) -> usize {
        self.options.len().max(1)
    }

    /// For each option, each person's benefit.
    #[doc(hidden)]
    pub fn predict_options(&self, people: &People) -> Result<Vec<Vec<f64>>, Error> {
        self.encoded(people)?.benefits()
    }

    /// Whether it gives intervals, as all but the models of the first release do.
    #[doc(hidden)]
    pub fn has_intervals(&self) -> bool {
        !self.spreads.is_empty()
    }

    /// Whether some kind of person never got some option.
    #[doc(hidden)]
    pub fn closes_options(&self) -> bool {
        self.options.iter().any(|option| option.gate.is_some())
    }

    /// Encodes some people once, for all that is to be asked about them.
    #[doc(hidden)]
    pub fn encoded(&self, people: &People) -> Result<Encoded<'_>, Error> {
        if names(people) != self.covariates {
            return Err(Error::OtherCovariates { expected: self.covariates.clone() });
        }
        let columns = people.features();
        let others = self
            .others
            .iter()
            .map(|(worth, other)| Ok((*worth, other.encoded(people)?)))
            .collect::<Result<_, Error>>()?;
        Ok(Encoded { model: self, features: self.encoder.encode(columns.clone())?, columns, others })
    }
}

/// Some people as a model sees them.
pub struct Encoded<'a> {
    model: &'a BenefitModel,
    features: Features,
    columns: Vec<Covariate>,
    others: Vec<(f64, Encoded<'a>)>,
}

impl Encoded<'_> {
    /// For each option, each person's benefit.
    pub fn benefits(&self) -> Result<Vec<Vec<f64>>, Error> {
        let mut all = self.main_benefits()?;
        for (worth, other) in &self.others {
            all.iter_mut().zip(other.benefits()?).for_each(|(own, effects)| add(own, *worth, &effects));
        }
        Ok(all)
    }

    /// For each option, the standard deviation of each benefit's error. The outcomes' errors are taken to be independent.
    fn spreads(&self) -> Result<Vec<Vec<f64>>, Error> {
        let each = self.model.spreads.iter().map(|spread| finite(self.features.predict_all(spread)));
        let mut all = each.collect::<Result<Vec<_>, _>>()?;
        for (worth, other) in &self.others {
            all.iter_mut()
                .flatten()
                .zip(other.spreads()?.concat())
                .for_each(|(own, other)| *own = own.hypot(worth * other));
        }
        Ok(all)
    }

    fn main_benefits(&self) -> Result<Vec<Vec<f64>>, Error> {
        let Encoded { model, features, .. } = self;
        let of_any = finite(features.predict_all(&model.function))?;
        if model.options.is_empty() {
            return Ok(vec![of_any]);
        }
        let of_option = |option: &OptionModel| finite(option.benefits(features.predict_all(&option.own), &of_any));
        model.options.iter().map(of_option).collect()
    }

    /// The low and the high ends of intervals that should hold the true benefit for about 95% of people.
    /// `chosen` gives a person's option and their benefit from it.
    pub fn intervals(&self, chosen: impl Fn(usize) -> (usize, f64)) -> Result<Option<[Vec<f64>; 2]>, Error> {
        let Encoded { model, features, .. } = self;
        if !model.has_intervals() {
            return Ok(None);
        }
        let (limit, spreads) = (model.limit.filter(|_| model.others.is_empty()).unwrap_or(f64::MAX), self.spreads()?);
        let end = |row: usize, deviations: f64| {
            let (option, benefit) = chosen(row);
            (benefit + deviations * spreads[option][row]).min(limit.max(benefit)).max(-limit.max(-benefit))
        };
        Ok(Some([-1.96, 1.96].map(|deviations| (0..features.rows()).map(|row| end(row, deviations)).collect())))
    }

    /// For each option, who is of a kind that never got it. Empty if no option was ever closed to anyone.
    pub fn closed(&self) -> Vec<Vec<bool>> {
        let closed = |option: &OptionModel| match &option.gate {
            Some(gate) => gate.closed(&self.features, &self.columns),
            None => vec![false; self.features.rows()],
        };
        self.model.options.iter().filter(|_| self.model.closes_options()).map(closed).collect()
    }
}

pub(crate) fn add(benefits: &mut [f64], worth: f64, effects: &[f64]) {
    benefits.iter_mut().zip(effects).for_each(|(benefit, effect)| *benefit += worth * effect);
}

fn finite(benefits: Vec<f64>) -> Result<Vec<f64>, Error> {
    if benefits.iter().any(|benefit| !benefit.is_finite()) {
        return Err(benefair_learn::Error::Damaged("it gives a benefit that is not a number").into());
    }
    Ok(benefits)
}
