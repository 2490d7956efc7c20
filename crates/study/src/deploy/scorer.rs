//! From people to their benefits and counterfactual benefits. The study and a saved policy both come this way.

use benefair_benefit::{BenefitModel, Encoded};
use benefair_cohort::{Cost, Costs, Group, Limits, Pathway, People, Sampling};
use benefair_policy::{Counterfactual, Menu, OwnScore};
use benefair_scm::MediatorModel;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::deploy::copies::{ScoredCopies, scored_in};
use crate::own::take_up::per_use;
use crate::own::{Benefited, OwnScorer};
use crate::recipes::TAKE_UP;
use crate::results::decisions::Intervals;

/// Everything needed to give anyone their benefits.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub(crate) struct Scorer {
    pub(crate) model: BenefitModel,
    pub(crate) pathway: Pathway,
    pub(crate) baseline: usize,
    /// One for each group but the baseline, in order. Empty if the pathway leaves the mediators as they are.
    pub(crate) mediators: Vec<MediatorModel>,
    pub(crate) own: OwnScorer,
    /// Whether an offer costs its extra use, times any cost that a table gives.
    pub(crate) charges_use: bool,
    /// Some if people come with only the columns that their policy reads. Its own score then stands in for their benefits, or
    /// else these averages do.
    pub(crate) stand_in: Option<Vec<f64>>,
}

/// Format 1 has room for two groups. With more, the last two fields take the place of the two before them.
#[derive(Serialize, Deserialize)]
struct Stored {
    model: BenefitModel,
    pathway: Pathway,
    baseline: Group,
    mediators: Option<MediatorModel>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    baseline_group: Option<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    mediators_by_group: Vec<MediatorModel>,
    #[serde(default, skip_serializing_if = "OwnScorer::is_empty")]
    own: OwnScorer,
}

/// For each option, each person's benefits and whether they can have it.
#[derive(Clone, Default)]
pub(crate) struct Scored {
    pub(crate) benefits: Vec<Vec<f64>>,
    pub(crate) counterfactual: Vec<Counterfactual>,
    /// Empty if everyone can have each.
    pub(crate) closed: Vec<Vec<bool>>,
    pub(crate) own: Vec<OwnScore>,
}

/// Around each person's benefit from the best option that they can have. The menu is that of the same people.
pub(crate) fn intervals(people: &Encoded, menu: &Menu) -> Result<Option<Intervals>, Error> {
    let best = menu.best_benefit();
    let is_best = |option: usize, row: usize| menu.benefits()[option][row] == best[row];
    Ok(people.intervals(|row| ((0..menu.options()).find(|&option| is_best(option, row)).unwrap_or(0), best[row]))?)
}

impl Scorer {
    /// Each person's values depend on that person alone.
    pub(crate) fn score(&self, people: &People) -> Result<Scored, Error> {
        let Some(averages) = &self.stand_in else { return self.score_encoded(people, &self.model.encoded(people)?) };
        let own = self.own.score(people, Benefited::default())?;
        let benefits = match own.iter().zip(self.own.0.values()).find(|(_, model)| model.gives_benefits()) {
            Some((own, _)) => own.values.clone(),
            None => averages.iter().map(|&average| vec![average; people.len()]).collect(),
        };
        let closed = own.first().map_or(Vec::new(), |own| own.closed.clone());
        Ok(Scored { benefits, counterfactual: Vec::new(), closed, own })
    }

    /// What each option costs for these people, given the costs that came with them. Of people who have too few columns
    /// to tell their use, it is what those columns lead one to expect.
    pub(crate) fn costs(&self, people: &People, given: Option<Costs>) -> Result<Option<Costs>, Error> {
        let Some(costs) = given.as_ref().filter(|_| self.charges_use) else { return Ok(given) };
        if let Some(uses) = self.own.charged_uses() {
            return Ok(Some(costs.times(&uses.of(people)?)?));
        }
        match self.own.score(people, Benefited::default())?.into_iter().find(|own| !own.costs.is_empty()) {
            Some(own) => Ok(Some(Costs::new(own.costs.into_iter().map(Cost::Each).collect(), people.len())?)),
            None => Ok(given),
        }
    }

    /// The scores, and the intervals.
    pub(crate) fn score_with_intervals(&self, people: &People) -> Result<(Scored, Option<Intervals>), Error> {
        if self.stand_in.is_some() {
            return Ok((self.score(people)?, None));
        }
        let encoded = self.model.encoded(people)?;
        let scored = self.score_encoded(people, &encoded)?;
        let intervals =
            intervals(&encoded, &scored.menu(people, &Sampling::uniform(people.len()), Default::default())?)?;
        Ok((scored, intervals))
    }

    /// The intervals alone.
    pub(crate) fn intervals_of(&self, people: &People) -> Result<Option<Intervals>, Error> {
        let encoded = self.model.encoded(people)?;
        let scored = Scored { benefits: encoded.benefits()?, closed: encoded.closed(), ..Scored::default() };
        intervals(&encoded, &scored.menu(people, &Sampling::uniform(people.len()), Default::default())?)
    }

    fn score_encoded(&self, people: &People, encoded: &Encoded) -> Result<Scored, Error> {
        let (benefits, closed) = (encoded.benefits()?, encoded.closed());
        let own = self.own.score(people, Benefited { benefits: &benefits, closed: &closed })?;
        let factual = Scored { benefits, closed, own, counterfactual: Vec::new() };
        let counterfactual =
            self.counterfactual(people, &factual, |own| scored_in(self.pathway, self.baseline, own))?;
        Ok(Scored { counterfactual, ..factual })
    }

    /// The benefits with the baseline's mediators, if the pathway moves them, in the group that `group(own)` gives.
    /// The baseline's own members get their `factual` benefits.
    pub(crate) fn counterfactual(
        &self,
        people: &People,
        factual: &Scored,
        group: impl Fn(usize) -> usize + Sync,
    ) -> Result<Vec<Counterfactual>, Error> {
        let groups = people.membership().count();
        let copies = ScoredCopies::new(people, self.baseline, &self.mediators, |copies, own, owners| {
            let copies = copies.all_in_one_of(group(own), groups);
            let mut benefits = self.model.predict_options(&copies)?;
            if let Some((uses, real)) = self.own.charged_uses().zip(factual.own.iter().find(|own| own.name == TAKE_UP))
            {
                per_use(&mut benefits, &uses.of(&copies)?, (&real.values, owners));
            }
            Ok(benefits)
        })?;
        factual.benefits.iter().enumerate().map(|(option, factual)| copies.counterfactual(option, factual)).collect()
    }

    /// Whether a loaded scorer suits this many groups.
    pub(crate) fn suits(&self, groups: usize) -> bool {
        self.baseline < groups && [0, groups - 1].contains(&self.mediators.len())
    }
}

impl Scored {
    pub(crate) fn menu<'a>(
        &'a self,
        people: &'a People,
        sampling: &Sampling,
        (costs, limits): (Option<&'a Costs>, Limits<'a>),
    ) -> Result<Menu<'a>, Error> {
        let menu = Menu::new(people.membership(), self.benefits.iter().map(Vec::as_slice).collect(), sampling)?;
        Ok(menu
            .with_costs(costs)?
            .with_limits(limits)?
            .with_closed(&self.closed)?
            .with_counterfactual(&self.counterfactual)?
            .with_own(&self.own)?)
    }
}

impl From<Stored> for Scorer {
    fn from(Stored { model, pathway, baseline, mediators, baseline_group, mediators_by_group, own }: Stored) -> Scorer {
        let mediators = mediators.into_iter().chain(mediators_by_group).collect();
        Scorer {
            model,
            pathway,
            baseline: baseline_group.unwrap_or(baseline.index()),
            mediators,
            charges_use: own.charged_uses().is_some(),
            own,
            stand_in: None,
        }
    }
}

impl From<Scorer> for Stored {
    fn from(Scorer { model, pathway, baseline, mut mediators, own, .. }: Scorer) -> Stored {
        let only = if mediators.len() == 1 { mediators.pop() } else { None };
        let (baseline, baseline_group) = (Group::from(baseline > 0), (baseline > 1).then_some(baseline));
        Stored { model, pathway, baseline, mediators: only, baseline_group, mediators_by_group: mediators, own }
    }
}
