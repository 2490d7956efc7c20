//! `init`, `--study`, and the study file that a run leaves.

use serde_json::json;

use crate::support::{CLINIC_ROLES, Desk, QUICK};

const ROLES: &str = "protected = \"sex\"\nconfounders = [\"age\"]\nmediators = \"ward, visits, severity\"\n\
                     decision = \"treated\"\noutcome = \"health\"\nlearner = \"linear\"\nfolds = 2\nsplits = 1\nbootstrap = 0\n";
const RUN: &str = "run cases.csv --study study.toml";

fn desk_with(more: &str) -> Desk {
    let (desk, _) = Desk::with_clinic(200);
    desk.write("study.toml", format!("{ROLES}{more}"));
    desk
}

#[test]
fn init_lists_the_columns_and_its_file_runs_once_filled_in() {
    let (desk, cases) = Desk::with_clinic(200);
    desk.save("cases.csv", &cases.overwriting("age", "NA", |row| row < 4));
    let template = desk.ok("init cases.csv");
    template.says("200 rows").says("ward categories: \"east\", \"north\", \"west\"").says("; 4 missing");

    desk.write("study.toml", &template.stdout);
    desk.refuses(RUN, 1, &["study.toml", "protected"]);
    let mut edited = template.stdout;
    for line in ROLES.lines() {
        let key = line.split(' ').next().unwrap();
        let blank = edited.lines().find(|blank| blank.starts_with(&format!("# {key} = "))).unwrap();
        edited = edited.replace(blank, line);
    }
    desk.write("study.toml", edited);
    assert_eq!(desk.json(RUN), desk.study(""));
}

#[test]
fn every_flag_of_run_is_in_the_template() {
    let (desk, _) = Desk::with_clinic(50);
    let (template, help) = (desk.ok("init cases.csv"), desk.ok("run --help").stdout);
    let options = help.split("Example:").next().unwrap().lines().filter_map(|line| line.strip_prefix("      --"));
    for key in options.map(|line| line.split([' ', '[']).next().unwrap()).filter(|key| *key != "study") {
        template.says(&format!("# {key} = "));
    }
}

#[test]
fn a_runs_study_file_repeats_it_byte_for_byte() {
    let (desk, cases) = Desk::with_clinic(300);
    let cases = cases.with("no", |row, _| row).with("share", |row, _| 1 + row % 4).with("home", |row, _| row / 3);
    desk.save("cases.csv", &cases.spelling("sex", ["F", "M"]));
    let choices = [
        "",
        "--x0 m --id no --weights share --cluster home --budget 33.3% --seed 7 --format csv --lower-is-better",
        "--places 40 --remove total --baseline x1 --unfair-mediators visits --categorical visits --max-gap 5% \
         --strict-gap --percentiles --learner forest --propensity 0.4 --folds 3 --bootstrap 20",
    ];
    for (at, flags) in choices.into_iter().enumerate() {
        let first = desk.ok(&format!("run cases.csv {CLINIC_ROLES} {flags} --out first{at}"));
        let second = desk.ok(&format!("run cases.csv --study first{at}/study.toml --out second{at}"));
        desk.assert_same_files(&format!("first{at}"), &format!("second{at}"));
        assert_eq!(first.stdout, second.stdout);
    }
}

#[test]
fn a_demos_study_file_gives_commands_that_repeat_it() {
    for model in ["surgery", "icu"] {
        let desk = Desk::new();
        desk.ok(&format!("demo {model} --rows 700 --seed 3 --bootstrap 10 --out first"));
        let text = desk.read("first/study.toml");
        desk.write("study.toml", &text);
        let lines = Vec::from_iter(text.lines().filter_map(|line| Some(line.split_once("benefair ")?.1)));
        let [demo, simulate, run] = lines[..] else { panic!("{text}") };
        desk.ok(&demo.replace("DIR", "second"));
        desk.assert_same_files("first", "second");

        desk.ok(simulate);
        desk.ok(&run.replace("DIR", "third"));
        // A demo's results hold more than a study's, so the two runs have different names.
        let [first, third] = ["first", "third"].map(|folder| {
            let results: serde_json::Value =
                serde_json::from_str(&desk.read(&format!("{folder}/results.json"))).unwrap();
            let run = results["provenance"]["run"].as_str().unwrap().as_bytes();
            let mut bytes = desk.files(folder).remove("decisions.parquet").unwrap();
            let at = bytes.windows(run.len()).position(|own| own == run).unwrap();
            bytes[at..at + run.len()].fill(0);
            bytes
        });
        assert!(first == third);
        desk.ok(&format!("demo {model} --rows 700 --study first/study.toml --out first"));
        desk.assert_same_files("first", "second");
    }
}

#[test]
fn a_study_can_be_repeated_in_place_but_not_changed_there() {
    let (desk, _) = Desk::with_clinic(200);
    desk.study("");
    let before = desk.files("results");
    desk.ok("run cases.csv --study results/study.toml");
    assert!(desk.files("results") == before);
    // With no table to read, this error can only have come before the work.
    desk.refuses("run absent.csv --study results/study.toml --seed 1", 1, &["would overwrite", "--out"]);
}

#[test]
fn a_flag_wins_over_the_file() {
    let desk = desk_with("budget = \"30%\"\nseed = 4\npercentiles = true\nout = \"filed\"\n");
    let results = desk.json(&format!("{RUN} --budget 0.1 --mediators severity --percentiles=false --out flagged"));
    let settings = ["budget", "seed", "mediators", "percentiles"].map(|key| results["settings"][key].clone());
    assert_eq!(settings, [json!(0.1), json!(4), json!(["severity"]), json!(false)]);
    assert!(desk.path("flagged").exists() && !desk.path("filed").exists());
    assert_eq!(desk.json(&format!("{RUN} --confounders ''"))["settings"]["confounders"], json!([]));
}

#[test]
fn a_flag_also_wins_over_keys_that_would_contradict_it() {
    let desk = desk_with("budget = 0.3\nx0 = [0]\nx1 = [1]\nremove = \"total\"\nunfair-mediators = [\"ward\"]\n");
    assert_eq!(desk.json(&format!("{RUN} --places 9"))["budget"]["places"], 9);
    assert_eq!(desk.json(&format!("{RUN} --x0 1"))["settings"]["x1"], json!(["0"]));
    desk.ok(&format!("{RUN} --remove direct")).notes("not used: unfair-mediators");
}

#[test]
fn values_listed_for_one_column_do_not_carry_over_to_another() {
    let desk = desk_with("x0 = [1]\n");
    desk.save("cases.csv", &desk.sheet("cases.csv").with("insured", |row, _| row % 2));
    desk.ok(&format!("{RUN} --protected insured")).says("x0 = 0").notes("not used: x0");
    desk.ok(&format!("{RUN} --protected SEX")).says("x0 = 1");
}

#[test]
fn other_commands_share_the_file_and_name_the_keys_that_they_pass_over() {
    let desk = desk_with("");
    let ran = desk.ok("decompose cases.csv --study study.toml --target treated");
    ran.notes("not used: decision, learner, outcome");
    let gap = desk.json("decompose cases.csv --study study.toml --target treated");
    assert_eq!(gap["gap"], desk.json(RUN)["policies"]["current"]["gap"]);
    desk.ok("allocate cases.csv --study study.toml --benefit true_benefit").notes("bootstrap, learner, outcome");
}

#[test]
fn a_faulty_line_is_placed_and_explained() {
    let faults = [
        ("budjet = 0.3", "did you mean \"budget\"?"),
        ("max_gap = 0.1", "did you mean \"max-gap\"?"),
        ("budget = 30", "0.3 or 30%"),
        ("budget = 30%", "lines such as"),
        ("seed = -1", "whole number"),
        ("places = 2.5", "whole number"),
        ("remove = \"all\"", "total"),
        ("id = \"\"", "fill it in"),
        ("folds = 3", "duplicate"),
    ];
    for (line, remedy) in faults {
        desk_with(line).refuses(RUN, 1, &["study.toml", "line 10", remedy]);
    }
    desk_with("budget = 0.3\nplaces = 5").refuses(RUN, 1, &["study.toml", "not both"]);
}

#[test]
fn a_study_file_reads_as_editors_and_shells_save_it() {
    let desk = desk_with("");
    let expected = desk.json(&format!("run cases.csv {CLINIC_ROLES} {QUICK}"));
    let from_powershell = format!("\u{feff}{}", ROLES.replace('\n', "\r\n"));
    let forms = [
        from_powershell.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        from_powershell.clone().into_bytes(),
        ROLES.replace('\n', "\r").into_bytes(),
        ROLES.replace("folds = 2", "folds = \"2\"").into_bytes(),
    ];
    for bytes in forms {
        desk.write("study.toml", bytes);
        assert_eq!(desk.json(RUN), expected);
    }
}
