//! Keys and values, from flags or a study file, as checked settings.

use crate::Settings;
use benefair_study::front_end::{Form, Section};
use toml::{Table, Value};

use crate::command::delivery::Delivery;
use crate::command::keys;
use crate::flags::as_flags;

pub(crate) fn parse(table: Table) -> Result<(Settings, Delivery), String> {
    let is_delivery = |name: &str| keys::all().any(|key| key.section == Section::Output && key.name == name);
    let is_switch = |name: &str| keys::all().any(|key| key.form == Form::Switch && key.name == name);
    let (delivery, settings): (Table, Table) = table.into_iter().partition(|(key, _)| is_delivery(key));
    let message = |error: toml::de::Error| error.message().to_owned();
    let switched_off = settings
        .iter()
        .filter(|(key, value)| is_switch(key) && value.as_bool() == Some(false))
        .map(|(key, _)| key.clone())
        .collect();
    let mut settings: Settings = settings.try_into().map_err(message)?;
    settings.switched_off = switched_off;
    let delivery: Delivery = delivery.try_into().map_err(message)?;
    settings.check().map_err(|error| as_flags(&error.to_string()))?;
    settings.read_options().check().map_err(|error| as_flags(&error.to_string()))?;
    delivery.check()?;
    Ok((settings, delivery))
}

/// One setting alone. A problem that does not name the setting is headed with `label`.
pub(crate) fn parse_one(key: &str, value: &Value, label: &str) -> Result<Settings, String> {
    match parse(Table::from_iter([(key.to_owned(), value.clone())])) {
        Ok((settings, _)) => Ok(settings),
        Err(problem) if problem.starts_with("--") => Err(problem),
        Err(problem) if problem.starts_with('`') => Err(as_flags(&problem)),
        Err(problem) => Err(format!("{label}: {problem}")),
    }
}
