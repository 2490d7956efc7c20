//! A benefit alone, with no groups and no policy.

use benefair_benefit::BenefitModel;
use benefair_cohort::Group;
use benefair_table::{OwnedColumn, Schema, Table, Values};
use serde::{Deserialize, Serialize};

use crate::deploy::apply::unseen_levels;
use crate::plan::StudyPlan;
use crate::results::{Names, Warning};
use crate::run::scores;
use crate::{Error, Settings, warnings};

/// A benefit as a function of the covariates. Tables must still have a protected column, which it reads and ignores.
#[derive(Debug, Serialize, Deserialize)]
pub struct FittedBenefit {
    schema: Schema,
    model: BenefitModel,
}

impl FittedBenefit {
    /// Fits it as a study with these settings would.
    pub fn new(table: &Table, settings: &Settings) -> Result<(FittedBenefit, Vec<Warning>), Error> {
        let mut plan = StudyPlan::new(settings, table)?;
        let data = plan.read(table)?;
        let benefits = plan.estimator.estimate(&data.cohort.in_one_group())?;
        let mut warnings = warnings::of_reading(&data.origin.tally, &data.origin.notes, &data.origin.wild);
        warnings.extend(warnings::of_benefits(&benefits));
        Ok((FittedBenefit { schema: data.schema, model: benefits.model().clone() }, warnings))
    }

    /// The table of scores of such a study, by which any estimate of these people's benefits can be judged.
    pub fn scores(table: &Table, settings: &Settings) -> Result<Vec<OwnedColumn>, Error> {
        let mut plan = StudyPlan::new(settings, table)?;
        let data = plan.read(table)?;
        let benefits = plan.estimator.estimate(&data.cohort.in_one_group())?;
        let names = Names { groups: Vec::new(), options: plan.option_names(), sites: Vec::new() };
        Ok(scores::table(&data, &benefits, &names))
    }

    /// Everyone's benefit and its interval, as a table.
    pub fn predict(&self, table: &Table) -> Result<(Vec<OwnedColumn>, Vec<Warning>), Error> {
        let (mut batches, mut columns) = (table.batches(&self.schema, None, None)?, Vec::new());
        for batch in batches.by_ref() {
            let people = batch?.people.all_in(Group::X0);
            let encoded = self.model.encoded(&people)?;
            let benefits = encoded.benefits()?.remove(0);
            let [low, high] = encoded.intervals(|row| (0, benefits[row]))?.unwrap_or_default();
            let named = [("benefit", &benefits), ("benefit_low", &low), ("benefit_high", &high)];
            OwnedColumn::append(&mut columns, &named.map(|(name, values)| (name, Values::Numbers(values))));
        }
        let mut warnings = warnings::of_reading(batches.tally(), batches.notes(), batches.wild_values());
        warnings.extend(batches.unseen_levels().iter().map(|own| unseen_levels(&own.column, &own.example, own.rows)));
        Ok((columns, warnings))
    }
}
