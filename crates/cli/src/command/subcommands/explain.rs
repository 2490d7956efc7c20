use anyhow::Result;

use crate::Person;
use crate::command::invocation::Invocation;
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
    call.present(&explanation.to_json()?, &explanation.summary(), &explanation.warnings)
}
