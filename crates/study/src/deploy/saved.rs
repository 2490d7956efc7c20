//! `policy.json`: everything needed to decide for new people.

use std::borrow::Cow;
use std::collections::HashSet;
use std::hash::Hasher;

use benefair_cohort::{Received, Seed};
use benefair_policy::{Allotments, OwnScore, Recipe, Rule};
use benefair_table::{Schema, StudyData};
use fnv::FnvHasher;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::deploy::drift::Profile;
use crate::deploy::scorer::Scorer;
use crate::deploy::trace::Trace;
use crate::plan::{ApplyPlan, AsStudied, Rationing, StudyPlan};
use crate::recipes::{self, Ingredients};
use crate::results::released::Saved;
use crate::results::wording::Wording;
use crate::results::words::shortened;
use crate::results::{Action, ByGroup, Named, Names, Results, Warning, WarningCode, format_for};
use crate::settings::{KEYS, Section};
use crate::{Error, Settings};

/// The newest format. Format 2 adds intervals, dates, fences for wild values, further warning codes, groups, options and
/// costs. Format 3 adds the advice, the lotteries, the scores other than the benefit, and an institution's limits.
const FORMAT: u64 = 3;
const KIND: &str = "benefair-policy";

/// A study's policies with their models, ready to [apply](SavedPolicy::apply) to new people.
#[derive(Debug, Clone)]
pub struct SavedPolicy(pub(crate) Contents);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Contents {
    /// The run that made it. Files of earlier formats have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    run: Option<String>,
    pub(crate) schema: Schema,
    pub(crate) group_names: ByGroup<String>,
    pub(crate) id: Option<String>,
    pub(crate) seed: Seed,
    pub(crate) budget: f64,
    /// In rates or, with costs, in spending per person. It is as the user gave it; a derived cap is derived again for a fresh ranking.
    pub(crate) max_gap: Option<f64>,
    pub(crate) strict_gap: bool,
    pub(crate) percentiles: bool,
    #[serde(flatten, serialize_with = "Saved::write", deserialize_with = "Saved::read")]
    pub(crate) rules: Named<Rule>,
    /// Files of earlier formats have neither of these.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    advice: Option<Advised>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) ingredients: Option<Ingredients>,
    /// Every group's name, unless `group_names` has them all.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) groups: Vec<String>,
    /// The names of several options.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) options: Vec<String>,
    /// The names of the sites that have their own thresholds.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) sites: Vec<String>,
    /// Whether the study gave them limits by name, and not shares of one budget.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) has_named_limits: bool,
    /// The study's settings, but for those of its file. Files of earlier formats have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(in crate::deploy) studied: Option<Settings>,
    /// The study's doubts about the benefits, which hold wherever they are used.
    pub(crate) warnings: Vec<Warning>,
    pub(crate) profiles: Vec<Profile>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) trace: Option<Trace>,
    #[serde(default, skip_serializing_if = "Wording::is_empty")]
    pub(crate) wording: Wording,
    pub(crate) scorer: Scorer,
}

/// What the report's first page advised.
#[derive(Debug, Clone, Serialize, Deserialize)]
struct Advised {
    action: Action,
    policy: Option<String>,
}

#[derive(Serialize)]
struct File<'a> {
    format: u64,
    kind: &'static str,
    checksum: String,
    #[serde(flatten)]
    contents: &'a Contents,
}

/// The part of a study's settings that is saved: all but what concerns its own file, or counts its own people.
fn lasting(settings: &Settings) -> Result<Settings, Error> {
    let is_of_the_file = |name: &str| KEYS.iter().any(|key| key.name == name && key.section == Section::Reading);
    settings.only(|key| {
        key.starts_with("keep-")
            || !(is_of_the_file(key) || ["places", "spend", "bootstrap", "scores", "id"].contains(&key))
    })
}

fn damaged(fault: impl ToString) -> Error {
    Error::DamagedPolicy(shortened(&fault.to_string(), 200))
}

impl SavedPolicy {
    pub(crate) fn new(
        data: &StudyData,
        scorer: Scorer,
        (built, ingredients): (&Allotments, Ingredients),
        plan: &StudyPlan,
        results: &Results,
    ) -> Result<SavedPolicy, Error> {
        use WarningCode::*;
        let doubts =
            [SmallSample, FewEvents, HarmsOnAverage, NoHeterogeneity, PoorOverlap, PropensityMismatch, InfluentialRow];
        let lasting = [&doubts[..], &[FewFollowed, SplitsClusters], &WarningCode::UNDERMINING].concat();
        let is_unproven = results.recommendation.as_ref().is_some_and(|advice| advice.action == Action::Unproven);
        let unproven =
            is_unproven.then(|| Warning::new(Unproven, "The treatment is not shown to help, so do not count on it."));
        let Rationing { max_gap, strict_gap, percentiles, .. } = plan.rationing;
        Ok(SavedPolicy(Contents {
            run: results.run().map(str::to_owned),
            schema: data.schema.clone(),
            group_names: ByGroup::new(|group| results.cohort.groups.of(group).name.clone()),
            id: plan.roles.id.clone(),
            seed: plan.estimation.seed,
            budget: results.budget.share,
            max_gap,
            strict_gap,
            percentiles,
            rules: rules_of(built),
            advice: results
                .recommendation
                .as_ref()
                .map(|own| Advised { action: own.action, policy: own.policy.clone() }),
            ingredients: Some(ingredients),
            groups: results.cohort.all_groups.iter().map(|group| group.name.clone()).collect(),
            options: results.by_option.keys().filter(|_| results.by_option.len() > 1).cloned().collect(),
            warnings: results
                .warnings
                .iter()
                .filter(|warning| lasting.contains(&warning.code))
                .cloned()
                .chain(unproven)
                .collect(),
            sites: data.circumstances.sites.names.clone(),
            has_named_limits: plan.roles.limits.places_by.is_some() && plan.rationing.limit.has_names(),
            studied: Some(self::lasting(&results.settings)?),
            profiles: Profile::all(data.cohort.people()),
            trace: Some(Trace::new(&data.cohort)),
            wording: Wording::new(&results.cohort),
            scorer,
        }))
    }

    /// The name of the run that made it, unless an earlier release did.
    #[doc(hidden)]
    pub fn run(&self) -> Option<&str> {
        self.0.run.as_deref()
    }

    /// The text of `policy.json`.
    pub fn to_json(&self) -> Result<String, Error> {
        // The sum is taken of what a reader will see, so the contents go through text first.
        let seen: Value =
            serde_json::to_string(&self.0).and_then(|json| serde_json::from_str(&json)).map_err(damaged)?;
        let fits_format_1 = self.0.is_yes_or_no_in_two_groups()
            && self.0.rules.len() == 3
            && !self.0.scorer.model.has_intervals()
            && !self.0.schema.needs_format_2();
        let format = if fits_format_1 { format_for(&self.0.warnings, None) } else { 2 };
        let format = if self.0.ingredients.is_some() { FORMAT } else { format };
        let file = File { format, kind: KIND, checksum: checksum(&seen), contents: &self.0 };
        Ok(crate::results::json::inert(&serde_json::to_string(&file).map_err(damaged)?))
    }

    /// Reads a policy that this or an earlier release wrote. One that is damaged, edited or has an unknown field is refused.
    pub fn from_json(json: &str) -> Result<SavedPolicy, Error> {
        let mut value: Value = serde_json::from_str(json.trim_start_matches('\u{feff}')).map_err(damaged)?;
        let mut take = |key| value.as_object_mut().and_then(|fields| fields.remove(key)).unwrap_or_default();
        let (format, kind, sum) = (take("format").as_u64(), take("kind"), take("checksum"));
        match format {
            Some(found) if found > FORMAT => return Err(Error::NewerFormat { found, known: FORMAT }),
            Some(1..) if kind == KIND => {}
            _ => return Err(damaged("it does not say that it is one")),
        }
        if sum != checksum(&value) {
            return Err(damaged("its checksum does not match its contents"));
        }
        let mut contents: Contents = Contents::deserialize(&value).map_err(damaged)?;
        contents.rules.sort_by_cached_key(|name, _| recipes::order(name));
        if let Some(field) = unread_field(&value, &serde_json::to_value(&contents).map_err(damaged)?) {
            return Err(Error::UnknownField(shortened(field.trim_start_matches('.'), 200)));
        }
        contents.check()?;
        Ok(SavedPolicy(contents))
    }
}

impl Contents {
    /// The plan, and the policy with any columns of limits that the settings give in place of its own.
    pub(crate) fn plan(&self, settings: &Settings) -> Result<(Cow<'_, Contents>, ApplyPlan), Error> {
        let study = AsStudied {
            has_costs: !self.schema.costs().is_empty(),
            max_gap: self.max_gap,
            strict_gap: self.strict_gap,
            percentiles: self.percentiles,
            policies: self.rules.keys().cloned().collect(),
            advised: self.advised(),
            has_ingredients: self.ingredients.is_some(),
            scores: self.scorer.own.0.keys().cloned().collect(),
            limits: self.schema.limits(),
            priority_of_need: self.scorer.own.priority().map(|(_, most)| most),
        };
        let (plan, mut saved) = (ApplyPlan::new(settings, &study)?, Cow::Borrowed(self));
        if plan.limits != *self.schema.limits() {
            saved.to_mut().schema = self.schema.clone().with_limits(plan.limits.clone());
            saved.to_mut().scorer.own.0.retain(|name, _| name != OwnScore::PRIORITY || plan.limits.priority.is_none());
        }
        Ok((saved, plan))
    }

    /// Whether its format is 1 or 2. Such a policy must go on giving the same draws, intervals and format of results.
    pub(crate) fn is_of_an_earlier_format(&self) -> bool {
        self.advice.is_none()
    }

    /// The advised policy's name, or why there is none.
    pub(crate) fn advised(&self) -> Result<&str, &'static str> {
        match &self.advice {
            Some(Advised { policy: Some(name), .. }) => Ok(name),
            Some(Advised { action: Action::Nobody, .. }) => Err(
                "no policy was advised: the study found that the treatment harms, and advised giving it to nobody; \
                 to decide all the same, give `policy` a name such as bf",
            ),
            Some(_) => Err(
                "no policy was advised: the study's data were too few or had a fault; deal with its warnings and run it \
                 again, or to decide all the same, give `policy` a name such as bf",
            ),
            None => {
                Err("no policy was advised in this file, which an earlier release saved; run the study again, or give \
                 `policy` a name such as bf")
            }
        }
    }

    /// Whether it reads only the columns of the one policy that decides.
    pub(crate) fn is_narrowed(&self) -> bool {
        self.scorer.stand_in.is_some()
    }

    /// The saved rules of the policies that decide.
    pub(crate) fn rules_for(&self, plan: &ApplyPlan) -> Named<Rule> {
        let deciding = self.rules.iter().filter(|(name, _)| plan.policies.contains(name));
        deciding.map(|(name, rule)| (name.clone(), rule.clone())).collect()
    }

    /// What to build for a fresh ranking. The paper's three are there if they can be, since `cf` may set a cap.
    pub(crate) fn recipes(&self, rationing: &Rationing) -> Vec<Recipe> {
        let known = self.ingredients.clone().unwrap_or_default();
        if self.is_narrowed() { known.recipes(&rationing.added) } else { known.three_and(&rationing.added) }
    }

    /// A yes-or-no decision has no names of options.
    pub(crate) fn names(&self) -> Names {
        let two = || vec![self.group_names.x0.clone(), self.group_names.x1.clone()];
        Names {
            groups: if self.groups.is_empty() { two() } else { self.groups.clone() },
            options: self.options.clone(),
            sites: self.sites.clone(),
        }
    }

    pub(crate) fn is_yes_or_no_in_two_groups(&self) -> bool {
        self.groups.is_empty() && self.options.is_empty() && self.schema.costs().is_empty()
    }

    /// Checks that the parts of a loaded policy agree.
    fn check(&self) -> Result<(), Error> {
        let (groups, options, names) = (self.schema.groups(), self.scorer.model.options(), self.names());
        let distinct = |names: &[String]| names.iter().collect::<HashSet<_>>().len();
        let agree = (distinct(&names.groups), distinct(&names.options).max(1)) == (groups, options);
        if !(agree && options <= Received::MAX_OPTIONS && self.scorer.suits(groups)) {
            return Err(damaged("its parts disagree on the groups or the options"));
        }
        if let Some(name) = self.rules.keys().find(|name| recipes::find(name).is_none()) {
            return Err(Error::UnknownField(shortened(&format!("added.{name}"), 200)));
        }
        let (own, columns) = (&self.scorer.own.0, self.schema.columns());
        let mut needed = self.rules.values().filter_map(|rule| rule.score().own());
        if !(needed.all(|name| own.contains_key(name)) && own.values().all(|model| model.suits(&columns, options))) {
            return Err(damaged("a policy's score is missing or not whole"));
        }
        if self.sites.is_empty() != self.schema.limits().places_by.is_none()
            || !self.rules.values().all(|rule| rule.suits_sites(self.sites.len()))
        {
            return Err(damaged("its parts disagree on the sites"));
        }
        if self.advised().is_ok_and(|name| !self.rules.contains_key(name)) {
            return Err(damaged("it lacks the policy that it advises"));
        }
        self.rules.values().try_for_each(|rule| rule.check(groups, options)).map_err(damaged)
    }
}

pub(crate) fn rules_of(built: &Allotments) -> Named<Rule> {
    built.policies.iter().map(|policy| (policy.recipe.name.to_string(), policy.rule.clone())).collect()
}

/// The path of a field that is in the `file` but not in what was `read` from it, at any depth.
fn unread_field(file: &Value, read: &Value) -> Option<String> {
    match (file, read) {
        (Value::Object(fields), Value::Object(known)) => fields.iter().find_map(|(key, value)| match known.get(key) {
            Some(known) => unread_field(value, known).map(|path| format!(".{key}{path}")),
            None => Some(format!(".{key}")),
        }),
        (Value::Array(values), Value::Array(known)) => {
            let mut pairs = values.iter().zip(known).enumerate();
            pairs.find_map(|(at, (value, known))| unread_field(value, known).map(|path| format!("[{at}]{path}")))
        }
        _ => None,
    }
}

/// FNV-1a over the values, with keys in order, so that re-indenting the file does not change it.
/// It catches accidents such as a changed digit; it is no signature.
fn checksum(value: &Value) -> String {
    fn feed(hash: &mut FnvHasher, tag: u8, bytes: &[u8]) {
        hash.write(&[tag]);
        hash.write(bytes);
    }
    fn walk(hash: &mut FnvHasher, value: &Value) {
        match value {
            Value::Null => feed(hash, b'0', &[]),
            Value::Bool(flag) => feed(hash, b'b', &[u8::from(*flag)]),
            Value::Number(number) => feed(hash, b'n', &(number.as_f64().unwrap_or_default() + 0.0).to_le_bytes()),
            Value::String(text) => feed(hash, b's', text.as_bytes()),
            Value::Array(values) => {
                feed(hash, b'a', &(values.len() as u64).to_le_bytes());
                values.iter().for_each(|value| walk(hash, value));
            }
            Value::Object(fields) => {
                let mut fields = Vec::from_iter(fields);
                fields.sort_by_key(|(key, _)| *key);
                for (key, value) in fields {
                    feed(hash, b'k', key.as_bytes());
                    walk(hash, value);
                }
            }
        }
    }
    let mut hash = FnvHasher::default();
    walk(&mut hash, value);
    format!("{:016x}", hash.finish())
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::checksum;
    use crate::{Error, SavedPolicy, Settings, Study};

    /// The pointer of every object within `value`, taking only the first of each list.
    fn objects(value: &Value, pointer: String) -> Vec<String> {
        match value {
            Value::Object(fields) => {
                let within = fields.iter().flat_map(|(key, value)| objects(value, format!("{pointer}/{key}")));
                within.chain([pointer.clone()]).collect()
            }
            Value::Array(values) => values.first().map_or(Vec::new(), |first| objects(first, format!("{pointer}/0"))),
            _ => Vec::new(),
        }
    }

    #[test]
    fn a_field_that_is_unknown_is_refused_at_any_depth_even_with_the_right_checksum() {
        let settings =
            Settings { remove: Some(benefair_cohort::Pathway::Total), bootstrap: Some(0), ..Settings::default() };
        let contents = serde_json::to_value(Study::demo("icu", 600, &settings, |_| {}).unwrap().policy.0).unwrap();
        let read = |mut file: Value| {
            file["checksum"] = json!(checksum(&file));
            (file["format"], file["kind"]) = (json!(2), json!(super::KIND));
            SavedPolicy::from_json(&file.to_string())
        };
        assert!(read(contents.clone()).is_ok());

        let places = objects(&contents, String::new());
        assert!(places.len() > 20);
        for place in places {
            let mut edited = contents.clone();
            edited.pointer_mut(&place).unwrap()["novelty"] = json!(1);
            match read(edited) {
                Err(Error::UnknownField(path)) => assert!(path.ends_with("novelty"), "{path}"),
                Err(Error::DamagedPolicy(_)) => assert!(!place.is_empty()),
                other => panic!("a field in {place:?} gave {:?}", other.map(drop)),
            }
        }
    }
}
