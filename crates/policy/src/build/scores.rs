//! What a policy ranks: people or their counterfactual copies, each as a ladder of upgrades.

use std::borrow::Cow;

use benefair_cohort::{Folds, Status};
use rayon::prelude::*;

use super::distribution::{CHUNK, Distribution, checked_floor};
use super::ladder::{Ladder, Upgrade};
use super::units::to_means;
use crate::{Menu, OwnScore, Score};

/// All that a budget's solver needs to know of people's scores. A menu lists them, and a census only counts them.
pub(crate) trait Claims: Send + Sync {
    /// The people's weight.
    fn size(&self) -> f64;
    fn everyone(&self) -> Distribution<'_>;
    fn group_count(&self) -> usize;
    fn groups(&self) -> Vec<Members<'_>>;
    /// For each group, the benefit that it gets from free upgrades.
    fn free_benefits(&self) -> Vec<f64>;
}

/// One group's claims.
pub(crate) struct Members<'a> {
    pub(crate) size: f64,
    pub(crate) benefits: Distribution<'a>,
}

/// What stands in for a person's own values where units are treated whole. Each has a list for each option.
struct InUnits<'a> {
    /// The benefits before they were averaged.
    own_benefits: Vec<Cow<'a, [f64]>>,
    ranked_costs: Vec<Vec<f64>>,
    paid: Vec<Vec<f64>>,
    /// Positive where some member cannot have the option.
    closed: Vec<Vec<f64>>,
}

/// One score for each case and option. A case is a person, or one of the copies that stand for a person.
pub(crate) struct Scores<'a> {
    pub(crate) menu: &'a Menu<'a>,
    benefits: Vec<Cow<'a, [f64]>>,
    /// The costs to rank by, unless they are people's own.
    mean_costs: Vec<f64>,
    /// If set, the ratio of everyone's first upgrade. A lottery then favours nobody for the options that are open to them.
    first_ratio: Option<f64>,
    /// Any further score that is ranked by, or that says who can have an option.
    pub(super) own: Option<&'a OwnScore>,
    in_units: Option<InUnits<'a>>,
    /// If people are served in turn, their places in the order, from 0 to 1.
    turns: Option<Cow<'a, [f64]>>,
    /// Each case's person and share, unless the cases are the people.
    owners: Option<&'a [(usize, f64)]>,
    pub(crate) floor: f64,
    /// The people who share the supply, unless everyone does.
    pub(crate) rows: Option<&'a [usize]>,
}

impl<'a> Scores<'a> {
    pub(crate) fn factual(menu: &'a Menu<'a>) -> Scores<'a> {
        let benefits = menu.benefits.iter().copied().map(Cow::from).collect();
        Scores {
            menu,
            benefits,
            mean_costs: Vec::new(),
            first_ratio: None,
            own: None,
            in_units: None,
            turns: None,
            owners: None,
            floor: menu.floor,
            rows: None,
        }
    }

    /// None if the menu lacks what the score is made of.
    pub(crate) fn new(menu: &'a Menu<'a>, score: &Score) -> Option<Scores<'a>> {
        Some(Scores::plain(menu, score)?.within_limits(score))
    }

    /// The same for everyone's out-of-fold scores, with each other fold's moved to the level of this one's.
    pub(super) fn seen_from(menu: &'a Menu<'a>, score: &Score, (folds, fold): (&Folds, usize)) -> Option<Scores<'a>> {
        let mut scores = Scores::plain(menu, score)?;
        let members =
            Vec::from_iter((0..scores.len()).map(|case| (folds.of(scores.person(case)), scores.weight(case))));
        let first = members.iter().position(|&(own, _)| own == fold)?;
        for benefits in scores.benefits.iter_mut().filter(|_| score.is_a_benefit()) {
            let mut levels = benefits.to_vec();
            to_means(&mut levels, folds.count(), |case| Some(members[case]));
            for case in (0..levels.len()).filter(|&case| members[case].0 != fold) {
                benefits.to_mut()[case] = benefits[case] - levels[case] + levels[first];
            }
        }
        Some(scores.within_limits(score))
    }

    /// Weighs each benefit by its person's priority, and gives the members of a unit its means.
    fn within_limits(mut self, score: &Score) -> Scores<'a> {
        let (menu, options) = (self.menu, 0..self.benefits.len());
        for option in options.clone().filter(|_| score.is_a_benefit() && !menu.limits.priorities.is_empty()) {
            let weighed = |case: usize| self.benefits[option][case] * menu.limits.priority_of(self.person(case));
            self.benefits[option] = (0..self.len()).map(weighed).collect();
        }
        if menu.limits.units.is_empty() {
            return self;
        }
        let own_benefits = Vec::from_iter(self.benefits.iter().map(|all| Cow::from(self.by_person(|case| all[case]))));
        let means = |value: &dyn Fn(usize, usize) -> f64| {
            Vec::from_iter(options.clone().map(|option| menu.unit_means(|person| value(option, person))))
        };
        Scores {
            benefits: means(&|option, person| own_benefits[option][person]).into_iter().map(Cow::from).collect(),
            turns: self.turns.as_ref().map(|turns| menu.unit_means(|person| turns[person]).into()),
            owners: None,
            in_units: Some(InUnits {
                ranked_costs: means(&|option, person| self.own_ranked_cost(option, person)),
                paid: means(&|option, person| menu.cost(option, person)),
                closed: means(&|option, person| f64::from(self.is_closed(option, person))),
                own_benefits,
            }),
            ..self
        }
    }

    fn plain(menu: &'a Menu<'a>, score: &Score) -> Option<Scores<'a>> {
        Some(match score {
            Score::Benefit => Scores::factual(menu),
            Score::CounterfactualBenefit => Scores {
                owners: menu.counterfactual.first()?.owners.as_deref(),
                benefits: menu.counterfactual.iter().map(|option| Cow::from(&option.benefits)).collect(),
                floor: menu.counterfactual.iter().map(|option| option.floor).fold(0.0, f64::max),
                ..Scores::factual(menu)
            },
            Score::BenefitAtMeanCost { costs } => Scores { mean_costs: costs.clone(), ..Scores::factual(menu) },
            Score::Average { benefits, costs } => Scores {
                own: menu.own.iter().find(|own| own.binds_the_lottery),
                ..Scores::of_averages(menu, benefits, costs, |_| 1.0)
            },
            Score::InTurn { name, benefits, costs } => {
                let own = menu.own(name)?;
                let turns = &own.values[0][..];
                Scores {
                    own: Some(own),
                    turns: Some(turns.into()),
                    ..Scores::of_averages(menu, benefits, costs, |row| 1.0 + turns[row])
                }
            }
            Score::Own { name, costs } => {
                let own = menu.own(name).filter(|own| own.values.len() == menu.options())?;
                let floors = own.values.iter().filter_map(|values| checked_floor("the score", values).ok());
                Scores {
                    benefits: own.values.iter().map(Cow::from).collect(),
                    mean_costs: costs.clone(),
                    own: Some(own),
                    floor: floors.fold(0.0, f64::max),
                    ..Scores::factual(menu)
                }
            }
        })
    }

    fn of_averages(menu: &'a Menu<'a>, averages: &[f64], costs: &[f64], factor: impl Fn(usize) -> f64) -> Scores<'a> {
        let ratios = averages.iter().enumerate().map(|(option, average)| average / costs.get(option).unwrap_or(&1.0));
        Scores {
            benefits: averages
                .iter()
                .map(|average| (0..menu.people()).map(|row| average * factor(row)).collect())
                .collect(),
            mean_costs: costs.to_vec(),
            first_ratio: ratios.filter(|ratio| ratio.is_finite()).reduce(f64::max),
            floor: 0.0,
            ..Scores::factual(menu)
        }
    }

    /// Whether each case has one upgrade, which is its benefit.
    pub(crate) fn is_yes_or_no(&self) -> bool {
        self.menu.has_one_upgrade() && self.own.is_none_or(|own| own.closed.is_empty())
    }

    #[inline]
    pub(super) fn is_closed(&self, option: usize, person: usize) -> bool {
        if let Some(InUnits { closed, .. }) = &self.in_units {
            return closed[option][person] > 0.0;
        }
        !self.menu.is_open(option, person)
            || self.own.and_then(|own| own.closed.get(option)).is_some_and(|all| all[person])
    }

    /// Someone who must be treated, and to whom every option is closed, can have any.
    #[inline]
    fn is_open(&self, option: usize, person: usize) -> bool {
        match self.menu.limits.status_of(person) {
            Status::Ineligible => false,
            Status::Free => !self.is_closed(option, person),
            _ => !self.is_closed(option, person) || (0..self.benefits.len()).all(|other| self.is_closed(other, person)),
        }
    }

    #[inline]
    pub(super) fn is_required(&self, case: usize) -> bool {
        self.menu.limits.status_of(self.person(case)).must_be_treated()
    }

    /// What a person takes from the budget.
    #[inline]
    pub(super) fn paid(&self, option: usize, person: usize) -> f64 {
        self.in_units.as_ref().map_or_else(|| self.menu.cost(option, person), |units| units.paid[option][person])
    }

    /// The cost that a person is ranked by. What they really cost is still charged to the budget.
    #[inline]
    pub(super) fn ranked_cost(&self, option: usize, person: usize) -> f64 {
        self.in_units
            .as_ref()
            .map_or_else(|| self.own_ranked_cost(option, person), |units| units.ranked_costs[option][person])
    }

    /// A case's benefit, whatever the rest of its unit's.
    pub(super) fn own_benefit(&self, option: usize, case: usize) -> f64 {
        self.in_units.as_ref().map_or(&self.benefits, |units| &units.own_benefits)[option][case]
    }

    /// The same for the cost that a person is ranked by. Someone who must be treated goes by their real costs, since the
    /// limits are only known to have room for the option that is really cheapest.
    #[inline]
    pub(super) fn own_ranked_cost(&self, option: usize, person: usize) -> f64 {
        match (self.mean_costs.get(option), self.own.and_then(|own| own.costs.get(option))) {
            (Some(_), _) | (_, Some(_))
                if self.menu.has_costs() && self.menu.limits.status_of(person).must_be_treated() =>
            {
                self.menu.cost(option, person)
            }
            (Some(&mean), _) => mean,
            (None, Some(expected)) => expected[person],
            (None, None) => self.menu.cost(option, person),
        }
    }

    pub(crate) fn among(self, rows: Option<&'a [usize]>) -> Scores<'a> {
        Scores { rows, ..self }
    }

    /// Each person's mean of `value(case)` over their cases.
    pub(crate) fn by_person(&self, value: impl Fn(usize) -> f64) -> Vec<f64> {
        if self.owners.is_some() {
            self.menu.counterfactual[0].mean(value)
        } else {
            (0..self.len()).map(value).collect()
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.benefits[0].len()
    }

    #[inline]
    pub(crate) fn person(&self, case: usize) -> usize {
        self.owners.map_or(case, |owners| owners[case].0)
    }

    #[inline]
    pub(crate) fn weight(&self, case: usize) -> f64 {
        self.owners.map_or(1.0, |owners| owners[case].1) * self.menu.sampling.weight(self.person(case))
    }

    /// One option's benefit for every case.
    pub(crate) fn benefits(&self, option: usize) -> &[f64] {
        &self.benefits[option]
    }

    /// An option's benefit, if the case can have it, and would benefit or must be treated.
    #[inline]
    pub(crate) fn benefit(&self, option: usize, case: usize) -> Option<f64> {
        let is_wanted = |&benefit: &f64| benefit > self.floor || self.is_required(case);
        Some(self.benefits[option][case]).filter(is_wanted).filter(|_| self.is_open(option, self.person(case)))
    }

    /// The cases of these people, who come in rising order, or of everyone.
    pub(crate) fn of(&self, people: Option<&[usize]>) -> Vec<usize> {
        match (people, self.owners) {
            (None, _) => (0..self.len()).collect(),
            (Some(people), None) => people.to_vec(),
            (Some(people), Some(owners)) => {
                let mut is_chosen = vec![false; self.menu.people()];
                people.iter().for_each(|&person| is_chosen[person] = true);
                (0..owners.len()).filter(|&case| is_chosen[owners[case].0]).collect()
            }
        }
    }

    /// The case's ladder, from the cheapest upgrade.
    #[inline]
    pub(crate) fn upgrades(&self, case: usize) -> impl Iterator<Item = Upgrade> {
        let person = self.person(case);
        let point = move |option: usize| {
            self.is_open(option, person).then(|| (self.ranked_cost(option, person), self.benefits[option][case]))
        };
        let mut ladder = Ladder::new(self.benefits.len(), point, self.floor, self.is_required(case));
        // Doubling puts everyone's first upgrade ahead of anyone's second.
        let ahead = self.turns.as_ref().map_or(1.0, |turns| 2.0 * (1.0 + turns[person]));
        let (mut first_ratio, mut paid) = (self.first_ratio, 0.0);
        std::iter::from_fn(move || {
            let mut next = ladder.next()?;
            next.ratio = first_ratio.take().map_or(next.ratio, |first| (first * ahead).max(next.ratio));
            ladder.ratio = next.ratio;
            if !self.mean_costs.is_empty() || self.own.is_some() {
                next.cost = self.paid(next.option, person) - paid;
                paid = self.paid(next.option, person);
            }
            Some(next)
        })
    }

    /// What the upgrades of these cases cost that are given whatever the budget.
    pub(super) fn committed(&self, cases: &[usize]) -> f64 {
        let given =
            |case| self.upgrades(case).take_while(|upgrade| upgrade.ratio.is_infinite()).map(|upgrade| upgrade.cost);
        let required = cases.iter().filter(|&&case| self.is_required(case));
        required.map(|&case| self.weight(case) * given(case).sum::<f64>()).sum()
    }

    /// What Algorithm 1 ranks, for these people or everyone. Free upgrades are always given, so they are left out.
    pub(crate) fn distribution(&self, people: Option<&[usize]>) -> Distribution<'_> {
        if self.is_yes_or_no() && people.is_none() && self.owners.is_none() {
            let weights = self.menu.sampling.weights().map(Cow::from);
            return Distribution { benefits: self.benefits(0).into(), weights, floor: self.floor };
        }
        self.of_cases(&self.of(people))
    }

    /// The same for these cases.
    pub(super) fn of_cases(&self, cases: &[usize]) -> Distribution<'_> {
        if !self.is_yes_or_no() {
            return self.of_upgrades(cases);
        }
        let (benefits, is_weighted) =
            (self.benefits(0), self.owners.is_some() || self.menu.sampling.weights().is_some());
        Distribution {
            benefits: cases.iter().map(|&case| benefits[case]).collect(),
            weights: is_weighted.then(|| cases.iter().map(|&case| self.weight(case)).collect()),
            floor: self.floor,
        }
    }

    fn of_upgrades(&self, cases: &[usize]) -> Distribution<'_> {
        let of_chunk = |cases: &[usize]| {
            let (mut ratios, mut costs) = (Vec::with_capacity(2 * cases.len()), Vec::with_capacity(2 * cases.len()));
            for &case in cases {
                for upgrade in self.upgrades(case).filter(|upgrade| upgrade.ratio.is_finite()) {
                    ratios.push(upgrade.ratio);
                    costs.push(upgrade.cost * self.weight(case));
                }
            }
            (ratios, costs)
        };
        let (ratios, costs): (Vec<_>, Vec<_>) = cases.par_chunks(CHUNK).map(of_chunk).unzip();
        Distribution { benefits: ratios.concat().into(), weights: Some(costs.concat().into()), floor: 0.0 }
    }

    fn by_group(&self) -> Vec<Vec<usize>> {
        let mut groups = vec![Vec::new(); self.group_count()];
        let people = Scores::factual(self.menu).of(self.rows);
        people.into_iter().for_each(|person| groups[self.menu.groups.of(person)].push(person));
        groups
    }

    pub(crate) fn weight_of(&self, people: &[usize]) -> f64 {
        people.iter().map(|&person| self.menu.sampling.weight(person)).sum()
    }
}

impl Claims for Scores<'_> {
    fn size(&self) -> f64 {
        self.rows.map_or(self.menu.people() as f64, |rows| self.weight_of(rows))
    }

    fn everyone(&self) -> Distribution<'_> {
        self.distribution(self.rows)
    }

    fn group_count(&self) -> usize {
        self.menu.groups.count()
    }

    fn groups(&self) -> Vec<Members<'_>> {
        let members =
            |people: &Vec<usize>| Members { size: self.weight_of(people), benefits: self.distribution(Some(people)) };
        self.by_group().iter().map(members).collect()
    }

    fn free_benefits(&self) -> Vec<f64> {
        let free =
            |case| self.upgrades(case).filter(|upgrade| upgrade.ratio.is_infinite()).map(|upgrade| upgrade.benefit);
        let weighted = |case: usize| self.weight(case) * free(case).sum::<f64>();
        self.by_group().iter().map(|people| self.of(Some(people)).into_iter().map(weighted).sum()).collect()
    }
}
