//! What a model knows and no analyst can observe.

mod arms;
mod benefit;
mod gap;
mod types;

use benefair_cohort::{Covariate, Gap, Group, Kind, Pathway};

use self::arms::Arms;
use self::benefit::TrueBenefit;
pub use self::types::CanonicalType;
use crate::Error;
use crate::block::{Block, constant};
use crate::formula::at;
use crate::roles::Cast;
use crate::units::Units;

/// The truth about some [`Units`]. Means and gaps are taken over those units, so use many.
///
/// With several options or more than two groups, it speaks of the first option, and of the second group against the first.
#[derive(Debug, Clone, Copy)]
pub struct Oracle<'a> {
    units: &'a Units,
    cast: &'a Cast,
    arms: Arms,
    /// The group that gaps are of.
    other: usize,
}

impl Units {
    /// The truth about these units. The model needs roles.
    pub fn oracle(&self) -> Result<Oracle<'_>, Error> {
        let cast = self.model.cast()?;
        Ok(Oracle { units: self, cast, arms: Arms { decision: cast.decision, treated: 1.0 }, other: 1 })
    }
}

impl Oracle<'_> {
    /// The truth about another of the model's [options](crate::Model::options).
    pub fn of_option(self, name: &str) -> Result<Self, Error> {
        let treated = (position("option", name, &self.cast.options)? + 1) as f64;
        Ok(Oracle { arms: Arms { treated, ..self.arms }, ..self })
    }

    /// The gaps of another of the model's [groups](crate::Model::groups) from the first.
    pub fn of_group(self, name: &str) -> Result<Self, Error> {
        Ok(Oracle { other: position("group", name, &self.cast.groups)?, ..self })
    }

    /// Each unit's outcome if untreated, and if treated.
    pub fn potential_outcomes(&self) -> Result<[Vec<f64>; 2], Error> {
        let mut columns = self.units.collect(|block| Ok(self.arms.both(block, &[], self.cast.outcome)?.to_vec()))?;
        Ok([columns.remove(0), columns.remove(0)])
    }

    /// Each unit's canonical type. The outcome must be 0 or 1.
    pub fn types(&self) -> Result<Vec<CanonicalType>, Error> {
        self.types_from(&self.potential_outcomes()?)
    }

    /// Each unit's chance of treatment under the oracle policy: only the helped are treated, all with
    /// one chance, and at most the share `budget` of everyone.
    pub fn policy(&self, budget: f64) -> Result<Vec<f64>, Error> {
        if !(0.0..=1.0).contains(&budget) {
            return Err(Error::range("the budget", budget, "a share from 0 to 1"));
        }
        let types = self.types()?;
        let helped = types.iter().filter(|&&kind| kind == CanonicalType::Helped).count();
        let chance = (budget * types.len() as f64 / helped.max(1) as f64).min(1.0);
        Ok(types.into_iter().map(|kind| if kind == CanonicalType::Helped { chance } else { 0.0 }).collect())
    }

    /// Each unit's benefit, E[Y_d1 − Y_d0 | x, z, w].
    ///
    /// It is exact if the model states the outcome's mean, and otherwise an integral over the outcome's
    /// noise. A stated mean that disagrees with the outcome is refused, and so is an integral over
    /// noise that also drives a covariate.
    pub fn benefit(&self) -> Result<Vec<f64>, Error> {
        let benefit = TrueBenefit::new(self.units, self.cast, self.arms)?;
        let solve = |block: &Block| Ok(vec![benefit.at(block, &block.hold(&[], &self.cast.covariates())?)?]);
        Ok(self.units.collect(solve)?.remove(0))
    }

    /// Each unit's benefit with `pathway` as it would be in the `baseline` group.
    pub fn counterfactual_benefit(&self, pathway: Pathway, baseline: Group) -> Result<Vec<f64>, Error> {
        self.benefit_as_in(pathway, baseline.index())
    }

    fn benefit_as_in(&self, pathway: Pathway, baseline: usize) -> Result<Vec<f64>, Error> {
        let benefit = TrueBenefit::new(self.units, self.cast, self.arms)?;
        let moved = [constant(self.cast.protected, baseline as f64)];
        let moved_if = |moves: bool| if moves { &moved[..] } else { &[] };
        let solve = |block: &Block| {
            let covariates = [
                block.hold(moved_if(pathway.moves_group()), &[self.cast.protected])?,
                block.hold(&[], &self.cast.confounders)?,
                block.hold(moved_if(pathway.moves_mediators()), &self.cast.mediators)?,
            ];
            Ok(vec![benefit.at(block, &covariates.concat())?])
        };
        Ok(self.units.collect(solve)?.remove(0))
    }

    /// E[Y_d1 − Y_d0]. It is known even where each unit's benefit is not.
    pub fn average_benefit(&self) -> Result<f64, Error> {
        let target =
            TrueBenefit::new(self.units, self.cast, self.arms).map_or(self.cast.outcome, |benefit| benefit.target);
        let mut sum = 0.0;
        self.units.visit(
            |block| self.arms.effect(block, &[], target),
            |rows, effect| {
                sum += (0..rows).map(|row| at(&effect, row)).sum::<f64>();
                Ok(())
            },
        )?;
        Ok(sum / self.units.count as f64)
    }

    /// The gap between the groups in any variable, with its direct, indirect and spurious parts.
    pub fn gap(&self, variable: &str) -> Result<Gap<f64>, Error> {
        let target = self.units.model.variable(variable)?;
        gap::decompose(self.units, self.cast, self.other, &[target], |block, held| {
            Ok(block.solve(held, &[target])?.remove(0))
        })
    }

    /// The same for the benefit.
    pub fn benefit_gap(&self) -> Result<Gap<f64>, Error> {
        // The target's own noise is independent of the covariates, so it averages out with no integral.
        let target = TrueBenefit::new(self.units, self.cast, self.arms)?.target;
        gap::decompose(self.units, self.cast, self.other, &[target], |block, held| {
            self.arms.effect(block, held, target)
        })
    }

    /// The columns `true_benefit`; `true_benefit_direct`, `true_benefit_indirect` and `true_benefit_total`
    /// for this `baseline`; the potential outcomes `true_y0` and `true_y1`; and, if they are 0 or 1, `true_type`.
    ///
    /// With several options, each has its own benefits and its own outcome, such as `true_benefit_short` and `true_y_short`.
    pub fn columns(&self, baseline: Group) -> Result<Vec<Covariate>, Error> {
        self.columns_from(&self.cast.groups[baseline.index()])
    }

    /// The same, with any of the model's groups as the baseline.
    pub fn columns_from(&self, baseline: &str) -> Result<Vec<Covariate>, Error> {
        let baseline = position("group", baseline, &self.cast.groups)?;
        if self.cast.options.len() > 1 {
            return self.columns_of_options(baseline);
        }
        let mut columns = self.benefit_columns("", baseline)?;
        let outcomes = self.potential_outcomes()?;
        let types = self.types_from(&outcomes).ok();
        for (name, values) in ["true_y0", "true_y1"].into_iter().zip(outcomes) {
            columns.push(Covariate::numeric(name, values)?);
        }
        if let Some(types) = types {
            let levels = Kind::Categorical(CanonicalType::ALL.map(|kind| kind.to_string()).to_vec());
            let codes = types.into_iter().map(|kind| f64::from(kind as u8)).collect();
            columns.push(Covariate::new("true_type", levels, codes)?);
        }
        Ok(columns)
    }

    fn columns_of_options(&self, baseline: usize) -> Result<Vec<Covariate>, Error> {
        let (mut benefits, mut outcomes) = (Vec::new(), Vec::new());
        for name in &self.cast.options {
            let option = self.of_option(name)?;
            benefits.extend(option.benefit_columns(&format!("_{name}"), baseline)?);
            let [untreated, treated] = option.potential_outcomes()?;
            outcomes.extend(outcomes.is_empty().then(|| Covariate::numeric("true_y0", untreated)).transpose()?);
            outcomes.push(Covariate::numeric(&format!("true_y_{name}"), treated)?);
        }
        Ok([benefits, outcomes].concat())
    }

    fn benefit_columns(&self, suffix: &str, baseline: usize) -> Result<Vec<Covariate>, Error> {
        let mut columns = vec![Covariate::numeric(&format!("true_benefit{suffix}"), self.benefit()?)?];
        for pathway in Pathway::ALL {
            let name = format!("true_benefit_{pathway}{suffix}");
            columns.push(Covariate::numeric(&name, self.benefit_as_in(pathway, baseline)?)?);
        }
        Ok(columns)
    }

    fn types_from(&self, [untreated, treated]: &[Vec<f64>; 2]) -> Result<Vec<CanonicalType>, Error> {
        if let Some(&value) = untreated.iter().chain(treated).find(|&&y| y != 0.0 && y != 1.0) {
            let place = self.units.model.graph.nodes[self.cast.outcome].place.clone();
            return Err(Error::NotBinary { place, value });
        }
        Ok(untreated.iter().zip(treated).map(|(&y0, &y1)| CanonicalType::of(y0 == 1.0, y1 == 1.0)).collect())
    }
}

fn position(what: &'static str, name: &str, names: &[String]) -> Result<usize, Error> {
    names
        .iter()
        .position(|known| known == name)
        .ok_or_else(|| Error::unknown(what, name, names.iter().map(String::as_str)))
}
