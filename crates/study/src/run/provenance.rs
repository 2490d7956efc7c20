//! Digests that tell one table, and one run, from another. They guard against a mix-up, and not against forgery.

use benefair_cohort::{Cohort, Kind};
use benefair_table::StudyData;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::Error;
use crate::results::{Provenance, Results};

/// `results` are those of `data`, and have no provenance yet.
pub(super) fn of(data: &StudyData, results: &Results) -> Result<Provenance, Error> {
    let (version, table) = (env!("CARGO_PKG_VERSION").to_owned(), format!("{:016x}", table_digest(data)));
    let found = serde_json::to_string(results).map_err(|_| Error::NotFinite)?;
    let run = format!("{:016x}", xxh3_64(format!("{version} {table} {found}").as_bytes()));
    Ok(Provenance { version, table, run })
}

/// It is of the values as they were read, so that a table has the same in every format.
fn table_digest(data: &StudyData) -> u64 {
    let (cohort, limits, mut digest) = (&data.cohort, data.circumstances.limits(), Xxh3::new());
    let people = cohort.people();
    for covariate in people.confounders().iter().chain(people.mediators()) {
        let levels = if let Kind::Categorical(levels) = covariate.kind() { levels.join("\n") } else { String::new() };
        digest.update(format!("{}\n{levels}\0", covariate.name()).as_bytes());
    }
    let mut add = |rows: usize, value: &dyn Fn(usize) -> f64| {
        // Processors differ in the bits of a NaN.
        let bits = |own: f64| if own.is_nan() { u64::MAX } else { own.to_bits() };
        (0..rows).for_each(|row| digest.update(&bits(value(row)).to_le_bytes()));
    };
    let rows = people.len();
    add(rows, &|row| people.membership().of(row) as f64);
    add(rows, &|row| cohort.received().of(row).map_or(-1.0, |option| option as f64));
    add(rows, &|row| data.everyone.weight(row));
    add(rows, &|row| data.everyone.unit(row) as f64);
    for outcomes in [cohort].into_iter().chain(data.others.iter().chain(&data.take_up).map(|other| &other.cohort)) {
        add(rows, &|row| outcome(outcomes, row));
    }
    let covariates = people.confounders().iter().chain(people.mediators()).map(|covariate| covariate.values());
    for values in covariates.chain(data.propensities.iter().map(Vec::as_slice)).chain([limits.priorities]) {
        add(values.len(), &|row| values[row]);
    }
    if let Some(costs) = &data.costs {
        (0..costs.options().len()).for_each(|option| add(rows, &|row| costs.of(option, row)));
    }
    add(limits.status.len(), &|row| f64::from(limits.status[row] as u8));
    for labels in [limits.sites, limits.units] {
        add(labels.len(), &|row| labels[row] as f64);
    }
    digest.digest()
}

fn outcome(cohort: &Cohort, row: usize) -> f64 {
    if cohort.is_known(row) { cohort.outcomes()[row] } else { f64::NAN }
}
