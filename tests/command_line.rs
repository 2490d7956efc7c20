//! Help, completions, exit codes and the two output streams.

use std::process::Stdio;

use crate::support::{CLINIC_ROLES, Desk, QUICK, Ran};

const COMMANDS: [&str; 16] = [
    "demo",
    "init",
    "run",
    "decompose",
    "allocate",
    "apply",
    "evaluate",
    "ledger open",
    "ledger decide",
    "ledger record",
    "ledger status",
    "ledger export",
    "ledger serve",
    "simulate",
    "mimic",
    "completions",
];

#[test]
fn every_commands_help_has_an_example_that_it_accepts() {
    let desk = Desk::new();
    let overview = desk.ok("--help");
    overview.says("Example: benefair demo");
    for command in COMMANDS {
        overview.says(command.split(' ').next().unwrap());
        let help = desk.ok(&format!("{command} --help")).stdout;
        let example = help.split_once("Example:\n  benefair ").unwrap().1.split('>').next().unwrap().replace('\\', "");
        assert!(example.starts_with(command), "{example}");
        // The files that it names are absent, which is not the command line's fault.
        let ran = desk.run(&format!("{example} {}", if command == "demo" { "--rows 500 --bootstrap 0" } else { "" }));
        assert!(ran.code == Some(0) || (ran.code == Some(1) && !ran.stderr.contains("--help")), "{ran:?}");
    }
}

#[test]
fn the_reference_names_every_flag() {
    let (desk, reference) = (Desk::new(), include_str!("../docs/commands.md"));
    for command in COMMANDS {
        let help = desk.ok(&format!("{command} --help")).stdout;
        for flag in help.lines().filter_map(|line| line.strip_prefix("      --")?.split([' ', '[']).next()) {
            let is_named = ["`", " "].iter().any(|end| reference.contains(&format!("--{flag}{end}")));
            assert!(is_named, "{command} --{flag}");
        }
    }
}

#[test]
fn each_shell_gets_completions_for_commands_and_flags() {
    let desk = Desk::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        desk.ok(&format!("completions {shell}")).says("allocate").says("unfair-mediators");
    }
    desk.refuses("completions dos", 2, &["bash"]);
}

#[test]
fn the_version_is_the_packages() {
    Desk::new().ok("--version").says(concat!("benefair ", env!("CARGO_PKG_VERSION")));
}

#[test]
fn a_wrong_command_line_exits_with_2() {
    let (desk, _) = Desk::with_clinic(100);
    assert_eq!(desk.run("").notes("Usage").code, Some(2));
    desk.refuses("alocate cases.csv", 2, &["allocate"]);
    desk.refuses("run cases.csv", 2, &["--protected"]);
    desk.refuses("run cases.csv --protected sex --decision treated", 2, &["--outcome"]);
    let faults = [
        ("--mediator ward", "--mediators"),
        ("--learner best", "forest"),
        ("--budget 0.3 --places 5", "not both"),
        ("--max-gap 2", "--max-gap"),
        ("--propensity 1", "--propensity"),
        ("--folds 1", "--folds"),
        ("--threads 0", "--threads"),
        ("--good 1 --lower-is-better", "--lower-is-better"),
        ("--header-row 0", "--header-row"),
        ("--encoding klingon", "--encoding"),
        ("--delimiter ab", "--delimiter"),
        ("--x0 ''", "--x0 is empty"),
        ("--id ''", "--id"),
        ("--out -", "--out"),
    ];
    for (flags, phrase) in faults {
        desk.refuses(&format!("run cases.csv {CLINIC_ROLES} {flags}"), 2, &[phrase]);
    }
}

#[test]
fn a_command_refuses_a_flag_that_it_would_not_use() {
    let desk = Desk::new();
    for line in
        ["demo --protected x", "decompose a.csv --budget 0.3", "allocate a.csv --learner t", "init a.csv --json"]
    {
        desk.refuses(line, 2, &["unexpected argument"]);
    }
}

#[test]
fn a_table_is_never_written_under_a_misleading_name() {
    let desk = Desk::new();
    for out in ["a.txt", "a.csv --format parquet", "a.xlsx --format csv", "a.csv.gz --format csv", "a/ --format csv"] {
        desk.refuses(&format!("simulate surgery --rows 5 --out {out}"), 2, &[]);
    }
    desk.ok("simulate surgery --rows 5 --out a.txt --format csv");
    assert_eq!(desk.sheet("a.txt").names, ["x", "w", "d", "y"]);
}

#[test]
fn results_go_to_standard_output_and_quiet_silences_only_the_rest() {
    let (desk, _) = Desk::with_clinic(100);
    let line = format!("run cases.csv {CLINIC_ROLES} {QUICK}");
    let (plain, quiet) = (desk.ok(&line), desk.ok(&format!("{line} --quiet")));
    plain.notes("warning[small-sample]").notes("Wrote results.json");
    assert!(!plain.stderr.contains(['\r', '\u{1b}']), "progress is for terminals");
    assert_eq!((&quiet.stdout, quiet.stderr.as_str()), (&plain.stdout, ""));
    assert_eq!(desk.ok(&format!("{line} --json")).stdout, desk.read("results/results.json"));
    desk.refuses(&format!("{line} --quiet --id nobody"), 1, &["nobody"]);
}

#[test]
fn the_summary_fits_one_screen() {
    let (desk, cases) = Desk::with_clinic(600);
    desk.save("cases.csv", &cases.spelling("sex", [&"women ".repeat(20), &"men ".repeat(20)]));
    for line in
        [&format!("run cases.csv {CLINIC_ROLES} --remove total")[..], "demo --rows 1000", "demo icu --rows 1000"]
    {
        let summary = desk.ok(&format!("{line} --bootstrap 0")).stdout;
        assert!(summary.lines().count() <= 40 && summary.lines().all(|line| line.chars().count() <= 80), "{summary}");
    }
}

#[test]
fn a_closed_pipe_ends_quietly_with_the_files_written() {
    let (desk, _) = Desk::with_clinic(100);
    let run = format!("run cases.csv {CLINIC_ROLES} {QUICK} --json --quiet");
    for line in [&run[..], "init cases.csv", "completions bash", "run --help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ran = Ran::from(desk.command(line).stdout(writer).stderr(Stdio::piped()).output().unwrap());
        assert_eq!((ran.code, ran.stderr.as_str()), (Some(0), ""), "{line}");
    }
    assert_eq!(desk.files("results").len(), 5);
}
