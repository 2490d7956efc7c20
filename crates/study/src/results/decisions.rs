use benefair_cohort::{Received, Seed};
use benefair_policy::{Allotment, Allotments, Chances, Menu, Rule, any_option};
use benefair_table::Ids;

use super::Named;
use crate::Error;
use crate::recipes::{NEED, TAKE_UP};

/// Everyone's low ends, and their high ends.
pub(crate) type Intervals = [Vec<f64>; 2];

/// Each person's benefit and what each policy decides for them, in the input's order.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Decisions {
    /// Each person's data row in the input, from 0.
    pub rows: Vec<usize>,
    /// Their ids, if there is an id column.
    pub ids: Option<Ids>,
    /// Their benefit, net of any other outcomes that have a worth; with several options, that of their best. Empty if the policy that decides reads only some of the
    /// study's columns.
    pub benefit: Vec<f64>,
    /// The low end of an interval around it. Over many people, about 95% of these hold the true benefit.
    /// There is none for benefits that were estimated elsewhere, or from a policy that was saved in format 1.
    pub benefit_low: Option<Vec<f64>>,
    /// The high end.
    pub benefit_high: Option<Vec<f64>>,
    /// Their benefit with the unfair pathway removed.
    pub counterfactual_benefit: Option<Vec<f64>>,
    /// Under the benefit-fair policy. Its lists are empty if the setting `policy` names another.
    pub bf: Decided,
    /// Under the causally benefit-fair policy.
    pub cf: Option<Decided>,
    /// Under the utilitarian policy.
    pub ut: Option<Decided>,
    /// Under the max-min policy.
    pub mm: Option<Decided>,
    /// Each option's benefits. Empty for a yes-or-no decision.
    pub options: Vec<OptionBenefits>,
    /// Under every further policy, by its name.
    pub added: Named<Decided>,
    /// If the policy `need` decides, the outcome expected without treatment.
    pub expected_untreated: Option<Vec<f64>>,
    /// With the setting `gamma`, the lowest that hidden causes could make the benefit of whichever option is then best.
    pub benefit_worst: Option<Vec<f64>>,
    /// The highest.
    pub benefit_best: Option<Vec<f64>>,
    /// With the setting `take_up`, the extra use that an offer is expected to lead to; of several options, their best one's.
    pub take_up: Option<Vec<f64>>,
    pub(crate) has_bf: bool,
    pub(crate) has_benefits: bool,
}

/// What one policy decides.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Decided {
    /// Each person's chance of treatment, by any option.
    pub probability: Vec<f64>,
    /// The result of the seeded draw.
    pub treated: Vec<bool>,
    /// For each option, each person's chance of it. Empty for a yes-or-no decision.
    pub probability_by_option: Vec<Vec<f64>>,
    /// The option that each person drew, as a position in [`Decisions::options`]. Empty likewise.
    pub option: Vec<Option<usize>>,
    /// If the policy ranks by a score other than the benefit, that score, in which higher comes first. It is NaN for someone
    /// who lacks a compared score.
    pub score: Option<Vec<f64>>,
}

/// Each person's benefit from one of several options. It is None for someone who cannot have the option.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct OptionBenefits {
    /// The option.
    pub name: String,
    /// As estimated.
    pub benefit: Vec<Option<f64>>,
    /// With the unfair pathway removed.
    pub counterfactual_benefit: Option<Vec<Option<f64>>>,
}

impl Decided {
    pub(crate) fn new(chances: Chances, drawn: &Received) -> Decided {
        let (probability, treated) = (any_option(&chances), drawn.any());
        match chances.len() {
            1 => Decided { probability, treated, probability_by_option: Vec::new(), option: Vec::new(), score: None },
            _ => Decided {
                probability,
                treated,
                probability_by_option: chances,
                option: drawn.iter().collect(),
                score: None,
            },
        }
    }

    /// The same with any score of the rule's own.
    pub(crate) fn by(self, rule: &Rule, menu: &Menu) -> Decided {
        Decided { score: rule.own_score(menu), ..self }
    }

    /// The option that a person drew.
    pub(crate) fn drawn(&self, person: usize) -> Option<usize> {
        self.option.get(person).copied().unwrap_or(self.treated[person].then_some(0))
    }

    /// Their chance of it.
    pub(crate) fn chance(&self, option: usize, person: usize) -> f64 {
        self.probability_by_option.get(option).unwrap_or(&self.probability)[person]
    }

    pub(crate) fn nobody() -> Decided {
        Decided::new(vec![Vec::new()], &Received::from_flags(&[]))
    }

    fn select(&self, people: std::ops::Range<usize>) -> Decided {
        Decided {
            probability: self.probability[people.clone()].to_vec(),
            treated: self.treated[people.clone()].to_vec(),
            probability_by_option: self.probability_by_option.iter().map(|all| all[people.clone()].to_vec()).collect(),
            score: self.score.as_ref().map(|all| all[people.clone()].to_vec()),
            option: self.option.get(people).unwrap_or_default().to_vec(),
        }
    }
}

impl Decisions {
    /// `options` are the options' names.
    pub(crate) fn new(
        rows: Vec<usize>,
        ids: Option<Ids>,
        menu: &Menu,
        options: &[String],
        decided: Named<Decided>,
    ) -> Decisions {
        let of_option = |(option, name): (usize, &String)| {
            let if_open = |all: &[f64]| {
                all.iter().enumerate().map(|(row, &own)| menu.is_open(option, row).then_some(own)).collect()
            };
            let counterfactual_benefit = menu.counterfactual().get(option).map(|copies| if_open(&copies.benefits()));
            OptionBenefits { name: name.clone(), benefit: if_open(menu.benefits()[option]), counterfactual_benefit }
        };
        let of_best = |lists: &[Vec<f64>]| (0..menu.people()).map(|row| lists[menu.best_option(row)][row]).collect();
        let bounds = menu.own_scores().iter().find(|own| !own.best.is_empty());
        Decisions {
            rows,
            ids,
            benefit: menu.best_benefit(),
            benefit_worst: bounds.map(|own| menu.best(|option, row| own.values[option][row])),
            benefit_best: bounds.map(|own| menu.best(|option, row| own.best[option][row])),
            take_up: menu.own(TAKE_UP).map(|own| of_best(&own.values)),
            expected_untreated: menu.own(NEED).filter(|_| decided.contains_key(NEED)).map(|own| own.untreated.clone()),
            counterfactual_benefit: menu.counterfactual().first().map(|_| menu.best_counterfactual()),
            options: options.iter().enumerate().filter(|_| menu.options() > 1).map(of_option).collect(),
            ..Decisions::of(decided)
        }
    }

    /// Only the policies' part.
    fn of(decided: Named<Decided>) -> Decisions {
        let none = Decisions {
            rows: Vec::new(),
            ids: None,
            benefit: Vec::new(),
            benefit_low: None,
            benefit_high: None,
            counterfactual_benefit: None,
            bf: Decided::nobody(),
            cf: None,
            ut: None,
            mm: None,
            options: Vec::new(),
            added: Named::new(),
            expected_untreated: None,
            benefit_worst: None,
            benefit_best: None,
            take_up: None,
            has_bf: false,
            has_benefits: true,
        };
        none.with_policies(decided)
    }

    pub(crate) fn with_intervals(self, ends: Option<Intervals>) -> Decisions {
        let (benefit_low, benefit_high) = ends.map(|[low, high]| (low, high)).unzip();
        Decisions { benefit_low, benefit_high, ..self }
    }

    /// Only what was decided, for people whose benefits are not known.
    pub(crate) fn without_benefits(&self) -> Decisions {
        let unknown = |option: &OptionBenefits| OptionBenefits {
            name: option.name.clone(),
            benefit: Vec::new(),
            counterfactual_benefit: None,
        };
        Decisions {
            benefit: Vec::new(),
            counterfactual_benefit: None,
            has_benefits: false,
            options: self.options.iter().map(unknown).collect(),
            ..self.clone()
        }
    }

    /// No rows, but the columns that a saved policy with these options and policies gives.
    pub(crate) fn for_nobody(
        options: &[String],
        rules: &Named<Rule>,
        (has_bounds, has_take_up): (bool, bool),
    ) -> Decisions {
        let nobody = Decided::new(vec![Vec::new(); options.len().max(1)], &Received::from_flags(&[]));
        let of_option = |name: &String| OptionBenefits {
            name: name.clone(),
            benefit: Vec::new(),
            counterfactual_benefit: Some(Vec::new()),
        };
        let decided = |(name, rule): (&String, &Rule)| {
            (name.clone(), Decided { score: rule.has_own_score().then(Vec::new), ..nobody.clone() })
        };
        Decisions {
            counterfactual_benefit: Some(Vec::new()),
            expected_untreated: rules.contains_key(NEED).then(Vec::new),
            benefit_worst: has_bounds.then(Vec::new),
            benefit_best: has_bounds.then(Vec::new),
            take_up: has_take_up.then(Vec::new),
            options: options.iter().map(of_option).collect(),
            ..Decisions::of(rules.iter().map(decided).collect())
        }
    }

    /// The decisions of as many people as there are `rows`, from the one at `start`.
    pub(crate) fn part(&self, start: usize, rows: Vec<usize>, ids: Option<Ids>) -> Decisions {
        let people = || start..start + rows.len();
        let of_option = |option: &OptionBenefits| OptionBenefits {
            name: option.name.clone(),
            benefit: option.benefit[people()].to_vec(),
            counterfactual_benefit: option.counterfactual_benefit.as_ref().map(|all| all[people()].to_vec()),
        };
        let select = |all: &Option<Vec<f64>>| all.as_ref().map(|all| all[people()].to_vec());
        let decided = self.all().map(|(name, decided)| (name.to_owned(), decided.select(people()))).collect();
        Decisions {
            benefit: self.benefit[people()].to_vec(),
            benefit_low: select(&self.benefit_low),
            expected_untreated: select(&self.expected_untreated),
            benefit_worst: select(&self.benefit_worst),
            benefit_best: select(&self.benefit_best),
            take_up: select(&self.take_up),
            benefit_high: select(&self.benefit_high),
            counterfactual_benefit: select(&self.counterfactual_benefit),
            options: self.options.iter().map(of_option).collect(),
            rows,
            ids,
            ..Decisions::of(decided)
        }
    }
}

/// Every policy draws with the same seed, so policies that agree in chance agree in the draw.
pub(crate) fn draw(menu: &Menu, built: &Allotments, seed: Seed) -> Result<Named<Decided>, Error> {
    let decide = |Allotment { recipe, rule, chances, .. }: &Allotment| {
        Ok((
            recipe.name.to_string(),
            Decided::new(chances.clone(), &built.terms.draw(menu, chances, seed)?).by(rule, menu),
        ))
    };
    built.policies.iter().map(decide).collect()
}
