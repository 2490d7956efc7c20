use std::path::PathBuf;

use anyhow::Result;

use crate::Person;
use crate::command::invocation::Invocation;
use crate::files::write_text;
use crate::flags::warn_of_flags;
use crate::saving::read_policy;

pub(crate) fn run(call: &Invocation) -> Result<()> {
    let person = match call.matches.get_one::<String>("person") {
        Some(id) => Person::Id(id.clone()),
        None => Person::Row(call.matches.get_one("row").copied().unwrap_or_default()),
    };
    let (policy, _) = read_policy(call.path("POLICY"))?;
    let mut explanation =
        policy.explain(&call.open_data()?, &call.settings, &person).map_err(|error| call.blame(error))?;
    warn_of_flags(&mut explanation.warnings);
    let text = match call.matches.get_flag("plain") {
        true => explanation.to_notice().map_err(|error| call.blame(error))?,
        false => explanation.summary(),
    };
    let page = call.matches.get_one::<PathBuf>("notice");
    if let Some(path) = page {
        let mut outputs = call.outputs(&[call.path("POLICY"), call.path("DATA")]);
        write_text(&mut outputs, path, &explanation.to_notice_html().map_err(|error| call.blame(error))?)?;
        outputs.commit()?;
    }
    call.present(&explanation.to_json()?, &text, &explanation.warnings)?;
    page.iter().for_each(|path| call.console.note(&format!("Wrote {}", path.display())));
    Ok(())
}
