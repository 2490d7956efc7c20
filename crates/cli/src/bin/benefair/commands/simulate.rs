use std::path::Path;

use anyhow::{Result, anyhow, bail};
use benefair::cohort::{Covariate, Kind, Seed, nearest_name, report_progress};
use benefair::scm::Model;
use benefair::table::{TableWriter, Values};

use crate::files::{about, read_text};
use crate::invocation::{Invocation, WrongCommandLine};

pub(crate) fn run(call: &Invocation) -> Result<()> {
    let (source, (path, format)) = (call.path("MODEL"), call.file()?);
    let mut outputs = call.outputs(&[source]);
    outputs.check(path)?;
    let mut model = load(source)?;
    for (variable, value) in interventions(call)? {
        model = model.intervene(variable, value).map_err(|error| anyhow!("--do: {error}"))?;
    }

    report_progress("Simulating", 0, None);
    let rows = call.matches.get_one::<u64>("rows").map_or(0, |&rows| rows as usize);
    let units = model.units(rows, Seed::new(call.settings.seed.unwrap_or(0)))?;
    let mut columns = about(source, units.columns())?;
    if call.matches.get_flag("truth") {
        let truth = units.oracle().and_then(|oracle| match &call.settings.baseline_group {
            Some(name) => oracle.columns_from(name),
            None => oracle.columns(call.settings.baseline.unwrap_or_default()),
        });
        columns.extend(about(source, truth)?);
    }
    let integers: Vec<Option<Vec<i64>>> = columns.iter().map(as_integers).collect();
    let mut named = Vec::new();
    for (column, integers) in columns.iter().zip(&integers) {
        named.push((column.name(), integers.as_deref().map_or(Values::Covariate(column), Values::Integers)));
    }
    let mut writer = TableWriter::new(outputs.create(path)?, format);
    about(path, writer.write(&named).and_then(|()| writer.finish()))?;
    outputs.commit()?;
    call.console.note(&format!("Wrote {rows} {} to {}", if rows == 1 { "row" } else { "rows" }, path.display()));
    Ok(())
}

fn load(source: &Path) -> Result<Model> {
    let name = source.to_string_lossy();
    if Model::BUILT_IN.contains(&&*name) {
        return Ok(Model::built_in(&name)?);
    }
    if !source.exists() {
        let hint = nearest_name(&name, Model::BUILT_IN.iter().copied())
            .map_or(String::new(), |near| format!("; did you mean {near:?}?"));
        bail!("{source:?} is neither a file nor one of the models {}{hint}", Model::BUILT_IN.join(", "));
    }
    about(source, Model::parse(&read_text(source, Model::MAX_FILE_BYTES as u64)?))
}

fn interventions<'a>(call: &Invocation<'a>) -> Result<Vec<(&'a str, f64)>, WrongCommandLine> {
    let mut settings: Vec<(&str, f64)> = Vec::new();
    for text in call.matches.get_many::<String>("do").into_iter().flatten() {
        let parsed =
            text.split_once('=').and_then(|(name, value)| Some((name.trim(), value.trim().parse::<f64>().ok()?)));
        let Some((name, value)) = parsed.filter(|(_, value)| value.is_finite()) else {
            return Err(WrongCommandLine(format!("--do takes a variable and a number, such as d=1, not {text:?}")));
        };
        if settings.iter().any(|(earlier, _)| *earlier == name) {
            return Err(WrongCommandLine(format!("--do sets {name:?} twice; give it one value")));
        }
        settings.push((name, value));
    }
    Ok(settings)
}

/// Flags and counts are written as integers, as a real table would have them.
fn as_integers(column: &Covariate) -> Option<Vec<i64>> {
    let whole = |&value: &f64| (value.fract() == 0.0 && value.abs() < 1e15).then_some(value as i64);
    (*column.kind() == Kind::Numeric).then(|| column.values().iter().map(whole).collect()).flatten()
}
