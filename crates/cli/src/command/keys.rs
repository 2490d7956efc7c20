//! The settings as the command offers them: the library's, and those of its own output.

use std::sync::LazyLock;

use crate::Job;
use benefair_study::front_end::{self, Key, Section};

use crate::command::delivery;

pub(crate) const SECTIONS: [Section; 6] =
    [Section::Roles, Section::Policy, Section::Estimation, Section::Reading, Section::Wording, Section::Output];

/// These say what `decompose` and `allocate` are about, so the help lists them first.
const LEADING: [&str; 3] = ["target", "benefit", "counterfactual-benefit"];

pub(crate) fn all() -> impl Iterator<Item = &'static Key> {
    static OUTPUT: LazyLock<[Key; 6]> = LazyLock::new(delivery::keys);
    let (leading, others): (Vec<_>, Vec<_>) =
        front_end::KEYS.iter().filter(|key| key.is_offered()).partition(|key| LEADING.contains(&&*key.name));
    leading.into_iter().chain(others).chain(OUTPUT.iter())
}

pub(crate) fn heading(section: Section) -> &'static str {
    match section {
        Section::Roles => "Roles",
        Section::Policy => "Policy",
        Section::Estimation => "Estimation",
        Section::Reading => "Reading",
        Section::Wording => "Wording",
        Section::Output => "Output",
    }
}

/// The settings that a command takes.
pub(crate) fn of(command: &str) -> impl Iterator<Item = &'static Key> {
    all().filter(move |key| takes(command, key))
}

fn takes(command: &str, key: &Key) -> bool {
    let name = key.name.as_str();
    let job = match command {
        "apply" | "explain" | "open" | "decide" | "record" if name == "tables" => return false,
        "run" => Job::Run,
        "demo" => Job::Demo,
        "allocate" => Job::Allocate,
        "explain" if ["out", "format"].contains(&name) => return false,
        "apply" | "explain" => Job::Apply,
        "evaluate" if name == "format" => return false,
        "evaluate" => Job::Evaluate,
        "open" | "record" if ["out", "format"].contains(&name) => return false,
        "open" => Job::Open,
        "decide" => Job::Decide,
        "record" => Job::Record,
        "status" => return ["out", "json", "quiet", "threads"].contains(&name),
        "export" => return ["out", "format", "quiet"].contains(&name),
        "serve" => return ["quiet"].contains(&name),
        "decompose" if name == "format" => return false,
        "decompose" => Job::Decompose,
        "init" => return key.section == Section::Reading || name == "categorical",
        "simulate" => return ["seed", "baseline", "out", "format", "quiet", "threads"].contains(&name),
        "mimic" => return ["out", "format", "json", "quiet"].contains(&name),
        _ => return false,
    };
    key.section == Section::Output || job.uses(name)
}
