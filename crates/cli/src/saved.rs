//! `policy.json`: everything needed to decide for new people.

use benefair_cohort::{People, Seed};
use benefair_policy::Policy;
use benefair_table::Schema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Error;
use crate::drift::Profile;
use crate::results::{ByGroup, Results, Warning, WarningCode, format_for};
use crate::scorer::Scorer;

/// The newest format. Format 2 adds dates, fences for wild values and further warning codes.
const FORMAT: u64 = 2;
const KIND: &str = "benefair-policy";

/// A study's three policies with their models, ready to [apply](SavedPolicy::apply) to new people.
#[derive(Debug, Clone)]
pub struct SavedPolicy(pub(crate) Contents);

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Contents {
    pub(crate) schema: Schema,
    pub(crate) group_names: ByGroup<String>,
    pub(crate) id: Option<String>,
    pub(crate) seed: Seed,
    pub(crate) budget: f64,
    /// As the user gave it; a derived cap is derived again for a fresh ranking.
    pub(crate) max_gap: Option<f64>,
    pub(crate) strict_gap: bool,
    pub(crate) percentiles: bool,
    pub(crate) bf: Policy,
    pub(crate) cf: Policy,
    pub(crate) ut: Policy,
    /// The study's doubts about the benefits, which hold wherever they are used.
    pub(crate) warnings: Vec<Warning>,
    pub(crate) profiles: Vec<Profile>,
    pub(crate) scorer: Scorer,
}

#[derive(Serialize)]
struct File<'a> {
    format: u64,
    kind: &'static str,
    checksum: String,
    #[serde(flatten)]
    contents: &'a Contents,
}

fn damaged(fault: impl ToString) -> Error {
    Error::DamagedPolicy(crate::words::shortened(&fault.to_string(), 200))
}

impl SavedPolicy {
    pub(crate) fn new(
        schema: Schema,
        scorer: Scorer,
        [bf, cf, ut]: [Policy; 3],
        people: &People,
        results: &Results,
    ) -> SavedPolicy {
        use WarningCode::*;
        let doubts =
            [SmallSample, FewEvents, HarmsOnAverage, NoHeterogeneity, PoorOverlap, PropensityMismatch, InfluentialRow];
        let lasting = [&doubts[..], &WarningCode::UNDERMINING].concat();
        let settings = &results.settings;
        SavedPolicy(Contents {
            schema,
            group_names: ByGroup::new(|group| results.cohort.groups.of(group).name.clone()),
            id: settings.id.clone(),
            seed: settings.root_seed(),
            budget: results.budget.share,
            max_gap: settings.max_gap,
            strict_gap: settings.strict_gap,
            percentiles: settings.percentiles,
            bf,
            cf,
            ut,
            warnings: results.warnings.iter().filter(|warning| lasting.contains(&warning.code)).cloned().collect(),
            profiles: Profile::all(people),
            scorer,
        })
    }

    /// The text of `policy.json`.
    pub fn to_json(&self) -> Result<String, Error> {
        // The sum is taken of what a reader will see, so the contents go through text first.
        let seen: Value =
            serde_json::to_string(&self.0).and_then(|json| serde_json::from_str(&json)).map_err(damaged)?;
        let format = if self.0.schema.has_fences() { 2 } else { format_for(&self.0.warnings, None) };
        let file = File { format, kind: KIND, checksum: checksum(&seen), contents: &self.0 };
        Ok(crate::json::inert(&serde_json::to_string(&file).map_err(damaged)?))
    }

    /// Reads a policy that this or an earlier release wrote. A damaged or edited one is refused.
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
        let contents: Contents = serde_json::from_value(value).map_err(damaged)?;
        [contents.bf, contents.cf, contents.ut].iter().try_for_each(Policy::check).map_err(damaged)?;
        Ok(SavedPolicy(contents))
    }
}

/// FNV-1a over the values, with keys in order, so that re-indenting the file does not change it.
/// It catches accidents such as a changed digit; it is no signature.
fn checksum(value: &Value) -> String {
    fn feed(hash: &mut u64, tag: u8, bytes: &[u8]) {
        [tag].iter().chain(bytes).for_each(|&byte| *hash = (*hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    }
    fn walk(hash: &mut u64, value: &Value) {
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
    let mut hash = 0xcbf2_9ce4_8422_2325;
    walk(&mut hash, value);
    format!("{hash:016x}")
}
