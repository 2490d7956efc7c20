//! Every setting, once: the source of the flags, of a study file's keys and of `init`'s template.

use benefair::Job;

/// How a setting is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// One word, with its placeholder.
    Text(&'static str),
    /// One of these words.
    Choice(&'static [&'static str]),
    Columns,
    Values,
    Count,
    Switch,
}

pub(crate) struct Key {
    pub(crate) name: &'static str,
    pub(crate) form: Form,
    /// A value for the template, in TOML.
    pub(crate) example: &'static str,
    pub(crate) help: &'static str,
}

const fn key(name: &'static str, form: Form, example: &'static str, help: &'static str) -> Key {
    Key { name, form, example, help }
}

use Form::{Choice, Columns, Count, Switch, Text, Values};
const COLUMN: Form = Text("COLUMN");
const LEARNERS: Form = Choice(&["auto", "paper", "s", "t", "x", "dr", "r", "linear", "forest"]);

/// The settings under their headings.
#[rustfmt::skip]
pub(crate) const SECTIONS: &[(&str, &[Key])] = &[
    ("Roles", &[
        key("target", COLUMN, r#""""#, "The column whose gap is to be explained"),
        key("benefit", COLUMN, r#""""#, "The column of benefits"),
        key("counterfactual-benefit", COLUMN, r#""""#, "The column of benefits with the unfair pathway removed"),
        key("protected", COLUMN, r#""""#, "The column that defines the two groups"),
        key("x0", Values, "[]", "Its values in the reference group"),
        key("x1", Values, "[]", "Its values in the other group; every gap is x1 less x0"),
        key("confounders", Columns, "[]", "Columns that go with the group but are not caused by it"),
        key("mediators", Columns, "[]", "Columns that the group may cause, measured before the decision, in causal order"),
        key("categorical", Columns, "[]", "Columns whose numbers are codes for categories"),
        key("decision", COLUMN, r#""""#, "The column that tells who was treated"),
        key("treated", Values, "[]", "The values that mean treated"),
        key("untreated", Values, "[]", "The values that mean untreated"),
        key("outcome", COLUMN, r#""""#, "The outcome: numbers, or values that are good or bad"),
        key("good", Values, "[]", "The values that count as good, or 1"),
        key("bad", Values, "[]", "The values that count as bad, or 0"),
        key("lower-is-better", Switch, "true", "The column is a cost or a harm"),
        key("id", COLUMN, r#""""#, "A column that identifies each row"),
        key("weights", COLUMN, r#""""#, "A column of sampling weights"),
        key("cluster", COLUMN, r#""""#, "A column whose rows belong together, such as a school or a patient"),
    ]),
    ("Policy", &[
        key("budget", Text("SHARE"), r#""current""#, "The share that can be treated: 0.3, 30%, or current for the share that was"),
        key("places", Count, "100", "The number that can be treated, in place of a budget"),
        key("remove", Choice(&["direct", "indirect", "total"]), r#""direct""#, "The pathway deemed unfair, which cf removes [default: direct]"),
        key("baseline", Choice(&["x0", "x1"]), r#""x0""#, "The group whose members keep their benefit [default: x0]"),
        key("unfair-mediators", Columns, "[]", "The mediators deemed unfair [default: all]"),
        key("max-gap", Text("SHARE"), r#""5%""#, "The cap on the gap under ut [default: the gap under cf]"),
        key("strict-gap", Switch, "true", "Leave budget unspent rather than miss the cap"),
        key("percentiles", Switch, "true", "Count benefits in one percentile as equal"),
    ]),
    ("Estimation", &[
        key("learner", LEARNERS, r#""auto""#, "How the benefit is estimated [default: auto]"),
        key("propensity", Text("SHARE"), "0.5", "A trial's known chance of treatment"),
        key("folds", Count, "5", "Cross-fitting folds, from 2 to 50 [default: 5]"),
        key("bootstrap", Count, "200", "Bootstrap replicates, from 10 to 10000, or 0 for none [default: 200]"),
        key("seed", Count, "0", "The source of all randomness [default: 0]"),
    ]),
    (READING, &[
        key("delimiter", Text("MARK"), r#""semicolon""#, "comma, semicolon, tab, space, pipe or one character [default: detected]"),
        key("decimal", Choice(&["point", "comma"]), r#""comma""#, "The decimal mark [default: detected]"),
        key("encoding", Text("NAME"), r#""windows-1250""#, "A text file's encoding [default: detected]"),
        key("sheet", Text("NAME"), "1", "A workbook's sheet, by name or by position from 1"),
        key("header-row", Count, "1", "The line or row that holds the column names [default: detected]"),
        key("missing", Values, "[]", "More words or numbers that mean missing"),
        key("date-order", Choice(&["dmy", "mdy", "ymd"]), r#""dmy""#, "The order of day, month and year in dates such as 04/02/21 [default: detected]"),
        key("keep-wild", Columns, "[]", "Columns whose values are all real, however far they lie from the rest"),
    ]),
    (OUTPUT, &[
        key("out", Text("PATH"), r#""results""#, "Where to write"),
        key("format", Choice(&["parquet", "csv"]), r#""csv""#, "The format of the table written [default: as the file's name says, or parquet]"),
        key("json", Switch, "true", "Print the results as JSON in place of the summary"),
        key("quiet", Switch, "true", "Print no progress or warnings"),
        key("threads", Count, "4", "Threads to use, from 1 to 1024; results do not depend on it [default: one per core]"),
    ]),
];

pub(crate) const READING: &str = "Reading";
/// These settings concern the command, and never reach the library.
pub(crate) const OUTPUT: &str = "Output";

/// Each key with its heading.
pub(crate) fn all() -> impl Iterator<Item = (&'static str, &'static Key)> {
    SECTIONS.iter().flat_map(|(heading, keys)| keys.iter().map(move |key| (*heading, key)))
}

/// Whether a command takes a setting.
pub(crate) fn takes(command: &str, heading: &str, key: &str) -> bool {
    let job = match command {
        "run" => Job::Run,
        "demo" => Job::Demo,
        "allocate" => Job::Allocate,
        "apply" => Job::Apply,
        "decompose" if key == "format" => return false,
        "decompose" => Job::Decompose,
        "init" => return heading == READING || key == "categorical",
        "simulate" => return ["seed", "baseline", "out", "format", "quiet", "threads"].contains(&key),
        "mimic" => return ["out", "format", "json", "quiet"].contains(&key),
        _ => return false,
    };
    heading == OUTPUT || job.uses(key)
}
