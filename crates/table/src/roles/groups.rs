//! Groups that no list defines: each value of a column, or each combination of several columns' values.

use std::collections::BTreeMap;

use benefair_cohort::Membership;

use crate::error::{Result, quoted, suggestion};
use crate::schema::Grouping;
use crate::values::{Labels, spelling};
use crate::{ErrorKind, Roles};

/// The protected columns, as categories.
pub(super) struct Combinations {
    pub(super) columns: Vec<(String, Labels)>,
}

/// The groups of the rows used.
pub(super) struct Groups {
    /// Each row's group. The reference is 0.
    pub(super) indices: Vec<u8>,
    pub(super) names: Vec<String>,
    pub(super) small: Vec<(String, usize)>,
    pub(super) grouping: Grouping,
}

/// The people who share one combination.
struct Kind {
    name: String,
    values: Vec<String>,
    /// Their places among the rows used.
    members: Vec<usize>,
}

impl Combinations {
    /// The reference comes first, then the other large groups in order, and then the small ones as one.
    pub(super) fn groups(&self, rows: &[usize], roles: &Roles) -> Result<Groups> {
        let mut kinds = self.kinds(rows);
        if kinds.len() < 2 {
            let problem = format!("has only the group {} among the rows used; two are needed", quoted(&kinds[0].name));
            return Err(ErrorKind::column(&roles.protected, problem));
        }
        let reference = kinds.remove(reference(&kinds, roles)?);
        let least = if kinds.len() > 1 { roles.min_group.unwrap_or(Roles::MIN_GROUP) } else { 0 };
        let (large, small): (Vec<Kind>, Vec<Kind>) = kinds.into_iter().partition(|kind| kind.members.len() >= least);

        let mut groups = Vec::from_iter([reference].into_iter().chain(large).map(|kind| vec![kind]));
        let sizes = Vec::from_iter(small.iter().map(|kind| (kind.name.clone(), kind.members.len())));
        groups.extend((!small.is_empty()).then_some(small));
        if groups.len() > Membership::MAX {
            let what = format!("the number of groups in {}, {},", quoted(&roles.protected), groups.len());
            return Err(ErrorKind::limit(what, Membership::MAX, "raise `min-group`, or merge some values"));
        }

        let mut indices = vec![0; rows.len()];
        for (index, kinds) in groups.iter().enumerate() {
            kinds.iter().flat_map(|kind| &kind.members).for_each(|&at| indices[at] = index as u8);
        }
        let is_taken = |name: &str| groups.iter().flatten().any(|kind| spelling::key(&kind.name) == name);
        let pooled = (0..).map(|more| format!("small groups{}", "+".repeat(more))).find(|name| !is_taken(name));
        let name = |kinds: &Vec<Kind>| {
            if let [kind] = &kinds[..] { kind.name.clone() } else { pooled.clone().unwrap_or_default() }
        };
        let grouping = Grouping {
            columns: self.columns.iter().map(|(name, _)| name.clone()).collect(),
            groups: groups.iter().map(|kinds| kinds.iter().map(|kind| kind.values.clone()).collect()).collect(),
            is_last_pooled: sizes.len() > 1,
        };
        Ok(Groups { indices, names: groups.iter().map(name).collect(), small: sizes, grouping })
    }

    fn kinds(&self, rows: &[usize]) -> Vec<Kind> {
        let mut members: BTreeMap<Vec<u32>, Vec<usize>> = BTreeMap::new();
        for (at, &row) in rows.iter().enumerate() {
            members.entry(self.columns.iter().map(|(_, labels)| labels.codes[row]).collect()).or_default().push(at);
        }
        let kind = |(codes, members): (Vec<u32>, Vec<usize>)| {
            let values = Vec::from_iter(
                self.columns.iter().zip(codes).map(|((_, labels), code)| labels.names[code as usize].clone()),
            );
            Kind { name: self.name(&values), values, members }
        };
        members.into_iter().map(kind).collect()
    }

    /// As `black & female = 1`. In a combination, a bare code would not say which column it is of.
    fn name(&self, values: &[String]) -> String {
        let part = |((column, _), value): (&(String, Labels), &String)| match self.columns.len() > 1
            && spelling::is_code(value)
        {
            true => format!("{column} = {value}"),
            false => value.clone(),
        };
        Vec::from_iter(self.columns.iter().zip(values).map(part)).join(" & ")
    }
}

/// The reference may be given by its name, or by its values between commas.
fn reference(kinds: &[Kind], roles: &Roles) -> Result<usize> {
    let Some(given) = &roles.reference else {
        return Ok((0..kinds.len()).rev().max_by_key(|&at| kinds[at].members.len()).unwrap_or(0));
    };
    let parts = Vec::from_iter(given.split([',', '&']).map(|part| spelling::key(spelling::trim(part))));
    let is_given = |kind: &Kind| {
        spelling::key(&kind.name) == spelling::key(&spelling::as_meant(given))
            || kind.values.iter().map(|value| spelling::key(value)).eq(parts.iter().cloned())
    };
    kinds.iter().position(is_given).ok_or_else(|| {
        let names = Vec::from_iter(kinds.iter().map(|kind| kind.name.clone()));
        let (value, column, hint) = (given.clone(), roles.protected.clone(), suggestion(given, &names, "groups"));
        ErrorKind::UnknownValue { flag: "--reference", value, column, hint }.into()
    })
}
