//! A clinic whose benefits are known, with a policy learned from its trial, and the people who come to it later.

use super::{Desk, Dice, Sheet};

pub(crate) const OPEN: &str = "ledger open q.db results/policy.json --like cases.csv";

/// Some people, each with their `gain` from treatment and their outcome `y0` without it.
pub(crate) struct Comers {
    pub(crate) seed: u64,
    pub(crate) rows: usize,
    /// How much more severe they are, in standard deviations. The benefit moves as far.
    pub(crate) shift: f64,
}

impl Comers {
    pub(crate) fn usual(rows: usize, seed: u64) -> Sheet {
        Comers { seed, rows, shift: 0.0 }.sheet()
    }

    pub(crate) fn sheet(&self) -> Sheet {
        let dice = Dice(self.seed);
        let (severity, age) =
            (|row| dice.normal(row, 0) + self.shift, |row| (60.0 + 10.0 * dice.normal(row, 1)).round());
        Sheet::blank(self.rows)
            .with("id", |row, _| 100_000 * self.seed as usize + row)
            .with("sex", |row, _| if dice.uniform(row, 2) < 0.5 { "man" } else { "woman" })
            .with("age", |row, _| age(row))
            .with("sev", |row, _| severity(row))
            .with("ward", |row, _| ["north", "south", "west"][(3.0 * dice.uniform(row, 3)) as usize])
            .with("gain", |row, _| 0.5 + 0.5 * severity(row))
            .with("y0", |row, _| 10.0 - 0.05 * age(row) - severity(row) + dice.normal(row, 4))
            .with("lot", |row, _| dice.uniform(row, 5))
    }
}

impl Sheet {
    /// The people of [`Comers`] with a decision `d` and an outcome `y`, if treatment has so many `times` its benefit.
    pub(crate) fn treated(&self, treated: &[f64], times: f64) -> Sheet {
        let [gain, untreated] = ["gain", "y0"].map(|name| self.numbers(name));
        self.with("d", |row, _| treated[row]).with("y", |row, _| untreated[row] + times * treated[row] * gain[row])
    }

    /// The same in an even trial.
    pub(crate) fn in_a_trial(&self, times: f64) -> Sheet {
        self.treated(&Vec::from_iter(self.numbers("lot").iter().map(|&lot| f64::from(lot < 0.5))), times)
    }
}

impl Desk {
    /// With `cases.csv`, and a study of them in `results`.
    pub(crate) fn with_a_policy(flags: &str) -> Desk {
        let desk = Desk::new();
        desk.save("cases.csv", &Comers::usual(4_000, 0).in_a_trial(1.0));
        let roles = "--id id --protected sex --confounders age,ward --mediators sev --decision d --outcome y";
        desk.ok(&format!(
            "run cases.csv {roles} --budget 30% --learner linear --splits 1 --bootstrap 0 --folds 2 {flags}"
        ));
        desk
    }

    /// Has `q.db` decide for some people.
    #[track_caller]
    pub(crate) fn decide(&self, people: &Sheet, flags: &str) -> Sheet {
        self.save("arrivals.csv", people);
        self.ok(&format!("ledger decide q.db arrivals.csv {flags} --out decided.csv"));
        self.sheet("decided.csv")
    }

    #[track_caller]
    pub(crate) fn record(&self, records: &Sheet) -> serde_json::Value {
        self.save("records.csv", records);
        self.json("ledger record q.db records.csv")
    }
}
