use std::io::Write;

use benefair_cohort::Seed;
use benefair_policy::{Allocation, Assignment, Counterfactual, Pool};
use benefair_table::{Format, Ids, TableWriter, Values};

use crate::Error;

const COLUMNS: [&str; 9] = [
    "row",
    "benefit",
    "counterfactual_benefit",
    "bf_probability",
    "bf",
    "cf_probability",
    "cf",
    "ut_probability",
    "ut",
];

/// Each person's benefit and what each policy decides for them, in the input's order.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Decisions {
    /// Each person's data row in the input, from 0.
    pub rows: Vec<usize>,
    /// Their ids, if there is an id column.
    pub ids: Option<Ids>,
    /// Their benefit.
    pub benefit: Vec<f64>,
    /// Their benefit with the unfair pathway removed.
    pub counterfactual_benefit: Option<Vec<f64>>,
    /// Under the benefit-fair policy.
    pub bf: Decided,
    /// Under the causally benefit-fair policy.
    pub cf: Option<Decided>,
    /// Under the utilitarian policy.
    pub ut: Option<Decided>,
}

/// What one policy decides.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Decided {
    /// Each person's chance of treatment.
    pub probability: Vec<f64>,
    /// The result of the seeded draw.
    pub treated: Vec<bool>,
}

/// Refuses an id column that would collide with a column of the output.
pub(crate) fn check_id(id: Option<&str>) -> Result<(), Error> {
    id.filter(|id| COLUMNS.contains(id)).map_or(Ok(()), |id| Err(Error::IdName(id.to_owned())))
}

impl Decided {
    /// Every policy draws with the same seed, so policies that agree in chance agree in the draw.
    fn draw(assignment: Assignment, pool: &Pool, seed: Seed) -> Result<Decided, Error> {
        Ok(Decided { treated: assignment.draw(pool, seed)?, probability: assignment.probabilities })
    }
}

impl Decisions {
    pub(crate) fn draw(
        rows: Vec<usize>,
        ids: Option<Ids>,
        pool: &Pool,
        allocation: Allocation,
        seed: Seed,
    ) -> Result<Decisions, Error> {
        let draw = |assignment| Decided::draw(assignment, pool, seed);
        Ok(Decisions {
            rows,
            ids,
            benefit: pool.benefits().to_vec(),
            counterfactual_benefit: pool.counterfactual().map(Counterfactual::benefits),
            bf: draw(allocation.bf)?,
            cf: allocation.cf.map(draw).transpose()?,
            ut: allocation.ut.map(draw).transpose()?,
        })
    }

    /// Writes the decisions as a table.
    pub fn write(&self, out: impl Write, format: Format) -> Result<(), Error> {
        let mut writer = TableWriter::new(out, format);
        self.append_to(&mut writer)?;
        writer.finish()?;
        Ok(())
    }

    /// Writes the decisions as the next batch of a table.
    pub fn append_to(&self, writer: &mut TableWriter<impl Write>) -> Result<(), Error> {
        let mut values = vec![
            Some(Values::Rows(&self.rows)),
            Some(Values::Numbers(&self.benefit)),
            self.counterfactual_benefit.as_deref().map(Values::Numbers),
        ];
        for decided in [Some(&self.bf), self.cf.as_ref(), self.ut.as_ref()] {
            values.push(decided.map(|decided| Values::Numbers(&decided.probability)));
            values.push(decided.map(|decided| Values::Flags(&decided.treated)));
        }
        let mut columns: Vec<(&str, Values)> =
            COLUMNS.into_iter().zip(values).filter_map(|(name, values)| Some((name, values?))).collect();
        if let Some(ids) = &self.ids {
            columns.insert(1, (ids.column(), Values::Ids(ids)));
        }
        Ok(writer.write(&columns)?)
    }
}
