use std::fmt::Write;
use std::path::{Path, PathBuf};

use crate::printable;
use anyhow::Result;
use benefair_mimic::{Options, VentilationCohort};
use serde_json::json;

use crate::command::invocation::{Invocation, WrongCommandLine};
use crate::files::{about, write_text};

type Field = fn(&mut Options) -> &mut f64;

/// The options that are times: each one's flag, help and field.
#[rustfmt::skip]
pub(crate) const HOURS: [(&str, &str, Field); 8] = [
    ("arrival-hours", "Exclude stays ventilated this soon after arriving", |options| &mut options.arrival_hours),
    ("decision-hours", "Count a stay as ventilated if that began this soon after admission", |options| &mut options.decision_hours),
    ("control-hour", "The reference time of the other stays", |options| &mut options.control_hour),
    ("pre-hours", "The window for o2_pre, before the reference time", |options| &mut options.pre_hours),
    ("post-hours", "The window for o2_post, from the reference time", |options| &mut options.post_hours),
    ("resp-rate-hours", "The window for resp_rate", |options| &mut options.resp_rate_hours),
    ("pao2-hours", "The window for pao2", |options| &mut options.pao2_hours),
    ("sofa-hours", "The window for sofa", |options| &mut options.sofa_hours),
];

pub(crate) fn run(call: &Invocation) -> Result<()> {
    let mut options = Options::default();
    for (name, _, field) in HOURS {
        call.matches.get_one(name).into_iter().for_each(|&hours| *field(&mut options) = hours);
    }
    options.non_invasive = call.matches.get_flag("non-invasive");
    options.candidate_saturation = call.matches.get_one("candidate-saturation").copied();
    options.validate().map_err(|error| WrongCommandLine(error.to_string()))?;

    let (folder, (path, format)) = (call.path("DIR"), call.file()?);
    let study = path.with_extension("study.toml");
    let tables = tables(folder);
    let mut outputs = call.outputs(&Vec::from_iter(tables.iter().map(PathBuf::as_path)));
    outputs.check(path)?;
    outputs.check(&study)?;

    let cohort = benefair_mimic::build(folder, &options, |_| {})?;
    about(path, cohort.write(outputs.create(path)?, format))?;
    write_text(&mut outputs, &study, &cohort.study())?;
    outputs.commit()?;
    call.console.print(if call.delivery.json { as_json(&cohort) } else { as_text(&cohort)? })?;
    call.console.note(&format!(
        "Wrote the cohort and its study file. Next: benefair run {} --study {}",
        path.display(),
        study.display()
    ));
    Ok(())
}

/// The database's files, none of which an output may replace.
fn tables(folder: &Path) -> Vec<PathBuf> {
    let files = |folder: PathBuf| folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let is_table = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let stem = name.split('.').next().unwrap_or_default();
        stem.ends_with("events") || ["patients", "admissions", "icustays"].contains(&stem)
    };
    ["", "hosp", "icu"].into_iter().flat_map(|part| files(folder.join(part))).filter(is_table).collect()
}

fn ventilated(cohort: &VentilationCohort) -> usize {
    cohort.stays().iter().filter(|stay| stay.ventilated).count()
}

fn as_text(cohort: &VentilationCohort) -> Result<String> {
    let mut text = format!("{:>8}  ICU stays\n", cohort.stays_read());
    for excluded in cohort.exclusions() {
        writeln!(text, "{:>8}  excluded: {}", excluded.stays, excluded.reason)?;
    }
    writeln!(text, "{:>8}  in the cohort, of which {} ventilated", cohort.stays().len(), ventilated(cohort))?;
    if !cohort.left_out().is_empty() {
        text += "\nValues left out:\n";
    }
    for left_out in cohort.left_out() {
        writeln!(text, "{:>8}  {}: {}", left_out.count, left_out.measurement, printable(&left_out.flaw.to_string()))?;
    }
    Ok(text)
}

fn as_json(cohort: &VentilationCohort) -> String {
    let exclusions = cohort
        .exclusions()
        .iter()
        .map(|step| json!({"reason": step.reason.to_string(), "stays": step.stays, "ventilated": step.treated}));
    let left_out = cohort.left_out().iter().map(|values| {
        json!({"measurement": values.measurement, "reason": printable(&values.flaw.to_string()), "values": values.count})
    });
    let summary = json!({
        "format": 1,
        "stays_read": cohort.stays_read(),
        "stays_used": cohort.stays().len(),
        "ventilated": ventilated(cohort),
        "exclusions": Vec::from_iter(exclusions),
        "left_out": Vec::from_iter(left_out),
    });
    format!("{summary:#}\n")
}
