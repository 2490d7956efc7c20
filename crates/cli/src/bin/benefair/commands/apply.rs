use anyhow::Result;
use benefair::SavedPolicy;
use benefair::table::TableWriter;

use super::{open_data, present};
use crate::files::{about, read_text};
use crate::invocation::Invocation;

const MOST_POLICY_BYTES: u64 = 256 << 20;

pub(super) fn run(call: &Invocation) -> Result<()> {
    let (source, (path, format)) = (call.path("POLICY"), call.file()?);
    let mut outputs = call.outputs(&[source, call.path("DATA")]);
    outputs.check(path)?;
    let policy = about(source, SavedPolicy::from_json(&read_text(source, MOST_POLICY_BYTES)?))?;
    let table = open_data(call)?;

    let spinner = call.console.spinner("Deciding");
    let mut writer = TableWriter::new(outputs.create(path)?, format);
    let (mut decided, mut writing) = (0, false);
    let applied = policy.apply(&table, &call.settings, |decisions| {
        decided += decisions.rows.len();
        spinner.set_message(format!("Decided for {decided} people"));
        decisions.append_to(&mut writer).inspect_err(|_| writing = true)
    });
    let results = if writing { about(path, applied)? } else { applied.map_err(|error| call.blame(error))? };
    about(path, writer.finish())?;
    let json = results.to_json()?;
    outputs.commit()?;
    drop(spinner);
    present(call, &json, &results.summary(), &results.warnings)?;
    call.console.note(&format!("Wrote {}", path.display()));
    Ok(())
}
