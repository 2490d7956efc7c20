//! Counts what each policy drew.

use benefair_policy::Menu;

use crate::Decided;
use crate::results::{ApplyResults, ByGroup, Drawn, Named, Names, Warning};

pub(super) struct Tally {
    names: Names,
    people: Named<usize>,
    policies: Named<Drawn>,
    /// Whether anyone was decided alone with a chance other than 0 or 1.
    pub(super) drew_lots: bool,
}

fn zeros(names: &[String]) -> Named<usize> {
    names.iter().map(|name| (name.clone(), 0)).collect()
}

impl Tally {
    pub(super) fn new(names: Names) -> Tally {
        Tally { people: zeros(&names.groups), policies: Named::new(), drew_lots: false, names }
    }

    /// `sites` are the names of the menu's.
    pub(super) fn add(&mut self, menu: &Menu, decided: &Named<Decided>, sites: &[String]) {
        let groups = menu.groups();
        (0..menu.people()).for_each(|row| self.people[groups.of(row)] += 1);
        for (name, decided) in decided {
            let nothing = || Drawn {
                spend: 0.0,
                by_option: zeros(&self.names.options),
                by_group: zeros(&self.names.groups),
                by_site: zeros(sites),
            };
            let drawn = self.policies.entry(name.to_owned()).or_insert_with(nothing);
            for row in (0..menu.people()).filter(|&row| decided.treated[row]) {
                let option = decided.option.get(row).copied().flatten();
                option.into_iter().for_each(|option| drawn.by_option[option] += 1);
                drawn.by_group[groups.of(row)] += 1;
                menu.limits().sites.get(row).into_iter().for_each(|&site| drawn.by_site[site as usize] += 1);
                drawn.spend += menu.cost(option.unwrap_or(0), row);
            }
        }
    }

    pub(super) fn into_results(
        self,
        format: u64,
        rows: &benefair_table::Tally,
        group_names: ByGroup<String>,
        ranked_afresh: bool,
        warnings: Vec<Warning>,
    ) -> ApplyResults {
        let none = ByGroup::nobody();
        ApplyResults {
            format,
            rows_read: rows.rows_read,
            rows_used: rows.rows_used,
            left_out: rows.left_out.clone(),
            group_names,
            people: none,
            ranked_afresh,
            bf: none,
            cf: none,
            ut: none,
            people_by_group: self.people,
            policies: self.policies,
            warnings,
        }
        .with_sides()
    }
}
