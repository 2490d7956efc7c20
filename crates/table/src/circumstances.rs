//! The columns by which an institution limits a policy: who may be treated and who must, where, with whom, and how urgently.

use std::collections::HashMap;

use benefair_cohort::{Limits, Status, pick};
use serde::{Deserialize, Serialize};

use crate::ErrorKind;
use crate::error::{Result, quoted};
use crate::values::spelling;

const FLAGS: [&str; 5] = ["--eligible", "--required", "--places-by", "--unit", "--priority"];

/// The names of those columns.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[allow(missing_docs, reason = "each is the setting of that name")]
pub struct LimitColumns {
    pub eligible: Option<String>,
    pub required: Option<String>,
    pub places_by: Option<String>,
    pub unit: Option<String>,
    pub priority: Option<String>,
}

impl LimitColumns {
    /// Each name, with the flag that gives it.
    pub(crate) fn each_mut(&mut self) -> impl Iterator<Item = (&'static str, &mut String)> {
        let LimitColumns { eligible, required, places_by, unit, priority } = self;
        FLAGS
            .into_iter()
            .zip([eligible, required, places_by, unit, priority])
            .filter_map(|(flag, name)| Some((flag, name.as_mut()?)))
    }

    /// The names that were given, each after its setting's.
    pub fn each(&self) -> impl Iterator<Item = (&'static str, &String)> {
        let names = [&self.eligible, &self.required, &self.places_by, &self.unit, &self.priority];
        FLAGS.into_iter().zip(names).filter_map(|(flag, name)| Some((flag.trim_start_matches('-'), name.as_ref()?)))
    }

    /// The same without the settings.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.each().map(|(_, name)| name)
    }

    /// Whether none was.
    pub fn is_empty(&self) -> bool {
        self.names().next().is_none()
    }

    /// Whether a column holds sites or units.
    pub(crate) fn are_labels(&self, name: &str) -> bool {
        [&self.places_by, &self.unit].into_iter().flatten().any(|own| own == name)
    }
}

/// Some people's sites, or their units.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Labelled {
    /// Each site or unit once.
    pub names: Vec<String>,
    /// Each person's, as a place among the names.
    pub of: Vec<u32>,
}

impl Labelled {
    /// The form in which two spellings of one name agree.
    pub fn key(name: &str) -> String {
        spelling::key(name)
    }

    /// One person's, by name.
    pub fn name_of(&self, person: usize) -> Option<&str> {
        self.of.get(person).map(|&at| self.names[at as usize].as_str())
    }

    /// The same people, with the `known` names first. Any further names follow.
    pub fn after(&self, known: &[String]) -> Labelled {
        let mut all = Labelled { names: known.to_vec(), of: Vec::new() };
        all.extend(self, &mut known.iter().map(|name| Labelled::key(name)).zip(0..).collect());
        all
    }

    /// The same with the names in order: numbers by size, and then words.
    pub fn sorted(&self) -> Labelled {
        let mut keyed = Vec::from_iter(self.names.iter().map(|name| (Labelled::key(name), name.clone())));
        keyed.sort_by(|a, b| spelling::order(&a.0, &b.0));
        self.after(&Vec::from_iter(keyed.into_iter().map(|(_, name)| name)))
    }

    /// `places` has the place of each name's key.
    fn extend(&mut self, more: &Labelled, places: &mut HashMap<String, u32>) {
        let mut place = |name: &String| {
            *places.entry(Labelled::key(name)).or_insert_with(|| {
                self.names.push(name.clone());
                self.names.len() as u32 - 1
            })
        };
        let moved = Vec::from_iter(more.names.iter().map(&mut place));
        self.of.extend(more.of.iter().map(|&at| moved[at as usize]));
    }
}

/// What those columns say of some people. Each list is empty if there is no such column.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs, reason = "the fields are those of `Limits`")]
pub struct Circumstances {
    pub status: Vec<Status>,
    pub sites: Labelled,
    pub units: Labelled,
    pub priorities: Vec<f64>,
}

impl Circumstances {
    /// As a policy takes them.
    pub fn limits(&self) -> Limits<'_> {
        Limits { status: &self.status, sites: &self.sites.of, units: &self.units.of, priorities: &self.priorities }
    }

    /// Those of several parts' people, end to end.
    pub fn joined<'a>(parts: impl IntoIterator<Item = &'a Circumstances>) -> Circumstances {
        let (mut all, mut sites, mut units) = (Circumstances::default(), HashMap::new(), HashMap::new());
        for part in parts {
            all.status.extend(&part.status);
            all.sites.extend(&part.sites, &mut sites);
            all.units.extend(&part.units, &mut units);
            all.priorities.extend(&part.priorities);
        }
        all
    }

    /// The people in these rows. Sites and units come in the order of their names, so that of the rows does not show.
    pub fn select(&self, rows: &[usize]) -> Circumstances {
        let labelled = |own: &Labelled| Labelled { names: own.names.clone(), of: pick(&own.of, rows) }.sorted();
        Circumstances {
            status: pick(&self.status, rows),
            sites: labelled(&self.sites),
            units: labelled(&self.units),
            priorities: pick(&self.priorities, rows),
        }
    }

    /// Once every member of each unit is here, checks that it lies in one site, and has it treated if any member must be.
    /// `place` says where a person is in the input.
    pub fn settle_units(&mut self, columns: &LimitColumns, place: impl Fn(usize) -> String) -> Result<()> {
        if let Some([first, stray]) = self.first_split(|person| self.sites.of.get(person).copied()) {
            let [unit, here, there] = [(&self.units, stray), (&self.sites, first), (&self.sites, stray)]
                .map(|(labels, person)| quoted(labels.name_of(person).unwrap_or_default()));
            let problem = format!(
                "has the unit {unit} in two sites, {here}{} and {there}{}; correct the site, or give each site's part its own unit",
                place(first),
                place(stray)
            );
            return Err(ErrorKind::column(columns.unit.as_deref().unwrap_or_default(), problem));
        }
        let mut is_required = vec![false; self.units.names.len()];
        self.units
            .of
            .iter()
            .zip(&self.status)
            .for_each(|(&unit, status)| is_required[unit as usize] |= status.must_be_treated());
        for (&unit, status) in self.units.of.iter().zip(&mut self.status) {
            if is_required[unit as usize] && *status == Status::Free {
                *status = Status::InRequiredUnit;
            }
        }
        Ok(())
    }

    /// The first two members of a unit who differ in something.
    pub(crate) fn first_split<T: PartialEq>(&self, value: impl Fn(usize) -> T) -> Option<[usize; 2]> {
        let mut firsts = vec![None; self.units.names.len()];
        let mut pairs = self
            .units
            .of
            .iter()
            .enumerate()
            .map(|(person, &unit)| [*firsts[unit as usize].get_or_insert(person), person]);
        pairs.find(|&[first, person]| value(first) != value(person))
    }
}
