//! Bias, coverage and false alarms for every pair of features:
//! `cargo bench --bench pairs -- [COHORTS [ROWS]] [FEATURE ...] [FLAGS]`.
//!
//! Only the pairs that have each of the named features are run, and a word such as `NoSites` leaves a feature out. The
//! flags go to every study.

#![allow(clippy::print_stdout)]

#[path = "../tests/support"]
mod support {
    pub(crate) mod dice;
    pub(crate) mod mixed;
}

use std::collections::{BTreeMap, BTreeSet};

use benefair::cohort::Estimate;
use benefair::table::Table;
use benefair::{Error, Settings, Study};
use benefair_benches::Result;
use rayon::prelude::*;
use serde_json::{Map, Value};
use support::mixed::{Feature, Mixed};

/// An estimate, and the true value.
type Attempt = (Estimate, f64);

/// What some studies got right and wrong.
#[derive(Default)]
struct Record {
    studies: usize,
    /// Of each option's average benefit.
    averages: Vec<Attempt>,
    /// Of each policy's gain.
    gains: Vec<Attempt>,
    /// The studies that raised each warning.
    warned: BTreeMap<String, usize>,
}

fn settings(flags: &str) -> Result<Settings> {
    let entry = |flag: &str| match flag.trim().split_once(' ') {
        Some((key, value)) => (key.to_owned(), Value::from(value)),
        None => (flag.trim().to_owned(), Value::from(true)),
    };
    Ok(serde_json::from_value(Map::from_iter(flags.split("--").skip(1).map(entry)).into())?)
}

/// None if the pair is refused.
fn study(cohort: &Mixed, flags: &str) -> Result<Option<Record>> {
    let settings = settings(&format!("{} --bootstrap 0 {flags}", cohort.flags()))?;
    let file = tempfile::NamedTempFile::with_suffix(".csv")?;
    std::fs::write(&file, cohort.csv())?;
    let Study { results, decisions, .. } =
        match Study::run(&Table::open(file.path(), &settings.read_options())?, &settings, |_| {}) {
            Err(Error::Settings(_)) => return Ok(None),
            study => study?,
        };
    let averages = results.by_option.values().filter_map(|option| option.average_benefit);
    let gains = decisions.all().filter_map(|(name, own)| {
        let chance = |option: usize, row: usize| own.probability_by_option.get(option).unwrap_or(&own.probability)[row];
        Some((results.policies.get(name)?.gains.gain, cohort.gain(chance)))
    });
    let codes = BTreeSet::from_iter(results.warnings.iter().map(|warning| warning.code.to_string()));
    Ok(Some(Record {
        studies: 1,
        averages: averages.zip(cohort.truth()).collect(),
        gains: gains.collect(),
        warned: codes.into_iter().map(|code| (code, 1)).collect(),
    }))
}

impl Record {
    fn add(&mut self, other: &Record) {
        self.studies += other.studies;
        self.averages.extend(&other.averages);
        self.gains.extend(&other.gains);
        other.warned.iter().for_each(|(code, studies)| *self.warned.entry(code.clone()).or_default() += studies);
    }

    fn print(&self, name: &str) {
        let cells = |attempts: &[Attempt]| {
            let held = attempts.iter().filter(|(own, truth)| own.covers(*truth)).count() as f64;
            let errors = attempts.iter().map(|(own, truth)| (own.estimate - truth) / own.std_error);
            let bias: f64 = errors.filter(|error| error.is_finite()).sum();
            format!("{:.1} | {:+.2}", 100.0 * held / attempts.len() as f64, bias / attempts.len() as f64)
        };
        let warned = Vec::from_iter(self.warned.iter().map(|(code, studies)| format!("{code} {studies}"))).join(", ");
        println!("| {name} | {} | {} | {} | {warned} |", self.studies, cells(&self.averages), cells(&self.gains));
    }
}

fn main() -> Result<()> {
    let words = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
    let (words, flags) = words.split_at(words.iter().position(|word| word.starts_with("--")).unwrap_or(words.len()));
    let mut numbers = words.iter().filter_map(|word| word.parse::<u64>().ok());
    let (cohorts, rows) = (numbers.next().unwrap_or(100), numbers.next().unwrap_or(2_400) as usize);
    let features = || words.iter().filter(|word| word.starts_with(char::is_uppercase));
    let is_wanted = |pair: &[Feature; 2]| {
        let has = |word: &str| pair.iter().any(|own| format!("{own:?}") == word);
        features().all(|word| word.strip_prefix("No").map_or_else(|| has(word), |left_out| !has(left_out)))
    };
    println!("| pair | studies | averages held, % | bias, in standard errors | gains held, % | bias | warnings |");
    println!("|---|--:|--:|--:|--:|--:|---|");
    let mut all = Record::default();
    for pair in Feature::pairs().iter().filter(|pair| is_wanted(pair)) {
        let first = 1_000 * (100 * pair[0] as u64 + pair[1] as u64);
        let run = |seed| study(&Mixed { features: pair, rows, seed }, &flags.join(" "));
        let name = format!("{:?} and {:?}", pair[0], pair[1]);
        let Some(studies) = (first..first + cohorts).into_par_iter().map(run).collect::<Result<Option<Vec<_>>>>()?
        else {
            println!("| {name} | refused | | | | | |");
            continue;
        };
        let mut record = Record::default();
        studies.iter().for_each(|study| record.add(study));
        record.print(&name);
        all.add(&record);
    }
    all.print("all");
    Ok(())
}
