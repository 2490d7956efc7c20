//! The people, and what each could be given.

use benefair_cohort::Error as Data;
use benefair_cohort::{Costs, Limits, Membership, Received, Sampling, Status};

use crate::build::distribution::checked_floor;
use crate::{Counterfactual, Error, OwnScore};

/// For each option, each person's chance of getting it.
pub type Chances = Vec<Vec<f64>>;

/// Each person's chance of getting any option.
pub fn any_option(chances: &[impl AsRef<[f64]>]) -> Vec<f64> {
    let people = chances.first().map_or(0, |first| first.as_ref().len());
    (0..people).map(|row| chances.iter().map(|option| option.as_ref()[row]).sum::<f64>().min(1.0)).collect()
}

/// Each person's group and weight, and each option's benefit and cost for them.
#[derive(Debug, Clone)]
pub struct Menu<'a> {
    pub(crate) groups: Membership<'a>,
    pub(crate) benefits: Vec<&'a [f64]>,
    /// For each option, who cannot have it. Empty if everyone can have each.
    closed: &'a [Vec<bool>],
    /// None if each option costs 1.
    pub(crate) costs: Option<&'a Costs>,
    pub(crate) sampling: Sampling,
    /// One for each option, on the same copies; or none.
    pub(crate) counterfactual: &'a [Counterfactual],
    pub(crate) own: &'a [OwnScore],
    pub(crate) limits: Limits<'a>,
    pub(crate) floor: f64,
}

impl<'a> Menu<'a> {
    /// From one list of finite benefits for each option.
    pub fn new(groups: Membership<'a>, benefits: Vec<&'a [f64]>, sampling: &Sampling) -> Result<Menu<'a>, Error> {
        let (found, max) = (benefits.len(), Received::MAX_OPTIONS);
        if !(1..=max).contains(&found) {
            return Err(Data::Count { what: "the number of options", found, min: 1, max }.into());
        }
        Data::check_length("the group", groups.people(), sampling.rows())?;
        let mut floor = 0.0_f64;
        for benefits in &benefits {
            Data::check_length("the benefit", benefits.len(), sampling.rows())?;
            floor = floor.max(checked_floor("the benefit", benefits)?);
        }
        Ok(Menu {
            groups,
            benefits,
            closed: &[],
            costs: None,
            sampling: sampling.clone(),
            counterfactual: &[],
            own: &[],
            limits: Limits::default(),
            floor,
        })
    }

    /// Adds the costs, if there are any. They must be those of these people.
    pub fn with_costs(self, costs: Option<&'a Costs>) -> Result<Menu<'a>, Error> {
        self.check_options(costs.map_or(0, |costs| costs.options().len()))?;
        Ok(Menu { costs, ..self })
    }

    /// Says for each option who cannot have it.
    pub fn with_closed(self, closed: &'a [Vec<bool>]) -> Result<Menu<'a>, Error> {
        self.check_options(closed.len())?;
        closed
            .iter()
            .try_for_each(|closed| Data::check_length("who can have an option", closed.len(), self.people()))?;
        Ok(Menu { closed, ..self })
    }

    /// Adds each option's counterfactual benefits, which the `cf` policy needs.
    pub fn with_counterfactual(self, counterfactual: &'a [Counterfactual]) -> Result<Menu<'a>, Error> {
        self.check_options(counterfactual.len())?;
        for option in counterfactual {
            Data::check_length("the counterfactual benefit", option.people, self.people())?;
            if option.owners != counterfactual[0].owners {
                return Err(Error::Copies);
            }
        }
        Ok(Menu { counterfactual, ..self })
    }

    /// Sets what the institution's rules say of each person. A priority that came with the further scores is replaced.
    pub fn with_limits(self, limits: Limits<'a>) -> Result<Menu<'a>, Error> {
        let lengths = [limits.status.len(), limits.sites.len(), limits.units.len(), limits.priorities.len()];
        lengths
            .into_iter()
            .filter(|&found| found > 0)
            .try_for_each(|found| Data::check_length("a limit", found, self.people()))?;
        Ok(Menu { limits, ..self })
    }

    /// Those rules.
    pub fn limits(&self) -> Limits<'a> {
        self.limits
    }

    /// Adds further scores, for the policies that rank by them. One that is named [`OwnScore::PRIORITY`] is everyone's
    /// priority.
    pub fn with_own(self, own: &'a [OwnScore]) -> Result<Menu<'a>, Error> {
        own.iter().try_for_each(|own| own.check(self.people(), self.options()))?;
        let priority = own.iter().find(|own| own.name == OwnScore::PRIORITY);
        let priorities = priority.map_or(self.limits.priorities, |own| &own.values[0]);
        Ok(Menu { own, limits: Limits { priorities, ..self.limits }, ..self })
    }

    /// The further score with this name.
    pub fn own(&self, name: &str) -> Option<&'a OwnScore> {
        self.own.iter().find(|own| own.name == name)
    }

    /// Every further score.
    pub fn own_scores(&self) -> &'a [OwnScore] {
        self.own
    }

    fn check_options(&self, found: usize) -> Result<(), Error> {
        let options = self.options();
        if found == 0 || found == options { Ok(()) } else { Err(Error::Options { found, options }) }
    }

    /// The number of people.
    pub fn people(&self) -> usize {
        self.sampling.rows()
    }

    /// The number of options.
    pub fn options(&self) -> usize {
        self.benefits.len()
    }

    /// Each person's group.
    pub fn groups(&self) -> Membership<'a> {
        self.groups
    }

    /// The weights and clusters.
    pub fn sampling(&self) -> &Sampling {
        &self.sampling
    }

    /// The same with weight only for those whom a policy is free to choose, unless they are too few to have any.
    pub fn sampling_of_the_free(&self) -> Sampling {
        let among = (!self.limits.status.is_empty())
            .then(|| self.sampling.among(|person| self.limits.status[person] == Status::Free));
        among.and_then(Result::ok).unwrap_or_else(|| self.sampling.clone())
    }

    /// Each option's benefits.
    pub fn benefits(&self) -> &[&'a [f64]] {
        &self.benefits
    }

    /// Each option's counterfactual benefits, if there are any.
    pub fn counterfactual(&self) -> &'a [Counterfactual] {
        self.counterfactual
    }

    /// Whether there are costs.
    pub fn has_costs(&self) -> bool {
        self.costs.is_some()
    }

    /// Whether the decision is yes or no, with no costs and no limits.
    pub fn is_yes_or_no(&self) -> bool {
        self.has_one_upgrade() && self.limits.is_empty()
    }

    /// Whether each person has one upgrade, which is their benefit.
    pub(crate) fn has_one_upgrade(&self) -> bool {
        self.options() == 1 && self.costs.is_none() && self.closed.is_empty() && self.limits.status.is_empty()
    }

    /// Whether a person can have an option.
    #[inline]
    pub fn is_open(&self, option: usize, person: usize) -> bool {
        self.closed.get(option).is_none_or(|closed| !closed[person])
    }

    /// Whether a person can have an option, and would benefit from it by more than rounding error.
    pub fn would_benefit(&self, option: usize, person: usize) -> bool {
        self.is_open(option, person) && self.benefits[option][person] > self.floor
    }

    /// Whether they are eligible, and that holds for any option.
    pub fn gains(&self, person: usize) -> bool {
        self.limits.status_of(person) != Status::Ineligible
            && (0..self.options()).any(|option| self.would_benefit(option, person))
    }

    /// What an option costs for a person.
    #[inline]
    pub fn cost(&self, option: usize, person: usize) -> f64 {
        self.costs.map_or(1.0, |costs| costs.of(option, person))
    }

    /// For each person, the greatest `value(option, person)` among the options that they can have; 0 if there is none.
    pub fn best(&self, value: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let open = |person| (0..self.options()).filter(move |&option| self.is_open(option, person));
        let best = |person| open(person).map(|option| value(option, person)).reduce(f64::max).unwrap_or(0.0);
        (0..self.people()).map(best).collect()
    }

    /// Each person's benefit from their best option.
    pub fn best_benefit(&self) -> Vec<f64> {
        self.best(|option, person| self.benefits[option][person])
    }

    /// Which option that is.
    pub fn best_option(&self, person: usize) -> usize {
        let open = (0..self.options()).rev().filter(|&option| self.is_open(option, person));
        open.max_by(|&a, &b| self.benefits[a][person].total_cmp(&self.benefits[b][person])).unwrap_or(0)
    }

    /// The same with the unfair pathway removed. The menu must have such benefits.
    pub fn best_counterfactual(&self) -> Vec<f64> {
        let means = Vec::from_iter(self.counterfactual.iter().map(Counterfactual::benefits));
        self.best(|option, person| means[option][person])
    }

    /// The share of the people who would benefit.
    pub fn share_who_benefit(&self) -> f64 {
        self.sampling.mean(|person| f64::from(self.gains(person)))
    }

    /// What these chances gain for one person, if the benefits are true.
    pub fn predicted_gain(&self, chances: &[Vec<f64>], person: usize) -> f64 {
        chances.iter().zip(&self.benefits).map(|(chances, benefits)| chances[person] * benefits[person]).sum()
    }

    /// One person's chance of an option from which their benefit is not positive.
    pub fn without_benefit(&self, chances: &[Vec<f64>], person: usize) -> f64 {
        (0..chances.len())
            .map(|option| if self.would_benefit(option, person) { 0.0 } else { chances[option][person] })
            .sum()
    }

    /// The same for everyone, as a share.
    pub fn treated_without_benefit(&self, chances: &[Vec<f64>]) -> f64 {
        self.sampling.mean(|person| self.without_benefit(chances, person))
    }

    /// What these chances are expected to spend on each person.
    pub fn spending(&self, chances: &[Vec<f64>]) -> Vec<f64> {
        (0..self.people()).map(|person| self.spent_on(chances, person)).collect()
    }

    /// The same for one person.
    #[inline]
    pub fn spent_on(&self, chances: &[Vec<f64>], person: usize) -> f64 {
        chances.iter().enumerate().map(|(option, chances)| chances[person] * self.cost(option, person)).sum()
    }

    /// Each group's mean of `value(person)`, unless it has no weight.
    pub fn group_means(&self, value: impl Fn(usize) -> f64) -> Vec<Option<f64>> {
        let mut totals = vec![(0.0, 0.0); self.groups.count()];
        for person in 0..self.people() {
            let (sum, weight) = &mut totals[self.groups.of(person)];
            *sum += self.sampling.weight(person) * value(person);
            *weight += self.sampling.weight(person);
        }
        totals.into_iter().map(|(sum, weight)| (weight > 0.0).then(|| sum / weight)).collect()
    }

    /// The highest group's spending per person less the lowest's. Without costs, spending is the rate of treatment.
    pub fn spread(&self, chances: &[Vec<f64>]) -> f64 {
        let means = Vec::from_iter(self.group_means(|person| self.spent_on(chances, person)).into_iter().flatten());
        let (least, most) = (means.iter().copied().reduce(f64::min), means.iter().copied().reduce(f64::max));
        most.zip(least).map_or(0.0, |(most, least)| most - least)
    }

    /// The same spread as it is expected, given each group's `shares` of the people like each person.
    pub(crate) fn expected_spread(&self, chances: &[Vec<f64>], shares: &[Vec<f64>]) -> f64 {
        let spent = self.spending(chances);
        let of_group = |shares: &Vec<f64>| {
            let size = self.sampling.mean(|person| shares[person]);
            (size > 0.0).then(|| self.sampling.mean(|person| spent[person] * shares[person]) / size)
        };
        let means = Vec::from_iter(shares.iter().filter_map(of_group));
        (means.iter().copied().fold(0.0, f64::max) - means.iter().copied().fold(f64::MAX, f64::min)).max(0.0)
    }

    /// The mean cost of giving each person their dearest option, beyond which no budget matters.
    pub fn full_cost(&self) -> f64 {
        let dearest = |person| (0..self.options()).map(|option| self.cost(option, person)).fold(0.0, f64::max);
        if self.has_costs() { self.sampling.mean(dearest) } else { 1.0 }
    }
}

pub(crate) fn check_probabilities(probabilities: &[f64], people: usize) -> Result<(), Error> {
    Data::check_length("the probability", probabilities.len(), people)?;
    match probabilities.iter().position(|chance| !(0.0..=1.0).contains(chance)) {
        Some(row) => Err(Data::Value { what: "the probability".to_owned(), row, value: probabilities[row] }.into()),
        None => Ok(()),
    }
}
