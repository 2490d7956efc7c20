//! Reads a table and prints what each column holds and, given two columns, a target's mean in each group.
//!
//! ```text
//! cargo run --release -p benefair-examples --example table -- [FILE [PROTECTED TARGET [CONFOUNDER...]]]
//! ```

use std::io::Write;
use std::process::ExitCode;

use benefair_cohort::Group;
use benefair_table::{Outcome, ReadOptions, Roles, Table};

/// As a German spreadsheet saves it: a title, semicolons and decimal commas.
const SAMPLE: &str = "Applicants 2024;;\n;;\nsex;age;income\nF;34;1.234,50\nM;51;2.500,75\nf;NA;1.800,00\nM;40;\n";

type Failure = Box<dyn std::error::Error>;

fn describe(table: &Table, columns: &[String]) -> Result<(), Failure> {
    for column in table.summary()? {
        let values = match (column.range, column.levels) {
            (Some((low, high)), _) => format!("from {low} to {high}"),
            (None, Some(levels)) if levels.len() <= 12 => format!("{levels:?}"),
            (None, _) => "many values".to_owned(),
        };
        println!("{:?}: {}, {} of {} missing, {values}", column.name, column.kind, column.missing, column.rows);
    }
    let [protected, target, confounders @ ..] = columns else { return Ok(()) };
    let mut roles = Roles::new(protected);
    roles.confounders = confounders.to_vec();
    let data = table.target(&roles, &Outcome::new(target))?;

    println!();
    for (group, values) in Group::BOTH.into_iter().zip([&data.origin.roles.x0, &data.origin.roles.x1]) {
        let mean = data.sampling.mean_among(|row| data.people.groups()[row] == group, |row| data.values[row]);
        println!("mean {target:?} in group {group} {values:?}: {:.3}", mean.unwrap_or(f64::NAN));
    }
    data.origin.tally.left_out.iter().for_each(|rows| println!("left out: {rows}"));
    data.origin.notes.iter().for_each(|note| eprintln!("note: {note}"));
    Ok(())
}

fn run() -> Result<(), Failure> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [path, columns @ ..] = &arguments[..] {
        return describe(&Table::open(path, &ReadOptions::default())?, columns);
    }
    let path = std::env::temp_dir().join(format!("benefair-example-{}.csv", std::process::id()));
    std::fs::File::create_new(&path)?.write_all(SAMPLE.as_bytes())?;
    let table = Table::open(&path, &ReadOptions::default());
    std::fs::remove_file(&path)?;
    describe(&table?, &["sex", "income", "age"].map(String::from))
}

fn main() -> ExitCode {
    benefair_table::silence_caught_panics();
    run().inspect_err(|error| eprintln!("error: {error}")).map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
