//! Estimates the treatment's effect on the main outcome and on each other one, and nets those that have a worth.

use benefair_benefit::Learner;
use benefair_table::StudyData;

use super::evidence::{Estimated, Evidence};
use crate::Error;
use crate::plan::StudyPlan;
use crate::results::{Named, OtherOutcome};

pub(super) struct Estimates<'a> {
    main: Estimated<'a>,
    others: Vec<Estimated<'a>>,
    net: Option<Estimated<'a>>,
}

/// The evidence on each.
pub(super) struct Outcomes<'a> {
    pub(super) main: Evidence<'a>,
    pub(super) others: Named<Evidence<'a>>,
    /// None unless some other outcome has a worth.
    pub(super) net: Option<Evidence<'a>>,
}

impl<'a> Estimates<'a> {
    /// The outcomes share their folds, and so their chances of treatment. Each is learned apart, since a sum of them
    /// would bury one's signal in another's noise.
    pub(super) fn new(data: &'a StudyData, plan: &StudyPlan) -> Result<Estimates<'a>, Error> {
        let counts = |row: usize| f64::from(data.left_out.get(row) != Some(&true));
        let main = plan.estimator.estimate(&data.cohort).map_err(|error| plan.reword(error))?;
        let (mut others, mut weighed) = (Vec::new(), Vec::new());
        for (other, also) in data.others.iter().zip(&plan.also) {
            let worth = also.worth.filter(|&worth| worth != 0.0);
            let estimator = if worth.is_some() {
                plan.estimator.clone()
            } else {
                plan.estimator.clone().learner(Learner::Constant)
            };
            let reword = |error| Error::Settings(format!("for {:?} in `also`, {}", other.name, plan.reword(error)));
            let benefits = estimator.estimate_on(&other.cohort, main.folds().clone()).map_err(reword)?;
            weighed.extend(worth.map(|worth| (worth, benefits.clone())));
            others.push(Estimated::new(&other.cohort, benefits, counts));
        }
        let net = (!weighed.is_empty()).then(|| Estimated::new(&data.cohort, main.net_of(weighed), counts));
        Ok(Estimates { main: Estimated::new(&data.cohort, main, counts), others, net })
    }

    pub(super) fn outcomes(&'a self, data: &'a StudyData, current: &'a [Vec<f64>]) -> Result<Outcomes<'a>, Error> {
        let others = data
            .others
            .iter()
            .zip(&self.others)
            .map(|(other, own)| Ok((other.name.clone(), own.evidence(data, current)?)));
        Ok(Outcomes {
            main: self.main.evidence(data, current)?,
            others: others.collect::<Result<_, Error>>()?,
            net: self.net.as_ref().map(|net| net.evidence(data, current)).transpose()?,
        })
    }
}

impl<'a> Outcomes<'a> {
    /// The evidence on what the policies rank by.
    pub(super) fn ranked(&self) -> Evidence<'a> {
        self.net.unwrap_or(self.main)
    }

    /// The same with each person's scores weighted by their priority, if there are any.
    pub(super) fn prioritised(&self, priorities: &[f64]) -> Option<Estimated<'a>> {
        let ranked = Some(self.ranked()).filter(|_| priorities.iter().any(|&own| own != priorities[0]))?;
        Some(Estimated::new(ranked.cohort, ranked.benefits.clone(), |row| {
            f64::from(ranked.is_compared(row)) * priorities[row]
        }))
    }

    pub(super) fn describe(&self, data: &StudyData, plan: &StudyPlan) -> Named<OtherOutcome> {
        let mut described = Named::new();
        for ((other, also), evidence) in data.others.iter().zip(&plan.also).zip(self.others.values()) {
            let missing = (0..data.everyone.rows()).filter(|&row| !other.cohort.is_known(row)).count();
            let own = OtherOutcome {
                worth: also.worth,
                is_binary: other.is_binary,
                average_effect: evidence.average,
                missing,
            };
            described.insert(other.name.clone(), own);
        }
        described
    }
}
