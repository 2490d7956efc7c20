//! One folder holds one run.

use std::collections::BTreeSet;
use std::process::Stdio;

use serde_json::Value;

use crate::support::{CLINIC_ROLES, Desk, QUICK};

fn line(seed: usize, out: &str) -> String {
    format!("run cases.csv {CLINIC_ROLES} {QUICK} --add tree --scores --seed {seed} --out {out} --quiet")
}

fn run_in(desk: &Desk, folder: &str) -> String {
    let results: Value = serde_json::from_str(&desk.read(&format!("{folder}/results.json"))).unwrap();
    results["provenance"]["run"].as_str().unwrap().to_owned()
}

#[test]
fn every_file_names_its_run() {
    let (desk, _) = Desk::with_clinic(400);
    desk.ok(&line(1, "first"));
    desk.ok(&line(2, "second"));
    assert_ne!(run_in(&desk, "first"), run_in(&desk, "second"));
    let (run, files) = (run_in(&desk, "first"), desk.files("first"));
    assert_eq!(files.len(), 7);
    for (name, bytes) in files {
        assert!(bytes.windows(run.len()).any(|own| own == run.as_bytes()), "{name}");
    }
}

#[test]
fn the_digest_is_of_the_values_that_are_used() {
    let (desk, cases) = Desk::with_clinic(300);
    let digest = |flags: &str| desk.study(flags)["provenance"]["table"].clone();
    let first = digest("");
    desk.save("cases.csv", &cases.with("unused", |row, _| row));
    assert_eq!(digest("--seed 5"), first);
    for (column, value) in [("age", "0.125"), ("health", "0.125"), ("treated", "NA")] {
        desk.save("cases.csv", &cases.overwriting(column, value, |row| row == 7));
        assert_ne!(digest(""), first, "{column}");
    }
}

#[test]
fn runs_that_share_a_folder_leave_the_files_of_one() {
    let (desk, _) = Desk::with_clinic(300);
    let alone = BTreeSet::from([1, 2].map(|seed| {
        desk.ok(&line(seed, "alone"));
        desk.files("alone")
    }));
    for _ in 0..10 {
        let both = [1, 2].map(|seed| desk.command(&line(seed, "shared")).stdout(Stdio::null()).spawn().unwrap());
        both.into_iter().for_each(|mut run| assert!(run.wait().unwrap().success()));
        assert!(alone.contains(&desk.files("shared")));
    }
}
