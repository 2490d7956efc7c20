//! The manual's commands, run as they stand. Its Python and R blocks are run with those packages' tests.

use std::fs;
use std::net::TcpListener;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use crate::support::{Desk, Dice, Ran, Sheet, logistic};

/// The table that the pages ask the reader to bring.
fn own_table(rows: usize, seed: u64) -> Sheet {
    let dice = Dice(seed);
    let severity = |row| dice.normal(row, 0) + 0.3 * (row % 2) as f64;
    let (is_fit, is_urgent) =
        (|row: usize| !row.is_multiple_of(11), |row: usize| !row.is_multiple_of(11) && row % 59 == 1);
    let is_operated = |row| is_urgent(row) || is_fit(row) && dice.uniform(row, 1) < logistic(0.5 * severity(row) - 0.5);
    let gain = |row| 0.5 * logistic(3.0 * severity(row));
    let survives = |row| dice.uniform(row, 2) < 0.4 + f64::from(is_operated(row)) * gain(row);
    let pick = |words: [&'static str; 2], is_second: bool| words[usize::from(is_second)];
    Sheet::blank(rows)
        .with("patient", |row, _| 1_000 + row)
        .with("sex", |row, _| ["Female", "Male"][row % 2])
        .with("age", |row, _| (62.0 + 9.0 * dice.normal(row, 3)).round())
        .with("diagnosis", |row, _| pick(["colon", "lung"], dice.uniform(row, 4) < 0.5))
        .with("severity", |row, _| format!("{:.2}", severity(row)))
        .with("risk", |row, _| format!("{:.2}", severity(row) + dice.normal(row, 5)))
        .with("hospital", |row, _| pick(["north", "south"], dice.uniform(row, 6) < 0.4))
        .with("fit", |row, _| u8::from(is_fit(row)))
        .with("urgent", |row, _| u8::from(is_urgent(row)))
        .with("gain", |row, _| gain(row))
        .with("operated", |row, _| pick(["no", "yes"], is_operated(row)))
        .with("survived", |row, _| u8::from(survives(row)))
        .with("status", |row, _| pick(["dead", "alive"], survives(row)))
        .with("bleeding", |row, _| u8::from(dice.uniform(row, 7) < 0.05 + 0.05 * f64::from(is_operated(row))))
        .with("visits", |row, _| (5.0 * dice.uniform(row, 8)).round())
}

/// A page's `sh` blocks in order. A `toml` block is saved under the name in its first line.
fn script(page: &str) -> String {
    let step = |block: &str| match block.split_once('\n').unwrap() {
        ("sh", commands) => commands.to_owned(),
        ("toml", text) => format!("cat > {} <<'END'\n{text}END\n", &text.lines().next().unwrap()["# ".len()..]),
        (language, text) => {
            assert!(["", "python", "r"].contains(&language), "nothing runs a block of {language}");
            assert!(!text.lines().any(|line| line.starts_with("benefair ")), "not marked as sh: {text}");
            String::new()
        }
    };
    page.split("```").skip(1).step_by(2).map(step).collect()
}

fn run(page: &Path) -> (Desk, Ran) {
    let (desk, data) = (Desk::new(), std::env::var_os("BENEFAIR_DATA").expect("set BENEFAIR_DATA"));
    desk.save("cases.csv", &own_table(2_000, 1));
    desk.save("waiting.csv", &own_table(200, 2));
    for entry in fs::read_dir(data).unwrap().map(Result::unwrap) {
        symlink(entry.path().canonicalize().unwrap(), desk.path("").join(entry.file_name())).unwrap();
    }
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let commands = script(&fs::read_to_string(page).unwrap()).replace("8080", &port.to_string());
    let folder = Path::new(env!("CARGO_BIN_EXE_benefair")).parent().unwrap().display();
    let mut shell = Command::new("sh");
    shell
        .args(["-ec", &format!("trap 'kill $! 2>/dev/null || true' EXIT\n{commands}")])
        .env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()))
        .env("no_proxy", "*");
    let ran = Ran::from(shell.current_dir(desk.path("")).output().unwrap());
    assert_eq!(ran.code, Some(0), "{}: {}", page.display(), ran.stderr);
    (desk, ran)
}

#[test]
#[ignore = "needs BENEFAIR_DATA and curl"]
fn the_commands_of_every_page_run_and_lead_from_a_table_to_a_refit() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let (desk, ran) = run(&root.join("docs/in-use.md"));
    ran.says("The policy does good here").says("\"treated\":");
    assert!(desk.path("watch/status.html").exists() && desk.path("refit/policy.json").exists());

    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| page.extension().is_some_and(|own| own == "md") && !page.ends_with("in-use.md"));
    for page in pages.chain([root.join("README.md")]) {
        run(&page);
    }
}
