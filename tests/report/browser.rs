//! The report as Chromium lays it out. Set `BENEFAIR_CHROMIUM` if `chromium` is not on the path.

use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::time::Duration;

use assert_cmd::Command;
use serde_json::Value;

use crate::studies::{self, FULLEST, HOSTILE_LABELS, HOSTILE_NAMES, ORDINARY, SURGERY, TWELVE_BY_SIX};

/// Chromium will not start as root with its sandbox on. `own` is a folder that this process made.
#[cfg(unix)]
fn is_root(own: &Path) -> bool {
    std::os::unix::fs::MetadataExt::uid(&own.metadata().unwrap()) == 0
}

#[cfg(not(unix))]
fn is_root(_own: &Path) -> bool {
    false
}

/// A browser that keeps its profile in this folder.
fn chromium(folder: &Path) -> Command {
    let mut command = Command::new(std::env::var_os("BENEFAIR_CHROMIUM").unwrap_or(OsString::from("chromium")));
    command
        .args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"])
        .args(["--disable-background-networking", "--disable-component-update"])
        .args(is_root(folder).then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", folder.join("profile").display()))
        .timeout(Duration::from_secs(120));
    command
}

/// The lines that a `driver` page writes about these pages.
fn visit(driver: &str, pages: &[(&str, String)]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let files = Vec::from_iter(pages.iter().map(|(name, _)| format!("{name}.html")));
    for (file, (_, html)) in files.iter().zip(pages) {
        fs::write(folder.path().join(file), html).unwrap();
    }
    let start = folder.path().join("driver.html");
    fs::write(&start, driver).unwrap();

    let output = chromium(folder.path())
        .args(["--allow-file-access-from-files", "--dump-dom"])
        .arg(format!("file://{}#{}", start.display(), files.join(",")))
        .output()
        .expect("Chromium should be on the path, or named by BENEFAIR_CHROMIUM");
    let page = String::from_utf8_lossy(&output.stdout);
    let Some((found, _)) = page.split_once("<pre>").and_then(|(_, rest)| rest.split_once("</pre>")) else {
        panic!("Chromium measured nothing:\n{}", String::from_utf8_lossy(&output.stderr));
    };
    found.lines().map(str::to_owned).collect()
}

/// The faults that `measure.html` finds in these pages, at phone and desktop width.
fn faults(pages: &[(&str, String)]) -> Vec<String> {
    let mut lines = visit(include_str!("measure.html"), pages).into_iter();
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

/// The sheets of US Letter, which is shorter than A4, that a page prints on.
fn sheets(html: &str) -> usize {
    let folder = tempfile::tempdir().unwrap();
    let [page, printed] = ["page.html", "page.pdf"].map(|name| folder.path().join(name));
    fs::write(&page, html).unwrap();
    chromium(folder.path()).arg(format!("--print-to-pdf={}", printed.display())).arg(page).assert().success();
    String::from_utf8_lossy(&fs::read(printed).unwrap()).matches("/Type /Page\n").count()
}

#[test]
#[ignore = "needs Chromium"]
fn the_opening_prints_on_one_sheet_and_print_opens_the_rest() {
    for results in [&FULLEST, &TWELVE_BY_SIX] {
        let alone = "<style>#brief ~ *, footer { display: none } #brief { break-after: auto }</style></body>";
        assert_eq!(sheets(&results.to_html().replace("</body>", alone)), 1);
    }
    assert!(sheets(&ORDINARY.to_html()) > 10);
}

#[test]
#[ignore = "needs Chromium"]
fn hostile_names_run_no_script() {
    let pages = [("names", &HOSTILE_NAMES), ("labels", &HOSTILE_LABELS)];
    assert_eq!(faults(&pages.map(|(name, results)| (name, without_content_policy(results.to_html())))), [""; 0]);
}

/// Checks that the figure at this place in some text is `value`, rounded to the digits that it shows.
#[track_caller]
fn assert_shows(text: &str, place: usize, value: f64) {
    let text = text.replace('−', "-").replace("&lt;0.1", "0.0").replace("&gt;99.9", "100.0");
    let is_numeral = |letter: char| letter.is_ascii_digit() || "-.".contains(letter);
    let figure = text.split(|letter| !is_numeral(letter)).filter(|word| !word.is_empty()).nth(place).unwrap();
    let unit = 0.1_f64.powi(figure.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32));
    assert!((figure.parse::<f64>().unwrap() - value).abs() <= 0.501 * unit, "{text:?} does not show {value}");
}

#[test]
#[ignore = "needs Chromium"]
fn moving_the_budget_shows_the_figures_of_the_results() {
    for (results, gain_factor, budget_factor) in
        [(&ORDINARY, 1.0, 100.0), (&SURGERY, 100.0, 100.0), (&TWELVE_BY_SIX, 1.0, 1.0)]
    {
        let json: Value = serde_json::from_str(&results.to_json().unwrap()).unwrap();
        let (own, mut lines): (Vec<_>, Vec<_>) = visit(include_str!("slide.html"), &[("report", results.to_html())])
            .into_iter()
            .partition(|line| line.contains("as in the study"));
        let (points, budget) = (json["curves"]["budget"].as_array().unwrap(), &results.budget);
        let budget = budget.spend_per_person.unwrap_or(budget.share);
        assert_eq!(own.len(), 1);
        assert_shows(&own[0], 0, budget_factor * budget);
        assert_shows(own[0].split('#').nth(1).unwrap(), 2, gain_factor * results.policies.bf.gains.gain.high);
        let lottery = results.recommendation.as_ref().unwrap().lottery_gain.unwrap();
        assert_shows(own[0].split('#').nth(1).unwrap().split('|').nth(3).unwrap(), 0, gain_factor * lottery.estimate);

        let others =
            points.iter().enumerate().filter(|(_, point)| (point["budget"].as_f64().unwrap() - budget).abs() > 5e-4);
        let others = Vec::from_iter(others);
        assert!(others.len() > 5 && lines.len() == others.len(), "{lines:?}");
        for ((at, point), line) in others.into_iter().zip(lines.drain(..)) {
            let rows = Vec::from_iter(line.split('#').map(|row| Vec::from_iter(row.split('|'))));
            assert_shows(rows[0][0], 0, budget_factor * point["budget"].as_f64().unwrap());
            for (column, policy) in [(1, "bf"), (2, "cf")] {
                for (place, end) in ["estimate", "low", "high"].into_iter().enumerate() {
                    assert_shows(rows[1][column], place, gain_factor * point[policy][end].as_f64().unwrap());
                }
                let rates: Vec<f64> = serde_json::from_value(json["rates_by_budget"][at][policy].clone()).unwrap();
                assert_eq!(rows.len(), 2 + rates.len());
                for (row, rate) in rows[3..].iter().zip(&rates[1..]) {
                    assert_shows(row[column], 0, 100.0 * rate);
                    assert_shows(row[column], 1, 100.0 * (rate - rates[0]));
                }
            }
        }
    }
}

#[test]
#[ignore = "needs Chromium"]
fn without_scripts_the_studys_own_budget_shows_and_the_slider_does_not() {
    let html = ORDINARY.to_html().replace("<script>", "<script type=\"text/plain\">");
    let lines = visit(include_str!("slide.html"), &[("report", html)]);
    assert_eq!(lines[0], "no slider");
    assert_shows(&lines[1], 0, 100.0 * ORDINARY.budget.share);
}

#[test]
#[ignore = "needs Chromium"]
fn the_measurements_notice_a_spoilt_page() {
    let spoilt = format!(
        "<style>svg text {{ font-size: 60px }} h1, table {{ width: 2000px }}</style>{}</body>",
        studies::HOSTILE[0]
    );
    let faults =
        faults(&[("spoilt", without_content_policy(ORDINARY.to_html()).replace("</body>", &spoilt))]).join("\n");
    for fault in ["a name became markup", "the page is", "is clipped", "overlaps", "is cut off"] {
        assert!(faults.contains(fault), "{fault} went unnoticed");
    }
}
