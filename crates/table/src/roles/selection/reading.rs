//! Reads the columns that have a role, and divides the rows into groups.

use std::collections::HashMap;

use benefair_cohort::{Covariate, Kind};
use rayon::prelude::*;

use super::{Division, Selection};
use crate::cells::add_notes;
use crate::error::{Result, quoted};
use crate::ids::IdColumn;
use crate::place::Places;
use crate::roles::claims::Claims;
use crate::roles::costs::is_number;
use crate::roles::groups::Combinations;
use crate::roles::limits::Written;
use crate::roles::split::{GROUPS, REFERENCE, Split, usual_sides};
use crate::roles::{covariates, remarks};
use crate::values::{Column, Labels};
use crate::{ErrorKind, Reason, Roles, Tally, limits};

impl<'a> Selection<'a> {
    /// Reads the columns of `roles` and those already claimed, and leaves out rows without a group.
    pub(in crate::roles) fn read(mut claims: Claims<'a>, roles: &Roles) -> Result<(Selection<'a>, Division)> {
        let table = claims.table;
        let roles = claims.roles(roles)?;
        let mut selection = Selection {
            table,
            ids: roles.id.as_deref().map(|name| IdColumn::new(name, !table.heading().is_all_text, true)),
            roles,
            columns: HashMap::new(),
            limits: Written::default(),
            places: Places::default(),
            kept: Vec::new(),
            unwanted: Vec::new(),
            sides: Vec::new(),
            wild: Vec::new(),
            tally: Tally::default(),
            notes: table.heading().notes.clone(),
            labels: claims
                .positions
                .iter()
                .filter_map(|at| Some((table.names()[*at].clone(), table.heading().labels.get(at)?.clone())))
                .collect(),
            decimal_comma: false,
        };
        if let Some(name) =
            table.heading().weight.map(|at| &table.names()[at]).filter(|_| selection.roles.weights.is_none())
        {
            selection.notes.push(format!(
                "the file declares {name:?} as its weight, which is not used unless you give it as `weights`"
            ));
        }
        selection.check_listed_columns(&claims)?;
        selection.load(&claims)?;
        let (names, rows) = (&selection.roles.limits, selection.tally.rows_read);
        let keeps_wild = names.priority.as_ref().is_some_and(|name| table.keeps_wild(name));
        selection.limits =
            Written::read((names, keeps_wild), |name| selection.columns.get(name), rows, &selection.places)?;
        selection.wild.extend(selection.limits.wild.take());

        let groups = selection.divide(claims.given_to("--protected"))?;
        Ok((selection, groups))
    }

    fn divide(&mut self, protected: Vec<String>) -> Result<Division> {
        let Roles { x0, x1, reference, .. } = self.roles.clone();
        let has_list = !x0.is_empty() || !x1.is_empty();
        if has_list && (reference.is_some() || protected.len() > 1) {
            let problem = "and `x1` split one column in two; leave them out to use `reference` or several columns";
            return Err(ErrorKind::setting("--x0", problem));
        }
        let mut columns = Vec::new();
        for name in protected {
            let labels = self.take(&name)?.levels(self.all_rows())?;
            columns.push((name, labels));
        }
        if let [(_, labels)] = &columns[..]
            && (has_list || labels.names.len() <= 2 || usual_sides(labels).is_some())
        {
            let (name, labels) = columns.remove(0);
            let (x0, pair) = reference.map_or((x0, &GROUPS), |reference| (vec![reference], &REFERENCE));
            let groups = Split::new(&name, labels, [&x0, &x1], pair)?;
            self.keep_wanted(&name, &groups, pair);
            return Ok(Division::Two(groups));
        }
        for (name, labels) in &columns {
            self.leave_out(Reason::MissingGroup, name, |row| labels.codes[row] == Labels::MISSING);
            self.sides.extend(Covariate::new(name, Kind::Categorical(labels.names.clone()), labels.values()));
        }
        Ok(Division::Many(Combinations { columns }))
    }

    fn check_listed_columns(&mut self, claims: &Claims) -> Result<()> {
        for position in &self.table.categorical {
            let name = quoted(&self.table.names()[*position]);
            match claims.flag_of(*position) {
                Some(
                    flag @ ("--weights"
                    | "--benefit"
                    | "--counterfactual-benefit"
                    | "--cost"
                    | "--time"
                    | "--propensity"
                    | "--priority"
                    | "--also"
                    | "--take-up"),
                ) => {
                    return Err(ErrorKind::setting(
                        "--categorical",
                        format!("lists {name}, but {} needs numbers", crate::error::setting(flag)),
                    ));
                }
                None => self.notes.push(format!("`categorical` lists {name}, which has no role and is not used")),
                Some(_) => {}
            }
        }
        for cost in self.roles.costs.iter().filter(|cost| is_number(cost) && self.table.has_column(cost)) {
            self.notes.push(format!(
                "`cost` {cost} is read as an amount, the same for everyone; to use the column {} instead, rename it",
                quoted(cost)
            ));
        }
        for (key, listed) in [("keep-wild", &self.table.keep_wild), ("keep-na", &self.table.keep_na)] {
            for &position in listed.iter().filter(|&&position| claims.flag_of(position).is_none()) {
                let name = quoted(&self.table.names()[position]);
                self.notes.push(format!("`{key}` lists {name}, which has no role and is not used"));
            }
        }
        Ok(())
    }

    fn load(&mut self, claims: &Claims) -> Result<()> {
        let table = self.table;
        // The id is claimed last, so the chunk's other columns line up with these.
        let claimed = claims.positions.iter().zip(&claims.flags).filter(|(_, flag)| **flag != "--id");
        let new_column = |(position, flag): (&usize, &&str)| {
            let name = &table.names()[*position];
            let labels = self.advice(name).is_categorical || ["--protected", "--decision", "--event"].contains(flag);
            Column::new(name, &table.conventions_of(*position), labels)
        };
        let mut columns: Vec<Column> = claimed.map(new_column).collect();
        for chunk in table.chunks(&claims.positions)? {
            let chunk = chunk?;
            let extend = |(column, cells): (&mut Column, _)| column.extend(cells, &chunk.places);
            columns
                .par_iter_mut()
                .zip(&chunk.columns)
                .map(extend)
                .collect::<Vec<_>>()
                .into_iter()
                .collect::<Result<()>>()?;
            if let (Some(ids), Some(cells)) = (&mut self.ids, chunk.columns.last()) {
                ids.extend(cells, &chunk.places)?;
            }
            self.places.append(self.tally.rows_read, &chunk.places);
            self.tally.read(chunk.rows);
            add_notes(&mut self.notes, chunk.notes);
            columns.iter().try_for_each(|column| self.check_spellings(column))?;
        }
        if self.tally.rows_read == 0 {
            return Err(ErrorKind::Empty.into());
        }
        remarks::check_totals(&columns, &claims.given_to("--protected"), self.tally.rows_read, &self.places)?;
        self.notes.extend(remarks::of_columns(&columns, self.tally.rows_read));
        self.kept = vec![true; self.tally.rows_read];
        self.unwanted = vec![false; self.tally.rows_read];
        self.decimal_comma = columns.iter().any(Column::has_decimal_comma);
        self.columns = columns.into_iter().map(|column| (column.name.clone(), column)).collect();
        Ok(())
    }

    /// Stops at once on free text, which would otherwise be held whole only to be refused.
    fn check_spellings(&self, column: &Column) -> Result<()> {
        let is_cluster =
            self.roles.cluster.as_ref() == Some(&column.name) || self.roles.limits.are_labels(&column.name);
        if column.words().len() <= 10 * limits::LEVELS || is_cluster || column.words().start_with_dates() {
            return Ok(());
        }
        let rows: Vec<usize> = self.all_rows().collect();
        let error = covariates::read(column, self.advice(&column.name), &rows, &self.places).err();
        Err(error.unwrap_or_else(|| ErrorKind::too_many_levels(&column.name)))
    }
}
