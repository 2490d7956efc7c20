//! Builds the people, their sampling and the schema from the rows still in use.

use std::collections::HashMap;

use benefair_cohort::{Covariate, Error as CohortError, Group, People, Sampling};

use super::{Division, Selected, Selection};
use crate::error::{Result, listed, quoted};
use crate::place::Places;
use crate::roles::costs::read_costs;
use crate::roles::propensity::read_propensities;
use crate::roles::{covariates, remarks};
use crate::schema::{Field, Protected};
use crate::table::NO_DATES;
use crate::values::{Column, Entry, spelling};
use crate::{Circumstances, Error, ErrorKind, Loss, Origin, Reason, Roles, Schema, Tally};

impl Selection<'_> {
    pub(in crate::roles) fn finish(mut self, division: Division) -> Result<Selected> {
        let mut roles = self.roles.clone();
        let weights =
            roles.weights.as_deref().map(|name| self.require_amounts(name, Reason::MissingWeight)).transpose()?;
        // The cluster's column stays in place, as it may be a covariate too.
        let cluster = roles.cluster.as_ref().and_then(|name| self.columns.get(name));
        if let Some(column) = cluster {
            self.tally.leave_out(&mut self.kept, Reason::MissingCluster, &column.name, |row| column.is_missing(row));
        }
        let rows: Vec<usize> = self.all_rows().filter(|&row| self.kept[row]).collect();
        if rows.is_empty() {
            let (read, left_out) = (self.tally.rows_read, self.tally.aside());
            return Err(ErrorKind::TooFewRows { found: 0, read, needed: 2, left_out }.into());
        }

        let mut sampling = Sampling::uniform(rows.len());
        if let Some(column) = weights {
            sampling = sampling.with_weights(&check_weights(&column, &rows, &self.places)?).map_err(|_| {
                ErrorKind::column(&column.name, "is zero in every row used; give some rows a positive weight")
            })?;
        }
        if let Some(column) = cluster {
            sampling = sampling.with_clusters(clusters(column, &rows)).map_err(|_| {
                ErrorKind::column(&column.name, "puts every row used in one cluster; choose a finer `cluster`, or none")
            })?;
        }
        let mut protected = Protected { column: roles.protected.clone(), ..Protected::default() };
        let (indices, groups, small_groups) = match division {
            Division::Two(split) => {
                [protected.x0, protected.x1, protected.neither] =
                    [Some(false), Some(true), None].map(|side| split.values(side));
                roles = Roles { x0: protected.x0.clone(), x1: protected.x1.clone(), reference: None, ..roles };
                (split.select(&rows).map(u8::from).collect(), Vec::new(), Vec::new())
            }
            Division::Many(combinations) => {
                let groups = combinations.groups(&rows, &roles)?;
                (protected.many, roles.reference) = (Some(groups.grouping), groups.names.first().cloned());
                (groups.indices, groups.names, groups.small)
            }
        };
        let members: Vec<Group> = indices.iter().map(|&index| Group::from(index > 0)).collect();
        sampling.check_groups(&members).map_err(|error| empty_group(error, &roles, &self.tally))?;
        let cost_fences = self.check_costs(&rows)?;
        let costs = read_costs(&roles.costs, |name| self.columns.get(name), &rows, &self.places)?;
        let circumstances = self.circumstances(&rows, &sampling)?;
        let (propensities, without_chance) = self.propensities(&rows)?;

        let loss = self.loss();
        let (confounders, confounder_fields) = self.covariates(&roles.confounders, &rows)?;
        let (mediators, mediator_fields) = self.covariates(&roles.mediators, &rows)?;
        let people = People::new(members, confounders, mediators)?.in_groups(indices, groups.len().max(2));
        let ids = self.ids.map(|ids| ids.select(&rows, &self.places)).transpose()?;
        ids.iter().try_for_each(|ids| ids.check_distinct(&rows, &self.places))?;
        let (fields, missing) = ([confounder_fields, mediator_fields], self.table.missing());
        let mut schema = Schema::new(protected, fields, missing, self.decimal_comma).with_costs(roles.costs.clone());
        (schema.0.cost_fences, schema.0.limits) = (cost_fences, roles.limits.clone());
        let dates = schema.dates();
        self.notes.extend(self.table.date_order.filter(|_| dates.is_empty()).map(|_| NO_DATES.to_owned()));
        let origin = Origin {
            roles,
            rows,
            ids,
            tally: self.tally,
            notes: self.notes,
            dates,
            wild: self.wild,
            labels: self.labels,
            loss,
            groups,
            small_groups,
        };
        Ok(Selected {
            people,
            sampling,
            schema,
            origin,
            places: self.places,
            costs,
            propensities,
            without_chance,
            circumstances,
        })
    }

    fn circumstances(&self, rows: &[usize], sampling: &Sampling) -> Result<Circumstances> {
        let mut own = self.limits.select(rows, &self.places)?;
        own.settle_units(&self.roles.limits, |at| format!(" on {}", self.places.of(rows[at])))?;
        let Some(([_, stray], cluster)) = own.first_split(|at| sampling.unit(at)).zip(self.roles.cluster.as_ref())
        else {
            return Ok(own);
        };
        let problem =
            format!("puts the unit {} in a second cluster", quoted(own.units.name_of(stray).unwrap_or_default()));
        Err(ErrorKind::cell(
            cluster,
            self.places.of(rows[stray]),
            problem,
            "leave out `cluster`, or name one that holds whole units",
        ))
    }

    /// Any known chances, and who is ineligible or required and has none. Those get even chances, which nothing uses.
    fn propensities(&self, rows: &[usize]) -> Result<(Vec<Vec<f64>>, Vec<usize>)> {
        let listed = Vec::from_iter(self.roles.propensity.iter().flat_map(|names| self.table.listed_in(names)));
        let read = |rows: &[usize]| read_propensities(&listed, |name| self.columns.get(name), rows, &self.places);
        let (without, with): (Vec<usize>, Vec<usize>) =
            (0..rows.len()).partition(|&at| self.limits.is_fixed(rows[at]) && read(&[rows[at]]).is_err());
        let spread = |known: Vec<f64>| {
            let mut all = vec![0.5 / listed.len() as f64; rows.len()];
            with.iter().zip(known).for_each(|(&at, chance)| all[at] = chance);
            all
        };
        Ok((read(&Vec::from_iter(with.iter().map(|&at| rows[at])))?.into_iter().map(spread).collect(), without))
    }

    fn covariates(&mut self, names: &[String], rows: &[usize]) -> Result<(Vec<Covariate>, Vec<Field>)> {
        let (mut covariates, mut fields) = (Vec::new(), Vec::new());
        for name in names {
            let (column, advice) = (self.take(name)?, self.advice(name));
            let read = covariates::read(&column, advice, rows, &self.places)?;
            if let Some((spelling, level)) = read.merged {
                let [name, spelling, level] = [name, &spelling, &level].map(|text| quoted(text));
                self.notes
                    .push(format!("in column {name}, spellings such as {spelling} and {level} count as one value"));
            }
            if read.covariate.values().iter().all(|value| value.is_nan()) {
                self.notes.push(format!("column {} is missing in every row used", quoted(name)));
            }
            self.note(
                matches!(read.field, Field::Numeric { .. }).then(|| remarks::of_labelled_numbers(&column)).flatten(),
            );
            self.wild.extend(read.wild);
            covariates.push(read.covariate);
            fields.push(read.field);
        }
        Ok((covariates, fields))
    }

    /// What is known of the rows used together with those that were lost, unless too few were lost to matter.
    fn loss(&self) -> Option<Loss> {
        let rows: Vec<usize> = self.all_rows().filter(|&row| self.kept[row] || !self.unwanted[row]).collect();
        let is_lost: Vec<bool> = rows.iter().map(|&row| !self.kept[row]).collect();
        if 100 * is_lost.iter().filter(|&&lost| lost).count() < rows.len() {
            return None;
        }
        // A row that is not used need not be readable, so a column with a stray word in one is passed over.
        let covariate = |name: &String| {
            Some(covariates::read(self.columns.get(name)?, self.advice(name), &rows, &self.places).ok()?.covariate)
        };
        let covariates = self.roles.confounders.iter().chain(&self.roles.mediators).filter_map(covariate);
        Some(Loss { columns: self.sides.iter().map(|side| side.select(&rows)).chain(covariates).collect(), is_lost })
    }
}

/// The weights of these rows, none of them negative.
pub(crate) fn check_weights(column: &Column, rows: &[usize], places: &Places) -> Result<Vec<f64>> {
    let weights = column.numbers(rows, places, "")?;
    match weights.iter().position(|&weight| weight < 0.0) {
        Some(at) => {
            let problem = format!("has the negative weight {}", weights[at]);
            Err(ErrorKind::cell(&column.name, places.of(rows[at]), problem, "weights must be zero or more"))
        }
        None => Ok(weights),
    }
}

/// One label per row, the same for every spelling of a cluster.
fn clusters(column: &Column, rows: &[usize]) -> impl Iterator<Item = Entry> {
    let mut first = HashMap::new();
    let words = column.words().iter().zip(0..);
    let merged: Vec<u32> = words.map(|(word, code)| *first.entry(spelling::key(word)).or_insert(code)).collect();
    rows.iter().map(move |&row| match column.entry(row) {
        Entry::Word(code) => Entry::Word(merged[code as usize]),
        entry => entry,
    })
}

fn empty_group(error: CohortError, roles: &Roles, tally: &Tally) -> Error {
    let CohortError::EmptyGroup(group) = error else { return error.into() };
    let values = [&roles.x0, &roles.x1];
    let problem = if let Some(reference) = &roles.reference {
        let side = if group == Group::X0 { "in" } else { "outside" };
        format!(
            "has nobody with a positive weight {side} the group {}; check `reference` and `weights`",
            quoted(reference)
        )
    } else if values[group.index()].is_empty() {
        let other = listed(values[group.other().index()]);
        format!("has nobody in group {group}, since every value ({other}) is in the other; two groups are needed")
    } else {
        let weighted = if roles.weights.is_some() { " with a positive weight" } else { "" };
        let (values, aside) = (listed(values[group.index()]), tally.aside());
        format!("has nobody{weighted} in group {group} ({values}) among the rows used{aside}; check `x0` and `x1`")
    };
    ErrorKind::column(&roles.protected, problem)
}
