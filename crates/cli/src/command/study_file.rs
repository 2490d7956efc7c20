//! Reading a study file, and settling which of its keys the flags overrule.

use std::collections::BTreeMap;
use std::path::Path;

use crate::cohort::nearest_name;
use anyhow::{Result, anyhow, bail};
use toml::{Spanned, Table, Value};

use crate::command::keys;
use crate::command::parse::parse_one;
use crate::files;

pub(crate) const MOST_BYTES: u64 = 4 << 20;
/// The lists that split a column's values in two.
pub(crate) const PAIRS: [[&str; 2]; 3] = [["x0", "x1"], ["treated", "untreated"], ["good", "bad"]];

pub(crate) fn read(path: &Path) -> Result<Table> {
    let text = files::read_text(path, MOST_BYTES)?;
    let place =
        |at: usize| format!("{path:?}, line {}", text.bytes().take(at).filter(|&byte| byte == b'\n').count() + 1);
    let entries: BTreeMap<Spanned<String>, Value> = toml::from_str(&text).map_err(|error| {
        anyhow!(
            "{}: {}; a study file has lines such as protected = \"sex\"",
            place(error.span().map_or(0, |span| span.start)),
            error.message()
        )
    })?;
    let names = || keys::all().map(|key| key.name.as_str());
    for (key, value) in &entries {
        let (place, key) = (place(key.span().start), key.get_ref());
        if names().all(|name| name != key) {
            let hint = nearest_name(key, names())
                .map_or("`benefair init` lists the settings".to_owned(), |name| format!("did you mean {name:?}?"));
            bail!("{place}: there is no setting {key:?}; {hint}");
        }
        parse_one(key, value, key).map_err(|problem| anyhow!("{place}: {problem}"))?;
    }
    Ok(entries.into_iter().map(|(key, value)| (key.into_inner(), value)).collect())
}

/// Removes the study file's keys that the command or the flags leave without meaning, and lists them.
pub(crate) fn set_aside(command: &str, file: &mut Table, flags: &Table) -> Vec<String> {
    const ARMS: &[&str] = &["treated", "untreated", "options", "doses"];
    const DIRECTION: &[&str] = &["good", "bad", "lower-is-better"];
    // A flag that says the same thing another way simply wins.
    let rivals: [(&[&str], &[&str]); 8] = [
        (&["outcome"], &["time", "event", "horizon", "measure"]),
        (&["budget"], &["places"]),
        (&["spend"], &["spend-per-person"]),
        (&["budget", "places"], &["spend", "spend-per-person"]),
        (&["good", "bad"], &["lower-is-better"]),
        (&["x0", "x1"], &["reference"]),
        (&["treated"], &["options"]),
        (&["treated", "untreated", "options"], &["doses"]),
    ];
    for (given, beaten) in rivals.into_iter().flat_map(|(first, second)| [(first, second), (second, first)]) {
        if given.iter().any(|key| flags.get(*key).is_some_and(|value| value.as_bool() != Some(false))) {
            file.retain(|key, _| !beaten.contains(&key));
        }
    }
    // A value that a flag moves to one list of a pair leaves the other.
    for (given, other) in PAIRS.into_iter().flat_map(|[first, second]| [(first, second), (second, first)]) {
        if let (Some(given), Some(other)) = (flags.get(given).map(values), file.get_mut(other)) {
            let is_moved = |value: &String| given.iter().any(|given| same(given, value));
            *other = Value::from(Vec::from_iter(values(other).into_iter().filter(|value| !is_moved(value))));
        }
    }
    // A list of values describes one column, and does not carry over to another.
    let target = flags.get("target").or(file.get("target")).filter(|_| command == "decompose");
    let mut stale: Vec<&str> = Vec::new();
    for (column, lists) in [
        ("protected", &["x0", "x1", "reference"][..]),
        ("decision", ARMS),
        ("outcome", DIRECTION),
        ("event", DIRECTION),
        ("target", DIRECTION),
    ] {
        let wanted = flags.get(column).or(target.filter(|_| column != "protected"));
        if file.get(column).zip(wanted).is_some_and(|(old, new)| !same(&old.to_string(), &new.to_string())) {
            stale.extend(lists);
        }
    }
    if flags.get("remove").and_then(Value::as_str) == Some("direct") {
        stale.push("unfair-mediators");
    }
    // New people have no current decisions, and the saved thresholds already stand for the study's.
    let is_for_new_people = ["apply", "explain", "evaluate", "open"].contains(&command);
    if is_for_new_people && file.get("budget").and_then(Value::as_str) == Some("current") {
        stale.push("budget");
    }
    // A study's own limits are in its thresholds already, and those are what is judged.
    if command == "evaluate" {
        stale.extend([
            "budget",
            "places",
            "spend",
            "spend-per-person",
            "max-gap",
            "max-spend-gap",
            "strict-gap",
            "percentiles",
        ]);
    }
    // A study's seed is no secret, and would let a ledger's lots be foreseen.
    stale.extend((command == "open").then_some("seed"));
    // The policy remembers which columns the study trusted, and new people have no outcome column.
    stale.extend(is_for_new_people.then_some("keep-wild"));
    let applies = |name: &str| !stale.contains(&name) && keys::of(command).any(|key| key.name == name);
    let unused = file.keys().filter(|name| !applies(name) && !flags.contains_key(*name)).cloned().collect();
    file.retain(|name, _| applies(name));
    unused
}

/// A list's values, however it was written. Every list has the form of `x0`.
fn values(list: &Value) -> Vec<String> {
    parse_one("x0", list, "").map(|settings| settings.x0).unwrap_or_default()
}

fn same(first: &str, second: &str) -> bool {
    first.to_lowercase() == second.to_lowercase()
}
