//! What the saved policy expects of the people who are judged, and what it decides for them.

use benefair_cohort::{Costs, pick};
use benefair_policy::{Chances, Counterfactual, Menu, Rule, append};
use benefair_table::{Batch, StudyData, Table};

use super::moved::{self, Moved};
use crate::deploy::drift::Drift;
use crate::deploy::saved::Contents;
use crate::plan::Limit;
use crate::results::{Named, Shift, Warning, WarningCode};
use crate::{Decisions, Error, Job, Settings};

/// Each list of lists has one for each option.
#[derive(Default)]
pub(super) struct Predicted {
    benefits: Vec<Vec<f64>>,
    closed: Vec<Vec<bool>>,
    counterfactual: Vec<Counterfactual>,
    costs: Option<Costs>,
    pub(super) chances: Named<Chances>,
    rules: Named<Rule>,
    moved: Vec<Moved>,
    /// The names of the groups and of the sites that those rules know.
    known: [Vec<String>; 2],
    pub(super) ranked_afresh: bool,
    pub(super) shifts: Vec<Shift>,
    pub(super) warnings: Vec<Warning>,
}

impl Predicted {
    /// Everyone in the table is decided for, and those in the `data` are kept.
    pub(super) fn new(
        saved: &Contents,
        table: &Table,
        settings: &Settings,
        data: &StudyData,
    ) -> Result<Predicted, Error> {
        let weighs = !Limit::new(settings).is_current() || saved.schema.limits().unit.is_some();
        let (whole, mut plan) =
            saved.plan(&settings.only(|key| Job::Apply.uses(key) && (weighs || key != "weights"))?)?;
        let is_whole = whole.schema.columns().iter().all(|name| table.has_column(name));
        let narrow = (!is_whole).then(|| whole.narrowed(&mut plan, |name| table.has_column(name))).flatten();
        let saved = narrow.as_ref().unwrap_or(&whole);

        let (mut drift, mut costs, mut batches) = (Drift::new(&saved.profiles), None::<Costs>, Vec::new());
        let observe = |batch: &Batch| {
            drift.observe(&batch.as_written);
            batches.push(batch.clone());
            match (&mut costs, batch.costs.clone()) {
                (Some(all), Some(more)) => all.extend(more),
                (all, first) => *all = first,
            }
        };
        let (mut all, mut rows, mut counterfactual) = (Predicted::default(), Vec::new(), Vec::new());
        let take = |decisions: &Decisions| {
            rows.extend_from_slice(&decisions.rows);
            all.add(decisions, &mut counterfactual);
            Ok(())
        };
        let (applied, in_force) = saved.decide(table, &plan, observe, take)?;

        let place = |row: &usize| rows.binary_search(row).map_err(|_| Error::NobodyToDecide);
        let kept = data.origin.rows.iter().map(place).collect::<Result<Vec<_>, _>>()?;
        let select = |lists: &[Vec<f64>]| Vec::from_iter(lists.iter().map(|list| pick(list, &kept)));
        use WarningCode::*;
        let concerns = |own: &Warning| {
            [PopulationShift, UnseenLevels, UnseenMissing, WildValues, PolicyLeftOut, PlacesUnused].contains(&own.code)
        };
        Ok(Predicted {
            benefits: select(&all.benefits),
            closed: all.closed.iter().map(|list| pick(list, &kept)).collect(),
            counterfactual: select(&counterfactual).into_iter().map(Counterfactual::new).collect::<Result<_, _>>()?,
            costs: costs.map(|costs| costs.select(&kept)),
            chances: all.chances.iter().map(|(name, chances)| (name.clone(), select(chances))).collect(),
            moved: if is_whole { moved::to_each_group(saved, &in_force.rules, &batches, data)? } else { Vec::new() },
            rules: in_force.rules,
            known: [saved.names().groups, in_force.sites],
            ranked_afresh: applied.ranked_afresh,
            shifts: drift.shifts(&saved.profiled()),
            warnings: applied.warnings.into_iter().filter(concerns).collect(),
        })
    }

    fn add(&mut self, decisions: &Decisions, counterfactual: &mut Vec<Vec<f64>>) {
        let (options, or_zero) =
            (&decisions.options, |all: &Vec<Option<f64>>| all.iter().map(|own| own.unwrap_or(0.0)).collect());
        if options.is_empty() {
            append(&mut self.benefits, vec![decisions.benefit.clone()]);
            append(counterfactual, Vec::from_iter(decisions.counterfactual_benefit.clone()));
        } else {
            append(&mut self.benefits, options.iter().map(|own| or_zero(&own.benefit)).collect());
            append(
                &mut self.closed,
                options.iter().map(|own| own.benefit.iter().map(Option::is_none).collect()).collect(),
            );
            append(
                counterfactual,
                options.iter().filter_map(|own| own.counterfactual_benefit.as_ref().map(or_zero)).collect(),
            );
        }
        for (name, decided) in decisions.all() {
            let chances = if options.is_empty() {
                vec![decided.probability.clone()]
            } else {
                decided.probability_by_option.clone()
            };
            append(self.chances.entry(name.to_owned()).or_default(), chances);
        }
    }

    pub(super) fn menu<'a>(&'a self, data: &'a StudyData) -> Result<Menu<'a>, Error> {
        let menu = Menu::new(
            data.cohort.people().membership(),
            self.benefits.iter().map(Vec::as_slice).collect(),
            &data.everyone,
        )?;
        let menu = menu
            .with_costs(self.costs.as_ref())?
            .with_closed(&self.closed)?
            .with_limits(data.circumstances.limits())?;
        Ok(menu.with_counterfactual(&self.counterfactual)?)
    }

    /// What a policy would give the reference people in another of these `groups`, if that is known.
    pub(super) fn moved(&self, name: &str, group: usize, groups: &[String]) -> Option<&[Vec<f64>; 2]> {
        self.moved.get(group - 1).filter(|_| self.known[0] == groups)?.get(name)
    }

    /// A policy's rule, unless these people fall into other groups or sites than it has thresholds for.
    pub(super) fn rule(&self, name: &str, groups_and_sites: [&[String]; 2]) -> Option<&Rule> {
        self.rules.get(name).filter(|_| self.known == groups_and_sites)
    }
}
