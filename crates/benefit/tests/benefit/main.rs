//! Benefit estimates in worlds whose benefit is known.

mod awkward;
mod balance;
mod learners;
mod scores;

use benefair_cohort::{Cohort, Covariate, Group, People, Sampling, Seed};
use rand::RngExt;

/// The sicker are treated more and do worse, so a raw comparison misleads.
#[derive(Clone)]
struct World {
    groups: Vec<Group>,
    columns: Vec<Covariate>,
    decisions: Vec<bool>,
    outcomes: Vec<f64>,
    benefits: Vec<f64>,
    sampling: Sampling,
}

fn uniform(rows: usize, purpose: &str, seed: u64) -> Vec<f64> {
    let mut rng = Seed::new(seed).stream(purpose, 0);
    (0..rows).map(|_| rng.random()).collect()
}

impl World {
    /// `chance` and `benefit` are functions of a severity that is uniform from 0 to 1.
    fn new(rows: usize, seed: u64, chance: fn(f64) -> f64, benefit: fn(f64) -> f64) -> World {
        let [severity, age, lots, noise] =
            ["severity", "age", "lot", "noise"].map(|purpose| uniform(rows, purpose, seed));
        let decisions: Vec<bool> = (0..rows).map(|row| lots[row] < chance(severity[row])).collect();
        let benefits: Vec<f64> = severity.iter().map(|&severity| benefit(severity)).collect();
        let outcome = |row: usize| {
            age[row].powi(2) - 3.0 * severity[row] + f64::from(decisions[row]) * benefits[row] + 2.0 * noise[row]
        };
        World {
            groups: (0..rows).map(|row| Group::from(row % 2 == 1)).collect(),
            outcomes: (0..rows).map(outcome).collect(),
            columns: vec![Covariate::numeric("severity", severity).unwrap(), Covariate::numeric("age", age).unwrap()],
            sampling: Sampling::uniform(rows),
            decisions,
            benefits,
        }
    }

    /// The benefit is twice the severity, with a mean of 1 and a deviation of 0.58.
    fn varied(rows: usize) -> World {
        World::new(rows, 1, |severity| 0.2 + 0.6 * severity, |severity| 2.0 * severity)
    }

    fn cohort(&self) -> Cohort {
        let people = People::new(self.groups.clone(), vec![], self.columns.clone()).unwrap();
        Cohort::new(people, self.decisions.clone(), self.outcomes.clone(), self.sampling.clone()).unwrap()
    }

    fn error(&self, fitted: &[f64]) -> f64 {
        Sampling::uniform(fitted.len()).mean(|row| (fitted[row] - self.benefits[row]).powi(2)).sqrt()
    }
}
