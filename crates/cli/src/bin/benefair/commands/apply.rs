use anyhow::Result;
use benefair::SavedPolicy;
use benefair::table::TableWriter;

use crate::files::{about, read_text};
use crate::invocation::Invocation;
use crate::keys::warn_of_flags;

const MOST_POLICY_BYTES: u64 = 256 << 20;

pub(crate) fn run(call: &Invocation) -> Result<()> {
    let (source, (path, format)) = (call.path("POLICY"), call.file()?);
    let mut outputs = call.outputs(&[source, call.path("DATA")]);
    outputs.check(path)?;
    let policy = about(source, SavedPolicy::from_json(&read_text(source, MOST_POLICY_BYTES)?))?;
    let table = call.open_data()?;

    let mut writer = TableWriter::new(outputs.create(path)?, format);
    let mut writing = false;
    let applied = policy
        .apply(&table, &call.settings, |decisions| decisions.append_to(&mut writer).inspect_err(|_| writing = true));
    let mut results = if writing { about(path, applied)? } else { applied.map_err(|error| call.blame(error))? };
    about(path, writer.finish())?;
    warn_of_flags(&mut results.warnings);
    let json = results.to_json()?;
    outputs.commit()?;
    call.present(&json, &results.summary(), &results.warnings)?;
    call.console.note(&format!("Wrote {}", path.display()));
    Ok(())
}
