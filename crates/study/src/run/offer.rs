//! An offer's effect on its own use, and the costs that follow if the budget counts that.

use benefair_benefit::{Benefits, Split};
use benefair_cohort::Costs;
use benefair_table::{OtherOutcome, StudyData};

use super::evidence::Estimated;
use crate::error::{Error, refuse};
use crate::own::take_up::Uses;
use crate::plan::StudyPlan;

pub(super) struct Offer<'a> {
    pub(super) column: &'a OtherOutcome,
    pub(super) effects: Estimated<'a>,
    pub(super) uses: Uses,
    /// For each option, each person's use: as fitted, and then out of fold in each split.
    pub(super) each: Vec<Vec<Vec<f64>>>,
    /// The same times any cost. Empty unless the budget counts use.
    pub(super) costs: Vec<Costs>,
}

impl<'a> Offer<'a> {
    pub(super) fn new(
        column: &'a OtherOutcome,
        data: &StudyData,
        main: &Benefits,
        plan: &StudyPlan,
    ) -> Result<Offer<'a>, Error> {
        let (cohort, name) = (&column.cohort, &column.name);
        let reword = |error| Error::Settings(format!("for {name:?} in `take-up`, {}", plan.reword(error)));
        let effects = plan.estimator.estimate_beside(cohort, main).map_err(reword)?;
        let extra = effects.average(cohort)?;
        if plan.charges_use && extra.low <= 0.0 {
            let fault = if extra.high < 0.0 { "lowers" } else { "is not shown to raise" };
            return refuse(format!(
                "the offer {fault} {name:?}, so a budget cannot count its extra use; check that `take-up` names the use \
                 and not its refusal, or count offers with `budget` or `places`"
            ));
        }
        let (uses, options) = (Uses::new(&effects, cohort.sampling(), plan.charges_use), effects.each_option());
        let fitted = Vec::from_iter(options.iter().map(|own| own.fitted));
        let modelled = [fitted].into_iter().chain(effects.splits().iter().map(Split::benefits));
        let each = Vec::from_iter(modelled.map(|values| uses.steadied(&values)));
        let given = data.costs.iter().filter(|_| plan.charges_use);
        let costs = given.flat_map(|given| each.iter().map(|uses| given.times(uses))).collect::<Result<_, _>>()?;
        let effects = Estimated::new(cohort, effects, |row| f64::from(data.left_out.get(row) != Some(&true)));
        Ok(Offer { column, effects, uses, each, costs })
    }
}
