//! Estimates the treatment's effect on the main outcome and on each other one, and nets those that have a worth.

use benefair_benefit::Learner;
use benefair_policy::Chances;
use benefair_table::StudyData;

use super::doubts::Doubts;
use super::evidence::{Estimated, Evidence};
use super::offer::Offer;
use super::shares::Effect;
use crate::Error;
use crate::plan::StudyPlan;
use crate::results::{Named, OtherOutcome};

pub(super) struct Estimates<'a> {
    main: Estimated<'a>,
    others: Vec<Estimated<'a>>,
    net: Option<Estimated<'a>>,
    offer: Option<Offer<'a>>,
    doubts: Option<Doubts<'a>>,
}

/// The evidence on each.
pub(super) struct Outcomes<'a> {
    pub(super) main: Evidence<'a>,
    pub(super) others: Named<Evidence<'a>>,
    /// None unless some other outcome has a worth.
    pub(super) net: Option<Evidence<'a>>,
    /// If the decision is an offer, what is estimated of its use, and the evidence on that.
    pub(super) offer: Option<&'a Offer<'a>>,
    pub(super) take_up: Option<Evidence<'a>>,
    pub(super) doubts: Option<&'a Doubts<'a>>,
}

impl<'a> Estimates<'a> {
    /// The outcomes share their splits, and so their chances of treatment. Each is learned apart, since a sum of them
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
            let benefits = estimator.estimate_beside(&other.cohort, &main).map_err(reword)?;
            weighed.extend(worth.map(|worth| (worth, benefits.clone())));
            others.push(Estimated::new(&other.cohort, benefits, counts));
        }
        let net = (!weighed.is_empty()).then(|| Estimated::new(&data.cohort, main.net_of(weighed), counts));
        let offer = data.take_up.as_ref().map(|column| Offer::new(column, data, &main, plan)).transpose()?;
        let main = Estimated::new(&data.cohort, main, counts);
        let weighed = Vec::from_iter(plan.also.iter().zip(&others).filter_map(|(also, own)| Some((also.worth?, own))));
        let doubts = plan
            .gamma
            .map(|gamma| Doubts::new(gamma, data, (&main, &weighed), plan.estimation.seed.child("hidden", 0)));
        Ok(Estimates { doubts: doubts.transpose()?, main, others, net, offer })
    }

    pub(super) fn outcomes(&'a self, data: &'a StudyData, current: &'a [Vec<f64>]) -> Result<Outcomes<'a>, Error> {
        let others = data
            .others
            .iter()
            .zip(&self.others)
            .map(|(other, own)| Ok((other.name.clone(), own.evidence(data, current)?)));
        let charged = |evidence: Evidence<'a>| evidence.charged(self.offer.as_ref().map_or(&[], |offer| &offer.costs));
        Ok(Outcomes {
            main: charged(self.main.evidence(data, current)?),
            offer: self.offer.as_ref(),
            take_up: self.offer.as_ref().map(|offer| offer.effects.evidence(data, current)).transpose()?,
            doubts: self.doubts.as_ref(),
            others: others.collect::<Result<_, Error>>()?,
            net: self.net.as_ref().map(|net| net.evidence(data, current).map(charged)).transpose()?,
        })
    }
}

impl<'a> Outcomes<'a> {
    /// The evidence on what the policies rank by.
    pub(super) fn ranked(&self) -> Evidence<'a> {
        self.net.unwrap_or(self.main)
    }

    /// See [`Evidence::for_known_policies`].
    pub(super) fn for_known_policies(mut self) -> Outcomes<'a> {
        for evidence in
            [&mut self.main].into_iter().chain(self.others.values_mut()).chain(&mut self.net).chain(&mut self.take_up)
        {
            *evidence = evidence.for_known_policies();
        }
        self
    }

    /// A policy's effect on each other outcome: in all, and in each group.
    pub(super) fn effects(&self, chances: Option<&[Chances]>) -> Result<Named<Effect>, Error> {
        let effects = |(name, other): (&String, &Evidence)| {
            let by_group = other.gains_by_group(chances, None)?.into_iter().map(|gains| gains.map(|[own, _]| own));
            Ok((name.clone(), (other.gains(chances)?.gain, by_group.collect())))
        };
        self.others.iter().map(effects).collect()
    }

    /// What the advice seeks, if that is something else: the same at its worst, and weighted by any priorities.
    pub(super) fn sought(&self, priorities: &[f64]) -> Option<Estimated<'a>> {
        let (ranked, has_priorities) = (self.ranked(), priorities.iter().any(|&own| own != priorities[0]));
        let worst = self.doubts.map(|doubts| ranked.benefits.at_worst(&doubts.ranked[1]));
        let benefits = worst.or_else(|| has_priorities.then(|| ranked.benefits.clone()))?;
        let weight =
            |row: usize| f64::from(ranked.is_compared(row)) * if has_priorities { priorities[row] } else { 1.0 };
        Some(Estimated::new(ranked.cohort, benefits, weight))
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
