//! What a model knows and no analyst can observe.

mod arms;
mod benefit;
mod gap;
mod types;

use benefair_cohort::{Covariate, Gap, Group, Kind, Pathway};

use self::arms::{both_arms, effect};
use self::benefit::TrueBenefit;
pub use self::types::CanonicalType;
use crate::Error;
use crate::block::{Block, constant};
use crate::formula::at;
use crate::roles::Cast;
use crate::units::Units;

/// The truth about some [`Units`]. Means and gaps are taken over those units, so use many.
#[derive(Debug, Clone, Copy)]
pub struct Oracle<'a> {
    units: &'a Units,
    cast: &'a Cast,
}

impl Units {
    /// The truth about these units. The model needs roles.
    pub fn oracle(&self) -> Result<Oracle<'_>, Error> {
        Ok(Oracle { units: self, cast: self.model.cast()? })
    }
}

impl Oracle<'_> {
    /// Each unit's outcome if untreated, and if treated.
    pub fn potential_outcomes(&self) -> Result<[Vec<f64>; 2], Error> {
        let mut columns =
            self.units.collect(|block| Ok(both_arms(self.cast, block, &[], self.cast.outcome)?.to_vec()))?;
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
        let benefit = TrueBenefit::new(self.units, self.cast)?;
        let solve = |block: &Block| Ok(vec![benefit.at(block, &block.hold(&[], &self.cast.covariates())?)?]);
        Ok(self.units.collect(solve)?.remove(0))
    }

    /// Each unit's benefit with `pathway` as it would be in the `baseline` group.
    pub fn counterfactual_benefit(&self, pathway: Pathway, baseline: Group) -> Result<Vec<f64>, Error> {
        let benefit = TrueBenefit::new(self.units, self.cast)?;
        let moved = [constant(self.cast.protected, baseline.indicator())];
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
        let target = TrueBenefit::new(self.units, self.cast).map_or(self.cast.outcome, |benefit| benefit.target);
        let mut sum = 0.0;
        self.units.visit(
            |block| effect(self.cast, block, &[], target),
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
        gap::decompose(self.units, self.cast, &[target], |block, held| Ok(block.solve(held, &[target])?.remove(0)))
    }

    /// The same for the benefit.
    pub fn benefit_gap(&self) -> Result<Gap<f64>, Error> {
        // The target's own noise is independent of the covariates, so it averages out with no integral.
        let target = TrueBenefit::new(self.units, self.cast)?.target;
        gap::decompose(self.units, self.cast, &[target], |block, held| effect(self.cast, block, held, target))
    }

    /// The columns `true_benefit`; `true_benefit_direct`, `true_benefit_indirect` and `true_benefit_total`
    /// for this `baseline`; the potential outcomes `true_y0` and `true_y1`; and, if they are 0 or 1, `true_type`.
    pub fn columns(&self, baseline: Group) -> Result<Vec<Covariate>, Error> {
        let mut columns = vec![Covariate::numeric("true_benefit", self.benefit()?)?];
        for pathway in Pathway::ALL {
            let name = format!("true_benefit_{pathway}");
            columns.push(Covariate::numeric(&name, self.counterfactual_benefit(pathway, baseline)?)?);
        }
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

    fn types_from(&self, [untreated, treated]: &[Vec<f64>; 2]) -> Result<Vec<CanonicalType>, Error> {
        if let Some(&value) = untreated.iter().chain(treated).find(|&&y| y != 0.0 && y != 1.0) {
            let place = self.units.model.graph.nodes[self.cast.outcome].place.clone();
            return Err(Error::NotBinary { place, value });
        }
        Ok(untreated.iter().zip(treated).map(|(&y0, &y1)| CanonicalType::of(y0 == 1.0, y1 == 1.0)).collect())
    }
}
