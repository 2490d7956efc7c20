//! Fits the scores that a plan asks for, to one set of benefits.

use benefair_cohort::{Costs, Covariate, Kind, People, Sampling, Seed, Status};
use benefair_policy::{Menu, Supply, Terms};

use super::bins::Binned;
use super::by_hand::Sorting;
use super::column::column;
use super::condition::Condition;
use super::mean::{Inputs, Mean, Seen};
use super::search::Search;
use super::{Form, Model, OwnScorer, Spread};
use crate::Error;
use crate::plan::OwnPlan;
use crate::recipes::{LIMITED, NEED, POINTS, TREE};
use crate::results::wording::Wording;
use crate::results::{CohortSummary, CovariateKind, Named};

/// The people, and what is so of them whatever their benefits.
#[derive(Clone, Copy)]
pub(crate) struct Given<'a> {
    pub(crate) people: &'a People,
    pub(crate) sampling: &'a Sampling,
    pub(crate) costs: Option<&'a Costs>,
    /// For each option, who cannot have it. Empty if everyone can have each.
    pub(crate) closed: &'a [Vec<bool>],
    pub(crate) status: &'a [Status],
    /// For those whom a policy is free to choose.
    pub(crate) terms: &'a Terms,
    pub(crate) summary: &'a CohortSummary,
    pub(crate) seed: Seed,
}

pub(crate) struct Learner<'a> {
    pub(super) given: Given<'a>,
    pub(super) plan: &'a OwnPlan,
    wording: Wording,
    /// Those that a decision may use, or else all but the group.
    pub(super) columns: Vec<Covariate>,
    bars: Vec<Vec<Vec<Condition>>>,
    barred: Vec<Vec<bool>>,
    pub(super) limited: Option<Limited>,
}

/// The parts of `limited` that need no benefits.
pub(super) struct Limited {
    pub(super) inputs: Inputs,
    pub(super) seen: Seen,
    pub(super) costs: Vec<Mean>,
    pub(super) groups: Vec<Mean>,
    /// For each group, everyone's chance of being in it, from a model that did not see them.
    pub(super) guesses: Vec<Vec<f64>>,
}

impl<'a> Learner<'a> {
    pub(crate) fn new(given: Given<'a>, plan: &'a OwnPlan) -> Result<Learner<'a>, Error> {
        let (wording, columns) = (Wording::new(given.summary), plan.allowed(given.people));
        let mut learner =
            Learner { given, plan, wording, columns, bars: Vec::new(), barred: Vec::new(), limited: None };
        if plan.allows_the_group() {
            learner.columns.insert(0, learner.group()?);
        }
        if plan.is_limited() || plan.wants(TREE) || plan.wants(POINTS) {
            learner.bars = given.closed.iter().map(|closed| learner.bars_for(closed)).collect::<Result<_, _>>()?;
            learner.barred = super::barred(&learner.bars, given.people);
        }
        learner.limited = plan.is_limited().then(|| learner.prepare()).transpose()?;
        Ok(learner)
    }

    /// Every score but need, from the people who have weight in the `sampling`. `benefits` has each option's.
    pub(crate) fn fit(&self, benefits: &[&[f64]], sampling: &Sampling) -> Result<OwnScorer, Error> {
        let (Given { people, costs, status, terms, seed, .. }, mut models) = (self.given, Named::new());
        let of_the_free =
            (!status.is_empty()).then(|| sampling.among(|row| status[row] == Status::Free).ok()).flatten();
        let sampling = of_the_free.as_ref().unwrap_or(sampling);
        if let Some(Limited { inputs, seen, costs, groups, .. }) = &self.limited {
            let mean = |option: usize| {
                Mean::fit(seen, benefits[option], &self.open_to(option, sampling), seed.child(LIMITED, 0))
            };
            let benefits = (0..benefits.len()).map(mean).collect::<Result<_, _>>()?;
            let form = Form::Limited { inputs: inputs.clone(), benefits, costs: costs.clone(), groups: groups.clone() };
            models.insert(LIMITED.to_owned(), self.model(form, self.plan.allowed_columns(people)));
        }
        if self.plan.wants(TREE) || self.plan.wants(POINTS) {
            let menu = Menu::new(people.membership(), benefits.to_vec(), sampling)?.with_costs(costs)?;
            let (menu, binned) = (menu.with_closed(&self.barred)?, self.binned());
            let search = Search::new(&binned, &menu, terms, seed)?;
            for name in [TREE, POINTS].into_iter().filter(|name| self.plan.wants(name)) {
                let sorting = if name == TREE { Sorting::Tree(search.tree(self.plan.depth)) } else { search.points() };
                let asked = sorting.conditions().iter().map(|own| own.column.clone()).collect();
                models.insert(name.to_owned(), self.model(Form::ByHand(search.valued(sorting, people)), asked));
            }
        }
        for compared in &self.plan.compared {
            let (name, sign) = (compared.column.clone(), if compared.is_low_first { -1.0 } else { 1.0 });
            let spread = Spread::of(column(people, &name).values().iter().map(|value| sign * value));
            // Who can have an option is known only from every column.
            let needs = if self.given.closed.is_empty() { vec![name.clone()] } else { self.plan.every_column(people) };
            models.insert(
                compared.policy(),
                Model { needs, bars: Vec::new(), form: Form::Column { name, sign, spread } },
            );
        }
        Ok(OwnScorer(models))
    }

    /// Need, from the outcomes that are expected without treatment for the people who have weight in the `sampling`.
    pub(crate) fn need(&self, untreated: &[f64], sign: f64, sampling: &Sampling) -> Result<Model, Error> {
        let Given { people, seed, .. } = self.given;
        let inputs = match &self.limited {
            Some(limited) => limited.inputs.clone(),
            None => self.every_input()?,
        };

        let spread = Spread::of(untreated.iter().map(|outcome| -outcome));
        let untreated = Mean::fit(&inputs.of(people)?, untreated, sampling, seed.child(NEED, 0))?;
        let form = Form::Need { inputs, untreated, sign, spread };
        Ok(match self.limited {
            Some(_) => self.model(form, self.columns.iter().map(|own| own.name().to_owned()).collect()),
            None => Model { needs: self.plan.every_column(people), bars: Vec::new(), form },
        })
    }

    /// The range that nearly everyone had in each of these columns that holds numbers, in words.
    pub(crate) fn usual_ranges(&self, names: &[String]) -> Vec<String> {
        let named =
            self.columns.iter().zip(self.binned()).filter(|(own, _)| names.iter().any(|name| name == own.name()));
        named.filter_map(|(_, binned)| binned.usual_range()).collect()
    }

    /// `reads` are the form's own columns, with the group as one.
    fn model(&self, form: Form, mut reads: Vec<String>) -> Model {
        reads.extend(self.bars.iter().flatten().flatten().map(|condition| condition.column.clone()));
        Model { needs: self.plan.in_the_table(&reads, self.given.people), bars: self.bars.clone(), form }
    }

    pub(super) fn every_input(&self) -> Result<Inputs, Error> {
        Inputs::new(&[vec![self.group()?], self.given.people.covariates()].concat())
    }

    /// The group as a column like any other.
    fn group(&self) -> Result<Covariate, Error> {
        let (name, values) = (self.plan.group_name(), self.given.people.features()[0].values().to_vec());
        let bare = |group: &String| group.strip_prefix(&format!("{name} = ")).unwrap_or(group).to_owned();
        Ok(Covariate::new(
            &name,
            Kind::Categorical(self.given.summary.group_names().iter().map(bare).collect()),
            values,
        )?)
    }

    fn binned(&self) -> Vec<Binned<'_>> {
        let dates = || self.given.summary.covariates.iter().filter(|own| own.kind == CovariateKind::Date);
        let bin = |own| Binned::new(own, &self.wording, dates().any(|date| date.column == own.name()));
        let mut all = Vec::from_iter(self.columns.iter().map(bin));
        // `apply` leaves out someone who has no group.
        all.iter_mut().take(usize::from(self.plan.allows_the_group())).for_each(|group| group.can_be_missing = false);
        all
    }

    /// Those who can have an option, or everyone if nobody can.
    pub(super) fn open_to(&self, option: usize, sampling: &Sampling) -> Sampling {
        let open = self.barred.get(option).and_then(|barred| sampling.among(|row| !barred[row]).ok());
        open.unwrap_or_else(|| sampling.clone())
    }

    /// Who cannot have an option is known from every column. This finds the narrowest kinds, by two questions on the allowed
    /// ones, that take in all such people.
    fn bars_for(&self, closed: &[bool]) -> Result<Vec<Vec<Condition>>, Error> {
        let Given { people, seed, .. } = self.given;
        let worth = Vec::from_iter(closed.iter().map(|&closed| if closed { -(people.len() as f64) } else { 1.0 }));
        let (menu, binned) =
            (Menu::new(people.membership(), vec![&worth], &Sampling::uniform(worth.len()))?, self.binned());
        let terms = Terms { supply: Supply::per_person(1.0), max_gap: None, strict: false, percentiles: false };
        let mut kinds = Search::new(&binned, &menu, &terms, seed)?.tree(2);
        kinds.retain(|kind| super::all_hold(kind, people).iter().zip(closed).any(|(holds, closed)| *holds && *closed));
        Ok(kinds)
    }
}
