use benefair_cohort::Kind;
use benefair_scm::Model;

use crate::{SEED, assert_says};

const FILE: &str = r#"[roles]
protected = "x"
confounders = ["ward"]
mediators = ["first", "second"]
decision = "d"
outcome = "y"
[noise]
u = "uniform(0, 1)"
v = "categorical(0.25, 0.75)"
[variables]
x = "u < 0.5"
ward = { formula = "v", levels = ["east", "west"] }
second = "first + _step"
first = "x + u"
_step = "1"
d = "second > 2"
y = "d * first"
"#;

#[test]
fn columns_follow_the_file_and_leave_out_hidden_variables() {
    let columns = Model::parse(FILE).unwrap().units(5, SEED).unwrap().columns().unwrap();
    assert_eq!(columns.iter().map(|c| c.name()).collect::<Vec<_>>(), ["x", "ward", "second", "first", "d", "y"]);
    assert_eq!(columns[1].kind(), &Kind::Categorical(vec!["east".into(), "west".into()]));
}

#[test]
fn each_fault_names_its_variable_and_line() {
    let cases: [(&str, &str, &[&str]); 19] = [
        ("x + u", "x + second", &["\"second\" (line 13)", "\"second\" <- \"first\" <- \"second\""]),
        ("d * first", "d * frist", &["\"y\" (line 17)", "did you mean \"first\""]),
        ("uniform(0, 1)", "uniform(1, 0)", &["\"u\" (line 8)", "low one first"]),
        ("uniform(0, 1)", "normal(0, nan)", &["\"u\" (line 8)", "positive deviation"]),
        ("uniform(0, 1)", "unifrom(0, 1)", &["\"u\" (line 8)", "did you mean \"uniform\""]),
        ("0.75", "0.5", &["\"v\" (line 9)", "add up to 1"]),
        ("x + u", "sqrt(x - 2)", &["\"first\" (line 14) is NaN for unit 0"]),
        ("second > 2", "second", &["\"d\" (line 16)", "0 or 1"]),
        ("formula = \"v\"", "formula = \"v + 1\"", &["\"ward\" (line 12)", "from 0 to 1"]),
        ("mediators", "mediater", &["line 4", "did you mean \"mediators\""]),
        ("[noise]", "[noises]", &["line 7", "did you mean \"noise\""]),
        ("levels", "mean = \"1\", levels", &["\"ward\" (line 12)", "only the outcome"]),
        ("[\"first\", \"second\"]", "[\"second\", \"first\"]", &["\"second\" (line 13)", "depends on \"first\""]),
        ("formula = \"v\"", "formula = \"x\"", &["\"ward\" (line 12)", "depends on \"x\""]),
        ("[\"ward\"]", "[\"first\"]", &["\"first\" (line 4)", "one role"]),
        ("_step = \"1\"", "_step = 1", &["line 15", "in quotes"]),
        ("_step = \"1\"", "_step = \"1", &["line 15", "not valid TOML"]),
        ("_step = ", "u = ", &["\"u\" (line 15)", "defined twice"]),
        ("[roles]", "format = 3\nnews = 1\n[roles]", &["line 1", "upgrade"]),
    ];
    for (old, new, parts) in cases {
        assert_says(Model::parse(&FILE.replace(old, new)).and_then(|model| model.units(50, SEED)?.columns()), parts);
    }
}

#[test]
fn empty_and_oversized_files_are_refused() {
    assert_says(Model::parse(""), &["at least 1"]);
    assert_says(Model::parse(&"#".repeat(Model::MAX_FILE_BYTES + 1)), &["size in bytes"]);
    let many: String = (0..1001).map(|index| format!("v{index} = \"1\"\n")).collect();
    assert_says(Model::parse(&format!("[variables]\n{many}")), &["at most 1000"]);
}

#[test]
fn every_built_in_model_gives_a_cohort_and_its_truth() {
    for name in Model::BUILT_IN {
        let units = Model::built_in(name).unwrap().units(500, SEED).unwrap();
        assert_eq!(units.cohort().unwrap().people().len(), 500);
        assert_eq!(units.oracle().unwrap().benefit().unwrap().len(), 500);
    }
    assert_says(Model::built_in("surgey"), &["did you mean \"surgery\""]);
}
