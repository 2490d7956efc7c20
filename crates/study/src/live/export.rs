//! A ledger as a table of cases, with the settings that refit a policy on it.

use benefair_table::{Labelled, OwnedColumn, OwnedValues};

use super::charter::Case;
use super::learning::{Part, is_by_lot};
use super::programme::Programme;
use super::stock::Totals;
use crate::results::words::{count, quoted_list};
use crate::results::{Warning, WarningCode};
use crate::{Error, Settings};

/// What the decision's column holds for someone whom a refit must leave out.
const NOT_COMPARED: &str = "not compared";

const FEWEST_WITH_AN_OPTION: usize = 20;

/// Every arrival, and how to study them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Export {
    /// The table.
    pub columns: Vec<OwnedColumn>,
    /// The study's settings for it.
    pub settings: Settings,
    /// What a refit will leave out.
    pub warnings: Vec<Warning>,
}

impl Programme {
    /// `cases` are all of them, and `clock` is the time in days since 1970.
    pub fn export(&self, cases: &[Case], totals: &Totals, clock: f64) -> Result<Export, Error> {
        let (roles, arms, parts) = (&self.charter.roles, self.arms(), self.parts(cases, clock.max(totals.latest[0])));
        let arm = |option: Option<usize>| arms[option.map_or(0, |option| option + 1)].clone();
        let studied = self.well_tried(cases, &parts);
        // A refit on some of the options is among those who drew none of the others.
        let chance = |case: &Case, option: usize| {
            let chances = &case.entry.workings.chances;
            let others: f64 = (0..chances.len()).filter(|own| !studied.contains(own)).map(|own| chances[own]).sum();
            if others < 1.0 { chances[option] / (1.0 - others) } else { 0.0 }
        };
        let is_compared = |at: usize| {
            matches!(parts[at], Part::Compared(_) | Part::LacksOutcome)
                && cases[at].entry.workings.assigned.is_none_or(|own| studied.contains(&own))
                && is_by_lot(studied.iter().map(|&option| chance(&cases[at], option)).sum())
        };
        let column =
            |name: &str, cell: &dyn Fn(&Case) -> String| OwnedColumn::of_texts(name, cases.iter().map(cell).collect());
        let is_known =
            |name: &str| cases.iter().any(|case| case.entry.inputs.get(name).is_some_and(|own| !own.is_empty()));

        let mut columns = vec![column(self.id(), &|case| case.entry.key.clone())];
        columns.extend(
            self.inputs(is_known)
                .iter()
                .map(|(name, _)| column(name, &|case| case.entry.inputs.get(name).cloned().unwrap_or_default())),
        );
        let recorded = self.recorded_columns();
        let decided = cases.iter().enumerate().map(|(at, case)| {
            if is_compared(at) { arm(case.entry.workings.assigned) } else { NOT_COMPARED.to_owned() }
        });
        columns.push(OwnedColumn::of_texts(&recorded[0].0, decided.collect()));
        columns.extend(
            recorded[1..]
                .iter()
                .map(|(name, _)| column(name, &|case| case.recorded.get(name).cloned().unwrap_or_default())),
        );
        // Our own columns give way to the user's.
        let mut add = |mut own: OwnedColumn| {
            while columns.iter().any(|other| Labelled::key(&other.name) == Labelled::key(&own.name)) {
                own.name.push('_');
            }
            columns.push(own.clone());
            own.name
        };
        let numbers = |name: &str, value: &dyn Fn(&Case) -> f64| OwnedColumn {
            name: name.to_owned(),
            values: OwnedValues::Numbers(cases.iter().map(value).collect()),
        };
        add(column("arrived", &|case| case.entry.answer.arrived.clone()));
        add(numbers("benefit", &|case| case.entry.answer.benefit));
        add(column("assigned", &|case| arm(case.entry.workings.assigned)));
        add(column("given", &|case| {
            let dose = case.recorded.get(&recorded[0].0).filter(|_| !roles.doses.is_empty());
            dose.cloned().unwrap_or_else(|| arm(self.given(case)))
        }));
        let took = add(column("given_any", &|case| u8::from(self.given(case).is_some()).to_string()));
        let mut chances = vec![add(numbers("probability", &|case| case.entry.workings.chance()))];
        if self.options() > 1 {
            let of_option = |at: usize| numbers(&format!("probability_{}", at + 1), &|case| chance(case, at));
            chances = studied.iter().copied().map(of_option).map(&mut add).collect();
        }

        let mut settings = roles.only(|key| {
            !["weights", "gamma", "propensity", "doses", "treated", "untreated", "options"].contains(&key)
        })?;
        let limits = self.saved.schema.limits().clone();
        (settings.eligible, settings.required, settings.places_by) =
            (limits.eligible, limits.required, limits.places_by);
        (settings.id, settings.propensity_column) = (Some(self.id().to_owned()), Some(chances.join(",")));
        settings.untreated = arms[..1].to_vec();
        *(if self.options() > 1 { &mut settings.options } else { &mut settings.treated }) =
            studied.iter().map(|&option| arm(Some(option))).collect();
        if !roles.doses.is_empty() && roles.cost.is_empty() && !self.saved.scorer.charges_use {
            settings.cost = self.whole.schema.costs().to_vec();
        }
        settings.cost = studied.iter().filter_map(|&option| settings.cost.get(option).cloned()).collect();
        let untried =
            Vec::from_iter((0..self.options()).filter(|own| !studied.contains(own)).map(|own| arms[own + 1].as_str()));
        let mut warnings = Vec::from_iter(left_out(
            cases.len(),
            (0..cases.len()).filter(|&at| is_compared(at)).count(),
            &parts,
            &untried,
        ));
        warnings.extend(self.leave_out_the_unknown(&mut settings, cases, &is_known));
        let is_overridden = |case: &Case| self.given(case).is_some() != case.entry.workings.assigned.is_some();
        // With costs, take-up would change what the budget counts.
        if settings.take_up.is_none() && self.whole.schema.costs().is_empty() && cases.iter().any(is_overridden) {
            settings.take_up = Some(took);
        }
        Ok(Export { columns, settings, warnings })
    }

    /// The options that enough people drew for a study of them. It is all, if none is.
    fn well_tried(&self, cases: &[Case], parts: &[Part]) -> Vec<usize> {
        let drawn = || {
            cases
                .iter()
                .zip(parts)
                .filter(|(_, part)| matches!(part, Part::Compared(_)))
                .map(|(case, _)| case.entry.workings.assigned)
        };
        let tried = Vec::from_iter(
            (0..self.options())
                .filter(|&option| drawn().filter(|own| *own == Some(option)).count() >= FEWEST_WITH_AN_OPTION),
        );
        if tried.is_empty() { (0..self.options()).collect() } else { tried }
    }

    /// What no treatment is called, and then each option.
    fn arms(&self) -> Vec<String> {
        let roles = &self.charter.roles;
        let first = |list: &[String], otherwise: &str| list.first().map_or(otherwise, String::as_str).to_owned();
        let lowest = roles.doses.first().map(|cut| format!("under {cut}"));
        let options = if self.options() > 1 { self.saved.options.clone() } else { vec![first(&roles.treated, "1")] };
        [vec![lowest.unwrap_or_else(|| first(&roles.untreated, "0"))], options].concat()
    }

    fn leave_out_the_unknown(
        &self,
        settings: &mut Settings,
        cases: &[Case],
        is_known: &dyn Fn(&str) -> bool,
    ) -> Option<Warning> {
        let is_recorded = |name: &str| cases.iter().any(|case| case.recorded.contains_key(name));
        let mut lacking =
            Vec::from_iter(self.whole.schema.protected_columns().into_iter().filter(|name| !is_known(name)));
        for list in [&mut settings.confounders, &mut settings.mediators] {
            lacking.extend(list.extract_if(.., |name| !is_known(name)));
        }
        lacking.extend(
            settings
                .cluster
                .take_if(|name| !is_known(name))
                .into_iter()
                .chain(settings.take_up.take_if(|name| !is_recorded(name))),
        );
        let others = settings.other_outcomes().unwrap_or_default();
        let mut others = others.into_iter().map(|own| own.column);
        settings.also.retain(|_| {
            others.next().is_some_and(|name| {
                is_recorded(&name) || {
                    lacking.push(name);
                    false
                }
            })
        });
        let is_about = |entry: &str| {
            lacking.iter().any(|name| {
                entry == name || entry.strip_prefix(name.as_str()).is_some_and(|rest| rest.starts_with(':'))
            })
        };
        for list in [
            &mut settings.categorical,
            &mut settings.keep_wild,
            &mut settings.keep_na,
            &mut settings.unfair_mediators,
            &mut settings.compare,
        ] {
            list.retain(|entry| !is_about(entry));
        }
        for map in [&mut settings.labels, &mut settings.value_labels, &mut settings.units] {
            map.retain(|entry, _| !is_about(entry));
        }
        let lacks = format!(
            "The ledger has no values of {}, so a refit must do without.",
            quoted_list(lacking.iter().map(String::as_str))
        );
        (!lacking.is_empty()).then(|| Warning::new(WarningCode::Reading, lacks))
    }
}

/// `untried` are the options that too few drew.
fn left_out(people: usize, compared: usize, parts: &[Part], untried: &[&str]) -> Option<Warning> {
    let too_soon = parts.iter().filter(|part| **part == Part::TooSoon).count();
    let mut message = format!(
        "A refit is for people like the {} of the {} who are compared. It leaves out {} who could not have been decided either way, and {} \
         whose outcome does not count yet. They are marked {NOT_COMPARED:?}.",
        count(compared),
        count(people),
        count(people - compared - too_soon),
        count(too_soon)
    );
    message.extend((!untried.is_empty()).then(|| {
        format!(" Too few drew {} to learn of, so it leaves out those too.", quoted_list(untried.iter().copied()))
    }));
    (compared < people || !untried.is_empty()).then(|| Warning::new(WarningCode::RowsDropped, message))
}
