//! The fields that are named after a policy. Programs and stored files rely on them, so they are filled from the list of
//! policies here, and read back into one. A policy that has no field goes into `added`.

use benefair_cohort::Estimate;
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{AllocatedPolicies, AllocatedPolicy, ApplyResults, ByGroup, Named, Policies, PriceOfFairness};
use crate::{Decided, Decisions, Error};

const NAMES: [&str; 5] = ["current", "bf", "cf", "ut", "mm"];

/// The first format that has a policy.
pub(super) fn format(name: &str) -> u64 {
    NAMES.iter().position(|own| *own == name).map_or(3, |at| if at < 4 { 1 } else { 2 })
}

/// The oldest format whose readers know each of these policies.
pub(crate) fn format_of_policies<'a>(names: impl IntoIterator<Item = &'a str>) -> u64 {
    names.into_iter().map(format).fold(1, u64::max)
}

/// Takes out the value of each policy that has a field.
fn take<T>(list: &mut Named<T>) -> [Option<T>; 5] {
    NAMES.map(|name| list.shift_remove(name))
}

fn list<'a, T>(fields: [Option<&'a T>; 5], added: &'a Named<T>) -> impl Iterator<Item = (&'a str, &'a T)> {
    let named = NAMES.into_iter().zip(fields).filter_map(|(name, own)| Some((name, own?)));
    named.chain(added.iter().map(|(name, own)| (name.as_str(), own)))
}

/// A study always has counterfactual benefits, and so each of the paper's policies.
fn needed<T>(value: Option<T>) -> Result<T, Error> {
    Ok(value.ok_or(benefair_policy::Error::NoCounterfactual)?)
}

impl<T> Policies<T> {
    pub(crate) fn of(mut added: Named<T>) -> Result<Policies<T>, Error> {
        let [current, bf, cf, ut, mm] = take(&mut added);
        Ok(Policies { current: needed(current)?, bf: needed(bf)?, cf: needed(cf)?, ut: needed(ut)?, mm, added })
    }

    /// Every value with its name, the current decisions' first.
    pub fn all(&self) -> impl Iterator<Item = (&str, &T)> {
        list([Some(&self.current), Some(&self.bf), Some(&self.cf), Some(&self.ut), self.mm.as_ref()], &self.added)
    }

    /// The value with this name.
    pub fn get(&self, name: &str) -> Option<&T> {
        self.all().find_map(|(own, value)| (own == name).then_some(value))
    }

    /// The four values that every study has, and then any of `mm`. [`Policies::all`] also has the `added` ones.
    pub fn iter(&self) -> impl Iterator<Item = (&'static str, &T)> {
        self.parts().into_iter().chain(self.mm.as_ref().map(|mm| ("mm", mm)))
    }

    /// The four values that every study has, each with its name.
    pub fn parts(&self) -> [(&'static str, &T); 4] {
        [("current", &self.current), ("bf", &self.bf), ("cf", &self.cf), ("ut", &self.ut)]
    }
}

impl AllocatedPolicies {
    pub(crate) fn of(mut added: Named<AllocatedPolicy>) -> Result<AllocatedPolicies, Error> {
        let [current, bf, cf, ut, mm] = take(&mut added);
        Ok(AllocatedPolicies { current, bf: needed(bf)?, cf, ut, mm, added })
    }

    /// Every policy with its name, any current decisions first.
    pub fn all(&self) -> impl Iterator<Item = (&str, &AllocatedPolicy)> {
        list([self.current.as_ref(), Some(&self.bf), self.cf.as_ref(), self.ut.as_ref(), self.mm.as_ref()], &self.added)
    }
}

impl PriceOfFairness {
    pub(crate) fn of(mut prices: Named<Estimate>) -> Result<PriceOfFairness, Error> {
        let [_, _, cf, ut, mm] = take(&mut prices);
        Ok(PriceOfFairness { cf: needed(cf)?, ut: needed(ut)?, mm })
    }

    pub(crate) fn get(&self, name: &str) -> Option<&Estimate> {
        [None, None, Some(&self.cf), Some(&self.ut), self.mm.as_ref()][NAMES.iter().position(|own| *own == name)?]
    }
}

impl Decisions {
    pub(crate) fn with_policies(self, mut added: Named<Decided>) -> Decisions {
        let [_, bf, cf, ut, mm] = take(&mut added);
        Decisions { has_bf: bf.is_some(), bf: bf.unwrap_or_else(Decided::nobody), cf, ut, mm, added, ..self }
    }

    /// What each policy decides, with its name.
    pub fn all(&self) -> impl Iterator<Item = (&str, &Decided)> {
        list([None, self.has_bf.then_some(&self.bf), self.cf.as_ref(), self.ut.as_ref(), self.mm.as_ref()], &self.added)
    }
}

impl ApplyResults {
    /// The counts on each side, from those in each group.
    pub(crate) fn with_sides(self) -> ApplyResults {
        let sides = |counts: &Named<usize>| ByGroup { x0: counts[0], x1: counts.values().skip(1).sum() };
        let [bf, cf, ut] = ["bf", "cf", "ut"]
            .map(|name| self.policies.get(name).map_or_else(ByGroup::nobody, |drawn| sides(&drawn.by_group)));
        ApplyResults { people: sides(&self.people_by_group), bf, cf, ut, ..self }
    }
}

/// A policy that did not decide has no field, since a count of zero would say that it treated nobody.
impl Serialize for ApplyResults {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_map(None)?;
        fields.serialize_entry("format", &self.format)?;
        fields.serialize_entry("rows_read", &self.rows_read)?;
        fields.serialize_entry("rows_used", &self.rows_used)?;
        fields.serialize_entry("left_out", &self.left_out)?;
        fields.serialize_entry("group_names", &self.group_names)?;
        fields.serialize_entry("people", &self.people)?;
        fields.serialize_entry("ranked_afresh", &self.ranked_afresh)?;
        for (name, counts) in [("bf", self.bf), ("cf", self.cf), ("ut", self.ut)] {
            if self.policies.is_empty() || self.policies.contains_key(name) {
                fields.serialize_entry(name, &counts)?;
            }
        }
        fields.serialize_entry("people_by_group", &self.people_by_group)?;
        fields.serialize_entry("policies", &self.policies)?;
        fields.serialize_entry("warnings", &self.warnings)?;
        fields.end()
    }
}

/// How `policy.json` holds one value for each policy.
#[derive(Serialize, Deserialize)]
#[serde(bound(deserialize = "T: Deserialize<'de>"))]
pub(crate) struct Saved<T> {
    bf: T,
    cf: T,
    ut: T,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    mm: Option<T>,
    #[serde(default, skip_serializing_if = "Named::is_empty")]
    added: Named<T>,
}

impl<T: Serialize + Clone + for<'de> Deserialize<'de>> Saved<T> {
    pub(crate) fn write<S: Serializer>(all: &Named<T>, serializer: S) -> Result<S::Ok, S::Error> {
        let mut added = all.clone();
        let [_, Some(bf), Some(cf), Some(ut), mm] = take(&mut added) else {
            return Err(serde::ser::Error::custom("a policy is missing"));
        };
        Saved { bf, cf, ut, mm, added }.serialize(serializer)
    }

    pub(crate) fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Named<T>, D::Error> {
        let Saved { bf, cf, ut, mm, added } = Saved::<T>::deserialize(deserializer)?;
        let fields = [None, Some(&bf), Some(&cf), Some(&ut), mm.as_ref()];
        Ok(list(fields, &added).map(|(name, own)| (name.to_owned(), own.clone())).collect())
    }
}
