//! The report as Chromium lays it out. Set `BENEFAIR_CHROMIUM` if `chromium` is not on the path.

use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::time::Duration;

use assert_cmd::Command;

use crate::studies::{self, HOSTILE_NAMES, ORDINARY};

/// Chromium will not start as root with its sandbox on. `own` is a folder that this process made.
#[cfg(unix)]
fn is_root(own: &Path) -> bool {
    std::os::unix::fs::MetadataExt::uid(&own.metadata().unwrap()) == 0
}

#[cfg(not(unix))]
fn is_root(_own: &Path) -> bool {
    false
}

/// The faults that `measure.html` finds in these pages, at phone and desktop width.
fn faults(pages: &[(&str, String)]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let files = Vec::from_iter(pages.iter().map(|(name, _)| format!("{name}.html")));
    for (file, (_, html)) in files.iter().zip(pages) {
        fs::write(folder.path().join(file), html).unwrap();
    }
    let measure = folder.path().join("measure.html");
    fs::write(&measure, include_str!("measure.html")).unwrap();

    let output = Command::new(std::env::var_os("BENEFAIR_CHROMIUM").unwrap_or(OsString::from("chromium")))
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update"])
        .args(["--allow-file-access-from-files", "--dump-dom"])
        .args(is_root(folder.path()).then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(format!("file://{}#{}", measure.display(), files.join(",")))
        .timeout(Duration::from_secs(120))
        .output()
        .expect("Chromium should be on the path, or named by BENEFAIR_CHROMIUM");
    let page = String::from_utf8_lossy(&output.stdout);
    let Some((found, _)) = page.split_once("<pre>").and_then(|(_, rest)| rest.split_once("</pre>")) else {
        panic!("Chromium measured nothing:\n{}", String::from_utf8_lossy(&output.stderr));
    };
    let mut lines = found.lines().map(str::to_owned);
    assert_eq!(lines.next(), Some(format!("checked {}", 2 * pages.len())));
    lines.collect()
}

/// So that escaping is tested alone, without the browser's refusal behind it.
fn without_content_policy(html: String) -> String {
    assert!(html.contains("Content-Security-Policy"));
    html.replace("Content-Security-Policy", "ignored")
}

#[test]
#[ignore = "needs Chromium"]
fn nothing_overflows_or_is_clipped_or_overlaps_on_a_phone_or_a_desktop() {
    let faults = faults(&studies::all().map(|(name, results)| (name, results.to_html())));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "needs Chromium"]
fn hostile_names_run_no_script() {
    assert_eq!(faults(&[("hostile", without_content_policy(HOSTILE_NAMES.to_html()))]), [""; 0]);
}

#[test]
#[ignore = "needs Chromium"]
fn the_measurements_notice_a_spoilt_page() {
    let spoilt =
        format!("<style>svg text {{ font-size: 60px }} h1 {{ width: 2000px }}</style>{}</body>", studies::HOSTILE[0]);
    let faults =
        faults(&[("spoilt", without_content_policy(ORDINARY.to_html()).replace("</body>", &spoilt))]).join("\n");
    for fault in ["a name became markup", "the page is", "is clipped", "overlaps"] {
        assert!(faults.contains(fault), "{fault} went unnoticed");
    }
}
