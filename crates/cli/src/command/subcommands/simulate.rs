use anyhow::{Result, anyhow};

use crate::command::invocation::{Invocation, WrongCommandLine};
use crate::files::about;
use crate::simulating::{Simulated, load};
use crate::table::TableWriter;

pub(crate) fn run(call: &Invocation) -> Result<()> {
    let (source, (path, format)) = (call.path("MODEL"), call.file()?);
    let mut outputs = call.outputs(&[source]);
    outputs.check(path)?;
    let mut model = load(source)?;
    for (variable, value) in interventions(call)? {
        model = model.intervene(variable, value).map_err(|error| anyhow!("--do: {error}"))?;
    }

    let rows = call.matches.get_one::<u64>("rows").map_or(0, |&rows| rows as usize);
    let people = Simulated::new(&model, source, rows, call.matches.get_flag("truth"), &call.settings)?;
    let mut writer = TableWriter::new(outputs.create(path)?, format);
    about(path, writer.write(&people.columns()).and_then(|()| writer.finish()))?;
    outputs.commit()?;
    call.console.note(&format!("Wrote {rows} {} to {}", if rows == 1 { "row" } else { "rows" }, path.display()));
    Ok(())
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
