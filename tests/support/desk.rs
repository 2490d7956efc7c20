use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

use super::Sheet;

const BINARY: &str = env!("CARGO_BIN_EXE_benefair");

/// An empty folder in which commands run.
pub(crate) struct Desk(TempDir);

/// What a command printed, and how it ended.
#[derive(Debug)]
pub(crate) struct Ran {
    /// None if a signal ended it.
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Ran {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Ran {
    /// Checks that standard output has this phrase, wherever its lines were wrapped.
    #[track_caller]
    pub(crate) fn says(&self, phrase: &str) -> &Ran {
        let flowing = Vec::from_iter(self.stdout.split_whitespace()).join(" ");
        assert!(flowing.contains(phrase), "no {phrase:?} in:\n{}", self.stdout);
        self
    }

    /// Checks that standard error has this phrase.
    #[track_caller]
    pub(crate) fn notes(&self, phrase: &str) -> &Ran {
        assert!(self.stderr.contains(phrase), "no {phrase:?} in:\n{}", self.stderr);
        self
    }
}

/// Splits a line at spaces, except between single quotes.
fn words(line: &str) -> Vec<&str> {
    let parts = line.split('\'').enumerate();
    parts.flat_map(|(at, part)| if at % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }).collect()
}

impl Desk {
    pub(crate) fn new() -> Desk {
        Desk(tempfile::tempdir().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::write(self.path(name), contents).unwrap();
    }

    pub(crate) fn save(&self, name: &str, sheet: &Sheet) {
        self.write(name, sheet.to_csv());
    }

    #[track_caller]
    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub(crate) fn sheet(&self, name: &str) -> Sheet {
        Sheet::parse(&self.read(name))
    }

    /// Everything under a folder, by its path from there. A folder has no bytes.
    pub(crate) fn files(&self, folder: &str) -> BTreeMap<String, Vec<u8>> {
        fn walk(folder: &Path, prefix: &str, files: &mut BTreeMap<String, Vec<u8>>) {
            for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
                let name = format!("{prefix}{}", entry.file_name().display());
                if entry.path().is_dir() {
                    walk(&entry.path(), &format!("{name}/"), files);
                }
                files.insert(name, fs::read(entry.path()).unwrap_or_default());
            }
        }
        let mut files = BTreeMap::new();
        walk(&self.path(folder), "", &mut files);
        files
    }

    #[track_caller]
    pub(crate) fn assert_same_files(&self, first: &str, second: &str) {
        let (first, second) = (self.files(first), self.files(second));
        assert_eq!(Vec::from_iter(first.keys()), Vec::from_iter(second.keys()));
        first.iter().for_each(|(name, bytes)| assert!(second[name] == *bytes, "{name} differs"));
    }

    pub(crate) fn command(&self, line: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(words(line)).current_dir(self.0.path());
        command
    }

    /// Runs a line after some shell commands, such as `ulimit`.
    #[cfg(unix)]
    pub(crate) fn command_after(&self, shell: &str, line: &str) -> Command {
        let mut command = Command::new("sh");
        command
            .args(["-c", &format!("{shell}; exec \"$0\" \"$@\""), BINARY])
            .args(words(line))
            .current_dir(self.0.path());
        command
    }

    #[cfg(unix)]
    pub(crate) fn run_after(&self, shell: &str, line: &str) -> Ran {
        self.command_after(shell, line).output().unwrap().into()
    }

    pub(crate) fn run(&self, line: &str) -> Ran {
        self.command(line).output().unwrap().into()
    }

    #[track_caller]
    pub(crate) fn ok(&self, line: &str) -> Ran {
        let ran = self.run(line);
        assert_eq!(ran.code, Some(0), "benefair {line}\n{}", ran.stderr);
        ran
    }

    #[track_caller]
    pub(crate) fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{line} --json")).stdout).unwrap()
    }

    /// Checks that a line ends with this code and one error that has each phrase, and that it changes no file.
    #[track_caller]
    pub(crate) fn refuses(&self, line: &str, code: i32, phrases: &[&str]) -> Ran {
        let before = self.files("");
        let ran = self.run(line);
        assert_eq!(ran.code, Some(code), "benefair {line}\n{}", ran.stderr);
        assert_eq!(ran.stdout, "");
        assert_eq!(ran.stderr.lines().filter(|line| line.starts_with("error: ")).count(), 1, "{}", ran.stderr);
        assert!(!ran.stderr.contains("panicked"), "{}", ran.stderr);
        for phrase in phrases {
            ran.notes(phrase);
        }
        assert!(self.files("") == before, "benefair {line} changed the folder");
        ran
    }

    /// The most memory that a command was seen to hold, in bytes.
    #[cfg(target_os = "linux")]
    pub(crate) fn peak_memory(&self, line: &str) -> f64 {
        let mut child = self.command(&format!("{line} --quiet")).stdout(std::process::Stdio::null()).spawn().unwrap();
        let mut peak = 0.0;
        while child.try_wait().unwrap().is_none() {
            std::thread::sleep(std::time::Duration::from_millis(2));
            let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let mark = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
            peak = mark.map_or(peak, |kilobytes| 1024.0 * kilobytes.parse::<f64>().unwrap());
        }
        assert!(child.wait().unwrap().success() && peak > 0.0, "benefair {line}");
        peak
    }
}
