//! Deciding for people who lie in parts, on many machines.
//!
//! Each part is [scored](Apart::score) once. In each round every part [answers](Apart::answer), the answers are added
//! up, and the driver [advances](Apart::advance). Once it is ready, each part is [decided](Apart::decide) where it lies.

mod account;
mod answer;
mod gathered;
mod stage;

use benefair_cohort::{Sampling, Seed};
use benefair_policy::{Allotment, Allotments, Census, Cutoffs, Entries, Menu, lot_of};
use benefair_table::{Batch, Batches, Labelled, Table};
use serde::{Deserialize, Serialize};

use self::account::Account;
pub use self::answer::Answer;
use self::answer::{garbled, pack, unpack};
use self::gathered::Gathered;
use self::stage::Stage;
use super::kept::Kept;
use super::tally::Tally;
use super::{alone, cautions};
use crate::deploy::drift::Drift;
use crate::deploy::saved::{Contents, rules_of};
use crate::error::refuse;
use crate::plan::ApplyPlan;
use crate::recipes::LOTTERY;
use crate::recipes::TAKE_UP;
use crate::results::{Named, Warning};
use crate::warnings::Totals;
use crate::{Decided, Decisions, Error, SavedPolicy, Settings, warnings};

/// One machine's view of the work.
pub struct Apart {
    saved: Contents,
    plan: ApplyPlan,
    stage: Stage,
}

/// Scored people, as they are stored between rounds. Only their account is kept unless they are decided together.
#[derive(Serialize, Deserialize)]
struct Part {
    account: Account,
    people: Kept,
    lots: Vec<f64>,
}

impl Apart {
    /// The first stage. Tables must have an [id](Apart::id), since a row's position means nothing here.
    pub fn new(SavedPolicy(saved): SavedPolicy, settings: &Settings) -> Result<Apart, Error> {
        let (saved, mut plan) = saved.plan(settings)?;
        // No table is at hand, so a lottery is taken to have every column, and any other policy asks for the fewest.
        let is_a_lottery = plan.policies == [LOTTERY];
        let saved = saved.narrowed(&mut plan, |_| is_a_lottery).unwrap_or_else(|| saved.into_owned());
        Ok(Apart { stage: Stage::first(&saved, &plan), saved, plan })
    }

    /// The name of the id column, from the settings or else the study.
    pub fn id(&self) -> Option<&str> {
        self.plan.id.as_deref().or(self.saved.id.as_deref())
    }

    /// The names of the other columns that are read.
    pub fn columns(&self) -> Vec<String> {
        self.saved.schema.columns().into_iter().chain(self.plan.weights.clone()).collect()
    }

    /// The stage, as it travels to the other machines.
    pub fn stage(&self) -> Result<String, Error> {
        serde_json::to_string(&self.stage).map_err(garbled)
    }

    /// Takes up the driver's stage.
    pub fn resume(&mut self, stage: &str) -> Result<(), Error> {
        self.stage = serde_json::from_str(stage).map_err(garbled)?;
        Ok(())
    }

    /// Reads and scores a part. A fault in it is kept, and comes out on the driver.
    pub fn score(&self, table: Result<Table, benefair_table::Error>) -> Result<Vec<u8>, Error> {
        let part = || {
            let (mut batches, mut drift) = (self.batches(&table?)?, Drift::new(&self.saved.profiles));
            let (mut people, mut lots) = (Kept::default(), Vec::new());
            for batch in batches.by_ref() {
                let batch = self.saved.priced(batch?)?;
                drift.observe(&batch.as_written);
                if self.plan.ranking.is_none() {
                    alone::among(&batch.circumstances.sites, &self.saved.sites)?;
                }
                if self.plan.ranking.is_some() || self.plan.limits.unit.is_some() {
                    people.add(self.saved.scorer.score(&batch.people)?, &batch);
                    lots.extend(self.lots(&batch));
                }
            }
            Ok::<_, Error>(Part { account: Account::new(&batches, drift), people, lots })
        };
        pack(&part().map_err(|error| error.to_string()))
    }

    /// What a scored part says at this stage.
    pub fn answer(&self, part: &[u8]) -> Result<Answer, Error> {
        let Part { account, mut people, lots } = match unpack(part)? {
            Ok(part) => part,
            Err(fault) => return Ok(Answer { fault: Some(fault), ..Answer::default() }),
        };
        let mut answer = Answer { account, ..Answer::default() };
        if lots.is_empty() {
            return Ok(answer);
        }
        if let Stage::Gather = self.stage {
            return Ok(Answer { gathered: Gathered { people, lots }, ..answer });
        }
        let joined = people.join()?;
        let menu = people.menu(self.saved.schema.groups(), &Sampling::uniform(lots.len()), &joined)?;
        let weight = |person: usize| people.weights.get(person).copied().unwrap_or(1.0);
        match &self.stage {
            Stage::Census(grid) => {
                let recipes =
                    Vec::from_iter(self.plan.ranking.iter().flat_map(|rationing| self.saved.recipes(rationing)));
                answer.census = Census::of(&menu, &recipes, weight, grid)?;
            }
            Stage::Draw(settled, grids) => {
                let mut all = Named::new();
                for (Allotment { recipe, rule, .. }, grid) in settled.policies.iter().zip(grids) {
                    let chances = rule.chances(&menu)?;
                    answer.lotteries.push(Entries::of(&menu, &chances, &lots, grid));
                    all.insert(recipe.name.to_string(), chances);
                }
                answer.totals = Totals::of(&menu, |name| all.get(name), weight);
            }
            _ => {}
        }
        Ok(answer)
    }

    /// Moves on, given the answer of all the parts. Once they can be decided, it returns the warnings.
    pub fn advance(&mut self, answer: &Answer) -> Result<Option<Vec<Warning>>, Error> {
        if let Some(fault) = &answer.fault {
            let within = if fault.contains("counting from 0") {
                " (rows are counted within one batch of the frame)"
            } else {
                ""
            };
            return refuse(format!("{fault}{within}"));
        }
        if answer.account.people == 0 {
            return Err(Error::NobodyToDecide);
        }
        let mut warnings;
        (self.stage, warnings) = match &self.plan.ranking {
            _ if matches!(self.stage, Stage::Gather) => {
                let (settled, warnings) = answer.gathered.settle(&self.saved, &self.plan, self.seed())?;
                (Stage::Gathered(settled), warnings)
            }
            Some(rationing) => {
                self.stage.after(answer, &self.saved, (rationing, self.plan.weights.is_some()), self.seed())?
            }
            None => (Stage::Alone, cautions::of_deciding_alone(&self.saved, self.id(), false)),
        };
        warnings.extend(answer.account.warnings(&self.saved, &self.plan.keep_wild));
        warnings.extend(cautions::of_plan(&self.saved, &self.plan));
        warnings::sort(&mut warnings);
        Ok(self.stage.is_last().then_some(warnings))
    }

    /// Decides for a part, handing the decisions to `take` in batches. They have no ids.
    pub fn decide(&self, table: &Table, mut take: impl FnMut(&Decisions) -> Result<(), Error>) -> Result<(), Error> {
        for batch in self.batches(table)? {
            let batch = self.saved.priced(batch?)?;
            let decisions = match &self.stage {
                Stage::Ranked(settled, cutoffs) => {
                    self.decide_by(batch, &[], |menu, lots, _| ranked(menu, lots, settled, cutoffs))?
                }
                Stage::Gathered(settled) => self.decide_by(batch, &settled.in_force.sites, |menu, lots, units| {
                    settled.decide(menu, (lots, units), self.seed())
                })?,
                Stage::Alone => alone::decide(
                    &self.saved,
                    &self.saved.rules_for(&self.plan),
                    batch,
                    self.seed(),
                    &mut Tally::new(self.saved.names()),
                )?,
                Stage::Gather | Stage::Census(..) | Stage::Draw(..) => return refuse("the ranking is not complete"),
            };
            take(&self.as_given(Decisions { ids: None, ..decisions }))?;
        }
        Ok(())
    }

    /// The decisions for nobody, which have the columns that everyone's will.
    pub fn layout(&self) -> Decisions {
        let rules = match &self.stage {
            Stage::Ranked(settled, _) => rules_of(settled),
            Stage::Gathered(settled) => settled.in_force.rules.clone(),
            _ => self.saved.rules_for(&self.plan),
        };
        let own = &self.saved.scorer.own.0;
        let has_intervals = self.saved.scorer.model.has_intervals() && !self.saved.is_narrowed();
        self.as_given(
            Decisions::for_nobody(
                &self.saved.options,
                &rules,
                (own.values().any(|model| model.is_bounds()), own.contains_key(TAKE_UP)),
            )
            .with_intervals(has_intervals.then(Default::default)),
        )
    }

    fn as_given(&self, decisions: Decisions) -> Decisions {
        if self.saved.is_narrowed() { decisions.without_benefits() } else { decisions }
    }

    /// `decide` gets the people's menu, lots and units. `sites` are the names that the rules know.
    fn decide_by(
        &self,
        mut batch: Batch,
        sites: &[String],
        decide: impl Fn(&Menu, &[f64], &Labelled) -> Result<Named<Decided>, Error>,
    ) -> Result<Decisions, Error> {
        batch.circumstances.sites = alone::among(&batch.circumstances.sites, sites)?;
        let ((scored, intervals), lots) = (self.saved.score(&batch.people)?, self.lots(&batch));
        let menu = scored.menu(
            &batch.people,
            &Sampling::uniform(lots.len()),
            (batch.costs.as_ref(), batch.circumstances.limits()),
        )?;
        let decided = decide(&menu, &lots, &batch.circumstances.units)?;
        Ok(Decisions::new(batch.rows, None, &menu, &self.saved.options, decided).with_intervals(intervals))
    }

    fn seed(&self) -> Seed {
        self.plan.seed.unwrap_or(self.saved.seed)
    }

    fn batches(&self, table: &Table) -> Result<Batches, Error> {
        let Some(id) = self.id() else { return refuse("name a column that identifies each row with `id`") };
        Ok(table.batches(&self.saved.schema, Some(id), self.plan.weights.as_deref())?)
    }

    fn lots(&self, batch: &Batch) -> Vec<f64> {
        batch.ids.iter().flat_map(|ids| (0..ids.len()).map(|at| lot_of(self.seed(), &ids.key(at)))).collect()
    }
}

fn ranked(menu: &Menu, lots: &[f64], built: &Allotments, cutoffs: &[Cutoffs]) -> Result<Named<Decided>, Error> {
    let decide = |(Allotment { recipe, rule, .. }, cutoffs): (&Allotment, &Cutoffs)| {
        let chances = rule.chances(menu)?;
        let drawn = cutoffs.draw(menu, &chances, lots);
        Ok((recipe.name.to_string(), Decided::new(chances, &drawn).by(rule, menu)))
    };
    built.policies.iter().zip(cutoffs).map(decide).collect()
}
