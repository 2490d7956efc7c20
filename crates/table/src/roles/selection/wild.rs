//! Finds wild values in outcomes, benefits, decisions, weights and costs.

use std::collections::BTreeMap;

use super::Selection;
use crate::WildValues;
use crate::error::Result;
use crate::roles::wild::{describe, wild_amounts};
use crate::values::{Column, number, spelling};
use crate::wild::Fences;

impl Selection<'_> {
    /// Other wild values are only pointed out: a mean of outcomes rightly depends on the rare, huge ones.
    pub(in crate::roles) fn remove_wild_codes(&mut self, column: &mut Column) {
        if self.table.keeps_wild(&column.name) {
            return;
        }
        let fences = Fences::around(column.written_numbers().map(|(_, number)| number));
        let wild = column.written_numbers().filter(|&(row, number)| self.kept[row] && fences.is_wild(number));
        let (codes, others): (Vec<_>, Vec<_>) = wild.partition(|&(_, number)| fences.is_wild_code(number));
        self.record_wild(column, &codes, true);
        self.record_wild(column, &others, false);
    }

    /// In a yes-or-no column, a code such as 9 counts as missing unless one of the `lists` names it.
    pub(in crate::roles) fn remove_flag_codes(&mut self, column: &mut Column, lists: [&[String]; 2]) {
        // Two lists leave out every other value as it is.
        if lists.iter().all(|list| !list.is_empty()) {
            return;
        }
        let numbers = Vec::from_iter(column.written_numbers().map(|(_, number)| number));
        let Some(fences) = Fences::around_a_flag(&numbers).filter(|_| !self.table.keeps_wild(&column.name)) else {
            return;
        };
        let keys = Vec::from_iter(lists.into_iter().flatten().map(|value| spelling::key(value)));
        let is_listed = |code: String| {
            column
                .value_labels()
                .and_then(|labels| labels.of(&code))
                .into_iter()
                .chain([&*code])
                .any(|value| keys.contains(&spelling::key(value)))
        };
        let codes = Vec::from_iter(
            column.written_numbers().filter(|&(_, code)| fences.is_wild(code) && !is_listed(number::spell(code))),
        );
        self.record_wild(column, &codes, true);
    }

    /// Gives the fences of each column of costs, for new people's to be checked by.
    pub(super) fn check_costs(&mut self, rows: &[usize]) -> Result<BTreeMap<String, Fences>> {
        let mut all = BTreeMap::new();
        for column in self.roles.costs.iter().filter_map(|name| self.columns.get(name)) {
            if !self.table.keeps_wild(&column.name) && !all.contains_key(&column.name) {
                let fences = Fences::around(column.written_numbers().map(|(_, number)| number));
                self.wild.extend(wild_amounts(column, &fences, "cost", rows, &self.places)?);
                all.insert(column.name.clone(), fences);
            }
        }
        Ok(all)
    }

    fn record_wild(&mut self, column: &mut Column, found: &[(usize, f64)], are_missing: bool) {
        found.iter().filter(|_| are_missing).for_each(|&(row, _)| column.make_missing(row));
        self.wild.extend(describe(column, found, &self.places).map(|found| WildValues { are_missing, ..found }));
    }
}
