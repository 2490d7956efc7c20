use crate::table::TableWriter;
use anyhow::Result;

use crate::command::invocation::Invocation;
use crate::files::about;
use crate::flags::warn_of_flags;
use crate::saving::read_policy;

pub(crate) fn run(call: &Invocation) -> Result<()> {
    let (source, (path, format)) = (call.path("POLICY"), call.file()?);
    let mut outputs = call.outputs(&[source, call.path("DATA")]);
    outputs.check(path)?;
    let (policy, _) = read_policy(source)?;
    let table = call.open_data()?;

    let mut writer = TableWriter::new(outputs.create(path)?, format).of_run(policy.run());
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
