//! From a call's keywords to settings.

use benefair_study::front_end::{Form, KEYS, Key};
use serde_json::{Map, Value, json};

use super::failure::Failure;
use super::spelling::keyword;
use crate::cohort::nearest_name;
use crate::{Job, Settings};

fn offered(job: Job) -> impl Iterator<Item = &'static Key> {
    KEYS.iter().filter(move |key| key.is_offered() && job.uses(&key.name))
}

/// Checked settings. A null counts as not given.
pub fn settings(job: Job, keywords: Map<String, Value>) -> Result<Settings, Failure> {
    let (mut given, mut switched_off) = (Map::new(), Vec::new());
    for (name, value) in keywords {
        let key = offered(job).find(|key| keyword(&key.name) == keyword(&name)).ok_or_else(|| unknown(job, &name))?;
        let value = as_written(key, value);
        // Read alone, a value's fault can be put down to its keyword.
        serde_json::from_value::<Settings>(json!({ &key.name: &value }))
            .map_err(|error| Failure::of(format!("`{}`: {error}", key.name)))?;
        switched_off.extend((key.form == Form::Switch && value == false).then(|| key.name.clone()));
        if given.insert(key.name.clone(), value).is_some() {
            return Err(Failure::Keyword(format!("`{name}` is given twice")));
        }
    }
    let mut settings: Settings = serde_json::from_value(given.into()).map_err(Failure::of)?;
    settings.switched_off = switched_off;
    settings.check().map_err(Failure::of)?;
    settings.read_options().check().map_err(Failure::of)?;
    Ok(settings)
}

fn unknown(job: Job, name: &str) -> Failure {
    if KEYS.iter().any(|key| keyword(&key.name) == name) {
        return Failure::Keyword(format!("`{name}` has no meaning for this job; leave it out"));
    }
    let known = Vec::from_iter(offered(job).map(|key| keyword(&key.name)));
    let nearest = nearest_name(name, known.iter().map(String::as_str));
    let hint = nearest.map_or("the help lists them".to_owned(), |nearest| format!("did you mean `{nearest}`?"));
    Failure::Keyword(format!("there is no setting {name:?}; {hint}"))
}

/// The value as a study file would hold it.
fn as_written(key: &Key, value: Value) -> Value {
    match value {
        Value::Array(values) if key.form == Form::Column && values.iter().all(Value::is_string) => {
            Vec::from_iter(values.iter().filter_map(Value::as_str)).join(",").into()
        }
        Value::Array(values) => values.into_iter().map(without_point).collect(),
        value => without_point(value),
    }
}

/// R has no plain way to write a whole number, so 40.0 must serve for 40.
fn without_point(value: Value) -> Value {
    let whole = value.as_f64().filter(|number| value.is_f64() && number.fract() == 0.0 && number.abs() < 9e15);
    whole.map_or(value, |number| (number as i64).into())
}

/// Every setting as JSON, from which the packages' stubs and help are made.
pub fn describe_keywords() -> String {
    let jobs = [
        ("run", Job::Run),
        ("decompose", Job::Decompose),
        ("allocate", Job::Allocate),
        ("apply", Job::Apply),
        ("evaluate", Job::Evaluate),
        ("open", Job::Open),
        ("decide", Job::Decide),
        ("record", Job::Record),
    ];
    let describe = |key: &Key| {
        let (form, choices) = match key.form {
            Form::Choice(choices) => ("Choice".to_owned(), choices),
            Form::Text(_) => ("Text".to_owned(), &[][..]),
            other => (format!("{other:?}"), &[][..]),
        };
        json!({
            "name": keyword(&key.name),
            "help": key.help,
            "section": format!("{:?}", key.section),
            "form": form,
            "choices": choices,
            "jobs": Vec::from_iter(jobs.iter().filter(|(_, job)| job.uses(&key.name)).map(|(name, _)| name)),
        })
    };
    Value::from_iter(KEYS.iter().filter(|key| key.is_offered()).map(describe)).to_string()
}
