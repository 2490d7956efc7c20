//! Users' text stays text, inputs and earlier results stay whole, and limits hold.

use crate::support::{CLINIC_ROLES, Desk, QUICK, Sheet};

const MARKUP: &str = "<script>alert(1)</script>";
const CONTROLS: &str = "\u{1b}[2J\u{9b}\u{7}\u{202e}";

#[test]
fn names_and_values_cannot_drive_a_terminal_or_a_browser() {
    let (desk, cases) = Desk::with_clinic(200);
    let mut cases = cases.spelling("sex", [MARKUP, &format!("m{CONTROLS}")]).overwriting("health", "", |row| row == 0);
    let name = format!("h{CONTROLS}<img/src=x>");
    cases.names.iter_mut().filter(|own| *own == "health").for_each(|own| own.clone_from(&name));
    desk.save("cases.csv", &cases);
    desk.save("new.csv", &cases.overwriting("ward", &format!("w{CONTROLS}"), |row| row == 0));
    let run = format!("run cases.csv {} {QUICK}", CLINIC_ROLES.replace("health", &name));
    let lines = [
        (format!("{run} --json"), 0),
        (format!("{run} --x0 nobody"), 1),
        (run, 0),
        ("init cases.csv".to_owned(), 0),
        (format!("decompose cases.csv --protected sex --target {name}"), 0),
        (format!("allocate cases.csv --protected sex --benefit {name} --places 5 --out other"), 0),
        ("apply results/policy.json new.csv --out decided.csv".to_owned(), 0),
    ];
    for (line, code) in lines {
        let ran = desk.run(&line);
        assert_eq!(ran.code, Some(code), "{ran:?}");
        assert!(!(ran.stdout + &ran.stderr).contains(['\u{1b}', '\u{9b}', '\u{7}', '\u{202e}']), "{line:?}");
    }
    let report = desk.read("results/report.html");
    assert!(!report.contains(MARKUP) && !report.contains("<img/src"));
    desk.ok("run cases.csv --study results/study.toml --out again");
    desk.assert_same_files("results", "again");
}

#[test]
fn a_column_name_cannot_add_a_setting_to_the_template() {
    let desk = Desk::new();
    desk.save("cases.csv", &Sheet::blank(5).with("a\nseed = 1", |row, _| row).with("b", |_, _| "x\nfolds = 3"));
    assert!(desk.ok("init cases.csv").stdout.parse::<toml::Table>().unwrap().is_empty());
}

#[test]
fn a_spreadsheet_finds_no_formula_in_the_decisions() {
    let desk = Desk::new();
    let people = Sheet::blank(4).with("=id", |row, _| ["=1+1", "+A1", "-A1", "@SUM(A1)"][row]);
    desk.save("people.csv", &people.with("group", |row, _| row % 2).with("gain", |row, _| row as f64 - 1.5));
    desk.ok("allocate people.csv --protected group --benefit gain --id =id --places 1 --format csv");
    let decisions = desk.sheet("results/decisions.csv");
    assert_eq!(decisions.texts("'=id"), ["'=1+1", "'+A1", "'-A1", "'@SUM(A1)"]);
    assert_eq!(decisions.numbers("benefit"), [-1.5, -0.5, 0.5, 1.5]);
}

#[test]
fn no_output_overwrites_an_input() {
    let (desk, cases) = Desk::with_clinic(200);
    desk.study("");
    desk.save("results/decisions.csv", &cases);
    desk.write("study.toml", "seed = 1\n");
    let lines = [
        format!("run results/decisions.csv {CLINIC_ROLES} --format csv"),
        format!("run cases.csv {CLINIC_ROLES} --study study.toml --out ."),
        "allocate results/decisions.csv --protected sex --benefit age --places 5 --format csv".to_owned(),
        "apply results/policy.json cases.csv --out results/../cases.csv".to_owned(),
        "simulate model.toml --rows 5 --out ./model.toml --format csv".to_owned(),
    ];
    for line in lines {
        desk.refuses(&line, 1, &["would overwrite the input", "--out"]);
    }
}

#[test]
#[cfg(unix)]
fn a_link_to_an_input_is_no_way_round() {
    let (desk, _) = Desk::with_clinic(200);
    desk.study("");
    std::os::unix::fs::symlink("cases.csv", desk.path("soft.csv")).unwrap();
    std::os::unix::fs::symlink("results/policy.json", desk.path("policy.csv")).unwrap();
    std::fs::hard_link(desk.path("cases.csv"), desk.path("hard.csv")).unwrap();
    for link in ["soft.csv", "hard.csv", "policy.csv"] {
        desk.refuses(&format!("apply results/policy.json cases.csv --out {link}"), 1, &["would overwrite the input"]);
    }
}

/// Commands that would each replace a file of `results` with one of more than 8 kB.
#[cfg(unix)]
fn long_writes() -> [String; 5] {
    [
        format!("run cases.csv {CLINIC_ROLES} {QUICK} --seed 1"),
        "allocate cases.csv --protected sex --benefit true_benefit --places 5 --format csv".to_owned(),
        "apply results/policy.json cases.csv --out results/decisions.csv".to_owned(),
        "simulate model.toml --rows 9000 --out results/decisions.csv".to_owned(),
        "simulate model.toml --rows 9000 --out results/new/people.parquet".to_owned(),
    ]
}

#[test]
#[cfg(unix)]
fn a_full_disk_is_an_error_that_leaves_earlier_results_whole() {
    let (desk, _) = Desk::with_clinic(2_000);
    desk.study("");
    let before = desk.files("");
    for line in long_writes() {
        // With its signal ignored, a limit on file size fails a write as a full disk does.
        let ran = desk.run_after("trap '' XFSZ; ulimit -f 8", &line);
        assert_eq!((ran.code, ran.stdout.as_str(), ran.stderr.lines().count()), (Some(1), "", 1), "{ran:?}");
        ran.notes("cannot write").notes("results/");
        assert!(desk.files("") == before, "{line}");
    }
}

#[test]
#[cfg(unix)]
fn a_kill_in_the_middle_of_writing_leaves_earlier_results_whole() {
    let (desk, _) = Desk::with_clinic(2_000);
    desk.study("");
    let before = desk.files("results");
    for line in long_writes() {
        assert_eq!(desk.run_after("ulimit -c 0; ulimit -f 8", &line).code, None, "{line}");
        let mut after = desk.files("results");
        after.retain(|name, _| !name.ends_with(".tmp") && name != "new");
        assert!(after == before, "{line}");
    }
    desk.study("--seed 1");
}

#[test]
#[cfg(target_os = "linux")]
fn results_that_cannot_be_printed_are_an_error() {
    let (desk, _) = Desk::with_clinic(50);
    assert_eq!(desk.run_after("exec >/dev/full", "init cases.csv").notes("standard output").code, Some(1));
}

#[test]
fn counts_past_their_limits_are_refused_before_any_file_is_read() {
    let desk = Desk::new();
    let covariates = Vec::from_iter((0..2_001).map(|column| column.to_string())).join(",");
    let limits = [
        ("--bootstrap 10001", "10000"),
        ("--folds 51", "50"),
        ("--threads 1025", "1024"),
        (&format!("--confounders {covariates}"), "2000"),
    ];
    for (flags, limit) in limits {
        desk.refuses(&format!("run absent.csv {CLINIC_ROLES} {flags}"), 2, &[limit]);
    }
    desk.refuses("simulate surgery --rows 100000001 --out a.csv", 2, &["100000000"]);
    desk.refuses("demo --rows 100000001", 2, &["100000000"]);
}

#[test]
fn tables_past_their_limits_are_refused() {
    let (desk, cases) = Desk::with_clinic(1_100);
    let run = format!("run cases.csv {CLINIC_ROLES}");
    desk.save(
        "cases.csv",
        &cases.with("ward", |row, _| format!("ward {}", char::from_u32(0x4e00 + row as u32).unwrap())),
    );
    desk.refuses(&run, 1, &["\"ward\"", "limit of 1000"]);
    desk.save("cases.csv", &cases.overwriting("ward", &"w".repeat(70_000), |row| row == 5));
    desk.refuses(&run, 1, &["\"ward\"", "64 KiB"]);
    let names = Vec::from_iter((0..20_001).map(|column| format!("c{column}")));
    desk.save("cases.csv", &Sheet { rows: vec![vec!["1".to_owned(); names.len()]; 3], names });
    desk.refuses(&run, 1, &["limit of 20000"]);
    desk.write("study.toml", "#".repeat(5 << 20));
    desk.refuses(&format!("{run} --study study.toml"), 1, &["study.toml", "4 MiB"]);
}
