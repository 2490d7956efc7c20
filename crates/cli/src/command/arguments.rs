//! The command line.

use std::net::IpAddr;
use std::path::PathBuf;

use benefair_study::front_end::{Form, Key};
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgGroup, Command, value_parser};

use crate::command::keys;
use crate::command::subcommands::mimic::HOURS;
use crate::simulating::MOST_ROWS;

const LISTS: &str = "Lists are comma-separated; write \\, for a comma within a value.";

pub(crate) fn command() -> Command {
    let rows = |help| {
        Arg::new("rows").long("rows").value_name("N").value_parser(value_parser!(u64).range(1..=MOST_ROWS)).help(help)
    };
    let folder = |command: Command| {
        command.mut_arg("out", |out| out.value_name("DIR").help("The folder to write to [default: results]"))
    };

    let demo = subcommand("demo", "Simulate a cohort and run the whole study; needs no file", "demo icu --budget 20%")
        .arg(
            Arg::new("MODEL")
                .value_parser(["surgery", "icu", "regions", "courses", "survey", "relapse"])
                .default_value("surgery")
                .help("The world to simulate. By default surgery has a budget of 50% and its total pathway removed"),
        )
        .arg(rows("The number of people").default_value("50000"));
    let run = subcommand(
        "run",
        "Run the whole study on a table of past cases",
        "run rhc.csv --protected sex --x0 Female --confounders age --mediators aps1,cat1,ca \\\n      \
         --decision swang1 --treated RHC --outcome dth30 --good No --out results",
    );
    let decompose = subcommand(
        "decompose",
        "Explain the gap between groups in any one column",
        "decompose staff.csv --target pay --protected sex --confounders age --mediators grade,hours",
    );
    let allocate = subcommand(
        "allocate",
        "Build policies from benefits estimated elsewhere",
        "allocate waiting.csv --benefit gain --protected sex --places 40 --max-gap 5%",
    );
    let apply = subcommand(
        "apply",
        "Decide for new people with a saved policy",
        "apply results/policy.json new.csv --out decided.csv",
    )
    .args([path("POLICY", "The policy.json of a study"), data()]);
    let explain = subcommand(
        "explain",
        "Explain what a saved policy decides for one person",
        "explain results/policy.json new.csv --person 1042 --places 40",
    )
    .args([
        path("POLICY", "The policy.json of a study"),
        data(),
        Arg::new("person").long("person").value_name("ID").allow_negative_numbers(true).help("The person's id"),
        Arg::new("row")
            .long("row")
            .value_name("N")
            .value_parser(value_parser!(usize))
            .help("Or their data row, from 0"),
        switch("plain", "Print a notice for the person, in place of the analyst's account").conflicts_with("json"),
        Arg::new("notice")
            .long("notice")
            .value_name("FILE")
            .value_parser(value_parser!(PathBuf))
            .help("Write that notice as an HTML page, to print on one sheet"),
    ])
    .group(ArgGroup::new("whom").args(["person", "row"]).required(true));
    let evaluate = subcommand(
        "evaluate",
        "Judge a saved policy on other people's outcomes",
        "evaluate results/policy.json later.csv --out check",
    )
    .args([path("POLICY", "The policy.json of a study"), data()])
    .mut_arg("out", |out| out.value_name("DIR").help("The folder to write to").default_value("evaluation"));
    let simulate = subcommand(
        "simulate",
        "Sample people from a causal model",
        "simulate surgery --rows 10000 --truth --out surgery.csv",
    )
    .args([
        path("MODEL", "surgery, icu, flat, regions, courses or a model file"),
        rows("The number of people").required(true),
        Arg::new("do")
            .long("do")
            .value_name("NAME=VALUE")
            .action(ArgAction::Append)
            .value_delimiter(',')
            .help("Set a variable for everyone"),
        switch("truth", "Add each person's true benefit, potential outcomes and type"),
    ])
    .mut_arg("baseline", |baseline| {
        baseline.requires("truth").help("The baseline group of the true counterfactual benefits [default: x0]")
    });
    let number = |name: &'static str| {
        Arg::new(name).long(name).value_parser(value_parser!(f64)).allow_negative_numbers(true).help_heading("Cohort")
    };
    let mimic =
        subcommand("mimic", "Build the ventilation cohort from MIMIC-IV", "mimic mimic-iv-3.1 --out cohort.parquet")
            .arg(path("DIR", "The folder that holds hosp/ and icu/"))
            .args(HOURS.map(|(name, help, field)| {
                number(name)
                    .value_name("HOURS")
                    .help(format!("{help} [default: {}]", field(&mut benefair_mimic::Options::default())))
            }))
            .arg(switch("non-invasive", "Count non-invasive ventilation as ventilation").help_heading("Cohort"))
            .arg(
                number("candidate-saturation")
                    .value_name("PERCENT")
                    .help("Keep only stays whose saturation fell to this before the reference time"),
            );
    let completions = subcommand(
        "completions",
        "Print a shell's completion script",
        "completions bash > ~/.local/share/bash-completion/completions/benefair",
    )
    .arg(Arg::new("SHELL").required(true).value_parser(value_parser!(clap_complete::Shell)).help("The shell"));

    Command::new("benefair")
        .bin_name("benefair")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help("Example:\n  benefair demo")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .max_term_width(110)
        .subcommands([
            folder(demo),
            subcommand("init", "Print a study file to edit, listing a table's columns", "init cases.csv > study.toml")
                .arg(data()),
            folder(run.arg(data())),
            decompose.arg(data()).mut_arg("out", |out| out.value_name("DIR").help("A folder to write results.json to")),
            folder(allocate.arg(data())),
            file(for_new_people(apply)),
            for_new_people(explain),
            for_new_people(evaluate),
            ledger(),
            file(simulate),
            file(mimic),
            completions,
        ])
}

fn ledger() -> Command {
    const OPEN: &str =
        "ledger open q1.db results/policy.json --like cases.csv --places 300 --expect 1000 --explore 10%";
    let on_a_ledger = |name, about, example| subcommand(name, about, example).arg(path("LEDGER", "The ledger's file"));
    let open = on_a_ledger("open", "Make a ledger for a policy, a limit and a period", OPEN)
        .arg(path("POLICY", "The policy.json of a study"))
        .arg(path("DATA", "A table of people like those expected").long("like"))
        .mut_arg("budget", |budget| budget.help("The places for the period, as a share of those expected"))
        .mut_arg("places", |places| {
            places.help("The places for the period; one for each option; or each site's, as NAME=N or a table's path")
        })
        .mut_arg("spend", |spend| {
            spend.help("With costs, the money for the period; or each site's, as NAME=AMOUNT or a table's path")
        })
        .mut_arg("policy", |policy| policy.help("The policy that decides [default: advised]"))
        .mut_arg("unit", |unit| unit.hide(true))
        .mut_arg("seed", |seed| {
            seed.help("For a rehearsal, a seed from which the lots can be repeated [default: none]")
        });
    let decide = on_a_ledger(
        "decide",
        "Decide for people who have arrived",
        "ledger decide q1.db arrivals.csv --arrived admitted --out decided.csv",
    );
    let status = on_a_ledger(
        "status",
        "Show the places left, and whether the policy still works",
        "ledger status q1.db --out watch",
    );
    let serve =
        on_a_ledger("serve", "Serve a ledger over HTTP, with a page for caseworkers", "ledger serve q1.db --port 8080")
            .args([
                Arg::new("port")
                    .long("port")
                    .value_name("N")
                    .value_parser(value_parser!(u16))
                    .default_value("8080")
                    .help("The port, or 0 for any that is free"),
                Arg::new("host")
                    .long("host")
                    .value_name("ADDRESS")
                    .value_parser(value_parser!(IpAddr))
                    .default_value("127.0.0.1")
                    .help("The address to listen on"),
            ]);
    subcommand("ledger", "Put a policy to use: decide as people arrive, and watch the outcomes", OPEN)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([
            open,
            decide
                .arg(data())
                .mut_arg("out", |out| out.value_name("FILE").help("A .parquet or .csv file to write the decisions to")),
            on_a_ledger("record", "Record what was given, and outcomes", "ledger record q1.db outcomes.csv")
                .arg(data()),
            status.mut_arg("out", |out| {
                out.value_name("DIR").help("A folder to write status.json and a page with charts to")
            }),
            file(on_a_ledger(
                "export",
                "Write the cases, and a study file that refits on them",
                "ledger export q1.db --out cases.parquet",
            )),
            serve,
        ])
}

fn data() -> Arg {
    path("DATA", "A table: delimited text, a workbook, Parquet, Arrow, Stata, SPSS or SAS; or - for standard input")
}

fn file(command: Command) -> Command {
    command.mut_arg("out", |out| out.value_name("FILE").help("The .parquet or .csv file to write").required(true))
}

fn for_new_people(command: Command) -> Command {
    command
        .mut_arg("budget", |budget| budget.help("Rank the new people afresh and treat this share, such as 0.3 or 30%"))
        .mut_arg("places", |places| places.help("Rank the new people afresh and treat this many; one for each option; or each site's, as NAME=N or a table's path"))
        .mut_arg("seed", |seed| seed.help("The seed of the draw [default: the study's]"))
}

fn subcommand(name: &'static str, about: &'static str, example: &str) -> Command {
    let lists = if keys::of(name).any(|key| key.form == Form::Values) { format!("{LISTS}\n\n") } else { String::new() };
    let study =
        ["run", "demo", "decompose", "allocate", "apply", "explain", "evaluate", "open"].contains(&name).then(|| {
            let help = "A TOML file of settings, with the flags' names as its keys; a flag wins";
            Arg::new("study").long("study").value_name("FILE").value_parser(value_parser!(PathBuf)).help(help)
        });
    Command::new(name)
        .about(about)
        .after_help(format!("{lists}Example:\n  benefair {example}"))
        .args(study)
        .args(keys::of(name).map(flag))
}

fn path(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).required(true).value_parser(value_parser!(PathBuf)).help(help)
}

fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

fn flag(key: &'static Key) -> Arg {
    let flag = Arg::new(&*key.name).long(&*key.name).help(&key.help).help_heading(keys::heading(key.section));
    match key.form {
        // A negative share then gets our own error, which says what a share is.
        Form::Share => flag.value_name("SHARE").allow_hyphen_values(true),
        Form::Text(placeholder) => flag.value_name(placeholder).allow_negative_numbers(true),
        Form::Choice(choices) => flag.value_name("WHICH").value_parser(PossibleValuesParser::new(choices)),
        Form::Amount => flag.value_name("AMOUNT").allow_negative_numbers(true),
        Form::Column => flag.value_name("COLUMN").allow_negative_numbers(true),
        Form::Columns => flag.value_name("COLUMNS").action(ArgAction::Append),
        Form::Values => flag.value_name("VALUES").action(ArgAction::Append).allow_hyphen_values(true),
        Form::Pairs => flag.value_name("PAIRS").action(ArgAction::Append),
        Form::Count => flag.value_name("N").value_parser(count).allow_negative_numbers(true),
        // `--percentiles=false` overrides a study file.
        Form::Switch => flag
            .value_name("BOOL")
            .value_parser(value_parser!(bool))
            .hide_possible_values(true)
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("true"),
    }
}

fn count(text: &str) -> Result<i64, &'static str> {
    text.parse().ok().filter(|&count| count >= 0).ok_or("expected a whole number without a sign")
}
